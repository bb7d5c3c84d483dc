"""The generating function of the number of tests, read off the procedure itself."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from sympy import Expr, S

from symnest.model.assay import Rates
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
