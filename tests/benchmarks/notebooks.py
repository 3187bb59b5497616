"""Each notebook as Binder runs it: alone, on one core, with nothing compiled yet. Linux only."""

import os
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.report import ROOT

HEADER = ["Notebook", "Time", "Peak memory of the kernel"]
MAX_SECONDS, MAX_MEGABYTES = 120, 1500
PROGRAM = """
import os, sys, nbclient, nbformat
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
notebook = nbformat.read(sys.argv[1], 4)
peak = "from tests.benchmarks.memory import peak_bytes; print(peak_bytes())"
notebook.cells.append(nbformat.v4.new_code_cell(peak))
print(nbclient.execute(notebook).cells[-1].outputs[0].text)
"""


def rows():
    for path in [ROOT / "book/introduction.ipynb", *sorted(ROOT.glob("notebooks/*.ipynb"))]:
        with tempfile.TemporaryDirectory() as empty_cache:
            environment = os.environ | {"NUMBA_CACHE_DIR": empty_cache, "PYTHONPATH": str(ROOT)}
            started = time.perf_counter()
            command = [sys.executable, "-c", PROGRAM, path]
            peak = subprocess.check_output(command, env=environment, cwd=path.parent)
            seconds, megabytes = time.perf_counter() - started, int(peak) / 1e6
        over = " **over budget**" if seconds > MAX_SECONDS or megabytes > MAX_MEGABYTES else ""
        yield [f"`{path.stem}`{over}", f"{seconds:.0f} s", f"{megabytes:.0f} MB"]
