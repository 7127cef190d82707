"""Scores from estimated distances: each member's nearest, and how wrong the scores may be.

An error is measured on the landmarks. Each has its exact distances, and those that the others would
have estimated for it. Half of them are drawn for lying far out, so the errors tend to be large.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..alignment import Pairwise
from ..runtime import Floats, Ints, Work
from .landmarks import Sketch
from .quality import outlier_scores, silhouettes


class Errors(NamedTuple):
    """Root mean squares over the landmarks."""

    distance: float  # as a share of the distances
    silhouette: float
    outlier_score: float
    nearest: float  # by what share the member that is found is farther than the nearest


def find_nearest(pairwise: Pairwise[Any], sketch: Sketch, work: Work) -> tuple[Ints, Floats]:
    """For each member, the nearest of the landmarks and of its likeliest others, and how near.

    Those distances are exact. The estimate favours members that are near to everyone, so the one
    whose coordinates are nearest is tried too, which finds a twin.
    """
    n, couples = len(sketch.points), []
    for member, point in enumerate(sketch.points):
        apart = np.sum((sketch.points - point) ** 2, axis=1)
        apart[member] = np.inf
        couples += [(member, int(np.argmin(own))) for own in (apart, apart + sketch.offsets)]
    pairwise.known[sketch.landmarks] = sketch.rows
    pairwise.known[:, sketch.landmarks] = sketch.rows.T
    pairwise.measure_couples(couples, work, "Nearest")
    known = np.where(np.isnan(pairwise.known) | np.eye(n, dtype=bool), np.inf, pairwise.known)
    return known.argmin(axis=1), known.min(axis=1)


def measure_errors(sketch: Sketch, labels: Ints) -> Errors:
    """Those of the scores of these clusters."""
    marks, trial = sketch.landmarks, sketch.matrix.copy()
    trial[marks], trial[:, marks] = sketch.trials, sketch.trials.T
    misses = [
        (silhouettes(trial, labels) - silhouettes(sketch.matrix, labels))[marks],
        (outlier_scores(trial) - outlier_scores(sketch.matrix))[marks],
    ]
    own = np.arange(len(marks)), marks
    exact, estimated = sketch.rows.copy(), sketch.trials.copy()
    exact[own] = estimated[own] = np.inf
    found, least = exact[own[0], estimated.argmin(axis=1)], exact.min(axis=1)
    misses.append((found - least) / (float(np.sqrt(np.mean(least**2))) or float(found.max()) or 1))
    return Errors(sketch.error, *(float(np.sqrt(np.mean(miss**2))) for miss in misses))
