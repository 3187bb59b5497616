"""A reader runs a chapter, changes a line marked "Try", and runs on from there."""

import ast
import itertools
import re

import nbformat
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from tests.book.cells import dependents, names_by_cell, rebound
from tests.book.pages import NOTEBOOKS

INVITATION = re.compile(
    r"^(?P<head>\w+ = book\.choose\()(?P<own>[\d._]+)"
    r"(?=, within=\((?P<low>[\d._]+), (?P<high>[\d._]+)\).*\)  # Try )",
    re.MULTILINE,
)
DRAWS = ("book.show", "book.live", "book.slider", "book.animation", "book.explorer")

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown_text(cells):
    outputs = [output for cell in cells for output in cell.outputs if "data" in output]
    return "\n".join(output.data.get("text/markdown", "") for output in outputs)


def captions(cells):
    return re.findall(r"\*\*((?:Figure|Table) \d+\.\d+)\.", shown_text(cells))


def numbers_in_first_caption(cells):
    caption = "".join(re.findall(r"^> .*", shown_text(cells), re.MULTILINE)[:1])
    return {float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.?\d*", caption)}


def with_values(source, values):
    values = iter(values)
    return INVITATION.sub(lambda line: f"{line['head']}{next(values)}", source)


def reach_of_invitations(cells):
    """For each cell with a line to change, the cells that depend on it."""
    names = names_by_cell(cell.source for cell in cells)
    return {k: dependents(names, k) for k, cell in enumerate(cells) if "# Try" in cell.source}


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        (["p = 1", "print(p)", "for p in (2, 3): pass"], {"p": [0, 2]}),
        (["p = 1", "p += 1"], {"p": [0, 1]}),
        (["p = 1\ndef f(): return [p for _ in 'a']", "p = 2", "f()"], {"p": [0, 1]}),
        (["p = 1\nfs = [lambda: p]", "p = 2", "fs[0]()"], {"p": [0, 1]}),
        (["fig = 1\nprint(fig)", "fig = 2\nprint([fig for _ in 'a'])"], {}),
        (["q = 1\nfor p in 'a': f(lambda: q)", "for p in 'b': f(p)\nq = 2"], {}),
    ],
)
def test_a_name_that_is_bound_again_is_found(sources, expected):
    assert rebound(names_by_cell(sources)) == expected


@each_notebook
def test_a_name_that_passes_between_cells_is_bound_in_only_one(path):
    cells = code_cells(nbformat.read(path, as_version=4))
    assert rebound(names_by_cell(cell.source for cell in cells)) == {}


@each_notebook
def test_each_value_to_change_is_in_view_with_its_range(path):
    cells = code_cells(nbformat.read(path, as_version=4))
    reach = reach_of_invitations(cells)
    assert reach
    for cell in (cells[k] for k in reach):
        assert len(INVITATION.findall(cell.source)) == cell.source.count("# Try")
        assert not cell.metadata.get("tags")
    # Otherwise the ranges of two cells would have to be tried together.
    reached = [k for each in reach.values() for k in each]
    assert len(reached) == len(set(reached))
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
def test_a_chapter_holds_at_the_ends_of_its_ranges(path, monkeypatch):
    monkeypatch.setenv("TQDM_DISABLE", "1")
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = cells = code_cells(notebook)
    reach, client = reach_of_invitations(cells), NotebookClient(notebook, timeout=900)

    def run(indices):
        return [client.execute_cell(cells[k], k) for k in indices]

    with client.setup_kernel(cwd=str(path.parent)):
        first_text = shown_text(run(range(len(cells))))
        for index, reached in reach.items():
            source, shown = cells[index].source, [cells[k] for k in reached]
            lines = list(INVITATION.finditer(source))
            own_captions, quoted = captions(shown), numbers_in_first_caption(shown)
            assert own_captions
            for values in itertools.product(*(line.group("low", "high") for line in lines)):
                print("Trying", values, "in", lines[0]["head"])
                cells[index].source = with_values(source, values)
                run(reached)
                assert captions(shown) == own_captions
                assert not {"nan", "inf"} & set(re.findall(r"\w+", shown_text(shown)))
                for line, value in zip(lines, values, strict=True):
                    if float(line["own"]) in quoted:
                        assert float(value) in numbers_in_first_caption(shown)

            cells[index].source = with_values(source, [f"{line['high']} + 1" for line in lines])
            with pytest.raises(CellExecutionError):
                run([index])
            (sentence,) = cells[index].outputs[-1].traceback
            assert sentence.startswith("This cell is written for")
            cells[index].source = source

        # Nothing of the reader's changes outlives them.
        run(range(min(reach), len(cells)))
    assert shown_text(cells) == first_text
