"""One step towards a weighted mean: of diagrams under W2, and of start times without overlap.

References
----------
Turner, Mileyko, Mukherjee and Harer, Fréchet Means for Distributions of Persistence Diagrams,
Discrete & Computational Geometry 52, 2014.

Ayer, Brunk, Ewing, Reid and Silverman, An Empirical Distribution Function for Sampling with
Incomplete Information, Annals of Mathematical Statistics 26(4), 1955, for pooling violators.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..diagrams import Diagram, largest_domain_dim, trusted
from ..matchings import Matching, mates_of
from ..runtime import Floats, Ints, kernel

_WHOLE = 1 - 1e-14  # Weights that sum to this much sum to 1, but for rounding.


def mean_step(
    partners: Sequence[Matching], weights: Floats, anchor: float, budget: float
) -> Diagram:
    """The diagram that minimises Σ weight·W2², with the matchings to the `partners` held.

    All matchings start at one diagram, which pulls too, with the share `anchor` of the weight.
    The smallest points of the result are shed while that moves it by at most `budget` of its norm.
    """
    diagrams = [partners[0].first, *(found.second for found in partners)]
    pairs, source = _mean(
        np.concatenate([x.pairs for x in diagrams]),
        np.array([len(x) for x in diagrams], np.int64),
        np.concatenate([mates_of(found) for found in partners]),
        weights,
        anchor,
        budget,
    )
    dims = np.concatenate([x.dims for x in diagrams])[source]
    finite = np.concatenate([x.finite for x in diagrams])[source]
    return trusted(pairs, dims, finite, largest_domain_dim(diagrams))


def step_along(path: Matching, fraction: float, budget: float) -> Diagram:
    """A point of a W2 geodesic, after shedding."""
    return mean_step([path], np.ones(1), 1 - fraction, budget)


@kernel
def _mean(
    points: Floats, sizes: Ints, mates: Ints, pulls: Floats, anchor: float, budget: float
) -> tuple[Floats, Ints]:
    """The new points, and the row of `points` that each comes from. The first diagram moves.

    A point's persistence is the weighted mean of its partners', with 0 for the diagonal. Its place
    along the diagonal is the mean over real partners alone, as the diagonal is everywhere.
    """
    n, weights = sizes[0], pulls * ((1 - anchor) / pulls.sum())
    x, others, sizes = points[:n], points[n:], sizes[1:]
    pulled, shift = np.full(n, anchor), np.zeros((n, 2))
    pairs, source = np.empty((n + len(others), 2)), np.arange(n + len(others))
    matched = np.zeros(len(others), np.bool_)
    count, first = n, 0
    for m in range(len(sizes)):
        for i in range(n):
            if mates[m * n + i] >= 0:
                j = first + mates[m * n + i]
                matched[j] = True
                pulled[i] += weights[m]
                for c in range(2):
                    shift[i, c] += weights[m] * (others[j, c] - x[i, c])
        for j in range(first, first + sizes[m]):
            if not matched[j]:
                cut = 0.5 * (1 - weights[m]) * (others[j, 1] - others[j, 0])
                pairs[count, 0], pairs[count, 1] = others[j, 0] + cut, others[j, 1] - cut
                source[count] = n + j
                count += 1
        first += sizes[m]
    for i in range(n):
        b = d = 0.0
        if pulled[i] > 0:
            b, d = x[i, 0] + shift[i, 0] / pulled[i], x[i, 1] + shift[i, 1] / pulled[i]
        cut = 0.5 * (1 - pulled[i]) * (d - b) if pulled[i] < _WHOLE else 0.0
        pairs[i, 0], pairs[i, 1] = b + cut, d - cut
    kept = _shed(pairs, source, count, budget)
    return pairs[:kept], source[:kept]


@kernel
def _shed(pairs: Floats, source: Ints, count: int, budget: float) -> int:
    """Move the rows to keep to the front, in order, and return how many they are."""
    squares = np.empty(count)
    for i in range(count):
        squares[i] = max(pairs[i, 1] - pairs[i, 0], 0.0) ** 2
    # The smallest go first, while their squares sum to at most this.
    left = budget * budget * squares.sum()
    small = np.flatnonzero(squares <= left)
    for i in small[np.argsort(squares[small])]:
        left -= squares[i]
        if left < 0:
            break
        squares[i] = 0.0
    kept = 0
    for i in range(count):
        if squares[i] > 0:
            pairs[kept, 0], pairs[kept, 1], source[kept] = pairs[i, 0], pairs[i, 1], source[i]
            kept += 1
    return kept


def spaced(wanted: Floats, weights: Floats, delta: float) -> Floats:
    """The start times nearest to `wanted`, in weighted least squares, that lie `delta` apart.

    Less i·delta they need only rise, so adjacent violators are pooled.
    """
    ramp = delta * np.arange(len(wanted))
    pools: list[tuple[float, float, int]] = []  # mean, weight and size
    for mean, weight in zip((wanted - ramp).tolist(), weights.tolist(), strict=True):
        size = 1
        while pools and pools[-1][0] > mean:
            last_mean, last_weight, last_size = pools.pop()
            mean = last_mean + (mean - last_mean) * weight / (last_weight + weight)
            weight, size = last_weight + weight, last_size + size
        pools.append((mean, weight, size))
    starts: Floats = ramp + [mean for mean, _, size in pools for _ in range(size)]
    return starts
