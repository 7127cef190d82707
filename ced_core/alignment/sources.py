"""The duals that solved entries of a table leave, to bound others in their rows and columns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..matchings import Room, Stack, bound_w2_by_duals
from ..runtime import Floats, Ints, Work

FAR = 100  # Duals from so many subdivisions away are not used.

_SLOTS = 4  # A tuning choice: of how many entries each row and each column keeps the duals.


class Nearest(NamedTuple):
    """For each of some entries, the nearest one whose duals are kept."""

    away: Ints  # in subdivisions, and at most `FAR`
    sides: Ints  # 0 if it is in the same row, and 1 for the same column
    slots: Ints


class Sources:
    """Each row of either stack keeps its duals from the last few entries that it was solved in."""

    def __init__(self, p: Stack, q: Stack, guesses: Floats | None) -> None:
        self._stacks, self._guesses = (p, q), guesses
        self._slot_size = len(p.pack.points) + len(q.pack.points)
        self._duals = np.empty(_SLOTS * self._slot_size)
        self._partners = [np.full((_SLOTS, side.rows), -FAR) for side in (p, q)]
        self._counts = [np.zeros(side.rows, np.int64) for side in (p, q)]

    def make_room(self, entries: Ints) -> Room:
        """For entries that are about to be solved. A row keeps only the first of its own."""
        places = np.full((len(entries), self._stacks[0].pieces, 2), -1)
        for side in range(2):
            rows, firsts = np.unique(entries[:, side], return_index=True)
            slots = self._counts[side][rows] % _SLOTS
            self._counts[side][rows] += 1
            self._partners[side][slots, rows] = entries[firsts, 1 - side]
            places[firsts, :, side] = self._locate_duals(side, slots, rows)
        return Room(self._duals, places.reshape(-1, 2), self._guesses)

    def take_guesses(self) -> Floats:
        """The last duals of each point of q, or NaN."""
        (p, q), counts = self._stacks, self._counts[1]
        counts = np.repeat(counts, q.sizes.reshape(q.rows, q.pieces).sum(axis=1))
        places = (counts - 1) % _SLOTS * self._slot_size + len(p.pack.points)
        return np.where(counts > 0, self._duals[places + np.arange(len(counts))], np.nan)

    def find_nearest(self, entries: Ints) -> Nearest:
        """Those of `entries`."""
        i, j = entries.T
        away = np.abs(np.concatenate([self._partners[0][:, i] - j, self._partners[1][:, j] - i]))
        return Nearest(np.minimum(away.min(axis=0), FAR), *divmod(away.argmin(axis=0), _SLOTS))

    def bound(self, entries: Ints, nearest: Nearest, work: Work) -> Floats:
        """A lower bound on Σ W2 for each of `entries`."""
        lower = np.empty(len(entries))
        for side in range(2):
            if (own := nearest.sides == side).any():
                known, other = self._stacks[side], self._stacks[1 - side]
                oriented = entries[own][:, [side, 1 - side]]
                starts = self._locate_duals(side, nearest.slots[own], oriented[:, 0]).ravel()
                lower[own] = bound_w2_by_duals(known, other, oriented, self._duals, starts, work)
        return lower

    def _locate_duals(self, side: int, slots: Ints, rows: Ints) -> Ints:
        """Where the duals of each piece of some rows start."""
        stack, before = self._stacks[side], side * len(self._stacks[0].pack.points)
        starts = stack.pack.offsets[:, 0].reshape(stack.rows, stack.pieces)[rows]
        return np.asarray(starts + before + self._slot_size * slots[:, None])
