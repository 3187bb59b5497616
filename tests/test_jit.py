import os
import subprocess
import sys

CALLEE = "from plurality_lib._jit import kernel\n@kernel()\ndef inner():\n    return {}\n"
CALLER = """
from plurality_lib._jit import kernel
from callee import inner
@kernel()
def outer():
    return inner()
print(outer(), len(outer.stats.cache_hits))
"""
# Permissions do not stop root, so every attempt to write is made to fail instead.
WITHOUT_CACHE = """
import os, tempfile
def refuse(*args, **kwargs):
    raise PermissionError
os.makedirs = tempfile.TemporaryFile = refuse
import plurality_lib as pl
print(round(pl.mean_time((75, 75), 0.35), 6), pl.exact._two_opinions._collect.stats.cache_path)
"""


def python(*arguments):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.check_output(
        [sys.executable, *arguments], env=environment, encoding="utf-8"
    ).strip()


def test_kernels_are_cached_until_a_callee_in_another_file_changes(tmp_path):
    caller, callee = tmp_path / "caller.py", tmp_path / "callee.py"
    caller.write_text(CALLER, "utf-8")
    callee.write_text(CALLEE.format(1), "utf-8")
    assert [python(caller), python(caller)] == ["1 0", "1 1"]
    callee.write_text(CALLEE.format(2), "utf-8")
    assert python(caller) == "2 0"


def test_the_library_runs_where_no_cache_can_be_written():
    assert python("-c", WITHOUT_CACHE) == "56.500323 None"
