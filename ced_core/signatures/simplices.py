"""The volume of each simplex, and the slope of the piecewise-linear field on it.

A vertex weighs as much as the simplices around it. One that has a NaN is outside the domain.
A lattice is cut as it is for its diagram, so it gives the same numbers as a mesh of those cells.
"""

from __future__ import annotations

import math
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..runtime import Floats, Ints, inlined, inner, kernel
from .histograms import BATCH, count_numbers

_FLAT = 1e-8  # A simplex is flat if its squared volume is this share of that of a right-angled one.

Edge = tuple[float, float, float, float]  # how much x, y, z and the field change along it


class Tally(NamedTuple):
    """What the simplices add to."""

    histogram: Floats  # of the slopes
    weights: Floats  # for each vertex, the volume of its simplices


@cache
def cut_box(shape: tuple[int, ...]) -> Ints:
    """The simplices of a grid's first cell, as vertices. Each is one step from the one before."""
    steps = [math.prod(shape[axis + 1 :]) for axis in range(len(shape) - 1)] + [-1]
    return np.cumsum([(1, *order) for order in permutations(steps)], axis=1, dtype=np.int64)


class Lattice(NamedTuple):
    """The sizes of the cells along z, y and x, and for each row what narrows them along x."""

    depths: Floats
    heights: Floats
    widths: Floats
    narrowing: Floats
    simplices: Ints  # from `cut_box`; as in TTK, x is mirrored


@inner
def _size_cells(sizes: Floats, cells: Lattice, start: int, count: int, scale: float) -> None:
    """For the cells that begin at `count` vertices: `scale` over each side, and a simplex's volume.

    No cell begins at the end of a row or in the last row of a layer, and those get no volume.
    """
    columns, rows, done = len(cells.widths) + 1, len(cells.heights) + 1, 0
    while done < count:
        row, x = divmod(start + done, columns)
        z, y = row // rows, min(row % rows, rows - 2)
        depth, height, narrowing = cells.depths[z], cells.heights[y], cells.narrowing[y]
        section = depth * height * narrowing / len(cells.simplices) * (y == row % rows)
        widths = cells.widths[x : x + count - done]
        for i in range(len(widths)):
            own = uint64(done + i)
            sizes[0, own], sizes[1, own] = scale / depth, scale / height
            sizes[2, own], sizes[3, own] = scale / narrowing / widths[i], section * widths[i]
        sizes[3, done + len(widths)] = 0.0
        done += len(widths) + 1


@inner
def _add_squared_slopes(squares: Floats, a: Floats, b: Floats, over: Floats) -> None:
    for i in range(len(squares)):
        squares[i] += ((b[i] - a[i]) * over[i]) ** 2


@inner
def _finish_slopes(slopes: Floats, volumes: Floats, whole: Floats) -> None:
    for i in range(len(slopes)):
        slope, volume = math.sqrt(slopes[i]), whole[i]
        slopes[i], volumes[i] = slope, volume if slope < np.inf else 0.0


@inner
def _add_row(sums: Floats, row: Floats) -> None:
    for i in range(len(row)):
        sums[i] += row[i]


@kernel
def tally_lattice(t: Tally, values: Floats, cells: Lattice, scale: float) -> None:
    """Add the simplices of a flattened grid, with their slopes times `scale`.

    A batch runs on over the ends of rows, which are often too short for vector instructions.
    """
    paths, columns = cells.simplices, len(cells.widths) + 1
    sizes, slopes, volumes = np.zeros((4, BATCH + 1)), np.empty(BATCH), np.empty(BATCH)
    stop = len(values) - paths[0, -1] - 1
    for start in range(0, stop, BATCH):
        count = min(BATCH, stop - start)
        _size_cells(sizes, cells, start, count, scale)
        for s in range(len(paths)):
            for i in range(count):
                slopes[i] = 0.0
            for k in range(1, paths.shape[1]):
                a, b = values[start + paths[s, k - 1] :], values[start + paths[s, k] :]
                step = paths[s, k] - paths[s, k - 1]
                axis = 2 if step < 0 else 1 if step == columns else 0
                _add_squared_slopes(slopes[:count], a, b, sizes[axis])
            _finish_slopes(slopes[:count], volumes, sizes[3])
            for k in range(paths.shape[1]):
                _add_row(t.weights[start + paths[s, k] :], volumes[:count])
            count_numbers(t.histogram, slopes[:count], volumes)


@inlined
def _take_edge(points: Floats, values: Floats, start: int, end: int, scale: float) -> Edge:
    a, b = uint64(start), uint64(end)
    x, y, z = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1], points[b, 2] - points[a, 2]
    return x, y, z, (values[b] - values[a]) * scale


@inlined
def _dot(a: Edge, b: Edge) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _subtract(a: Edge, b: Edge, times: float) -> Edge:
    return a[0] - times * b[0], a[1] - times * b[1], a[2] - times * b[2], a[3] - times * b[3]


@kernel
def tally_mesh(t: Tally, values: Floats, points: Floats, cells: Ints, scale: float) -> float:
    """The same for rows of vertices. Return the sum of their squared volumes.

    A simplex's edges from its first vertex are made orthogonal. The squared slope is then the sum
    of those along them, and the volume follows from the product of their lengths.
    """
    dim, squares, slopes, volumes = cells.shape[1] - 1, 0.0, np.empty(BATCH), np.empty(BATCH)
    factorial = (1.0, 1.0, 2.0, 6.0)[dim]
    for start in range(0, len(cells), BATCH):
        count = min(BATCH, len(cells) - start)
        for i in range(count):
            s = uint64(start + i)
            a = _take_edge(points, values, cells[s, 0], cells[s, 1], scale)
            size = upright = _dot(a, a)
            over_a = 1 / size
            slope = a[3] ** 2 * over_a
            if dim > 1:
                b = _take_edge(points, values, cells[s, 0], cells[s, 2], scale)
                upright *= _dot(b, b)
                b = _subtract(b, a, _dot(a, b) * over_a)
                size, over_b = size * _dot(b, b), 1 / _dot(b, b)
                slope += b[3] ** 2 * over_b
                if dim > 2:
                    c = _take_edge(points, values, cells[s, 0], cells[s, 3], scale)
                    upright *= _dot(c, c)
                    c = _subtract(_subtract(c, a, _dot(a, c) * over_a), b, _dot(b, c) * over_b)
                    size *= _dot(c, c)
                    slope += c[3] ** 2 / _dot(c, c)
            counts = size > _FLAT * upright and slope < np.inf
            slopes[i] = math.sqrt(slope)
            volumes[i] = volume = math.sqrt(size) / factorial if counts else 0.0
            squares += volume**2
            for corner in range(dim + 1):
                t.weights[uint64(cells[s, corner])] += volume
        count_numbers(t.histogram, slopes[:count], volumes)
    return squares
