"""List the results in `book/results.md`, for JupyterLab and GitHub. The site shows them in full."""

import re
from pathlib import Path

import nbformat

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "book" / "results.md"
MARKER = "<!-- make numbers writes the rest of this page. -->\n"
_BOX = re.compile(r"\{admonition\} (Result \d+\.\d+)(.*)")


def listed() -> str:
    """Return the page, with a link to the cell of each result."""
    lines = [
        f"- [{name}](../notebooks/{path.name}#cell-id={cell.id}){title}\n"
        for path in sorted(ROOT.glob("notebooks/*.ipynb"))
        for cell in nbformat.read(path, as_version=4).cells
        for name, title in _BOX.findall(cell.source)
    ]
    return PAGE.read_text("utf-8").partition(MARKER)[0] + MARKER + "\n" + "".join(lines)


if __name__ == "__main__":
    PAGE.write_text(listed(), "utf-8")
