"""W2 between packed diagrams, each dimension by the solver that suits it."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Ints
from .auction import auction
from .augmenting import solve_rest
from .packing import Pack

_NO_LIMIT = 2**62
_UNSOLVED = -1.0
# With fewer points or a finer tolerance than these, augmenting paths are faster than the auction.
_AUCTION_POINTS = 1000
_AUCTION_TOLERANCE = 2e-3


def solve(
    p: Pack,
    q: Pack,
    couples: Ints,
    *,
    tolerance: float = 0.0,
    augmentations: int | None = None,
    keep_mates: bool = False,
) -> tuple[Floats, list[Ints]]:
    """A lower and an upper bound on W2 between p[i] and q[j], for each row (i, j) of `couples`.

    Both are the exact W2, unless each dimension stops after so many `augmentations`, or as soon as
    the upper bound is within `tolerance` of the lower. With `keep_mates`, each couple's mates come
    too: the partner of each row of p[i], or -1.
    """
    sizes = (p.offsets[:, -1] - p.offsets[:, 0])[couples[:, 0]]
    starts = np.zeros(len(couples) + 1, np.int64)  # of each couple's mates
    if keep_mates:
        starts[1:] = np.cumsum(sizes)
    mates = np.full(starts[-1], -1, np.int64)
    dims = p.roots.shape[1], q.roots.shape[1]
    squares = np.full((len(couples), max(dims), 2), _UNSOLVED)
    if augmentations is None and tolerance >= _AUCTION_TOLERANCE:
        for c in np.flatnonzero(sizes > _AUCTION_POINTS):
            (i, j), own_mates = couples[c], mates[starts[c] : starts[c + 1]]
            for dim in range(min(dims)):
                a, b = _group(p, i, dim), _group(q, j, dim)
                squares[c, dim] = _by_auction(a, b, tolerance, own_mates)
    limit = augmentations or _NO_LIMIT
    solve_rest(p, q, np.ascontiguousarray(couples), limit, tolerance, squares, mates, starts)
    kept = [mates[start:stop] for start, stop in pairwise(starts)] if keep_mates else []
    return np.sqrt(squares.sum(axis=1)), kept


class _Group(NamedTuple):
    """The share of a `Pack` that is one dimension of one diagram."""

    points: Floats
    rows: Ints
    heights: Floats
    boxes: Floats


def _group(p: Pack, i: int, dim: int) -> _Group:
    own = slice(p.offsets[i, dim], p.offsets[i, dim + 1])
    root, nodes = p.roots[i, dim], 2 << p.depths[i, dim]
    return _Group(p.points[own], p.rows[own], p.heights[own], p.boxes[root : root + nodes])


def _by_auction(a: _Group, b: _Group, tolerance: float, mates: Ints) -> tuple[float, float]:
    """Bounds on the squared W2 of two groups, if the auction is the way. It fills `mates`."""
    n, m = len(a.points), len(b.points)
    if min(n, m) <= _AUCTION_POINTS:
        return _UNSOLVED, _UNSOLVED
    differences = np.pad(a.heights, (0, max(m - n, 0))) - np.pad(b.heights, (0, max(n - m, 0)))
    known = float(np.sum(differences**2))
    lower, upper, found = auction(a.points, a.boxes, b.points, b.boxes, known, tolerance)
    if lower == 0:
        return _UNSOLVED, _UNSOLVED
    if len(mates):
        mates[a.rows[found >= 0]] = b.rows[found[found >= 0]]
    return lower, upper
