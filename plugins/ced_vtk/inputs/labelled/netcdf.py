"""NetCDF, through netCDF4. Values stay as they are stored, for `stores` to unpack."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..handles import import_library
from ..truncation import check_classic_netcdf
from .stores import Index, Store, Variable

_CHARACTER = np.dtype("S1")


def open_netcdf(path: Path) -> Store:
    netcdf = import_library("netCDF4", "", "NetCDF")
    check_classic_netcdf(path)
    root = netcdf.Dataset(path)
    try:
        root.set_auto_maskandscale(False)
        root.set_auto_chartostring(False)
        variables = [
            _variable(variable, group, netcdf.default_fillvals)
            for group in _groups(root)
            for variable in group.variables.values()
        ]
    except BaseException:
        root.close()
        raise
    return Store(
        variables, root.close, attrs={name: root.getncattr(name) for name in root.ncattrs()}
    )


def _groups(group: Any) -> list[Any]:
    return [group, *(inner for child in group.groups.values() for inner in _groups(child))]


def _variable(variable: Any, group: Any, default_fills: Mapping[str, Any]) -> Variable:
    path, dims = f"{group.path}/{variable.name}".strip("/"), tuple(variable.dimensions)
    attrs = {name: variable.getncattr(name) for name in variable.ncattrs()}
    if variable.name not in dims:
        axes = (name for name, other in group.variables.items() if name in other.dimensions)
        attrs.setdefault("coordinates", " ".join(axes))
    is_plain = isinstance(variable.dtype, np.dtype)  # Text of any length has the type `str`.
    dtype = variable.dtype.newbyteorder("=") if is_plain else np.dtype(object)
    if dtype == _CHARACTER and dims and dims[-1] not in group.variables and variable.shape[-1]:
        letters = np.ascontiguousarray(variable[...])
        return Variable.of(path, letters.view(f"S{variable.shape[-1]}")[..., 0], dims[:-1], **attrs)
    code = f"{dtype.kind}{dtype.itemsize}"
    if code in default_fills and dtype.itemsize > 1 and "_Unsigned" not in attrs:
        attrs.setdefault("_FillValue", default_fills[code])

    def fetch(index: Index) -> Any:
        return np.asarray(variable[index or ...], dtype)

    return Variable(path, dims, tuple(variable.shape), dtype, fetch, attrs)
