"""Formulas and their ranges as text and as LaTeX, and sentences as Markdown."""

import re
from collections.abc import Sequence
from typing import Any

from sympy import Equality, latex

_LINE = 220  # characters of LaTeX that fit the width of a page


def _bounds(variable_range: Any, show: Any, at_most: str) -> str:
    symbol, low, high, low_open, high_open = variable_range
    left = f"{show(low)} {'<' if low_open else at_most} " if low.is_finite else ""
    right = f" {'<' if high_open else at_most} {show(high)}" if high.is_finite else ""
    return f"{left}{show(symbol)}{right}" if left or right else ""


def text_of(formula: Any, ranges: Sequence[Any] = ()) -> str:
    text = f"{formula.lhs} = {formula.rhs}" if isinstance(formula, Equality) else str(formula)
    where = ", ".join(filter(None, (_bounds(item, str, "≤") for item in ranges)))
    return f"{text}  for {where}" if where else text


def _wrapped(side: Any) -> list[str]:
    lines = [""]
    for index, term in enumerate(side.as_ordered_terms()):
        text = latex(term)
        if len(text) > 3 * _LINE:
            return [r"\text{an expression too wide for the page; the verify command prints it}"]
        if lines[-1] and len(lines[-1]) + len(text) > _LINE:
            lines.append("{}")
        lines[-1] += (" " if text.startswith("-") else " + ") * bool(index) + text
    return lines


def latex_of(formula: Any, ranges: Sequence[Any] = ()) -> str:
    """A long relation is broken at its sign and between terms, so that it fits a page."""
    text: str = latex(formula)
    if isinstance(formula, Equality) and formula.lhs == formula.rhs:
        return rf"\text{{both sides come out as }} {latex(formula.lhs)}"
    lines = [text]
    if len(text) > _LINE and getattr(formula, "is_Relational", False):
        sign = {"==": "=", "<=": r"\leq", ">=": r"\geq"}.get(formula.rel_op, formula.rel_op)
        first, *rest = _wrapped(formula.rhs)
        lines = [*_wrapped(formula.lhs), f"{sign} {first}", *rest]
    where = r",\; ".join(filter(None, (_bounds(item, latex, r"\leq") for item in ranges)))
    if where and len(lines[-1]) + len(where) > _LINE:
        lines.append(rf"\text{{for }} {where}")
    elif where:
        lines[-1] += rf" \quad \text{{for }} {where}"
    return lines[0] if len(lines) == 1 else "\\begin{gathered}\n" + " \\\\\n".join(lines) + "\n\\end{gathered}"


def escaped(text: str) -> str:
    """Plain text that Markdown leaves as it is."""
    return re.sub(r"([*_|])", r"\\\1", text).replace("<", "&lt;")


# After _ or ^: a bracket, nested once at most, or a number, or a single letter.
_SCRIPT = re.compile(r"([_^])(?:\(((?:[^()]|\([^()]*\))*)\)|(\d+|[^\W\d_](?![a-z])))")


def typeset(text: str) -> str:
    """A sentence as Markdown, with its subscripts and superscripts set.

    >>> typeset("q^(m_(j−1)) < m_1*")
    'q<sup>m<sub>j−1</sub></sup> &lt; m<sub>1</sub>\\\\*'
    """
    match = _SCRIPT.search(text)
    if not match:
        return escaped(text)
    tag = "sub" if match[1] == "_" else "sup"
    before, script, after = text[: match.start()], match[2] or match[3] or "", text[match.end() :]
    return f"{escaped(before)}<{tag}>{typeset(script)}</{tag}>{typeset(after)}"
