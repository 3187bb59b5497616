"""What nbval and Sphinx would let through."""

import re
from pathlib import Path

import nbformat
import pytest
import yaml

import plurality_lib as pl
from book._ext.plurality_book import repository_options

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted([*ROOT.glob("book/*.ipynb"), *ROOT.glob("notebooks/*.ipynb")])


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def code_cells(request):
    notebook = nbformat.read(request.param, as_version=4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_every_cell_was_executed_in_order(code_cells):
    assert [cell.execution_count for cell in code_cells] == list(range(1, len(code_cells) + 1))


def test_no_cell_escapes_comparison(code_cells):
    for cell in code_cells:
        assert "NBVAL" not in cell.source
        assert set(cell.metadata.get("tags", [])) <= {"hide-input", "hide-cell"}


def test_stored_outputs_hold_no_warning_and_every_picture_has_alt_text(code_cells):
    for output in (output for cell in code_cells for output in cell.outputs):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        if "image/png" in output.get("data", {}):
            assert output.metadata["image/png"]["alt"]


def test_every_page_is_in_the_table_of_contents():
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text())
    listed = [chapter["file"] for part in contents["parts"] for chapter in part["chapters"]]
    pages = {path.with_suffix("") for path in [*NOTEBOOKS, *ROOT.glob("book/*.md")]}
    assert {ROOT / name for name in [contents["root"], *listed]} == pages


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"auto(?:function|class):: (\w+)", (ROOT / "book/api.md").read_text())
    assert sorted(listed) == sorted(pl.__all__)


@pytest.mark.parametrize(
    ("remote", "variable", "repository"),
    [
        ("", "", None),
        ("/a/local/folder", "", None),
        ("git@github.com:owner/name.git", "", "owner/name"),
        ("https://token@github.com/owner/dotted.name", "", "owner/dotted.name"),
        ("git@github.com:owner/name.git", "fork/name", "fork/name"),
    ],
)
def test_buttons_point_at_the_repository_being_built(remote, variable, repository, monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", variable)
    monkeypatch.setattr("book._ext.plurality_book._git", lambda *_: remote)
    options = repository_options(ROOT)
    assert options["repository_url"] == (f"https://github.com/{repository}" if repository else "")
    assert bool(options["launch_buttons"]) == options["use_repository_button"] == bool(repository)
