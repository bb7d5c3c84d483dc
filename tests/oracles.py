"""Slow, plain computations that share no code with symnest.

A tree here is 1 for a person, or a tuple of trees for a pool.
"""

from collections import defaultdict
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

import mpmath


def chain_tree(pools):
    tree = 1
    for parent, child in reversed(list(pairwise([*pools, 1]))):
        tree = (tree,) * (parent // child)
    return tree


def from_json(node):
    if node["children"]:
        return tuple(map(from_json, node["children"]))
    return (1,) * node["size"] if node["size"] > 1 else 1


@cache
def size(tree):
    return 1 if tree == 1 else sum(map(size, tree))


def rounds(tree):
    return 1 if tree == 1 else 1 + max(map(rounds, tree))


def in_round(values, depth):
    return Fraction(values[depth] if isinstance(values, list) else values)


def _runs(tree, people, se, sp, depth):
    """Every course of the procedure on these people: (chance, tests, who is declared positive)."""
    positive = in_round(se, depth) if any(people) else 1 - in_round(sp, depth)
    if positive < 1:
        yield 1 - positive, 1, (0,) * len(people)
    if positive and tree == 1:
        yield positive, 1, (1,)
    elif positive:
        courses, start = [(positive, 1, ())], 0
        for child in tree:
            below = list(_runs(child, people[start : start + size(child)], se, sp, depth + 1))
            courses = [(a * b, m + n, x + y) for a, m, x in courses for b, n, y in below]
            start += size(child)
        yield from courses


def enumerate_procedure(tree, p, se=1, sp=1):
    """Exact figures, from all infection patterns and all test outcomes."""
    n, p = size(tree), Fraction(p)
    pmf, table = defaultdict(Fraction), defaultdict(Fraction)
    for people in product((0, 1), repeat=n):
        weight = p ** sum(people) * (1 - p) ** (n - sum(people))
        for chance, tests, declared in _runs(tree, people, se, sp, 0):
            pmf[tests] += weight * chance
            for pair in zip(people, declared, strict=True):
                table[pair] += weight * chance
    mean = sum(tests * chance for tests, chance in pmf.items())
    return {
        "pmf": {tests: chance for tests, chance in sorted(pmf.items()) if chance},
        "cost": mean / n,
        "variance": sum((tests - mean) ** 2 * chance for tests, chance in pmf.items()),
        "sensitivity": table[1, 1] / (table[1, 1] + table[1, 0]),
        "specificity": table[0, 0] / (table[0, 0] + table[0, 1]),
        "ppv": table[1, 1] / (table[1, 1] + table[0, 1]),
        "npv": table[0, 0] / (table[0, 0] + table[1, 0]),
    }


def tree_figures(tree, p, se=1, sp=1):
    """Exact cost and sensitivity, by conditioning on the last infected pool on the way down."""
    q = 1 - Fraction(p)

    def walk(node, above):
        line = [*above, size(node)]
        reads_positive = 0
        for infected in range(len(line) + 1):
            chance = (q ** line[infected] if infected < len(line) else 1) - (q ** line[infected - 1] if infected else 0)
            for depth in range(len(line)):
                chance *= in_round(se, depth) if depth < infected else 1 - in_round(sp, depth)
            reads_positive += chance
        if node == 1:
            found = 1
            for depth in range(len(line)):
                found *= in_round(se, depth)
            return 0, found
        below = [(walk(child, line), node.count(child)) for child in set(node)]
        return len(node) * reads_positive + sum(x[0] * n for x, n in below), sum(x[1] * n for x, n in below)

    tests, found = walk(tree, [])
    return Fraction(1 + tests) / size(tree), found / size(tree)


def chains(max_pool, max_stages=99):
    def below(chain):
        yield chain
        if len(chain) + 1 < max_stages:
            for divisor in range(2, chain[-1] // 2 + 1):
                if chain[-1] % divisor == 0:
                    yield from below((*chain, divisor))

    yield ()
    for first in range(2, max_pool + 1 if max_stages > 1 else 0):
        yield from below((first,))


def partitions(n, largest):
    if n == 0:
        yield ()
    for first in range(min(n, largest), 0, -1):
        for rest in partitions(n - first, first):
            yield first, *rest


@cache
def trees(n, max_stages):
    if n == 1 or max_stages == 1:
        return [1] * (n == 1)
    found = (product(*(trees(part, max_stages - 1) for part in parts)) for parts in partitions(n, n - 1))
    return list({tuple(sorted(tree, key=str)) for group in found for tree in group})


def paper_cost(pools, p):
    """Equation (19), in the arithmetic of p."""
    sizes = [*pools, 1]
    return (p * 0 + 1) / sizes[0] + sum((1 - (1 - p) ** a) / b for a, b in pairwise(sizes))


def covariance_variance(pools, p):
    """Var(T_k) from the covariances of nested pools, in the arithmetic of p."""
    steps, q = list(pairwise([*pools, 1])), 1 - p
    return sum(
        (1 if i == j else 2) * (a // b) * (pools[0] // d) * q**a * (1 - q**c)
        for j, (c, d) in enumerate(steps)
        for i, (a, b) in enumerate(steps[: j + 1])
    )


def best_chain(p, max_pool, max_stages=99):
    return min(chains(max_pool, max_stages), key=lambda pools: (paper_cost(pools, p), len(pools), pools))


def threes(k):
    return tuple(3**j for j in range(k, 0, -1))


def fours(k):
    return (4 * 3 ** (k - 1), *threes(k - 1))


def transition(name, k):
    """λ_k or ρ_k at mpmath's precision, from where the two costs of k = 1 cross."""
    if (name, k) == ("rho", 1):
        return mpmath.findroot(lambda p: paper_cost((3,), p) - 1, 0.3)
    other, start, level = ((3,), 0.124, k - 1) if name == "lambda" else ((9, 3), 0.11, k - 2)
    first = mpmath.findroot(lambda p: paper_cost(other, p) - paper_cost((4,), p), (start, start + 0.001), maxsteps=99)
    return -mpmath.expm1(mpmath.log1p(-first) / 3**level)


def rounded(value, digits):
    """A Fraction or an mpf, correctly rounded."""
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN, Emin=-(10**9))
    if isinstance(value, Fraction | int):
        return context.divide(Decimal(value.numerator), Decimal(value.denominator))
    return context.create_decimal(mpmath.nstr(value, digits + 25))
