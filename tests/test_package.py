"""The README's example, here and after the library is installed on its own."""

import re
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def check_example(python, folder):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[
        1
    ]
    printed = subprocess.check_output([python, "-I", "-c", example], cwd=folder, encoding="utf-8")
    promised = re.findall(r"# (.*?)…", example)
    assert promised
    for line, start in zip(printed.splitlines(), promised, strict=True):
        assert line.startswith(start)


def test_the_readme_example_prints_what_it_says(tmp_path):
    check_example(sys.executable, tmp_path)


@pytest.mark.package
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_committed_library_installs_alone(source, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env" / "bin" / "python"
    pip, target = [python, "-m", "pip", "--quiet"], f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, target], check=True)
        target = next(tmp_path.glob("*.whl"))
    subprocess.run([*pip, "install", target], check=True)

    check_example(python, tmp_path)
    installed = next(tmp_path.glob("env/lib/*/site-packages"))
    assert (installed / "plurality_lib" / "py.typed").exists()
    assert not any((installed / name).exists() for name in ("matplotlib", "sympy", "tests", "book"))
