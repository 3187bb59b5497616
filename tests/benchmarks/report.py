"""Tables for the book's performance page."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "book" / "performance.md"


def processor():
    cpuinfo = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", cpuinfo.read_text("utf-8") if cpuinfo.exists() else "")
    return f"*Measured on {os.cpu_count()} cores of {name[1] if name else platform.machine()}.*"


def software():
    packages = ", ".join(
        f"{each} {version(each)}"
        for each in ("numpy", "scipy", "numba", "rebop", "stormpy", "sponet")
    )
    return f"The software is {platform.system()}, Python {platform.python_version()}, {packages}."


def table(header, rows):
    """Return a Markdown table, and print it as its rows arrive."""
    lines = []
    for part in ([header, ["---"] * len(header)], rows):
        for cells in part:
            lines.append(f"| {' | '.join(cells)} |")
            print(lines[-1], flush=True)
    print()
    return "\n".join(lines)


def publish(name, text):
    """Replace the text between a pair of markers on the page."""
    before, _, after = PAGE.read_text("utf-8").split(f"<!-- {name} -->")
    PAGE.write_text(f"{before}<!-- {name} -->\n\n{text}\n\n<!-- {name} -->{after}", "utf-8")
