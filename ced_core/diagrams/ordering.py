"""The order of a field's vertices: by value, then by index.

Sorting plain integers is several times faster than an argsort. So a vertex gets one key, with the
leading bits of its value above the bits of its index. The rare stretches of keys that share their
leading bits are put right afterwards.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime import Ints, inlined

_FEW = 1000  # So few are sorted before the keys would be made.
_EXACT_INTEGERS = 2**53  # Below this, a double holds every integer.
_ALL_BUT_SIGN = 0x7FFFFFFFFFFFFFFF


def ascending(values: NDArray[Any]) -> Ints:
    """The vertices by rising value, then index; NaN last."""
    if len(values) <= _FEW:
        return np.argsort(values, kind="stable")
    if values.dtype.kind != "f":
        short = values.dtype.itemsize <= 2  # NumPy sorts these by radix.
        if short or np.abs(values.astype(np.float64)).max(initial=0) >= _EXACT_INTEGERS:
            return np.argsort(values, kind="stable")
    doubles = np.ascontiguousarray(values, np.float64) + 0.0  # -0 becomes 0
    doubles[np.isnan(doubles)] = np.inf
    index_bits = max(len(values) - 1, 1).bit_length()
    keys = _as_integers(doubles.view(np.int64))
    order = (keys >> index_bits << index_bits) | np.arange(len(keys))
    order.sort()
    is_tied = (order[1:] ^ order[:-1]) >> index_bits == 0
    order &= (1 << index_bits) - 1
    tied = np.flatnonzero(np.append(is_tied, False) | np.append(False, is_tied))
    # These stretches follow each other in order, so one stable sort puts them all right.
    order[tied] = order[tied][np.argsort(keys[order[tied]], kind="stable")]
    return order


def _as_integers(raw: Ints) -> Ints:
    """As integers, negative doubles run backwards; flipping all but the sign turns them round."""
    return raw ^ (raw >> 63 & _ALL_BUT_SIGN)


@inlined
def as_integer(value: float) -> int:
    """The same for one double, in a kernel."""
    raw: int = np.float64(value + 0.0).view(np.int64)  # type: ignore[assignment]
    return raw ^ (raw >> 63 & _ALL_BUT_SIGN)
