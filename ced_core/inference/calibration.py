"""What a library says of its own members, each followed as if it were the running one.

A member is left out, and its distance to the nearest of the others is noted after each subdivision.
Over the others' mean at that stage, the distance is a ratio. The alarm's threshold is a rank among
the members' greatest ratios, so one level holds for a whole run. A member has one neighbour fewer
than a new run will, which makes the level err on the safe side.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..alignment import Cache, Metric, recall_or_compute
from ..matchings import hash_diagrams, hash_once, stack_diagrams
from ..runtime import Floats, Ints, Work
from ..tvpd import TVPD
from .prefixes import Prefixes

_ROUNDING = 1e-9  # Distances below this share of the runs' norm are no scale to judge by.
_SHARPNESSES = 2.0 ** np.arange(-1, 4.1, 0.25)
_USUAL_SHARPNESS = 2.0  # where no class has two members to learn from


@dataclass(frozen=True, eq=False)
class Calibration:
    typical: Floats  # the members' mean distance to their nearest, after 1, 2, … subdivisions
    peaks: Floats  # each member's greatest ratio, ascending
    sharpness: float
    floor: float

    def ratios(self, distances: Floats) -> Floats:
        """A run's distances at each stage, over the typical, whose last holds from then on."""
        stages = np.minimum(np.arange(len(distances)), len(self.typical) - 1)
        return distances / np.maximum(self.typical[stages], self.floor)

    def threshold(self, level: float) -> float:
        """The ratio that a run like the members passes at some stage with at most this chance."""
        return float(self.peaks[math.ceil((1 - level) * (len(self.peaks) + 1) - _ROUNDING) - 1])

    def chances(self, distances: Floats) -> Floats:
        """The chance of each class, from the distances to their nearest members."""
        return _weigh_classes(distances, self.sharpness, self.floor)


def calibrate_alarm(
    library: Sequence[TVPD], classes: Ints, metric: Metric, cache: Cache | None, work: Work
) -> Calibration:
    """Follow each member against the others. `classes` numbers them from 0."""
    follow = partial(_follow_member, tuple(library), classes, metric, cache)
    by_class = work.distribute(follow, range(len(library)), "Calibrating")
    nearest = np.full((len(library), max(map(len, library))), np.nan)
    for row, own in zip(nearest, by_class, strict=True):
        row[: len(own)] = own.min(axis=1)
    norms = max(float(stack_diagrams(member).norms.sum()) * member.eta for member in library)
    floor = _ROUNDING * norms or 1.0
    sums, counts = np.nansum(nearest, axis=0), np.sum(~np.isnan(nearest), axis=0)
    of_others = np.where(counts > 1, (sums - nearest) / np.maximum(counts - 1, 1), nearest)
    peaks = np.nanmax(nearest / np.maximum(of_others, floor), axis=1)
    return Calibration(
        sums / counts, np.sort(peaks), _fit_sharpness(by_class, classes, floor), floor
    )


def _follow_member(
    library: Sequence[TVPD], classes: Ints, metric: Metric, cache: Cache | None, k: int, work: Work
) -> Floats:
    """From member k to the nearest other of each class, after each subdivision: (stage, class)."""
    member, others, theirs = library[k], [*library[:k], *library[k + 1 :]], np.delete(classes, k)
    groups = [np.flatnonzero(theirs == c).tolist() for c in range(classes.max() + 1)]

    def describe() -> tuple[object, ...]:
        members = [(hash_once(p), p.starts.tolist(), p.delta, p.pieces) for p in library]
        parameters = metric.alpha, metric.beta, hash_diagrams(metric.reference)
        return "followed", k, parameters, members, classes.tolist()

    def compute() -> list[float]:
        prefixes, distances = Prefixes(others, metric, work), []
        for i in range(len(member)):
            work.report(None, 0, 1)
            prefixes.append(member[i : i + 1], work)
            for group in groups:
                nearest = next(prefixes.visit_nearest(group, work), None)
                distances.append(-1.0 if nearest is None else float(prefixes.lower[nearest]))
        return distances

    found = np.reshape(recall_or_compute(cache, describe, compute), (len(member), len(groups)))
    return np.where(found < 0, np.inf, found)


def _weigh_classes(distances: Floats, sharpness: float, floor: float) -> Floats:
    """In proportion to a negative power of the distance."""
    sizes = np.maximum(distances, floor)
    weights = (sizes.min(axis=-1, keepdims=True) / sizes) ** sharpness
    chances: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return chances


def _fit_sharpness(by_class: list[Floats], classes: Ints, floor: float) -> float:
    """The power under which the members' own classes are the likeliest, over all their stages."""
    with_peers = np.flatnonzero(np.bincount(classes)[classes] > 1).tolist()
    if not with_peers:
        return _USUAL_SHARPNESS

    def likelihood(sharpness: float) -> float:
        own = [_weigh_classes(by_class[k], sharpness, floor)[:, classes[k]] for k in with_peers]
        return float(np.log(np.maximum(np.concatenate(own), np.finfo(float).tiny)).sum())

    return float(max(_SHARPNESSES, key=likelihood))
