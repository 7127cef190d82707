"""The elastic distances that CED is compared with, on the samples of diagram series."""

from __future__ import annotations

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..errors import CEDError
from ..matchings import compare, digest_of, track_of
from ..runtime import Floats, Ints, Progress, Work, kernel, one_of, real
from ..series import Series
from .costs import Costs
from .distances import Cache, Pairwise, cached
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
    """The exact matrix of a baseline distance, with local cost c = (1-α) W2 + α |t - t'|.

    Parameters
    ----------
    series : sequence of Series
    metric : str
        "l2" is the root of Σ c² over samples in step, for equal lengths only. "dtw" is the least
        sum of c along a warping path, and "frechet" the least maximum. "twed" is Marteau's: a
        match pays c for its samples and for the two before; a deletion pays c to the sample before
        it, plus `penalty`.

    The other parameters are those of `distance_matrix`.

    Examples
    --------
    >>> a, b = Series([[[0, 4]], [[0, 6]]], [0, 1]), Series([[[0, 4]], [[0, 7]]], [0, 1])
    >>> float(baseline_matrix([a, b], "dtw", alpha=0)[0, 1])
    1.0
    """
    baseline = _Baseline(
        one_of("metric", metric, BASELINES),
        real("alpha", alpha, "[)", 0, 1),
        real("penalty", penalty, "[)", 0),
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
    name: str
    alpha: float
    penalty: float
    cache: Cache | None

    def measure(self, pair: tuple[Series, Series], work: Work) -> float:
        def describe() -> tuple[object, ...]:
            sides = sorted((digest_of(side), side.times.tolist()) for side in pair)
            return self.name, self.alpha, self.penalty, sides

        solve = self._in_step if self.name == "l2" else self._elastic
        return cached(self.cache, describe, lambda: solve(*pair, work))

    def _along(self, p: Series, q: Series, entries: Ints, work: Work) -> Floats:
        """The exact local cost of `entries`."""
        w2 = compare(track_of(p), track_of(q), entries, work)[0][:, 0, 1]
        lags = np.abs(p.times[entries[:, 0]] - q.times[entries[:, 1]])
        costs: Floats = (1 - self.alpha) * w2 + self.alpha * lags
        return costs

    def _in_step(self, p: Series, q: Series, work: Work) -> float:
        entries = np.column_stack([np.arange(len(p))] * 2)
        return math.sqrt(math.fsum(self._along(p, q, entries, work) ** 2))

    def _deletions(self, p: Series, work: Work) -> Floats:
        if self.name != "twed":
            return np.zeros(len(p))
        later = np.arange(1, len(p))
        steps = self._along(p, p, np.column_stack([later - 1, later]), work)
        return np.append(0.0, steps + self.penalty)

    def _elastic(self, p: Series, q: Series, work: Work) -> float:
        w2_costs = Costs(track_of(p), track_of(q), work)
        w2, kind = w2_costs.lower.reshape(len(p), len(q)), BASELINES.index(self.name)
        deletions = self._deletions(p, work), self._deletions(q, work)
        attained = math.inf
        while True:
            lower, path = _warp(w2, (p.times, q.times), self.alpha, deletions, kind)
            if w2_costs.known(path) or lower >= attained:
                return lower
            w2_costs.refine(path)
            if kind == _FRECHET and w2_costs.known(path):  # Many paths tie: one solved is enough.
                lags = np.abs(p.times[path[:, 0]] - q.times[path[:, 1]])
                costs = (1 - self.alpha) * w2[path[:, 0], path[:, 1]] + self.alpha * lags
                attained = min(attained, float(costs.max()))


@kernel
def _warp(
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
        above, row, costs_above, costs = row, above, costs, costs_above
        above[0], row[0] = np.inf if i else 0.0, np.inf
        for j in range(m):
            c = costs[j + 1] = (1 - alpha) * w2[i, j] + alpha * abs(times[0][i] - times[1][j])
            both, down, across = above[j], above[j + 1], row[j]
            if kind == _TWED:
                both += c + costs_above[j]
                down, across = down + deletions[0][i], across + deletions[1][j]
            best = min(both, down, across)
            moves[i, j] = _BOTH if best == both else _DOWN if best == down else _ACROSS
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
        i, j, after_match = i - (move != _ACROSS), j - (move != _DOWN), move == _BOTH
    return float(row[m]), path[:count]
