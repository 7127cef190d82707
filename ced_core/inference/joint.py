"""One verdict from the evidence of several aspects, at one exact level.

There are cases that are all equally likely if nothing differs: the ways to deal the labels, or the
runs that might be the candidate. The first case is the observed one. Each case is scored by its
strongest aspect, and a rank among those scores is a p-value however many aspects there are.

A time is named only for an aspect that differs, so no sentence about time contradicts the verdict.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..alignment import Cache, Metric, ced_pairwise
from ..clustering import Sketch, measure_landmarks, sketch_distances
from ..errors import CEDError
from ..runtime import Floats, Ints, Work
from ..series import find_shared_times, time_slack
from ..signatures import Aspects, check_aspect_names, measure_distances, trace_aspects
from ..tvpd import TVPD, check_comparable, get_samples
from .belonging import Check
from .equal_times import cut_to_common_span, measure_at_samples
from .groups import GroupTest
from .permutations import rank_p_values

Arrays = Iterable[TVPD] | Mapping[str, Iterable[TVPD]]
"""The members; or for each of several fields by its name, the same members in the same order."""

_ROUNDING = 1e-9


class Subject(NamedTuple):
    """One aspect of one field."""

    array: str
    aspect: str
    runs: list[TVPD]
    traced: Aspects

    def measure(
        self, rows: Ints, landmarks: Ints, metric: Metric, cache: Cache | None, work: Work
    ) -> tuple[Floats, Floats]:
        """The distances from some members to all, over the time that they share; and at each time.

        The first are from the members `rows`, and the second from the `landmarks`.
        """
        traced = self.traced
        if self.aspect == "topology":
            pairwise = ced_pairwise(cut_to_common_span(self.runs), metric, cache)
            whole = pairwise.rows(rows.tolist(), work, "Distances")
            return whole, self._measure_moments(landmarks, metric, cache, work)
        in_time = [measure_distances(own, landmarks) for own in traced.place_at_times(self.aspect)]
        return measure_distances(traced.place_members(self.aspect), rows), np.array(in_time)

    def sketch(self, seed: int, metric: Metric, cache: Cache | None, work: Work) -> list[Sketch]:
        """The same between all of many members: over the time, and then at each."""
        traced = self.traced
        if self.aspect != "topology":
            each = [traced.place_members(self.aspect), *traced.place_at_times(self.aspect)]
            return [Sketch.of_points(own / max(own.shape[1], 1) ** 0.5) for own in each]
        pairwise = ced_pairwise(cut_to_common_span(self.runs), metric, cache)
        whole = measure_landmarks(pairwise, seed, work)
        moments = self._measure_moments(whole.landmarks, metric, cache, work)
        return [whole, *(sketch_distances(whole.landmarks, rows) for rows in moments)]

    def _measure_moments(
        self, landmarks: Ints, metric: Metric, cache: Cache | None, work: Work
    ) -> Floats:
        samples, times = self.traced.samples, self.traced.times
        return measure_at_samples(samples, times, metric.tolerance, cache, work, landmarks)


def list_subjects(
    arrays: Mapping[str, list[TVPD]], aspects: str | Iterable[str] | None
) -> dict[str, Subject]:
    """What is to be tested, by names such as "slopes"; or "U/slopes", with several fields."""
    if len({len(runs) for runs in arrays.values()}) != 1:
        raise CEDError("Give at least one array, and the same members for each.")
    wanted = check_aspect_names(aspects)
    times = find_shared_times([get_samples(run) for runs in arrays.values() for run in runs])
    subjects = {}
    for array, runs in arrays.items():
        traced = trace_aspects(runs, times)
        for aspect in traced.choose(wanted):
            name = f"{array}/{aspect}" if len(arrays) > 1 else aspect
            subjects[name] = Subject(array, aspect, runs, traced)
    return subjects


def name_arrays(arrays: Arrays) -> dict[str, list[TVPD]]:
    """Each field's members by its name, which is "" if none was given."""
    named = arrays if isinstance(arrays, Mapping) else {"": arrays}
    return {name: check_comparable(runs) for name, runs in named.items()}


class Evidence(NamedTuple):
    """That of one aspect. More is stronger, on a scale that all aspects share."""

    overall: Floats  # for each case
    peaks: Floats  # for each case, the most at any one time
    curve: Floats  # for each time, in the observed case


def standardise_scores(scores: Floats) -> Floats:
    """Each case's score in standard deviations above the mean; 0 if they are all the same."""
    deviation = float(scores.std())
    if deviation <= _ROUNDING * np.abs(scores).max():
        return np.zeros(len(scores))
    return np.asarray((scores - scores.mean()) / deviation)


@dataclass(frozen=True, eq=False)
class Verdict:
    """What the results of `compare_aspects` and `check_aspects` have in common."""

    aspects: dict[str, float]
    first_differences: dict[str, float | None]
    aspect_p_values: dict[str, Floats]
    _subjects: dict[str, Subject]


def get_subjects(verdict: Verdict) -> dict[str, Subject]:
    """What a verdict is about, for describing it."""
    return verdict._subjects


def make_verdict(test: GroupTest | Check, arrays: Mapping[str, list[TVPD]]) -> Verdict:
    """That of any test. One of topology alone has its times moved to the samples."""
    if isinstance(test, Verdict):
        return test
    subjects = list_subjects(arrays, "topology")
    times, starts = subjects["topology"].traced.times, test.times
    slack = time_slack(times, subjects["topology"].runs[0].eta)
    in_time = test.p_values[np.maximum(np.searchsorted(starts, times + slack) - 1, 0)]
    following = np.minimum(np.searchsorted(times, starts - slack), len(times) - 1)
    np.minimum.at(in_time, following, test.p_values)
    in_time = np.maximum(in_time, test.p_value)
    first = next(iter(times[in_time <= test.level].tolist()), None)
    return Verdict({"topology": test.p_value}, {"topology": first}, {"topology": in_time}, subjects)


def judge_evidence(
    subjects: dict[str, Subject], evidence: Mapping[str, Evidence], level: float
) -> Verdict:
    """Each aspect's p-value, from Westfall and Young's step-down; and then each time's."""
    order = sorted(evidence, key=lambda name: -evidence[name].overall[0])
    p_values, least = {}, 0.0
    for k, name in enumerate(order):
        strongest = np.max([evidence[other].overall for other in order[k:]], axis=0)
        least = p_values[name] = max(least, float(rank_p_values(strongest[:1], strongest)[0]))
    peaks = np.max([evidence[name].peaks for name in list_leading(p_values, level)], axis=0)
    in_time, firsts = {}, {}
    for name, subject in subjects.items():
        in_time[name] = np.maximum(rank_p_values(evidence[name].curve, peaks), p_values[name])
        firsts[name] = next(iter(subject.traced.times[in_time[name] <= level].tolist()), None)
    return Verdict({name: p_values[name] for name in subjects}, firsts, in_time, subjects)


def list_leading(p_values: Mapping[str, float], level: float) -> Sequence[str]:
    """The aspects that differ; or all, if none does."""
    return [name for name, p_value in p_values.items() if p_value <= level] or list(p_values)


def summarise_verdict(verdict: Verdict) -> dict[str, Any]:
    """Its own fields, with those of the whole test that follow from them."""
    firsts = [time for time in verdict.first_differences.values() if time is not None]
    return {
        **vars(verdict),
        "p_value": min(verdict.aspects.values()),
        "p_values": np.min(list(verdict.aspect_p_values.values()), axis=0),
        "first_difference": min(firsts, default=None),
    }
