"""W2 between packed diagrams, each dimension by the solver that suits it."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Ints
from .auction import run_auction
from .augmenting import Problems, allocate_search, solve_rest
from .packing import Pack
from .tree import Tree, allocate_tree

_NO_LIMIT = 2**62
_UNSOLVED = -1.0
# With fewer points or a finer tolerance than these, augmenting paths are faster than the auction.
_AUCTION_POINTS = 1000
_AUCTION_TOLERANCE = 2e-3


def solve_matchings(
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
    sizes = p.offsets[couples[:, 0], -1] - p.offsets[couples[:, 0], 0]
    others = q.offsets[couples[:, 1], -1] - q.offsets[couples[:, 1], 0]
    tree = allocate_tree(int(np.max(sizes + others)))
    starts = np.zeros(len(couples) + 1, np.int64)  # of each couple's mates
    if keep_mates:
        starts[1:] = np.cumsum(sizes)
    mates = np.full(starts[-1], -1, np.int64)
    dims = p.offsets.shape[1] - 1, q.offsets.shape[1] - 1
    squares = np.full((len(couples), max(dims), 2), _UNSOLVED)
    if augmentations is None and tolerance >= _AUCTION_TOLERANCE:
        for c in np.flatnonzero(sizes > _AUCTION_POINTS):
            (i, j), own_mates = couples[c], mates[starts[c] : starts[c + 1]]
            for dim in range(min(dims)):
                a, b = _take_group(p, i, dim), _take_group(q, j, dim)
                squares[c, dim] = _solve_by_auction(tree, a, b, tolerance, own_mates)
    problems = Problems(p, q, np.ascontiguousarray(couples), squares, mates, starts)
    solve_rest(tree, allocate_search(tree), problems, (augmentations or _NO_LIMIT, tolerance))
    kept = [mates[start:stop] for start, stop in pairwise(starts)] if keep_mates else []
    return np.sqrt(squares.sum(axis=1)), kept


class _Group(NamedTuple):
    """The share of a `Pack` that is one dimension of one diagram."""

    points: Floats
    rows: Ints
    heights: Floats


def _take_group(p: Pack, i: int, dim: int) -> _Group:
    own = slice(p.offsets[i, dim], p.offsets[i, dim + 1])
    return _Group(p.points[own], p.rows[own], p.heights[own])


def _solve_by_auction(
    tree: Tree, a: _Group, b: _Group, tolerance: float, mates: Ints
) -> tuple[float, float]:
    """Bounds on the squared W2 of two groups, if the auction is the way. It fills `mates`."""
    n, m = len(a.points), len(b.points)
    if min(n, m) <= _AUCTION_POINTS:
        return _UNSOLVED, _UNSOLVED
    differences = np.pad(a.heights, (0, max(m - n, 0))) - np.pad(b.heights, (0, max(n - m, 0)))
    known = float(np.sum(differences**2))
    hints = np.full((len(tree.dual), 2), -1, np.int64)
    lower, upper = run_auction(tree, hints, (a.points, b.points), known, tolerance)
    if lower == 0:
        return _UNSOLVED, _UNSOLVED
    if len(mates):
        matched = np.flatnonzero(tree.mate[:n] >= 0)
        mates[a.rows[matched]] = b.rows[tree.mate[matched] - tree.ends[1, 0]]
    return lower, upper
