"""The distribution of a weighted quantity, as its mean in each of 16 slices of equal weight.

Those means are a quantile function that never jumps: a small change of the weights is a small
change of them, even where the field takes few values.

One pass gives them. A bin holds the numbers that share a sign, an exponent and seven more bits, and
keeps their weight and their sum. Only a bin that straddles two slices loses anything, so each mean
is within 2⁻⁷ of its own size, plus 2⁻²⁴, for numbers of a size under 2⁸.
"""

from __future__ import annotations

import numpy as np
from numpy import uint64

from ..runtime import Floats, inlined, inner, kernel

SLICES = 16
BATCH = 1024  # numbers that a kernel works out before it counts them

_DROPPED_BITS = 52 - 7
_LOWEST = (1023 - 24) << 7  # the bits that are left of 2⁻²⁴
_SIDE = 32 << 7  # bins for each sign
_SIZE_BITS = (1 << 18) - 1  # without the sign


def make_histogram() -> Floats:
    """The weight and the sum of each bin; and in a last row, the least and the greatest number."""
    histogram = np.zeros((2 * _SIDE + 1, 2))
    histogram[-1] = np.inf, -np.inf
    return histogram


@inlined
def _find_bin(bits: int) -> int:
    level = min(max((bits >> _DROPPED_BITS & _SIZE_BITS) - _LOWEST, 0), _SIDE - 1)
    return _SIDE + (level ^ bits >> 63)  # A negative number counts downwards.


@inner
def count_numbers(histogram: Floats, numbers: Floats, weights: Floats) -> None:
    """Add those `numbers` that have some weight."""
    bits = numbers.view(np.int64)
    least, greatest = histogram[-1, 0], histogram[-1, 1]
    for i in range(len(numbers)):
        if weights[i] > 0:
            row = uint64(_find_bin(bits[i]))
            histogram[row, 0] += weights[i]
            histogram[row, 1] += weights[i] * numbers[i]
            least, greatest = min(least, numbers[i]), max(greatest, numbers[i])
    histogram[-1, 0], histogram[-1, 1] = least, greatest


@kernel
def count_departures(
    histogram: Floats, values: Floats, weights: Floats, centre: float, scale: float
) -> None:
    """Add how far each value is from a `centre`, times `scale`."""
    departures = np.empty(BATCH)
    for start in range(0, len(values), BATCH):
        own = values[start : start + BATCH]
        for i in range(len(own)):
            departures[i] = (own[i] - centre) * scale
        count_numbers(histogram, departures[: len(own)], weights[start:])


@kernel
def summarise_histogram(histogram: Floats) -> Floats:
    """The least number, the mean of each slice, and the greatest."""
    summary, share, ends = np.zeros(SLICES + 2), 0.0, histogram[-1].view(np.int64)
    # One more on each side, since the least and the greatest do not tell 0 from -0.
    rows = range(max(_find_bin(ends[0]) - 1, 0), min(_find_bin(ends[1]) + 2, 2 * _SIDE))
    for row in rows:
        share += histogram[row, 0] / SLICES
    filling, room = 1, share
    for row in rows:
        left = histogram[row, 0]
        while left > 0:
            taken = left if filling == SLICES else min(left, room)
            summary[filling] += taken / share * (histogram[row, 1] / histogram[row, 0])
            left, room = left - taken, room - taken
            if left > 0:
                filling, room = filling + 1, share
    summary[0], summary[-1] = histogram[-1, 0], histogram[-1, 1]
    return summary
