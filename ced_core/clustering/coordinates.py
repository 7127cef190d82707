"""Coordinates from distances, for "mds" clustering and as the start of an embedding.

Torgerson, Multidimensional Scaling: I. Theory and Method, Psychometrika 17, 1952.
"""

from __future__ import annotations

import numpy as np

from ..runtime import Floats


def embed_classically(d: Floats, dimensions: int) -> Floats:
    """Classical MDS. The sign of each axis is fixed by its largest coordinate."""
    squares = d**2
    gram = squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean()
    values, vectors = np.linalg.eigh(gram / 2)
    values, vectors = values[::-1], vectors[:, ::-1]  # The largest first.
    used = min(dimensions, len(d))
    points = np.zeros((len(d), dimensions))
    points[:, :used] = vectors[:, :used] * np.sqrt(np.maximum(values[:used], 0))
    largest = points[np.argmax(np.abs(points), axis=0), np.arange(dimensions)]
    return points * np.where(largest < 0, -1.0, 1.0)
