"""Real numbers known through enclosures, so that every digit shown is right."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from symnest.model.display import trimmed

DEFAULT_DIGITS = 15
_GUARD_BITS = 40
_TIE_BITS = 1024


def ball(value: int | Fraction) -> arb:
    """An exact number as a ball at the current precision."""
    return arb(value) if isinstance(value, int) else arb(fmpq(value.numerator, value.denominator))


class BallMath:
    """The kernels' `lib` for balls. Arb's own unbound methods crash on a plain int."""

    exp = staticmethod(lambda x: arb(x).exp())
    expm1 = staticmethod(lambda x: arb(x).expm1())
    log = staticmethod(lambda x: arb(x).log())


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))


def precisions(bits: int, detail: int) -> Iterator[int]:
    """Rising working precisions for a result of `bits` bits from inputs of `detail` bits.

    What the last of them cannot tell apart counts as equal.
    """
    extra, most = _GUARD_BITS, _TIE_BITS + 4 * detail
    while extra < most:
        yield bits + extra
        extra *= 4
    yield bits + most


def sign(enclose: Callable[[], arb], detail: int) -> int:
    """The sign of an enclosed number; 0 for a tie."""
    for precision in precisions(64, detail):
        with ctx.workprec(precision):
            value = enclose()
        if value > 0 or value < 0 or value.is_zero():
            return int(value > 0) - int(value < 0)
    return 0


def _round(value: arb, digits: int, settle_ties: bool) -> tuple[fmpz, int] | None:
    """The n of `digits` digits and the e for which n·10^e is nearest to every point of `value`."""
    if value.is_zero():
        return fmpz(0), 0
    if not value.is_finite() or value.rel_accuracy_bits() < bits_for(digits) + 8:
        return None
    with ctx.workprec(64 + abs(int(value.mid().man_exp()[1])).bit_length()):
        # Rounded down: the loop below corrects an exponent that is too small.
        exponent = int(abs(value).log_base(10).lower().floor().unique_fmpz()) - digits + 1
    limit = fmpz(10) ** digits
    while True:
        scaled = value * arb(10) ** -exponent if exponent < 0 else value / arb(10) ** exponent
        shifted = scaled + 0.5
        nearest = shifted.floor().unique_fmpz()
        if nearest is None or shifted.is_integer():
            nearest = shifted.unique_fmpz()
            if nearest is None or not (settle_ties or shifted.is_exact()):
                return None
            nearest -= nearest % 2
        if abs(nearest) < limit:
            return nearest, exponent
        exponent += 1


def _format(whole: fmpz, exponent: int) -> str:
    text = str(abs(whole))
    point = len(text) + exponent
    if -6 < point <= 0:
        text = "0." + "0" * -point + text
    elif 0 < point <= len(text):
        text = f"{text[:point]}.{text[point:]}".rstrip(".")
    else:
        text = f"{text[0]}.{text[1:]}".rstrip(".") + f"e{point - 1:+d}"
    return "-" + text if whole < 0 else text


def to_mpf(value: arb) -> Any:
    """The midpoint as an mpf with all its bits, whatever mpmath's precision is."""
    from mpmath import libmp, mp

    mantissa, exponent = value.mid().man_exp()
    return mp.make_mpf(libmp.from_man_exp(int(mantissa), int(exponent)))


class Real:
    """A number given by a function that encloses it at Arb's current precision.

    >>> Real(lambda: arb(2).sqrt()).decimal(5)
    '1.4142'
    """

    def __init__(self, enclose: Callable[[], arb], detail: int = 0) -> None:
        self.enclose = enclose
        self.detail = detail
        self._best: tuple[int, arb] = (0, arb.nan())

    @classmethod
    def exact(cls, value: int | Fraction) -> Real:
        return cls(lambda: ball(value), value.denominator.bit_length())

    def _rounded(self, digits: int) -> tuple[arb, fmpz, int]:
        ladder = list(precisions(bits_for(digits), self.detail))
        for precision in ladder:
            with ctx.workprec(precision):
                if self._best[0] < precision:
                    self._best = (precision, self.enclose())
                rounded = _round(self._best[1], digits, settle_ties=precision == ladder[-1])
            if rounded is not None:
                return self._best[1], *rounded
        raise ArithmeticError(f"{digits} digits could not be certified")

    def decimal(self, digits: int = DEFAULT_DIGITS) -> str:
        """Correctly rounded to `digits` significant digits; a tie goes to the even digit."""
        return _format(*self._rounded(digits)[1:])

    def short(self, digits: int) -> str:
        """The same without trailing zeros."""
        return trimmed(self.decimal(digits))

    def mpf(self, digits: int) -> Any:
        return to_mpf(self._rounded(digits)[0])

    def number(self) -> Any:
        """A float, or an mpf if it is out of a float's range."""
        value = self._rounded(20)[0]
        if value.is_zero() or sys.float_info.min <= abs(value) <= sys.float_info.max:
            return float(value)
        return to_mpf(value)


def shared(enclose_all: Callable[[], Any]) -> Callable[[], Any]:
    """`enclose_all`, run once per precision: for many numbers that come from one computation."""
    results: dict[int, Any] = {}

    def at_current_precision() -> Any:
        if ctx.prec not in results:
            results[ctx.prec] = enclose_all()
        return results[ctx.prec]

    return at_current_precision
