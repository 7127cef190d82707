"""Whether a run belongs with accepted ones.

The candidate and the accepted runs are scored alike, each by its distances to the others. If the
candidate is one more of their kind, its rank is as likely to be any, so the rank is a p-value.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..alignment import ALPHA, Cache, Metric, Reference, ced_pairwise
from ..errors import CEDError
from ..matchings import Matching, matching, stack_diagrams
from ..runtime import Floats, Ints, Progress, Work, check_real, summarise
from ..tvpd import TVPD, check_comparable
from .equal_times import find_common_times, measure_at_equal_times
from .permutations import find_threshold, rank_p_values

_ROUNDING = 1e-9  # Differences below this share of the diagrams' norm are no scale to judge by.


@summarise("against {distances} runs", "passed", "p_value", "level", "first_difference")
@dataclass(frozen=True, eq=False)
class Check:
    """The result of `check`. Where there is a value for every run, the candidate's is the last.

    Attributes
    ----------
    passed : bool
        Whether the p-value is above the level.
    p_value : float
        The share of all the runs that score at least as high as the candidate.
    level : float
        The rate of false alarms that was asked for.
    scores : (n + 1,) array
        Each run's mean CED to the ⌊√n⌋ others that are nearest to it.
    distances : (n,) array
        The CED from the candidate to each accepted run.
    times : array
        The starts of the subdivisions that all runs have.
    ratios : (times, n + 1) array
        The same score from W2 at each time, over that of a typical run then.
    p_values : array
        The candidate's at each time, adjusted so that the level holds for the whole curve.
    threshold : float
        A ratio above this is significant.
    first_difference : float or None
        The first of `times` that is significant.
    worst_time : float
        The start of the piece at which the candidate stands out most.
    nearest : int
        The accepted run that is nearest to it then.
    blame : Matching
        From the candidate's diagram then to that run's. Its costliest pairs are the features to
        blame, and their diagrams say where they are.

    Examples
    --------
    >>> import ced_core as ced
    >>> accepted = [ced.TVPD([[[0, 10 + k / 10]]], [0], delta=1) for k in range(19)]
    >>> found = ced.check(ced.TVPD([[[0, 11], [2, 8]]], [0], delta=1), accepted)
    >>> found.nearest, found.blame.costs.tolist()
    (10, [0.0, 18.0])
    """

    passed: bool
    p_value: float
    level: float
    scores: Floats
    distances: Floats
    times: Floats
    ratios: Floats
    p_values: Floats
    threshold: float
    first_difference: float | None
    worst_time: float
    nearest: int
    blame: Matching


def check(
    candidate: TVPD,
    accepted: Iterable[TVPD],
    level: float = 0.05,
    *,
    alpha: float = ALPHA,
    beta: float = 1.0,
    band: int | None = None,
    tolerance: float = 0.0,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    cache: Cache | None = None,
) -> Check:
    """Test whether a run still belongs with the accepted runs of a simulation.

    The level 0.05 needs 19 accepted runs. Fewer are refused, as that check could never fail. With
    the same `cache`, a later check measures only its own candidate.

    Parameters
    ----------
    candidate : TVPD
        The run in question.
    accepted : sequence of TVPD
        Independent runs that show how the simulation may vary, with the same Δ and η.
    level : float in (0, 1)
        The rate of false alarms to allow.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    band : int, optional
        Of n and m subdivisions, substitute i by j only where min(0, n-m) - band <= i - j <= max(0,
        n-m) + band. There is no limit by default.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.
    executor : concurrent.futures.Executor, optional
        Computes the distances, each on one thread, in place of this process's threads.
    cache : mapping, optional
        Keeps what is measured between two members, and spares computing it again.

    Returns
    -------
    Check
        Whether it `passed`, the `p_value`, the `first_difference`, and the features to `blame`.

    References
    ----------
    Vovk, Gammerman and Shafer, Algorithmic Learning in a Random World, Springer, 2005.

    Baker and others, A New Ensemble-Based Consistency Test for the Community Earth System Model,
    Geoscientific Model Development 8, 2015, for testing a code against an accepted ensemble.

    Examples
    --------
    >>> import ced_core as ced
    >>> def run(first, second):
    ...     return ced.TVPD([[[0, first]], [[0, second]]], [0, 1], delta=1)
    >>> accepted = [run(10 + k / 10, 10 + k / 10) for k in range(19)]
    >>> found = ced.check(run(11, 15), accepted)
    >>> found.passed, found.p_value, found.first_difference
    (False, 0.05, 1.0)
    """
    metric, others = Metric.of(alpha, beta, band, tolerance, reference), check_comparable(accepted)
    n, level = len(others), check_level_reachable(level, len(others))
    runs = check_comparable(
        [*others, candidate], [*(f"Run {k}" for k in range(n)), "the candidate"]
    )
    times, rows = find_common_times(runs)
    with (
        Work(threads, progress, executor) as pool,
        pool.count_stage("Checking", n * (n + 1)) as work,
    ):
        matrix = ced_pairwise(runs, metric, cache).matrix(work)
        w2 = measure_at_equal_times(runs, rows, metric.tolerance, cache, work)
    scores, in_time = score_by_nearest(matrix), score_by_nearest(w2)
    floor = _ROUNDING * max(float(stack_diagrams(run).norms.max()) for run in runs) or 1.0
    ratios = in_time / np.maximum(np.median(in_time, axis=1, keepdims=True), floor)
    peaks = ratios.max(axis=0)
    p_value = float(rank_p_values(scores[-1:] / floor, scores / floor)[0])
    p_values = rank_p_values(ratios[:, -1], peaks)
    worst = int(np.argmax(ratios[:, -1]))
    nearest = int(np.argmin(w2[worst, -1, :-1]))
    ours, theirs = (runs[k].subdivision(rows[k, worst]) for k in (-1, nearest))
    pieces = [matching(x, y, metric.tolerance) for x, y in zip(ours, theirs, strict=True)]
    piece = int(np.argmax([found.distance for found in pieces]))
    return Check(
        passed=p_value > level,
        p_value=p_value,
        level=level,
        scores=scores,
        distances=matrix[-1, :-1],
        times=times,
        ratios=ratios,
        p_values=p_values,
        threshold=find_threshold(peaks, level),
        first_difference=next(iter(times[p_values <= level].tolist()), None),
        worst_time=float(times[worst] + piece * candidate.eta),
        nearest=nearest,
        blame=pieces[piece],
    )


def check_level_reachable(level: float, runs: int) -> float:
    """`level`, checked to be one that a rank among so many runs can reach."""
    level = check_real("level", level, "()", 0, 1)
    if runs < 2 or 1 / (runs + 1) > level:
        needed = max(math.ceil(1 / level - _ROUNDING) - 1, 2)
        least = math.ceil(1000 / (runs + 1)) / 1000
        other = f", or a level of at least {least:g}" if runs > 1 else ""
        raise CEDError(
            f"The runs to compare with are too few for the level {level:g}: against {runs}, no run "
            f"could ever fail. Give at least {needed}{other}."
        )
    return level


def score_by_nearest(distances: Floats, landmarks: Ints | None = None) -> Floats:
    """Each run's mean distance to its nearest. That suits runs that fall into clusters too.

    `distances` are from each of the `landmarks`, which are all the runs by default, to every run.
    """
    count, others = distances.shape[-2], distances.swapaxes(-1, -2).copy()
    others[..., np.arange(count) if landmarks is None else landmarks, np.arange(count)] = np.inf
    scores: Floats = np.sort(others, axis=-1)[..., : math.isqrt(count - 1)].mean(axis=-1)
    return scores
