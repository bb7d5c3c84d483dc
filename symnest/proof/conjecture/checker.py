"""Checks a certificate for Conjecture 1. This file stands alone:  python checker.py certificate.json

It uses the standard library and exact rationals only. It does not trust the certificate: the statement,
the cases and their ranges are fixed here, and every bound is computed again. The note conjecture.md in
derivations/ argues, in words, that the facts checked below give the theorem.

Notation: t = -log(1 - p), u(x) = 1 - exp(-x). Pools m_1, ..., m_k cost 1/m_1 + sum u(m_j t)/m_(j+1) per
person, with m_(k+1) = 1; no pooling costs 1. The family consists of no pooling, (3^k, ..., 3) and
(4*3^(k-1), 3^(k-1), ..., 3), and c(t) is its least cost.
"""

import json
import re
import sys
from fractions import Fraction
from math import floor
from typing import Any

FORMAT, VERSION = "symnest-conjecture-certificate", 1
STATEMENT = (
    "For every 0 < p < 1, each optimal nested strategy is no pooling, (3^k, ..., 3) or "
    "(4*3^(k-1), 3^(k-1), ..., 3), and it is unique except at the transition points."
)
MAX_BYTES, MAX_CELLS = 200_000, 500

RATIO, TOP = 3, 4  # The family: no pooling and (TOP), under any number of further splits by RATIO.
NO_POOLING = Fraction(2, 5)  # From this t on, c(t) = 1.
INSERTION_END = Fraction(6, 5)  # For b >= 6, the note treats b*t beyond this by hand.
SMALL_RATIOS = [b for b in (2, 3, 4, 5) if b != RATIO]
UNIT = 10**12  # Slacks and roots are written as whole multiples of 1/UNIT.
GRID = 2**160  # Bounds on exp are rounded outward to multiples of 1/GRID.

Bounds = tuple[Fraction, Fraction]
Curve = tuple[Fraction, list[tuple[Fraction, Fraction]]]  # constant + sum of weight*u(rate*t); weights > 0
ZERO, ONE = Fraction(0), Fraction(1)


class Malformed(Exception):
    """The file is not a certificate that this checker can read."""


class Rejected(Exception):
    """The certificate does not prove the statement."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def exp_minus(x: Fraction) -> Bounds:
    """Bounds on exp(-x), x >= 0. Up to x = 1 the series alternates with falling terms."""
    if x > 1:
        low, high = exp_minus(x / 2)
        low, high = low * low, high * high
    else:
        term = low = high = ONE
        for n in range(1, 40):
            term *= -x / n
            low, high = low + term, low  # The last term is of odd order, so it ends below.
    return Fraction(floor(low * GRID), GRID), Fraction(-floor(-high * GRID), GRID)


def u(x: Fraction) -> Bounds:
    low, high = exp_minus(x)
    return 1 - high, 1 - low


def chain(pools: list[int]) -> Curve:
    sizes = [*pools, 1]
    return Fraction(1, sizes[0]), [(Fraction(1, sizes[j + 1]), Fraction(m)) for j, m in enumerate(pools)]


def least_cost_below(t: Fraction) -> Fraction:
    """A lower bound on c(t), by c(t) = min(1, cost of (TOP), u(RATIO*t) + c(RATIO*t)/RATIO)."""
    if t >= NO_POOLING:
        return ONE
    split = u(RATIO * t)[0] + least_cost_below(RATIO * t) / RATIO
    return min(ONE, Fraction(1, TOP) + u(TOP * t)[0], split)


def tangent_above(curve: Curve, touch: Fraction, t: Fraction) -> Fraction:
    """An upper bound at t on the curve's tangent at `touch`. The curve is concave, so it lies below that."""
    total, terms = curve
    for weight, rate in terms:
        # The tangent of u(rate*t) is 1 - exp(-rate*touch)*factor.
        factor = 1 - rate * (t - touch)
        total += weight * (1 - min(bound * factor for bound in exp_minus(rate * touch)))
    return total


def field(record: Any, name: str, kind: type) -> Any:
    require(isinstance(record, dict) and name in record, f"a piece is missing: {name!r}")
    if type(record[name]) is not kind:
        raise Malformed(f"{name!r} must be of type {kind.__name__}")
    return record[name]


def only(record: Any, *names: str) -> None:
    """So that an accepted file holds nothing that was not checked."""
    if isinstance(record, dict) and not set(record) <= set(names):
        raise Malformed(f"it has a field other than {', '.join(names)} where those belong")


def rational(record: Any, name: str) -> Fraction:
    text = field(record, name, str)
    if not re.fullmatch(r"-?[0-9]{1,15}(/[1-9][0-9]{0,14})?", text):
        raise Malformed(f"{name!r} must be a fraction of at most 15 digits over 15, like 3/40")
    return Fraction(text)


def member(cell: Any) -> Curve:
    pools = field(cell, "pools", list)
    require(len(pools) <= 20, "a cell names a strategy of more than 20 pools")
    tail = [RATIO**j for j in range(len(pools) - 1, 0, -1)]
    family = [[], *([top * RATIO ** len(tail), *tail] for top in (RATIO, TOP))]
    require(pools in family, "a cell names a strategy outside the family")
    return chain(family[family.index(pools)])


def slack(name: str, cell: Any, start: Fraction, end: Fraction) -> Fraction:
    """A lower bound on (right side - left side) at the ends of a cell; by concavity, on all of it.

    At t = 0 both sides of an insertion case are 0. There the bound is for the other end, and the
    difference is positive in between.
    """
    if name == "6":  # u(x/2) + u(x)/3 < u(x)
        left: Curve = ZERO, [(ONE, Fraction(1, 2)), (Fraction(1, 3), ONE)]
    elif name == "7+":  # u(3x/7) + u(9x/7)/3 < u(x)
        left = ZERO, [(ONE, Fraction(3, 7)), (Fraction(1, 3), Fraction(9, 7))]
    else:  # a member's cost < u(bt) + c(bt)/b
        left = member(cell)

    def right(t: Fraction) -> Fraction:
        return u(t)[0] if name in ("6", "7+") else u(int(name) * t)[0] + least_cost_below(int(name) * t) / int(name)

    touch, ends = ((start + end) / 2, [start, end]) if start else (ZERO, [end])
    return min(right(t) - tangent_above(left, touch, t) for t in ends)


def check_case(name: str, cells: list[Any], start: Fraction, end: Fraction, margin_until: Fraction) -> None:
    for cell in cells:
        only(cell, "from", "to", "slack", *(["pools"] if name not in ("6", "7+") else []))
        low, high = rational(cell, "from"), rational(cell, "to")
        where = f"b = {name}, cell from {low} to {high}"
        require(low == start and low < high <= end, f"{where}: the cells must go on from {start} up to {end}")
        found, claimed = floor(slack(name, cell, low, high) * UNIT), field(cell, "slack", int)
        require(found == claimed, f"{where}: the slack is {found}, not {claimed} as written")
        margin = high**2 / 2 if low < margin_until else ZERO
        require(Fraction(found, UNIT) > margin, f"{where}: the slack is too small")
        start = high
    require(start == end, f"b = {name}: nothing covers the range from {start} to {end}")


def check_tail(tail: Any) -> Fraction:
    """For t below the start, S_b(t) >= S_b(3t) - t. Returns the start."""
    only(tail, "start", "drift")
    only(field(tail, "drift", dict), *map(str, SMALL_RATIOS))
    start = rational(tail, "start")
    require(Fraction(1, 10**6) <= start <= Fraction(1, 30), "the tail must start between 1/1000000 and 1/30")
    # At s = b*t the pools (9, 3), of cost below 1/9 + 6s, beat both no pooling and (4).
    require(Fraction(1, 9) + 6 * max(SMALL_RATIOS) * start < Fraction(1, TOP), "the tail starts too late")
    for b in SMALL_RATIOS:
        drift = b * b - Fraction(9 * b, 2) + Fraction(9, 2) - Fraction(9 * b**3 + 27, 6) * start
        require(rational(field(tail, "drift", dict), str(b)) == drift, f"tail, b = {b}: the drift is {drift}")
        require(drift >= -1, f"tail, b = {b}: the drift is below -1")
    return start


def check_transitions(roots: Any) -> None:
    """Brackets for x* and y*, the values of 1 - p at which (4) ties with (3) and with (9, 3)."""

    def cost(pools: list[int], q: Fraction) -> Fraction:
        constant, terms = chain(pools)
        return constant + sum(weight * (1 - q ** int(rate)) for weight, rate in terms)

    def gap(pools: list[int], q: Fraction) -> Fraction:
        return cost(pools, q) - cost([TOP], q)

    only(roots, "x", "y")
    x, y = (Fraction(field(roots, name, int), UNIT) for name in ("x", "y"))
    step = Fraction(1, UNIT)
    require(Fraction(3, 4) < x < y < 1, "the roots must lie in order between 3/4 and 1")
    require(gap([3], x) < 0 < gap([3], x + step), "x does not bracket the first transition")
    require(gap([9, 3], y) > 0 > gap([9, 3], y + step), "y does not bracket the second transition")
    require(3 * (x + step) ** 9 < 1 < 3 * y**9, "(3) and (9, 3) do not tie between the two roots")
    require((y + step) ** 3 < x, "the phases are out of order")
    require(gap([3], Fraction(7, 10)) < 0, "(3) does not beat (4) at 1 - p = 7/10")


def check(certificate: Any) -> int:
    """Raises Malformed or Rejected, or returns the number of cells checked."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed(f'its "format" is not {FORMAT!r}')
    if type(certificate.get("version")) is not int or certificate["version"] != VERSION:
        raise Malformed(f"its version is unknown; this checker reads version {VERSION}")
    only(certificate, "format", "version", "statement", "transitions", "tail", "cases")
    require(field(certificate, "statement", str) == STATEMENT, "it is for another statement")
    check_transitions(field(certificate, "transitions", dict))
    start = check_tail(field(certificate, "tail", dict))
    # For b = TOP and b*t >= NO_POOLING the right side is a member's own cost.
    ranges = {str(b): (start, NO_POOLING / (b if b == TOP else 1), 3 * start) for b in SMALL_RATIOS}
    ranges |= dict.fromkeys(("6", "7+"), (ZERO, INSERTION_END, ZERO))
    cases = field(certificate, "cases", list)
    for case in cases:
        only(case, "b", "cells")
    cells = {field(case, "b", str): field(case, "cells", list) for case in cases}
    missing = ", ".join(name for name in ranges if name not in cells)
    require(not missing, f"no case covers b = {missing}")
    require(len(cases) == len(ranges), "there are cases that the proof does not call for")
    count = sum(map(len, cells.values()))
    if count > MAX_CELLS:
        raise Malformed(f"it has over {MAX_CELLS} cells")
    for name, limits in ranges.items():
        check_case(name, cells[name], *limits)
    return count


def load(path: str) -> Any:
    def refuse(text: str) -> None:
        raise Malformed(f"it holds the number {text[:20]}; only integers and fractions are allowed")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise Malformed("it repeats a name within one object")
        return dict(pairs)

    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise Malformed(f"it is larger than {MAX_BYTES} bytes")
        return json.loads(content, parse_float=refuse, parse_constant=refuse, object_pairs_hook=unique)
    except OSError as error:
        raise Malformed(f"it cannot be read ({error.strerror})") from error
    except (ValueError, RecursionError) as error:
        raise Malformed(f"it is not valid JSON ({str(error)[:80]})") from error


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python checker.py certificate.json", file=sys.stderr)
        return 2
    try:
        print(f"proved, {check(load(arguments[0]))} cells checked: {STATEMENT}")
    except Rejected as error:
        print(f"rejected: {error}")
        return 1
    except Malformed as error:
        print(f"{arguments[0]} is not a certificate: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
