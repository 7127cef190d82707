"""Kernels as plain Python, for a debugger: `NUMBA_DISABLE_JIT=1`.

Compiled code computes with integers of 64 bits whatever an array holds, lets them wrap round, and
divides by zero in silence. NumPy's scalars do the same once they are as wide and told not to warn.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import numba
import numpy as np

IS_INTERPRETED = bool(numba.config.DISABLE_JIT)


class _Widening(np.ndarray[Any, Any]):
    """A view of narrow integers, whose entries are read as wide ones."""

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return np.int64(found) if isinstance(found, np.integer) else found


def _convert_each(convert: Callable[[Any], Any], value: Any) -> Any:
    """`convert` a value, or all that a tuple or a named tuple holds."""
    if not isinstance(value, tuple):
        return convert(value)
    return getattr(value, "_make", tuple)(_convert_each(convert, part) for part in value)


def _convert_argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_Widening) if value.dtype.kind in "iu" and value.itemsize < 8 else value
    return np.float64(value) if isinstance(value, float) else value


def _convert_result(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def interpret_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, with the arithmetic and the types of results that it has when compiled."""

    @wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            result = function(*_convert_each(_convert_argument, arguments))
        return _convert_each(_convert_result, result)

    return run
