"""From the steps of a run, as data sets, to the tracks of their extrema."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats
from ced_core.tracking import EXTREMA, Extrema, Follower, Space, find_extrema

from ..convert import arrays, storage
from ..convert.arrays import Data
from ..model.clock import Clock
from ..model.options import Extraction, Pruning
from ..model.tracks import Tracked
from ..model.units import find_conversion
from .domains import Domain
from .steps import FieldCopy, copy_step
from .values import AbsentField

NO_FIELD = "It holds diagrams, and tracks need the fields themselves; give those."


@dataclass(frozen=True)
class Finder:
    """What to look for. The `unit` is that of the least persistence."""

    how: Extraction
    prune: Pruning
    extrema: str
    unit: str


class Sighting(NamedTuple):
    """One step's extrema, and where they are drawn."""

    extrema: Extrema
    drawn: Floats


class RunFollower:
    """Any thread may `look` at a step. What it saw is then added in the order of the steps."""

    def __init__(self, finder: Finder) -> None:
        self._finder, self._follower = finder, Follower()
        self._space: tuple[str, Space, Floats] | None = None
        self._lock = threading.Lock()
        self._seen: list[tuple[int, float, Floats]] = []

    def look(self, data: Data) -> Sighting | None:
        """None if the step lacks the field."""
        how, prune = self._finder.how, self._finder.prune
        try:
            copy = None if storage.is_stored(data) else copy_step(data, how)
        except AbsentField:
            return None
        if not isinstance(copy, FieldCopy):
            raise CEDError(NO_FIELD)
        if (domain := copy.domain([])).outside == 1:
            return None
        scale, offset = find_conversion(copy.parts[0].tags.field_unit, self._finder.unit) or (1, 0)
        values, space = domain.values * np.float64(scale) + offset, self._recall_space(domain)
        share = prune.min_relative_persistence * (np.nanmax(values) - np.nanmin(values))
        least = max(float(prune.min_persistence), share)
        found = find_extrema(values, space, least, EXTREMA[self._finder.extrema])
        return Sighting(found, domain.position(domain.stored_id(found.vertices)))

    def add(self, step: int, time: float, seen: Sighting | None) -> None:
        if seen is not None:
            self._follower.add(step, time, seen.extrema)
            self._seen.append((step, time, seen.drawn))

    def finish(self, name: str, clock: Clock) -> Tracked:
        found, is_kept = self._follower.link()
        assert self._space is not None
        (steps, times, drawn), (_, space, sides) = zip(*self._seen, strict=True), self._space
        when = np.array(steps), np.array(times)
        return Tracked(
            name, found, np.concatenate(drawn)[is_kept], sides, *when, clock, space.on_sphere
        )

    def _recall_space(self, domain: Domain) -> Space:
        """Most runs have one for all their steps."""
        located, periodic = domain.locate(), domain.periodic or False
        key = arrays.hash_values(
            [domain.values.shape, domain.simplices, periodic, *located.values()]
        )
        with self._lock:
            if self._space is None or self._space[0] != key:
                space = Space(domain.values.shape, domain.simplices, periodic=periodic, **located)
                self._space = key, space, _measure_seams(domain, space)
            return self._space[1]


def _measure_seams(domain: Domain, space: Space) -> Floats:
    sides = space.periods[:3].copy()
    if space.on_sphere and domain.simplices is None and domain.periodic[-1]:
        row = domain.position(domain.stored_id(np.arange(domain.values.shape[-1])))
        sides[0] = np.ptp(row[:, 0])
    return np.where(sides > 0, sides, np.inf)
