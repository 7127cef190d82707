"""k-means with CED as the distance and barycenters as the centroids.

Lloyd, Least Squares Quantization in PCM, IEEE Transactions on Information Theory 28(2), 1982.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..alignment import ALPHA, Alignment, Cache, Metric, Reference, ced_pairwise, distance_below
from ..barycenters import SHED, Barycenter, Energy, Solver, descend, member_weights
from ..runtime import Floats, Ints, Progress, Work, whole
from ..tvpd import TVPD, comparable
from .seeding import cluster_count, renumbered, seeds

RESTARTS = 5

_ROUNDS = 50  # a guard: labels hold after a few


@dataclass(frozen=True, eq=False)
class Clustering:
    """The result of `cluster`.

    Attributes
    ----------
    labels : int array
        Each member's cluster, numbered in order of first appearance.
    centroids : tuple of TVPD
    inertia : float
        Σ weight·CED(member, its centroid)².
    history : array
        The inertia of the best restart: at its seeds, then after each round.
    alignments : tuple of Alignment
        From its centroid to each member.
    """

    labels: Ints
    centroids: tuple[TVPD, ...]
    inertia: float
    history: Floats
    alignments: tuple[Alignment, ...]


def cluster(
    tvpds: Iterable[TVPD],
    k: int = 2,
    method: str = "alternating",
    seed: int = 0,
    *,
    alpha: float = ALPHA,
    beta: float = 1.0,
    band: int | None = None,
    tolerance: float = 0.0,
    reference: Reference = None,
    weights: ArrayLike | None = None,
    restarts: int = RESTARTS,
    iterations: int | None = None,
    shed: float = SHED,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    cache: Cache | None = None,
) -> Clustering:
    """Split `tvpds` into `k` non-empty clusters by k-means.

    Each of `restarts` is seeded by k-means++, and the lowest inertia wins; restarts whose seeds
    split the members alike run once. The other parameters are those of `barycenter`.

    Examples
    --------
    >>> cluster([TVPD([[[0, d]]], [0], delta=1) for d in (1, 9, 2, 8)], k=2).labels.tolist()
    [0, 1, 0, 1]
    """
    metric = Metric.of(alpha, beta, band, tolerance, reference)
    solver = Solver.of(method, iterations, shed, metric)
    members = comparable(tvpds)
    masses = member_weights(weights, len(members))
    k = cluster_count(k, len(members))
    rng = np.random.default_rng(whole("seed", seed, 0))
    pairwise = ced_pairwise(members, metric, cache)
    with Work(threads, progress, executor) as work:
        starts: dict[bytes, _Start] = {}
        for _ in range(whole("restarts", restarts, 1)):
            chosen, labels = seeds(
                lambda rows: pairwise.rows(rows, work, "Seeding"), masses, k, rng
            )
            inertia = float(masses @ pairwise.known[chosen][labels, np.arange(len(labels))] ** 2)
            start = _Start(labels, inertia, int(rng.integers(2**63)))
            starts.setdefault(renumbered(labels)[0].tobytes(), start)
        lloyd = _Lloyd(pairwise.known, masses, metric, solver, cache)
        tasks = [(tuple(members), start) for start in starts.values()]
        # Restarts go to an executor only when there are enough of them to be worth its workers.
        if executor is not None and len(tasks) > len(members) / k:
            results = work.distribute(lloyd.run, tasks, "Restarts")
        else:
            results = [lloyd.run(task, work) for task in tasks]
    best = min(results, key=lambda result: result.inertia)
    labels, old = renumbered(best.labels)
    return replace(best, labels=labels, centroids=tuple(best.centroids[c] for c in old))


@dataclass(frozen=True)
class _Start:
    labels: Ints
    inertia: float
    seed: int


@dataclass(frozen=True)
class _Lloyd:
    """Lloyd's rounds: fit the centroids of the clusters that changed, then assign the members."""

    known: Floats
    weights: Floats
    metric: Metric
    solver: Solver
    cache: Cache | None

    def run(self, task: tuple[Sequence[TVPD], _Start], work: Work) -> Clustering:
        members, start = task
        pairwise = ced_pairwise(members, self.metric, self.cache)
        pairwise.known = self.known
        rng = np.random.default_rng(start.seed)
        labels, history = start.labels, [start.inertia]
        starts: dict[int, TVPD] = self._first_centroids(members, labels)
        fits: dict[int, Barycenter] = {}
        for round_ in range(1, _ROUNDS + 1):
            for c, centroid in starts.items():
                rows = np.flatnonzero(labels == c).tolist()
                energy = Energy(
                    pairwise.among(rows), self.weights[rows], self.metric, self.solver, work
                )
                energy.stage = f"Round {round_}, centroid {c}"
                fits[c] = descend(energy, centroid, rng)
            history.append(sum(fit.energy for fit in fits.values()))
            inside = {c: iter(fit.alignments) for c, fit in fits.items()}
            alignments = tuple(next(inside[c]) for c in labels.tolist())
            centroids = tuple(fits[c].tvpd for c in range(len(fits)))
            result = Clustering(labels, centroids, history[-1], np.array(history), alignments)
            labels, starts = self._assign(members, result, work)
            if not starts:
                break
        return result

    def _first_centroids(self, members: Sequence[TVPD], labels: Ints) -> dict[int, TVPD]:
        """Each cluster's best member among those whose distances are known; its seed is one."""
        starts: dict[int, TVPD] = {}
        for c in range(labels.max() + 1):
            rows = np.flatnonzero(labels == c)
            energies = self.known[np.ix_(rows, rows)] ** 2 @ self.weights[rows]
            starts[c] = members[rows[np.nanargmin(energies)]]
        return starts

    def _assign(
        self, members: Sequence[TVPD], now: Clustering, work: Work
    ) -> tuple[Ints, dict[int, TVPD]]:
        """New labels, and where to start the centroid of each cluster that changed."""
        k, labels = len(now.centroids), now.labels.copy()
        nearest = np.array([alignment.distance for alignment in now.alignments])
        others = [
            (c, m) for m, own in enumerate(labels) for c in range(k) if c != own and nearest[m]
        ]
        tasks = [(now.centroids[c], members[m], float(nearest[m])) for c, m in others]
        found = work.distribute(partial(distance_below, self.metric), tasks, "Assigning")
        for (c, m), value in zip(others, found, strict=True):
            if value < nearest[m] * (1 - 1e-12):
                labels[m], nearest[m] = c, value
        centroids = list(now.centroids)
        for c in np.setdiff1d(np.arange(k), labels):
            spare = np.bincount(labels, minlength=k)[labels] > 1
            farthest = int(np.argmax(np.where(spare, nearest, -1.0)))
            labels[farthest], centroids[c] = c, members[farthest]
        moved = labels != now.labels
        changed = np.union1d(labels[moved], now.labels[moved]).tolist()
        return labels, {c: centroids[c] for c in changed}
