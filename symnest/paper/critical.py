"""§3.1: the critical points of D_k, and Lambert's W."""

from sympy import Expr, LambertW, Sum, exp, log, oo, sqrt, symbols

from symnest.paper.mean import eq_19
from symnest.paper.notation import ANY_SIZES, follows, m1, m2, m3, q, s, t, x
from symnest.proof import Steps, claim, holds, identity, in_words, nonnegative, stated, uses
from symnest.symbolic import calculus, mean
from symnest.symbolic.sizes import j, k, m

x1, x2, x3 = calculus.log_sizes(3)


@claim("eq-26", "With x_j = m_j·log q, x_0 = −∞ and m_(k+1) = 1, D_k = log q·Σ_(j=1..k+1) (1 − e^(x_(j−1)))/x_j.")
def eq_26() -> Steps:
    yield uses(eq_19)

    def term(before: Expr, size: Expr) -> Expr:
        return (1 - exp(before * log(q))) / (size * log(q))

    printed = log(q) * (1 / (m[1] * log(q)) + Sum(term(m[j - 1], m[j]), (j, 2, k)) + term(m[k], 1))
    yield stated(identity(mean.cost(ANY_SIZES, 1 - q), printed, why="The first and last terms are written apart."))


@claim(
    "eq-27", "The critical points of D_k are the solutions of x_j²·e^(x_j) = −x_(j+1)(1 − e^(x_(j−1))), j = 1, …, k."
)
def eq_27() -> Steps:
    yield uses(eq_19, "m_j occurs only with its two neighbours, so three sizes show every case.")
    cases = {
        "An inner size": ([m1, m2, m3], -m1 * t, m3),
        "The first size": ([m2, m3], -oo, m3),
        "The last size": ([m1, m2], -m1 * t, 1),
        "The only size": ([m2], -oo, 1),
    }
    for name, (pools, before, after) in cases.items():
        printed = (m2 * t) ** 2 * exp(-m2 * t) - after * t * (1 - exp(before))
        slope = mean.cost(pools, 1 - exp(-t)).diff(m2)
        yield stated(
            identity(
                m2**2 * after * t * slope,
                printed,
                why=f"{name}: a positive multiple of the derivative, with t = −log q.",
            )
        )
    derived = calculus.critical_relation(x1, x2, x3)
    yield identity(
        derived.lhs - derived.rhs, x2**2 * exp(x2) + x3 * (1 - exp(x1)), why="symnest derives the same equation."
    )


eq_28 = follows("eq-28", "The two equations (27) for k = 2.", eq_27)


@claim("eq-29", "For k = 2: x_1²·e^(x_1) = −x_2 and x_2²·e^(x_2) = −(1 − e^(x_1))·log q.")
def eq_29() -> Steps:
    yield uses(eq_27)
    for derived, printed in zip(calculus.critical_equations(2, 1 - q), (-x2, -(1 - exp(x1)) * log(q)), strict=True):
        yield stated(identity(derived.rhs, printed, why="The right side, with x_0 = −∞ and x_3 = log q."))


@claim("principal-branch", "For −2 ≤ x ≤ 0, the equation x²·eˣ = v has the one solution x = 2·W_0(−√v/2).")
def principal_branch() -> Steps:
    yield identity(
        calculus.lambert_root(s**2 * exp(-s)),
        2 * LambertW(-s / 2 * exp(-s / 2)),
        why="For x = −s, the formula applies W_0 to (x/2)·e^(x/2).",
    )
    yield nonnegative((x * exp(x)).diff(x), {x: (-1, 0)}, why="w·e^w rises on [−1, 0].")
    yield in_words("W_0 is by definition the inverse of that rising part, so it gives back x/2.")


@claim("eq-30", "Every solution of (29) has x_2 = 2·W_0(−√((1 − e^(x_1))·log(1/q))/2).")
def eq_30() -> Steps:
    yield uses(eq_29)
    yield holds(x**2 * exp(x) < 2, {x: (-oo, 0)}, why="By the first equation, x_2 > −2.")
    yield uses(principal_branch)
    printed = 2 * LambertW(-sqrt((1 - exp(x1)) * log(1 / q)) / 2)
    yield stated(identity(calculus.lambert_form(2, 1 - q)[1].rhs, printed, why="The second equation solved."))


eq_31 = follows("eq-31", "x_1²·e^(x_1) is minus the right side of (30).", eq_29, eq_30)


@claim(
    "eq-32",
    "At a local minimum of D_3, x_1 = V{V[(1 − e^(x_1))·V((1 − e^(g(x_1)))·log q)]}, where V(x) = 2·W_0(−√(−x)/2) "
    "and g(z) = −z²·e^z.",
)
def eq_32() -> Steps:
    yield uses(eq_27)
    cost, above = mean.cost([m1, m2, m3], 1 - exp(-t)), symbols("a", positive=True)
    for name, function, rate in (("later", cost, 1 - exp(-m1 * t)), ("first", mean.cost([m2, m3], 1 - exp(-t)), 1)):
        curvature = function.diff(m2, 2) + t * function.diff(m2)
        yield identity(
            curvature,
            (above * (2 - m2 * t) / m2**3).subs(above, rate),
            why=f"Where the slope in a {name} size is 0, this is the curvature.",
        )
    yield in_words("At a minimum no curvature is negative, so every x_j is at least −2.")
    yield uses(principal_branch, "so each equation is solved by V.")

    def solved(value: Expr) -> Expr:
        return 2 * LambertW(-sqrt(-value) / 2)

    printed = solved(solved((1 - exp(x1)) * solved((1 - exp(-(x1**2) * exp(x1))) * log(q))))
    yield stated(
        identity(calculus.lambert_equation(3, 1 - q).rhs, printed, why="The three solutions, one inside the other.")
    )
