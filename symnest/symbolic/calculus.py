"""Derivatives of the cost and of its linearization in the pool sizes, and where they vanish."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import mpmath
import sympy
from sympy import Dummy, Eq, Expr, LambertW, Matrix, Symbol, exp, floor, log, oo, solve, sqrt

from symnest.model.errors import InputError
from symnest.model.limits import MAX_SYMBOLIC_STAGES, whole_number
from symnest.symbolic import mean
from symnest.symbolic.sizes import Sizes, exact, pool_symbols

_FLOOR_DIGITS = 1000


def gradient(function: Expr, pools: Sequence[Symbol]) -> Matrix:
    """The partial derivatives of `function` in the pool sizes, as a column.

    >>> from sympy.abc import p
    >>> pools = pool_symbols(2)
    >>> gradient(mean.linearized(pools, p), pools).T
    Matrix([[p/m2 - 1/m1**2, -m1*p/m2**2 + p]])
    """
    return Matrix([function.diff(size) for size in pools])


def hessian(function: Expr, pools: Sequence[Symbol]) -> Matrix:
    """The second derivatives of `function` in the pool sizes.

    >>> from sympy.abc import p
    >>> pools = pool_symbols(2)
    >>> hessian(mean.linearized(pools, p), pools)
    Matrix([
    [ 2/m1**3,     -p/m2**2],
    [-p/m2**2, 2*m1*p/m2**3]])
    """
    return gradient(function, pools).jacobian(list(pools))


def critical_relation(before: Expr, here: Expr, after: Expr) -> Eq:
    r"""Equation (27): ∂D/∂m_j = 0 in the variables x_j = m_j·log q. `before` is −∞ for j = 1.

    >>> from sympy.abc import a, b, c
    >>> critical_relation(a, b, c)
    Eq(b**2*exp(b), c*(exp(a) - 1))
    """
    log_q = Dummy(real=True)
    sizes, x = sympy.symbols("m:3", cls=Dummy, positive=True), sympy.symbols("x:3", cls=Dummy)
    slope = mean.cost(sizes, 1 - exp(log_q)).diff(sizes[1])
    slope = slope.subs({size: variable / log_q for size, variable in zip(sizes, x, strict=True)})
    free, own = sympy.expand(-slope * x[1] ** 2 * x[2] / log_q**2).as_independent(exp(x[1]), as_Add=True)
    values = dict(zip(x, (before, here, after), strict=True))
    return Eq(own.subs(values), sympy.factor(-free).subs(values), evaluate=False)


def log_sizes(k: int) -> tuple[Symbol, ...]:
    """The symbols x_1, …, x_k of (25)."""
    return tuple(sympy.symbols(f"x1:{whole_number(k, 'k', most=MAX_SYMBOLIC_STAGES) + 1}", negative=True))


def critical_equations(k: int, p: Expr) -> list[Eq]:
    """The k equations (27), with x_0 = −∞ and x_(k+1) = log q.

    >>> from sympy.abc import p
    >>> critical_equations(2, p)
    [Eq(x1**2*exp(x1), -x2), Eq(x2**2*exp(x2), (exp(x1) - 1)*log(1 - p))]
    """
    x = [-oo, *log_sizes(k), log(1 - exact(p))]
    return [critical_relation(*x[index : index + 3]) for index in range(k)]


def lambert_root(value: Expr) -> Expr:
    """The x in [−2, 0] with x²·eˣ = `value`: there (x/2)·e^(x/2) = −√value/2."""
    return 2 * LambertW(-sqrt(value) / 2)


def lambert_form(k: int, p: Expr) -> list[Eq]:
    """Each equation of (27) solved for x_j on the principal branch, as in (30) to (32).

    >>> from sympy.abc import p
    >>> lambert_form(1, p)
    [Eq(x1, 2*LambertW(-sqrt(-log(1 - p))/2))]
    """
    equations = zip(log_sizes(k), critical_equations(k, p), strict=True)
    return [Eq(x, lambert_root(equation.rhs), evaluate=False) for x, equation in equations]


def lambert_equation(k: int, p: Expr) -> Eq:
    """One equation for x_1 alone: (31) rearranged for k = 2, and (32) for k = 3.

    The first k − 2 equations give x_2, …, x_(k−1) from x_1; the Lambert forms lead from there back to x_1.
    """
    x, forms = log_sizes(k), lambert_form(k, p)
    value = forms[-1].rhs
    for index in reversed(range(k - 1)):
        value = forms[index].rhs.subs(x[index + 1], value)
    equations = critical_equations(k, p)
    for index in reversed(range(k - 2)):
        following = equations[index].lhs / equations[index].rhs.diff(x[index + 1])
        value = value.subs(x[index + 1], following)
    return Eq(x[0], value, evaluate=False)


_RATIO, _RATE, _DEPTH, _T = sympy.symbols("mu p k t", cls=Dummy, positive=True)


@cache
def _best_ratio_and_value() -> tuple[Expr, Expr]:
    """The inner critical-point equations make all ratios equal, and the first one fixes that ratio."""
    first, second = pool_symbols(2)
    slope = mean.linearized([first, second], _RATE).diff(first)
    (rate,) = solve(slope.subs({first: _RATIO**_DEPTH, second: _RATIO ** (_DEPTH - 1)}), _RATE)
    ratio = _RATE ** (-1 / sympy.expand(-sympy.expand_log(log(rate)) / log(_RATIO)))
    least = _RATIO**-_DEPTH + _DEPTH * mean.linearized_stage(_RATIO, sympy.S.One, rate)
    return ratio, sympy.powsimp(sympy.factor(sympy.powsimp(least))).subs(_RATIO, ratio)


def linearized_optimum(k: Any, p: Expr) -> tuple[Sizes, Expr]:
    """Lemma 6: the sizes that minimize L_k, and its least value. k may be a symbol.

    >>> from sympy.abc import p
    >>> sizes, least = linearized_optimum(2, p)
    >>> sizes.at(1), least
    (p**(-2/3), 3*p**(2/3))
    """
    k = k if isinstance(k, Expr) and k.free_symbols else sympy.Integer(whole_number(k, "k"))
    (ratio, least), values = _best_ratio_and_value(), {_DEPTH: k, _RATE: exact(p)}
    return Sizes(k, lambda j: (ratio ** (k - j + 1)).subs(values)), least.subs(values)


@cache
def _best_depth_and_value() -> tuple[Expr, Expr]:
    """In _T = log(1/p)."""
    least = linearized_optimum(_DEPTH, exp(-_T))[1]
    (best,) = solve(least.diff(_DEPTH), _DEPTH)
    return best, sympy.expand(least.subs(_DEPTH, best))


def linearized_best_depth(p: Expr) -> tuple[Expr, Expr]:
    """Lemma 7: the real k at which the least L_k is least, and that value.

    >>> from sympy.abc import p
    >>> linearized_best_depth(p)
    (-log(p) - 1, -E*p*log(p))
    """
    depth, least = (value.subs(_T, -log(exact(p))) for value in _best_depth_and_value())
    return depth, least


@cache
def _break_even_depth() -> Expr:
    """In _T = log(1/q): one more round pays while the new first pool is below the size at which the costs tie."""
    top = Dummy(positive=True)
    gain = mean.cost([top, top / _RATIO], 1 - exp(-_T)) - mean.cost([top / _RATIO], 1 - exp(-_T))
    (size,) = solve(gain, top)
    return (log(size * _T) - log(_T)) / log(_RATIO)


def best_depth(ratio: Expr, p: Expr) -> Expr:
    """k_μ(p) of (62): the best k among (μ^k, …, μ). A value below 1 means that no pooling is best.

    >>> best_depth(3, 0.02)
    3
    """
    ratio, p = exact(ratio), exact(p)
    if ratio.free_symbols or p.free_symbols:
        return floor(_break_even_depth().xreplace({_RATIO: ratio, _T: -log(1 - p)}))
    # SymPy's own evalf takes log(1 − tiny) for 0, so numbers go through mpmath.
    with mpmath.workdps(_FLOOR_DIGITS):
        base, rate = (mpmath.mpf(x.evalf(_FLOOR_DIGITS)) if x.is_real else mpmath.nan for x in (ratio, p))
        if not (base > 1 and 0 < rate < 1):
            raise InputError("k_μ(p) needs a ratio above 1 and 0 < p < 1.")
        value = sympy.lambdify([_RATIO, _T], _break_even_depth(), "mpmath")(base, -mpmath.log1p(-rate))
        # A value this close to a whole number is one: there two depths tie.
        return sympy.Integer(mpmath.floor(value + mpmath.mpf(10) ** (100 - _FLOOR_DIGITS)))
