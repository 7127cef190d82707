"""What a run is likely to do next: the mean of what the members nearest to it did.

References
----------
Lorenz, Atmospheric Predictability as Revealed by Naturally Occurring Analogues, Journal of the
Atmospheric Sciences 26(4), 1969.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from ..alignment import ALPHA, Metric, Reference, align_pair, ced_pairwise
from ..barycenters import SHED, Energy, Solver, descend
from ..diagrams import EMPTY
from ..errors import CEDError
from ..matchings import bound_w2, stack_diagrams
from ..runtime import Floats, Ints, Progress, Work, check_whole, summarise
from ..tvpd import TVPD, check_comparable, rebuild_tvpd
from .prefixes import Prefixes

_STEP_BY_STEP = Metric.of(alpha=0, band=0)  # Futures are averaged without warping.


@summarise("of {tvpd} subdivisions from {analogues} analogues", "spread")
@dataclass(frozen=True, eq=False)
class Forecast:
    """The result of `forecast`.

    Attributes
    ----------
    tvpd : TVPD
        The next subdivisions, from where the history ends.
    analogues : int array
        The members that were used, from the nearest on.
    distances : array
        From the history to the nearest prefix of each of those.
    positions : int array
        The lengths of those prefixes, in subdivisions.
    futures : tuple of TVPD
        What each did next, moved to the run's own time.
    spread : array
        For each subdivision, the root mean square W2 from it to the futures, in the field's unit.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.TVPD([[[0, 5]], [[0, d]]], [0, 1], delta=1) for d in (6, 8)]
    >>> ced.forecast(runs[0][:1], runs, steps=1).spread.round(6).tolist()
    [1.0]
    """

    tvpd: TVPD
    analogues: Ints
    distances: Floats
    positions: Ints
    futures: tuple[TVPD, ...]
    spread: Floats


@summarise(
    "of {members} members",
    forecast_error=lambda self: self.forecast.mean(),
    hold_error=lambda self: self.hold.mean(),
    mean_error=lambda self: self.mean.mean(),
)
@dataclass(frozen=True, eq=False)
class Backtest:
    """The result of `backtest`. An error is the CED to what a member really did.

    Attributes
    ----------
    members : int array
        Those that were left out in turn: all that are long enough, and have an analogue.
    forecast : array
        For each, the error of its forecast from the others.
    hold : array
        That of holding its last diagram.
    mean : array
        That of the mean of all the others, over the same subdivisions.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.TVPD([[[0, d]], [[0, d + 5]]], [0, 1], delta=1) for d in (10, 11, 20, 21)]
    >>> ced.backtest(runs, seen=1, steps=1, neighbours=1, alpha=0).hold.tolist()
    [5.0, 5.0, 5.0, 5.0]
    """

    members: Ints
    forecast: Floats
    hold: Floats
    mean: Floats


def forecast(
    history: TVPD,
    library: Iterable[TVPD],
    steps: int,
    neighbours: int = 5,
    *,
    alpha: float = ALPHA,
    beta: float = 1.0,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """The next subdivisions of a run, from the finished runs that it is most like.

    Each member's nearest prefix says how far along that member the run is. The analogues are the
    nearest members that go on for `steps` from there, and the forecast is the barycenter of what
    they did, step by step. `backtest` says whether to trust it.

    Parameters
    ----------
    history : TVPD
        The run so far, such as a monitor's `tvpd`.
    library : sequence of TVPD
        The finished runs, with the same Δ and η.
    steps : int
        How many subdivisions to forecast.
    neighbours : int
        How many analogues to use, if there are so many.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.

    Returns
    -------
    Forecast
        The `tvpd`, the `analogues`, and their `spread` over the horizon.

    References
    ----------
    Lorenz, Atmospheric Predictability as Revealed by Naturally Occurring Analogues, Journal of the
    Atmospheric Sciences 26(4), 1969.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.TVPD([[[0, d]], [[0, d + 5]]], [0, 1], delta=1) for d in (10, 12, 30)]
    >>> found = ced.forecast(ced.TVPD([[[0, 11]]], [7], delta=1), runs, steps=1, neighbours=2)
    >>> found.tvpd.starts.tolist(), found.tvpd.diagrams[0].pairs.tolist()
    ([8.0], [[0.0, 16.0]])
    """
    metric, members = Metric.of(alpha, beta, reference=reference), check_comparable(library)
    check_comparable([members[0], history], ["The library", "the history"])
    steps, neighbours = check_whole("steps", steps, 1), check_whole("neighbours", neighbours, 1)
    if not len(history):
        raise CEDError("The history has no whole subdivision yet; give more of the run.")
    with Work(threads, progress) as pool:
        expected = Solver.of("alternating", None, SHED, metric).estimate_alignments(neighbours)
        with pool.count_stage("Forecasting", expected) as work:
            return _forecast(history, members, steps, neighbours, metric, work)


def backtest(
    library: Iterable[TVPD],
    seen: int,
    steps: int,
    neighbours: int = 5,
    *,
    alpha: float = ALPHA,
    beta: float = 1.0,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Backtest:
    """Forecast each member from the others, beside two guesses that need no analogue.

    Parameters
    ----------
    library : sequence of TVPD
        At least two finished runs, all with the same Δ and η.
    seen : int
        How many of a member's subdivisions are its history.
    steps : int
        How many to forecast.
    neighbours : int
        How many analogues to use, if there are so many.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.
    executor : concurrent.futures.Executor, optional
        Tries each member, on one thread, in place of this process's threads.

    Returns
    -------
    Backtest
        The errors of the `forecast`, of a `hold` of the last diagram, and of the others' `mean`.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.TVPD([[[0, d]], [[0, d + 5]]], [0, 1], delta=1) for d in (10, 11, 20, 21)]
    >>> ced.backtest(runs, seen=1, steps=1, neighbours=1, alpha=0).forecast.tolist()
    [1.0, 1.0, 1.0, 1.0]
    """
    metric, members = Metric.of(alpha, beta, reference=reference), check_comparable(library)
    sizes = (
        check_whole("seen", seen, 1),
        check_whole("steps", steps, 1),
        check_whole("neighbours", neighbours, 1),
    )
    long = [k for k, member in enumerate(members) if len(member) >= seen + steps]
    if len(long) < 2:
        raise CEDError(
            f"The members are too few: a backtest needs two with {seen} + {steps} subdivisions, "
            f"and there are {len(long)}. Ask for fewer steps."
        )
    with Work(threads, progress, executor) as work:
        errors = work.distribute(partial(_measure_errors, members, sizes, metric), long, "Backtest")
    tried = [(k, own) for k, own in zip(long, errors, strict=True) if own]
    if not tried:
        raise CEDError(f"No member has an analogue that goes on for {steps}; ask for fewer steps.")
    return Backtest(np.array([k for k, _ in tried]), *np.transpose([own for _, own in tried]))


class _NoAnalogue(CEDError):
    """Every member ends too soon."""


def _forecast(
    history: TVPD, members: Sequence[TVPD], steps: int, neighbours: int, metric: Metric, work: Work
) -> Forecast:
    prefixes = Prefixes(members, metric, work)
    for i in range(len(history)):
        work.report(None, 0, 1)
        prefixes.append(history[i : i + 1], work)
    ends, lengths = prefixes.positions, np.array([len(member) for member in members])
    ranked = prefixes.visit_nearest(range(len(members)), work)
    chosen = list(islice((k for k in ranked if ends[k] + steps <= lengths[k]), neighbours))
    if not chosen:
        most = int(np.max(lengths - ends))
        remedy = f"Ask for at most {most}." if most else "The run is past the end of them all."
        raise _NoAnalogue(
            f"No member of the library goes on for {steps} subdivisions from where the run is. "
            + remedy
        )
    futures = tuple(
        _continue_history(history, members[k][ends[k] : ends[k] + steps]) for k in chosen
    )
    mean, same = _average_futures(futures, work), np.repeat(np.arange(steps)[:, None], 2, axis=1)
    w2 = [
        bound_w2(stack_diagrams(mean), stack_diagrams(future), same, work)[0][:, :, 1]
        for future in futures
    ]
    return Forecast(
        tvpd=mean,
        analogues=np.array(chosen),
        distances=prefixes.lower[chosen],
        positions=ends[chosen],
        futures=futures,
        spread=np.sqrt(np.mean(np.square(w2), axis=(0, 2))),
    )


def _continue_history(history: TVPD, future: TVPD) -> TVPD:
    """`future`, from the end of `history` on and without gaps."""
    starts = history.starts[-1] + history.delta * np.arange(1, len(future) + 1)
    return TVPD(future.diagrams, starts, history.delta, history.eta)


def _average_futures(futures: Sequence[TVPD], work: Work) -> TVPD:
    """The barycenter of TVPDs at the same times. Where it leaves one out, that is empty."""
    like, pairwise = futures[0], ced_pairwise(futures, _STEP_BY_STEP, None)
    solver = Solver.of("alternating", None, SHED, _STEP_BY_STEP)
    energy = Energy(pairwise, np.ones(len(futures)), _STEP_BY_STEP, solver, work)
    found = descend(energy, None, np.random.default_rng(0)).tvpd
    places = np.round((found.starts - like.starts[0]) / like.delta).astype(int).tolist()
    at = {place: found.subdivision(i) for i, place in enumerate(places)}
    return rebuild_tvpd(
        like, [at.get(i, [EMPTY] * like.pieces) for i in range(len(like))], like.starts
    )


def _measure_errors(
    members: list[TVPD], sizes: tuple[int, int, int], metric: Metric, k: int, work: Work
) -> list[float]:
    """Those of the three guesses at member k; none if it has no analogue."""
    (seen, steps, neighbours), others = sizes, members[:k] + members[k + 1 :]
    history, truth = members[k][:seen], members[k][seen : seen + steps]
    try:
        ahead = _forecast(history, others, steps, neighbours, metric, work).tvpd
    except _NoAnalogue:
        return []
    held = TVPD([history.diagrams[-1]] * len(ahead.diagrams), ahead.starts, ahead.delta, ahead.eta)
    later = [other[seen : seen + steps] for other in others if len(other) >= seen + steps]
    mean = _average_futures([_continue_history(history, future) for future in later], work)
    return [align_pair(metric, (guess, truth), work).distance for guess in (ahead, held, mean)]
