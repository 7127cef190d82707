"""Diagrams as TTK lays them out: an unstructured grid with one line for each pair."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonDataModel import VTK_LINE, vtkUnstructuredGrid

from ced_core import CEDError, Diagram
from ced_core.diagrams import EMPTY, join_diagrams, take_pairs
from ced_core.runtime import Flags, Floats, Ints

from . import arrays
from .arrays import Data

_MAXIMUM = 3  # The CriticalType of a maximum in any dimension; the others are Morse indices.


def is_diagram(data: Data) -> bool:
    """Whether `data` has the cell arrays that every layout of TTK's has."""
    cells = data.GetCellData() if data.IsA("vtkPointSet") else None
    return bool(cells and cells.HasArray("PairIdentifier") and cells.HasArray("PairType"))


def draw_pair_lines(diagrams: Sequence[Diagram], depths: Floats) -> Data:
    """One line for each pair, from (birth, birth) to (birth, death) at its diagram's depth."""
    x, sizes = join_diagrams([EMPTY, *diagrams]), [len(one) for one in diagrams]
    top = np.repeat([one.domain_dim or 3 for one in diagrams], sizes) - 1
    types = np.column_stack([x.dims, np.where(x.finite & (x.dims < top), x.dims + 1, _MAXIMUM)])
    grid = _make_segments(x.pairs[:, [0, 0, 0, 1]].reshape(-1, 2, 2), np.repeat(depths, sizes))
    arrays.put_arrays(
        grid.GetPointData(),
        {
            "ttkVertexScalarField": x.vertices.ravel().astype(np.int32),
            "CriticalType": np.minimum(types, _MAXIMUM).ravel().astype(np.int32),
            "Coordinates": x.positions.reshape(-1, 3),
        },
    )
    firsts = np.repeat(np.cumsum(sizes, dtype=np.int64) - sizes, sizes)
    arrays.put_arrays(
        grid.GetCellData(),
        {
            "PairIdentifier": (np.arange(len(x)) - firsts).astype(np.int32),
            "PairType": x.dims.astype(np.int32),
            "IsFinite": x.finite,
            "Birth": x.pairs[:, 0],
            "Death": x.pairs[:, 1],
            "Persistence": x.persistence,
        },
    )
    return grid


def to_grid(x: Diagram) -> Data:
    """TTK's current layout: the first cell is the global pair, and the last the diagonal."""
    x = _put_global_pair_first(x)
    low, high = (x.pairs.min(), x.pairs.max()) if len(x) else (0.0, 0.0)
    plain = draw_pair_lines([x], np.zeros(1))
    ends = arrays.get_points(plain)[:, :2].reshape(-1, 2, 2)
    grid = _make_segments(
        np.concatenate([ends, [[[low, low], [high, high]]]]), np.zeros(len(x) + 1)
    )
    last = {"PairIdentifier": -1, "PairType": -1, "Birth": low, "Death": high}
    last["Persistence"] = 2 * x.persistence.max(initial=0)  # It outlasts any threshold.
    for source, target, extra in (
        (plain.GetCellData(), grid.GetCellData(), 1),
        (plain.GetPointData(), grid.GetPointData(), 2),
    ):
        for name in arrays.list_arrays(source):
            array = source.GetArray(name)
            for _ in range(extra):
                array.InsertNextTuple([last.get(name, 0)] * array.GetNumberOfComponents())
            target.AddArray(array)
    # TTK reads these two as float32.
    grid.GetPoints().SetData(arrays.to_vtk("Points", arrays.get_points(grid).astype(np.float32)))
    positions = arrays.get_array(grid.GetPointData(), "Coordinates")
    arrays.put_arrays(grid.GetPointData(), {"Coordinates": np.asarray(positions, np.float32)})
    if x.domain_dim is not None:
        arrays.put_arrays(grid.GetFieldData(), {"CEDDomainDimension": [x.domain_dim]})
    return grid


def _put_global_pair_first(x: Diagram) -> Diagram:
    """The longest pair of dimension 0 that never dies; failing that, the nearest to being one."""
    first = np.lexsort((-x.persistence, x.finite, x.dims))[:1]
    return take_pairs(x, np.concatenate([first, np.delete(np.arange(len(x)), first)]))


def make_unchecked_grid(pairs: Floats, dims: Ints, finite: Flags, domain_dim: int | None) -> Data:
    """Unchecked pairs from a table, laid out so that `read_pair_columns` gives them back."""
    drawn = np.where(np.isfinite(pairs), pairs, pairs[:, :1])
    grid = _make_segments(drawn[:, [0, 0, 0, 1]].reshape(-1, 2, 2), np.zeros(len(pairs)))
    columns = {"PairIdentifier": np.arange(len(pairs)), "PairType": dims, "IsFinite": finite}
    arrays.put_arrays(grid.GetCellData(), {**columns, "Birth": pairs[:, 0], "Death": pairs[:, 1]})
    if domain_dim is not None:
        arrays.put_arrays(grid.GetFieldData(), {"CEDDomainDimension": [domain_dim]})
    return grid


def read_pair_columns(data: Data) -> tuple[dict[str, Any], Ints]:
    """The arguments of `Diagram` for the pairs of any layout, and the cell of each."""
    if not data.GetNumberOfCells():
        return {"pairs": np.empty((0, 2))}, np.empty(0, np.int64)
    offsets, ids = arrays.get_connectivity(
        data.GetLines() if data.IsA("vtkPolyData") else data.GetCells()
    )
    if len(offsets) != data.GetNumberOfCells() + 1 or np.any(np.diff(offsets) != 2):
        raise CEDError("This diagram's cells are not all lines; give it as TTK computes it.")
    cell_data, point_data = data.GetCellData(), data.GetPointData()
    cells = np.flatnonzero(np.asarray(arrays.get_array(cell_data, "PairIdentifier")) != -1)
    ends = ids.reshape(-1, 2)[cells]

    def of_cells(name: str) -> NDArray[Any] | None:
        values = arrays.get_array(cell_data, name)
        return None if values is None else values[cells]

    def of_ends(name: str) -> NDArray[Any] | None:
        values = arrays.get_array(point_data, name)
        return None if values is None else values[ends]

    points = arrays.get_points(data)[ends].astype(np.float64)
    flat = not points[..., 2].any() and np.array_equal(points[:, 0, 0], points[:, 1, 0])
    births, deaths, positions = of_cells("Birth"), of_cells("Death"), of_ends("Coordinates")
    if births is None and (legacy := of_ends("Birth")) is not None:
        births = legacy[:, 0]
    elif births is None:
        if not flat:
            raise CEDError("This diagram is embedded in its domain without Birth; add that array.")
        births = points[:, 0, 0]
    if deaths is None:
        if (persistence := of_cells("Persistence")) is None:
            raise CEDError("This diagram has no Persistence array; give it as TTK computes it.")
        deaths = births.astype(np.float64) + persistence
    types, finite = np.asarray(of_cells("PairType")), of_cells("IsFinite")
    dims, mortal = np.maximum(types, 0), (types >= 0) & (True if finite is None else finite != 0)
    columns = {
        "pairs": np.column_stack([births, deaths]),
        "dims": dims,
        "finite": mortal,
        "vertices": of_ends("ttkVertexScalarField"),
        "positions": points if positions is None and not flat else positions,
        "domain_dim": arrays.get_field_value(data, "CEDDomainDimension"),
    }
    if columns["domain_dim"] is None and (critical := of_ends("CriticalType")) is not None:
        # A finite pair dies at a maximum in the top dimension, and at a saddle below it.
        columns["domain_dim"] = (
            int(np.max((dims + 1 + (critical[:, 1] != _MAXIMUM))[mortal], initial=0)) or None
        )
    return columns, cells


def _make_segments(ends: Floats, depths: Floats) -> Data:
    xyz = np.concatenate([ends, np.repeat(depths, 2).reshape(-1, 2, 1)], axis=2)
    grid = vtkUnstructuredGrid()
    grid.SetPoints(arrays.make_points(xyz))
    grid.SetCells(VTK_LINE, arrays.make_cells(np.arange(2 * len(ends)).reshape(-1, 2)))
    return grid
