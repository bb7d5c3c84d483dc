import math
import tracemalloc
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

import bingroup2
import mpmath
import numpy as np
import oracles
import pytest

import symnest
from symnest import InputError

IMPERFECT = {"se": [Fraction(9, 10), Fraction(4, 5), Fraction(19, 20)], "sp": Fraction(9, 10)}


@pytest.mark.parametrize(
    ("pools", "assay"), [((), {}), ((5,), {}), ((8, 4, 2), {}), ((6, 2), IMPERFECT), ((6, 3), IMPERFECT)]
)
def test_the_distribution_equals_enumeration_in_every_digit(pools, assay):
    truth = oracles.enumerate_procedure(oracles.chain_tree(pools), Fraction(3, 20), **assay)["pmf"]
    result = symnest.distribution(pools, "15%", **assay)
    for digits in (3, 8, 15):
        found = {row["tests"]: Decimal(row["probability"]) for row in result.as_json(digits)["pmf"]}
        assert found == {tests: oracles.rounded(chance, digits) for tests, chance in truth.items()}
    # A level that the distribution function takes exactly is reached there, and not a hair before.
    for tests, level in zip(truth, accumulate(truth.values()), strict=True):
        assert result.quantile(level) == tests
        assert level == 1 or result.quantile(level + Fraction(1, 10**40)) > tests


@pytest.mark.parametrize("row", bingroup2.HALVING)
def test_bingroup2_halving(row):
    result = symnest.distribution(row["pools"], row["p"], se=row["se"], sp=row["sp"])
    mean = sum(tests * chance for tests, chance in result.pmf.items())
    spread = sum((tests - mean) ** 2 * chance for tests, chance in result.pmf.items())
    assert [result.mean, result.variance, mean, spread] == pytest.approx([row["mean"], row["variance"]] * 2, abs=1e-9)


def test_the_far_tail_of_a_large_pool_is_exact():
    pmf = symnest.distribution(oracles.threes(8), "1e-4").pmf
    assert min(pmf.values()) > 0
    assert math.fsum(map(float, pmf.values())) == pytest.approx(1, abs=1e-14)
    with mpmath.workdps(40):
        every_triple_is_infected = (1 - (1 - mpmath.mpf("1e-4")) ** 3) ** 3**7
        assert abs(pmf[max(pmf)] / every_triple_is_infected - 1) < 1e-15


@pytest.mark.parametrize("people", [1, 5, 6, 65, 2003, 12_005])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.99])
def test_stock_against_repeated_convolution(people, level):
    def dense(tree):
        pmf = oracles.enumerate_procedure(tree, Fraction(1, 10))["pmf"]
        return [float(pmf.get(n, 0)) for n in range(max(pmf) + 1)]

    total = np.array(dense({1: 1, 5: ((1, 1), (1, 1), 1)}[people % 6]) if people % 6 else [1.0])
    full = dense(oracles.chain_tree((6, 2)))
    for _ in range(people // 6):
        total = np.convolve(total, full)
    assert symnest.distribution((6, 2), 0.1).stock(people, level) == np.argmax(np.cumsum(total) >= level)


def test_stock_for_many_people_is_near_the_normal_quantile():
    result, pools = symnest.distribution((27, 9, 3), 0.02), 3_000_000
    normal = pools * result.mean + 1.6448536269514722 * math.sqrt(pools * result.variance)
    assert result.stock(27 * pools) == pytest.approx(normal, abs=5)


@pytest.mark.parametrize(
    ("pools", "p", "assay"),
    [((27, 9, 3), 0.02, {}), ((12, 4), 0.04, IMPERFECT), ((), 0.7, {"se": 0.9, "sp": 0.8}), ((4,), 0.9, {"se": 0.7})],
)
def test_simulation_agrees_with_the_formulas(pools, p, assay):
    first, count = (*pools, 1)[0], 200_000
    run, exact = symnest.simulate(pools, p, first * count, seed=7, **assay), symnest.evaluate(pools, p, **assay)
    assert abs(run.cost - exact.cost) <= 4 * exact.sd / math.sqrt(count)
    assert run.infected == pytest.approx(p * run.people, rel=0.01)
    assert run.missed / run.infected == pytest.approx(1 - exact.sensitivity, rel=0.03)
    assert run.false_positives / (run.people - run.infected) == pytest.approx(1 - exact.specificity, rel=0.05)


def test_simulated_runs_with_a_remainder_have_the_enumerated_distribution():
    truth = oracles.enumerate_procedure(((1, 1), (1, 1), 1), Fraction(1, 4), **IMPERFECT)["pmf"]
    runs = [symnest.simulate((6, 2), 0.25, 5, seed=seed, **IMPERFECT).tests for seed in range(2000)]
    assert set(runs) == set(truth)
    for tests, chance in truth.items():
        assert runs.count(tests) / 2000 == pytest.approx(float(chance), abs=0.04)


def test_a_seed_repeats_a_run_and_progress_counts_everyone():
    seen = []
    first = symnest.simulate((9, 3), 0.1, 2_000_003, progress=seen.append)
    assert sum(seen) == 2_000_003
    assert symnest.simulate((9, 3), 0.1, 2_000_003, seed=first.seed).as_json() == first.as_json()


def test_simulation_at_the_ends_of_the_range():
    assert symnest.simulate((9, 3), 0, 20).tests == 3
    assert symnest.simulate((9, 3), 1, 20).tests == 2 * 13 + 3
    assert symnest.simulate(oracles.threes(100), "1e-1000", 10**11).tests == 1


def test_simulation_memory_does_not_grow_with_the_people():
    peaks = []
    for people in (10**7, 10**8):
        tracemalloc.start()
        symnest.simulate((27, 9, 3), 0.02, people, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_a_trace_lists_the_tests_by_round():
    tests = symnest.trace((27, 9, 3), [4, 20])
    assert [sum(test.round == n for test in tests) for n in (1, 2, 3, 4)] == [1, 3, 6, 6]
    assert [test.people[0] for test in tests if test.round == 4 and test.positive] == [4, 20]
    with pytest.raises(InputError):
        symnest.trace((9, 3), [9])
