"""How much later one run is than another, and how many times as fast.

CED cannot say: a shift makes it delete both ends at their full size, so it hides any lag of more
than a few steps. So the runs' courses are laid over each other at every lag and speed, and the best
few are refined.

Some lag always fits best. So a lag or a speed is kept only where it takes much off the misfit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import CEDError
from ..runtime import Floats, summarise
from ..series import Series
from ..tvpd import TVPD, get_samples
from .courses import Courses

_MOST_SPEED, _BEYOND = 3.0, 1.25  # or so far beyond the ratio of the runs' durations
_GAIN = 0.6  # what a further parameter must leave of the misfit
_WORST_FIT = 0.4  # Above this, the runs do not follow one course at any timing.
# Tuning choices for the search.
_SPEEDS, _LAGS, _STARTS = 120, 200, 5
_FIRST_STEP, _LAST_STEP = 0.02, 0.002  # of the overlap, and of the sampling step
_PREFERENCE = 0.01

Fit = tuple[float, float, float]  # a misfit, with its lag and its speed


@summarise("of two runs", "lag", "speed")
@dataclass(frozen=True)
class Timing:
    """The result of `find_timing`.

    What the first run does at `start + t`, the second does at `start + lag + t / speed`.

    Attributes
    ----------
    lag : float
        How much later the second run is, at the first one's start.
    speed : float
        How many times as fast the second runs.
    start : float
        The first run's first time.
    misfit : float
        How far apart the runs are at this timing: near 0 if they are the same, and about 1 if their
        courses are unrelated.

    Examples
    --------
    >>> import ced_core as ced
    >>> run = ced.Series([[[0, d]] for d in (1, 2, 5, 3, 9)], range(5))
    >>> ced.find_timing(run, run).speed
    1.0
    """

    lag: float
    speed: float
    start: float
    misfit: float


def find_timing(first: Series | TVPD, second: Series | TVPD) -> Timing:
    """The lag and the speed at which two runs are most alike, in all the aspects that they have.

    At least half of one run must overlap the other, with four samples of each. If no timing makes
    them much more alike than their own, the lag is 0 and the speed is 1; or, if they share too
    little time for that, the lag is that of their starts.

    Parameters
    ----------
    first, second : Series or TVPD
        The two runs. Their signatures are used if both have them.

    Returns
    -------
    Timing
        The `lag` and the `speed` of the second.

    Examples
    --------
    >>> import numpy as np
    >>> import ced_core as ced
    >>> def run(lag, speed):
    ...     ages = speed * (np.arange(30) - lag)
    ...     return ced.Series([[[0, 20 + t / 3], [0, 5 + np.sin(t / 3)]] for t in ages], range(30))
    >>> found = ced.find_timing(run(0, 1), run(4, 1.25))
    >>> round(found.lag, 1), round(found.speed, 2)
    (4.0, 1.25)
    """
    runs = get_samples(first), get_samples(second)
    if not all(map(len, runs)):
        raise CEDError("A run without a diagram has no timing.")
    start = float(runs[0].times[0])
    courses = Courses(runs, start)
    plain = 0.0 if courses.find_overlap(0.0, 1.0)[2] else float(runs[1].times[0]) - start
    misfit, lag, speed = courses.measure_misfit(plain, 1.0), plain, 1.0
    if courses.can_be_timed:
        speeds = _list_speeds(courses)
        lag_alone = _fit_timing(courses, plain, np.ones(1), moves=True)
        speed_alone = _fit_timing(courses, plain, speeds, moves=False)
        for fitted in (
            min(lag_alone, speed_alone),
            _fit_timing(courses, plain, speeds, moves=True),
        ):
            if fitted[0] < min(_GAIN * misfit, _WORST_FIT):
                misfit, lag, speed = fitted
    if lag != plain:
        lag = round(lag / courses.step, 2) * courses.step
    return Timing(lag + 0.0, round(speed, 3), start, min(misfit, 1.0))


def _list_speeds(courses: Courses) -> Floats:
    ratio = float(np.ptp(courses.ours) / np.ptp(courses.theirs))
    least, most = min(1 / _MOST_SPEED, ratio / _BEYOND), max(_MOST_SPEED, ratio * _BEYOND)
    return np.geomspace(least, most, _SPEEDS)


def _fit_timing(courses: Courses, plain: float, speeds: Floats, moves: bool) -> Fit:
    """The best of the `speeds`, at the `plain` lag or, if it `moves`, at any.

    A periodic run fits at many lags, so a nearer one is preferred a little.
    """
    ours, theirs = courses.ours, courses.theirs

    def judge(misfit: Any, lag: Any) -> Any:
        return (misfit + _PREFERENCE) * (1 + np.abs(lag - plain) / np.ptp(theirs))

    found = []
    for speed in speeds.tolist():
        lags = np.array([plain])
        if moves:
            lags = np.linspace(theirs[0] - ours[-1] / speed, theirs[-1], _LAGS)
        misfits = courses.estimate_misfits(lags, speed)
        scores = np.pad(judge(misfits, lags), 1, constant_values=np.inf)
        dips = np.flatnonzero((scores[1:-1] < scores[:-2]) & (scores[1:-1] <= scores[2:]))
        found += [(scores[k + 1], float(lags[k]), speed) for k in dips.tolist()]
    starts = sorted(found)[:_STARTS]
    fits = [_refine_timing(courses, lag, speed, moves, len(speeds) > 1) for _, lag, speed in starts]
    return min(fits, key=lambda fit: judge(*fit[:2]), default=(math.inf, plain, 1.0))


def _refine_timing(courses: Courses, lag: float, speed: float, moves: bool, stretches: bool) -> Fit:
    """Try steps of each, and halve them when none gains. A stretch turns about the middle."""
    best, size = (courses.measure_misfit(lag, speed), lag, speed), _FIRST_STEP
    low, high, _ = courses.find_overlap(lag, speed)
    pivot, span = (float(low + high) / 2 if moves else 0.0), float(high - low) / speed
    while size * span > _LAST_STEP * courses.step:
        _, lag, speed = best
        tries = [(lag + sign * size * span, speed) for sign in (-1, 1) if moves]
        for other in (speed * (1 + 2 * size), speed / (1 + 2 * size)) if stretches else ():
            tries.append((lag + pivot / speed - pivot / other, other))
        nearby = min((courses.measure_misfit(*one), *one) for one in tries)
        best, size = (nearby, size) if nearby[0] < best[0] else (best, size / 2)
    return best
