"""The test's error rates, round by round."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from symnest.model.errors import InputError
from symnest.model.reading import read_probability


class Rates(NamedTuple):
    """One round's rates. The differences are taken exactly, once, so that floats lose nothing to them."""

    se: Any
    sp: Any
    false_negative: Any
    false_positive: Any
    youden: Any

    @classmethod
    def of(cls, se: Any, sp: Any) -> Rates:
        return cls(se, sp, 1 - se, 1 - sp, se + sp - 1)

    def converted(self, number: Callable[[Any], Any]) -> Rates:
        return Rates(*map(number, self))


def per_round(values: Any) -> tuple[Any, ...]:
    """One value, or one per round, as a tuple."""
    if values is None:
        return (1,)
    if isinstance(values, set | frozenset):
        raise InputError("A set has no order, so it cannot give a value for each round. Use a list.")
    if getattr(values, "ndim", None) == 0:
        return (values[()],)
    return tuple(values) if isinstance(values, Iterable) and not isinstance(values, str | bytes) else (values,)


@dataclass(frozen=True)
class Assay:
    """Sensitivity and specificity: each one value for all rounds, or one per round."""

    se: tuple[Any, ...] = (Fraction(1),)
    sp: tuple[Any, ...] = (Fraction(1),)

    def __post_init__(self) -> None:
        if not self.se or not self.sp:
            raise InputError("The list of sensitivities or specificities is empty. Give one value, or one a round.")
        if 1 < len(self.se) != len(self.sp) > 1:
            raise InputError(
                f"There are {len(self.se)} sensitivities and {len(self.sp)} specificities. "
                "Give each once, or once per round."
            )

    @classmethod
    def read(cls, se: Any = None, sp: Any = None) -> Assay:
        assay = cls(
            tuple(read_probability(value, "sensitivity") for value in per_round(se)),
            tuple(read_probability(value, "specificity") for value in per_round(sp)),
        )
        if any(assay.rates(index).youden <= 0 for index in range(assay.rounds or 1)):
            raise InputError(
                "Sensitivity and specificity add up to 1 or less, so the test is no better than chance. "
                "Give the rates of right results, such as 95% and 99%."
            )
        return assay

    @property
    def rounds(self) -> int | None:
        """How many rounds the values cover; None for any number."""
        count = max(len(self.se), len(self.sp))
        return count if count > 1 else None

    @property
    def is_perfect(self) -> bool:
        return all(value == 1 for value in self.se + self.sp)

    def rates(self, index: int) -> Rates:
        """The rates of a round, counted from 0."""
        return self._rates[index if self.rounds else 0]

    @cached_property
    def _rates(self) -> list[Rates]:
        count = self.rounds or 1
        return [Rates.of(*pair) for pair in zip(*(x * (count // len(x)) for x in (self.se, self.sp)), strict=True)]

    def carried(self, rounds: int) -> Any:
        """The chance that an infected person's pools read positive in each of the first `rounds` rounds."""
        return math.prod(self.rates(index).se for index in range(rounds))

    @property
    def detail(self) -> int:
        """The bits that it takes to write the rates."""
        return sum(value.denominator.bit_length() for value in self.se + self.sp)

    def require_rounds(self, stages: int) -> None:
        if self.rounds is not None and self.rounds < stages:
            raise InputError(
                f"The strategy has {stages} rounds but the assay has values for {self.rounds}. "
                "Give one value, or one per round with the individual round last."
            )


PERFECT = Assay()
