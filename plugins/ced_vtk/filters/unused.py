"""Telling of properties that were changed, though a filter's other choices leave them unused."""

from __future__ import annotations


def without_effect(algorithm: object, reason: str, *attributes: str) -> list[str]:
    """A note for each of these properties that is not at its default."""
    return [
        f"{name.replace('_', ' ').title()} has no effect {reason}."
        for name in attributes
        if getattr(algorithm, name) != getattr(type(algorithm), name)
    ]
