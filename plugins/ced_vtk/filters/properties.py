"""A filter's properties, made from its XML, and the options that they stand for."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any, TypeVar
from xml.etree import ElementTree

from ..model.options import (
    Extraction,
    Pruning,
    Reading,
    make_options,
    parse_option_number,
    split_commas,
)
from .definitions import load_definition

_Options = TypeVar("_Options", Reading, Extraction, Pruning)
_TYPES = {"IntVectorProperty": int, "DoubleVectorProperty": float, "StringVectorProperty": str}


def add_properties(cls: Any) -> None:
    """For a property with the command SetNumberOfSteps, give `cls` that method, GetNumberOfSteps,
    and the attribute `number_of_steps`, which holds the default until it is set.
    """
    cls._attributes = []
    for element in load_definition(cls.__name__)[0]:
        command = element.get("command", "")
        if element.tag in _TYPES and command.startswith("Set"):
            _add_property(cls, command.removeprefix("Set"), _read_default(element))


def _read_default(element: ElementTree.Element) -> Any:
    kind, text = _TYPES[element.tag], element.get("default_values", "")
    if element.get("number_of_elements") == "1":
        return kind(text)
    return tuple(map(kind, text.split()))


def _add_property(cls: Any, title: str, default: Any) -> None:
    attribute = "_".join(re.findall("[A-Z][a-z]*", title)).lower()

    def getter(algorithm: Any) -> Any:
        return getattr(algorithm, attribute)

    def setter(algorithm: Any, *values: Any) -> None:
        value = values[0] if len(values) == 1 else values
        if isinstance(default, tuple):
            value = tuple(value)
        elif isinstance(default, str):
            value = str(value or "")  # ParaView sends None for empty text.
        if value != getter(algorithm):
            setattr(algorithm, attribute, value)
            algorithm.Modified()

    cls._attributes.append(attribute)
    setattr(cls, attribute, default)
    setattr(cls, f"Get{title}", getter)
    setattr(cls, f"Set{title}", setter)


def get_properties(algorithm: Any) -> dict[str, Any]:
    """Every property, by the name of its attribute."""
    return {name: getattr(algorithm, name) for name in algorithm._attributes}


def read_options(algorithm: Any, kind: type[_Options]) -> _Options:
    """Each option from the property that has its label. One at its default leaves the option so."""
    values = {}
    for declaration in fields(kind):
        label: str = declaration.metadata["label"]
        attribute = label.lower().replace(" ", "_")
        value = getattr(algorithm, attribute, "")
        value = value.strip() if isinstance(value, str) else value
        if value == "" or value == getattr(type(algorithm), attribute):
            continue
        if isinstance(declaration.default, tuple):
            value = split_commas(value) if "," in value or "=" in value else value.split()
        elif isinstance(declaration.default, bool):
            value = bool(value)
        elif isinstance(value, str) and not isinstance(declaration.default, str):
            value = parse_option_number(label, value, "nothing")
        values[declaration.name] = value
    return make_options(kind, values)
