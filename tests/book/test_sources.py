"""What nbval and Sphinx would let through."""

import itertools
import re
from pathlib import Path

import nbformat
import pytest
import yaml

import plurality_lib as pl
from book._ext.repository import repository_options
from book._tools.list_results import PAGE, listed
from book._tools.renumber import read_pages, renumbered
from tests.book.pages import NOTEBOOKS, ROOT, SOURCES


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def code_cells(request):
    notebook = nbformat.read(request.param, as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_every_cell_was_executed_in_order(code_cells):
    assert [cell.execution_count for cell in code_cells] == list(range(1, len(code_cells) + 1))


def test_the_first_cell_says_how_to_install_the_library(code_cells):
    assert "pip install" in code_cells[0].source.splitlines()[0]


def test_no_cell_escapes_comparison(code_cells):
    for cell in code_cells:
        assert "NBVAL" not in cell.source
        assert set(cell.metadata.get("tags", [])) <= {"hide-input"}


def test_stored_outputs_hold_no_warning_and_every_picture_has_alt_text(code_cells):
    for output in (output for cell in code_cells for output in cell.outputs):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        if "image/png" in output.get("data", {}):
            assert output.metadata["image/png"]["alt"]


def test_outputs_are_written_as_a_person_writes(code_cells):
    for output in (output for cell in code_cells for output in cell.outputs):
        # Printed text cannot wrap on a phone, and SymPy's own display has no left-hand side.
        assert output.output_type == "display_data"
        assert "text/latex" not in output.data
        text = output.data.get("text/markdown", "")
        assert not re.search(r"\de[+-]\d|\\log|np\.float|\bnan\b|\\sqrt\{\w+\} \\sqrt", text)


def test_every_picture_has_a_numbered_caption(code_cells):
    bundles = [output.data for cell in code_cells for output in cell.outputs]
    for bundle, following in itertools.pairwise([*bundles, {}]):
        if {"image/png", "text/html"} & set(bundle):
            assert re.match(r"> \*\*Figure \d+\.\d+\. ", following["text/markdown"])


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_exercise_has_a_solution_and_then_a_check(path):
    cells = nbformat.read(path, as_version=4).cells
    for cell, following in itertools.pairwise(cells):
        if "**Exercise" in cell.source:
            assert ":::{dropdown} Solution" in cell.source
            assert "assert" in following.source


def test_the_numbers_are_in_order_and_every_mention_has_a_target():
    pages = read_pages()
    assert renumbered(pages) == pages, "run make numbers"
    assert listed() == pages[PAGE], "run make numbers"


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.stem)
def test_jupyterlab_can_follow_each_link_and_knows_each_directive(path):
    text = path.read_text("utf-8")
    if path in NOTEBOOKS:
        assert "$$" not in text, "JupyterLab numbers these: write equation* instead"
        assert "for a notebook -->" not in text, "run make outputs"
    directives = set(re.findall(r"(?:```|:::)\{([\w-]+)\}", text))
    assert directives <= {"admonition", "dropdown", "warning"}
    for name, anchor in re.findall(r"\]\(([\w./]+\.ipynb)#(?!cell-id=)([^)]*)\)", text):
        cells = nbformat.read(path.parent / name, as_version=4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        titles = re.findall(r"^#+ ([^$\n]*)$", prose, re.MULTILINE)
        assert anchor in [title.replace(" ", "-") for title in titles]


def test_renumbering_carries_the_mentions_along():
    chapter, other = Path("04_a.ipynb"), Path("guide.md")
    pages = {
        chapter: r"**Figure 4.new. A** **Figure 4.1. B** \\tag{4.7} tag=\"4.2\"",
        other: "Figure 4.1 and Eq. (4.2), but the paper's Fig. 4 and Eq. 2.",
    }
    assert renumbered(pages) == {
        chapter: r"**Figure 4.1. A** **Figure 4.2. B** \\tag{4.1} tag=\"4.2\"",
        other: "Figure 4.2 and Eq. (4.2), but the paper's Fig. 4 and Eq. 2.",
    }
    broken = 'Table\\n",\n    "    4.{} and Table\n4.{}'
    pages = {chapter: "**Table 4.new." + broken.format("new", "new")}
    assert renumbered(pages) == {chapter: "**Table 4.1." + broken.format(1, 1)}
    with pytest.raises(ValueError, match=r"Table 4\.1, which is missing"):
        renumbered({other: "Table 4.1"})
    with pytest.raises(ValueError, match="again"):
        renumbered({chapter: "**Table 4.1.", other: "**Table 4.1."})


def test_every_page_is_in_the_table_of_contents():
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    files = [chapter["file"] for part in contents["parts"] for chapter in part["chapters"]]
    pages = {path.with_suffix("") for path in SOURCES}
    assert {ROOT / name for name in [contents["root"], *files]} == pages


def test_the_reference_lists_every_public_name():
    names = re.findall(r"auto(?:function|class):: (\w+)", (ROOT / "book/api.md").read_text("utf-8"))
    assert sorted(names) == sorted(pl.__all__)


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
    monkeypatch.setattr("book._ext.repository._git", lambda *_: remote)
    options = repository_options(ROOT)
    assert options["repository_url"] == (f"https://github.com/{repository}" if repository else "")
    assert bool(options["launch_buttons"]) == options["use_repository_button"] == bool(repository)
