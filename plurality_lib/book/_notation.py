"""Numbers and formulas, written as a person writes them."""

import math
from collections.abc import Mapping
from typing import Any

from ._display import show_markdown

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 3) -> str:
    """Write a number to `digits` significant figures, with a power of ten if it needs one.

    Examples
    --------
    >>> number(56.5003), number(236_211), number(5.739e11, 2).split()
    ('56.5', '236,000', ['5.7', '×', '10¹¹'])
    """
    if digits < 1:
        raise ValueError(f"digits must be at least 1, got {digits}")
    if math.isnan(value):
        raise ValueError("value must be a number, got NaN")
    sign = "−" if value < 0 else ""
    if value == 0 or math.isinf(value):
        return sign + ("∞" if value else "0")
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    power = int(exponent)
    if -5 < power < 6:
        return f"{sign}{float(mantissa) * 10**power:,.{max(0, digits - 1 - power)}f}"
    return f"{sign}{mantissa}\N{NBSP}×\N{NBSP}10{str(power).translate(_SUPERSCRIPTS)}"


def latex(expression: Any) -> str:
    """Return LaTeX for a SymPy expression, with ln, joined roots and no needless leading minus."""
    # Imported here, so that the figures work without SymPy.
    from ._latex import TidyPrinter

    return TidyPrinter().doprint(expression)


def equations(sides: Mapping[str, Any], *, tag: str = "") -> None:
    """Display SymPy results as aligned equations.

    Parameters
    ----------
    sides
        For each line, the left-hand side in LaTeX and the expression that it equals.
    tag
        The equation's number, if it has one.
    """
    if not sides:
        raise ValueError("sides must hold at least one equation")
    lines = r" \\[0.6ex] ".join(f"{left} &= {latex(right)}" for left, right in sides.items())
    label = rf" \tag{{{tag}}}" if tag else ""
    # JupyterLab would add a number of its own to a formula between dollar signs.
    formula = rf"\begin{{aligned}} {lines} \end{{aligned}}{label}"
    show_markdown("\n".join([r"\begin{equation*}", formula, r"\end{equation*}"]))
