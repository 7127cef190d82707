"""Joining the pieces of one field, so that its diagram is that of the whole."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError
from ced_core.diagrams import check_size
from ced_core.runtime import Floats, Ints

from .pieces import Piece

_SAME = 1e-7  # Coordinates this close, as a share of the whole extent, are one.
_REMEDY = (
    "If they are separate runs, give each its own file or input; else resample them to one grid."
)


def merged(pieces: list[Piece], notes: list[str]) -> Piece:
    """One piece with all of `pieces`. Grids that line up stay a grid."""
    if len(pieces) == 1:
        return pieces[0]
    if len({piece.counts is None for piece in pieces}) > 1:
        raise CEDError(
            "The array is point data in some blocks and cell data in others; convert it."
        )
    notes.append(f"{len(pieces)} blocks or pieces are merged into one field.")
    if all(piece.axes is not None and piece.frame is None for piece in pieces):
        return _pasted(pieces)
    return _welded([piece.as_mesh() for piece in pieces], notes)


def _levels(parts: list[NDArray[Any]], extent: float) -> tuple[Floats, list[Ints]]:
    """The distinct coordinates among `parts`, and which of them each entry is."""
    values, inverse = np.unique(np.concatenate(parts).astype(np.float64), return_inverse=True)
    new = np.append(True, np.diff(values) > _SAME * extent)
    cuts = np.cumsum([len(part) for part in parts])[:-1]
    return values[new], np.split((np.cumsum(new) - 1)[inverse], cuts)


def _pasted(pieces: list[Piece]) -> Piece:
    axes, places = [], []
    for parts in zip(*(piece.axes or [] for piece in pieces), strict=True):
        levels, where = _levels(list(parts), float(np.ptp(np.concatenate(parts))))
        crossed = np.zeros(len(levels) - 1, bool)
        for rows in where:
            crossed[rows.min() : rows.max()] = True
        steps = np.diff(levels)
        apart = crossed.any() and np.any(steps[~crossed] > 1.5 * steps[crossed].max())
        if apart or any(np.ptp(rows) != len(rows) - 1 for rows in where):
            raise CEDError(f"The blocks of this field do not line up into one grid. {_REMEDY}")
        if parts[0][0] > parts[0][-1]:  # A falling axis keeps its direction, and so its diagonals.
            levels, where = levels[::-1], [len(levels) - 1 - rows for rows in where]
        axes.append(levels)
        places.append(where)
    shape = tuple(len(levels) for levels in axes[::-1])
    check_size(int(np.prod(shape)))
    targets = [
        np.ravel_multi_index(np.ix_(z, y, x), shape).ravel()
        for x, y, z in zip(*places, strict=True)
    ]
    return Piece(*_gathered(pieces, targets, int(np.prod(shape))), shape=shape, axes=axes)


def _welded(pieces: list[Piece], notes: list[str]) -> Piece:
    parts = [np.asarray(piece.points) for piece in pieces]
    points = np.concatenate(parts)
    extent = float(np.ptp(points, axis=0).max())
    codes = np.column_stack([_levels([points[:, a]], extent)[1][0] for a in (2, 1, 0)])
    _, first, inverse = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    targets = np.split(inverse.ravel(), np.cumsum([len(part) for part in parts])[:-1])
    owners = np.bincount(np.concatenate([np.unique(target) for target in targets]))
    if apart := sum(owners[target].max() == 1 for target in targets):
        notes.append(
            f"{apart} of the blocks share no point with another, and are separate components."
        )
    cells = [
        (kind, target[ids])
        for piece, target in zip(pieces, targets, strict=True)
        for kind, ids in piece.cells
    ]
    return Piece(*_gathered(pieces, targets, len(first)), cells=cells, points=points[first])


def _gathered(pieces: list[Piece], targets: list[Ints], n: int) -> tuple[Floats, Floats | None]:
    """The values and counts of all pieces, at the `n` merged points."""
    where = np.concatenate(targets)
    values = np.concatenate([piece.values for piece in pieces]).astype(np.float64)
    if pieces[0].counts is not None:
        counts = np.concatenate([np.asarray(piece.counts) for piece in pieces])
        return np.asarray(np.bincount(where, values, n)), np.asarray(np.bincount(where, counts, n))
    known, out = ~np.isnan(values), np.full(n, np.nan)
    where, values = where[known], values[known]
    out[where] = values
    if len(values) and np.abs(out[where] - values).max() > 1e-6 * np.ptp(values):
        raise CEDError(f"The blocks of this field have different values where they meet. {_REMEDY}")
    return out, None
