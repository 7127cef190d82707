"""A diagram's features as a few numbers, in which one small new pair is not buried by large ones.

Pairs that never die are left out: they are the domain's, and the field's range is among its values.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..diagrams import Diagram
from ..runtime import Floats
from ..series import Series

LARGEST, OCTAVES = 4, 8
_DIMENSIONS = 3


def choose_feature_scale(runs: Sequence[Series]) -> float:
    """The greatest persistence in a typical one of those runs that have any."""
    greatest = [
        max((float(x.persistence.max(initial=0, where=x.finite)) for x in run.diagrams), default=0)
        for run in runs
    ]
    return float(np.median([own for own in greatest if own > 0] or [1.0]))


def list_count_levels(scale: float) -> Floats:
    """The persistence at which a pair counts as a half, in each of the counts."""
    return np.asarray(scale * 0.5 ** (np.arange(OCTAVES) + 0.5))


def describe_features(diagrams: Sequence[Diagram], scale: float) -> Floats:
    """For each diagram and dimension: the `LARGEST` persistences over `scale`, then some counts.

    A count is of the pairs above a level. A pair enters it gradually over an octave, so that a
    small change of a diagram is a small change of the count.
    """
    numbers = np.zeros((len(diagrams), _DIMENSIONS, LARGEST + OCTAVES))
    for own, x in zip(numbers, diagrams, strict=True):
        sizes, dims = x.persistence / scale, np.minimum(x.dims, _DIMENSIONS - 1)
        for dim in np.unique(dims[x.finite]).tolist():
            falling = np.sort(sizes[x.finite & (dims == dim)])[::-1]
            octaves = np.log2(falling[falling > 0.5**OCTAVES])
            own[dim, : min(len(falling), LARGEST)] = falling[:LARGEST]
            own[dim, LARGEST:] = np.clip(octaves + np.arange(1, OCTAVES + 1)[:, None], 0, 1).sum(1)
    return numbers.reshape(len(diagrams), -1)
