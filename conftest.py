"""Settings shared by the unit tests, the doctests and nbval."""

import os
from pathlib import Path

from hypothesis import settings

# A progress bar appears only on a slow machine, so it must not count as a cell's output.
os.environ["TQDM_DISABLE"] = "1"
# The tests read what their child processes print as UTF-8, which is not the default on Windows.
os.environ["PYTHONIOENCODING"] = "utf-8"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.option.nbval_sanitize_with = str(Path(__file__).parent / "tests/book/sanitize.cfg")
