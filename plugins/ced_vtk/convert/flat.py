"""A filter's output as plain arrays: to tell whether it has changed, and to keep it on disk.

Nothing is pickled or printed, so what comes back is the same to the last bit.
"""

from __future__ import annotations

import io
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules import vtkCommonDataModel
from vtkmodules.util.numpy_support import get_numpy_array_type
from vtkmodules.vtkCommonCore import vtkPoints

from . import arrays
from .arrays import Data
from .npy import read_array

_ATTRIBUTES = {
    "vtkMultiBlockDataSet": ("FieldData",),
    "vtkTable": ("FieldData", "RowData"),
    "vtkPolyData": ("FieldData", "PointData", "CellData"),
    "vtkUnstructuredGrid": ("FieldData", "PointData", "CellData"),
}
_CELLS = {"vtkPolyData": ("Verts", "Lines", "Polys", "Strips"), "vtkUnstructuredGrid": ("Cells",)}
_ROLES = ("Scalars", "Normals")

Node = dict[str, Any]
"""One data set, in which each array is its place in a list."""


def can_flatten(data: Data) -> bool:
    """Whether `data` is of the kinds that our filters give."""
    blocks = arrays.list_children(data)
    return data.GetClassName() in _ATTRIBUTES and all(can_flatten(block) for _, block in blocks)


def hash_data(data: Data) -> str:
    """A hash of all that `data` holds."""
    kept: list[NDArray[Any]] = []
    return arrays.hash_values([json.dumps(_flatten_data(data, kept)), kept])


def to_bytes(outputs: Sequence[Data], said: Any) -> bytes:
    """A line of JSON with what was `said` and how the `outputs` are built; then their arrays."""
    kept: list[NDArray[Any]] = []
    nodes, stream = [_flatten_data(data, kept) for data in outputs], io.BytesIO()
    stream.write(json.dumps([said, nodes, len(kept)]).encode() + b"\n")
    for values in kept:
        np.save(stream, values, allow_pickle=False)
    return stream.getvalue()


def from_bytes(payload: bytes) -> tuple[list[Data], Any]:
    """The inverse of `to_bytes`."""
    stream = io.BytesIO(payload)
    said, nodes, count = json.loads(stream.readline())
    kept = [read_array(stream) for _ in range(count)]
    return [_rebuild_data(node, kept) for node in nodes], said


def _flatten_data(data: Data, kept: list[NDArray[Any]]) -> Node:
    def keep(values: NDArray[Any]) -> int:
        kept.append(values)
        return len(kept) - 1

    kind = data.GetClassName()
    node: Node = {"kind": kind, "arrays": {}, "active": [], "cells": {}}
    node["blocks"] = [
        (name, _flatten_data(block, kept)) for name, block in arrays.list_children(data)
    ]
    for group in _ATTRIBUTES[kind]:
        held = getattr(data, f"Get{group}")()
        node["arrays"][group] = {
            name: keep(_get_typed_array(held, name)) for name in arrays.list_arrays(held)
        }
        for role in _ROLES if held.IsA("vtkDataSetAttributes") else ():
            if (active := getattr(held, f"Get{role}")()) is not None:
                node["active"].append((group, role, active.GetName()))
    if kind in _CELLS and data.GetPoints() is not None:
        node["points"] = keep(arrays.get_points(data))
        for part in _CELLS[kind]:
            offsets, ids = arrays.get_connectivity(getattr(data, f"Get{part}")())
            node["cells"][part] = keep(offsets), keep(ids)
        if kind == "vtkUnstructuredGrid":
            node["types"] = keep(arrays.get_cell_types(data))
    return node


def _get_typed_array(held: Data, name: str) -> NDArray[Any]:
    """An array, which has its type and its components even if it is empty."""
    array, values = held.GetAbstractArray(name), np.asarray(arrays.get_array(held, name))
    if values.size or not array.IsNumeric():
        return values
    width = array.GetNumberOfComponents()
    return np.empty((0, width) if width > 1 else 0, get_numpy_array_type(array.GetDataType()))


def _rebuild_data(node: Node, kept: list[NDArray[Any]]) -> Data:
    if node["blocks"]:
        data = arrays.make_blocks(
            (name, _rebuild_data(block, kept)) for name, block in node["blocks"]
        )
    else:
        data = getattr(vtkCommonDataModel, node["kind"])()
    if "points" in node:
        points = vtkPoints()
        points.SetData(arrays.to_vtk("Points", kept[node["points"]]))
        data.SetPoints(points)
    for part, (offsets, ids) in node["cells"].items():
        types = [arrays.to_vtk("types", kept[node["types"]])] if "types" in node else []
        getattr(data, f"Set{part}")(*types, arrays.make_cell_array(kept[offsets], kept[ids]))
    for group, places in node["arrays"].items():
        arrays.put_arrays(
            getattr(data, f"Get{group}")(), {name: kept[k] for name, k in places.items()}
        )
    for group, role, name in node["active"]:
        getattr(getattr(data, f"Get{group}")(), f"SetActive{role}")(name)
    return data
