"""A reader who changes a value marked "Try" still gets every figure, with captions to match."""

import ast
import re

import nbformat
import pytest
from nbclient import NotebookClient

from tests.book.pages import NOTEBOOKS

SUGGESTION = re.compile(r"^(\S.*?) = (.*)  # Try ([^;\n]+).*$", re.MULTILINE)
DRAWS = ("book.show", "book.live", "book.slider", "book.animation", "book.explorer")

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown_text(cells):
    outputs = [output for cell in cells for output in cell.outputs if "data" in output]
    return "\n".join(output.data.get("text/markdown", "") for output in outputs)


def captions(notebook):
    return re.findall(r"\*\*((?:Figure|Table) \d+\.\d+)\.", shown_text(code_cells(notebook)))


def first_caption(cells):
    return "".join(re.findall(r"^> .*", shown_text(cells), re.MULTILINE)[:1])


def numbers_in(text):
    return {float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.?\d*", text)}


def single_numbers(values):
    """The values on the right of an assignment, with None for each that is no plain number."""
    parts = ast.parse(f"[{values}]", mode="eval").body.elts
    return [part.value if isinstance(part, ast.Constant) else None for part in parts]


@each_notebook
def test_the_values_to_change_are_in_view_and_every_check_ran(path):
    cells = code_cells(nbformat.read(path, as_version=4))
    marked = [cell for cell in cells if SUGGESTION.search(cell.source)]
    assert marked
    assert not any(cell.metadata.get("tags") for cell in marked)
    assert "Not checked" not in shown_text(cells)


@each_notebook
def test_no_assertion_stands_between_a_reader_and_a_figure(path):
    for cell in code_cells(nbformat.read(path, as_version=4)):
        nodes = list(ast.walk(ast.parse(cell.source)))
        calls = [node for node in nodes if isinstance(node, ast.Call)]
        drawn = max((c.lineno for c in calls if ast.unparse(c.func).startswith(DRAWS)), default=0)
        assert all(node.lineno > drawn for node in nodes if isinstance(node, ast.Assert))


@pytest.mark.slow
@each_notebook
def test_a_chapter_runs_with_the_suggested_values(path, monkeypatch):
    monkeypatch.setenv("TQDM_DISABLE", "1")
    stored, changed = (nbformat.read(path, as_version=4) for _ in range(2))
    for cell in code_cells(changed):
        cell.source = SUGGESTION.sub(r"\1 = \3", cell.source)
    NotebookClient(changed, timeout=900).execute(cwd=str(path.parent))
    assert captions(changed) == captions(stored)
    assert "nan" not in re.findall(r"\w+", shown_text(code_cells(changed)))

    # The first caption after a changed line must follow each single number that it quoted.
    before, after = code_cells(stored), code_cells(changed)
    for index, cell in enumerate(before):
        for _, *values in SUGGESTION.findall(cell.source):
            old, new = (first_caption(cells[index:]) for cells in (before, after))
            for ours, theirs in zip(*map(single_numbers, values), strict=True):
                assert ours not in numbers_in(old) or theirs in numbers_in(new)
