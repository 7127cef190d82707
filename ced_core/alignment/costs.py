"""The table of W2 costs between two stacks, solved only where a best path needs it.

Every entry holds a lower bound. A dynamic program runs on the bounds, the entries of its best path
are solved, and that repeats until a best path is all solved: no other path can then be cheaper.
Bounds come from the diagrams' profiles, from the duals of a solved entry in the same row or column,
and from neighbours by the triangle inequality along time.

References
----------
Dellin and Srinivasa, A Unifying Formalism for Shortest Path Problems with Expensive Edge
Evaluations via Lazy Best-First Search over Paths with Edge Selectors, ICAPS 2016, for such lazy
search in general.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..errors import CEDError
from ..matchings import Stack, bound_w2
from ..runtime import Floats, Ints, Work, kernel
from .sources import FAR, Nearest, Sources

MAX_ENTRIES = 200_000_000  # About 2 GB.
_BYTES_PER_ENTRY = 10  # A bound, a state and a move.

_SHAVE = 1 - 1e-14  # Rounding must not lift a bound above the value that it bounds.
_SOLVED = 0  # Another state is how far away the duals were that gave an entry its bound.

# Tuning choices. They decide how soon a best path is proven, and not its cost.
_FEW = 12  # With diagrams of so few points, an entry is solved in place of being bounded.
_USEFUL_STEP = 0.4  # Steps in time above this share of a path's mean bound are not computed.
_LARGE = 800  # From so many points, those steps are dear. Only q's are computed then,
_PATIENCE = 3  # and only if the proof takes so many rounds.


class Band(NamedTuple):
    """Row i holds the columns from first[i] up to last[i]; entry (i, j) is at base[i] + j."""

    first: Ints
    last: Ints
    base: Ints


def _limit_diagonals(n: int, m: int, width: int | None) -> tuple[int, int]:
    """The least and greatest i - j that a band of `width` allows."""
    width = max(n, m) if width is None else min(width, max(n, m))
    return min(0, n - m) - width, max(0, n - m) + width


class Costs:
    """Σ W2 over the pieces of row i of `p` and row j of `q`, for the (i, j) of a band."""

    def __init__(
        self,
        p: Stack,
        q: Stack,
        work: Work,
        *,
        width: int | None = None,
        tolerance: float = 0.0,
        keep_matchings: bool = False,
        guesses: Floats | None = None,
    ) -> None:
        self.p, self.q, self.work = p, q, work
        self.tolerance, self.keep_matchings = tolerance, keep_matchings
        least, greatest = _limit_diagonals(p.rows, q.rows, width)
        rows = np.arange(p.rows)
        first, last = np.clip(rows - greatest, 0, q.rows), np.clip(rows - least + 1, 0, q.rows)
        count = int(np.sum(last - first))
        if count > MAX_ENTRIES:
            raise CEDError(
                f"Aligning {p.rows:,} with {q.rows:,} subdivisions needs {count:.3g} entries, "
                f"about {count * _BYTES_PER_ENTRY / 2**30:.1f} GB; the limit is {MAX_ENTRIES:,}. "
                "Use a larger delta, or a band."
            )
        self.band = Band(first, last, np.cumsum(last - first) - last)
        self.lower: Floats = _bound_by_profiles(p.profiles, q.profiles, p.pieces, self.band, count)
        self.solved = 0
        self._state = np.full(count, FAR, np.int8)
        self._bounds: dict[int, Floats] = {}
        self._matched: dict[int, list[Ints]] = {}
        self._rounds = 0
        self._size = max(p.mean_size, q.mean_size)
        self.sources = Sources(p, q, guesses)

    def _index(self, entries: Ints) -> Ints:
        return self.band.base[entries[:, 0]] + entries[:, 1]

    def are_solved(self, entries: Ints) -> bool:
        """Whether all of `entries` are solved."""
        return bool(np.all(self._state[self._index(entries)] == _SOLVED))

    def costs(self, entries: Ints) -> Floats:
        """The cost of the matchings found for solved `entries`."""
        found = [self._bounds[k][:, 1] for k in self._index(entries).tolist()]
        total: Floats = np.reshape(found, (len(entries), self.p.pieces)).sum(axis=1)
        return total

    def solution(self, i: int, j: int) -> tuple[Floats, list[Ints]]:
        """The bounds and the mates of each piece of a solved entry, if matchings are kept."""
        at = int(self.band.base[i] + j)
        return self._bounds[at], self._matched[at]

    def refine(self, entries: Ints) -> None:
        """Learn more of the unsolved among `entries`.

        Most need only a better bound to drop out. So they are solved only once none can get its
        bound from nearer duals than it has.
        """
        self._rounds += 1
        at, is_large = self._index(entries), self._size > _LARGE
        nearest = self.sources.find_nearest(entries)
        gains = nearest.away < self._state[at]
        if not gains.any() or self._size <= _FEW:
            self.solve(entries[self._state[at] != _SOLVED])
        elif not is_large or self._rounds != _PATIENCE:
            nearest, bounded = Nearest(*(own[gains] for own in nearest)), at[gains]
            lower = self.sources.bound(entries[gains], nearest, self.work)
            self.lower[bounded] = np.maximum(self.lower[bounded], lower)
            self._state[bounded] = nearest.away
        if self._rounds >= (_PATIENCE if is_large else 2):
            useful = _USEFUL_STEP * float(self.lower[at].mean())
            down = np.full(self.p.rows, np.inf) if is_large else self.p.steps(useful, self.work)
            _spread_bounds(self.lower, self.band, down, self.q.steps(useful, self.work))

    def solve(self, entries: Ints) -> None:
        """Match `entries`, none of which is solved yet."""
        bounds, mates = bound_w2(
            self.p,
            self.q,
            entries,
            self.work,
            tolerance=self.tolerance,
            keep_mates=self.keep_matchings,
            room=self.sources.make_room(entries),
        )
        at, pieces = self._index(entries), self.p.pieces
        lower, upper = bounds.sum(axis=1).T
        self.lower[at] = np.minimum(np.maximum(self.lower[at], lower), upper)
        self._state[at] = _SOLVED
        self.solved += len(at)
        self._bounds.update(zip(at.tolist(), bounds, strict=True))
        for c, place in enumerate(at.tolist() if self.keep_matchings else ()):
            self._matched[place] = mates[c * pieces : (c + 1) * pieces]


@kernel
def _bound_by_profiles(p: Floats, q: Floats, pieces: int, band: Band, count: int) -> Floats:
    """Σ over the pieces of the distance between profiles, for each entry."""
    lower = np.zeros(count)
    m = len(q) // pieces
    columns = np.zeros((max(p.shape[1], q.shape[1]), m))  # Transposed: the inner loop runs on j.
    squares = np.empty(m)
    for piece in range(pieces):
        for j in range(m):
            for c in range(q.shape[1]):
                columns[c, j] = q[j * pieces + piece, c]
        for i in range(len(band.first)):
            first, last, norm = band.first[i], band.last[i], 0.0
            row = squares[first:last]
            row.fill(0.0)
            for c in range(len(columns)):
                height = p[i * pieces + piece, c] if c < p.shape[1] else 0.0
                norm += height * height
                other = columns[c, first:last]
                for j in range(len(row)):
                    row[j] += (height - other[j]) ** 2
            for j in range(first, last):
                bound = np.sqrt(squares[j]) * _SHAVE - np.sqrt(norm) * (1 - _SHAVE)
                lower[band.base[i] + j] += max(bound, 0.0)
    return lower


@kernel
def _spread_bounds(lower: Floats, band: Band, down: Floats, across: Floats) -> None:
    """Raise each bound to a neighbour's, less the step in time that separates them."""
    n = len(band.first)
    for sign in (1, -1):  # From above and the left, then from below and the right.
        for i in range(n) if sign > 0 else range(n - 1, -1, -1):
            first, last, at = band.first[i], band.last[i], band.base[i]
            r = i - sign  # The row that was swept last.
            if 0 <= r < n:
                low, high = max(first, band.first[r]), min(last, band.last[r])
                own, other = lower[at + low : at + high], lower[band.base[r] + low :]
                step = down[min(i, r)]
                for k in range(high - low):
                    bound = other[k] * _SHAVE - step
                    own[k] = bound if bound > own[k] else own[k]
            row, steps, bound = lower[at + first : at + last], across[first:], -np.inf
            for k in range(len(row) - 1):
                here = uint64(k if sign > 0 else len(row) - 1 - k)
                there = uint64(k + 1 if sign > 0 else len(row) - 2 - k)
                bound = (bound if bound > row[here] else row[here]) * _SHAVE - steps[
                    min(here, there)
                ]
                row[there] = bound if bound > row[there] else row[there]
