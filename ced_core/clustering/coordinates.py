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


def measure_points(points: Floats) -> Floats:
    """The distances between points. They come from products, so the smallest have some rounding."""
    squares = np.sum(points**2, axis=1)
    distances: Floats = np.sqrt(np.maximum(squares + squares[:, None] - 2 * points @ points.T, 0))
    np.fill_diagonal(distances, 0)
    return distances
