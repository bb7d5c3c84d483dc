"""Pool sizes as symbols: a list of a given length, or a sequence of symbolic length k."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sympy import Add, Expr, IndexedBase, Rational, S, Sum, Symbol, symbols

from symnest.model.errors import InputError, quoted
from symnest.model.limits import MAX_SYMBOLIC_STAGES, whole_number
from symnest.model.reading import is_sympy

p = Symbol("p", positive=True)
k = Symbol("k", integer=True, positive=True)
i, j = symbols("i j", integer=True, positive=True)
m = IndexedBase("m", positive=True)


@dataclass(frozen=True)
class Sizes:
    """m_1, …, m_k for a symbolic k ≥ 1; `at(j)` is m_j.

    >>> Sizes(k, lambda j: 3 ** (k - j + 1)).at(1)
    3**k
    """

    k: Expr = k
    at: Callable[[Expr], Expr] = m.__getitem__


AnySizes = Sequence[Any] | Sizes


def pool_symbols(count: int) -> tuple[Symbol, ...]:
    """The symbols m_1, …, m_k.

    >>> pool_symbols(2)
    (m1, m2)
    """
    count = whole_number(count, "k", most=MAX_SYMBOLIC_STAGES)
    return tuple(symbols(f"m1:{count + 1}", positive=True))


def exact(value: Any) -> Expr:
    """A number or an expression as SymPy. A float stands for the decimal that it prints as."""
    if is_sympy(value):
        return value
    try:
        return Rational(str(float(value))) if isinstance(value, float) else Rational(*_ratio(value))
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"Expected a number or a SymPy expression, not {quoted(value)}.") from error


def _ratio(value: Any) -> tuple[int, int]:
    return int(value.numerator), int(value.denominator)


def with_individuals(pools: Sequence[Any]) -> list[Expr]:
    """m_1, …, m_k and m_(k+1) = 1."""
    sizes = [exact(size) for size in pools]
    return sizes if sizes[-1:] == [1] else [*sizes, S.One]


def first_size(pools: AnySizes) -> Expr:
    return pools.at(S.One) if isinstance(pools, Sizes) else with_individuals(pools)[0]


def sum_over_stages(pools: AnySizes, term: Callable[[Expr, Expr], Expr]) -> Expr:
    """The sum of term(m_(j−1), m_j) for j = 2, …, k + 1.

    >>> sum_over_stages(Sizes(), lambda parent, child: parent / child)
    m[k] + Sum(m[j - 1]/m[j], (j, 2, k))
    """
    if isinstance(pools, Sizes):
        return Sum(term(pools.at(j - 1), pools.at(j)), (j, 2, pools.k)) + term(pools.at(pools.k), S.One)
    return Add(*(term(parent, child) for parent, child in pairwise(with_individuals(pools))))
