"""Slow, obvious versions of what the product computes. They share no code with it."""

import itertools
import math

import numpy as np
from scipy.optimize import linear_sum_assignment


def _by_dimension(x, y):
    for dim in set(x.dims.tolist()) | set(y.dims.tolist()):
        yield x.pairs[x.dims == dim], y.pairs[y.dims == dim]


def w2_brute(x, y):
    """Try every partial matching."""

    def least(a, b):
        if not a:
            return math.fsum((death - birth) ** 2 / 2 for birth, death in b)
        (birth, death), rest = a[0], a[1:]
        options = [(death - birth) ** 2 / 2 + least(rest, b)]
        for j, (birth2, death2) in enumerate(b):
            cost = (birth - birth2) ** 2 + (death - death2) ** 2
            options.append(cost + least(rest, b[:j] + b[j + 1 :]))
        return min(options)

    return math.sqrt(sum(least(a.tolist(), b.tolist()) for a, b in _by_dimension(x, y)))


def padded_costs(a, b):
    """The square cost matrix in which each side gets a diagonal slot per point of the other."""
    n, m = len(a), len(b)
    costs = np.zeros((n + m, n + m))
    costs[:n, :m] = ((a[:, None] - b[None]) ** 2).sum(axis=2)
    costs[:n, m:] = np.diff(a) ** 2 / 2
    costs[n:, :m] = (np.diff(b) ** 2 / 2).T
    return costs


def w2(x, y):
    """SciPy's assignment on the padded matrix."""
    matrices = [padded_costs(a, b) for a, b in _by_dimension(x, y)]
    return math.sqrt(sum(costs[linear_sum_assignment(costs)].sum() for costs in matrices))


def norm(x):
    return math.sqrt(sum((death - birth) ** 2 / 2 for birth, death in x.pairs))


def edit_costs(p, q, alpha, beta, band=None, reference=None):
    """The substitution matrix and both lists of gap costs."""

    def gap(pieces):
        nearest = [min(w2(x, a) for a in reference) if reference else norm(x) for x in pieces]
        return beta * (1 - alpha) * p.eta * sum(nearest)

    n, m = len(p), len(q)
    substitute = np.full((n, m), math.inf)
    for i, j in itertools.product(range(n), range(m)):
        if band is None or min(0, n - m) - band <= i - j <= max(0, n - m) + band:
            topology = sum(map(w2, p.subdivision(i), q.subdivision(j)))
            lag = abs(p.starts[i] - q.starts[j])
            substitute[i, j] = (1 - alpha) * p.eta * topology + alpha * p.delta * lag
    deletions = [gap(p.subdivision(i)) for i in range(n)]
    return substitute, deletions, [gap(q.subdivision(j)) for j in range(m)]


def ced_enumerated(p, q, alpha, beta, band=None, reference=None):
    """Try every increasing partial assignment."""
    substitute, deletions, insertions = edit_costs(p, q, alpha, beta, band, reference)
    return min(
        sum(substitute[i, j] for i, j in zip(rows, columns, strict=True))
        + sum(cost for i, cost in enumerate(deletions) if i not in rows)
        + sum(cost for j, cost in enumerate(insertions) if j not in columns)
        for size in range(min(len(p), len(q)) + 1)
        for rows in itertools.combinations(range(len(p)), size)
        for columns in itertools.combinations(range(len(q)), size)
    )


def ced_full_table(p, q, alpha=5e-5, beta=1.0, band=None):
    """Solve every cell, then fill the whole table."""
    substitute, deletions, insertions = edit_costs(p, q, alpha, beta, band)
    row = [0.0, *itertools.accumulate(insertions)]
    for i, deletion in enumerate(deletions):
        above, row = row, [row[0] + deletion]
        for j, insertion in enumerate(insertions):
            row.append(
                min(above[j + 1] + deletion, row[j] + insertion, above[j] + substitute[i, j])
            )
    return row[-1]


def grid_simplices(shape, periodic=False):
    """Freudenthal's triangulation of a [z, y, x] grid, with x mirrored."""
    repeated = [(0, int(flag)) for flag in np.broadcast_to(periodic, len(shape))]
    index = np.pad(np.arange(math.prod(shape)).reshape(shape), repeated, "wrap")[..., ::-1]
    simplices = []
    for corner in itertools.product(*(range(size - 1) for size in index.shape)):
        for axes in itertools.permutations(range(len(shape))):
            at = list(corner)
            simplex = [index[tuple(at)]]
            for axis in axes:
                at[axis] += 1
                simplex.append(index[tuple(at)])
            simplices.append([int(v) for v in simplex])
    return simplices


def skipped_samples(times, delta, eta):
    """Look, for each sample, for a piece that starts no nearer to any other. Exact on fractions."""
    end = times[0] + (times[-1] - times[0]) // delta * delta
    lefts = [times[0] + k * eta for k in range((end - times[0]) // eta)]
    nearest = {x: min(abs(x - t) for t in times) for x in lefts}
    seen = {t for x in lefts for t in times if abs(x - t) == nearest[x]}
    return sum(t < end and t not in seen for t in times)


def gudhi_rows(values, simplices):
    """GUDHI's lower-star diagram as sorted (dim, birth, death, finite), without NaN vertices."""
    import gudhi

    values = np.asarray(values, float).ravel()
    tree = gudhi.SimplexTree()
    for simplex in simplices:
        if present := sorted({int(v) for v in simplex if not math.isnan(values[v])}):
            tree.insert(present)
    for simplex, _ in list(tree.get_simplices()):
        tree.assign_filtration(simplex, values[simplex].max())
    top = max(level for _, level in tree.get_simplices())
    found = tree.persistence(homology_coeff_field=2, persistence_dim_max=True)
    return sorted((dim, b, min(d, top), d < math.inf) for dim, (b, d) in found if min(d, top) > b)


def rows(x):
    """A diagram in the form of `gudhi_rows`."""
    return sorted(zip(x.dims.tolist(), *x.pairs.T.tolist(), x.finite.tolist(), strict=True))


def slice_means(numbers, weights):
    """The least number, the mean of each sixteenth of the weight, and the greatest."""
    order = np.argsort(numbers[weights > 0])
    numbers, weights = numbers[weights > 0][order], weights[weights > 0][order]
    shares = np.append(0, np.cumsum(weights)) / weights.sum()
    sums = np.append(0, np.cumsum(weights * numbers)) / weights.sum()
    means = 16 * np.diff(np.interp(np.linspace(0, 1, 17), shares, sums))
    return np.array([numbers[0], *means, numbers[-1]])


def values_and_slopes(values, points, simplices):
    """Those parts of a signature, from the gradient of one simplex after another."""
    weights, slopes, volumes = np.zeros(len(values)), [], []
    for own in map(list, simplices):
        edges, rises = points[own[1:]] - points[own[0]], values[own[1:]] - values[own[0]]
        if np.isfinite(rises).all():
            slopes.append(np.linalg.norm(np.linalg.lstsq(edges, rises, rcond=None)[0]))
            volumes.append(np.sqrt(np.linalg.det(edges @ edges.T)))
            weights[own] += volumes[-1]
    return slice_means(values, weights), slice_means(np.array(slopes), np.array(volumes))
