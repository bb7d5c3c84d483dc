"""The one error that bad input raises."""

import reprlib
from typing import Any


class InputError(ValueError):
    """The request cannot be answered as given. The message names the cause and the remedy."""


def quoted(value: Any) -> str:
    """A value for an error message, cut short if it is long."""
    try:
        return reprlib.repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "a very long number"
