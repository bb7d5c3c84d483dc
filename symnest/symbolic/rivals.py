"""The costs of other group testing procedures, with a perfect assay."""

from sympy import Add, Expr, S, log

from symnest.model.limits import MAX_STERRETT_POOL, whole_number
from symnest.symbolic.mean import infected


def sterrett_generating_function(size: int, p: Expr, z: Expr) -> Expr:
    """E[z^tests] of Sterrett's procedure on one pool.

    The members of a positive pool are tested one by one up to the first infected; the rest form a new pool.

    >>> from sympy.abc import p, z
    >>> sterrett_generating_function(2, p, z).diff(z).subs(z, 1).expand()
    -2*p**2 + 4*p + 1
    """
    by_size = [S.One, z]
    for n in range(2, whole_number(size, "The pool size", most=MAX_STERRETT_POOL) + 1):
        found = Add(*((1 - p) ** (i - 1) * p * z**i * by_size[n - i] for i in range(1, n + 1)))
        by_size.append((z * ((1 - p) ** n + found)).expand())
    return by_size[size]


def sterrett_cost(size: Expr, p: Expr) -> Expr:
    """Tests per person of Sterrett's procedure, for pools of 2 or more; no result is inferred.

    There is a new pool after each infected person but the last member. Someone is tested alone when that
    person or a later one is infected. If the last two are infected, one test is counted both ways.
    """
    alone = size - (1 - p) * infected(size, p) / p
    return (1 + (size - 1) * p + alone - p**2) / size


def square_array_cost(side: Expr, p: Expr) -> Expr:
    """Tests per person when rows and columns are pooled, and then each crossing of two positives is tested."""
    return 2 / side + p + (1 - p) * infected(side - 1, p) ** 2


def one_at_a_time_cost(size: Expr, halvings: Expr, p: Expr) -> Expr:
    """Tests per person of Sobel and Groll's nested procedure in an unlimited population.

    Pools of `size` are tested until one is positive. Its first infected member is found in `halvings` =
    ⌊log₂ size⌋ tests or one more, and those behind that member return to the queue. The results spell a
    Golomb code of the gap to the next infected person.
    """
    return p * (1 + halvings + (1 - p) ** (2 ** (halvings + 1) - size) / infected(size, p))


def entropy(p: Expr) -> Expr:
    """Bits per person: no procedure needs fewer tests on average."""
    return -(p * log(p) + (1 - p) * log(1 - p)) / log(2)
