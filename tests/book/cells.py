"""Which names each code cell of a notebook binds, and which it takes from another cell."""

import ast
import dis
from dataclasses import dataclass
from types import CodeType


@dataclass
class Names:
    bound: set
    taken: set
    functions: set


def _globals_inside(code):
    """The globals that the functions and comprehensions within `code` read."""
    for inner in (each for each in code.co_consts if isinstance(each, CodeType)):
        yield from (op.argval for op in dis.get_instructions(inner) if op.opname == "LOAD_GLOBAL")
        yield from _globals_inside(inner)


def names_by_cell(sources):
    """Follow the cells in order. Whoever uses a function also reads the globals in its body."""
    cells, bodies = [], {}

    def with_bodies(names):
        found, fresh = set(), set(names)
        while fresh:
            found |= fresh
            fresh = set().union(*(bodies.get(name, ()) for name in fresh)) - found
        return found

    for source in sources:
        cell = Names(set(), set(), set())
        for statement in ast.parse(source).body:
            code = compile(ast.unparse(statement), "cell", "exec")
            inside, stored = set(_globals_inside(code)), set()
            for op in dis.get_instructions(code):
                if op.opname == "LOAD_NAME" and op.argval not in stored:
                    cell.taken |= with_bodies([op.argval]) - cell.bound - stored
                elif op.opname == "STORE_NAME":
                    stored.add(op.argval)
            cell.bound |= stored
            if isinstance(statement, ast.FunctionDef):
                cell.functions |= stored
                bodies[statement.name] = inside
            else:
                cell.taken |= with_bodies(inside) - cell.bound
                # A lambda that is kept, even in a list, reads its globals when it is called.
                keeps_lambda = any(isinstance(node, ast.Lambda) for node in ast.walk(statement))
                bodies |= dict.fromkeys(stored, inside if keeps_lambda else ())
        cells.append(cell)
    return cells


def rebound(cells):
    """Each name that passes from cell to cell and is bound in several, with those cells."""
    passed = set().union(*(cell.taken for cell in cells))
    binders = {name: [k for k, cell in enumerate(cells) if name in cell.bound] for name in passed}
    return {name: where for name, where in binders.items() if len(where) > 1}


def dependents(cells, first):
    """The cell `first`, and each later one that uses its names, even at second hand."""
    reached, changed = [], set()
    for index, cell in enumerate(cells[first:], start=first):
        if index == first or cell.taken & changed:
            reached.append(index)
            changed |= cell.bound - cell.functions
    return reached
