"""What we are measured against."""

import itertools
import math

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

ALPHA = 5e-5


def split(x):
    """For each dimension, the points and their squared distances to the diagonal."""
    parts = [x.pairs[x.dims == dim] for dim in range(3)]
    return [(points, np.diff(points)[:, 0] ** 2 / 2) for points in parts]


def scipy_w2(x, y):
    """SciPy's assignment on the n×m matrix of savings, for diagrams from `split`."""
    total = 0.0
    for (a, to_a), (b, to_b) in zip(x, y, strict=True):
        total += to_a.sum() + to_b.sum()
        if len(a) and len(b):
            savings = np.maximum(to_a[:, None] + to_b - cdist(a, b, "sqeuclidean"), 0)
            total -= savings[linear_sum_assignment(savings, maximize=True)].sum()
    return math.sqrt(max(total, 0))


def dense_distance(p, q):
    """CED from every cell of the table, for η = Δ and the default α and β."""
    weight = (1 - ALPHA) * p.delta
    columns = [(split(y), weight * y.norm, t) for y, t in zip(q.diagrams, q.starts, strict=True)]
    row = [0.0, *itertools.accumulate(gap for _, gap, _ in columns)]
    for x, start in zip(p.diagrams, p.starts, strict=True):
        points, deletion = split(x), weight * x.norm
        above, row = row, [row[0] + deletion]
        for j, (other, insertion, time) in enumerate(columns):
            cost = weight * scipy_w2(points, other) + ALPHA * p.delta * abs(start - time)
            row.append(min(above[j + 1] + deletion, row[j] + insertion, above[j] + cost))
    return row[-1]


def dense_matrix(tvpds):
    matrix = np.zeros((len(tvpds), len(tvpds)))
    for i, j in itertools.combinations(range(len(tvpds)), 2):
        matrix[i, j] = matrix[j, i] = dense_distance(tvpds[i], tvpds[j])
    return matrix


def hera_w2(x, y, delta):
    from gudhi.hera import wasserstein_distance

    return wasserstein_distance(x.pairs, y.pairs, order=2, internal_p=2, delta=delta)


def cripser_diagram(values, extrema_only=False):
    """Cubical persistence. cripser gives dimension 0 alone, so maxima are the minima of -f."""
    import cripser

    if extrema_only:
        return np.concatenate([cripser.computePH(sign * values, maxdim=0) for sign in (1, -1)])
    return cripser.computePH(values, maxdim=values.ndim - 1)


def gudhi_cubical(values):
    """Cubical persistence in dimensions 0 and 1, by GUDHI's own method for images."""
    from gudhi.sklearn.cubical_persistence import CubicalPersistence

    return CubicalPersistence(homology_dimensions=[0, 1]).fit_transform([values])[0]
