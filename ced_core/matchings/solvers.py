"""W2 between packed diagrams, each dimension by the solver that suits it."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Ints
from .auction import Start, run_auction
from .augmenting import Problems, allocate_search, solve_rest
from .packing import Pack
from .tree import Tree, allocate_tree

_UNSOLVED = -1.0
# With fewer points or a finer tolerance than these, augmenting paths are faster than the auction.
_AUCTION_POINTS = 1000
_AUCTION_TOLERANCE = 2e-3


class Room(NamedTuple):
    """Where the duals of some matchings are to go, each side's in the order of its pack."""

    duals: Floats
    places: Ints  # for each couple and side, where its duals start; negative to drop them
    guesses: Floats | None = None  # duals to start from, for all points of q; NaN where unknown


def takes_guesses(size: float, tolerance: float) -> bool:
    """Whether diagrams of this `size` are matched faster from the duals of a like matching."""
    return size > _AUCTION_POINTS and tolerance >= _AUCTION_TOLERANCE


def solve_matchings(
    p: Pack,
    q: Pack,
    couples: Ints,
    *,
    tolerance: float = 0.0,
    keep_mates: bool = False,
    room: Room | None = None,
) -> tuple[Floats, list[Ints]]:
    """A lower and an upper bound on W2 between p[i] and q[j], for each row (i, j) of `couples`.

    Both are the exact W2, unless each dimension stops as soon as the upper bound is within
    `tolerance` of the lower. With `keep_mates`, each couple's mates come too: the partner of each
    row of p[i], or -1.
    """
    sizes = p.count_points(couples[:, 0])
    tree = allocate_tree(int(np.max(sizes + q.count_points(couples[:, 1]))))
    starts = np.zeros(len(couples) + 1, np.int64)  # of each couple's mates
    if keep_mates:
        starts[1:] = np.cumsum(sizes)
    mates = np.full(starts[-1], -1, np.int32)  # The plans of many members hold millions.
    dims = p.offsets.shape[1] - 1, q.offsets.shape[1] - 1
    squares = np.full((len(couples), max(dims), 2), _UNSOLVED)
    room = room or Room(np.empty(0), np.full(couples.shape, -1))
    problems = Problems(p, q, np.ascontiguousarray(couples), squares, mates, starts, *room[:2])
    if tolerance >= _AUCTION_TOLERANCE:
        for c in np.flatnonzero(sizes > _AUCTION_POINTS).tolist():
            for dim in range(min(dims)):
                _try_auction(tree, problems, (c, dim), room.guesses, tolerance)
    solve_rest(tree, allocate_search(tree), problems, tolerance)
    kept = [mates[start:stop] for start, stop in pairwise(starts.tolist())] if keep_mates else []
    return np.sqrt(squares.sum(axis=1)), kept


def _try_auction(
    tree: Tree, work: Problems, which: tuple[int, int], guesses: Floats | None, tolerance: float
) -> None:
    """Solve one dimension of one couple, if the auction is the way."""
    c, dim = which
    p, q, (i, j) = work.p, work.q, work.couples[c]
    a, b = slice(*p.offsets[i, dim : dim + 2]), slice(*q.offsets[j, dim : dim + 2])
    n, m = a.stop - a.start, b.stop - b.start
    if min(n, m) <= _AUCTION_POINTS:
        return
    differences = np.pad(p.heights[a], (0, max(m - n, 0))) - np.pad(
        q.heights[b], (0, max(n - m, 0))
    )
    known = float(np.sum(differences**2))
    warm = [] if guesses is None or np.isnan(guesses[b.start]) else [guesses[b]]
    for duals in (*warm, np.empty(0)):
        hints, start = np.full((len(tree.dual), 2), -1, np.int64), Start(known, duals)
        lower, upper = run_auction(tree, hints, (p.points[a], q.points[b]), start, tolerance)
        if lower:
            break
    else:
        return
    work.squares[c, dim] = lower, upper
    if len(work.mates):
        matched = np.flatnonzero(tree.mate[:n] >= 0)
        partners = q.rows[b][tree.mate[matched] - tree.ends[1, 0]]
        work.mates[work.starts[c] + p.rows[a][matched]] = partners
    before = a.start - p.offsets[i, 0], b.start - q.offsets[j, 0]
    for place, skipped, (low, high) in zip(work.places[c], before, tree.ends, strict=True):
        if place >= 0:
            work.duals[place + skipped :][: high - low] = tree.dual[low:high]
