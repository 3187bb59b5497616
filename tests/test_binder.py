"""Binder's image, as far as it can be rebuilt without Docker."""

import os
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# What repo2docker 2026.4 installs before it reads our files.
IMAGE = ["notebook==7.4.7", "jupyterlab==4.4.9", "ipywidgets==8.1.7"]
# Stands in for another machine, by changing what numba learns of the processor.
OTHER_PROCESSOR = """
import runpy, llvmlite.binding, numba.core.codegen
llvmlite.binding.get_host_cpu_name = lambda: "nocona"
numba.core.codegen.get_host_cpu_features = lambda: "+sse2"
runpy.run_path(".binder/compile_kernels.py")
"""


def pins(path):
    return {line for line in (ROOT / path).read_text("utf-8").splitlines() if "==" in line}


def test_binder_uses_the_books_pins():
    own = pins(".binder/requirements.txt") - pins("requirements.txt")
    assert [pin.partition("==")[0] for pin in own] == ["notebook"]


def test_no_benchmark_peer_is_needed_for_the_book():
    assert pins("tests/benchmarks/requirements.txt").isdisjoint(pins("requirements.txt"))


@pytest.mark.binder
def test_every_notebook_runs_in_the_image_without_compiling(tmp_path):
    clone, scripts = tmp_path / "clone", tmp_path / "env" / "bin"
    unwanted = shutil.ignore_patterns(".venv", ".git", "_build", "__pycache__", "node_modules")
    shutil.copytree(ROOT, clone, ignore=unwanted)
    venv.create(scripts.parent, with_pip=True)
    environment = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}
    environment.pop("PYTHONPATH", None)

    def run(*command):
        subprocess.run(command, cwd=clone, env=environment, check=True)

    run("pip", "install", "--quiet", *IMAGE)
    run("pip", "install", "--quiet", "-r", ".binder/requirements.txt")
    run("pip", "check")
    run(".binder/postBuild")
    compiled = set(clone.rglob("*.nbc"))
    assert compiled
    run(".binder/start", "python", "-c", OTHER_PROCESSOR)
    notebooks = [*clone.glob("book/*.ipynb"), *clone.glob("notebooks/*.ipynb")]
    run(".binder/start", "jupyter", "execute", *notebooks)
    assert set(clone.rglob("*.nbc")) == compiled
