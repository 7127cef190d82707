"""A series of .vtu files reads its mesh once, and gives what reading each file whole gives."""

import meshio
import numpy as np
import pytest
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import ced_core as ced
import ced_vtk
import datasets
import oracles
from ced_vtk.fields import welding
from ced_vtk.inputs import same_mesh, vtk_files

SHAPE = 4, 5, 6
CELLS = np.array(list(oracles.grid_simplices(SHAPE)))
MODES = {
    "ascii": ["SetDataModeToAscii"],
    "inline": ["SetDataModeToBinary"],
    "appended": [],
    "raw": ["EncodeAppendedDataOff", "SetCompressorTypeToNone"],
    "lz4 and wide": ["EncodeAppendedDataOff", "SetCompressorTypeToLZ4", "SetHeaderTypeToUInt64"],
    "big-endian": ["SetByteOrderToBigEndian"],
}


def write(path, mode, step):
    """The mesh is stretched in step 3, and has lost a cell in step 4."""
    points, cells = datasets.grid_points(SHAPE) * (1 + (step == 3)), CELLS[int(step == 4) :]
    field, rng = datasets.noise(SHAPE, step).ravel(), np.random.default_rng(step)
    on_points, on_cells = {"f": field, "v": rng.random((len(points), 3))}, rng.random(len(cells))
    if mode == "meshio":
        meshio.Mesh(points, [("tetra", cells)], on_points, {"c": [on_cells]}).write(path)
        return
    data = datasets.mesh(field, points, [(10, ids) for ids in cells])
    datasets.add(data.GetPointData(), **on_points)
    datasets.add(
        data.GetCellData(), c=on_cells, vtkGhostType=np.uint8(on_cells < 0.1 * (step == 2))
    )
    datasets.add(data.GetFieldData(), TimeValue=[step / 4])
    writer = vtkXMLUnstructuredGridWriter()
    for name in MODES[mode]:
        getattr(writer, name)()
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    assert writer.Write()


@pytest.fixture
def parsed(monkeypatch):
    """The files that VTK is given."""
    paths, read = [], vtk_files.read_file
    monkeypatch.setattr(vtk_files, "read_file", lambda path: paths.append(path.name) or read(path))
    monkeypatch.setattr(same_mesh, "_WORTH_IT", 0)
    return paths


@pytest.mark.parametrize("array", ["f", "v", "c"])
@pytest.mark.parametrize("mode", [*MODES, "meshio"])
def test_only_a_mesh_that_changes_is_read_again(tmp_path, parsed, monkeypatch, mode, array):
    for step in range(7):
        write(tmp_path / f"u_{step}.vtu", mode, step)
    (found,) = ced_vtk.read_ensemble(tmp_path, array=array, threads=1)
    assert [name for name in parsed if name.endswith(".vtu")] == [
        f"u_{k}.vtu" for k in (0, 3, 4, 5)
    ]
    monkeypatch.setattr(same_mesh, "_WORTH_IT", np.inf)
    (expected,) = ced_vtk.read_ensemble(tmp_path, array=array, threads=1)
    assert np.array_equal(found.data.times, expected.data.times)
    assert np.array_equal(found.data.signatures, expected.data.signatures, equal_nan=True)
    for x, y in zip(found.data.diagrams, expected.data.diagrams, strict=True):
        assert all(np.array_equal(own, vars(y)[name]) for name, own in vars(x).items())


def test_a_damaged_field_is_blamed_on_its_own_file(tmp_path, parsed):
    for step in range(2):
        write(tmp_path / f"u_{step}.vtu", "appended", step)
    text = (tmp_path / "u_1.vtu").read_bytes()
    at = text.index(b"_", text.index(b"<AppendedData")) + 200
    (tmp_path / "u_1.vtu").write_bytes(text[:at] + b"A" * 40 + text[at + 40 :])
    with pytest.raises(ced.CEDError, match=r"u_1\.vtu.*damaged"):
        ced_vtk.read_ensemble(tmp_path, array="f", threads=1)


@pytest.mark.parametrize(("offset", "apart"), [(0, False), (9e-6, False), (2e-5, True)])
def test_the_quick_test_for_points_that_coincide_misses_none(offset, apart):
    rng = np.random.default_rng(0)
    points = np.vstack([rng.random((3000, 3)), [1, 1, 1]])
    for direction in rng.normal(size=(20, 3)):
        copy = points[17] + offset * direction / np.linalg.norm(direction)
        assert welding._are_all_apart(np.vstack([points, copy])) == apart
