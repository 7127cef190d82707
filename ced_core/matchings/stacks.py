"""A sequence of diagrams with what its lower bounds need, worked out once and kept."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..diagrams import Diagram
from ..runtime import Floats, Ints, Shared, Work
from .duals import bound_by_duals
from .packing import Pack, concatenate_packs, pack_diagrams
from .solvers import Room, solve_matchings

# Tuning choices. No exact distance depends on them.
_PROFILE = 48  # How many of a group's most persistent points its profile keeps one by one.
# Points in one call of a kernel. Each call costs some time in the interpreter, on one thread at a
# time; but none can be interrupted or shared.
_SMALL_BATCH, _LARGE_BATCH = 16_000, 64_000
STEP_TOLERANCE = 0.1  # A step in time only loosens a bound, so a rough one will do.


class Stack:
    """Diagrams in rows of `pieces`: the subdivisions of a TVPD, or the samples of a series."""

    def __init__(
        self, diagrams: Sequence[Diagram], pieces: int, packed: Pack | None = None
    ) -> None:
        self.diagrams = diagrams
        self.pieces = pieces
        self.rows = len(diagrams) // pieces
        self.pack: Pack = packed or pack_diagrams(diagrams)
        self.sizes: Ints = self.pack.count_points()
        self.mean_size = len(self.pack.points) / max(len(diagrams), 1)
        self.profiles, self.norms = _compute_profiles(self.pack)
        self._steps: Floats | None = None
        self._stepping: Shared[Ints, Floats] | None = None
        self._typical: float | None = None
        self._lock = threading.Lock()

    def steps(self, useful: float, work: Work) -> Floats:
        """For each row but the last, an upper bound on Σ W2 to the next, piece by piece.

        They are left infinite if a sample shows them to be mostly above `useful`.
        """
        entries = pair_successive_rows(self.rows)
        count = len(entries)
        with self._lock:
            if self._typical is None and count:
                sample = entries[count // 6 :: count // 3 + 1]  # About the middle of each third.
                self._typical = float(np.median(self._to_next(sample, work)))
            if self._typical is None or self._typical > useful:
                return np.full(count, np.inf)
            if self._stepping is None:
                self._stepping = Shared(
                    _split_into_batches(entries, 2 * int(self.sizes.sum()), work.threads)
                )
        if self._steps is None:
            parts = self._stepping.results(lambda part: self._to_next(part, work))
            self._steps = np.concatenate(parts)
        return self._steps

    def _to_next(self, entries: Ints, work: Work) -> Floats:
        bounds, _ = bound_w2(self, self, entries, work, tolerance=STEP_TOLERANCE)
        total: Floats = bounds[:, :, 1].sum(axis=1)
        return total


class Stackable:
    """Holds diagrams, and keeps their stack and their hash. No stack is pickled."""

    diagrams: tuple[Diagram, ...]
    pieces: int = 1
    _packing: Shared[Ints, Pack] | None = None  # while its stack is being built

    def __init__(self) -> None:
        self._built: Stack | None = None
        self._hashed: str | None = None
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_built": None, "_packing": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())
        for value in state.values():  # A writable array would have its kernels compiled again.
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


def stack_diagrams(holder: Stackable) -> Stack:
    """The stack of a series or a TVPD, built when first asked for."""
    diagrams = holder.diagrams
    with holder._lock:
        if holder._built is not None:
            return holder._built
        if holder._packing is None:
            holder._packing = Shared(
                _split_into_batches(np.arange(len(diagrams)), sum(map(len, diagrams)))
            )
        packing = holder._packing
    packs = packing.results(lambda part: pack_diagrams([diagrams[k] for k in part.tolist()]))
    with holder._lock:
        if holder._built is None:
            holder._built = Stack(diagrams, holder.pieces, concatenate_packs(packs))
            holder._packing = None
        return holder._built


def _split_into_batches(items: Ints, points: int, threads: int = 1) -> list[Ints]:
    """Items of so many `points` in large batches, or in smaller ones if that occupies `threads`."""
    count = max(1 + points // _LARGE_BATCH, min(1 + points // _SMALL_BATCH, threads))
    count = min(len(items), count)
    return np.array_split(items, count) if count > 1 else [items]


def hash_once(holder: Stackable) -> str:
    """The `hash_diagrams` of a series or a TVPD, computed when first asked for."""
    if holder._hashed is None:
        holder._hashed = hash_diagrams(holder.diagrams)
    return holder._hashed


def pair_successive_rows(rows: int) -> Ints:
    """The entries (i, i + 1) that compare each row of a stack with the next."""
    later = np.arange(1, rows)
    return np.column_stack([later - 1, later])


def hash_diagrams(diagrams: Sequence[Diagram]) -> str:
    """A hash of all that a distance sees of `diagrams`."""
    hashed = hashlib.sha256(np.array([len(x) for x in diagrams], np.int64).tobytes())
    for x in diagrams:
        hashed.update(x.pairs.tobytes() + x.dims.tobytes())
    return hashed.hexdigest()


def bound_w2(
    p: Stack,
    q: Stack,
    entries: Ints,
    work: Work,
    *,
    tolerance: float = 0.0,
    keep_mates: bool = False,
    room: Room | None = None,
    stage: str | None = None,
) -> tuple[Floats, list[Ints]]:
    """Bounds on W2 for `entries`, each (row of p, row of q), as (entry, piece, lower or upper).

    Both are the exact W2, unless a `tolerance` cuts the matchings short. With `keep_mates`, the
    mates of each entry and piece come too. A `room` has places for each of those.
    """
    if not len(entries):
        return np.empty((0, p.pieces, 2)), []
    couples, batches = _list_couples(p, q, entries, work)

    def solve_batch(rows: Ints, _: Work) -> tuple[Floats, list[Ints]]:
        own = room and room._replace(places=room.places[rows])
        return solve_matchings(
            p.pack, q.pack, couples[rows], tolerance=tolerance, keep_mates=keep_mates, room=own
        )

    solved = work.map(solve_batch, batches, stage)
    bounds = np.concatenate([bounds for bounds, _ in solved]).reshape(len(entries), p.pieces, 2)
    return bounds, [mates for _, batch in solved for mates in batch]


def bound_w2_by_duals(
    p: Stack, q: Stack, entries: Ints, duals: Floats, starts: Ints, work: Work
) -> Floats:
    """A lower bound on Σ W2 over each entry's pieces, from duals for the points of its row of p.

    They are at its `starts`, of which there is one for each entry and piece.
    """
    couples, batches = _list_couples(p, q, entries, work)
    bounds = work.map(
        lambda rows, _: bound_by_duals(p.pack, q.pack, couples[rows], duals, starts[rows]), batches
    )
    return np.asarray(np.concatenate(bounds).reshape(len(entries), p.pieces).sum(axis=1))


def _list_couples(p: Stack, q: Stack, entries: Ints, work: Work) -> tuple[Ints, list[Ints]]:
    """The two diagrams of each piece of each entry; and the rows of that list, in batches."""
    couples = (entries[:, None, :] * p.pieces + np.arange(p.pieces)[:, None]).reshape(-1, 2)
    points = int(p.sizes[couples[:, 0]].sum() + q.sizes[couples[:, 1]].sum())
    return couples, _split_into_batches(np.arange(len(couples)), points, work.threads)


def _compute_profiles(p: Pack) -> tuple[Floats, Floats]:
    """Each group's largest heights, then the norm of the rest; and each diagram's norm.

    The Euclidean distance between two diagrams' profiles is a lower bound on their W2.
    """
    count, dims = len(p.offsets), p.offsets.shape[1] - 1
    starts = p.offsets[:, :-1].ravel()
    group = np.repeat(np.arange(count * dims), np.diff(p.offsets).ravel())
    rank = np.arange(len(group)) - starts[group]
    slot = group * (_PROFILE + 1) + np.minimum(rank, _PROFILE)  # The last slot takes the rest.
    squares = np.bincount(slot, p.heights**2, count * dims * (_PROFILE + 1)).astype(np.float64)
    squares = squares.reshape(count, dims * (_PROFILE + 1))
    return np.sqrt(squares), np.sqrt(squares.sum(axis=1))
