"""Which variables of a file may be the field. Those that only describe others never are."""

from __future__ import annotations

import math
import re

from ced_core import CEDError

from ...fields.values import explain_missing_array, explain_several_arrays
from ...model.options import spell_option
from ..vocabulary import normalise_name, role_by_name
from .evidence import is_dated, is_latitude, is_longitude, role_by_attributes
from .stores import Store, Variable, is_unnamed

# Attributes whose words name other variables.
_REFERRING = re.compile(
    "coordinates|bounds|climatology|grid_mapping|formula_terms|cell_measures|ancillary_variables"
    "|mesh|.*_coordinates|.*_connectivity"
)
_HELPER_NAME = re.compile(
    r"(.*_)?(bnds|bounds|vertices|corners?|[tuvf]?mask)(_.*)?|(time|date)_.*|(cell_?)?area(cell[ao]?)?"
    r"|(cells|vertices|edges|nedges)on(cell|vertex|edge)|[a-z]+_of_(cell|vertex|edge)"
    r"|([xyz]|lat|lon)(cell|vertex|edge)|nv|xx|yy|zz",
    re.IGNORECASE,
)
_COORDINATE_NAMES = ("x", "y", "z")


def choose_fields(store: Store, array: str) -> list[Variable]:
    """The variable `array`; or else the largest fields, which share their axes."""
    if store.is_anonymous:
        return store.variables[:1]
    candidates = _list_candidates(store)
    if array:
        if (named := store.find(array)) is not None and named.is_numeric:
            return [named]
        raise explain_missing_array(array, [store.label(variable) for variable in candidates])
    if not candidates:
        raise CEDError(
            "It holds no array of real numbers but coordinates and their like, and pickled objects "
            f"are never loaded. Give a file with a field, or name one with {spell_option('array')}."
        )
    timed = [variable for variable in candidates if _has_time(variable, store)]
    lead = max(timed or candidates, key=_size)
    alike = [v for v in timed or candidates if _size(v) == _size(lead)]
    if len({(v.dims, v.shape) for v in alike}) > 1:
        raise explain_several_arrays([store.label(variable) for variable in candidates])
    return alike


def list_unchosen_fields(store: Store, chosen: list[Variable]) -> list[str]:
    """The other fields, which lie on smaller grids."""
    others = [] if store.is_anonymous else _list_candidates(store)
    return [store.label(variable) for variable in others if variable not in chosen]


def _size(variable: Variable) -> int:
    return math.prod(variable.shape)


def _list_candidates(store: Store) -> list[Variable]:
    referred = {
        word.rpartition("/")[2]
        for variable in store.variables
        for attribute in variable.attrs
        if _REFERRING.fullmatch(attribute)
        for word in variable.text(attribute).split()
    }
    arrays = [
        variable
        for variable in store.variables
        if variable.is_numeric and variable.shape and not _is_auxiliary(variable, referred)
    ]
    arrays = [variable for variable in arrays if _size(variable) > 1] or arrays
    # Beside another field, an array called x is a coordinate and one called mask a helper.
    return [variable for variable in arrays if not _is_named_as_helper(variable, arrays)] or [
        variable for variable in arrays if normalise_name(variable.name) in _COORDINATE_NAMES
    ]


def _is_auxiliary(variable: Variable, referred: set[str]) -> bool:
    if variable.name in referred or variable.name in variable.dims or is_dated(variable):
        return True
    if {"cf_role", "flag_values", "flag_masks"} & set(variable.attrs):
        return True
    is_vector = len(variable.long_dims) <= 1
    return (
        is_longitude(variable)
        or is_latitude(variable)
        or (is_vector and role_by_name(variable.name) in ("time", "member"))
    )


def _is_named_as_helper(variable: Variable, arrays: list[Variable]) -> bool:
    if normalise_name(variable.name) not in _COORDINATE_NAMES:
        return bool(_HELPER_NAME.fullmatch(variable.name))
    others = [v for v in arrays if normalise_name(v.name) not in _COORDINATE_NAMES]
    is_plain = not variable.attrs and all(map(is_unnamed, variable.dims))
    if len(variable.long_dims) <= 1:
        return True
    cells = math.prod(max(size - 1, 1) for size in variable.shape)  # It may give their corners.
    return is_plain and any(_size(other) >= cells for other in others)


def _has_time(variable: Variable, store: Store) -> bool:
    """Whether it has an axis of time, and one of space to vary over."""
    beside = {v.name: v for v in store.variables if v.name in variable.dims}
    timed = [
        dim
        for dim in variable.dims
        if role_by_name(dim) == "time"
        or (dim in beside and role_by_attributes(beside[dim])[0] == "time")
    ]
    return bool(timed) and bool(set(variable.long_dims) - set(timed))
