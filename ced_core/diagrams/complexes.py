"""The simplices of a mesh in every dimension, numbered once for all the fields on it.

Vertices are numbered in the order of `locality`, and the simplices of each dimension by their first
vertex. So what is near in the mesh is near in memory.

A cell of lower dimension is filled up with spare vertices. Those have no value, so like any NaN
they leave only its real faces.
"""

from __future__ import annotations

import threading
import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..errors import CEDError
from ..runtime import Ints, Work, kernel
from .faces import SCATTER, list_faces, sort_by_first_vertex
from .locality import Ids, invert_order, order_points_locally

_SPARES = 3  # enough to make a tetrahedron of a vertex
_KEPT = 2  # Complexes that are kept; most runs have one mesh for all their steps.


@dataclass(frozen=True)
class Complex:
    """`rows` and `facets` have a table for each dimension. A wall is a facet of a top simplex."""

    points: Ids  # which point of the mesh each vertex is; the spares come after these
    rows: list[Ids]  # each simplex's vertices, rising
    facets: list[Ids]  # for each of those vertices, the facet that lacks it; an edge has its row
    sides: Ids  # (walls, 2) the top simplices that have no spare vertex, or -1, or FORK


_kept: dict[tuple[Any, ...], Complex] = {}
_keeping = threading.RLock()  # An array may be collected, and forgotten, while this is held.


def build_complex(blocks: Sequence[NDArray[Any]], points: int, work: Work) -> Complex:
    """The complex of blocks of simplices. It is kept for as long as the first block lives."""
    # Only one type of array is compiled for.
    wide = [np.require(block, np.int64, ["C", "W"]) for block in blocks]
    key = (points, *((block.shape, _checksum(block, points)) for block in wide))
    if (found := _kept.get(key)) is None:
        found = _build_complex(wide, points, work)
        with _keeping:
            _kept[key] = found
            for old in list(_kept)[:-_KEPT]:
                _forget_complex(old)
        weakref.finalize(blocks[0], _forget_complex, key)
    return found


def _forget_complex(key: tuple[Any, ...]) -> None:
    with _keeping:
        _kept.pop(key, None)


def _checksum(block: Ints, points: int) -> int:
    """64 bits that tell a block from others. It is checked to use only so many `points`."""
    mixed, least, greatest = _survey_block(block)
    if least < 0 or greatest >= points:
        wrong = least if least < 0 else greatest
        raise CEDError(f"A cell uses vertex {wrong}; the field has vertices 0 to {points - 1}.")
    return mixed


@kernel
def _survey_block(block: Ints) -> tuple[int, int, int]:
    mixed, least, greatest = 0, block[0, 0], block[0, 0]
    for cell in range(len(block)):
        own = 0
        for corner in range(block.shape[1]):
            point = block[cell, corner]
            own = (own + point) * SCATTER
            least, greatest = min(least, point), max(greatest, point)
        mixed = ((mixed ^ mixed >> 29) + own) * SCATTER
    return mixed, least, greatest


def _build_complex(blocks: list[Ints], points: int, work: Work) -> Complex:
    met = order_points_locally(blocks, points)
    cells = _list_cell_rows(blocks, invert_order(met, points), work)
    count = points + _SPARES
    cells = sort_by_first_vertex(cells, count)
    walls = list_faces(cells, count, work, spare=points)
    if walls.may_repeat:  # A cell may be listed twice.
        cells = np.unique(cells, axis=0)
        walls = list_faces(cells, count, work, spare=points)
    rows, tables = [walls.rows, cells], [walls.facets]
    while rows[0].shape[1] > 1:
        faces = list_faces(rows[0], count, work)
        rows, tables = [faces.rows, *rows], [faces.facets, *tables]
    return Complex(met, rows, [np.empty((count, 0), np.int32), *tables], walls.sides)


def _list_cell_rows(blocks: list[Ints], number: Ids, work: Work) -> Ids:
    """The cells as rising rows of their points' numbers."""
    width = max(2, *(block.shape[1] for block in blocks))
    cells = np.empty((sum(map(len, blocks)), width), np.int32)
    each = zip(
        blocks,
        np.split(cells, np.cumsum([len(own) for own in blocks[:-1]], dtype=int)),
        strict=True,
    )
    parts = [(block[part], rows[part]) for block, rows in each for part in work.slices(len(block))]
    work.map(lambda part, _: _as_rows(part[0], number, part[1]), parts)
    return cells


@kernel
def _as_rows(block: Ints, number: Ids, rows: Ids) -> None:
    """A vertex that a cell repeats is written once, and spares fill the row."""
    spare, last = len(number), block.shape[1] - 1
    for cell in range(len(block)):
        a, b = number[uint64(block[cell, 0])], number[uint64(block[cell, min(1, last)])]
        c, d = number[uint64(block[cell, min(2, last)])], number[uint64(block[cell, last])]
        a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
        a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
        rows[cell, 0], size = a, 1
        for v in (min(b, c), max(b, c), d):
            is_new = v != rows[cell, uint64(size - 1)]
            rows[cell, uint64(size - 1 + is_new)] = v
            size += is_new
        for corner in range(size, rows.shape[1]):
            rows[cell, corner] = spare + corner - size
