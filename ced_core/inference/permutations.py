"""The ways to deal labels to members, and what share of the squares lies between the groups."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from ..clustering import Sketch
from ..runtime import Floats, Ints

_TIE = 1e-12  # Shares this close are equal: one partition's sums round differently under two names.
_CHUNK = 4_000_000  # entries of a temporary array


def count_labellings(sizes: Sequence[int]) -> int:
    """In how many ways groups of these sizes can be dealt."""
    return math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))


def least_p_value(sizes: Sequence[int]) -> float:
    """That of the clearest difference. Groups of one size can swap names without any change."""
    return math.prod(map(math.factorial, Counter(sizes).values())) / count_labellings(sizes)


def permute_labels(codes: Ints, permutations: int, rng: np.random.Generator) -> tuple[Ints, bool]:
    """`codes` and so many shuffles of them; or, if those are no more, every labelling once."""
    sizes = np.bincount(codes).tolist()
    if count_labellings(sizes) > permutations + 1:
        return np.vstack([codes, rng.permuted(np.tile(codes, (permutations, 1)), axis=1)]), False
    rows = [np.zeros(len(codes), np.int64)]
    for group, size in enumerate(sizes[1:], 1):
        chosen = [
            (row, own) for row in rows for own in combinations(np.flatnonzero(row == 0), size)
        ]
        rows = [row.copy() for row, _ in chosen]
        for row, (_, own) in zip(rows, chosen, strict=True):
            row[list(own)] = group
    return np.array([codes, *(row for row in rows if np.any(row != codes))]), True


def measure_between_shares(distances: Floats, deals: Ints) -> Floats:
    """For each deal and each of some (n, n) matrices, the share of its squares between groups."""
    n = deals.shape[1]
    i, j = np.triu_indices(n, 1)
    squares = distances[:, i, j].T ** 2
    within = np.concatenate(
        [
            ((part[:, i] == part[:, j]) / _count_own_groups(part)[:, i]) @ squares
            for part in np.array_split(deals, 1 + len(deals) * len(i) // _CHUNK)
        ]
    )
    total = squares.sum(axis=0) / n
    shares: Floats = np.where(total > 0, 1 - within / np.where(total > 0, total, 1), 0.0)
    return shares


def _count_own_groups(deals: Ints) -> Ints:
    """For each deal and member, the size of its group."""
    sizes = np.stack([np.sum(deals == group, axis=1) for group in range(deals.max() + 1)], axis=1)
    return np.take_along_axis(sizes, deals, axis=1)


class Contrasts:
    """The same for each of the members' coordinates by itself."""

    def __init__(self, deals: Ints) -> None:
        # Each group against those before it. Such contrasts are orthonormal, and need no means.
        self._rows = []
        for group in range(1, deals.max() + 1):
            sides = deals == group, deals < group
            own, before = (side / side.sum(axis=1, keepdims=True) for side in sides)
            self._rows.append((own - before) / np.linalg.norm(own - before, axis=1, keepdims=True))

    def measure_shares(self, points: Floats) -> Floats:
        """For each deal and coordinate of standardised `points`, the share between the groups."""
        return np.asarray(sum((rows @ points) ** 2 for rows in self._rows) / len(points))

    def measure_sketch(self, sketch: Sketch) -> Floats:
        """For each deal, the share between the groups of all that a sketch's members vary by."""
        points, n = sketch.points - sketch.points.mean(axis=0), len(sketch.points)
        between = sum(np.sum((rows @ points) ** 2, axis=1) for rows in self._rows)
        total = float(np.sum(points**2) + sketch.offsets.sum() * (n - 1) / n)
        return np.asarray((between + self._squares @ sketch.offsets) / (total or 1.0))

    @cached_property
    def _squares(self) -> Floats:
        return np.asarray(sum(rows**2 for rows in self._rows))


def rank_p_values(observed: Floats, others: Floats) -> Floats:
    """For each observed value, the share of `others` that are at least as large."""
    smaller = np.searchsorted(np.sort(others), observed - _TIE * np.maximum(np.abs(observed), 1))
    return np.asarray((len(others) - smaller) / len(others))


def find_threshold(others: Floats, level: float) -> float:
    """The value above which `rank_p_values` is at most `level`."""
    shares = np.arange(1, len(others) + 1) / len(others)
    return float(np.sort(others)[-1 - np.count_nonzero(shares <= level)])
