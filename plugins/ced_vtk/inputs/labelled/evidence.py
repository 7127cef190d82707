"""What a variable's attributes and name say that it is, by the CF conventions and by custom."""

from __future__ import annotations

import re

from ...model.clock import Clock
from ..vocabulary import names_latitude, names_longitude, normalise_name, role_by_name
from .stores import Variable

_BY_AXIS = {"T": "time", "E": "member", "X": "x", "Y": "y", "Z": "z"}
_BY_STANDARD_NAME = {
    "time": "time|forecast_period|forecast_reference_time",
    "member": "realization",
    "x": "(grid_)?longitude|projection_x_.*",
    "y": "(grid_)?latitude|projection_y_.*",
    "z": "depth|height|altitude|air_pressure|model_level_number|(atmosphere|ocean)_.*_coordinate",
}
_EAST, _NORTH = re.compile("degrees?_?e(ast)?"), re.compile("degrees?_?n(orth)?")
_PRESSURES = ("pa", "hpa", "mb", "mbar", "millibar", "millibars", "bar", "dbar", "decibar")
_LENGTH = re.compile(r"[kcmuµn]?m|(kilo|centi|milli|micro)?met(er|re)s?|microns?|degrees?")
_WRITTEN_DATES = ("times", "xtime")  # of WRF and of MPAS


def role_by_attributes(variable: Variable) -> tuple[str, str]:
    """The role of the axis that this is a coordinate of, and the attribute that says so."""
    units, standard_name = variable.text("units").lower(), variable.text("standard_name")
    if is_dated(variable):
        return "time", "its dates"
    for role, names in _BY_STANDARD_NAME.items():
        if re.fullmatch(names, standard_name):
            return role, "its standard_name"
    if role := _BY_AXIS.get(variable.text("axis").upper(), ""):
        return role, "its axis attribute"
    for role, fits in (
        ("x", _EAST.fullmatch(units)),
        ("y", _NORTH.fullmatch(units)),
        ("z", units in _PRESSURES),
    ):
        if fits:
            return role, "its units"
    return ("z", "its positive attribute") if variable.text("positive") else ("", "")


def role_by_units(variable: Variable) -> str:
    """Time for a duration and space for a length, which a parameter may have too."""
    if Clock.parse(variable.text("units")).is_physical:
        return "time"
    return "space" if _LENGTH.fullmatch(variable.text("units").lower()) else ""


def is_dated(variable: Variable) -> bool:
    """Whether its values are dates, as numbers or written out."""
    if not variable.is_numeric:
        named = (
            normalise_name(variable.name) in _WRITTEN_DATES or role_by_name(variable.name) == "time"
        )
        small = named and len(variable.long_dims) <= 1 and all(variable.shape)
        return small and bool(re.match(r"\d{4}-\d\d-\d\d", variable.texts()[0]))
    return bool(re.search(r"\s(since|after)\s+-?\d| as %Y", variable.text("units"), re.IGNORECASE))


def is_depth(variable: Variable) -> bool:
    """Whether it is a length that grows downwards. A pressure keeps its own order."""
    is_called_so = "depth" in (variable.text("standard_name") or variable.name).lower()
    direction = variable.text("positive").lower() or ("down" if is_called_so else "")
    return direction == "down" and variable.text("units").lower() not in _PRESSURES


def is_longitude(variable: Variable) -> bool:
    return _is_angle(variable, "longitude", _EAST, names_longitude(variable.name))


def is_latitude(variable: Variable) -> bool:
    return _is_angle(variable, "latitude", _NORTH, names_latitude(variable.name))


def _is_angle(variable: Variable, standard_name: str, units: re.Pattern[str], named: bool) -> bool:
    own = variable.text("units").lower()
    stated = variable.text("standard_name").endswith(standard_name) or units.fullmatch(own)
    return variable.is_numeric and bool(stated or (named and own[:3] in ("", "deg", "rad")))
