"""Every kind of data set gives the diagram of the field that it holds."""

import itertools

import numpy as np
import pytest
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkIOParallelXML import vtkXMLPImageDataWriter

import ced_core as ced
import ced_vtk
import datasets as make
import oracles
from datasets import noise, read_one, rows_of, save

FLAT, SOLID = noise((7, 9)), noise((5, 6, 7))


def rows(data, path, **options):
    return oracles.rows(read_one(save(data, path), **options)[0])


@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.parametrize(
    ("build", "suffix", "values"),
    [
        *(
            (build, suffix, values)
            for values in (FLAT, SOLID)
            for build, suffix in [
                (make.image, "vti"),
                (make.rectilinear, "vtr"),
                (make.structured, "vts"),
                (make.simplicial, "vtu"),
            ]
        ),
        (lambda values: make.simplicial(values, polygonal=True), "vtp", FLAT),
    ],
)
def test_data_set_types(tmp_path, build, suffix, values, legacy):
    assert rows(build(values), tmp_path / f"a.{'vtk' if legacy else suffix}") == rows_of(values)
    text = read_one(save(build(values.round(3)), tmp_path / "b.vtk", binary=False))[0]
    assert oracles.rows(text) == rows_of(values.round(3))


@pytest.mark.parametrize("shape", [(1, 7, 9), (7, 1, 9), (7, 9, 1)])
def test_slices_in_any_plane_with_any_extent(tmp_path, shape):
    image = make.image(FLAT.reshape(shape), first=(3, -2, 5))
    image.SetSpacing(2, 2, 2)
    found, _ = read_one(save(image, tmp_path / "a.vti"))
    assert oracles.rows(found) == rows_of(FLAT)
    assert found.positions.tolist() == [
        [list(image.GetPoint(v)) for v in pair] for pair in found.vertices
    ]


def test_a_turned_image_places_its_critical_points(tmp_path):
    image = make.image(FLAT)
    image.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    image.SetOrigin(5, 6, 7)
    found, _ = read_one(save(image, tmp_path / "a.vti"))
    assert found.positions[0, 0].tolist() == list(image.GetPoint(found.vertices[0, 0]))


def mixed_block(rng, n=3):
    """A cube of cubes, each a hexahedron, a voxel or six pyramids, with shuffled point ids."""
    count = (n + 1) ** 3 + n**3
    ids = rng.permutation(count)
    corner, cells = ids[: (n + 1) ** 3].reshape((n + 1,) * 3), []
    for k, (z, y, x) in enumerate(np.ndindex(n, n, n)):
        box, kind = corner[z : z + 2, y : y + 2, x : x + 2], rng.integers(3)
        if kind == 0:
            cells.append((model.VTK_VOXEL, box.ravel()))
        elif kind == 1:
            cells.append((model.VTK_HEXAHEDRON, box.ravel()[[0, 1, 3, 2, 4, 5, 7, 6]]))
        else:
            faces = [
                np.take(box, side, axis).ravel()[[0, 1, 3, 2]]
                for axis in range(3)
                for side in (0, 1)
            ]
            cells += [(model.VTK_PYRAMID, [*face, ids[-1 - k]]) for face in faces]
    return count, cells


def wedge_block(rng, n=3):
    triangles = np.array(oracles.grid_simplices((n + 1, n + 1)))
    layers = rng.permutation((n + 1) ** 3).reshape(n + 1, -1)
    return layers.size, [
        (model.VTK_WEDGE, [*layers[z, t], *layers[z + 1, t]]) for z in range(n) for t in triangles
    ]


@pytest.mark.parametrize("block", [mixed_block, wedge_block])
@pytest.mark.parametrize("seed", range(5))
def test_mixed_cells_are_cut_conformingly(tmp_path, block, seed):
    pytest.importorskip("gudhi")
    rng = np.random.default_rng(seed)
    count, cells = block(rng)
    values = rng.normal(size=count)
    mesh = make.mesh(values, rng.random((count, 3)), cells)
    tetrahedra = np.concatenate(make.domain(mesh).simplices)
    faces = np.sort(tetrahedra[:, list(itertools.combinations(range(4), 3))].reshape(-1, 3))
    uses = np.unique(faces, axis=0, return_counts=True)[1]
    assert (np.sum(uses == 1), uses.max()) == (6 * 9 * 2, 2)  # Only the cube's surface is open.
    found = rows(mesh, tmp_path / "a.vtu")
    assert found == oracles.gudhi_rows(values, tetrahedra)
    assert sum(not finite for *_, finite in found) == 1


def test_quads_polygons_strips_lines_and_separate_parts(tmp_path):
    cells = [
        (model.VTK_POLY_LINE, [9, 10, 11, 12, 9]),
        (model.VTK_QUAD, [0, 1, 2, 3]),
        (model.VTK_POLYGON, [2, 1, 4, 5, 6]),
        (model.VTK_TRIANGLE_STRIP, [5, 6, 7, 8]),
    ]
    surface = make.mesh(np.append(np.arange(13.0), [99, -99]), np.zeros((15, 3)), cells, True)
    assert rows(surface, tmp_path / "a.vtp") == [(0, 0, 12, False), (0, 9, 12, False)]


def test_quadratic_cells(tmp_path):
    points = [[0, 0, 0], [2, 0, 0], [0, 2, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    cell = make.mesh([0.0, 1, 2, 5, 6, 7], points, [(model.VTK_QUADRATIC_TRIANGLE, range(6))])
    assert rows(cell, tmp_path / "a.vtu") == [(0, 0, 7, False), (0, 1, 5, True), (0, 2, 6, True)]


@pytest.mark.parametrize("cells", [[], [(model.VTK_VERTEX, [0]), (model.VTK_VERTEX, [1])]])
def test_a_point_cloud_is_refused_with_advice(tmp_path, cells):
    with pytest.raises(ced.CEDError, match=r"a.vtp: This is a point cloud.*Delaunay"):
        rows(make.mesh([0.0, 1], np.eye(3)[:2], cells, True), tmp_path / "a.vtp")


@pytest.mark.parametrize(
    "halves",
    [
        lambda: (make.image(SOLID[2:], (0, 0, 2)), make.image(SOLID[:3])),
        lambda: (make.image(SOLID[:, :, :3]), make.image(SOLID[:, :, 3:], (3, 0, 0))),
        lambda: (make.structured(SOLID[:3]), make.structured(SOLID[2:], np.array([0, 0, 2]))),
        lambda: (make.simplicial(SOLID[:3]), make.simplicial(SOLID[2:], shift=np.array([0, 0, 2]))),
    ],
)
def test_blocks_are_merged(tmp_path, halves):
    found, notes = read_one(save(make.blocks(*halves()), tmp_path / "a.vtm"))
    assert oracles.rows(found) == rows_of(SOLID)
    assert "2 partitions are joined" in notes


def test_a_parallel_file_is_read_whole(tmp_path):
    writer = vtkXMLPImageDataWriter()
    writer.SetInputData(make.image(SOLID))
    writer.SetFileName(str(tmp_path / "a.pvti"))
    writer.SetNumberOfPieces(3)
    writer.SetEndPiece(2)
    writer.Write()
    assert oracles.rows(read_one(tmp_path)[0]) == rows_of(SOLID)


@pytest.mark.parametrize(
    ("other", "message"),
    [(make.image(-FLAT), "different values"), (make.image(FLAT, (30, 0, 0)), "do not line up")],
)
def test_blocks_that_are_no_one_field_are_refused(tmp_path, other, message):
    with pytest.raises(ced.CEDError, match=message):
        rows(make.blocks(make.image(FLAT), other), tmp_path / "a.vtm")


HOLE = np.random.default_rng(0).random(FLAT.shape) < 0.15
WITHOUT = np.where(HOLE, np.nan, FLAT)


@pytest.mark.parametrize("build", [make.image, make.simplicial])
@pytest.mark.parametrize("fill", [np.nan, -9999, 9.969209968386869e36, 1e35])
def test_nan_and_fill_values_are_outside(tmp_path, build, fill):
    found, notes = read_one(save(build(np.where(HOLE, fill, FLAT)), tmp_path / "a.vtk"))
    assert oracles.rows(found) == rows_of(WITHOUT) != rows_of(FLAT)
    assert "left out of the domain" in notes


def test_the_fill_value_can_be_given_or_denied(tmp_path):
    single = np.where(HOLE, 0.1, FLAT).astype(np.float32)
    assert rows(make.image(single), tmp_path / "a.vti", fill_value=0.1) == rows_of(
        WITHOUT.astype(np.float32)
    )
    marked = np.where(HOLE, 9999, FLAT)
    assert rows(make.image(marked), tmp_path / "b.vti", fill_value="none") == rows_of(marked)
    counts = np.arange(937, 1000).reshape(7, 9)  # 999 is an ordinary value here.
    assert rows(make.image(counts), tmp_path / "c.vti") == rows_of(counts)


@pytest.mark.parametrize("mask", [{"vtkGhostType": 2 * HOLE}, {"vtkValidPointMask": ~HOLE}])
def test_blanked_and_invalid_points_are_outside(tmp_path, mask):
    grid = make.structured(FLAT)
    make.add(
        grid.GetPointData(),
        **{name: flags.ravel().astype(np.uint8) for name, flags in mask.items()},
    )
    assert rows(grid, tmp_path / "a.vts") == rows_of(WITHOUT)


def test_ghost_cells_are_outside(tmp_path):
    image, ghosts = make.image(SOLID), np.zeros((4, 5, 6), np.uint8)
    ghosts[:, :, :2] = 1
    make.add(image.GetCellData(), vtkGhostType=ghosts.ravel())
    assert rows(image, tmp_path / "a.vti") == rows_of(SOLID[:, :, 2:])


def with_cells(values, first=(0, 0, 0)):
    image = make.image(np.zeros(np.add(values.shape, 1)), first)
    image.GetPointData().Initialize()
    make.add(image.GetCellData(), f=values.ravel())
    return image


@pytest.mark.parametrize("split", [False, True])
def test_cell_data_is_averaged_with_a_notice(tmp_path, split):
    cells = np.random.default_rng(0).integers(0, 99, (6, 8))
    padded = np.pad(cells.astype(float), 1, constant_values=np.nan)
    means = np.nanmean([padded[:-1, :-1], padded[1:, :-1], padded[:-1, 1:], padded[1:, 1:]], axis=0)
    data = (
        make.blocks(with_cells(cells[:2]), with_cells(cells[2:], (0, 2, 0)))
        if split
        else with_cells(cells)
    )
    found, notes = read_one(save(data, tmp_path / ("a.vtm" if split else "a.vti")))
    assert oracles.rows(found) == rows_of(means)
    assert "f is cell data" in notes


def test_cell_data_on_a_mesh(tmp_path):
    path = make.mesh(
        np.zeros(4), np.zeros((4, 3)), [(model.VTK_LINE, [k, k + 1]) for k in range(3)]
    )
    make.add(path.GetCellData(), g=np.array([0, 9, 2]))
    assert rows(path, tmp_path / "a.vtu", array="g") == [(0, 0, 5.5, False), (0, 2, 5.5, True)]


def test_vectors_give_their_magnitude_or_a_component(tmp_path):
    image, vectors = make.image(FLAT), noise((63, 3))
    make.add(image.GetPointData(), v=vectors)
    found, notes = read_one(path := save(image, tmp_path / "a.vti"), array="v")
    assert oracles.rows(found) == rows_of(np.linalg.norm(vectors, axis=1).reshape(7, 9))
    assert "magnitude" in notes
    assert oracles.rows(read_one(path, array="v", component=2)[0]) == rows_of(
        vectors[:, 2].reshape(7, 9)
    )
    with pytest.raises(ced.CEDError, match="no component 3"):
        read_one(path, array="v", component=3)
    with pytest.raises(ced.CEDError, match=r"several arrays: f, v.*--array"):
        read_one(path)


@pytest.mark.parametrize("dtype", ["u1", "i1", "i2", "u4", "i8"])
def test_integer_types(tmp_path, dtype):
    values = np.random.default_rng(0).integers(0, 120, (7, 9))
    assert rows(make.image(values.astype(dtype)), tmp_path / "a.vti") == rows_of(values)


def test_constant_steps_steps_without_finite_pairs_and_a_changing_mesh(tmp_path, cli):
    steps = [
        make.simplicial(np.ones((3, 3))),
        make.simplicial(np.arange(20.0).reshape(4, 5)),
        make.simplicial(SOLID),
    ]
    for k, step in enumerate(steps):
        save(step, tmp_path / "run" / f"f{k}.vtu")
        save(steps[0], tmp_path / "still" / f"f{k}.vtu")
    assert make.read(tmp_path)["run"] == ([0, 1, 2], [[], [(0, 0, 19, False)], rows_of(SOLID)])
    assert cli.json("distance", tmp_path, "--delta", 1, "--alpha", 0)["matrix"][0][
        1
    ] == pytest.approx(19 / 2**0.5)


@pytest.mark.parametrize(
    ("names", "times", "mark"), [("ffg", [0, 1], ""), ("fgf", [0, 2], "Warning: ")]
)
def test_a_step_without_the_array_is_passed_over(tmp_path, names, times, mark):
    for k, name in enumerate(names):
        save(make.image(FLAT, name=name), tmp_path / f"run/s{k}.vti")
    found = ced_vtk.read_ensemble(tmp_path / "run")
    assert found[0].data.times.tolist() == times
    said = f"run has no value of f at {names.index('g')}, so that step is passed over."
    assert mark + said in found.notes
    with pytest.raises(ced.CEDError, match=r"s0.vti: There is no array 'h'; the arrays are f"):
        ced_vtk.read_ensemble(tmp_path / "run", array="h")


@pytest.mark.parametrize("meshed", [False, True])
@pytest.mark.parametrize("value", [np.inf, -np.inf])
@pytest.mark.parametrize("column", [0, 4])
def test_an_infinite_value_in_a_partition_is_refused(tmp_path, meshed, value, column):
    """Column 4 is in both partitions, and only the first has the value."""
    left, right = FLAT[:, :5].copy(), FLAT[:, 4:]
    left[3, column] = value
    if meshed:
        parts = make.simplicial(left), make.simplicial(right, shift=[4, 0, 0])
    else:
        parts = make.image(left), make.image(right, first=(4, 0, 0))
    with pytest.raises(ced.CEDError, match="The field is infinite"):
        read_one(save(make.blocks(*parts), tmp_path / "f.vtm"))
