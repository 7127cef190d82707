"""Small problems that between them reach every kernel. As a script, it prints their answers."""

import json
import sys
from unittest import mock

import numpy as np

import ced_core as ced
from ced_core.diagrams import locality, persistence, reduction
from ced_core.matchings import solvers


def describe_diagram(*arguments, **options):
    x = ced.persistence_diagram(*arguments, **options)
    return [x.pairs, x.dims, x.finite, x.vertices]


def solve_grids():
    rng = np.random.default_rng(0)
    holed = np.where(rng.random((9, 9)) < 0.1, np.nan, rng.normal(size=(9, 9)))
    yield from describe_diagram(rng.normal(size=1200))
    yield from describe_diagram(holed)
    yield from describe_diagram(rng.integers(-3, 3, (8, 9)), periodic=True)


def solve_volumes():
    rng = np.random.default_rng(1)
    yield from describe_diagram(rng.normal(size=(7, 6, 5)))
    yield from describe_diagram(rng.integers(4, size=(4, 5, 6)), periodic=True)
    with mock.patch.object(persistence, "_WORTH_THREADS", 0):
        yield from describe_diagram(rng.normal(size=(6, 6, 6)), threads=2)


def solve_meshes():
    rng = np.random.default_rng(2)
    for corners in (2, 3, 4):
        yield from describe_diagram(rng.normal(size=40), rng.integers(40, size=(90, corners)))
    with (
        mock.patch.object(persistence, "_WORTH_THREADS", 0),
        mock.patch.multiple(reduction, _FIRST_ROOM=8, _ROOM_PER_COLUMN=0),
        mock.patch.object(locality, "_IN_CACHE", 0),
    ):
        cells = rng.integers(400, size=(900, 3))
        yield from describe_diagram(rng.normal(size=400), cells, threads=2)


def solve_matchings():
    x, y = np.sort(np.random.default_rng(3).normal(size=(2, 600, 2)))
    found = [ced.matching(x[:40], y[:25]), ced.matching(x[:3], []), ced.matching(x, y[:30])]
    with mock.patch.object(solvers, "_AUCTION_POINTS", 10):
        found.append(ced.matching(x[:70], y[:60], tolerance=0.05))
    for best in found:
        yield from (best.distance, best.lower_bound, best.indices)
    # With gaps this cheap, the first path is not the last, and others are bounded by its duals.
    for size in (20, 140):
        p, q = (ced.TVPD(own[: 3 * size].reshape(3, size, 2), range(3), 1) for own in (x, y))
        alignment = ced.align(p, q, beta=0.2, threads=1)
        yield from (alignment.distance, alignment.cells_solved)


def solve_analyses():
    rng = np.random.default_rng(4)
    runs = [ced.TVPD(np.sort(rng.random((n, 4, 2))), range(n), delta=1) for n in (3, 4, 5, 5)]
    series, matrix = [ced.Series(p.diagrams, p.times) for p in runs], ced.distance_matrix(runs)
    yield from (matrix, ced.align(*runs[:2], band=1).indices, ced.search(runs[0], runs[3])[0].cost)
    yield from (ced.baseline_matrix(series, name) for name in ("dtw", "twed", "frechet"))
    yield from (ced.barycenter(runs).energy, ced.embed(matrix).stress)
    monitor = ced.Monitor(runs[:3])
    for diagram, time in zip(series[3].diagrams, series[3].times, strict=True):
        monitor.push(diagram, time)
    yield from (monitor.distances, monitor.ratios)
    yield ced.forecast(runs[0][:2], runs[1:], steps=1).tvpd.diagrams[0].pairs


def solve_signatures():
    rng = np.random.default_rng(5)
    values, cells = (
        rng.normal(size=(6, 7)),
        rng.permuted(np.tile(np.arange(42), (50, 1)), axis=1)[:, :3],
    )
    yield ced.compute_signature(values)
    yield ced.compute_signature(values.ravel(), cells, points=rng.random((42, 3)))


def solve_tracks():
    found = ced.track_extrema(np.random.default_rng(6).normal(size=(5, 9, 9)), persistence=0.5)
    yield from (found.tracks, found.vertices, found.sizes)


def list_answers(*names):
    """The answers to the named problems, as lists and numbers."""
    return [np.asarray(one).tolist() for name in names for one in globals()[f"solve_{name}"]()]


if __name__ == "__main__":
    print(json.dumps(list_answers(*sys.argv[1:])))
