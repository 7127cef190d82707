"""A mesh's simplices are numbered once, and that must never leak from one field to another."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.spatial import Delaunay

import ced_core as ced
import oracles
from ced_core.diagrams import complexes, locality, reduction


def mesh(dim, points=150, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=points), Delaunay(rng.random((points, dim))).simplices


@pytest.fixture
def builds(monkeypatch):
    calls, build = [], complexes._build_complex
    monkeypatch.setattr(
        complexes, "_build_complex", lambda *given: calls.append(1) or build(*given)
    )
    return calls


@pytest.mark.parametrize("dim", [2, 3])
def test_later_fields_with_other_holes_use_the_same_complex(dim, builds):
    _, cells = mesh(dim)
    for seed in range(4):
        values = np.random.default_rng(seed).normal(size=150)
        values[seed :: 5 + seed] = np.nan
        found = ced.persistence_diagram(values, cells)
        assert oracles.rows(found) == oracles.gudhi_rows(values, cells.tolist())
    assert len(builds) == 1


def test_cells_that_are_changed_in_place_are_another_mesh():
    values, cells = mesh(2)
    before = ced.persistence_diagram(values, cells)
    cells[[0, 40], 0] = cells[[40, 0], 0]
    after = ced.persistence_diagram(values, cells)
    assert oracles.rows(after) == oracles.gudhi_rows(values, cells.tolist()) != oracles.rows(before)


def test_a_complex_goes_with_its_cells(builds):
    values, cells = mesh(2, seed=5)
    for _ in range(2):
        ced.persistence_diagram(values, cells.copy())
    assert len(builds) == 2


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_scattered_mesh_is_numbered_anew_with_its_loose_parts(dim, threads, monkeypatch):
    monkeypatch.setattr(locality, "_IN_CACHE", 0)
    monkeypatch.setattr(locality, "_FAR", 0)
    monkeypatch.setattr("ced_core.diagrams.persistence._WORTH_THREADS", 0)
    values, cells = mesh(dim, 300)
    loose = [[0, 299], [5, 7], [3, 3]]
    cells = cells[np.random.default_rng(0).random(len(cells)) < 0.4]
    found = ced.persistence_diagram(values, [cells, np.array(loose)], threads=threads)
    assert oracles.rows(found) == oracles.gudhi_rows(values, [*cells.tolist(), *loose[:2], [3]])


def test_a_reduction_that_runs_out_of_room_goes_on_where_it_stopped(monkeypatch):
    values = gaussian_filter(np.random.default_rng(0).normal(size=(24, 24, 24)), 2)
    cells = np.array(oracles.grid_simplices(values.shape))
    roomy = oracles.rows(ced.persistence_diagram(values))
    monkeypatch.setattr(reduction, "_FIRST_ROOM", 4)
    monkeypatch.setattr(reduction, "_ROOM_PER_COLUMN", 0)
    assert oracles.rows(ced.persistence_diagram(values)) == roomy
    assert oracles.rows(ced.persistence_diagram(values.ravel(), cells)) == roomy


@pytest.mark.long
@pytest.mark.parametrize("room", [4, 4096])
@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("kind", ["smooth", "tied", "with holes"])
def test_saddles_that_several_threads_claim_get_the_right_partner(kind, threads, room, monkeypatch):
    monkeypatch.setattr("ced_core.diagrams.persistence._WORTH_THREADS", 0)
    monkeypatch.setattr(reduction, "_FIRST_ROOM", room)
    monkeypatch.setattr(reduction, "_ROOM_PER_COLUMN", 0)
    rng = np.random.default_rng(threads)
    values = gaussian_filter(rng.normal(size=(14, 11, 12)), 0.8)
    if kind == "tied":
        values = np.round(values * 20)
    if kind == "with holes":
        values[rng.random(values.shape) < 0.05] = np.nan
    for periodic in (False, True):
        cells = oracles.grid_simplices(values.shape, periodic)
        expected = oracles.gudhi_rows(values.ravel(), cells)
        as_grid = ced.persistence_diagram(values, periodic=periodic, threads=threads)
        as_mesh = ced.persistence_diagram(values.ravel(), np.array(cells), threads=threads)
        assert oracles.rows(as_grid) == oracles.rows(as_mesh) == expected


@pytest.mark.parametrize("dim", [2, 3])
def test_the_points_of_a_scattered_mesh_are_brought_together(dim, monkeypatch):
    cells = np.random.default_rng(0).permutation(mesh(dim, 8000)[1]).astype(np.int64)

    def typical_span():
        order = locality.order_points_locally([cells], 8001)
        assert sorted(order) == list(range(8000))
        return np.median(np.ptp(locality.invert_order(order, 8001)[cells], axis=1))

    as_met = typical_span()
    monkeypatch.setattr(locality, "_IN_CACHE", 0)
    assert typical_span() < as_met / 2
