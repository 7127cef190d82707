"""The mean of a field over each of 64 boxes of its domain.

The boxes have soft edges: a vertex is shared between the nearest centres, as in linear
interpolation. With hard edges, a mean would depend on which side of one a mesh puts its vertices.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..runtime import Floats, Ints, inlined, kernel

BOXES = 64

_ALONG = {0: 1, 1: 64, 2: 8, 3: 4}  # boxes along each axis, by how many axes are spanned
_FLAT = 1e-6  # An axis this short, as a share of the longest, is not spanned.
_SLIVER = 0.1  # A box with less than this share of the usual volume has no mean.


class Boxes(NamedTuple):
    """Where a domain's boxes are, and where its vertices lie among their centres."""

    bounds: Floats  # the least x, y and z, and the greatest
    counts: Ints  # along those axes
    places: tuple[Floats, ...]  # for each of the coordinates, from 0 at the first centre


def lay_boxes(coordinates: Sequence[Floats]) -> Boxes:
    """Over the x, y and z of some points, or of a lattice's lines.

    A domain that is one cell thick is a sheet, and has one box across.
    """
    bounds = np.array([(along.min(), along.max()) for along in coordinates]).T
    near, axes = _FLAT * np.ptp(bounds, axis=0).max(), list(zip(coordinates, *bounds, strict=True))
    spanned = [bool(np.any((x > low + near) & (x < high - near))) for x, low, high in axes]
    counts = np.where(spanned, _ALONG[sum(spanned)], 1).astype(np.int64)
    places = [
        np.fmin(np.fmax((x - low) * (count / (high - low or 1)) - 0.5, 0), count - 1)
        for (x, low, high), count in zip(axes, counts, strict=True)
    ]
    return Boxes(bounds, counts, tuple(places))


def average_boxes(
    boxes: Boxes, values: Floats, weights: Floats, is_lattice: bool
) -> tuple[Floats, float]:
    """`BOXES` means, with NaN where the domain has next to nothing; and the mean of them all."""
    sums = np.zeros((*(boxes.counts[::-1] + 1), 2))  # The last centre shares 0 with one beyond.
    (_share_lattice if is_lattice else _share_points)(sums, values, weights, *boxes.places)
    volumes, totals = sums[:-1, :-1, :-1].reshape(-1, 2).T
    means, volume = np.full(BOXES, np.nan), volumes.sum()
    is_filled = volumes > _SLIVER * volume / np.count_nonzero(volumes)
    np.divide(totals, volumes, out=means[: len(totals)], where=is_filled)
    return means, float(totals.sum() / volume)


@inlined
def _share_point(sums: Floats, weight: float, total: float, x: float, y: float, z: float) -> None:
    i, j, k = int(x), int(y), int(z)
    for above in range(1 + (z > k)):
        for north in range(1 + (y > j)):
            share = abs(z - k - 1 + above) * abs(y - j - 1 + north)
            for east in range(2):
                box, own = sums[k + above, j + north, i + east], share * abs(x - i - 1 + east)
                box[0] += own * weight
                box[1] += own * total


@kernel
def _share_points(
    sums: Floats, values: Floats, weights: Floats, x: Floats, y: Floats, z: Floats
) -> None:
    for v in range(len(values)):
        if weights[v] > 0:
            _share_point(sums, weights[v], weights[v] * values[v], x[v], y[v], z[v])


@kernel
def _share_lattice(
    sums: Floats, values: Floats, weights: Floats, x: Floats, y: Floats, z: Floats
) -> None:
    """Shares are linear between two centres, so a stretch of a row is two points, one at each."""
    for row in range(len(y) * len(z)):
        north, above, i = y[row % len(y)], z[row // len(y)], 0
        own, weighing = values[row * len(x) :], weights[row * len(x) :]
        while i < len(x):
            west, weight, total, east_weight, east_total = np.floor(x[i]), 0.0, 0.0, 0.0, 0.0
            while i < len(x) and west <= x[uint64(i)] < west + 1:
                w, share = weighing[uint64(i)], x[uint64(i)] - west
                value = w * own[uint64(i)] if w > 0 else 0.0
                weight, east_weight = weight + w, east_weight + share * w
                total, east_total, i = total + value, east_total + share * value, i + 1
            _share_point(sums, weight - east_weight, total - east_total, west, north, above)
            if east_weight > 0:
                _share_point(sums, east_weight, east_total, west + 1, north, above)
