"""The Notation page lists every letter of the chapters' formulas, once for each part."""

import re
from collections import Counter

import nbformat
import pytest

from tests.book.pages import NOTEBOOKS, ROOT

GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|(var)?phi"
    "|chi|psi|omega|ell",
    re.IGNORECASE,
)
FORMULA = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)
NO_QUANTITY = re.compile(
    r"\\(?:text|mathrm|operatorname|begin|end|tag|mathbb)\s*(?:\{[^{}]*\}|\w)"
    r"|\[0\.\dex\]|(?<=P)_m|\\chi\^2|(?<=n)\^h"
    r"|\\frac\{d[^{}]*\}\{d[^{}]*\}|(?<![A-Za-z\\])d(?=[a-zA-Z]|\\ln|\\phi)"  # derivatives
)
SYMBOL = re.compile(r"(?:\\([A-Za-z]+)|([A-Za-z]))(?:_(?:([0-9ci*])|\{([0-9ci*])\}))?")
COMMON = set("ijklnseoO")
PARTS = re.findall(
    r"^## [^\n]*?(?:chapters (\d+) to (\d+))?\n(.*?)(?=^## |\Z)",
    (ROOT / "book/notation.md").read_text("utf-8"),
    re.MULTILINE | re.DOTALL,
)


def symbols(text):
    """Each letter, with its subscript if that is a digit, a star, c or i."""
    return {
        (letter or command, "".join(subscripts))
        for display, inline in FORMULA.findall(text)
        for command, letter, *subscripts in SYMBOL.findall(NO_QUANTITY.sub(" ", display or inline))
        if letter or GREEK.fullmatch(command)
    }


def rows_for(chapter):
    """The symbols of each row that holds in a chapter."""
    tables = [
        text for first, last, text in PARTS if not first or int(first) <= chapter <= int(last)
    ]
    heads = re.findall(r"^\| (.*?) \|", "\n".join(tables), re.MULTILINE)
    # A subscript or an argument is explained in a row of its own.
    asides = r"\(\w\)|_(?:\{[^}]*\}|[a-bd-hj-z])|\w_\\infty"
    return [symbols(re.sub(asides, "", head)) for head in heads]


def unlisted(text, chapter):
    listed = set().union(*rows_for(chapter))
    indexed = {letter for letter, subscript in listed if subscript == "i"}
    letters = {letter for letter, _ in listed}
    return {
        (letter, subscript)
        for letter, subscript in symbols(text) - listed
        if letter not in COMMON
        and not (letter in indexed and subscript != "*")
        and not (letter in letters and subscript in ("0", "i"))
    }


@pytest.mark.parametrize(
    "path", [p for p in NOTEBOOKS if p.stem[0].isdigit()], ids=lambda p: p.stem
)
def test_every_symbol_is_listed(path):
    missing = set()
    for cell in nbformat.read(path, as_version=4).cells:
        shown = [output.data.get("text/markdown", "") for output in cell.get("outputs", [])]
        for text in [cell.source] if cell.cell_type == "markdown" else shown:
            missing |= unlisted(text, int(path.stem[:2]))
    assert not missing


@pytest.mark.parametrize("chapter", [int(first) for first, *_ in PARTS if first])
def test_no_symbol_has_two_rows_in_one_part(chapter):
    rows = Counter(symbol for row in rows_for(chapter) for symbol in row if symbol[0] not in COMMON)
    assert [symbol for symbol, count in rows.items() if count > 1] == []


def test_a_symbol_of_another_part_counts_as_unlisted():
    assert unlisted(r"$z_* + \mu\,dx + \text{mass}$", 9) == set()
    assert unlisted(r"$z_* + \mu\,dx + \text{mass}$", 7) == {("z", "*"), ("mu", "")}
