"""Formulas and their ranges, as text and as LaTeX."""

from collections.abc import Sequence
from typing import Any

from sympy import Equality, latex


def _bounds(variable_range: Any, show: Any, at_most: str) -> str:
    symbol, low, high, low_open, high_open = variable_range
    left = f"{show(low)} {'<' if low_open else at_most} " if low.is_finite else ""
    right = f" {'<' if high_open else at_most} {show(high)}" if high.is_finite else ""
    return f"{left}{show(symbol)}{right}" if left or right else ""


def text_of(formula: Any, ranges: Sequence[Any] = ()) -> str:
    text = f"{formula.lhs} = {formula.rhs}" if isinstance(formula, Equality) else str(formula)
    where = ", ".join(filter(None, (_bounds(item, str, "≤") for item in ranges)))
    return f"{text}  for {where}" if where else text


def latex_of(formula: Any, ranges: Sequence[Any] = ()) -> str:
    """A long relation is broken at its sign, so that it fits a page."""
    text: str = latex(formula)
    lines = [text]
    if len(text) > 220 and getattr(formula, "is_Relational", False):
        sign = {"==": "=", "<=": r"\leq", ">=": r"\geq"}.get(formula.rel_op, formula.rel_op)
        lines = [latex(formula.lhs), f"{sign} {latex(formula.rhs)}"]
    where = r",\; ".join(filter(None, (_bounds(item, latex, r"\leq") for item in ranges)))
    if where and len(lines[-1]) + len(where) > 220:
        lines.append(rf"\text{{for }} {where}")
    elif where:
        lines[-1] += rf" \quad \text{{for }} {where}"
    return lines[0] if len(lines) == 1 else "\\begin{gathered}\n" + " \\\\\n".join(lines) + "\n\\end{gathered}"
