"""W2 between packed diagrams, each dimension by the kernel that suits it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..runtime import Floats, Ints
from .auction import auction
from .augmenting import solve_rest
from .packing import Pack

_ALL = 2**62  # paths: no limit
# With fewer points or a finer tolerance than these, augmenting paths are faster than the auction.
_AUCTION_POINTS = 1000
_AUCTION_TOLERANCE = 2e-3


def solve_entries(
    p: Pack, q: Pack, entries: Ints, tolerance: float, paths: int | None, keep: bool
) -> tuple[Floats, list[Ints]]:
    """A lower and an upper bound on W2 for each row (i, j) of `entries`.

    Both are the exact W2, unless `paths` stops each dimension after that many augmentations, or a
    `tolerance` as soon as the upper bound is within that fraction of the lower. With `keep`, each
    entry's mates come too: the partner of each row of p[i], or -1.
    """
    sizes = (p.offsets[:, -1] - p.offsets[:, 0])[entries[:, 0]]
    starts = np.concatenate([[0], np.cumsum(sizes * keep)])
    mates = np.full(starts[-1], -1, np.int64)
    dims = max(p.roots.shape[1], q.roots.shape[1])
    squares = np.full((len(entries), dims, 2), -1.0)
    if paths is None and tolerance >= _AUCTION_TOLERANCE:
        for c in np.flatnonzero(sizes > _AUCTION_POINTS):
            for dim in range(min(p.roots.shape[1], q.roots.shape[1])):
                found = mates[starts[c] : starts[c + 1]]
                squares[c, dim] = _by_auction(
                    p, q, entries[c, 0], entries[c, 1], dim, tolerance, found
                )
    solve_rest(
        p, q, np.ascontiguousarray(entries), paths or _ALL, tolerance, squares, mates, starts
    )
    return np.sqrt(squares.sum(axis=1)), [mates[a:b] for a, b in pairwise(starts)] if keep else []


def _by_auction(
    p: Pack, q: Pack, i: int, j: int, dim: int, tolerance: float, mates: Ints
) -> tuple[float, float]:
    """Bounds on the squared W2 of two groups, or -1 where the auction is not the way."""
    a, b = (slice(*side.offsets[k, dim : dim + 2]) for side, k in ((p, i), (q, j)))
    n, m = a.stop - a.start, b.stop - b.start
    if min(n, m) <= _AUCTION_POINTS:
        return -1.0, -1.0
    heights = np.pad(p.heights[a], (0, max(m - n, 0))) - np.pad(q.heights[b], (0, max(n - m, 0)))
    trees = [s.boxes[s.roots[k, dim] :][: 2 << s.depths[k, dim]] for s, k in ((p, i), (q, j))]
    known = float(np.sum(heights**2))
    lower, upper, found = auction(p.points[a], trees[0], q.points[b], trees[1], known, tolerance)
    if not lower:
        return -1.0, -1.0
    if len(mates):
        mates[p.rows[a][found >= 0]] = q.rows[b][found[found >= 0]]
    return lower, upper
