"""The generating function of the number of tests, read off the procedure itself."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from sympy import QQ, Dummy, Expr, S, ring

from symnest.model.assay import Rates
from symnest.model.errors import InputError
from symnest.model.limits import MAX_SYMBOLIC_POOL, whole_number
from symnest.model.reading import has_symbols
from symnest.model.strategy import read_pools
from symnest.symbolic.mean import symbolic_assay
from symnest.symbolic.sizes import exact, with_individuals


def tested_pool(z: Expr, mass: Expr, split: Expr, positive: Expr, negative: Expr) -> Expr:
    """E[z^tests; event], for an event of chance `mass` on which the pool reads positive with one chance.

    The pool is tested once. If it reads positive its sub-pools follow, with E[z^tests; event] = `split`.
    """
    return z * (negative * mass + positive * split)


def pool_generating_functions(z: Expr, split: Expr, clean_split: Expr, clean: Expr, rates: Rates) -> tuple[Expr, Expr]:
    """E[z^tests] and E[z^tests | clean] of a tested pool, from the same two of its sub-pools together."""
    if_clean = tested_pool(z, S.One, clean_split, rates.false_positive, rates.sp)
    infected_part = tested_pool(z, 1 - clean, split - clean * clean_split, rates.se, rates.false_negative)
    return infected_part + clean * if_clean, if_clean


def generating_function(pools: Sequence[Any], p: Expr, z: Expr, *, se: Any = 1, sp: Any = 1) -> Expr:
    r""":math:`E[z^{T_k}]`, for the tests per first pool.

    >>> from sympy.abc import p, z
    >>> generating_function([2], p, z).expand().collect(z)
    z**3*(-p**2 + 2*p) + z*(p**2 - 2*p + 1)
    """
    sizes = with_individuals(pools)
    assay = symbolic_assay(se, sp, len(sizes))
    overall = if_clean = z
    for index, (parent, child) in reversed(list(enumerate(pairwise(sizes)))):
        ratio, clean = parent / child, (1 - exact(p)) ** parent
        overall, if_clean = pool_generating_functions(z, overall**ratio, if_clean**ratio, clean, assay.rates(index))
    return overall


def pmf(pools: Sequence[int], p: Expr, *, se: Any = 1, sp: Any = 1) -> dict[int, Expr]:
    """The probability of each number of tests per first pool, for a small strategy.

    >>> from sympy.abc import p
    >>> pmf([2], p)
    {1: (1 - p)**2, 3: 1 - (1 - p)**2}
    """
    sizes = read_pools(pools)
    most = MAX_SYMBOLIC_POOL // 2 if has_symbols([se, sp]) else MAX_SYMBOLIC_POOL
    whole_number(max(sizes, default=1), "The first pool of a symbolic distribution", most=most)
    z, q = Dummy("z"), Dummy("q")
    nested = generating_function(sizes, 1 - q, z, se=se, sp=sp)
    rates = sorted(nested.free_symbols - {z, q}, key=str)
    whole_number(len(rates), "The number of symbols in the assay", least=0, most=2)
    try:
        # Sparse polynomial arithmetic is many times quicker than `expand`.
        polynomial = ring([z, q, *rates], QQ)[0].from_expr(nested)
    except ValueError as error:
        raise InputError("A symbolic distribution needs rates that are rational or polynomials in symbols.") from error
    chances = {n: polynomial.coeff_wrt(0, n).as_expr().subs(q, 1 - exact(p)) for n in range(polynomial.degree(0) + 1)}
    return {tests: chance for tests, chance in chances.items() if chance != 0}
