"""The steps that a claim is made of. Each runs its check and returns what came of it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import sympy
from flint import ctx
from sympy import Expr, Indexed, Rational, Symbol

from symnest.model.errors import InputError
from symnest.numeric.constants import enclose
from symnest.proof import algebra
from symnest.proof.boxes import Box, Point, assumed_range, landmarks, read_box
from symnest.proof.decision import Ranges, decide_step, gap_and_signs, interior_values, witness_at
from symnest.proof.signs import signs_at
from symnest.proof.sums import Unsupported, without_sums
from symnest.proof.verdict import IN_WORDS, Step
from symnest.symbolic.sizes import exact


def holds(relation: Any, given: Ranges = (), *, why: str) -> Step:
    """An inequality or identity on whole ranges, by `decide`.

    >>> from sympy.abc import x
    >>> holds(x**2 + 1 >= 2 * x, {x: (0, 3)}, why="a square").status
    'proved'
    """
    return decide_step(relation, given, why)


def nonnegative(expression: Expr, given: Ranges = (), *, why: str) -> Step:
    """The expression is at least 0 on whole ranges."""
    return holds(sympy.Ge(expression, 0, evaluate=False), given, why=why)


def positive(expression: Expr, given: Ranges = (), *, why: str) -> Step:
    """The expression is above 0 on whole ranges."""
    return holds(sympy.Gt(expression, 0, evaluate=False), given, why=why)


def identity(left: Any, right: Any, given: Ranges = (), *, why: str) -> Step:
    """Two expressions are equal wherever both are defined. They may hold sums up to a symbolic k.

    >>> from sympy import Sum, IndexedBase, symbols
    >>> a, (j, k) = IndexedBase("a"), symbols("j k", integer=True, positive=True)
    >>> identity(Sum(a[j + 1] - a[j], (j, 1, k)), a[k + 1] - a[1], why="it telescopes").status
    'proved'
    """
    relation, box = sympy.Eq(exact(left), exact(right), evaluate=False), read_box(given)
    gap = relation.lhs - relation.rhs
    method = "identity for every k" if gap.has(sympy.Sum) else "identity"
    # Numbers first: they find the witness, and they stand guard over SymPy's rewriting.
    with ctx.workprec(256):
        for instance, point in _instances(relation, box):
            if _fails(instance, point):
                return Step("refuted", "counterexample", why, relation, box, witness_at(instance, point))
    return Step("proved" if _rewrites_to_zero(gap, box) else "undecided", method, why, relation, box)


def _rewrites_to_zero(gap: Expr, box: Box) -> bool:
    try:
        flat = without_sums(gap)
    except Unsupported:
        return False
    if gap.has(sympy.nan, sympy.zoo):
        return False
    inside = interior_values(tuple(item for item in box if not item.symbol.is_integer))
    return algebra.vanishes(flat) or (bool(inside) and algebra.vanishes(flat.xreplace(inside)))


def _instances(relation: Any, box: Box) -> Iterator[tuple[Any, Point]]:
    """The relation at a few small k, and a point for what is left in it."""
    ranges = {item.symbol: item for item in box}
    symbols = sorted((x for x in relation.free_symbols if isinstance(x, Symbol) and x.is_integer), key=str)
    for size in (1, 2, 3):
        wholes = {x: sympy.Integer(size) for x in symbols}
        if not all(ranges.get(x, assumed_range(x)).holds(value) for x, value in wholes.items()):
            continue
        sides = [_written_out(side.xreplace(wholes)) for side in relation.args]
        entries = {node: Symbol(str(node), **node.assumptions0) for side in sides for node in side.atoms(Indexed)}
        instance = sympy.Eq(*(side.xreplace(entries) for side in sides), evaluate=False)
        point = dict(wholes)
        for n, x in enumerate(sorted(instance.free_symbols, key=str)):
            item = ranges.get(x, assumed_range(x))
            centre, low, _ = landmarks(item.opened(), 2)
            point[x] = centre + (low - centre) * Rational(size, n + 4)
        yield instance, point


def _written_out(expression: Expr) -> Expr:
    """Sums with whole limits, term by term. SymPy's `doit` would look for closed forms."""
    if not expression.has(sympy.Sum):
        return expression
    if not isinstance(expression, sympy.Sum):
        return expression.func(*map(_written_out, expression.args))
    *inner, (index, low, high) = expression.limits
    if not (low.is_Integer and high.is_Integer and abs(high - low) < 100):
        return expression
    summand = sympy.Sum(expression.function, *inner) if inner else expression.function
    # As in SymPy, a sum that runs backward counts negatively.
    side, indices = (1, range(low, high + 1)) if low <= high else (-1, range(high + 1, low))
    return side * sympy.Add(*(_written_out(summand.subs(index, n)) for n in indices))


def _fails(relation: Any, point: Point) -> bool:
    gap, allowed = gap_and_signs(relation)
    defined = all(algebra.is_supported(side) and enclose(side, point).is_finite() for side in relation.args)
    return defined and not allowed & signs_at(gap, point)


def counterexample(relation: Any, at: Mapping[Any, Any], *, why: str) -> Step:
    """The claim implies the relation at this point; if it fails there, the claim is refuted.

    Entries of `at` that the relation does not contain only label the witness.
    """
    point = {name: exact(value) for name, value in at.items() if isinstance(name, Symbol)}
    if not getattr(relation, "is_Relational", False) or not relation.free_symbols <= set(point):
        raise InputError("A counterexample needs an unevaluated relation and a value for each of its symbols.")
    with ctx.workprec(256):
        if not _fails(relation, point):
            return Step("undecided", "the counterexample does not work", why, relation)
    witness = {str(name): value for name, value in at.items()} | witness_at(relation, point)
    shown = relation if algebra.node_count(relation) < 200 else None
    return Step("refuted", "counterexample", why, shown, (), witness, is_stated=True)


def for_all_bits(left: Expr, right: Any, *, why: str) -> Step:
    """An identity in indicator variables, by trying every assignment of 0 and 1 to the integer symbols."""
    relation = sympy.Eq(left, right, evaluate=False)
    bits = sorted((x for x in relation.free_symbols if x.is_integer), key=str)
    if len(bits) > 12:
        raise InputError("Too many indicators to try every case. Use at most 12.")
    for values in product((sympy.S.Zero, sympy.S.One), repeat=len(bits)):
        case = dict(zip(bits, values, strict=True))
        step = identity(*(side.xreplace(case) for side in relation.args), why=why)
        if step.status != "proved":
            witness = {str(bit): value for bit, value in case.items()} | dict(step.witness or {})
            return replace(step, formula=relation, witness=witness if step.witness else None)
    return Step("proved", "all cases of the indicators", why, relation)


def each(cases: Iterable[tuple[str, bool, str]], *, why: str) -> Step:
    """Finitely many (name, whether it holds, what was found) cases. At best this is "checked"."""
    cases = list(cases)
    failures = {name: found for name, good, found in cases if not good}
    if failures:
        return Step("refuted", f"{len(failures)} of {len(cases)} cases fail", why, witness=failures)
    return Step("checked" if cases else "undecided", f"{len(cases)} cases", why)


def in_words(argument: str) -> Step:
    """A step that no machine checks. It is marked as such wherever the proof is shown."""
    return Step("argued", IN_WORDS, argument)


def stated(step: Step) -> Step:
    """Marks a step as part of the claim itself: if it fails the claim is refuted, not merely unproved."""
    return replace(step, is_stated=True)
