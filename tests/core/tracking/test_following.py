"""Planted blobs give their tracks and events, on grids and on meshes."""

import tracemalloc

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.optimize import linear_sum_assignment
from scipy.signal import find_peaks
from scipy.spatial import Delaunay

import ced_core as ced
from ced_core.tracking.assigning import assign_links

WIDTH, HEIGHT = 60, 40


def draw_blobs(blobs, x, y, period=np.inf):
    """Each is (x, y, height)."""
    total = np.zeros(np.shape(x))
    for at_x, at_y, height in blobs:
        across = np.abs(x - at_x) % period
        total += height * np.exp(-(np.minimum(across, period - across) ** 2 + (y - at_y) ** 2) / 18)
    return total


@pytest.fixture(params=["grid", "mesh", "curved"])
def follow(request):
    """Tracks the maxima of some steps of blobs."""
    y, x = np.mgrid[:HEIGHT, :WIDTH].astype(float)
    options = {}
    if request.param == "mesh":
        points = np.column_stack([x.ravel(), y.ravel()])
        points += np.random.default_rng(0).uniform(-0.3, 0.3, points.shape)
        (x, y), options = points.T, {"cells": Delaunay(points).simplices, "points": points}
    if request.param == "curved":
        x, y = x + 2 * np.sin(y / 9), y + 2 * np.sin(x / 9)
        options = {"points": np.column_stack([x.ravel(), y.ravel()])}
    return lambda steps, **more: ced.track_extrema(
        (draw_blobs(blobs, x, y) for blobs in steps),
        persistence=0.05,
        extrema="maxima",
        **options | more,
    )


def list_events(found):
    """Each as its kind, its step, its track and the other track."""
    at = found.event_points
    columns = found.events, found.steps[at], found.tracks[at], found.event_partners
    return list(zip(*(column.tolist() for column in columns), strict=True))


def test_blobs_that_pass_each_other_keep_their_tracks(follow):
    steps = [[(8 + 2 * t, 14, 1), (52 - 3 * t, 27, 0.7)] for t in range(15)]
    found = follow(steps, times=np.arange(15) / 2)
    for track in 0, 1:
        planted = np.array([blobs[track] for blobs in steps])
        assert found.positions[found.tracks == track, :2] == pytest.approx(planted[:, :2], abs=1)
        assert found.values[found.tracks == track] == pytest.approx(planted[:, 2], abs=0.04)
    assert (found.lifetimes.tolist(), list_events(found)) == ([7, 7], [])
    assert found.speeds == pytest.approx([4, 6], rel=0.08)


def test_a_blob_is_born_and_dies(follow):
    found = follow([[(12, 20, 1)] + [(35 + t, 20, 0.5)] * (3 <= t <= 8) for t in range(14)])
    assert list_events(found) == [("birth", 3, 1, -1), ("death", 8, 1, -1)]


def test_a_blob_that_swells_beside_another_is_born_and_does_not_split(follow):
    found = follow([[(12, 20, 0.06 + 0.01 * t), (45, 20, 0.042 + 0.006 * t)] for t in range(9)])
    assert list_events(found) == [("birth", 2, 1, -1)]


@pytest.mark.parametrize("way", [1, -1])
def test_two_blobs_merge_and_one_splits(follow, way):
    steps = [[(25, 20, 1), (max(49 - 2 * t, 25), 20, 0.8)] for t in range(18)]
    found = follow(steps[::way])
    line = np.arange(0, WIDTH, 0.1)
    apart = sum(len(find_peaks(draw_blobs(b, line, 20), prominence=0.05)[0]) - 1 for b in steps)
    event = ("merge", apart - 1) if way > 0 else ("split", 18 - apart)
    assert list_events(found) == [(*event, 1, 0)]
    assert np.count_nonzero(found.tracks == 0) == 18


@pytest.mark.parametrize(("absent", "tracks"), [([4], 2), ([4, 5], 2), ([4, 5, 6, 7], 3)])
def test_a_short_gap_is_bridged(follow, absent, tracks):
    steps = [[(5 + t, 8, 1)] + [(15 + 2 * t, 28, 0.5)] * (t not in absent) for t in range(14)]
    found = follow(steps)
    assert (len(found.signs), len(found.events)) == (tracks, 2 * (tracks - 2))


@pytest.mark.parametrize("is_mesh", [False, True])
def test_a_blob_crosses_a_seam(is_mesh):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    fields = np.array([draw_blobs([(45 + 3 * t, 20, 1)], x, y, WIDTH) for t in range(12)])
    options = {"periodic": (False, True)}
    if is_mesh:
        ids = y * WIDTH + x
        a, b = ids, np.roll(ids, -1, axis=1)
        cells = np.array([[a[:-1], b[:-1], b[1:]], [a[:-1], b[1:], a[1:]]])
        options = {"cells": np.moveaxis(cells, 1, -1).reshape(-1, 3), "periods": (WIDTH, 0, 0)}
        options["points"], fields = np.column_stack([x.ravel(), y.ravel()]), fields.reshape(12, -1)
    found = ced.track_extrema(fields, persistence=0.05, extrema="maxima", **options)
    assert found.positions[:, 0].tolist() == [(45 + 3 * t) % WIDTH for t in range(12)]
    assert found.speeds == pytest.approx([3])


def test_in_three_dimensions_with_a_mask_and_both_signs():
    z, y, x = np.mgrid[:14, :16, :30]

    def draw_step(t):
        high = np.exp(-((x - 5 - t) ** 2 + (y - 4) ** 2 + (z - 3 - t) ** 2) / 8)
        low = np.exp(-((x - 20) ** 2 + (y - 12 + t) ** 2 + (z - 7) ** 2) / 8)
        return np.ma.masked_where(x > 25, high - low + 9 * (x == 28))

    axes = [np.arange(14) * 4, np.arange(16), np.arange(30) * 3]
    found = ced.track_extrema(map(draw_step, range(6)), persistence=0.2, axes=axes)
    assert (found.signs.tolist(), found.speeds.tolist()) == ([-1, 1], [1, 5])


def test_on_the_sphere_lengths_are_kilometres_and_sizes_areas():
    latitudes, longitudes = np.arange(-88, 89, 2.0), np.arange(0, 360, 2.0)
    x, y = np.meshgrid(longitudes, latitudes)
    fields = [
        draw_blobs([(350 + 2 * t, 0, 1), (100 + 2 * t, 60, 0.9)], x, y, 360) for t in range(9)
    ]
    options = {"axes": [latitudes, longitudes], "periodic": (False, True), "on_sphere": True}
    found = ced.track_extrema(fields, persistence=0.1, extrema="maxima", **options)
    assert found.speeds == pytest.approx([2 * 111.2, 111.2], rel=0.002)
    lone = ced.track_extrema([1 + y, 1 + y], persistence=1, extrema="maxima", **options)
    assert lone.sizes[0] == pytest.approx(4 * np.pi * 6371**2, rel=0.01)


def test_the_mesh_may_be_finer_in_one_place():
    columns = np.append(np.arange(0, 20, 0.25), np.arange(20, 60.0))
    x, y = np.meshgrid(columns, np.arange(HEIGHT))
    fields = [draw_blobs([(6 + 3 * t, 10, 1), (6 + 3 * t, 30, 1)], x, y) for t in range(15)]
    found = ced.track_extrema(fields, persistence=0.1, extrema="maxima", axes=[y[:, 0], columns])
    assert found.speeds.tolist() == [3, 3]


@pytest.mark.parametrize("shape", [(30, 25), (9, 10, 11)])
def test_the_minima_and_their_persistence_are_those_of_the_diagram(shape):
    field = gaussian_filter(np.random.default_rng(0).random(shape), 0.8)
    found = ced.track_extrema([field, field], persistence=0.02, extrema="minima")
    pairs = ced.persistence_diagram(field, pairs=("minima", "global")).pairs
    pairs = pairs[np.diff(pairs).ravel() >= 0.02]
    own = np.column_stack([found.values, found.values + found.persistence])[found.steps == 0]
    assert len(pairs) > 8
    assert own[np.argsort(own[:, 0])] == pytest.approx(pairs[np.argsort(pairs[:, 0])])
    assert not found.lengths.any() and not len(found.events)


def test_memory_holds_a_few_steps():
    y, x = np.mgrid[:200, :200]

    def measure_peak(steps):
        fields = (draw_blobs([(20 + t, 99, 1)], x, y) for t in range(steps))
        tracemalloc.start()
        ced.track_extrema(fields, persistence=0.1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    measure_peak(3)  # This one loads the kernels.
    assert measure_peak(100) < 1.3 * measure_peak(10)


@pytest.mark.parametrize("seed", range(20))
def test_the_links_taken_gain_the_most(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 25, 2)
    gains = rng.integers(1, 9, shape) * (rng.random(shape) < rng.uniform(0.1, 0.6)) / 4
    rows, columns = np.nonzero(gains)
    taken = assign_links(rows, columns, gains[rows, columns])
    assert len(set(rows[taken])) == len(set(columns[taken])) == len(taken)
    best = gains[linear_sum_assignment(gains, maximize=True)].sum()
    assert gains[rows[taken], columns[taken]].sum() == best


@pytest.mark.parametrize(
    ("fields", "options", "said"),
    [
        ([np.eye(3)], {}, "single time step"),
        ([np.eye(3), np.eye(4)], {}, "another shape"),
        ([np.eye(3)] * 2, {"times": [0, 1, 2]}, "more times than fields"),
        ([np.eye(3)] * 3, {"times": [0, 1]}, "has no time"),
        ([[0, np.inf]] * 2, {}, "infinite"),
        ([np.eye(3)] * 2, {"extrema": "saddles"}, "extrema"),
    ],
)
def test_bad_input_is_named(fields, options, said):
    with pytest.raises(ced.CEDError, match=said):
        ced.track_extrema(fields, persistence=0.1, **options)
