"""Fields on the unstructured meshes of UGRID, MPAS, ICON and FVCOM, and on cells with corners."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules import vtkCommonDataModel as model

from ced_core import CEDError
from ced_core.runtime import Floats, Ints

from ...convert import arrays
from ...convert.arrays import Data
from ...fields.meshes import build_topology
from ...fields.shapes import make_polygon_blocks
from .evidence import is_latitude, is_longitude
from .grids import read_degrees
from .stores import Variable

_XYZ = ("x{}", "y{}", "z{}")
# A model, its connectivity counted from 1, and the choices for the coordinates of its nodes. MPAS
# keeps values at the centres of its polygons, which are the nodes of the dual triangles.
_MODELS = (
    ("MPAS", "cellsOnVertex", [[c.format("Cell") for c in _XYZ], ["lonCell", "latCell"]]),
    ("MPAS", "verticesOnCell", [[c.format("Vertex") for c in _XYZ], ["lonVertex", "latVertex"]]),
    ("ICON", "vertex_of_cell", [["vlon", "vlat"]]),
    ("FVCOM", "nv", [["x", "y"], ["lon", "lat"]]),
)
_VOLUMES = "UGRID's volumes"
_SOLIDS = {4: model.VTK_TETRA, 5: model.VTK_PYRAMID, 6: model.VTK_WEDGE, 8: model.VTK_HEXAHEDRON}
_LAYERS = 0.05  # How thick all layers of a spherical mesh are drawn, as a share of its radius.


@dataclass(frozen=True)
class Mesh:
    """Which variables describe a mesh. Without `connectivity`, `coordinates` are cells' corners."""

    kind: str
    dim: str  # the field's axis that runs over it
    on_cells: bool
    coordinates: tuple[str, ...]
    connectivity: str = ""
    cell_dim: str = ""
    first_index: int = 0


def find_mesh(lead: Variable, beside: Mapping[str, Variable]) -> Mesh | None:
    """The mesh that a field lies on, if the file describes one."""
    found = [
        *_find_ugrid_meshes(lead, beside),
        *_find_model_meshes(lead, beside),
        *_find_corner_meshes(lead, beside),
    ]
    return min(found, key=lambda mesh: mesh.on_cells, default=None)


def _place_field_on_mesh(
    kind: str,
    lead: Variable,
    cells: Variable,
    nodes: list[Variable],
    first: int,
    cell_dim: str = "",
) -> list[Mesh]:
    """The mesh, if `lead` runs over its nodes or over its cells."""
    cell_dim = cell_dim if cell_dim in cells.dims else cells.dims[0]
    names = tuple(node.name for node in nodes)
    return [
        Mesh(kind, dim, dim == cell_dim, names, cells.name, cell_dim, first)
        for dim in (nodes[0].dims[-1], cell_dim)
        if dim in lead.dims
    ]


def _find_ugrid_meshes(lead: Variable, beside: Mapping[str, Variable]) -> list[Mesh]:
    found = []
    for topology in beside.values():
        is_other = lead.text("mesh") in beside and lead.text("mesh") != topology.name
        if topology.text("cf_role") != "mesh_topology" or is_other:
            continue
        part = {"1": "edge", "3": "volume"}.get(topology.text("topology_dimension"), "face")
        cells = beside.get(topology.text(f"{part}_node_connectivity"))
        nodes = [beside[n] for n in topology.text("node_coordinates").split() if n in beside]
        if cells is not None and len(cells.dims) == 2 and nodes:
            first = int(float(cells.text("start_index") or 0))
            found += _place_field_on_mesh(
                _VOLUMES if part == "volume" else "UGRID",
                lead,
                cells,
                nodes,
                first,
                topology.text(f"{part}_dimension"),
            )
    return found


def _find_model_meshes(lead: Variable, beside: Mapping[str, Variable]) -> list[Mesh]:
    found = []
    for kind, connectivity, choices in _MODELS:
        cells = beside.get(connectivity)
        for names in choices if cells is not None and len(cells.dims) == 2 else ():
            nodes = [beside[name] for name in names if name in beside]
            if cells and len(nodes) == len(names) and np.ptp(nodes[0].read()):
                first_is_corner = kind != "MPAS"
                found += _place_field_on_mesh(
                    kind, lead, cells, nodes, 1, cells.dims[first_is_corner]
                )
                break
    return found


def _find_corner_meshes(lead: Variable, beside: Mapping[str, Variable]) -> list[Mesh]:
    """CF's cells, which ICON and CDO write: a longitude and a latitude, each with its bounds."""
    for dim in lead.dims:
        along = [v for v in beside.values() if v.dims == (dim,) and v.text("bounds") in beside]
        along = [v for v in along if beside[v.text("bounds")].shape[-1] > 2]
        if len(along) >= 2:
            return [Mesh("cells with their corners", dim, True, tuple(v.name for v in along))]
    return []


@dataclass(frozen=True)
class Geometry:
    """A mesh's points, and its cells as rows of point ids that are padded with -1."""

    points: Floats
    cells: Ints
    on_sphere: bool
    is_solid: bool = False
    is_angular: bool = False  # x and y are longitude and latitude


def read_geometry(mesh: Mesh, beside: Mapping[str, Variable]) -> Geometry:
    """Read a mesh."""
    variables = [beside[name] for name in mesh.coordinates]
    if mesh.connectivity:
        values = [read_degrees(v, dict.fromkeys(v.dims[:-1], 0)) for v in variables]
        cells = _connectivity(mesh, beside, len(values[0]))
    else:  # Bounds have the units of their coordinate.
        bounds = [beside[v.text("bounds")].read().astype(np.float64) for v in variables]
        known = np.isfinite(bounds).all(axis=0)
        cells = np.where(known, np.cumsum(known).reshape(known.shape) - 1, -1)
        in_radians = [v.text("units").lower().startswith("rad") for v in variables]
        values = [
            (np.degrees(b) if r else b)[known] for b, r in zip(bounds, in_radians, strict=True)
        ]
    lon = next((x for v, x in zip(variables, values, strict=True) if _is_lon(v)), None)
    lat = next((x for v, x in zip(variables, values, strict=True) if _is_lat(v)), None)
    if mesh.kind == _VOLUMES:
        return Geometry(np.column_stack(values), cells, False, is_solid=True)
    if lon is None or lat is None:
        points = np.column_stack([*values, *np.zeros((2, len(values[0])))][:3])
        return Geometry(points, cells, bool(np.ptp(points[:, 2]) and mesh.kind == "MPAS"))
    if variables[0].name in ("lonCell", "lonVertex"):  # MPAS has radians, and need not say so.
        lon, lat = (np.degrees(v.read().astype(np.float64)) for v in variables)
    unwrapped = lon[0] + (lon - lon[0] + 180) % 360 - 180
    if np.ptp(unwrapped) < 180:  # A region is cut as a grid of it would be.
        points = np.column_stack([unwrapped, lat, np.zeros(len(lat))])
        return Geometry(points, cells, False, is_angular=True)
    east, north = np.radians(lon), np.radians(lat)
    xyz = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return Geometry(np.column_stack(xyz), cells, True)


def _is_lon(variable: Variable) -> bool:
    return is_longitude(variable) or variable.name in ("lonCell", "lonVertex", "vlon", "clon")


def _is_lat(variable: Variable) -> bool:
    return is_latitude(variable) or variable.name in ("latCell", "latVertex", "vlat", "clat")


def _connectivity(mesh: Mesh, beside: Mapping[str, Variable], nodes: int) -> Ints:
    variable = beside[mesh.connectivity]
    stored = variable.read() if variable.dims[0] == mesh.cell_dim else variable.read().T
    cells = np.nan_to_num(stored.astype(np.float64), nan=-1).astype(np.int64) - mesh.first_index
    if mesh.connectivity == "verticesOnCell" and "nEdgesOnCell" in beside:
        cells[np.arange(cells.shape[1]) >= beside["nEdgesOnCell"].read()[:, None]] = -1
    if cells.max() >= nodes:
        raise CEDError(
            f"{variable.name} uses node {cells.max()}, and the mesh has nodes 0 to {nodes - 1}; "
            "correct its start_index or its _FillValue."
        )
    return np.maximum(cells, -1)


def build_surface(geometry: Geometry, fields: Mapping[str, NDArray[Any]], on_cells: bool) -> Data:
    """A mesh with its fields, as VTK data."""
    sizes = (geometry.cells >= 0).sum(axis=1)
    by_size = [model.VTK_EMPTY_CELL, model.VTK_VERTEX, model.VTK_LINE, model.VTK_TRIANGLE]
    kinds = np.array([*by_size, model.VTK_POLYGON])[np.minimum(sizes, len(by_size))]
    if geometry.is_solid:
        if odd := set(sizes.tolist()) - set(_SOLIDS):
            raise CEDError(f"A volume has {min(odd)} nodes; those of UGRID have 4, 5, 6 or 8.")
        kinds = np.array([_SOLIDS.get(size, 0) for size in range(9)])[sizes]
    grid = arrays.make_mesh(geometry.points, kinds, sizes, geometry.cells[geometry.cells >= 0])
    arrays.put_arrays(grid.GetCellData() if on_cells else grid.GetPointData(), fields)
    return grid


def build_layers(
    geometry: Geometry, levels: Floats, fields: Mapping[str, NDArray[Any]], on_cells: bool
) -> Data:
    """A mesh repeated at each level and joined by prisms. Fields are (level, node or cell, ...).

    In each layer, a node takes the mean of its cells.
    """
    known = geometry.cells >= 0
    sizes = known.sum(axis=1)
    blocks = [
        make_polygon_blocks(geometry.cells[sizes == size][known[sizes == size]].reshape(-1, size))
        for size in np.unique(sizes[sizes > 1]).tolist()
    ]
    topology = build_topology(geometry.points, blocks)
    width = max(block.shape[1] for block in topology.simplices)
    flat = np.concatenate([block for block in topology.simplices if block.shape[1] == width])
    nodes, node_of = np.unique(topology.first, return_inverse=True)
    order = np.argsort(levels, kind="stable")
    lower = (node_of[flat] + len(nodes) * np.arange(len(levels) - 1)[:, None, None]).reshape(
        -1, width
    )
    upper = lower + len(nodes) if width == 3 else lower[:, ::-1] + len(nodes)
    base = geometry.points[nodes]
    if geometry.on_sphere:
        points = base * (1 + np.linspace(0, _LAYERS, len(levels)))[:, None, None]
    else:
        points = base + levels[order, None, None] * np.array([0, 0, 1])
    kind = model.VTK_WEDGE if width == 3 else model.VTK_QUAD
    ids = np.hstack([lower, upper]).ravel()
    grid = arrays.make_mesh(points, kind, np.full(len(lower), 2 * width), ids)
    sources = np.nonzero(known)[0] if on_cells else np.arange(len(geometry.points))
    targets = node_of[geometry.cells[known]] if on_cells else node_of
    for name, values in fields.items():
        on_nodes = [_average_onto(layer[sources], targets, len(nodes)) for layer in values[order]]
        arrays.put_arrays(grid.GetPointData(), {name: np.concatenate(on_nodes)})
    return grid


def _average_onto(values: NDArray[Any], targets: Ints, count: int) -> Floats:
    if values.ndim == 2:
        return np.column_stack([_average_onto(column, targets, count) for column in values.T])
    known = ~np.isnan(values)
    counts = np.bincount(targets[known], minlength=count)
    sums = np.bincount(targets[known], values[known], count)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))
