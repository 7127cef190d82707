"""Following a run, one diagram at a time, against a library of finished ones."""

from __future__ import annotations

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..alignment import ALPHA, Cache, Metric, Reference
from ..diagrams import Diagram, as_diagrams
from ..errors import CEDError
from ..matchings import matching
from ..runtime import Floats, Ints, Progress, Work, check_real, summarise
from ..series import MAX_PIECES, as_times, time_slack
from ..tvpd import TVPD, check_comparable, rebuild_tvpd
from .belonging import check_level_reachable
from .calibration import Calibration, calibrate_alarm
from .prefixes import Prefixes

_USUAL_LEVEL = 0.05
_FEWEST_TO_JUDGE = 3


@summarise("of {times} samples against {_classes} runs", "nearest", "distance", "position")
class Monitor:
    """Follows a run that is still going: which member it is like, how far along, and how unusual.

    The run's distance to a member is the least CED to any prefix of that member. It is exact, and
    no matching is solved twice. A push solves only what it takes to know the nearest member; the
    others wait until `distances` or `positions` is read. To save a monitor and resume, pickle it.

    Parameters
    ----------
    library : sequence of TVPD
        The finished runs, all with the same Δ and η. The running one is cut like them.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    labels : (n,) array, optional
        Each member's class, as numbers or names.
    level : float in (0, 1), optional
        The chance of a false alarm in a whole run. It is at least 1 / (n + 1), and by default 0.05
        or that.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called with (stage, done, total) while the library is calibrated; raise from it to cancel.
    executor : concurrent.futures.Executor, optional
        Calibrates each member, on one thread, in place of this process's threads.
    cache : mapping, optional
        Keeps the calibration for another monitor of the same library.

    Attributes
    ----------
    level : float or None
        The level in use. It is None, and there is never an alarm, with fewer than three members.
    nearest : int
        The member that the run is nearest to; the first on a tie.
    distance : float
        The distance to that member.
    position : int
        How many of that member's subdivisions the run has reached.
    times : list of float
        Those of the diagrams so far.

    Examples
    --------
    >>> import ced_core as ced
    >>> def run(*deaths):
    ...     return ced.TVPD([[[0, d]] for d in deaths], range(len(deaths)), delta=1)
    >>> monitor = ced.Monitor([run(5, 5, 5, 5), run(5, 7, 9, 11)], alpha=0)
    >>> for time, death in enumerate([5, 7, 8]):
    ...     monitor.push([[0, death]], time)
    >>> monitor.nearest, monitor.distances.tolist(), monitor.positions.tolist()
    (1, [2.0, 0.0], [2, 2])
    """

    def __init__(
        self,
        library: Iterable[TVPD],
        alpha: float = ALPHA,
        beta: float = 1.0,
        *,
        labels: ArrayLike | None = None,
        level: float | None = None,
        reference: Reference = None,
        threads: int | None = None,
        progress: Progress | None = None,
        executor: Executor | None = None,
        cache: Cache | None = None,
    ) -> None:
        members, metric = check_comparable(library), Metric.of(alpha, beta, reference=reference)
        n = len(members)
        if not all(map(len, members)):
            raise CEDError("A member of the library has no subdivision; leave it out.")
        if labels is not None and np.shape(labels) != (n,):
            raise CEDError(
                f"There are {np.size(labels)} labels for {n} members; give one for each."
            )
        names, self._classes = np.unique([0] * n if labels is None else labels, return_inverse=True)
        self._names: list[Any] | None = None if labels is None else names.tolist()
        self.level: float | None = None
        if n >= _FEWEST_TO_JUDGE:
            self.level = check_level_reachable(
                max(_USUAL_LEVEL, 1 / (n + 1)) if level is None else level, n
            )
        elif level is not None:
            raise CEDError(f"An alarm needs at least 3 members to learn from, and there are {n}.")
        self.nearest, self.distance, self.position = 0, 0.0, 0
        self.times: list[float] = []
        self._threads, self._helpers = threads, (progress, executor, cache)
        self._last, self._least_gap = Diagram(), members[0].eta
        self._waiting: list[Diagram] = []  # pieces of a subdivision that is not whole yet
        self._least: list[float] = []  # the distance to the nearest, after each subdivision
        self._calibration: Calibration | None = None
        with Work(threads) as work:
            self._prefixes = Prefixes(members, metric, work)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_helpers": (None, None, None)}

    def push(self, diagram: Diagram | ArrayLike, time: float) -> None:
        """Take in the run's next sample. A subdivision counts once a sample at its end has come.

        Parameters
        ----------
        diagram : Diagram or (n, 2) array
            The diagram of the field, made as the library's were.
        time : float
            Later than the last. Steps may be uneven; pieces between samples are interpolated.

        Returns
        -------
        None
            The attributes then describe the run up to this sample.

        Examples
        --------
        >>> import ced_core as ced
        >>> monitor = ced.Monitor([ced.TVPD([[[0, 5]]] * 4, range(4), delta=1)])
        >>> monitor.push([[0, 4]], 0)
        >>> monitor.push([[0, 9]], 2.5)
        >>> [x.pairs.tolist() for x in monitor.tvpd.diagrams]
        [[[0.0, 4.0]], [[0.0, 6.0]]]
        """
        (x,), like = as_diagrams([diagram]), self._prefixes.library[0]
        check_real("The time", time, "()", -math.inf)
        (now,) = as_times([time]).tolist()
        if self.times and now <= self.times[-1]:
            raise CEDError(f"The time {now:g} is not after the last, {self.times[-1]:g}.")
        if self.times:
            self._waiting += self._pieces_until(x, now)
        self.times.append(now)
        self._last, rows = x, self._prefixes.rows
        ends = np.array([self.times[0], now])
        whole = math.floor((now - self.times[0] + time_slack(ends, like.delta)) / like.delta)
        with Work(self._threads) as work:
            while len(rows) < whole and len(self._waiting) >= like.pieces:
                start = self.times[0] + like.delta * len(rows)
                self._prefixes.append(
                    rebuild_tvpd(like, [self._waiting[: like.pieces]], [start]), work
                )
                del self._waiting[: like.pieces]
                self.nearest = next(self._prefixes.visit_nearest(range(len(self._classes)), work))
                self.distance = float(self._prefixes.lower[self.nearest])
                self.position = int(self._prefixes.positions[self.nearest])
                self._least.append(self.distance)

    def _pieces_until(self, x: Diagram, now: float) -> list[Diagram]:
        """Those that begin before a new sample, as `TVPD.from_series` values them."""
        like, first = self._prefixes.library[0], self.times[0]
        before, after = self.times[-1] - first, now - first
        if after / like.eta > MAX_PIECES:
            raise CEDError(
                f"From {first:g} to {now:g} there would be more than {MAX_PIECES:,} pieces of "
                f"{like.eta:g}; give times in the library's unit."
            )
        self._least_gap = min(self._least_gap, after - before)
        margin = time_slack(np.array([first, now]), self._least_gap)
        made = len(self._prefixes.rows) * like.pieces + len(self._waiting)
        wanted = like.eta * np.arange(made, math.ceil(after / like.eta) + 1)
        past = wanted[wanted + margin < after] - before
        if not np.any(past > margin):
            return [self._last] * len(past)
        path = matching(self._last, x)
        return [path.at(gone / (after - before) if gone > margin else 0) for gone in past.tolist()]

    @property
    def tvpd(self) -> TVPD:
        """The run's whole subdivisions so far."""
        rows = self._prefixes.rows
        starts = [row.starts[0] for row in rows]
        return rebuild_tvpd(self._prefixes.library[0], [row.diagrams for row in rows], starts)

    @property
    def distances(self) -> Floats:
        """The distance to each member."""
        with Work(self._threads) as work:
            self._prefixes.solve_exactly(range(len(self._classes)), work)
        return self._prefixes.lower.copy()

    @property
    def positions(self) -> Ints:
        """The length of each member's nearest prefix, in subdivisions; the shortest on a tie."""
        with Work(self._threads) as work:
            self._prefixes.solve_exactly(range(len(self._classes)), work)
        return self._prefixes.positions.copy()

    @property
    def cells_solved(self) -> int:
        """For how many pairs of subdivisions W2 has been solved, apart from the calibration."""
        return self._prefixes.solved

    @property
    def label(self) -> Any:
        """The class of the nearest member; None without labels, or before a whole subdivision."""
        return self._names[self._classes[self.nearest]] if self._names and self._least else None

    @property
    def confidence(self) -> float | None:
        """The chance that `label` is right, if the run is of one of the library's classes.

        It falls with a power of the distance to each class, fitted to the library's own members.
        """
        if not self._names or not self._least:
            return None
        if len(self._names) == 1:
            return 1.0
        groups = [np.flatnonzero(self._classes == c).tolist() for c in range(len(self._names))]
        with Work(self._threads) as work:
            nearest = [next(self._prefixes.visit_nearest(group, work)) for group in groups]
        chances = self._calibrate_once().chances(self._prefixes.lower[nearest])
        return float(chances[self._classes[self.nearest]])

    @property
    def ratios(self) -> Floats:
        """After each subdivision, `distance` over that of a typical member at the same stage."""
        if self.level is None or not self._least:
            return np.full(len(self._least), np.nan)
        return self._calibrate_once().ratios(np.array(self._least))

    @property
    def threshold(self) -> float:
        """A ratio above this raises the alarm. The first use of it calibrates on the library."""
        return math.inf if self.level is None else self._calibrate_once().threshold(self.level)

    @property
    def alarm_time(self) -> float | None:
        """The end of the first subdivision after which the ratio was above the threshold."""
        if not self._least:
            return None
        above = np.flatnonzero(self.ratios > self.threshold)
        delta = self._prefixes.library[0].delta
        return self.times[0] + delta * (int(above[0]) + 1) if len(above) else None

    @property
    def alarm(self) -> bool:
        """Whether the run has left all known behaviour. Once raised, it stays."""
        return self.alarm_time is not None

    def _calibrate_once(self) -> Calibration:
        if self._calibration is None:
            (progress, executor, cache), own = self._helpers, self._prefixes
            with Work(self._threads, progress, executor) as work:
                self._calibration = calibrate_alarm(
                    own.library, self._classes, own.metric, cache, work
                )
        return self._calibration
