import itertools
import math

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.spatial import Delaunay

import ced_core as ced
import oracles
from ced_core.diagrams.stars import tabulate_star


def random_field(rng, shape, style):
    if style == "plateaus":
        return rng.integers(0, 4, shape)
    values = rng.normal(size=shape)
    if style == "close":  # Values that differ only in their last bits.
        return 1 + rng.integers(0, 50, shape) * 2.0**-52
    if style == "holes":
        values[rng.random(shape) < 0.2] = np.nan
        values.flat[0] = 0.5
    return values


@pytest.mark.parametrize("style", ["smooth", "plateaus", "close", "holes"])
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_grids_equal_gudhi(dim, style):
    pytest.importorskip("gudhi")
    for seed in range(15):
        rng = np.random.default_rng(seed)
        shape = tuple(rng.integers(2, [60, 14, 8][dim - 1], dim).tolist())
        values = random_field(rng, shape, style)
        found = ced.persistence_diagram(values)
        assert oracles.rows(found) == oracles.gudhi_rows(values, oracles.grid_simplices(shape))
        finite = found.finite
        assert np.array_equal(values.ravel()[found.vertices], found.pairs)
        assert np.all(found.pairs[~finite, 1] == np.nanmax(values))


WRAPPINGS = [
    flags
    for dim in (1, 2, 3)
    for flags in itertools.product([False, True], repeat=dim)
    if any(flags)
]


@pytest.mark.parametrize("style", ["smooth", "plateaus", "holes"])
@pytest.mark.parametrize("periodic", WRAPPINGS)
def test_periodic_grids_equal_gudhi_and_do_not_change_when_rolled(periodic, style):
    pytest.importorskip("gudhi")
    dim = len(periodic)
    for seed in range(8):
        rng = np.random.default_rng(seed)
        shape = tuple(rng.integers(3, [40, 12, 7][dim - 1], dim).tolist())
        values = random_field(rng, shape, style)
        found = ced.persistence_diagram(values, periodic=periodic)
        expected = oracles.gudhi_rows(values, oracles.grid_simplices(shape, periodic))
        assert oracles.rows(found) == expected
        assert np.array_equal(values.ravel()[found.vertices], found.pairs)
        rolled = np.roll(values, rng.integers(1, 40, dim) * periodic, range(dim))
        assert np.array_equal(ced.persistence_diagram(rolled, periodic=periodic).pairs, found.pairs)
        for kind in ("minima", "saddles", "maxima", "global"):
            some = ced.persistence_diagram(values, periodic=periodic, pairs=kind)
            assert oracles.rows(some) == oracles.rows(found.select(kind))


@pytest.mark.parametrize("periodic", WRAPPINGS)
def test_the_classes_that_never_die_are_those_of_a_torus(periodic):
    values = np.random.default_rng(0).random((9,) * len(periodic))
    found = ced.persistence_diagram(values, periodic=periodic, pairs="global")
    # A class of the domain's own dimension is born at the maximum, and has no persistence.
    betti = [math.comb(sum(periodic), dim) for dim in range(len(periodic))]
    assert np.bincount(found.dims, minlength=len(periodic)).tolist() == betti
    assert not found.finite.any()
    assert np.all(found.pairs[:, 1] == values.max())


def test_flags_follow_the_axes_as_given():
    values = np.random.default_rng(0).random((7, 9))

    def rows(shape, periodic):
        return oracles.rows(ced.persistence_diagram(values.reshape(shape), periodic=periodic))

    cylinder = rows((7, 9), (False, True))
    assert cylinder != rows((7, 9), (True, False))
    assert rows((1, 7, 9), (True, False, True)) == cylinder
    assert rows((7, 1, 9, 1), np.array([False, True, True, False])) == cylinder
    assert rows((7, 1, 9), True) == rows((7, 9), (True, True)) != cylinder


@pytest.mark.parametrize(
    ("arguments", "periodic", "message"),
    [
        ((np.eye(3),), (True,), "for each of 2 axes"),
        ((np.eye(3),), "x", "for each of 2 axes"),
        ((np.eye(2),), True, "at least 3 points"),
        (([0, 1], [[0, 1]]), True, "periodic is for grids"),
        ((np.eye(3),), (0, 1), "give True or False"),  # They might be meant as the axes' numbers.
    ],
)
def test_bad_periodic_axes(arguments, periodic, message):
    with pytest.raises(ced.CEDError, match=message):
        ced.persistence_diagram(*arguments, periodic=periodic)


@pytest.mark.parametrize("style", ["smooth", "plateaus", "holes"])
def test_arbitrary_complexes_equal_gudhi(style):
    pytest.importorskip("gudhi")
    for seed in range(60):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(5, 25))
        sizes = rng.integers(1, 5, rng.integers(1, 70))
        simplices = [[0, 1], *(rng.integers(0, n, size).tolist() for size in sizes)]
        values = random_field(rng, n, style)
        found = ced.persistence_diagram(values, simplices)
        assert oracles.rows(found) == oracles.gudhi_rows(values, simplices)


@pytest.mark.parametrize("shape", [(9, 11), (6, 7, 8), (14, 15, 16)])
def test_grid_and_mesh_name_the_same_vertices_on_plateaus(shape):
    values = np.random.default_rng(1).integers(0, 6, shape)
    grid = ced.persistence_diagram(values)
    mesh = ced.persistence_diagram(values.ravel(), np.array(oracles.grid_simplices(shape)))
    assert len(grid) > 5
    assert np.array_equal(grid.vertices, mesh.vertices)
    assert np.array_equal(grid.dims, mesh.dims)


@pytest.mark.parametrize("dim", [2, 3])
def test_only_a_maximum_has_a_critical_top_cell(dim):
    tables = tabulate_star(dim)
    tops = ((tables.critical >= 0) & (tables.dims[tables.critical] == dim)).sum(axis=1)
    assert tops[-1] == 1
    assert not tops[:-1].any()


@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize("shape", [(30,), (12, 12), (8, 8, 8)])
def test_asking_for_some_kinds_equals_selecting_them(shape, holes):
    values = random_field(np.random.default_rng(0), shape, "holes" if holes else "smooth")
    whole = ced.persistence_diagram(values)
    kinds = ("minima", "saddles", "maxima", "global")
    for chosen in itertools.chain(*(itertools.combinations(kinds, n) for n in (1, 2, 3))):
        found = ced.persistence_diagram(values, pairs=chosen)
        assert oracles.rows(found) == oracles.rows(whole.select(chosen))
    if len(shape) == 3 and not holes:
        assert [set(whole.select(kind).dims) for kind in kinds[:3]] == [{0}, {1}, {2}]
        assert sum(len(whole.select(kind)) for kind in kinds) == len(whole)


def test_axes_of_length_one_do_not_count():
    values = np.random.default_rng(0).random((7, 9))
    for shape in [(1, 7, 9), (7, 1, 9), (7, 9, 1)]:
        found = ced.persistence_diagram(values.reshape(shape))
        assert oracles.rows(found) == oracles.rows(ced.persistence_diagram(values))


@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "i8", "f2", "f4", ">f8"])
def test_number_types(dtype):
    found = ced.persistence_diagram(np.array([0, 200, 3, 250, 7], dtype))
    assert found.pairs.tolist() == [[0, 250], [3, 200], [7, 250]]


def test_fields_without_a_finite_pair():
    assert len(ced.persistence_diagram(np.ones((4, 4)))) == 0
    assert len(ced.persistence_diagram([3.0])) == 0
    ramp = ced.persistence_diagram(np.arange(12).reshape(3, 4))
    assert oracles.rows(ramp) == [(0, 0, 11, False)]


def test_masked_vertices_are_outside():
    found = ced.persistence_diagram(np.ma.masked_equal([0, 2, 99, 1, 3], 99))
    assert oracles.rows(found) == [(0, 0, 3, False), (0, 1, 3, False)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((2, 2, 2, 2)),), "at most 3 axes"),
        (([0, np.inf],), "infinite at vertex 1"),
        (([np.nan, np.nan],), "only NaN"),
        (([],), "no value"),
        ((["a"],), "real numbers"),
        (([0, 1], [[0, 2]]), "uses vertex 2"),
        (([0, 1], np.empty((0, 3), int)), "no cell"),
        ((np.broadcast_to(0.0, (10**4,) * 3),), "needs about .* GB"),
    ],
)
def test_bad_fields(arguments, message):
    with pytest.raises(ced.CEDError, match=message):
        ced.persistence_diagram(*arguments)


@pytest.mark.parametrize("shape", [(520, 400), (60, 60, 60)])
def test_a_large_field_is_the_same_as_a_grid_and_a_mesh_on_any_number_of_threads(shape):
    """Its plateau makes boundaries long, so that not all are followed to their ends at once."""
    values = np.maximum(gaussian_filter(np.random.default_rng(0).normal(size=shape), 2), -0.02)
    index = np.arange(values.size).reshape(shape)[..., ::-1]  # The grid's cut mirrors x.
    corners, steps = index[(slice(-1),) * len(shape)].ravel(), np.array(index.strides) // 8
    chains = [np.cumsum([0, *chain]) for chain in itertools.permutations(steps)]
    cells = [corners[:, None] + chain for chain in chains]
    first, *others = [
        ced.persistence_diagram(*arguments, threads=threads)
        for arguments in ((values,), (values.ravel(), cells))
        for threads in (1, 3)
    ]
    assert len(first) > 1000
    for other in others:
        assert np.array_equal(other.vertices, first.vertices)
        assert np.array_equal(other.dims, first.dims)


@pytest.mark.parametrize("dim", [2, 3])
def test_irregular_meshes_with_holes_fins_and_repeated_cells_equal_gudhi(dim):
    pytest.importorskip("gudhi")
    for seed in range(12):
        rng = np.random.default_rng(seed)
        cells = Delaunay(rng.random((150, dim))).simplices
        cells = cells[rng.integers(len(cells), size=len(cells) * (1 + seed % 3))]
        fins = np.column_stack([cells[: seed % 4, 1:], 150 + np.arange(seed % 4)])
        cells, values = np.vstack([cells, fins]), rng.integers(0, 40, 154).astype(float)
        values[rng.integers(154, size=seed)] = np.nan
        found = ced.persistence_diagram(values, cells)
        assert oracles.rows(found) == oracles.gudhi_rows(values, cells.tolist())
