"""A build must never show outputs that an earlier library computed."""

import pytest

from book._ext.execution import fingerprint


@pytest.mark.parametrize(
    ("file", "matters"),
    [(file, True) for file in ("a.py", "web/a.js", "web/a.css", "new.py")]
    + [(file, False) for file in ("__pycache__/a.nbi", "a.py~", "web/.#a.js", ".saved/a.py")],
)
def test_any_change_to_the_library_asks_for_new_outputs(file, matters, tmp_path):
    for folder in ("web", "__pycache__", ".saved"):
        (tmp_path / folder).mkdir()
    for name in ("a.py", "web/a.js"):
        (tmp_path / name).write_text("1", "utf-8")
    before = fingerprint(tmp_path)
    (tmp_path / file).write_text("2", "utf-8")
    assert (fingerprint(tmp_path) != before) == matters
