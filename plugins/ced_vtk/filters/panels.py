"""The options that a filter's properties stand for."""

from __future__ import annotations

from dataclasses import fields
from typing import Any, TypeVar

from ..model.options import Extraction, Pruning, Reading, number, options_from, words

_Options = TypeVar("_Options", Reading, Extraction, Pruning)


def options_of(algorithm: Any, kind: type[_Options]) -> _Options:
    """Each option from the property that has its label. One at its default leaves the option so."""
    values = {}
    for declaration in fields(kind):
        label: str = declaration.metadata["label"]
        value = algorithm.settings.get(attribute := label.lower().replace(" ", "_"), "")
        value = value.strip() if isinstance(value, str) else value
        if value == "" or value == getattr(type(algorithm), attribute).default:
            continue
        if isinstance(declaration.default, tuple):
            value = words(value) if "," in value or "=" in value else value.split()
        elif isinstance(declaration.default, bool):
            value = bool(value)
        elif isinstance(value, str) and not isinstance(declaration.default, str):
            value = number(label, value, "nothing")
        values[declaration.name] = value
    return options_from(kind, values)
