from fractions import Fraction

import mpmath
import oracles
import pytest
import sympy
from sympy import Rational, exp, symbols

import symnest
from symnest import InputError, symbolic
from symnest.symbolic import Sizes

p, z = symbols("p z")
P = Rational(1, 7)
ASSAYS = [(1, 1), (Fraction(9, 10), Fraction(4, 5)), ([Fraction(n, 10) for n in (7, 8, 9, 10)], Fraction(19, 20))]


@pytest.mark.parametrize("pools", [(), (3,), (6, 2), (6, 3)])
@pytest.mark.parametrize(("se", "sp"), ASSAYS)
def test_formulas_equal_enumeration_exactly(pools, se, sp):
    truth = oracles.enumerate_procedure(oracles.chain_tree(pools), Fraction(1, 7), se, sp)
    assert symnest.cost(pools, p, se=se, sp=sp).subs(p, P) == truth["cost"]
    assert symnest.variance(pools, p, se=se, sp=sp).subs(p, P) == truth["variance"]
    assert symbolic.accuracy(pools, P, se=se, sp=sp) == {
        name: truth[name] for name in ("sensitivity", "specificity", "ppv", "npv")
    }
    polynomial = sympy.Poly(symbolic.generating_function(pools, P, z, se=se, sp=sp), z)
    assert {n: chance for (n,), chance in polynomial.terms()} == truth["pmf"]
    in_symbols = symnest.distribution(pools, p, se=se, sp=sp)
    assert {n: chance.subs(p, P) for n, chance in in_symbols.pmf.items()} == truth["pmf"]
    assert sympy.expand(in_symbols.mean - sum(n * chance for n, chance in in_symbols.pmf.items())) == 0


@pytest.mark.parametrize("pools", [(5,), (6, 2), (12, 4, 2)])
def test_sums_over_a_symbolic_k_equal_enumeration(pools):
    truth = oracles.enumerate_procedure(oracles.chain_tree(pools), Fraction(1, 7))
    sizes = Sizes()
    for formula, name in ((symbolic.cost, "cost"), (symbolic.variance, "variance")):
        value = formula(sizes, P).subs(sizes.k, len(pools)).doit()
        assert value.subs({sizes.at(j): size for j, size in enumerate(pools, 1)}) == truth[name]


def test_the_hessian_matches_numerical_differentiation():
    pools = symbolic.pool_symbols(3)
    matrix = symbolic.hessian(symbolic.cost(pools, P), pools).subs(dict(zip(pools, (9, 4, 2), strict=True)))
    with mpmath.workdps(30):
        for i in range(3):
            for j in range(3):
                orders = [(i == n) + (j == n) for n in range(3)]
                expected = mpmath.diff(lambda *m: oracles.paper_cost(m, mpmath.mpf(1) / 7), (9, 4, 2), orders)
                assert float(matrix[i, j]) == pytest.approx(float(expected), abs=1e-14)


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_the_continuous_optimum_solves_the_lambert_equation(k):
    equation = symbolic.lambert_equation(k, Rational(1, 100))
    x1 = symnest.continuous("1%", k).pools[0] * float(sympy.log(0.99))
    assert float(equation.rhs.subs(equation.lhs, x1)) == pytest.approx(x1, rel=1e-10)


@pytest.mark.parametrize("ratio", [2, 3, 5])
@pytest.mark.parametrize("rate", [Rational(1, 10), Rational(1, 300), exp(-20), Rational(1, 10**30)], ids=str)
def test_best_depth_against_trying_each_depth(ratio, rate):
    with mpmath.workdps(120):
        value = mpmath.mpf(rate.evalf(120))
        best = min(range(110), key=lambda k: oracles.paper_cost([ratio**j for j in range(k, 0, -1)], value))
    assert symbolic.best_depth(ratio, rate) == best


def test_the_derived_polynomials():
    first, second = symnest.transition_polynomials()
    assert first.all_coeffs() == [12, -12, 0, 0, 1]
    assert second.all_coeffs() == [12, 0, 0, 0, 0, -36, 36, 0, 0, -7]


@pytest.mark.parametrize("k", [1, 2, 5])
def test_exact_transition_points(k):
    with mpmath.workdps(50):
        for name, exact in (("lambda", symnest.lambda_exact), ("rho", symnest.rho_exact)):
            assert abs(mpmath.mpf(exact(k).evalf(50)) - oracles.transition(name, k)) < 1e-45


def test_text_is_never_turned_into_an_expression():
    with pytest.raises(InputError):
        symbolic.cost(["n"], p)
    with pytest.raises(InputError):
        symbolic.cost(Sizes(), p, se=0.9)
