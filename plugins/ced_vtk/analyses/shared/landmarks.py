"""Many members without their full matrix: the estimate in its place, and what is said of that."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ced_core.alignment import ced_pairwise
from ced_core.clustering import SAMPLE, find_nearest, measure_errors, measure_landmarks
from ced_core.clustering import count_landmark_distances as count_distances
from ced_core.runtime import Floats, Ints, Work

from ...model.ensemble import Ensemble
from ...model.matrices import Matrix
from ...model.options import declare_option
from ...model.settings import Settings
from ...text.numbers import format_percent
from .outcome import Outcome

_STABILITY_ERROR = 0.05  # The standard error of a share of 99 resamples is at most this.

declare_full_matrix = partial(
    declare_option,
    False,
    "Full Matrix",
    "measure every two runs, though there are more than 120",
    group="test",
)


def estimate_matrix(runs: Ensemble, landmarks: int, seed: int, s: Settings) -> Matrix:
    """From at least so many `landmarks`. It is exact if the members are about as few."""
    pairwise, n = ced_pairwise(runs.tvpds, s.metric, s.cache), len(runs)
    with (
        Work(s.threads, s.progress, s.executor) as pool,
        pool.count_stage("Landmarks", count_distances(n, landmarks) + n) as work,
    ):
        sketch = measure_landmarks(pairwise, seed, work, landmarks)
        if len(sketch.landmarks) == n:
            return Matrix.of(runs, sketch.rows)
        nearest = find_nearest(pairwise, sketch, work)
    found = Matrix.of(runs, sketch.matrix)
    return replace(found, error=sketch.error, sketch=sketch, nearest=nearest)


def list_nearest(matrix: Matrix) -> tuple[Ints, Floats]:
    """Each member's nearest other one, and their exact distance. A lone member has itself."""
    if matrix.nearest is not None:
        return matrix.nearest
    others = matrix.values + np.diag(np.full(len(matrix.names), np.inf))
    rows = others.argmin(axis=1)
    return rows, matrix.values[np.arange(len(rows)), rows]


def report_estimates(outcome: Outcome[Any], matrix: Matrix, has_centroids: bool) -> None:
    """Say what rests on an estimated `matrix`, and how wrong that may be."""
    if matrix.sketch is None or matrix.clusters is None:
        return
    errors, marks = measure_errors(matrix.sketch, matrix.clusters), matrix.sketch.landmarks
    del outcome.data["matrix"]  # That key is for exact distances.
    outcome.data["landmarks"] = [matrix.names[m] for m in marks.tolist()]
    outcome.data["errors"] = errors._asdict() | {"stability": _STABILITY_ERROR}
    exact, estimated = "", "The clusters, the"
    if has_centroids:
        exact, estimated = " The inertia and the distances to the centroids are exact.", "The"
    resamples = f"resamples of {SAMPLE} members" if len(matrix.names) > SAMPLE else "resamples"
    outcome.sentences += [
        f"{estimated} scores, the embedding and the heat map rest on distances that are estimated "
        f"from {len(marks)} landmarks, with a typical error of {format_percent(errors.distance)}."
        f"{exact}",
        f"Typical errors are {errors.silhouette:.3f} in a silhouette and "
        f"{errors.outlier_score:.2f} in an outlier score, and the nearest member found is about "
        f"{format_percent(errors.nearest)} farther than the true one. Stability is from "
        f"{resamples}, with a standard error of up to {_STABILITY_ERROR}; near a cluster's border "
        "the estimates can make it far too low.",
    ]
