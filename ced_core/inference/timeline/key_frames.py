"""The few steps from which W2's geodesics rebuild a run best.

They are a shortest path, in which an edge costs the sum of W2² between its geodesic and the steps
that it skips. The space of diagrams has non-negative curvature, so the distances alone bound each
cost from below. Only the edges of the best path are solved, until all of its edges have been.

References
----------
Turner, Mileyko, Mukherjee and Harer, Fréchet means for distributions of persistence diagrams,
Discrete and Computational Geometry 52, 2014.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...matchings import Stack, bound_w2, matching
from ...runtime import Floats, Ints, Work
from ...series import Series

# All the steps count if their number cubed, times a diagram's pairs, is no more than this.
_AFFORDABLE = 5e7
_FEWEST, _MOST_OF_ALL, _MOST_OF_SOME = 24, 120, 40


def choose_candidates(run: Series, count: int) -> Ints:
    """The steps that count: all, or of a long or a large run some that are evenly spread."""
    pairs = max(sum(map(len, run.diagrams)) / len(run), 1)
    most = max(min(int(np.cbrt(_AFFORDABLE / pairs)), _MOST_OF_ALL), _FEWEST)
    kept = len(run) if len(run) <= most else min(max(min(most, _MOST_OF_SOME), 2 * count), len(run))
    return np.linspace(0, len(run) - 1, kept).round().astype(np.int64)


def choose_key_frames(run: Series, steps: Ints, count: int, work: Work) -> tuple[Ints, float]:
    """So many of some `steps`, with the first and the last; and their cost."""
    diagrams, times = [run.diagrams[k] for k in steps.tolist()], run.times[steps]
    stack, above = Stack(diagrams, 1), np.triu_indices(len(steps), 1)
    squares = np.zeros((len(steps),) * 2)
    squares[above] = bound_w2(stack, stack, np.column_stack(above), work)[0][:, 0, 1] ** 2

    def solve_edge(edge: tuple[int, int], work: Work) -> float:
        i, j = edge
        best, skipped = matching(diagrams[i], diagrams[j]), np.arange(i + 1, j)
        path = Stack([best.at(s) for s in (times[skipped] - times[i]) / (times[j] - times[i])], 1)
        entries = np.column_stack([skipped - i - 1, skipped])
        return float(np.sum(bound_w2(path, stack, entries, work)[0][:, 0, 1] ** 2))

    costs, is_solved = _bound_costs(squares, times), np.eye(len(steps), k=1, dtype=bool)
    while True:
        path = _find_path(costs, count)
        if not (edges := [edge for edge in pairwise(path) if not is_solved[edge]]):
            return steps[path], float(sum(costs[edge] for edge in pairwise(path)))
        work.report("Key frames", int(is_solved.sum()), len(above[0]))
        for edge, cost in zip(edges, work.map(solve_edge, edges), strict=True):
            costs[edge], is_solved[edge] = cost, True


def _bound_costs(squares: Floats, times: Floats) -> Floats:
    costs = np.full(squares.shape, np.inf)
    for i, j in zip(*np.triu_indices(len(times), 1), strict=True):
        s = (times[i + 1 : j] - times[i]) / (times[j] - times[i])
        ends = (1 - s) * squares[i, i + 1 : j] + s * squares[i + 1 : j, j]
        costs[i, j] = np.maximum(ends - s * (1 - s) * squares[i, j], 0).sum()
    return costs


def _find_path(costs: Floats, count: int) -> list[int]:
    """The cheapest from the first node to the last, with so many nodes."""
    best, choices = costs[0], []
    for _ in range(count - 2):
        totals = best[:, None] + costs
        choices.append(totals.argmin(axis=0))
        best = totals.min(axis=0)
    path = [len(costs) - 1]
    for choice in reversed(choices):
        path.append(int(choice[path[-1]]))
    return [0, *path[::-1]]
