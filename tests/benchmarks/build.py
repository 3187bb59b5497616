"""Building the book from a clean checkout, against version 0.3, and again after one edit."""

import os
import subprocess
import sys
import time
from pathlib import Path

import nbformat

from tests.benchmarks.short import EARLIER, NAME, checkout
from tests.benchmarks.speed import HEADER, row

__all__ = ["HEADER", "rows"]

EDITED = "notebooks/01_model.ipynb"


def build_seconds(folder):
    tools = Path(sys.executable).parent
    # A reader's shell limits no threads.
    variables = {name: text for name, text in os.environ.items() if "NUM_THREADS" not in name}
    variables |= {"PYTHONPATH": str(folder), "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    command = [tools / "jupyter-book", "build", "--warningiserror", "--keep-going", "--all", "."]
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, env=variables, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def rows():
    with checkout(EARLIER) as earlier, checkout("HEAD") as latest:
        theirs, ours = build_seconds(earlier), build_seconds(latest)
        yield row("The book, from a clean checkout", NAME, ours, theirs, faster=1.7)
        notebook = nbformat.read(latest / EDITED, 4)
        next(cell for cell in notebook.cells if cell.cell_type == "code").source += "\npass"
        nbformat.write(notebook, latest / EDITED)
        yield row("After an edit to chapter 1", NAME, build_seconds(latest), theirs, faster=1)
