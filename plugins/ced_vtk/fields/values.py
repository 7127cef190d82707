"""Choosing an array, and making one number of each of its tuples."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from ..model.ensemble import listing
from ..model.options import Extraction, option

_BOOKKEEPING = ("vtkGhostType", "vtkValidPointMask", "vtkOriginalPointIds", "vtkOriginalCellIds")
_USUAL_FILLS = (9.969209968386869e36, 1e35, 1e34, 1e30, 1e20, 99999, 32768, 32767, 9999, 999)


def default_array(data: Data) -> str:
    """The only point array or the active one; failing point arrays, the same of the cells."""
    for attributes in (data.GetPointData(), data.GetCellData()):
        found, active = _numeric(attributes), attributes.GetScalars()
        if len(found) == 1:
            return found[0]
        if active is not None and active.GetName() in found:
            return str(active.GetName())
        if found:
            raise CEDError(
                f"There are several arrays: {listing(found)}. Choose one with {option('array')}."
            )
    raise CEDError("There is no point or cell array; add the scalar field to this data set.")


def scalars(data: Data, how: Extraction, notes: list[str]) -> tuple[NDArray[Any], bool]:
    """A copy of the field, with NaN for fill values, and whether it is cell data."""
    on_points, on_cells = _numeric(data.GetPointData()), _numeric(data.GetCellData())
    if how.array not in on_points + on_cells:
        raise CEDError(
            f"There is no array {how.array!r}; the arrays are {listing(on_points + on_cells)}. "
            f"Choose one that every step has with {option('array')}."
        )
    cellular = how.array not in on_points
    values = np.array(
        arrays.get(data.GetCellData() if cellular else data.GetPointData(), how.array)
    )
    width = values.shape[1] if values.ndim == 2 else 1
    if how.component is not None:
        if how.component >= width:
            raise CEDError(
                f"{how.array} has no component {how.component}; "
                f"give one from 0 to {width - 1} with {option('component')}."
            )
        values = values.reshape(-1, width)[:, how.component]
    for fill in _fills(values, how.fill_value):
        values = np.where(values == fill, np.nan, values)
        if how.fill_value == "auto":
            notes.append(
                f"{fill:g} in {how.array} is taken for a fill value and left out of the domain. "
                f"To keep it, set {option('fill-value')} to none."
            )
    if values.ndim == 2:
        values = np.linalg.norm(values.astype(np.float64), axis=1)
        notes.append(
            f"{how.array} has {width} components; its magnitude is used. "
            f"{option('component')} takes one."
        )
    if cellular:
        notes.append(f"{how.array} is cell data; each point takes the mean of its cells.")
    return values, cellular


def _numeric(attributes: Data) -> list[str]:
    return [
        name
        for name in arrays.names(attributes)
        if attributes.GetArray(name) is not None and name not in _BOOKKEEPING
    ]


def _fills(values: NDArray[Any], choice: str) -> list[Any]:
    """The fill value given, or an extreme that is a usual one and lies far from all the rest."""
    if choice == "none" or not values.size:
        return []
    if choice != "auto":
        with np.errstate(over="ignore"):
            return [values.dtype.type(choice) if values.dtype.kind == "f" else float(choice)]
    found = []
    for extreme in (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)):
        if np.isclose(abs(float(extreme)), _USUAL_FILLS, rtol=1e-6).any():
            rest = values[(values != extreme) & ~np.isnan(values)]
            low, high = (float(rest.min()), float(rest.max())) if rest.size else (0.0, 0.0)
            if 0 < high - low < max(low - float(extreme), float(extreme) - high):
                found.append(extreme)
    return found
