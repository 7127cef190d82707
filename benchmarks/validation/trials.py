"""Draw ensembles from a pool of runs, and put each question to the aspects and to their peers.

The peers are CED alone and the baselines. Each gets the same test, on its own distance matrix.
"""

import warnings
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

import ced_core as ced
from ced_core.clustering import find_best_partitions
from ced_core.inference.belonging import score_by_nearest
from ced_core.inference.permutations import measure_between_shares, permute_labels, rank_p_values

from .baselines import measure_baselines
from .tasks import TASKS, open_runs

HALF, LEVEL = 20, 0.05
OURS = "Aspects"
NULLS = 24  # of each verdict, from each pool
_GROUPS, _SPLITS, _TIMINGS = 25, 5, 4


@dataclass(frozen=True)
class Pool:
    """Twenty runs of each half of a task."""

    tvpds: list
    matrices: dict  # of the peers
    cache: dict

    @classmethod
    def solve(cls, task, seed, **options):
        times, fields = TASKS[task](2 * HALF, seed)
        tvpds, cache = open_runs(times, fields, threads=1, **options).tvpds, {}
        matrix = ced.distance_matrix(tvpds, threads=1, cache=cache)
        return cls(tvpds, {"CED": matrix, **measure_baselines(fields)}, cache)

    def take(self, rows):
        """Some of the runs, and the peers' matrices of them."""
        among = {name: own[np.ix_(rows, rows)] for name, own in self.matrices.items()}
        return [self.tvpds[k] for k in rows], among


def draw_rows(rng, half, count):
    return half * HALF + rng.permutation(HALF)[:count]


def try_groups(pool, rows):
    """Who tells the first five of `rows` from the last five."""
    (runs, matrices), labels = pool.take(rows), np.repeat([0, 1], 5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ced.CEDWarning)
        test = ced.compare_aspects(runs, labels, threads=1, cache=pool.cache)
    deals, _ = permute_labels(labels, 9999, np.random.default_rng(0))
    found = {OURS: test.p_value <= LEVEL, "time": test.first_difference is not None}
    for name, matrix in matrices.items():
        shares = measure_between_shares(matrix[None], deals)[:, 0]
        found[name] = rank_p_values(shares[:1], shares)[0] <= LEVEL
    return found


def try_check(pool, rows):
    """Who fails the last of `rows` against the others."""
    runs, matrices = pool.take(rows)
    test = ced.check_aspects(runs[-1], runs[:-1], threads=1, cache=pool.cache)
    found = {OURS: not test.passed, "time": test.first_difference is not None}
    for name, matrix in matrices.items():
        scores = score_by_nearest(matrix)
        found[name] = np.mean(scores >= scores[-1]) <= LEVEL
    return found


def try_clusters(pool, rows):
    """How well each finds the halves that `rows` are of, without their labels."""
    (runs, matrices), truth = pool.take(rows), rows // HALF
    split = ced.cluster_aspects(runs, 2, matrix=matrices["CED"])
    found = {OURS: ced.adjusted_rand_index(split.labels, truth), "real": split.p_value <= LEVEL}
    for name, matrix in matrices.items():
        best = find_best_partitions(matrix, np.ones(len(rows)), 2, 20, np.random.default_rng(0))
        found[name] = ced.adjusted_rand_index(best[0][1], truth)
    return found


def take_frames(run, rows):
    """Some of a run's samples, at its first times."""
    samples = run.samples
    diagrams = [samples.diagrams[k] for k in rows]
    return ced.Series(diagrams, samples.times[: len(rows)], signatures=samples.signatures[rows])


def try_timing(pool, rows):
    """Whether a planted lag and a planted speed are found in the first of two runs."""
    (run, other), _ = pool.take(rows)
    count, step = len(run.samples), np.diff(run.samples.times).mean()
    late, sign = 1 + rows[0] % (count // 4), (-1) ** rows[1]
    shifted = [take_frames(run, np.arange(count - late) + by) for by in (late, 0)][::sign]
    strides = [(1, 2), (2, 3), (3, 2), (2, 1)][rows[1] % 4]
    hurried = [take_frames(run, np.arange(0, count, stride)) for stride in strides]
    lagging, speeding, alike = (ced.find_timing(*own) for own in (shifted, hurried, (run, other)))
    return {
        "lag": abs(lagging.lag / step - sign * late) <= 0.5 and abs(lagging.speed - 1) <= 0.05,
        "speed": abs(speeding.speed * strides[0] / strides[1] - 1) <= 0.05,
        "none": (alike.lag, alike.speed) == (0, 1),
    }


def plan_trials(rng):
    """For each question: how it is tried, and the rows of its ensembles."""

    def mix(first, second, counts):
        return np.append(draw_rows(rng, first, counts[0]), draw_rows(rng, second, counts[1]))

    def set_apart(candidate):
        half = np.arange(HALF) + candidate // HALF * HALF
        return np.append(half[half != candidate], candidate)

    odd = [np.append(draw_rows(rng, 1 - k // HALF, HALF - 1), k) for k in range(2 * HALF)]
    alike = [draw_rows(rng, k % 2, 6 + k % (HALF - 5)) for k in range(NULLS)]
    return {
        "groups": (try_groups, [mix(0, 1, (5, 5)) for _ in range(_GROUPS)]),
        "null groups": (try_groups, [draw_rows(rng, k % 2, 10) for k in range(NULLS)]),
        "check": (try_check, odd[HALF:]),
        "reverse check": (try_check, odd[:HALF]),
        "null check": (try_check, list(map(set_apart, rng.permutation(2 * HALF)[:NULLS]))),
        "clusters": (try_clusters, [mix(0, 1, (10, 10)) for _ in range(_SPLITS)]),
        "null clusters": (try_clusters, alike),
        "timing": (try_timing, [draw_rows(rng, k % 2, 2) for k in range(_TIMINGS)]),
    }


def run_trials(pool, seed, questions=None):
    """The outcome of each trial, by its question and by who answered."""
    outcomes = defaultdict(list)
    for question, (attempt, ensembles) in plan_trials(np.random.default_rng(seed)).items():
        for rows in ensembles if not questions or question in questions else ():
            for who, outcome in attempt(pool, rows).items():
                outcomes[question, who].append(float(outcome))
    return dict(outcomes)
