"""Packages import only from the rows above their own, and only what an __init__ offers."""

import ast
import importlib
import importlib.util
import re
import subprocess
import sys
from pathlib import Path

import pytest

import plurality_lib as pl

PACKAGE = Path(pl.__file__).parent
BASE = {"_arithmetic", "_binomial", "_checks", "_clock", "_jit", "_kernel_cache", "_progress"}
BASE |= {"_compiler", "_labels", "_results", "_work_limit"}
ROWS = [
    BASE,
    {"_markov", "_sampling", "model"},
    {"rates"},
    {"exact", "montecarlo", "networks", "limit"},
    {"rare"},
    {"plots"},
    {"book"},
]
MAY_IMPORT = {name: BASE.union(*ROWS[:k]) for k, row in enumerate(ROWS) for name in row}
MAY_IMPORT |= {"sweep": BASE, "_moved": set().union(*ROWS[:5])}
FILES = sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"})


def imported(source, package):
    """Yield the full dotted name of everything that the source imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def violations(source, file):
    folders = file.relative_to(PACKAGE).parts[:-1]
    own = folders[0] if folders else file.stem
    for name in imported(source, ".".join([pl.__name__, *folders])):
        root, other, *inside = (*name.split("."), None)
        if root != pl.__name__ or other == own:
            continue
        if other not in MAY_IMPORT[own]:
            yield f"{name} is not above {own}"
        elif inside[0] and (inside[0].startswith("_") or is_module(other, inside[0])):
            yield f"{name} is private to {other}"


def is_module(package, name):
    return any((PACKAGE / package / each).exists() for each in (name, f"{name}.py"))


@pytest.mark.parametrize("file", FILES, ids=lambda file: str(file.relative_to(PACKAGE)))
def test_imports_point_one_way_and_go_through_an_init(file):
    assert not list(violations(file.read_text("utf-8"), file))


@pytest.mark.parametrize(
    ("file", "planted", "fault"),
    [
        ("exact/_x.py", "from ..montecarlo import simulate", "not above"),
        ("exact/_x.py", "from .. import montecarlo", "not above"),
        ("exact/_x.py", "import plurality_lib.montecarlo", "not above"),
        ("exact/_x.py", "import plurality_lib", "not above"),
        ("exact/_x.py", "def f():\n from plurality_lib import simulate", "not above"),
        ("_markov/iteration/x.py", "from ...model import Hearing", "not above"),
        ("sweep/_x.py", "from .._sampling import Runs", "not above"),
        ("_checks.py", "from .model import Hearing", "not above"),
        ("exact/_x.py", "from ..rates._tables import hearing_tables", "private"),
        ("exact/_x.py", "from ..rates import _tables", "private"),
        ("exact/_x.py", "from plurality_lib._markov.chain import Chain", "private"),
        ("exact/_x.py", "from .._markov import chain", "private"),
        ("rare/_x.py", "import plurality_lib._sampling.random", "private"),
        ("rare/_x.py", "from .._checks import _epsilon", "private"),
    ],
)
def test_a_planted_violation_is_found(file, planted, fault):
    (found,) = violations(planted, PACKAGE / file)
    assert fault in found


def test_the_generic_solvers_know_no_voter():
    for file in (PACKAGE / "_markov").rglob("*.py"):
        assert not re.search(r"voter|opinion|hearing", file.read_text("utf-8"), re.IGNORECASE), file


RELEASED = {
    "model": "apportion even_split",
    "rates": "log_transition_rates transition_rates",
    "exact": "Evolution RateMatrix WinMap build_chain evolve extinction_law hitting_probabilities "
    "log_mean_time mean_time passage_survival passage_times rate_matrix stationary_law survival "
    "time_quantiles time_std win_map win_probabilities",
    "montecarlo": "Runs sample_paths simulate simulate_network",
    "rare": "MeanEstimate estimate_mean_time",
    "limit": "Intervention cheapest_intervention conversion_cost flow region",
    "sweep": "SweepInterrupted sweep",
}


@pytest.mark.parametrize("package", RELEASED)
def test_released_names_keep_their_addresses(package):
    starred = {}
    exec(f"from plurality_lib.{package} import *", starred)
    assert all(starred[name] is getattr(pl, name) for name in RELEASED[package].split())


@pytest.mark.parametrize(
    "address",
    [
        "exact._quantiles.time_quantiles",
        "montecarlo._network.simulate_network",
        "montecarlo._sampling.sample_paths",
        "model.even_split",
    ],
)
def test_a_pickled_function_is_found_where_it_was(address):
    module, _, name = f"plurality_lib.{address}".rpartition(".")
    assert getattr(importlib.import_module(module), name) is getattr(pl, name)


def test_importing_the_library_loads_nothing_optional():
    program = "import sys, plurality_lib; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], encoding="utf-8").split()
    assert not {"matplotlib", "sympy", "pandas", "IPython", "dask"} & set(loaded)
