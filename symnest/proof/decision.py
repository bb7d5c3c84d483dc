"""`decide`: is this identity or inequality true on these ranges?"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import sympy
from flint import ctx
from sympy import Dummy, Expr, Symbol

from symnest.model.errors import InputError, quoted
from symnest.model.limits import whole_number
from symnest.numeric.constants import enclose
from symnest.numeric.real import Real
from symnest.proof import algebra
from symnest.proof.boxes import Box, Point, Range, assumed_range, middle, read_box, without_floats
from symnest.proof.printing import text_of
from symnest.proof.signs import NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, OutOfWork, SignFinder, Signs, exact_signs_at
from symnest.proof.subdivision import find_exception, sample_points
from symnest.proof.verdict import Step, Verdict

DEFAULT_WORK = 20_000
MAX_WORK = 10_000_000
MAX_VARIABLES = 6
_MOST_WHOLE_CASES = 500
_PRECISION = 256

Ranges = Mapping[Symbol, Any] | Sequence[Any]


class _Failure(Exception):
    def __init__(self, point: Point, **notes: Any) -> None:
        self.point, self.notes = point, notes


def gap_and_signs(relation: Any) -> tuple[Expr, Signs]:
    """An expression, and the signs that it may have if the relation holds."""
    if relation.rel_op == "==":
        return relation.lhs - relation.rhs, ZERO
    return relation.gts - relation.lts, NONNEGATIVE if "=" in relation.rel_op else POSITIVE


def _require_defined(side: Expr, box: Box, finder: SignFinder) -> None:
    for base, exponent in algebra.singular_parts(side):
        if exponent is not None and exponent.is_Integer:
            _require_nonzero(base, box, finder)
            continue
        may_vanish = exponent is not None and finder.signs(exponent, box, 3, strict=True) == POSITIVE
        point = find_exception(base, box, NONNEGATIVE if may_vanish else POSITIVE, finder)
        if point is None:
            continue
        if exponent is None:
            raise _Failure(point, undefined=sympy.log(base, evaluate=False))
        # 0 to a positive power is defined, and so is a negative number to a whole one.
        for suspect in (point, *sample_points(box)):
            signs, power = exact_signs_at(base, suspect), algebra.substituted(exponent, suspect)
            if power is not None and (
                (signs == ZERO and power.is_negative) or (signs == NEGATIVE and power.is_integer is False)
            ):
                raise _Failure(suspect, undefined=base**exponent)
        raise OutOfWork


def _require_nonzero(base: Expr, box: Box, finder: SignFinder) -> None:
    centre = {item.symbol: middle(item) for item in box}
    allowed = NEGATIVE if exact_signs_at(base, centre) == NEGATIVE else POSITIVE
    point = find_exception(base, box, allowed, finder)
    if point is None:
        return
    if exact_signs_at(base, point) == ZERO:
        raise _Failure(point, undefined=1 / base)
    if exact_signs_at(base, centre) != allowed or len(exact_signs_at(base, point)) > 1:
        raise OutOfWork
    raise _Failure(point, undefined=1 / base, changes_sign_from=tuple(centre.values()))


def interior_values(box: Box) -> Point:
    """The inside of each range as a function of a positive symbol, so that SymPy can use the signs."""
    values = {}
    for symbol, low, high, _, _ in box:
        s = Dummy(positive=True)
        if low.is_infinite and high.is_infinite:
            values[symbol] = Dummy(real=True)
        elif low.is_infinite or high.is_infinite:
            values[symbol] = high - s if low.is_infinite else low + s
        else:
            values[symbol] = (low + high * s) / (1 + s)
    return values


def _require_zero(gap: Expr, box: Box, finder: SignFinder) -> None:
    for point in sample_points(box, reach=7):
        if not ZERO & exact_signs_at(gap, point):
            raise _Failure(point)
    # Both sides are continuous, so the inside of the box is enough.
    if algebra.vanishes(gap) or algebra.vanishes(gap.xreplace(interior_values(box))):
        finder.methods["identity"] = None
        return
    for side in (gap, -gap):
        _require(side, box, NONNEGATIVE, finder)


def _require(gap: Expr, box: Box, allowed: Signs, finder: SignFinder) -> None:
    if allowed == ZERO:
        _require_zero(gap, box, finder)
    elif (point := find_exception(gap, box, allowed, finder)) is not None:
        raise _Failure(point)


def _cases(box: Box) -> Iterator[tuple[Point, Box]]:
    """Variables with one value, and whole ones with few, are fixed. Other whole ones are treated as real."""
    choices, count = {}, 1
    for item in box:
        if item.low == item.high:
            choices[item.symbol] = [item.low]
        elif item.symbol.is_integer and count * (item.high - item.low) < _MOST_WHOLE_CASES:
            wholes = map(sympy.Integer, range(sympy.ceiling(item.low), sympy.floor(item.high) + 1))
            choices[item.symbol] = list(filter(item.holds, wholes))
            count *= len(choices[item.symbol])
    for values in product(*choices.values()):
        yield (dict(zip(choices, values, strict=True)), tuple(item for item in box if item.symbol not in choices))


def _at(expression: Expr, point: Point) -> Expr:
    value = algebra.substituted(expression, point)
    if value is None:
        raise OutOfWork
    return value


def _check(relation: Any, box: Box, finder: SignFinder) -> None:
    for fixed, free in _cases(box):
        # Symbols without assumptions: the ranges alone say what is known.
        plain = {item.symbol: Dummy(item.symbol.name) for item in free}
        ranges = tuple(item._replace(symbol=plain[item.symbol]) for item in free)
        back = {dummy: symbol for symbol, dummy in plain.items()}
        try:
            for side in relation.args:
                for base, exponent in algebra.singular_parts(side):
                    # Part by part, since substituting into the whole could cancel an undefined part away.
                    kind, arguments = (sympy.log, [base]) if exponent is None else (sympy.Pow, [base, exponent])
                    part = kind(*arguments, evaluate=False)
                    if not algebra.is_supported(value := _at(part, fixed | plain)):
                        raise _Failure({}, undefined=part)
                    _require_defined(value, ranges, finder)
            gap, allowed = gap_and_signs(relation)
            _require(_at(gap, fixed | plain), ranges, allowed, finder)
        except _Failure as failure:
            point = {item.symbol: middle(item) for item in free} | {back[x]: v for x, v in failure.point.items()}
            notes = {name: x.xreplace(back) if isinstance(x, Expr) else x for name, x in failure.notes.items()}
            raise _Failure(fixed | point, **notes) from None


def _whole_witness(relation: Any, box: Box, failure: _Failure) -> _Failure | None:
    """A failure between the integers says nothing about a whole variable. Try its neighbours."""
    options = [
        filter(item.holds, dict.fromkeys(rounded(value) for rounded in (sympy.floor, sympy.ceiling)))
        if item.symbol.is_integer
        else [value]
        for item, value in ((item, failure.point[item.symbol]) for item in box)
    ]
    for values in product(*options):
        exactly = tuple(Range(item.symbol, x, x, False, False) for item, x in zip(box, values, strict=True))
        try:
            _check(relation, exactly, SignFinder(DEFAULT_WORK))
        except _Failure as found:
            return found
        except OutOfWork:
            continue
    return None


def decimal_of(number: Expr, point: Point | None = None, digits: int = 12) -> str:
    """Correctly rounded, without trailing zeros."""
    try:
        return Real(lambda: enclose(number, point)).short(digits)
    except ArithmeticError:
        return "0" if exact_signs_at(number, point or {}) == ZERO else "too small or large to show"


def witness_at(relation: Any, point: Point) -> dict[str, Any]:
    """The point, both sides there, and their difference, which may be too small to show in the sides."""
    left, right = relation.args
    sides = {"left": left, "right": right, "left - right": left - right}
    return {str(x): value for x, value in point.items()} | {name: decimal_of(x, point) for name, x in sides.items()}


def _read(relation: Any, ranges: Ranges) -> tuple[Any, Box]:
    box = read_box(ranges)
    if isinstance(relation, sympy.logic.boolalg.BooleanAtom):
        return relation, box
    if getattr(relation, "rel_op", "!=") == "!=":
        raise InputError(
            f"Cannot decide {quoted(relation)}. Give a SymPy inequality, or Eq(a, b): Python's == gives a bool."
        )
    relation = relation.func(*map(without_floats, relation.args), evaluate=False)
    for side in relation.args:
        if not algebra.is_supported(side):
            raise InputError(f"Cannot decide about {quoted(side)}. Use real numbers, powers, exp, log and Abs.")
        if algebra.node_count(side) > algebra.MOST_NODES:
            raise InputError(f"A side has over {algebra.MOST_NODES} parts, the limit. Split the claim into steps.")
    missing = sorted(relation.free_symbols - {item.symbol for item in box}, key=str)
    if missing and isinstance(ranges, Mapping):
        raise InputError(f"{missing[0]} has no range. Add one, like {{{missing[0]}: (0, 1)}}.")
    box += tuple(map(assumed_range, missing))
    whole_number(len(box), "The number of variables", least=0, most=MAX_VARIABLES)
    return relation, box


def _require_within_assumptions(box: Box) -> None:
    for item in box:
        assumed = assumed_range(item.symbol)
        if item.low < assumed.low or item.high > assumed.high:
            raise InputError(
                f"The range of {item.symbol} goes beyond the sign that the symbol was declared with, which SymPy "
                "may already have used. Declare the symbol without it."
            )


def decide_step(relation: Any, ranges: Ranges, why: str, work: int = DEFAULT_WORK) -> Step:
    with ctx.workprec(_PRECISION):
        relation, box = _read(relation, ranges)
        _require_within_assumptions(box)
        if relation in (sympy.true, sympy.false):
            return _already_evaluated(bool(relation), box, why)
        finder = SignFinder(whole_number(work, "The work limit", most=MAX_WORK))
        try:
            _check(relation, box, finder)
        except OutOfWork:
            return Step("undecided", "work limit reached", why, relation, box)
        except _Failure as first:
            failure = _whole_witness(relation, box, first) if any(x.symbol.is_integer for x in box) else first
            if failure is None:
                return Step("undecided", "fails between the integers", why, relation, box)
            point = {item.symbol: failure.point[item.symbol] for item in box}
            named = {str(symbol): value for symbol, value in point.items()}
            witness = named | failure.notes if failure.notes else witness_at(relation, point)
            return Step("refuted", "counterexample", why, relation, box, witness)
        return Step("proved", ", ".join(sorted(finder.methods, key=str.lower)) or "no cases", why, relation, box)


def _already_evaluated(holds: bool, box: Box, why: str) -> Step:
    why += " SymPy had already evaluated the relation; build it with evaluate=False to have its sides examined."
    if not all(assumed_range(x.symbol).holds(end) for x in box for end in _closed_ends(x)):
        return Step("undecided", "evaluated by SymPy for a smaller range", why, None, box)
    if holds:
        return Step("proved", "evaluated by SymPy", why, None, box)
    return Step("refuted", "evaluated by SymPy", why, None, box, {str(x.symbol): middle(x) for x in box})


def _closed_ends(item: Range) -> list[Expr]:
    return [end for end, is_open in ((item.low, item.low_open), (item.high, item.high_open)) if not is_open]


def decide(relation: Any, ranges: Ranges = (), *, work: int = DEFAULT_WORK) -> Verdict:
    """Prove or refute a SymPy identity or inequality, or say that `work` steps did not settle it.

    `ranges` maps each variable to a closed range (low, high), whose ends may be ±oo, or to a SymPy Interval.
    A relation that is undefined anywhere in the ranges is refuted.

    >>> from sympy import exp, log, oo
    >>> from sympy.abc import x
    >>> decide(1 - exp(-x) <= x, {x: (0, oo)}).status
    'proved'
    >>> decide(log(x) <= x / 3, {x: (1, 10)})
    <Verdict decide: refuted, x = 3; left = 1.09861228867; right = 1; left - right = 0.0986122886681>
    """
    step = decide_step(relation, ranges, "Both sides are defined, and the relation holds, on the whole range.", work)
    statement = text_of(relation if step.formula is None else step.formula, step.ranges)
    return Verdict("decide", statement, (replace(step, is_stated=True),))
