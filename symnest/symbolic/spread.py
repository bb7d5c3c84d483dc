"""The variance of the number of tests.

A perfect assay has a closed form. Any assay and any tree have a recursion whose terms are all
nonnegative, so floats lose nothing in it. The claims `variance` and `assay-variance` prove them from the procedure.
"""

from itertools import pairwise
from typing import Any, NamedTuple

from sympy import Add, Expr, S, Sum

from symnest.model.assay import Rates
from symnest.symbolic.mean import infected, require_perfect, symbolic_assay
from symnest.symbolic.sizes import AnySizes, Sizes, exact, i, j, with_individuals


class Moments(NamedTuple):
    """Of a number of tests W that depends on a pool, which is clean with chance Q."""

    clean_mean: Any  # E[W | clean]
    clean_variance: Any  # Var[W | clean]
    excess_mean: Any  # E[W] − E[W | clean]
    excess_variance: Any  # Var[W] − Q·Var[W | clean]


def branch_moments(below: Moments, count: Expr, only_others_infected: Expr) -> Moments:
    """Testing `count` alike sub-pools and all below them, with "clean" now said of their parent."""
    excess_variance = below.excess_variance + only_others_infected * below.clean_variance
    return Moments(
        count * (1 + below.clean_mean), count * below.clean_variance, count * below.excess_mean, count * excess_variance
    )


def pool_moments(split: Moments, rates: Rates, infected: Expr, clean: Expr) -> Moments:
    """The tests below a tested pool: those of its `split`, if it reads positive."""
    mean, excess, gain = split.clean_mean, split.excess_mean, rates.youden
    from_misses = rates.se * rates.false_negative * (excess * (2 * mean + excess) + infected * mean**2)
    from_infection = gain * clean * mean * (2 * rates.se * excess + gain * infected * mean)
    return Moments(
        rates.false_positive * mean,
        rates.false_positive * (split.clean_variance + rates.sp * mean**2),
        rates.se * excess + gain * infected * mean,
        rates.se * split.excess_variance + from_misses + from_infection,
    )


def total_variance(moments: Moments, clean: Expr) -> Expr:
    return moments.excess_variance + clean * moments.clean_variance


def clean_weight(parent: Expr, child: Expr, p: Expr) -> Expr:
    """The tests that one pool saves on average by being clean."""
    return parent / child * (1 - p) ** parent


def variance_term(first: Expr, parent: Expr, child: Expr, above: Expr, p: Expr) -> Expr:
    """One round's variance, and twice its covariance with the rounds whose clean weights sum to `above`."""
    return first / child * infected(parent, p) * (clean_weight(parent, child, p) + 2 * above)


def variance(pools: AnySizes, p: Expr, *, se: Any = 1, sp: Any = 1) -> Expr:
    r""":math:`\operatorname{Var}(T_k)` for any nested sizes; (22) and (23) are special cases.

    >>> from sympy.abc import n, p
    >>> variance([n], p)
    n**2*(1 - p)**n*(1 - (1 - p)**n)
    """
    p = exact(p)
    if isinstance(pools, Sizes):
        require_perfect(se, sp)
        return _variance_sum(pools, p)
    sizes = with_individuals(pools)
    assay = symbolic_assay(se, sp, len(sizes))
    steps = list(pairwise(sizes))
    if assay.is_perfect:
        weights = [clean_weight(parent, child, p) for parent, child in steps]
        return Add(*(variance_term(sizes[0], *step, Add(*weights[:n]), p) for n, step in enumerate(steps)))
    moments = Moments(*[S.Zero] * 4)
    for index, (parent, child) in reversed(list(enumerate(steps))):
        split = branch_moments(moments, parent / child, (1 - p) ** child * infected(parent - child, p))
        moments = pool_moments(split, assay.rates(index), infected(parent, p), (1 - p) ** parent)
    return total_variance(moments, (1 - p) ** sizes[0])


def _variance_sum(pools: Sizes, p: Expr) -> Expr:
    size = pools.at

    def term(stage: Expr, child: Expr) -> Expr:
        above = Sum(clean_weight(size(i), size(i + 1), p), (i, 1, stage - 1))
        return variance_term(size(S.One), size(stage), child, above, p)

    return Sum(term(j, size(j + 1)), (j, 1, pools.k - 1)) + term(pools.k, S.One)
