"""Zarr stores: through xarray where their arrays name their axes, and OME's images."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...model.options import spell_option
from ..handles import import_library
from .stores import Store, Variable, stack_members
from .xarrays import UNDECODED, list_variables


def open_zarr(path: Path) -> Store:
    zarr, xarray = import_library("zarr", "zarr", "Zarr"), import_library("xarray", "", "Zarr")
    if (path / "zarr.json").exists() and zarr.__version__.startswith("2."):
        from ..delegating import open_zarr_elsewhere

        return open_zarr_elsewhere(path)
    root = zarr.open(str(path), mode="r")
    if isinstance(root, zarr.Array):
        return Store([_take_array("values", root)], is_anonymous=True)
    if "multiscales" in _get_ome(root):
        return Store(_list_image(root), is_anonymous=True)
    if "bioformats2raw.layout" in _get_ome(root):
        series = sorted((int(name), group) for name, group in root.groups() if name.isdigit())
        images = [_list_image(group) for _, group in series]
        return Store(stack_members(images), is_anonymous=True)
    variables, groups = [], [root]
    for group in groups:
        groups += [child for _, child in group.groups()]
        try:
            dataset = xarray.open_dataset(
                path, engine="zarr", group=group.path or None, consolidated=False, **UNDECODED
            )
            variables += list_variables(dataset, group.path)
        except KeyError:  # xarray's word for axes without names
            variables += [_take_array(array.path, array) for _, array in group.arrays()]
    is_old = not (path / "zarr.json").exists()
    zeroed = [variable for variable in variables if is_old and _has_default_fill(variable)]
    note = (
        "A fill value of 0 is Zarr's default, so zeros are kept. "
        f"To leave them out, set {spell_option('fill_value')} to 0."
    )
    kept = [_drop_fill(variable) if variable in zeroed else variable for variable in variables]
    return Store(kept, notes=(note,) if zeroed else ())


def _take_array(path: str, array: Any) -> Variable:
    named = getattr(getattr(array, "metadata", None), "dimension_names", None)
    dims = tuple(named or array.attrs.get("_ARRAY_DIMENSIONS", ()))
    return Variable.of(path, array, dims if all(dims) else None, **array.attrs)


def _has_default_fill(variable: Variable) -> bool:
    """In version 2, xarray takes what unwritten chunks hold for the mark of missing values."""
    is_packed = "scale_factor" in variable.attrs or "add_offset" in variable.attrs
    return not is_packed and bool(np.all(variable.attrs.get("_FillValue") == 0))


def _drop_fill(variable: Variable) -> Variable:
    return replace(variable, attrs={k: v for k, v in variable.attrs.items() if k != "_FillValue"})


def _get_ome(group: Any) -> Mapping[str, Any]:
    return dict(group.attrs.get("ome", group.attrs))


def _list_image(group: Any) -> list[Variable]:
    """The full resolution of a microscope's image, and then its coordinates."""
    image = _get_ome(group)["multiscales"][0]
    finest = image["datasets"][0]
    axes = [
        axis if isinstance(axis, dict) else {"name": axis} for axis in image.get("axes", "tczyx")
    ]
    dims = tuple("channel" if axis["name"] == "c" else axis["name"] for axis in axes)
    pixels = Variable.of("values", group[finest["path"]], dims)
    moves = [move for own in (finest, image) for move in own.get("coordinateTransformations", [])]
    variables = [pixels]
    for k, axis in enumerate(axes if moves else ()):
        places = np.arange(pixels.shape[k], dtype=np.float64)
        for move in moves:
            places = places * move["scale"][k] if "scale" in move else places
            places = places + move["translation"][k] if "translation" in move else places
        variables.append(Variable.of(dims[k], places, (dims[k],), units=axis.get("unit", "")))
    return variables
