"""Zarr and GRIB through xarray, and xarray's own objects.

xarray only opens them. `stores` unpacks the values, since xarray overlooks a valid range; and
`times` decodes the times, in their own unit.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ced_core import CEDError

from ...model.clock import Clock, parse_dates
from ...text.words import make_distinct
from ..handles import import_library
from ..runs import Unreadable
from .stores import Index, Store, Variable, convert_numpy_dates

_UNDECODED = {
    **dict.fromkeys(("mask_and_scale", "decode_times", "decode_timedelta", "decode_coords"), False),
    "cache": False,
}
_PACKING = ("scale_factor", "add_offset")


def open_grib(path: Path) -> Store:
    """A GRIB file may hold fields on several kinds of level, each of which becomes a group."""
    cfgrib = import_library("cfgrib", "grib", "GRIB")
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 4096, 0))
        if not stream.read().rstrip(b"\0\r\n\x03").endswith(b"7777"):
            raise Unreadable("It is cut short.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # of xarray's, about how cfgrib merges
        options = _UNDECODED | {"decode_coords": True}  # cfgrib merges fields by their coordinates.
        datasets = cfgrib.open_datasets(str(path), backend_kwargs={"indexpath": ""}, **options)
    fields = [next(iter(dataset.data_vars.values())) for dataset in datasets]
    levels = make_distinct(field.attrs.get("GRIB_typeOfLevel", "level") for field in fields)
    variables = []
    for dataset, level in zip(datasets, levels, strict=True):
        variables += _variables(dataset, level if len(datasets) > 1 else "")
    return Store(variables)


def open_zarr(path: Path) -> Store:
    """Arrays that name their axes go through xarray, and others as they are."""
    zarr, xarray = import_library("zarr", "zarr", "Zarr"), import_library("xarray", "", "Zarr")
    if (path / "zarr.json").exists() and zarr.__version__.startswith("2."):
        from ..delegating import open_zarr_elsewhere

        return open_zarr_elsewhere(path)
    root = zarr.open(str(path), mode="r")
    if isinstance(root, zarr.Array):
        return Store([Variable.of("values", root, **root.attrs)], is_anonymous=True)
    if "multiscales" in (attrs := dict(root.attrs.get("ome", root.attrs))):
        return _open_ome_zarr(root, attrs["multiscales"][0])
    variables = []
    groups = [root]
    for group in groups:
        groups += [child for _, child in group.groups()]
        try:
            dataset = xarray.open_dataset(
                path, engine="zarr", group=group.path or None, consolidated=False, **_UNDECODED
            )
            variables += _variables(dataset, group.path)
        except KeyError:  # xarray's word for axes without names
            variables += [Variable.of(a.path, a, **a.attrs) for _, a in group.arrays()]
    return Store(variables)


def _open_ome_zarr(root: Any, image: Mapping[str, Any]) -> Store:
    """The full resolution of a microscope's image."""
    finest = image["datasets"][0]
    axes = [
        axis if isinstance(axis, dict) else {"name": axis} for axis in image.get("axes", "tczyx")
    ]
    dims = tuple("channel" if axis["name"] == "c" else axis["name"] for axis in axes)
    pixels = Variable.of("values", root[finest["path"]], dims)
    scales = [t["scale"] for t in finest.get("coordinateTransformations", []) if "scale" in t]
    steps = scales[0] if scales else []
    coordinates = [
        Variable.of(dim, scale * np.arange(size), (dim,), units=axis.get("unit", ""))
        for dim, axis, size, scale in zip(dims, axes, pixels.shape, steps, strict=False)
    ]
    return Store([pixels, *coordinates], is_anonymous=True)


def open_object(data: Any) -> Store:
    """A Dataset or a DataArray, decoded or not."""
    if hasattr(data, "data_vars"):
        return Store(_variables(data, ""))
    name = "values" if data.name is None else str(data.name)
    variables = _variables(data.to_dataset(name=name), "")
    variables.sort(key=lambda variable: variable.name != name)
    return Store(variables, is_anonymous=data.name is None)


def _variables(dataset: Any, group: str) -> list[Variable]:
    found = []
    for name, variable in dataset.variables.items():
        path, attrs = f"{group}/{name}".strip("/"), _attributes(variable)
        dims = tuple(map(str, variable.dims))
        if name in dataset.data_vars and "coordinates" not in attrs:
            attrs["coordinates"] = " ".join(map(str, dataset.coords))

        def fetch(index: Index, variable: Any = variable) -> Any:
            return variable[index].values

        decoded = _encode_times(path, variable, dims, attrs)
        found.append(
            decoded or Variable(path, dims, variable.shape, _dtype(variable), fetch, attrs)
        )
    return found


def _dtype(variable: Any) -> np.dtype[Any]:
    return variable.dtype if isinstance(variable.dtype, np.dtype) else np.dtype(object)


def _attributes(variable: Any) -> dict[str, Any]:
    """Its attributes, with those that xarray's decoding moves or outdates put right."""
    attrs = dict(variable.attrs)
    for name in ("coordinates", "bounds", "grid_mapping"):
        if variable.encoding.get(name):
            attrs.setdefault(name, variable.encoding[name])
    if any(name in variable.encoding for name in _PACKING):  # Its range may be in packed units.
        attrs = {name: value for name, value in attrs.items() if not name.startswith("valid_")}
    return attrs


def _encode_times(
    path: str, variable: Any, dims: tuple[str, ...], attrs: dict[str, Any]
) -> Variable | None:
    """Dates and durations as numbers again, in the unit that their file had."""
    kind = variable.dtype.kind
    if kind in "mM":
        plain = convert_numpy_dates(path, np.asarray(variable.values), dims)
        times, clock = plain.read_stored(), Clock.parse(plain.text("units"))
    elif kind == "O" and variable.size and hasattr(variable.values.flat[0], "calendar"):
        clock = parse_dates([], variable.values.flat[0].calendar)[1]
        times = np.reshape([clock.time_at(date) for date in variable.values.flat], variable.shape)
    else:
        return None
    try:
        own = Clock.parse(variable.encoding.get("units", clock.units), clock.calendar)
    except CEDError:
        own = clock
    if own != clock:  # Days since 1970 are good to a microsecond, so rounding loses nothing.
        seconds = Clock("seconds", own.epoch, own.calendar)
        exact = np.round(clock.convert(times.ravel(), seconds), 5 if own.epoch else 9)
        times = seconds.convert(exact, own).reshape(times.shape)
    return Variable.of(path, times, dims, **attrs | {"units": own.units, "calendar": own.calendar})
