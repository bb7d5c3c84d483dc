"""Every size limit, and the check that enforces them. docs/precision.md explains each."""

from numbers import Integral
from typing import Any

from symnest.model.errors import InputError, quoted

MIN_PROBABILITY_EXPONENT = 2000
MAX_NUMBER_LENGTH = 20_000
MAX_POOL_EXPONENT = 2100
MAX_ARRAY_POOL_EXPONENT = 305
MAX_POOLED_STAGES = 5000
MAX_SYMBOLIC_STAGES = 100
MAX_DERIVED_STAGES = 12

MAX_DIGITS = 10_000
MAX_TRANSITION_DIGITS = 2_000_000
MAX_TRANSITION_K = 100_000
MAX_TRANSITION_OUTPUT = 20_000_000
MAX_CONTINUOUS_WORK = 200_000

MAX_SEARCH_POOL = 20_000_000
MAX_IMPERFECT_POOL = 10_000
MAX_TREE_POOL = 1000
MAX_IMPERFECT_TREE_POOL = {1: 1000, 2: 1000, 3: 200, 4: 64}  # by stages
MAX_PHASE_POOL = 20_000
MAX_IMPERFECT_PHASE_POOL = 500
MAX_PHASE_POOL_FROM_ZERO = 1000
MIN_PHASE_EXPONENT = 100

MAX_DISTRIBUTION_TESTS = 30_000
MAX_DISTRIBUTION_OUTPUT = 2_000_000
MAX_SYMBOLIC_POOL = 32
MAX_STERRETT_POOL = 16
MAX_STOCK_PEOPLE = 10**8
MAX_SIMULATED_PEOPLE = 10**11
MAX_INFECTED_PER_POOL = 2_000_000
MAX_DRAWN_POOL = 128
MIN_COMPARE_EXPONENT = 9


def whole_number(value: Any, name: str, *, least: int = 1, most: int | None = None) -> int:
    """`value` as an int, or an error that names it and its range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}.")
    number = int(value)
    if number < least:
        raise InputError(f"{name} is {quoted(number)}; give {least} or more.")
    if most is not None and number > most:
        raise InputError(f"{name} is {quoted(number)}, past the limit; give {most:,} or less.")
    return number


def optional_whole_number(value: Any, name: str, *, most: int | None = None) -> int | None:
    return None if value is None else whole_number(value, name, most=most)


def read_digits(value: Any, most: int = MAX_DIGITS) -> int:
    return whole_number(value, "The number of digits", most=most)


def listed(values: Any, name: str) -> list[Any]:
    try:
        return list(values)
    except TypeError as error:
        raise InputError(f"{name} must be given as a list, not {quoted(values)}.") from error


def read_people(values: Any, pool_size: int) -> set[int]:
    """Members of one pool, numbered from 0."""
    return {whole_number(x, "A person's number", least=0, most=pool_size - 1) for x in listed(values, "The people")}
