"""The steps that are least like any other part of their run."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import Floats, Ints
from .noise import measure_memory
from .states import States, join_states, square_distances

_NEIGHBOURS = 5
_ROWS = 500  # of distances at a time
_FORGOTTEN = 0.2  # the correlation at which an episode is over
_NEGLIGIBLE = 0.02  # of an aspect's usual distance


class Oddness(NamedTuple):
    scores: dict[str, Floats]  # each step's distance from its nearest, over a typical step's
    nearest: Ints  # in all aspects together
    window: int  # So many steps on each side belong to a step's own episode.


def measure_oddness(states: States) -> Oddness:
    joint = join_states(states)
    count, weights = len(joint), joint.var(axis=0) / max(joint.var(axis=0).sum(), 1e-300)
    lags = np.unique(np.geomspace(1, max(count // 10, 1), 40).astype(int)).tolist()
    window = next((k for k in lags if measure_memory(joint, k) @ weights < _FORGOTTEN), lags[-1])
    neighbours = max(min(_NEIGHBOURS, count // 20), 1)
    scores, nearest = {name: np.empty(count) for name in states}, np.empty(count, np.int64)
    for start in range(0, count, _ROWS):
        rows = np.arange(start, min(start + _ROWS, count))
        near = np.clip(rows[:, None] + np.arange(-window, window + 1), 0, count - 1)
        total = np.zeros((len(rows), count))
        for name, points in states.items():
            squares = square_distances(points[rows], points)
            np.put_along_axis(squares, near, np.inf, axis=1)
            least = np.partition(squares, neighbours - 1, axis=1)[:, :neighbours]
            scores[name][rows], total = np.median(np.sqrt(least), axis=1), total + squares
        nearest[rows] = total.argmin(axis=1)
    relative = {
        name: np.maximum(_relate_to_usual(own), _measure_jumps(states[name]))
        for name, own in scores.items()
    }
    return Oddness(relative, nearest, window)


def _measure_jumps(points: Floats) -> Floats:
    """How far a step lies from both the one before and the one after, if they are alike."""
    moves = np.linalg.norm(np.diff(points, axis=0), axis=1)
    detours = moves[:-1] + moves[1:] - np.linalg.norm(points[2:] - points[:-2], axis=1)
    return np.pad(detours / 2 / (np.median(moves) + _NEGLIGIBLE), 1)


def _relate_to_usual(distances: Floats) -> Floats:
    return np.asarray((distances + _NEGLIGIBLE) / (np.median(distances) + _NEGLIGIBLE))


def list_episodes(scores: Floats, window: int, most: int) -> Ints:
    """The oddest step of each of the oddest episodes, which are over where a score is typical."""
    left, found = scores.copy(), list[int]()
    while len(found) < most and left.max() > 1:
        found.append(peak := int(np.argmax(left)))
        is_calm = np.flatnonzero(scores <= (1 + scores[peak]) / 2)
        start, end = (
            is_calm[is_calm < peak].max(initial=-1),
            is_calm[is_calm > peak].min(initial=len(left)),
        )
        left[max(min(start + 1, peak - window), 0) : max(end, peak + window + 1)] = 0
    return np.array(found, np.int64)
