"""The expected number of tests, its linearization, and the accuracy of the whole procedure."""

from collections.abc import Callable, Sequence
from typing import Any

from sympy import Add, Dummy, Expr, S

from symnest.model.assay import Assay, Rates, per_round
from symnest.model.errors import InputError
from symnest.symbolic.sizes import AnySizes, Sizes, exact, first_size, sum_over_stages, with_individuals


def infected(size: Expr, p: Expr) -> Expr:
    """The chance that a pool holds an infected person."""
    return 1 - (1 - p) ** size


def positive_rate(before: Expr, carried: Expr, rates: Rates, infected: Expr) -> Expr:
    """The chance that a pool is tested and reads positive.

    `before` is that chance for its parent and `carried` the product of the earlier sensitivities. Any
    tested pool reads positive at the false-positive rate; an infected one, whose ancestors are all
    infected too, does so more often by Youden's index.
    """
    return rates.false_positive * before + carried * rates.youden * infected


def stage_cost(parent_rate: Expr, child: Expr) -> Expr:
    """Tests per person in one round: a pool is tested when its parent read positive."""
    return parent_rate / child


def symbolic_assay(se: Any, sp: Any, stages: int) -> Assay:
    assay = Assay(tuple(map(exact, per_round(se))), tuple(map(exact, per_round(sp))))
    assay.require_rounds(stages)
    return assay


def require_perfect(se: Any, sp: Any) -> None:
    if not symbolic_assay(se, sp, 1).is_perfect:
        raise InputError("Sums over a symbolic k need a perfect assay. Give a list of pool sizes instead.")


def _positive_rates(sizes: Sequence[Expr], se: Any, sp: Any, chance: Callable[[Expr], Expr]) -> list[Expr]:
    assay = symbolic_assay(se, sp, len(sizes))
    rates, carried = [S.One], S.One
    for index, size in enumerate(sizes):
        rates.append(positive_rate(rates[-1], carried, assay.rates(index), chance(size)))
        carried *= assay.rates(index).se
    return rates


def _stage_costs(pools: Sequence[Any], p: Expr, se: Any, sp: Any) -> list[Expr]:
    sizes = with_individuals(pools)
    rates = _positive_rates(sizes, se, sp, lambda size: infected(size, exact(p)))
    return [stage_cost(rate, size) for rate, size in zip(rates, sizes, strict=False)]


def cost(pools: AnySizes, p: Expr, *, se: Any = 1, sp: Any = 1) -> Expr:
    r"""Expected tests per person, :math:`D_k(m, p)`: equation (19) when the assay is perfect.

    >>> from sympy.abc import n, p
    >>> cost([n], p)
    -(1 - p)**n + 1 + 1/n
    >>> cost(Sizes(), p)
    -(1 - p)**m[k] + Sum((1 - (1 - p)**m[j - 1])/m[j], (j, 2, k)) + 1 + 1/m[1]
    """
    if isinstance(pools, Sizes):
        require_perfect(se, sp)
        retests = sum_over_stages(pools, lambda parent, child: stage_cost(infected(parent, exact(p)), child))
        return stage_cost(S.One, first_size(pools)) + retests
    return Add(*_stage_costs(pools, p, se, sp))


def stage_tests(pools: Sequence[Any], p: Expr, *, se: Any = 1, sp: Any = 1) -> list[Expr]:
    """Expected tests in each round, per first pool: equation (21).

    >>> from sympy.abc import p
    >>> stage_tests([9, 3], p)
    [1, 3 - 3*(1 - p)**9, 9 - 9*(1 - p)**3]
    """
    return [first_size(pools) * share for share in _stage_costs(pools, p, se, sp)]


def linearized_stage(parent: Expr, child: Expr, p: Expr) -> Expr:
    """One round's cost, expanded to first order in p."""
    small = Dummy("p")
    term = stage_cost(infected(parent, small), child)
    return term.subs(small, 0) + p * term.diff(small).subs(small, 0)


def linearized(pools: AnySizes, p: Expr) -> Expr:
    r""":math:`L_k(m, p)` of (41): the cost expanded to first order in p.

    >>> from sympy.abc import p
    >>> linearized([27, 9, 3], p)
    9*p + 1/27
    """
    retests = sum_over_stages(pools, lambda parent, child: linearized_stage(parent, child, exact(p)))
    return stage_cost(S.One, first_size(pools)) + retests


def predictive_values(sensitivity: Expr, specificity: Expr, p: Expr) -> tuple[Expr, Expr]:
    """PPV and NPV, by Bayes' rule."""
    true_positive, true_negative = p * sensitivity, (1 - p) * specificity
    return (
        true_positive / (true_positive + (1 - p) * (1 - specificity)),
        true_negative / (true_negative + p * (1 - sensitivity)),
    )


def accuracy(pools: Sequence[Any], p: Expr, *, se: Any = 1, sp: Any = 1) -> dict[str, Expr]:
    """The whole procedure's `sensitivity`, `specificity`, `ppv` and `npv`.

    >>> from sympy import symbols
    >>> p, se, sp = symbols("p Se Sp")
    >>> accuracy([9, 3], p, se=se, sp=sp)["sensitivity"]
    Se**3
    """
    sizes, p = with_individuals(pools), exact(p)
    sensitivity = _positive_rates(sizes, se, sp, lambda size: S.One)[-1].expand()
    # Given that one person is healthy, only the others can infect that person's pools.
    specificity = 1 - _positive_rates(sizes, se, sp, lambda size: infected(size - 1, p))[-1]
    ppv, npv = predictive_values(sensitivity, specificity, p)
    return {"sensitivity": sensitivity, "specificity": specificity, "ppv": ppv, "npv": npv}
