"""The order of a field's vertices: by value, then by index.

A vertex gets one key, with the leading bits of its value above the bits of its index, and the keys
are sorted digit by digit. The rare stretches that share their leading bits are put right
afterwards. NumPy's own sort is as fast only in some versions, on some processors.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..runtime import Flags, Floats, Ints, inlined, kernel

_FEW = 300  # So few are sorted before the keys would be made.
_EXACT_INTEGERS = 2**53  # Below this, a double holds every integer.
_ALL_BUT_SIGN = 0x7FFFFFFFFFFFFFFF
_DIGITS, _DIGIT_BITS = 4, 11  # An even number of passes ends in the array that it began in.
_UNSORTED_BITS = 64 - _DIGITS * _DIGIT_BITS


def sort_vertices(values: NDArray[Any]) -> Ints:
    """The vertices by rising value, then index; NaN last."""
    is_whole = values.dtype.kind != "f"
    is_short = is_whole and values.dtype.itemsize <= 2  # NumPy sorts these by digits too.
    if len(values) <= _FEW or is_short:
        return np.argsort(values, kind="stable")
    doubles = np.require(values, np.float64, ["C", "W"])
    if is_whole and np.abs(doubles).max() >= _EXACT_INTEGERS:
        return np.argsort(values, kind="stable")
    order, spare = np.empty(len(values), np.int64), np.empty(len(values), np.int64)
    index_bits, is_tied = max(len(values).bit_length(), _UNSORTED_BITS), np.zeros(len(order), bool)
    starts = np.zeros((_DIGITS, 1 << _DIGIT_BITS), np.int64)
    _sort_keys(doubles, index_bits, (order, spare), starts)
    _keep_indices(order, index_bits, is_tied)
    tied = np.flatnonzero(is_tied)
    # These stretches follow each other in order, so one stable sort puts them all right.
    order[tied] = order[tied][np.argsort(doubles[order[tied]], kind="stable")]
    return order


@inlined
def as_integer(value: float) -> int:
    """An integer that sorts as `value` does, and is the same for -0 and 0.

    As integers, negative doubles run backwards; flipping all but the sign turns them round.
    """
    raw: int = np.float64(value + 0.0).view(np.int64)  # type: ignore[assignment]
    return raw ^ (raw >> 63 & _ALL_BUT_SIGN)


@inlined
def _digit(key: int, place: int) -> int:
    """With the sign flipped, negative keys come first."""
    return (key ^ ~_ALL_BUT_SIGN) >> (_UNSORTED_BITS + place * _DIGIT_BITS) & (1 << _DIGIT_BITS) - 1


@kernel
def _sort_keys(doubles: Floats, index_bits: int, room: tuple[Ints, Ints], starts: Ints) -> None:
    """Leave the sorted keys in the first array of `room`."""
    keys, spare = room
    for k in range(len(keys)):
        leading = as_integer(np.inf if np.isnan(doubles[k]) else doubles[k]) >> index_bits
        keys[k] = key = leading << index_bits | k
        for place in range(_DIGITS):
            starts[place, uint64(_digit(key, place))] += 1
    for place in range(_DIGITS):
        total = 0
        for digit in range(starts.shape[1]):
            starts[place, digit], total = total, total + starts[place, digit]
        for k in range(len(keys)):
            own = uint64(_digit(keys[k], place))
            spare[uint64(starts[place, own])] = keys[k]
            starts[place, own] += 1
        keys, spare = spare, keys


@kernel
def _keep_indices(keys: Ints, index_bits: int, is_tied: Flags) -> None:
    """Mark the keys whose leading bits are a neighbour's, and then drop those bits."""
    for k in range(len(keys) - 1):
        if keys[k] >> index_bits == keys[k + 1] >> index_bits:
            is_tied[k] = is_tied[k + 1] = True
    for k in range(len(keys)):
        keys[k] &= (1 << index_bits) - 1
