"""The one exception for bad input, and the checks that raise it."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


class CEDError(ValueError):
    """Input or a parameter that cannot be used. The message names the cause and the remedy."""


class CEDWarning(UserWarning):
    """The result stands, but something about it should be known."""


def real(name: str, value: Any, interval: str, low: float, high: float = math.inf) -> float:
    """Return `value` as a float within `low` and `high`; `interval` is "[]", "[)", "(]" or "()"."""
    if isinstance(value, numbers.Real) and math.isfinite(value):
        number = float(value)
        above = number >= low if interval[0] == "[" else number > low
        below = number <= high if interval[1] == "]" else number < high
        if above and below:
            return number
    wanted = f"{'at least' if interval[0] == '[' else 'above'} {low:g}"
    if math.isfinite(high):
        wanted += f" and {'at most' if interval[1] == ']' else 'below'} {high:g}"
    raise CEDError(f"{name} is {value}; give a number {wanted}.")


def whole(name: str, value: Any, low: int) -> int:
    """Return `value` as an integer of at least `low`."""
    if isinstance(value, numbers.Integral) and int(value) >= low:
        return int(value)
    raise CEDError(f"{name} is {value}; give a whole number of at least {low}.")


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    raise CEDError(f"{name} is {value!r}; choose from {', '.join(choices)}.")


def numeric(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return `values` as an array of real numbers, in their own type."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise CEDError(f"{name} has rows of different lengths; give a regular array.") from None
    if array.dtype.kind not in "biuf":
        raise CEDError(f"{name} holds values of type {array.dtype}; give real numbers.")
    return array
