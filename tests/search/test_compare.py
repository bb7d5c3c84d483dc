import math
from fractions import Fraction
from functools import cache
from itertools import product

import bingroup2
import oracles
import pytest
from sympy import Rational, Symbol, sqrt

import symnest
from symnest import symbolic

z = Symbol("z")


@pytest.mark.parametrize("row", bingroup2.STERRETT)
def test_bingroup2_sterrett(row):
    p = Rational(str(row["p"]))
    generating = symbolic.sterrett_generating_function(row["n"], p, z)
    mean, second = (generating.diff(z, order).subs(z, 1) for order in (1, 2))
    assert mean == row["n"] * symbolic.sterrett_cost(row["n"], p)
    assert [float(mean), float(sqrt(second + mean - mean**2))] == pytest.approx([row["mean"], row["sd"]], abs=1e-9)


@pytest.mark.parametrize("row", bingroup2.SQUARE_ARRAY)
def test_bingroup2_square_array(row):
    assert float(symbolic.square_array_cost(row["side"], row["p"])) == pytest.approx(row["cost"], abs=1e-9)


def test_the_square_array_against_enumeration():
    p, mean = Fraction(1, 5), 0
    for people in product((0, 1), repeat=9):
        rows, columns = (
            sum(any(people[i * a + j * b] for j in range(3)) for i in range(3)) for a, b in ((3, 1), (1, 3))
        )
        mean += (6 + rows * columns) * p ** sum(people) * (1 - p) ** (9 - sum(people))
    assert symbolic.square_array_cost(Rational(3), Rational(1, 5)) == mean / 9


def sterrett(p):
    tests = [0, 1]
    for n in range(2, 150):
        tests.append(1 + sum((1 - p) ** (i - 1) * p * (i + tests[n - i]) for i in range(1, n + 1)))
    return min(total / n for n, total in enumerate(tests) if n)


def sobel_groll(p):
    """Their recursion for a finite population; the cost per person is its slope."""
    q = 1 - p

    @cache
    def unknown(n):
        return n and 1 + min(q**x * unknown(n - x) + (1 - q**x) * holding(x, n) for x in range(1, min(n, 25) + 1))

    @cache
    def holding(m, n):
        if m == 1:
            return unknown(n - 1)
        splits = ((q**x - q**m) * holding(m - x, n - x) + (1 - q**x) * holding(x, n) for x in range(1, m))
        return 1 + min(splits) / (1 - q**m)

    totals = [unknown(n) for n in range(401)]
    return (totals[400] - totals[200]) / 200


@pytest.mark.parametrize("p", [0.002, 0.04, 0.1, 0.26, 0.35, 0.6])
def test_each_procedure_is_at_its_best_size(p):
    costs = {row.name: row.cost for row in symnest.compare(p)}
    k = min(range(1, 20), key=lambda k: (k + 1) * p ** (k / (k + 1)))
    expected = {
        "individual": 1,
        "Dorfman": oracles.paper_cost(oracles.best_chain(p, 500, 2), p),
        "Sterrett": sterrett(p),
        "square array": min(1, *(2 / n + p + (1 - p) * (1 - (1 - p) ** (n - 1)) ** 2 for n in range(2, 999))),
        "halving": min(oracles.paper_cost([2**j for j in range(k, 0, -1)], p) for k in range(15)),
        "Finucan": oracles.paper_cost([p ** (-j / (k + 1)) for j in range(k, 0, -1)], p),
        "optimal nested": oracles.paper_cost(oracles.best_chain(p, 400), p),
        "entropy bound": -p * math.log2(p) - (1 - p) * math.log2(1 - p),
    }
    one_at_a_time = costs.pop("Sobel-Groll")
    assert costs == pytest.approx(expected, rel=1e-11)
    assert expected["entropy bound"] < one_at_a_time <= expected["optimal nested"]
    assert p < 0.04 or one_at_a_time == pytest.approx(sobel_groll(p), rel=1e-6)
