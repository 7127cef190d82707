"""The domain is whole, and its triangulation depends on its geometry alone."""

import itertools

import numpy as np
import pytest
import pyvista as pv
import xarray as xr
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

import ced_core as ced
import ced_vtk
import datasets as make
import oracles
import writing
from datasets import noise, read_one, rows_of, save

FLAT, SOLID = noise((7, 9)), noise((5, 6, 7))


def rows(data, **options):
    return oracles.rows(read_one(data, **options)[0])


def renumbered(mesh, rng):
    mesh = pv.wrap(mesh)
    order = rng.permutation(mesh.n_points)
    new = np.argsort(order)
    cells = [
        (mesh.celltypes[c], new[mesh.get_cell(c).point_ids]) for c in rng.permutation(mesh.n_cells)
    ]
    return make.mesh(mesh["f"][order], mesh.points[order], cells)


def annulus(values):
    """A curvilinear grid that closes on itself: its last column is its first."""
    radius, angle = np.meshgrid(
        1.0 + np.arange(len(values)), np.linspace(0, 2 * np.pi, values.shape[1] + 1), indexing="ij"
    )
    grid = make.structured(np.hstack([values, values[:, :1]]))
    xyz = [radius * np.cos(angle), radius * np.sin(angle), 0 * radius]
    make.set_points(grid, np.reshape(xyz, (3, -1)).T)
    return grid


def test_a_curved_grid_is_welded_at_its_seam_and_equals_its_mesh():
    found = rows(annulus(FLAT))
    assert [dim for dim, *_, finite in found if not finite] == [0, 1]
    mesh = pv.wrap(annulus(FLAT)).cast_to_unstructured_grid()
    assert rows(renumbered(mesh, np.random.default_rng(0))) == found


@pytest.mark.parametrize("digits", [6, 7])
def test_corners_that_differ_by_rounding_are_welded(digits):
    rng = np.random.default_rng(0)
    mesh = pv.wrap(writing.vtk_mesh(SOLID, rng, own_corners=True))
    mesh.points = (mesh.points + 20) * (1 + rng.uniform(-1, 1, mesh.points.shape) * 10.0**-digits)
    assert rows(mesh) == rows_of(SOLID)


def test_a_thin_boundary_layer_is_not_welded():
    mesh = pv.wrap(writing.vtk_mesh(FLAT, np.random.default_rng(0), own_corners=True))
    mesh.points[:, 1] = 1e-9 * 30 ** mesh.points[:, 1]
    assert rows(mesh) == rows_of(FLAT)


def test_discontinuous_elements_are_averaged_with_a_note():
    rng = np.random.default_rng(0)
    mesh = pv.wrap(writing.vtk_mesh(FLAT, rng, own_corners=True))
    mesh["f"] = rng.integers(0, 9, mesh.n_points) * 12.0
    x, y, _ = mesh.points.astype(int).T
    means = np.bincount(9 * y + x, mesh["f"]) / np.bincount(9 * y + x)
    found, notes = read_one(mesh)
    assert oracles.rows(found) == rows_of(means.reshape(7, 9))
    assert "the values are averaged" in notes


@pytest.mark.parametrize("build", [make.image, lambda v, at: make.structured(v, np.array(at))])
def test_stale_ghosts_give_way_to_their_owners(build):
    parts = []
    for rows_, first, ghost in ((slice(0, 5), 0, -1), (slice(2, 7), 2, 0)):
        values, points, cells = FLAT[rows_].copy(), np.zeros((5, 9), "u1"), np.zeros((4, 8), "u1")
        values[ghost], points[ghost], cells[ghost] = 99, 1, 1
        parts.append(build(values, (0, first, 0)))
        make.add(parts[-1].GetPointData(), vtkGhostType=points.ravel())
        make.add(parts[-1].GetCellData(), vtkGhostType=cells.ravel())
    assert rows(make.blocks(*parts)) == rows_of(FLAT)


def test_blocks_in_the_shape_of_an_l_leave_the_corner_out():
    pytest.importorskip("gudhi")
    found = rows(make.blocks(make.image(FLAT[:4]), make.image(FLAT[3:, :5], (0, 3, 0))))
    inside = [s for s in oracles.grid_simplices((7, 9)) if max(s) < 36 or max(np.mod(s, 9)) < 5]
    assert found == oracles.gudhi_rows(FLAT, inside)


def test_a_boundary_beside_its_volume_is_left_out():
    edge = make.mesh([9.0, -9], [[0, 0, 0], [1, 0, 0]], [(model.VTK_LINE, [0, 1])])
    assert rows(make.blocks(make.simplicial(FLAT), edge)) == rows_of(FLAT)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_hanging_nodes_leave_no_holes(dimension, seed):
    rng = np.random.default_rng(seed)
    corners = np.array(list(np.ndindex((2,) * dimension)))[:, ::-1]
    boxes = [(np.array(at, float), 1.0) for at in np.ndindex((3,) * dimension)]
    for _ in range(6):
        at, size = boxes.pop(rng.integers(len(boxes)))
        boxes += [(at + corner * size / 2, size / 2) for corner in corners]
    points = np.concatenate([at + size * corners for at, size in boxes])
    kind = model.VTK_PIXEL if dimension == 2 else model.VTK_VOXEL
    cells = [(kind, ids) for ids in np.arange(len(points)).reshape(len(boxes), -1)]
    slope = points @ [1.0, 0.7, 0.3][:dimension]
    found, notes = read_one(make.mesh(slope, np.pad(points, [(0, 0), (0, 3 - dimension)]), cells))
    assert oracles.rows(found) == [(0, 0, slope.max(), False)]
    assert "hanging nodes" in notes


HIGHER_ORDER = [
    *("QUADRATIC_TRIANGLE", "QUADRATIC_QUAD", "BIQUADRATIC_QUAD", "QUADRATIC_TETRA"),
    *("QUADRATIC_HEXAHEDRON", "TRIQUADRATIC_HEXAHEDRON", "QUADRATIC_WEDGE", "QUADRATIC_PYRAMID"),
    *("LAGRANGE_TRIANGLE", "LAGRANGE_QUADRILATERAL", "LAGRANGE_TETRAHEDRON"),
    *("LAGRANGE_HEXAHEDRON", "LAGRANGE_WEDGE", "HEXAGONAL_PRISM"),
]


def block_of(name):
    source = vtkCellTypeSource()
    source.SetCellType(getattr(model, f"VTK_{name}"))
    source.SetCellOrder(3)
    source.SetBlocksDimensions(2, 2, 2)
    source.SetOutputPrecision(1)
    source.Update()
    mesh = pv.wrap(source.GetOutput())
    mesh.clear_data()
    mesh["f"] = np.random.default_rng(0).normal(size=mesh.n_points)
    return mesh


@pytest.mark.parametrize("name", HIGHER_ORDER)
def test_cells_of_higher_order_are_cut_conformingly_whatever_their_numbering(name):
    mesh = block_of(name)
    cut = np.concatenate(make.domain(mesh).simplices)
    size = cut.shape[1]
    faces = np.sort(
        cut[:, list(itertools.combinations(range(size), size - 1))].reshape(-1, size - 1)
    )
    faces, uses = np.unique(faces, axis=0, return_counts=True)
    assert uses.max() == 2
    if name != "HEXAGONAL_PRISM":  # Those do not fill their box.
        corners = np.asarray(mesh.points)[faces[uses == 1]][..., : size - 1]
        assert np.all((np.isclose(corners, 0).all(1) | np.isclose(corners, 2).all(1)).any(1))
        assert len(np.unique(cut)) == len(np.unique(np.round(mesh.points, 6), axis=0))
    other = rows(renumbered(mesh, np.random.default_rng(1)))
    assert np.array(other) == pytest.approx(np.array(rows(mesh)), rel=1e-12)


def test_lagrange_hexahedra_equal_the_lattice_of_their_nodes():
    mesh, field = block_of("LAGRANGE_HEXAHEDRON"), noise((7, 7, 7))
    mesh["f"] = field[tuple(np.round(3 * mesh.points).astype(int).T[::-1])]
    assert rows(mesh) == rows_of(field)


def test_polyhedra_equal_the_hexahedra_that_they_are(tmp_path):
    mesh = pv.wrap(writing.vtk_mesh(SOLID, np.random.default_rng(0)))
    streams = [[6, *(i for face in cell.faces for i in (4, *face.point_ids))] for cell in mesh.cell]
    polyhedra = make.mesh(mesh["f"], mesh.points, [])
    for stream in streams:
        ids = pv._vtk.vtkIdList()
        for number in stream:
            ids.InsertNextId(number)
        polyhedra.InsertNextCell(model.VTK_POLYHEDRON, ids)
    assert rows(save(polyhedra, tmp_path / "a.vtu")) == rows_of(SOLID)


@pytest.mark.parametrize("signs", list(itertools.product([1, -1], repeat=3)))
def test_an_image_whose_axes_fall_equals_the_one_whose_axes_rise(signs):
    image = make.image(SOLID[:: signs[2], :: signs[1], :: signs[0]])
    image.SetSpacing(*signs)
    found, _ = read_one(image)
    assert oracles.rows(found) == rows_of(SOLID)
    assert np.array_equal(pv.wrap(image)["f"][found.vertices], found.pairs)


@pytest.mark.parametrize("axes", ["x", "z", "x,y", "xyz"])
def test_periodic_grids_and_meshes_agree(axes):
    flags = [letter in axes for letter in "zyx"]
    expected = rows_of(SOLID, periodic=flags)
    closed = np.pad(SOLID, [(0, int(flag)) for flag in flags], "wrap")
    assert rows(make.image(SOLID), periodic=axes) == expected != rows_of(SOLID)
    assert rows(make.image(closed), periodic=axes) == expected
    assert rows(writing.vtk_mesh(closed, np.random.default_rng(0)), periodic=axes) == expected


def test_periodic_cell_data_wraps_round():
    cells = np.random.default_rng(0).integers(0, 99, (6, 8))
    image = pv.ImageData(dimensions=(9, 7, 1))
    image.cell_data["f"] = cells.ravel()
    means = sum(np.roll(cells, shift, (0, 1)) for shift in np.ndindex(2, 2)) / 4
    assert rows(image, periodic="xy") == rows_of(means, periodic=True)
    assert rows(image.cast_to_unstructured_grid(), periodic="xy") == rows_of(means, periodic=True)


@pytest.mark.parametrize(
    ("data", "axes", "message"),
    [
        (make.image(FLAT), "z", "no axis 'z' to be periodic; give some of x, y"),
        (make.simplicial(FLAT), "x", "differs between the mesh's two faces across x"),
    ],
)
def test_what_cannot_be_periodic_is_refused(data, axes, message):
    with pytest.raises(ced.CEDError, match=message):
        rows(data, periodic=axes)


GLOBE = noise((7, 12))


def globe(columns, curved=False, offset=0):
    """Some columns of GLOBE, 30 degrees apart, with longitudes that wrap at `offset`."""
    lon, lat = 30.0 * np.array(columns), np.linspace(-60, 60, 7)
    lon = (lon - offset) % 360 + offset if offset else lon
    values = GLOBE[:, np.mod(columns, 12)]
    if not curved:
        return xr.DataArray(values, {"lat": lat, "lon": lon}, ("lat", "lon"))
    planes = {"nav_lon": lon + 0 * lat[:, None], "nav_lat": lat[:, None] + 0 * lon}
    return xr.DataArray(values, {k: (("j", "i"), v) for k, v in planes.items()}, ("j", "i"))[::-1]


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize(
    "columns", [range(12), range(-6, 6), range(13), range(-1, 13), range(11, -1, -1)]
)
def test_a_longitude_that_closes_is_found(columns, curved):
    pytest.importorskip("gudhi")
    found, notes = read_one(globe(columns, curved))
    wrapped = np.mod(np.arange(13), 12) + 12 * np.arange(7)[:, None]
    cylinder = wrapped.ravel()[oracles.grid_simplices((7, 13))]
    assert oracles.rows(found) == oracles.gudhi_rows(GLOBE, cylinder)
    assert "longitude closes" in notes


def test_a_longitude_with_a_gap_stays_open_even_across_the_date_line():
    assert rows(globe(range(11))) == rows_of(GLOBE[:, :11])
    assert rows(globe(range(3, 10), offset=-180).sortby("lon")) == rows_of(GLOBE[:, 3:10])
    assert rows(globe(range(12)), periodic="none") == rows_of(GLOBE)
    assert rows(globe(range(11)), periodic="lon") == rows_of(GLOBE[:, :11], periodic=(False, True))


def test_classes_that_never_die_are_named_when_they_outweigh_the_rest():
    sea = np.arange(63.0).reshape(7, 9)
    assert "never die" not in read_one(make.image(sea))[1]
    sea[2, 2::4] = np.nan
    assert "--pairs minima,maxima" in read_one(make.image(sea))[1]
    assert "never die" not in " ".join(ced_vtk.read_ensemble(make.image(sea), pairs="minima").notes)
