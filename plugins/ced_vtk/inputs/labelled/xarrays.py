"""xarray's objects, and the files that are opened through it.

xarray only opens them. `stores` unpacks the values, since xarray overlooks a valid range; and
`times` decodes the times, in their own unit.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ced_core import CEDError

from ...model.clock import Clock, parse_dates
from .stores import Index, Store, Variable, convert_numpy_dates

UNDECODED = {
    **dict.fromkeys(("mask_and_scale", "decode_times", "decode_timedelta", "decode_coords"), False),
    "cache": False,
}
_PACKING = ("scale_factor", "add_offset")


def open_object(data: Any) -> Store:
    """A Dataset or a DataArray, decoded or not."""
    if hasattr(data, "data_vars"):
        return Store(list_variables(data, ""))
    name = "values" if data.name is None else str(data.name)
    variables = list_variables(data.to_dataset(name=name), "")
    variables.sort(key=lambda variable: variable.name != name)
    return Store(variables, is_anonymous=data.name is None)


def list_variables(dataset: Any, group: str) -> list[Variable]:
    found = []
    for name, variable in dataset.variables.items():
        path, attrs = f"{group}/{name}".strip("/"), _attributes(variable)
        dims = tuple(map(str, variable.dims))
        if name in dataset.data_vars and "coordinates" not in attrs:
            attrs["coordinates"] = " ".join(map(str, dataset.coords))

        def fetch(index: Index, variable: Any = variable) -> Any:
            return variable[index].values

        decoded = _encode_times(path, variable, dims, attrs)
        packed = _describe_packing(variable)
        found.append(
            decoded or Variable(path, dims, variable.shape, _dtype(variable), fetch, attrs, packed)
        )
    return found


def _dtype(variable: Any) -> np.dtype[Any]:
    return variable.dtype if isinstance(variable.dtype, np.dtype) else np.dtype(object)


def _attributes(variable: Any) -> dict[str, Any]:
    """Its attributes, with those that xarray's decoding moves put back."""
    attrs = dict(variable.attrs)
    for name in ("coordinates", "bounds", "grid_mapping"):
        if variable.encoding.get(name):
            attrs.setdefault(name, variable.encoding[name])
    return attrs


def _describe_packing(variable: Any) -> Variable | None:
    """How a variable that xarray has unpacked was stored, which its valid range may refer to."""
    encoding = variable.encoding
    if not any(name in encoding for name in _PACKING):
        return None
    attrs = {name: encoding[name] for name in (*_PACKING, "_Unsigned") if name in encoding}
    return Variable.of("", np.empty(0, encoding.get("dtype", variable.dtype)), **attrs)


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
