"""The elastic distances that CED is compared with, on the samples of diagram series."""

from __future__ import annotations

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..errors import CEDError
from ..matchings import bound_w2, hash_once, pair_successive_rows, stack_diagrams
from ..runtime import Floats, Ints, Progress, Work, check_choice, check_real, kernel
from ..series import Series
from .costs import Costs
from .matrices import Cache, Pairwise, recall_or_compute
from .metric import ALPHA

BASELINES = ("l2", "frechet", "twed", "dtw")

_FRECHET, _TWED, _DTW = (BASELINES.index(name) for name in ("frechet", "twed", "dtw"))
_BOTH, _DOWN, _ACROSS = range(3)


def baseline_matrix(
    series: Iterable[Series],
    metric: str = "dtw",
    alpha: float = ALPHA,
    *,
    penalty: float = 0.0,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    cache: Cache | None = None,
) -> Floats:
    """The exact matrix of a baseline distance, with local cost c = (1-α) W2 + α `|t - t'|`.

    Parameters
    ----------
    series : sequence of Series
        The members, as their samples.
    metric : str
        "l2" is the root of Σ c² over samples in step, for equal lengths only. "dtw" is the least
        sum of c along a warping path, and "frechet" the least maximum. "twed" is Marteau's: a match
        pays c for its samples and for the two before; a deletion pays c to the sample before it,
        plus `penalty`.
    alpha : float in [0, 1)
        The weight of time against topology.
    penalty : float
        What "twed" adds to each deletion.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.
    executor : concurrent.futures.Executor, optional
        Computes the distances, each on one thread, in place of this process's threads.
    cache : mapping, optional
        Keeps each distance between two members, and spares computing it again. It is used in the
        process that computes the distance.

    Returns
    -------
    (n, n) array
        Symmetric, with a zero diagonal, in the order of `series`.

    References
    ----------
    Sakoe and Chiba, Dynamic Programming Algorithm Optimization for Spoken Word Recognition, IEEE
    Transactions on Acoustics, Speech, and Signal Processing 26(1), 1978.

    Eiter and Mannila, Computing Discrete Fréchet Distance, technical report, TU Wien, 1994.

    Marteau, Time Warp Edit Distance with Stiffness Adjustment for Time Series Matching, IEEE TPAMI
    31(2), 2009.

    Examples
    --------
    >>> import ced_core as ced
    >>> a, b = (ced.Series([[[0, 4]], [[0, d]]], times=[0, 1]) for d in (6, 7))
    >>> float(ced.baseline_matrix([a, b], "dtw", alpha=0)[0, 1])
    1.0
    """
    baseline = _Baseline(
        check_choice("metric", metric, BASELINES),
        check_real("alpha", alpha, "[)", 0, 1),
        check_real("penalty", penalty, "[)", 0),
        cache,
    )
    members = list(series)
    if not members or not all(isinstance(member, Series) and len(member) for member in members):
        raise CEDError("Baselines compare input samples; give each member as a non-empty Series.")
    lengths = sorted({len(member) for member in members})
    if metric == "l2" and len(lengths) > 1:
        raise CEDError(
            f"l2 needs members of equal length, and these have {lengths[0]} to {lengths[-1]} "
            "steps. Use dtw, twed, frechet or ced."
        )
    with Work(threads, progress, executor) as work:
        return Pairwise(members, baseline.measure).matrix(work)


@dataclass(frozen=True)
class _Baseline:
    """The checked choice of a baseline."""

    name: str
    alpha: float
    penalty: float
    cache: Cache | None

    def measure(self, pair: tuple[Series, Series], work: Work) -> float:
        def describe() -> tuple[object, ...]:
            sides = sorted((hash_once(side), side.times.tolist()) for side in pair)
            return self.name, self.alpha, self.penalty, sides

        solve = self._compare_in_step if self.name == "l2" else self._compare_elastically
        return recall_or_compute(self.cache, describe, lambda: solve(*pair, work))

    def _solve_entries(self, p: Series, q: Series, entries: Ints, work: Work) -> Floats:
        """The exact local cost of `entries`."""
        w2 = bound_w2(stack_diagrams(p), stack_diagrams(q), entries, work)[0][:, 0, 1]
        lags = np.abs(p.times[entries[:, 0]] - q.times[entries[:, 1]])
        costs: Floats = (1 - self.alpha) * w2 + self.alpha * lags
        return costs

    def _compare_in_step(self, p: Series, q: Series, work: Work) -> float:
        entries = np.column_stack([np.arange(len(p))] * 2)
        return math.sqrt(math.fsum(self._solve_entries(p, q, entries, work) ** 2))

    def _deletions(self, p: Series, work: Work) -> Floats:
        """What TWED pays to delete each sample."""
        if self.name != "twed":
            return np.zeros(len(p))
        steps = self._solve_entries(p, p, pair_successive_rows(len(p)), work)
        return np.append(0.0, steps + self.penalty)

    def _compare_elastically(self, p: Series, q: Series, work: Work) -> float:
        """Solve the entries of the best warping path on the bounds, until it stays the best."""
        table = Costs(stack_diagrams(p), stack_diagrams(q), work)
        w2, kind = table.lower.reshape(len(p), len(q)), BASELINES.index(self.name)
        deletions = self._deletions(p, work), self._deletions(q, work)
        attained = math.inf
        while True:
            lower, path = _find_warping_path(w2, (p.times, q.times), self.alpha, deletions, kind)
            if table.are_solved(path) or lower >= attained:
                return lower
            table.refine(path)
            if kind == _FRECHET and table.are_solved(path):  # Many paths tie: one solved is enough.
                lags = np.abs(p.times[path[:, 0]] - q.times[path[:, 1]])
                costs = (1 - self.alpha) * w2[path[:, 0], path[:, 1]] + self.alpha * lags
                attained = min(attained, float(costs.max()))


@kernel
def _find_warping_path(
    w2: Floats,
    times: tuple[Floats, Floats],
    alpha: float,
    deletions: tuple[Floats, Floats],
    kind: int,
) -> tuple[float, Ints]:
    """The best warping path's cost, and the entries whose W2 that cost depends on."""
    n, m = w2.shape
    moves = np.zeros((n, m), np.int8)
    above, row = np.full(m + 1, np.inf), np.full(m + 1, np.inf)
    costs_above, costs = np.zeros(m + 1), np.zeros(m + 1)
    for i in range(n):
        above, row = row, above
        costs_above, costs = costs, costs_above
        above[0] = 0.0 if i == 0 else np.inf
        row[0] = np.inf
        for j in range(m):
            c = costs[j + 1] = (1 - alpha) * w2[i, j] + alpha * abs(times[0][i] - times[1][j])
            both, down, across = above[j], above[j + 1], row[j]
            if kind == _TWED:
                both += c + costs_above[j]
                down, across = down + deletions[0][i], across + deletions[1][j]
            best = min(both, down, across)
            if best == both:
                moves[i, j] = _BOTH
            else:
                moves[i, j] = _DOWN if best == down else _ACROSS
            if kind == _DTW:
                best += c
            elif kind == _FRECHET:
                best = max(best, c)
            row[j + 1] = best
    path, count = np.empty((n + m, 2), np.int64), 0
    i, j, after_match = n - 1, m - 1, False
    while i >= 0:
        move = moves[i, j]
        if kind != _TWED or move == _BOTH or after_match:
            path[count, 0], path[count, 1] = i, j
            count += 1
        after_match = move == _BOTH  # A match of TWED also pays for the entry before it.
        if move != _ACROSS:
            i -= 1
        if move != _DOWN:
            j -= 1
    return float(row[m]), path[:count]
