"""The order of a field's vertices: by value, then by index.

Sorting plain integers is several times faster than an argsort. So a vertex gets one key, with the
leading bits of its value above the bits of its index. The rare stretches of keys that share their
leading bits are put right afterwards.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime import Floats, Ints, kernel

_EXACT_INTEGERS = 2**53  # Below this, a double holds every integer.
_ALL_BUT_SIGN = 0x7FFFFFFFFFFFFFFF


def ascending(values: NDArray[Any]) -> Ints:
    """The vertices by rising value, then index; NaN last."""
    if values.dtype.kind != "f":
        short = values.dtype.itemsize <= 2  # NumPy sorts these by radix.
        if short or np.abs(values.astype(np.float64)).max(initial=0) >= _EXACT_INTEGERS:
            return np.argsort(values, kind="stable")
    doubles = np.ascontiguousarray(values, np.float64) + 0.0  # -0 becomes 0
    doubles[np.isnan(doubles)] = np.inf
    index_bits = max(len(values) - 1, 1).bit_length()
    keys = _keys(doubles.view(np.int64), index_bits)
    keys.sort()
    return _untangle(keys, doubles, index_bits)


@kernel
def _keys(raw: Ints, index_bits: int) -> Ints:
    """The key of each vertex, from the bits of its double."""
    keys = np.empty(len(raw), np.int64)
    for v in range(len(raw)):
        # As integers, negative doubles run backwards; flipping all but the sign turns them round.
        ordered = raw[v] ^ _ALL_BUT_SIGN if raw[v] < 0 else raw[v]
        keys[v] = ((ordered >> index_bits) << index_bits) | v
    return keys


@kernel
def _untangle(keys: Ints, values: Floats, index_bits: int) -> Ints:
    """Turn sorted keys into vertices in place, and sort where leading bits could not decide."""
    start, index_mask = 0, (1 << index_bits) - 1
    while start < len(keys):
        stop, lead, rising = start + 1, keys[start] >> index_bits, True
        keys[start] &= index_mask
        while stop < len(keys) and keys[stop] >> index_bits == lead:
            keys[stop] &= index_mask
            rising &= values[keys[stop - 1]] <= values[keys[stop]]
            stop += 1
        if not rising:
            tied = keys[start:stop].copy()
            for at, source in enumerate(np.argsort(values[tied], kind="mergesort")):
                keys[start + at] = tied[source]
        start = stop
    return keys
