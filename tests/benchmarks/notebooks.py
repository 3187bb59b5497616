"""Each notebook as Binder runs it: alone, on one core, with the image's kernels. Linux only."""

import os
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.report import ROOT

HEADER = ["Notebook", "First figure or table", "Whole", "Peak memory of the kernel"]
MAX_SECONDS, MAX_MEGABYTES = 120, 1500
IN_BINDER = ["sh", ROOT / ".binder/start", sys.executable]
PROGRAM = """
import datetime, os, re, sys, nbclient, nbformat
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
notebook = nbformat.read(sys.argv[1], 4)
peak = "from tests.benchmarks.memory import peak_bytes; print(peak_bytes())"
notebook.cells.append(nbformat.v4.new_code_cell(peak))
cells = [cell for cell in nbclient.execute(notebook).cells if cell.cell_type == "code"]
drawn = next(cell for cell in cells if re.search("[*](Figure|Table)", str(cell.outputs)))
moment = lambda cell, key: datetime.datetime.fromisoformat(cell.metadata.execution[key])
wait = moment(drawn, "iopub.status.idle") - moment(cells[0], "iopub.status.busy")
print(wait.total_seconds(), cells[-1].outputs[0].text)
"""


def rows():
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(ROOT)}
        subprocess.check_call([*IN_BINDER, ROOT / ".binder/compile_kernels.py"], env=environment)
        for path in [ROOT / "book/introduction.ipynb", *sorted(ROOT.glob("notebooks/*.ipynb"))]:
            started, command = time.perf_counter(), [*IN_BINDER, "-c", PROGRAM, path]
            printed = subprocess.check_output(command, env=environment, cwd=path.parent)
            first, peak = map(float, printed.split())
            seconds, megabytes = time.perf_counter() - started, peak / 1e6
            over = " **over budget**" if seconds > MAX_SECONDS or megabytes > MAX_MEGABYTES else ""
            yield [
                f"`{path.stem}`{over}",
                f"{first:.0f} s",
                f"{seconds:.0f} s",
                f"{megabytes:.0f} MB",
            ]
