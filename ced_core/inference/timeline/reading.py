"""A run's history: its spin-up, its period, its regimes, its odd steps and its key frames."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import CEDError
from ...runtime import Floats, Ints, Progress, Work, check_whole, summarise
from ...series import Series
from ...tvpd import TVPD, get_samples
from .cycles import Cycle, find_cycle, remove_cycle
from .key_frames import choose_candidates, choose_key_frames
from .oddities import list_episodes, measure_oddness
from .regimes import LEVEL, MOST_FOUND, SHORTEST_TESTED, assess_breaks, cut_regimes
from .settling import LATEST, find_start, measure_drift, measure_tolerance
from .states import States, join_states, place_steps

FEWEST_STEPS = 8
_USUAL_KEY_FRAMES, _MOST_EPISODES = 5, 5
_LEAST_DRIFT, _LEAST_BREAK = 0.01, 0.1  # Beside a cycle, less than this of its variance is nothing.


@summarise("of {times} steps", "settled_from", "period")
@dataclass(frozen=True, eq=False)
class Timeline:
    """The history of one run, from `trace_timeline`. Steps count from 0.

    Attributes
    ----------
    times : (steps,) array
        The time of each step.
    settled_from : int or None
        The first step after the spin-up; None if the run is still changing in its last third.
    drifts : dict
        Each aspect that is still changing, with the share of its variance that is a steady drift.
    period : float or None
        In the unit of time. None if no aspect comes back more than noise with its memory does.
    returns : dict
        Each aspect that has the period, with the share of its variance that comes back.
    breaks : int array
        The first step of each later regime.
    p_values : array
        For each break, the chance of as clear a one in stationary noise with the run's memory.
    oddness : dict
        For each aspect, each step's distance from the nearest outside its episode, over that of a
        typical step. It is NaN in the spin-up.
    anomalies : int array
        The oddest step of each of the oddest episodes, from the oddest.
    likest : int array
        For each of those, the step outside its episode that is most like it.
    key_frames : int array
        The steps between which W2's geodesics come nearest to the others.
    key_frame_cost : float
        The sum of W2² between those geodesics and the steps that count.
    counted : int array
        Those steps: all, unless the run is long or its diagrams are large.
    states : (steps, coordinates) array
        Each step in all aspects, so that two steps are typically 1.4 apart.

    Examples
    --------
    >>> import ced_core as ced
    >>> run = ced.Series([[[0, 1 + k % 4]] for k in range(40)], range(40))
    >>> found = ced.trace_timeline(run)
    >>> round(found.period, 1), found.settled_from, found.breaks.tolist()
    (4.0, 0, [])
    """

    times: Floats
    settled_from: int | None
    drifts: dict[str, float]
    period: float | None
    returns: dict[str, float]
    breaks: Ints
    p_values: Floats
    oddness: dict[str, Floats]
    anomalies: Ints
    likest: Ints
    key_frames: Ints
    key_frame_cost: float
    counted: Ints
    states: Floats

    @property
    def scores(self) -> Floats:
        """Each step's oddness in all aspects: the root mean square."""
        return _combine_scores(self.oddness)


def trace_timeline(
    run: Series | TVPD,
    regimes: int | None = None,
    key_frames: int | None = None,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Timeline:
    """Find when a run settles, its period, its regimes, its odd steps and its key frames.

    Steps are compared by their diagrams and, where there are signatures, by their values, slopes
    and places. They may be uneven. A period and a break are tested against stationary
    noise with the run's own memory.

    Parameters
    ----------
    run : Series or TVPD
        At least 8 steps. Of a TVPD, the samples are taken.
    regimes : int, optional
        Cut the run into so many. By default there are as many as have significant breaks, up to 6.
    key_frames : int, optional
        How many to choose, with the first step and the last; by default 5.
    threads : int, optional
        By default, one for each core.
    progress : callable, optional
        Called with (stage, done, total). Raise from it to cancel.

    Returns
    -------
    Timeline
        What was found.

    Examples
    --------
    >>> import ced_core as ced
    >>> drifting = ced.Series([[[0, 1 + k]] for k in range(30)], range(30))
    >>> ced.trace_timeline(drifting).settled_from is None
    True
    """
    series = get_samples(run)
    times, count = series.times, len(series)
    check_counts(count, regimes, key_frames)
    if not (states := place_steps(series)) and not any(map(len, series.diagrams)):
        raise CEDError("Its field is constant, or all its pairs are pruned, so it has no history.")
    states = states or {"topology": np.zeros((count, 1))}
    start, drifts, cycle = _find_settling(states, times)
    joint = join_states(states)
    level = joint if cycle is None else remove_cycle(joint, times, cycle.period)
    least = _LEAST_BREAK * _add_variances(joint - level)
    breaks, p_values = _find_regimes(level, regimes, least)

    # A spin-up is odd, and no news; unlike an earlier regime.
    is_spin_up = start is not None and all(abs(start - own) > SHORTEST_TESTED for own in breaks)
    skipped = start if start is not None and is_spin_up else 0
    odd = measure_oddness({name: own[skipped:] for name, own in states.items()})
    oddness = {
        name: np.pad(own, (skipped, 0), constant_values=np.nan) for name, own in odd.scores.items()
    }
    episodes = list_episodes(_combine_scores(odd.scores), odd.window, _MOST_EPISODES)

    counted = choose_candidates(series, key_frames := key_frames or _USUAL_KEY_FRAMES)
    with Work(threads, progress) as work:
        frames, cost = choose_key_frames(series, counted, key_frames, work)
    return Timeline(
        times,
        settled_from=start,
        drifts=drifts,
        period=None if cycle is None else cycle.period,
        returns={} if cycle is None else cycle.returns,
        breaks=np.array(breaks, np.int64),
        p_values=np.array(p_values),
        oddness=oddness,
        anomalies=skipped + episodes,
        likest=skipped + odd.nearest[episodes],
        key_frames=frames,
        key_frame_cost=cost,
        counted=counted,
        states=joint,
    )


def check_counts(steps: int, regimes: int | None, key_frames: int | None) -> None:
    """Refuse what so many `steps` are too few for."""
    if steps < FEWEST_STEPS:
        raise CEDError(f"It has {steps} of the {FEWEST_STEPS} time steps that a timeline needs.")
    for name, asked, least in (("regimes", regimes, 1), ("key frames", key_frames, 2)):
        if asked is not None and check_whole(f"The number of {name}", asked, least) > steps:
            raise CEDError(f"Its {steps} steps are too few for {asked} {name}; ask for fewer.")


def _add_variances(points: Floats) -> float:
    return float(points.var(axis=0).sum())


def _combine_scores(scores: dict[str, Floats]) -> Floats:
    return np.asarray(np.sqrt(np.mean(np.square(list(scores.values())), axis=0)))


def _find_settling(
    states: States, times: Floats
) -> tuple[int | None, dict[str, float], Cycle | None]:
    """The first settled step, the aspects that keep it from having one, and the cycle."""
    latest = int(LATEST * len(times))
    starts = {name: find_start(points) for name, points in states.items()}
    start = min(max(starts.values()), latest)
    cycle = find_cycle({name: own[start:] for name, own in states.items()}, times[start:])
    drifts: dict[str, float] = {}
    for name, points in states.items():
        rest = points[start:]
        rest = rest if cycle is None else remove_cycle(rest, times[start:], cycle.period)
        share = measure_drift(rest, times[start:], measure_tolerance(points))
        if share * _add_variances(rest) < _LEAST_DRIFT * _add_variances(points[start:]):
            share = 0.0
        drifts |= {name: share} if share or starts[name] > latest else {}
    if cycle is None and start:  # What is left may be too short to show one.
        cycle = find_cycle(states, times)
    return None if drifts else start, drifts, cycle


def _find_regimes(
    points: Floats, wanted: int | None, least: float
) -> tuple[list[int], list[float]]:
    if wanted is not None:
        breaks = cut_regimes(points, wanted, max(min(2, len(points) // wanted), 1))[-1]
        return breaks, assess_breaks(points, breaks, least)
    for breaks in reversed(
        cut_regimes(points, MOST_FOUND, max(SHORTEST_TESTED, len(points) // 50))
    ):
        if max(p_values := assess_breaks(points, breaks, least), default=0) <= LEVEL:
            break
    return breaks, p_values
