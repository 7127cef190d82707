"""One member's tracks, with what it takes to tabulate and to draw them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import ced_core as ced
from ced_core.runtime import Flags, Floats, Ints

from .clock import Clock
from .columns import Columns


@dataclass(frozen=True, eq=False)
class Tracked:
    name: str
    found: ced.Tracks
    drawn: Floats  # where each point lies in the data set, which may be a ball or laid out straight
    sides: Floats  # of that data set along x, y and z, where it has a seam; else infinite
    steps: Ints  # those that have the field
    times: Floats
    clock: Clock
    on_sphere: bool

    @property
    def kinds(self) -> np.ndarray:
        """That of each track."""
        return np.where(self.found.signs < 0, "minimum", "maximum")

    @property
    def counts(self) -> Ints:
        """The points of each track."""
        return np.bincount(self.found.tracks, minlength=len(self.found.signs))

    def order_points(self) -> tuple[Ints, Flags]:
        """The points by track and time, and which begin a line: a track's first, or past a seam."""
        order = np.argsort(self.found.tracks, kind="stable")
        moves = np.abs(np.diff(self.drawn[order], axis=0, prepend=0))
        is_first = np.diff(self.found.tracks[order], prepend=-1) > 0
        return order, is_first | (moves > self.sides / 2).any(axis=1)

    def tabulate_points(self) -> Columns:
        found, order = self.found, self.order_points()[0]
        columns = {"track": found.tracks, "kind": self.kinds[found.tracks], "step": found.steps}
        columns |= {"time": found.times, **dict(zip("xyz", found.positions.T, strict=True))}
        columns |= {"value": found.values, "persistence": found.persistence, "size": found.sizes}
        return self._add_name({name: column[order] for name, column in columns.items()})

    def tabulate_tracks(self) -> Columns:
        found, peaks = self.found, np.zeros(len(self.found.signs))
        np.maximum.at(peaks, found.tracks, found.persistence)
        starts = found.times[np.unique(found.tracks, return_index=True)[1]]
        columns = {"track": np.arange(len(peaks)), "kind": self.kinds, "start": starts}
        columns |= {"points": self.counts, "lifetime": found.lifetimes, "length": found.lengths}
        return self._add_name(columns | {"speed": found.speeds, "greatest_persistence": peaks})

    def tabulate_events(self) -> Columns:
        found, points = self.found, self.found.event_points
        columns = {"event": found.events, "track": found.tracks[points]}
        columns |= {"other": found.event_partners, "kind": self.kinds[found.tracks[points]]}
        columns |= {"step": found.steps[points], "time": found.times[points]}
        return self._add_name(columns | dict(zip("xyz", found.positions[points].T, strict=True)))

    def tabulate_counts(self) -> Columns:
        found, columns = self.found, {"step": self.steps, "time": self.times}
        for name, sign in (("minima", -1), ("maxima", 1)):
            own = found.steps[found.signs[found.tracks] == sign]
            columns[name] = np.bincount(own, minlength=self.steps[-1] + 1)[self.steps]
        return self._add_name(columns)

    def _add_name(self, columns: Columns) -> Columns:
        return {"member": np.full(len(next(iter(columns.values()))), self.name), **columns}
