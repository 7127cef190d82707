"""Finding things by a name that may be misspelt."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NoReturn, TypeVar

from ced_core import CEDError

from ..text.words import format_list, suggest_nearest

_T = TypeVar("_T")


class UnknownName(CEDError, KeyError):
    """A name that is not among the valid ones."""

    __str__ = CEDError.__str__  # A KeyError would put its message in quotes.


def refuse_name(noun: str, name: object, names: Iterable[str]) -> NoReturn:
    """Raise an error that lists the valid `names`, and the nearest of them."""
    names = list(names)
    hint = suggest_nearest(str(name), names)
    raise UnknownName(f"There is no {noun} {name!r}; choose from {format_list(names)}.{hint}")


class Lookup(dict[str, _T]):
    """A dict of some `noun`, which names the nearest keys when one is missing."""

    def __init__(self, noun: str, entries: dict[str, _T]) -> None:
        super().__init__(entries)
        self._noun = noun

    def __missing__(self, name: str) -> NoReturn:
        refuse_name(self._noun, name, self)
