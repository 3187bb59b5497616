"""How make sets up .venv, tried with stand-ins for the interpreters."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="make needs a POSIX shell")
SCRIPT = Path(__file__).resolve().parents[1] / ".ci" / "ensure-venv"


def ensure(folder, python):
    command = ["sh", SCRIPT, python]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def old_python(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    pretend = "import sys; sys.version_info = (3, 10, 0);"
    script = f'[ "$1" = -c ] && exec {sys.executable} -c "{pretend} $2"; echo Python 3.10.0'
    path.write_text(f"#!/bin/sh\n{script}\n", "utf-8")
    path.chmod(0o755)
    return path


def test_an_unsupported_python_is_refused_before_anything_is_made(tmp_path):
    done = ensure(tmp_path, old_python(tmp_path / "python"))
    assert done.returncode == 1
    assert "3.11, 3.12, 3.13 or 3.14" in done.stderr
    assert "is Python 3.10.0" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_only_a_bad_or_unfinished_environment_is_rebuilt(tmp_path):
    folder = tmp_path / ".venv"
    old_python(folder / "bin" / "python")
    for finished, kept in [(True, False), (False, False), (True, True)]:
        (folder / "mine").touch()
        if finished:
            (folder / ".unfinished").unlink(missing_ok=True)
        assert ensure(tmp_path, sys.executable).returncode == 0
        assert (folder / "mine").exists() == kept
