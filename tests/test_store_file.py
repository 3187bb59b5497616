"""A finished row is never lost, whoever else touches the file, and never stale without a word."""

import contextlib
import itertools
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest

import plurality_lib as pl
from plurality_lib.sweep._contents import Contents
from tests.released_store import sweeps as released
from tests.test_store import GRID, counting, define, draw, values

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def python(program, *arguments):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def saved_rows(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return sum(key.startswith(b"row") for (key,) in database.execute("SELECT key FROM Dict"))


LOOKED_AT = """
import os, subprocess, sys, plurality_lib as pl
VISIT = "import sqlite3, sys; d = sqlite3.connect(sys.argv[1]); "
VISIT += "d.execute('SELECT * FROM Dict'); d.close()"
def work(k):
    if k == 2:
        pl.sweep(work, {"k": [0]}, store=sys.argv[1])
        open(sys.argv[1], "rb").close()
        subprocess.run([sys.executable, "-c", VISIT, sys.argv[1]], check=True)
    if k == 8:
        os._exit(1)
    return k
pl.sweep(work, {"k": range(10)}, store=sys.argv[1])
"""


def test_a_look_a_visit_and_a_kill_lose_no_row(tmp_path):
    python(LOOKED_AT, tmp_path / "rows").communicate()
    assert saved_rows(tmp_path / "rows") == 8


RACER = """
import sys, plurality_lib as pl
def work(k, rng):
    print("started", flush=True)
    sys.stdin.readline()
    return rng.random()
print("ready", flush=True)
sys.stdin.readline()
print([row["value"] for row in pl.sweep(work, {"k": [sys.argv[2]]}, store=sys.argv[1])])
"""


def test_processes_that_start_one_store_together_share_it(tmp_path):
    racers = [python(RACER, tmp_path / "rows", point) for point in "abc"]
    for word in ("ready", "started"):  # None saves a row before all have begun.
        assert [racer.stdout.readline().strip() for racer in racers] == [word] * 3
        for racer in racers:
            print(file=racer.stdin, flush=True)
    first = [racer.communicate()[0] for racer in racers]
    assert len(set(first)) == 1  # The same place in the grid, and so the same stream.
    again = [python(RACER, tmp_path / "rows", point) for point in "abc"]
    assert [racer.communicate("\n")[0] for racer in again] == [f"ready\n{first[0]}"] * 3


def test_different_sweeps_that_begin_together_both_keep_their_rows():
    store, (inner, calls) = {}, counting(lambda k: -k)
    outer, outer_calls = counting(lambda k: k)
    with pytest.warns(RuntimeWarning):
        pl.sweep(outer, {"j": [1]}, store=store)
    header = store["sweep"]
    pl.sweep(inner, GRID, store=store)
    assert store["sweep"] == header
    # The first sweep, had it still been running, would now save its rows.
    alone = {"sweep": header}
    pl.sweep(outer, GRID, store=alone)
    store |= {key: row for key, row in alone.items() if key.startswith("row")}
    calls.clear(), outer_calls.clear()
    assert [values(pl.sweep(each, GRID, store=store)) for each in (outer, inner)] == [
        [1, 2],
        [-1, -2],
    ]
    assert not calls + outer_calls


READER = """
import dbm, os, sys, warnings, plurality_lib as pl
from plurality_lib.sweep._contents import Contents
from tests.released_store import sweeps
arguments = sweeps.sweeps()["means"]
pl.sweep(**arguments, store={})
dbm.open(sys.argv[1] + "/means").close()  # Import all while Python's own files can be read.
if os.geteuid() == 0:  # Permissions do not stop root.
    os.setuid(65534)
warnings.simplefilter("error")
sys.modules["plurality_lib.sweep._workers"]._evaluate = None
print(*(len(pl.sweep(**arguments, store=f"{sys.argv[1]}/{name}")) for name in sys.argv[2:]))
"""


@pytest.mark.skipif(os.name != "posix", reason="sets permissions")
def test_a_closed_store_is_one_plain_file_that_opens_in_a_read_only_folder():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pl.sweep(**released.sweeps()["means"], store=folder / "new")
        assert os.listdir(folder) == ["new"]
        assert (folder / "new").read_bytes()[18:20] == b"\1\1"  # Not in WAL mode.
        for file in Path(released.__file__).parent.glob("means*"):
            shutil.copy(file, folder)
        for file in [*folder.iterdir(), folder]:
            file.chmod(0o555)
        assert python(READER, folder, "new", "means_2.db", "means").communicate()[0] == "4 4 4\n"


@pytest.mark.parametrize(
    "program",
    [
        "cut = X\nd = pd.DataFrame({'a': [1, 2, 3]})\nf = lambda k: len(d.query('a > @cut'))",
        "cut = X\nd = pd.DataFrame({'a': [1, 2, 3]})\nf = lambda k: d.eval('a + @cut').sum()",
        "cut = X\nf = lambda k: eval('cut')",
        "cut = X\ndef g(): return globals()['cut']\nf = lambda k: g()",
        "cut = X\ng = np.frompyfunc(lambda k: cut, 1, 1)\nf = lambda k: g(k)",
        "cut = X\ndef f(k): return f.__globals__['cut']",
    ],
)
def test_what_cannot_be_seen_draws_a_warning(program):
    store = {}
    pl.sweep(define(program), GRID, store=store)
    with pytest.warns(
        UserWarning, match="cannot compare the (variables reached by|function inside)"
    ):
        pl.sweep(define(program, 2), GRID, store=store)


def test_a_frozen_law_of_scipy_counts_by_its_parameters():
    store, program = {}, "from scipy import stats\nlaw = stats.norm(X)\nf = lambda k: law.cdf(k)"
    rows = pl.sweep(define(program), GRID, store=store)
    np.random.random()  # noqa: NPY002  (A new process has another global generator.)
    assert pl.sweep(define(program), GRID, store=store) == rows
    with pytest.raises(ValueError, match="changed: law"):
        pl.sweep(define(program, 2), GRID, store=store)


def test_a_frozen_law_that_version_0_3_saved_under_a_global_seed_resumes(monkeypatch):
    store, program = {}, "from scipy import stats\nlaw = stats.norm(2)\nf = lambda k: law.cdf(k)"
    with monkeypatch.context() as earlier:
        earlier.setitem(Contents.__init__.__kwdefaults__, "as_in_version_0_3", True)
        rows = pl.sweep(define(program), GRID, store=store)
    assert store["sweep"]["versions"] != [Contents().of_function(define(program))]
    assert pl.sweep(define(program), GRID, store=store) == rows


def test_another_version_draws_a_warning_until_it_is_trusted(monkeypatch):
    store, written_by = {}, pl.__version__
    rows = pl.sweep(draw, GRID, rng=1, store=store)
    monkeypatch.setattr(pl, "__version__", "99")
    for _ in range(2):
        with pytest.warns(UserWarning, match=f"written by version {written_by}.*99"):
            assert pl.sweep(draw, GRID, rng=1, store=store) == rows
    for trust in (True, False):
        assert pl.sweep(draw, GRID, rng=1, store=store, trust_store=trust) == rows


def test_a_zeroed_page_is_named_or_mended(tmp_path):
    grid, path = {"k": range(300)}, tmp_path / "rows"
    rows, whole, outcomes = pl.sweep(draw, grid, rng=1, store=path), path.read_bytes(), set()
    for start in range(0, len(whole), 4096):
        path.write_bytes(whole[:start] + bytes(4096) + whole[start + 4096 :])
        with warnings.catch_warnings(record=True, action="always"):
            try:
                outcomes.add(pl.sweep(draw, grid, rng=1, store=path) == rows)
            except ValueError as error:
                outcomes.add(str(error).startswith("store "))
    assert outcomes == {True}


@pytest.mark.parametrize(
    "grid",
    [
        {"k": range(10**12)},
        {"k": range(10**30)},
        dict.fromkeys("abcd", range(1000)),
        {"k": itertools.repeat(0)},
    ],
)
def test_a_vast_grid_is_refused(grid):
    with pytest.raises(ValueError, match="grid has over 10,000,000 points"):
        pl.sweep(dict, grid)
