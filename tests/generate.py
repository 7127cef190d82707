"""Seeded random inputs."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import pdist, squareform

import ced_core as ced

STYLES = ("uniform", "ties", "crowded", "wide")


def diagram(rng, most=6, style="uniform", dims=2, least=0):
    n = rng.integers(least, most + 1)
    if style == "ties":
        births, lives = rng.integers(0, 3, (2, n)).astype(float)
    elif style == "crowded":
        births, lives = rng.normal(0, 0.3, n), rng.exponential(0.3, n)
    elif style == "wide":
        births, lives = rng.normal(0, 1, n), 10.0 ** rng.uniform(-4, 1, n)
    else:
        births, lives = rng.random((2, n))
    return ced.Diagram(np.column_stack([births, births + lives]), rng.integers(0, dims, n))


def tvpd(rng, most=4, pieces=1, style="uniform", least=0, points=5):
    """Unrelated diagrams, with gaps between the subdivisions."""
    n = rng.integers(least, most + 1)
    starts = np.cumsum(0.5 + rng.choice([0, 0, 0.3, 2], n))
    diagrams = [diagram(rng, points, style) for _ in range(n * pieces)]
    return ced.TVPD(diagrams, starts, 0.5, 0.5 / pieces)


def drifting(rng, n, points=40, speed=0.03):
    """A TVPD whose points wander, so that neighbouring cells bound each other."""
    walk = rng.random((2, points)) + np.cumsum(rng.normal(0, speed, (n, 2, points)), axis=0)
    size = 0.3 + np.abs(np.sin(np.arange(n) * rng.uniform(0.1, 0.3) + rng.uniform(0, 3)))
    diagrams = [
        ced.Diagram(np.column_stack([b, b + s * np.abs(life)]), np.arange(points) % 2)
        for (b, life), s in zip(walk, size, strict=True)
    ]
    return ced.TVPD(diagrams, rng.uniform(0, 3) + np.arange(n), 1.0)


def scalar_series(values, times):
    """A series in which W2 is the absolute difference of `values`."""
    return ced.Series([[[0.0, 1000.0 + value]] for value in values], times)


def run_tvpd(run, delta):
    return ced.TVPD.from_series(
        [ced.persistence_diagram(run.field(t)) for t in run.times], run.times, delta
    )


def case(seed):
    """A generator, three small TVPDs, an α and a β."""
    rng = np.random.default_rng(seed)
    pieces, style = rng.integers(1, 3), STYLES[seed % 4]
    tvpds = [tvpd(rng, 5, pieces, style) for _ in range(3)]
    return rng, tvpds, rng.choice([0, 5e-5, 0.1, 0.7]), rng.choice([1, 1, 0.6, 0.2])


def points(*deaths, length=1):
    """For each death, a TVPD that holds the one point (0, death)."""
    return [ced.TVPD([[[0, d]]] * length, range(length), 1) for d in deaths]


def blobs(seed=0, k=3):
    """The distances of 15 points of a plane in `k` groups, and the group of each."""
    rng = np.random.default_rng(seed)
    truth = np.arange(15) % k
    points = 10 * np.column_stack([np.cos(truth * 1.5), np.sin(truth * 1.5)])
    return squareform(pdist(points + rng.normal(size=(15, 2)))), truth


CHANGED_PAIR = 1


def wobbling(rng, n, pieces=1, change_at=None):
    """Three pairs with noise that persists in time. From `change_at` on, one of them is larger."""
    noise = 0.1 * rng.normal(size=(1, 3, 2)) + 0.2 * rng.normal(size=(n * pieces, 3, 2))
    pairs = np.array([[0, 20], [5, 12], [14, 17]]) + noise
    if change_at is not None:
        pairs[change_at * pieces :, CHANGED_PAIR, 1] += 3
    return ced.TVPD(pairs, range(n), 1, 1 / pieces)


def sign_run(fields, times=None, **domain):
    """The TVPD of some fields on a grid, with their signatures and a subdivision for each step."""
    times = np.arange(len(fields)) if times is None else times
    diagrams = [ced.persistence_diagram(field) for field in fields]
    signatures = [ced.compute_signature(field, **domain) for field in fields]
    return ced.TVPD.from_series(diagrams, times, times[1] - times[0], signatures=signatures)


def smooth_fields(seed, members=10, steps=6, side=20, width=1.5):
    """Random fields of unit variance that change slowly: [member, step, y, x]."""
    noise = np.random.default_rng(seed).normal(size=(members, steps, side, side))
    smooth = gaussian_filter(noise, (0, 0.7, width, width), mode="wrap")
    return smooth / smooth.std()


def two_kinds(members, seed=0, apart=0.6, length=4):
    """TVPDs of twelve random pairs, which in every other member are larger; and those kinds."""
    rng, kinds = np.random.default_rng(seed), np.arange(members) % 2
    births = rng.normal(size=(members, length, 12))
    lives = rng.uniform(1, 3, births.shape) * (1 + apart * kinds[:, None, None])
    return [
        ced.TVPD(own, range(length), 1) for own in np.stack([births, births + lives], -1)
    ], kinds
