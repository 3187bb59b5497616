"""Run two notebooks at a time, and only those whose outputs may have changed."""

import hashlib
import os
import shutil
import sys
from importlib.metadata import distributions
from pathlib import Path

from jupyter_cache import get_cache
from sphinx import builders
from sphinx.application import Sphinx
from sphinx.config import Config


def fingerprint(library: Path) -> str:
    """Return a name for all that outputs depend on, other than the notebook's own code."""
    installed = sorted(f"{each.name} {each.version}" for each in distributions())
    digest = hashlib.sha256(repr([sys.version, installed]).encode())
    for file in sorted(library.rglob("*")):
        name = file.relative_to(library).as_posix()
        # Editors leave hidden files, and so do checkpoints.
        if file.suffix in (".py", ".js", ".css") and "/." not in f"/{name}":
            digest.update(name.encode() + file.read_bytes())
    return digest.hexdigest()[:16]


def _choose_cache(app: Sphinx, config: Config) -> None:
    """The cache looks only at code cells, so each state of the library gets a cache of its own."""
    caches = Path(app.outdir).parent / ".jupyter_cache"
    current = caches / fingerprint(Path(app.srcdir) / "plurality_lib")
    if not current.exists():
        shutil.rmtree(caches, ignore_errors=True)
    get_cache(current).list_cache_records()  # Two processes must not both create it.
    config.nb_execution_cache_path = str(current)


def _allow_parallel_reading(app: Sphinx) -> None:
    """These extensions do not say that they are safe, but share nothing while pages are read."""
    for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex"):
        app.extensions[name].parallel_read_safe = app.extensions[name].parallel_write_safe = True


def _one_page_at_a_time(names: list[str], _processes: int) -> list[list[str]]:
    """Sphinx would deal ten at once. It works from the end, where the slow chapters are."""
    return [[name] for name in sorted(names)]


def setup(app: Sphinx) -> None:
    os.environ["TQDM_DISABLE"] = "1"
    # BLAS threads on top of two notebooks only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app.parallel = min(2, os.cpu_count() or 1)
    vars(builders)["make_chunks"] = _one_page_at_a_time
    app.connect("config-inited", _choose_cache)
    app.connect("builder-inited", _allow_parallel_reading)
