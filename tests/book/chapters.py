"""A chapter's own functions, for tests that take them further than its page can."""

import ast

import nbformat

from tests.book.pages import ROOT


def functions_of(chapter):
    """Run a chapter's imports and definitions, and nothing else."""
    names = {}
    for cell in nbformat.read(ROOT / f"notebooks/{chapter}.ipynb", as_version=4).cells:
        for node in ast.parse(cell.source).body if cell.cell_type == "code" else []:
            if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
                exec(ast.unparse(node), names)
    return names
