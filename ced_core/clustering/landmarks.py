"""All the distances between many members, estimated from their exact ones to a few landmarks.

Those give each member's coordinates in the flat space of the landmarks, and how far it lies out of
that. Two members' ways out are taken to be nearly at right angles. How nearly, and how much the
landmarks' weakest axes are damped, is chosen by leaving out each landmark in turn and estimating
its known distances. What is then left over is the error.

References
----------
de Silva and Tenenbaum, Sparse Multidimensional Scaling Using Landmark Points, Stanford, 2004.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..alignment import Pairwise
from ..runtime import Floats, Ints, Work
from .coordinates import measure_points

LANDMARKS = 16
SAMPLE = 240  # Of more members, so many are resampled, partitioned or set against even clouds.

# Tuning choices.
_GOOD_ENOUGH = 0.05  # While the error is larger, a few more landmarks are taken,
_MORE = 4  # so many at a time, up to twice the first.
_DAMPINGS = (0.3, 1.0, 3.0, 10.0)  # times the most negative eigenvalue, which a flat space lacks
_LEAST_DAMPING = 0.01  # of the mean eigenvalue


@dataclass(frozen=True, eq=False)
class Sketch:
    """The squared distance of two members is that of their `points`, plus both their `offsets`."""

    points: Floats
    offsets: Floats
    landmarks: Ints
    rows: Floats  # the exact distances from each landmark to every member
    trials: Floats  # the same as they are estimated without that landmark

    @classmethod
    def of_points(cls, points: Floats) -> Sketch:
        """That of members whose coordinates are known."""
        none = np.empty((0, len(points)))
        return cls(points, np.zeros(len(points)), np.empty(0, np.int64), none, none)

    @property
    def error(self) -> float:
        """The root mean square error of a distance, over the root mean square distance."""
        return _measure_error(self.trials, self.rows, self.landmarks)

    @cached_property
    def matrix(self) -> Floats:
        """All the distances; exact in the rows and columns of the landmarks."""
        found = np.sqrt(measure_points(self.points) ** 2 + self.offsets + self.offsets[:, None])
        found = (found + found.T) / 2
        found[self.landmarks], found[:, self.landmarks] = self.rows, self.rows.T
        np.fill_diagonal(found, 0)
        return np.asarray(found)


def count_landmark_distances(members: int, landmarks: int = LANDMARKS) -> int:
    """How many distances `measure_landmarks` takes at the least."""
    landmarks = members if members <= 2 * landmarks else landmarks
    return landmarks * members - landmarks * (landmarks + 1) // 2


def measure_landmarks(
    pairwise: Pairwise[Any], seed: int, work: Work, count: int = LANDMARKS
) -> Sketch:
    """Choose at least `count` landmarks, and measure them. Of few members, all are landmarks.

    Half are drawn at random, and the others by their squared distances from those, as k-means++
    does, so that a small group of its own gets one. No label has a part in that.
    """
    n, rng = len(pairwise.members), np.random.default_rng([seed, 1])
    if n <= 2 * count:
        matrix = pairwise.rows(range(n), work, "Landmarks")
        return Sketch(*_place_members(np.arange(n), matrix, 1.0), np.arange(n), matrix, matrix)
    chosen = rng.permutation(n)[: count // 2].tolist()
    for size in range(count, 2 * count + 1, _MORE):
        while len(chosen) < size:
            chances = pairwise.rows(chosen, work, "Landmarks").min(axis=0) ** 2
            chances = chances if chances.any() else np.isin(range(n), chosen, invert=True) * 1.0
            chosen.append(int(rng.choice(n, p=chances / chances.sum())))
        sketch = sketch_distances(np.array(chosen), pairwise.rows(chosen, work, "Landmarks"))
        if sketch.error <= _GOOD_ENOUGH:
            break
    return sketch


def sketch_distances(landmarks: Ints, rows: Floats) -> Sketch:
    """From the distances of each of at least three `landmarks` to every member."""
    fits = list(_try_dampings(landmarks, rows))
    damping, share, trials = min(fits, key=lambda fit: _measure_error(fit.trials, rows, landmarks))
    points, offsets = _place_members(landmarks, rows, damping)
    return Sketch(points, share * offsets, landmarks, rows, trials)


class _Fit(NamedTuple):
    damping: float
    share: float  # of the squared ways out of the landmarks' space that count
    trials: Floats


def _try_dampings(landmarks: Ints, rows: Floats) -> Iterator[_Fit]:
    is_other = _mark_others(landmarks, rows.shape[1])
    for damping in _DAMPINGS:
        inside, outside = np.empty((2, *rows.shape))
        for k, member in enumerate(landmarks.tolist()):
            points, offsets = _place_members(
                np.delete(landmarks, k), np.delete(rows, k, 0), damping
            )
            inside[k] = np.sum((points - points[member]) ** 2, axis=1)
            outside[k] = offsets + offsets[member]
        wanted, given = (rows**2 - inside)[:, is_other], outside[:, is_other]
        share = float(np.clip(np.sum(wanted * given) / (np.sum(given**2) or 1.0), 0, 1))
        trials = np.sqrt(inside + share * outside)
        trials[:, landmarks] = rows[:, landmarks]
        yield _Fit(damping, share, trials)


def _place_members(landmarks: Ints, rows: Floats, damping: float) -> tuple[Floats, Floats]:
    """Each member's coordinates, and the square of how far it lies out of their space."""
    squares = rows**2
    norms = squares.mean(axis=0) - squares[:, landmarks].mean() / 2  # from the landmarks' centre
    products = (norms[landmarks, None] + norms - squares) / 2
    values, axes = np.linalg.eigh(products[:, landmarks])
    kept = values > 0
    ridge = damping * max(-values[0], _LEAST_DAMPING * values.mean())
    points = products.T @ axes[:, kept] / np.sqrt(values[kept] + ridge)
    return points, np.maximum(norms - np.sum(points**2, axis=1), 0)


def _mark_others(landmarks: Ints, members: int) -> Any:
    return np.isin(np.arange(members), landmarks, invert=True)


def _measure_error(trials: Floats, rows: Floats, landmarks: Ints) -> float:
    is_other = _mark_others(landmarks, rows.shape[1])
    size = float(np.linalg.norm(rows[:, is_other]))
    return float(np.linalg.norm((trials - rows)[:, is_other])) / size if size else 0.0


def draw_sample(labels: Ints, rng: np.random.Generator, size: int = SAMPLE) -> Ints:
    """About so many members, in order, with at least two of each label that has them; or all."""
    if len(labels) <= size:
        return np.arange(len(labels))
    order = rng.permutation(len(labels))
    firsts = [order[labels[order] == label][:2] for label in np.unique(labels)]
    return np.unique(np.concatenate([order[:size], *firsts]))
