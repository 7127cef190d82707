"""The unstructured meshes of climate models and of solvers."""

import numpy as np
import pytest
import xarray as xr
from scipy.spatial import ConvexHull, SphericalVoronoi

import ced_core as ced
import datasets as make
import oracles
from datasets import read_one, rows_of

RNG = np.random.default_rng(0)
NODES = (lambda xyz: xyz / np.linalg.norm(xyz, axis=1, keepdims=True))(RNG.normal(size=(60, 3)))
TRIANGLES = ConvexHull(NODES).simplices
LON, LAT = np.arctan2(NODES[:, 1], NODES[:, 0]), np.arcsin(NODES[:, 2])
ON_NODES, ON_CELLS = RNG.random(len(NODES)), RNG.integers(0, 50, len(TRIANGLES)) * 1.0
MEANS = np.bincount(TRIANGLES.ravel(), ON_CELLS.repeat(3)) / np.bincount(TRIANGLES.ravel())


def rows(data, tmp_path, **options):
    data.to_netcdf(tmp_path / "a.nc")
    return oracles.rows(read_one(tmp_path / "a.nc", **options)[0])


def icon(values, dims=("ncells",)):
    def angle(name, standard_name, of_nodes):
        attrs = {"standard_name": standard_name, "units": "radian", "bounds": f"{name}_vertices"}
        corners = of_nodes[TRIANGLES]
        return {
            name: ("ncells", corners[:, 0], attrs),
            attrs["bounds"]: (("ncells", "nv"), corners),
        }

    return xr.Dataset(
        {"f": (dims, values), **angle("clon", "longitude", LON), **angle("clat", "latitude", LAT)}
    )


def test_icon_cells_are_joined_by_their_corners(tmp_path):
    assert rows(icon(ON_CELLS), tmp_path) == rows_of(MEANS, cells=TRIANGLES)


def test_layers_of_a_mesh_make_a_shell_whichever_way_they_run(tmp_path):
    layers = icon(RNG.random((4, len(TRIANGLES))), ("depth", "ncells")).assign_coords(
        depth=[5, 10, 20, 40]
    )
    found = rows(layers, tmp_path)
    assert [dim for dim, *_, finite in found if not finite] == [0, 2]
    assert np.array(rows(layers.isel(depth=slice(None, None, -1)), tmp_path)) == pytest.approx(
        np.array(found)
    )
    alike = icon(np.tile(ON_CELLS, (3, 1)), ("depth", "ncells"))
    assert rows(alike, tmp_path) == rows_of(MEANS, cells=TRIANGLES)
    assert rows(layers, tmp_path, select={"depth": 20}) == rows(layers.isel(depth=2), tmp_path)


def test_mpas_values_lie_on_the_dual_triangles(tmp_path):
    voronoi = SphericalVoronoi(NODES)
    voronoi.sort_vertices_of_regions()
    polygons = np.zeros((len(NODES), 12), int)
    for cell, region in enumerate(voronoi.regions):
        polygons[cell, : len(region)] = np.add(region, 1)
    data = xr.Dataset(
        {
            "f": (("Time", "nCells"), ON_NODES[None]),
            "xtime": ("Time", np.array(["0001-01-02_00:00:00"], "S64")),
            "areaCell": ("nCells", np.ones(len(NODES))),
            "cellsOnVertex": (("nVertices", "vertexDegree"), TRIANGLES + 1),
            "verticesOnCell": (("nCells", "maxEdges"), polygons),
            **{f"{c}Cell": ("nCells", 6e6 * NODES[:, k]) for k, c in enumerate("xyz")},
            **{
                f"{c}Vertex": ("nVertices", 6e6 * voronoi.vertices[:, k])
                for k, c in enumerate("xyz")
            },
        }
    )
    assert rows(data, tmp_path) == rows_of(ON_NODES, cells=TRIANGLES)


def test_ugrid_with_mixed_faces_and_values_on_them(tmp_path):
    topology = {
        "cf_role": "mesh_topology",
        "node_coordinates": "px py",
        "face_node_connectivity": "faces",
    }
    faces = np.array([[0, 1, 4, 3], [1, 2, 4, -9], [2, 5, 4, -9]])
    data = xr.Dataset(
        {
            "f": ("face", [0.0, 9, 3], {"mesh": "m", "location": "face"}),
            "m": ((), 0, topology),
            "faces": (("face", "most"), faces, {"_FillValue": -9}),
            "px": ("node", [0.0, 1, 2, 0, 1, 2]),
            "py": ("node", [0.0, 0, 0, 1, 1, 1]),
        }
    )
    assert rows(data, tmp_path) == [(0, 0, 6, False), (0, 3, 4, True)]


@pytest.mark.parametrize(
    "data",
    [
        icon(ON_CELLS).drop_vars(["clon_vertices", "clat_vertices"]),
        xr.Dataset({"f": (("time", "lev", "ncol"), np.ones((2, 3, 9)))}),
        xr.Dataset(
            {"f": (("time", "k"), np.ones((2, 9)))}, {"lon": ("k", LON[:9]), "lat": ("k", LAT[:9])}
        ),
        xr.Dataset({"f": (("time", "station"), np.ones((2, 9)))}),
    ],
)
def test_cells_without_connectivity_are_never_a_line(tmp_path, data):
    with pytest.raises(ced.CEDError, match="nothing says which of them are neighbours"):
        rows(data, tmp_path)


def test_a_line_is_read_when_it_has_a_coordinate_or_is_said_to_be_one(tmp_path):
    assert rows(xr.Dataset({"f": ("x", ON_NODES)}), tmp_path) == rows_of(ON_NODES)
    assert rows(xr.Dataset({"f": ("cell", ON_NODES)}), tmp_path, axes="x") == rows_of(ON_NODES)


def test_scattered_points_in_a_table_or_an_archive_are_refused(tmp_path):
    np.savetxt(
        tmp_path / "a.csv", np.column_stack([LON, LAT, ON_NODES]), header="x y f", comments=""
    )
    np.savez(tmp_path / "a.npz", x=LON, y=LAT, t=[0, 1], f=[ON_NODES, ON_NODES])
    for name in ("a.csv", "a.npz"):
        with pytest.raises(ced.CEDError, match=r"nothing says which.* are neighbours"):
            make.read(tmp_path / name)
