"""Checks of arguments. Each returns the value to use, or raises a `CEDError` that names it."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import CEDError
from .arrays import Floats


def check_real(name: str, value: Any, interval: str, low: float, high: float = math.inf) -> float:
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


def check_whole(name: str, value: Any, low: int) -> int:
    """Return `value` as an integer of at least `low`."""
    if isinstance(value, numbers.Integral) and int(value) >= low:
        return int(value)
    raise CEDError(f"{name} is {value}; give a whole number of at least {low}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    raise CEDError(f"{name} is {value!r}; choose from {', '.join(choices)}.")


def check_numeric(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return `values` as an array of real numbers, in their own type."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise CEDError(f"{name} has rows of different lengths; give a regular array.") from None
    if array.dtype.kind not in "biuf":
        raise CEDError(f"{name} holds values of type {array.dtype}; give real numbers.")
    return array


def check_distance_matrix(matrix: ArrayLike) -> Floats:
    """`matrix`, checked to hold distances."""
    d = check_numeric("The distance matrix", matrix).astype(np.float64, order="C")
    if d.ndim != 2 or d.shape[0] != d.shape[1] or not len(d):
        raise CEDError(f"The distance matrix has shape {d.shape}; give a square one.")
    valid = np.all(np.isfinite(d) & (d >= 0))
    if not valid or not np.allclose(d, d.T, atol=0) or d.diagonal().any():
        raise CEDError(
            "The distance matrix must be finite, non-negative and symmetric, with a zero diagonal."
        )
    return (d + d.T) / 2
