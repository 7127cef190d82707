"""Runs compared at equal times, without warping."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..alignment import Cache, recall_or_compute
from ..diagrams import Diagram
from ..errors import CEDError
from ..matchings import Stack, bound_w2, hash_once, stack_diagrams
from ..runtime import Floats, Ints, Work
from ..series import Series, time_slack
from ..tvpd import TVPD, get_samples, take_subdivisions

_ROUNDING = 1e-12  # A W2 below this share of the diagrams' norm is the interpolation's rounding.


def _find_nearest_times(times: Floats, wanted: Floats, reach: float) -> Ints:
    """Which of `times` is nearest to each of `wanted`, the earlier on a tie; -1 beyond `reach`."""
    if not len(times):
        return np.full(len(wanted), -1)
    at = np.searchsorted((times[:-1] + times[1:]) / 2 + time_slack(times, reach), wanted)
    return np.where(np.abs(times[at] - wanted) <= reach, at, -1)


def find_common_times(members: Sequence[TVPD]) -> tuple[Floats, Ints]:
    """The first member's starts that all have, within Δ/2; and each one's subdivision there."""
    times = members[0].starts
    reach = members[0].delta / 2 + time_slack(times, members[0].delta)
    rows = np.array([_find_nearest_times(member.starts, times, reach) for member in members])
    shared = (rows >= 0).all(axis=0)
    if not shared.any():
        filled = [member for member in members if len(member)]
        cause = "One of them is empty."
        if len(filled) == len(members):
            end = min(member.starts[-1] + member.delta for member in filled)
            start = max(member.starts[0] for member in filled)
            cause = f"The first to end does so at {end:g}, and the last begins at {start:g}."
        raise CEDError(
            f"The members have no time in common. {cause} "
            "If they were recorded at different dates, start each at zero."
        )
    return times[shared], rows[:, shared]


def cut_to_common_span(members: Sequence[TVPD]) -> list[TVPD]:
    """Each member's subdivisions within the time that all share."""
    return [
        member
        if own[-1] - own[0] + 1 == len(member)
        else take_subdivisions(member, own[0], own[-1] + 1)
        for member, own in zip(members, find_common_times(members)[1].tolist(), strict=True)
    ]


def take_nearest_samples(run: Series, times: Floats) -> list[Diagram]:
    """The diagram that is nearest to each of `times`."""
    middles = (run.times[:-1] + run.times[1:]) / 2
    return [run.diagrams[k] for k in np.searchsorted(middles, times).tolist()]


def measure_at_equal_times(
    members: Sequence[TVPD],
    rows: Ints,
    tolerance: float,
    cache: Cache | None,
    work: Work,
    landmarks: Ints | None = None,
) -> Floats:
    """W2 at the members' `rows`, as the mean over pieces: (time, landmark, member).

    Every member is a landmark by default.
    """
    n = len(members)
    place = {
        member: k for k, member in enumerate(range(n) if landmarks is None else landmarks.tolist())
    }
    couples = sorted({(min(a, b), max(a, b)) for a in place for b in range(n) if a != b})
    tasks = [(members[a], members[b], rows[[a, b]].T) for a, b in couples]
    curves = work.distribute(partial(_measure_pair_over_time, tolerance, cache), tasks, "Moments")
    w2 = np.zeros((rows.shape[1], len(place), n))
    for couple, curve in zip(couples, curves, strict=True):
        for a, b in (couple, couple[::-1]):
            if a in place:
                w2[:, place[a], b] = curve
    return w2


def measure_at_samples(
    runs: Sequence[Series],
    times: Floats,
    tolerance: float,
    cache: Cache | None,
    work: Work,
    landmarks: Ints | None = None,
) -> Floats:
    """The same at the samples of `runs` that are nearest to `times`."""
    steps = np.arange(len(times))
    members = [TVPD(take_nearest_samples(run, times), steps, 1) for run in runs]
    rows = np.tile(steps, (len(runs), 1))
    return measure_at_equal_times(members, rows, tolerance, cache, work, landmarks)


def _measure_pair_over_time(
    tolerance: float, cache: Cache | None, task: tuple[TVPD, TVPD, Ints], work: Work
) -> list[float]:
    p, q, entries = task

    def describe() -> tuple[object, ...]:
        sides = zip((hash_once(p), hash_once(q)), entries.T.tolist(), strict=True)
        return "moments", tolerance, p.pieces, sorted(sides)

    def compute() -> list[float]:
        bounds, _ = bound_w2(
            stack_diagrams(p), stack_diagrams(q), entries, work, tolerance=tolerance
        )
        return list(bounds[:, :, 1].mean(axis=1).tolist())

    return recall_or_compute(cache, describe, compute)


@dataclass(frozen=True, eq=False)
class Parting:
    """The W2 between two runs at the times that both have, and where it stops being zero."""

    times: Floats
    w2: Floats
    last_equal: float | None  # None if they differ from the first of `times`
    first_difference: float | None  # None if they never do


def find_parting(p: TVPD, q: TVPD, tolerance: float, work: Work) -> Parting:
    """When two runs part: by their samples if they were sampled alike, and else by their pieces."""
    (own, ours), (other, theirs) = ((one.times, one.diagrams) for one in map(get_samples, (p, q)))
    step = float(np.diff(own).min(initial=p.eta))
    rows = _find_nearest_times(other, own, time_slack(own, step))
    shared = np.flatnonzero(rows >= 0)
    # Between two shared times, a sample that only one has could hide a difference.
    if len(shared) < 2 or np.any(np.diff(shared) > 1) or np.any(np.diff(rows[shared]) > 1):
        own, ours, theirs = p.times, p.diagrams, q.diagrams
        rows = _find_nearest_times(q.times, own, p.eta / 2 + time_slack(own, p.eta))
        shared = np.flatnonzero(rows >= 0)
    times = own[shared]
    first = Stack([ours[k] for k in shared.tolist()], 1)
    second = Stack([theirs[k] for k in rows[shared]], 1)
    entries = np.repeat(np.arange(len(shared))[:, None], 2, axis=1)
    w2 = bound_w2(first, second, entries, work, tolerance=tolerance, stage="Moments")[0][:, 0, 1]
    equal = int(np.argmax(np.append(w2 > _ROUNDING * first.norms, True)))
    return Parting(
        times=times,
        w2=w2,
        last_equal=float(times[equal - 1]) if equal else None,
        first_difference=float(times[equal]) if equal < len(times) else None,
    )
