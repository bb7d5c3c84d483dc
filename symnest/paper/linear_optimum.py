"""§3.3 and Appendix C: the minimum of the linearized cost."""

from sympy import E, Eq, Expr, IndexedBase, Interval, Rational, Sum, exp, log, oo, symbols

from symnest.paper.linear_error import eq_41
from symnest.paper.notation import ANY_SIZES, HALF, HYPOTHESIS, OPEN_UNIT, SLIP, follows, m1, m2, m3, mu, s, x
from symnest.proof import Claim, Steps, claim, counterexample, holds, identity, in_words, positive, stated, uses
from symnest.symbolic import calculus, mean
from symnest.symbolic.sizes import Sizes, i, j, k, m, p, sum_over_stages

_LOCAL = "a size occurs only with its two neighbours, so three sizes show every case."
kappa, w = symbols("k w", positive=True)  # a real depth, and log(1/p)


def _slope(size: Expr) -> Expr:
    return mean.linearized([m1, m2, m3], p).diff(size)


def _derivative(id: str, statement: str, size: Expr, printed: Expr) -> Claim:
    @claim(id, statement)
    def proof() -> Steps:
        yield uses(eq_41, _LOCAL)
        yield stated(identity(_slope(size), printed, why="By differentiation."))

    return proof


def _root(id: str, statement: str, source: Claim, size: Expr, factor: Expr, equation: Expr) -> Claim:
    @claim(id, statement)
    def proof() -> Steps:
        yield uses(source)
        yield stated(identity(factor * _slope(size), equation, why="A positive multiple of the derivative."))

    return proof


eq_49 = _derivative("eq-49", "∂L_k/∂m_1 = −1/m_1² + p/m_2.", m1, -1 / m1**2 + p / m2)
eq_50 = _derivative("eq-50", "For 1 < i < k, ∂L_k/∂m_i = −p·m_(i−1)/m_i² + p/m_(i+1).", m2, -p * m1 / m2**2 + p / m3)
eq_51 = _derivative("eq-51", "∂L_k/∂m_k = −p·m_(k−1)/m_k² + p.", m3, -p * m2 / m3**2 + p)
eq_52 = _root("eq-52", "∂L_k/∂m_k = 0 exactly when m_(k−1) = m_k².", eq_51, m3, m3**2 / p, m3**2 - m2)
eq_53 = _root(
    "eq-53", "For 1 < i < k, ∂L_k/∂m_i = 0 exactly when m_(i−1) = m_i²/m_(i+1).", eq_50, m2, m2**2 / p, m2**2 / m3 - m1
)
eq_54 = _root("eq-54", "∂L_k/∂m_1 = 0 exactly when m_2 = p·m_1².", eq_49, m1, m1**2 * m2, p * m1**2 - m2)


@claim("eq-55", "At a critical point, m_(k−j) = m_k^(j+1) for 0 ≤ j ≤ k − 1.")
def eq_55() -> Steps:
    yield uses(eq_52, "the base, j = 1; j = 0 says nothing.")
    yield uses(eq_53, "each size follows from the two after it.")
    yield stated(
        identity((mu ** (j + 1)) ** 2 / mu**j, mu ** (j + 2), why="Step, with μ = m_k: from j − 1 and j to j + 1.")
    )


@claim("eq-56", "At a critical point m_k^(k−1) = p·m_k^(2k), that is, m_k = p^(−1/(k+1)).")
def eq_56() -> Steps:
    yield uses(eq_54)
    yield uses(eq_55, "m_1 = μ^k and m_2 = μ^(k−1), with μ = m_k.")
    yield stated(
        identity(
            log(p * mu ** (2 * k) / mu ** (k - 1)),
            (k + 1) * log(mu / p ** (-1 / (k + 1))),
            why="One side is 0 exactly when the other is.",
        )
    )


@claim(
    "lemma-6",
    "For 0 < p < 1, L_k has its least value over positive sizes, (k + 1)·p^(k/(k+1)), at m_j = p^(−(k−j+1)/(k+1)) "
    "and only there. (The text has m_i on the left of (47), which may come from its extraction.)",
)
def lemma_6() -> Steps:
    yield uses(eq_41, "L_k is a sum of k + 1 positive terms.")
    logs = log(1 / m[1]) + sum_over_stages(ANY_SIZES, lambda a, b: log(mean.linearized_stage(a, b, p)))
    yield identity(logs, k * log(p), why="Their product does not depend on the sizes.")
    for side in (OPEN_UNIT, Interval.open(1, oo)):
        yield holds(
            x > 1 + log(x), {x: side}, why="So a term a is at least g(1 + log(a/g)), with equality only at a = g."
        )
    share = p ** (k / (k + 1))
    least = (k + 1) * share
    yield identity(
        share * (k + 1 + k * log(p) - (k + 1) * log(share)),
        least,
        why="For g = p^(k/(k+1)) those bounds add up to this.",
    )
    printed = Sizes(k, lambda index: p ** (-(k - index + 1) / (k + 1)))
    yield stated(identity(1 / printed.at(1), share, why="At the printed sizes the first term equals g,"))
    yield stated(
        identity(
            mean.linearized_stage(printed.at(j - 1), printed.at(j), p),
            share,
            why="and so does term j, up to j = k + 1.",
        )
    )
    yield in_words(
        "All terms equal g only there, since the first fixes m_1 and each later one the next size. "
        "The minimum is global."
    )
    sizes, value = calculus.linearized_optimum(k, p)
    yield identity(sizes.at(j), printed.at(j), why="symnest derives the same sizes,")
    yield identity(value, least, why="and the same value.")


eq_47 = follows("eq-47", "The optimal sizes of Lemma 6.", lemma_6)
eq_48 = follows("eq-48", "The least value of Lemma 6, (k + 1)·p^(k/(k+1)).", lemma_6)


def _least(depth: Expr, rate: Expr) -> Expr:
    return calculus.linearized_optimum(depth, rate)[1]


@claim(
    "linear-floor",
    "For 0 < p < 1 and real k ≥ 0, (k + 1)·p^(k/(k+1)) ≥ e·p·log(1/p), with equality only at k = log(1/p) − 1.",
)
def linear_floor() -> Steps:
    yield uses(lemma_6)
    yield identity(
        _least(kappa, exp(-w)).subs(kappa, w / s - 1),
        exp(-w) * w * exp(s) / s,
        why="Put w = log(1/p) and s = w/(k + 1).",
    )
    for side in (OPEN_UNIT, Interval.open(1, oo)):
        yield holds(exp(s) > E * s, {s: side}, why="eˢ/s is e at s = 1 and larger elsewhere.")


def _best_depth(id: str) -> Claim:
    @claim(id, "For every p in (0, 1), the least of L_k♯ over k ≥ 0 is e·p·log(1/p), at k♯ = log(1/p) − 1.")
    def printed() -> Steps:
        yield counterexample(calculus.linearized_best_depth(p)[0] >= 0, {p: HALF}, why="k♯ is negative for p > 1/e.")

    @printed.corrected("This holds for 0 < p ≤ 1/e. For larger p the least value is 1, at k = 0.", kind=HYPOTHESIS)
    def corrected() -> Steps:
        yield uses(linear_floor)
        yield holds(log(1 / p) - 1 >= 0, {p: Interval.Lopen(0, 1 / E)}, why="Here k♯ is allowed.")
        for derived, value in zip(calculus.linearized_best_depth(p), (log(1 / p) - 1, E * p * log(1 / p)), strict=True):
            yield identity(derived, value, why="symnest derives the same.")
        yield uses(derivative_corrected)
        yield positive(
            1 + log(p) / (1 + kappa),
            {p: Interval.open(1 / E, 1), kappa: (0, oo)},
            why="For larger p, L_k♯ rises with k from L_0♯ = 1.",
        )

    return printed


lemma_7, eq_58 = _best_depth("lemma-7"), _best_depth("eq-58")


@claim("eq-59", "If p = e^(−u) for a whole u ≥ 2, then k♯ = u − 1 and the sizes (e^(u−1), …, e) attain L♯.")
def eq_59() -> Steps:
    yield uses(linear_floor)
    sizes, value = calculus.linearized_optimum(k, exp(-k - 1))
    yield stated(identity(sizes.at(j), exp(k - j + 1), why="Lemma 6's sizes at k = u − 1."))
    yield stated(identity(value, E * exp(-k - 1) * (k + 1), why="Their value is e·p·log(1/p)."))


@claim("lemma-7-derivative", "In the proof of Lemma 7: ∂L_k♯/∂k = p^(1/(k+1))·(1 + log p/(1 + k)).")
def derivative() -> Steps:
    printed = p ** (1 / (kappa + 1)) * (1 + log(p) / (1 + kappa))
    yield counterexample(
        Eq(_least(kappa, p).diff(kappa), printed), {p: Rational(1, 100), kappa: 2}, why="The exponent is wrong."
    )


@derivative.corrected("∂L_k♯/∂k = p^(k/(k+1))·(1 + log p/(1 + k)). Its root is the same.", kind=SLIP)
def derivative_corrected() -> Steps:
    yield identity(
        _least(kappa, p).diff(kappa), p ** (kappa / (kappa + 1)) * (1 + log(p) / (1 + kappa)), why="By differentiation."
    )


@claim(
    "appendix-c",
    "At the critical point of Lemma 6 the Hessian of L_k is tridiagonal and positive definite, for every k.",
)
def appendix_c() -> Steps:
    yield uses(eq_41, _LOCAL)
    entries = calculus.hessian(mean.linearized([m1, m2, m3], p), [m1, m2, m3])
    printed = {(0, 0): 2 / m1**3, (1, 1): 2 * p * m1 / m2**3, (2, 2): 2 * p * m2 / m3**3, (0, 1): -p / m2**2, (0, 2): 0}
    for place, value in printed.items():
        yield stated(identity(entries[place], value, why=f"Entry ({place[0] + 1}, {place[1] + 1})."))
    rate = mu ** (-k - 1)

    def at_optimum(entry: Expr, first: Expr) -> Expr:
        return entry.subs({p: rate, m1: mu ** (k - first + 1), m2: mu ** (k - first)})

    diagonal, beside = 2 * mu * rate**3 * mu ** (2 * i), -(rate**3) * mu ** (2 * i + 2)
    yield stated(
        identity(at_optimum(entries[0, 0], 1), diagonal.subs(i, 1), why="With p = μ^(−k−1) and m_j = μ^(k−j+1): H_11,")
    )
    yield stated(identity(at_optimum(entries[1, 1], i - 1), diagonal, why="H_(ii),"))
    yield stated(identity(at_optimum(entries[0, 1], i), beside, why="and H_(i,i+1)."))
    y = IndexedBase("y")
    form = Sum(diagonal * (y[i] / mu**i) ** 2, (i, 1, k)) + 2 * Sum(
        beside * y[i] * y[i + 1] / mu ** (2 * i + 1), (i, 1, k - 1)
    )
    squares = y[1] ** 2 + Sum((y[i] - y[i + 1]) ** 2, (i, 1, k - 1)) + y[k] ** 2
    yield stated(
        identity(form, mu * rate**3 * squares, why="With y_i = μ^i·x_i, the quadratic form is a sum of squares.")
    )
    yield in_words("All the squares vanish only if y_1 = 0 and each y_i equals the one before, that is, if x = 0.")


@claim(
    "section-3.3-poisson",
    "At the linearized optimum m_1 ≈ 1/p, so a first pool holds about one infected person on average.",
)
def infected_per_pool() -> Steps:
    first = calculus.linearized_optimum(kappa, p)[0].at(1)
    yield counterexample(first * p >= HALF, {kappa: 9, p: exp(-10)}, why="It holds less than half of one.")


@infected_per_pool.corrected("The mean is m_1·p = 1/e.", kind=SLIP)
def _infected_per_pool_corrected() -> Steps:
    first = calculus.linearized_optimum(k, exp(-k - 1))[0].at(1)
    yield identity(first * exp(-k - 1), 1 / E, why="At the best k, where p = e^(−k−1).")
