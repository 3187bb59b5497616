"""Run notebooks and store their outputs: all of them, or those named on the command line."""

import base64
import os
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from plurality_lib.book._web import without_extras

ROOT = Path(__file__).resolve().parents[2]
INTRODUCTION = ROOT / "book" / "introduction.ipynb"
# The introduction's first two still pictures, which the README shows too.
README_PICTURES = [ROOT / "book" / "_static" / name for name in ("answer.png", "routes.png")]
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


def refresh(path: Path) -> None:
    """Run one notebook and store it without anything that differs from run to run."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = nbformat.from_dict(METADATA)
    client = NotebookClient(notebook, record_timing=False, coalesce_streams=True, timeout=600)
    client.execute(cwd=str(path.parent))
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        if "hide-input" in cell.metadata.get("tags", []):  # JupyterLab's way to fold, and Colab's.
            cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
    bundles = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    for bundle in bundles:
        if "text/html" in bundle:
            bundle["text/html"] = without_extras(bundle["text/html"])
    nbformat.write(notebook, path)
    if path == INTRODUCTION:
        pictures = (bundle["image/png"] for bundle in bundles if "image/png" in bundle)
        for copy in README_PICTURES:
            copy.write_bytes(base64.b64decode(next(pictures)))


def main() -> None:
    """Refresh each notebook in turn, and print how long it took."""
    os.environ["TQDM_DISABLE"] = "1"
    named = [Path(name).resolve() for name in sys.argv[1:]]
    for path in named or [INTRODUCTION, *sorted(ROOT.glob("notebooks/*.ipynb"))]:
        started = time.perf_counter()
        refresh(path)
        print(f"{path.name}: {time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
