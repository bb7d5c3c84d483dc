"""Symbols, ranges and small tools that the claims share."""

from collections.abc import Mapping
from itertools import product
from math import prod

from sympy import Expr, Interval, Rational, Symbol, oo, symbols

from symnest.proof import Claim, Steps, claim, uses
from symnest.symbolic.sizes import Sizes, k, m

CITATION = (
    "Inés Armendáriz, Pablo A. Ferrari, Daniel Fraiman and Silvina Ponce Dawson, "
    "*Group testing with nested pools*, arXiv:2005.13650"
)

q, t, n, r, s, mu, ell = symbols("q t n r s mu ell", positive=True)
m1, m2, m3 = symbols("m1:4", positive=True)
x, y, z = symbols("x y z")

HALF = Rational(1, 2)
OPEN_UNIT, POSITIVE, UP_TO_HALF = Interval.open(0, 1), Interval.open(0, oo), Interval.Lopen(0, HALF)

#: m_1, …, m_k, and the same under a new first pool m_0.
ANY_SIZES, ONE_MORE = Sizes(), Sizes(k + 1, lambda j: m[j - 1])

SLIP, DIGITS, HYPOTHESIS = "slip of the pen", "wrong digits", "missing hypothesis"
WRONG_STEP, WRONG_RESULT = "wrong step", "wrong result"


def follows(id: str, statement: str, *sources: Claim) -> Claim:
    """A claim that restates others, or joins them."""

    def proof() -> Steps:
        yield from map(uses, sources)

    return claim(id, statement)(proof)


def expectation(variable: Expr, chances: Mapping[Symbol, Expr]) -> Expr:
    """Over independent indicators that are 1 with these chances, by summing over all their values."""
    total = 0
    for values in product((0, 1), repeat=len(chances)):
        case = dict(zip(chances, values, strict=True))
        total += variable.subs(case) * prod(chances[bit] if value else 1 - chances[bit] for bit, value in case.items())
    return total


def with_moments(mean: Expr, variance: Expr) -> Expr:
    """Stands for any generating function with this mean and variance: only two derivatives at 1 matter."""
    return 1 + mean * (z - 1) + (variance + mean**2 - mean) * (z - 1) ** 2 / 2


def moments(generating_function: Expr) -> tuple[Expr, Expr]:
    first, second = (generating_function.diff(z, order).subs(z, 1) for order in (1, 2))
    return first, second + first - first**2
