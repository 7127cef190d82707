"""A filter's outputs in the plugin's cache, under all that they depend on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..convert import flat
from ..convert.arrays import Data
from ..execution.own_cache import OwnCache
from .properties import get_properties

_WITHOUT_EFFECT = ("threads", "cache_folder")  # on the outputs


class Finished(NamedTuple):
    """What one run of a filter gave and said."""

    outputs: Sequence[Data]
    summary: list[str]
    notices: list[tuple[str, bool]]  # Each may be a warning.


@dataclass(frozen=True)
class Entry:
    """The place of one such run in the cache."""

    cache: OwnCache
    key: str

    @classmethod
    def of(cls, cache: OwnCache, algorithm: object, inputs: list[str], time: float | None) -> Entry:
        """For a filter's present properties, the digests of its `inputs`, and its frame's time."""
        values = {k: v for k, v in get_properties(algorithm).items() if k not in _WITHOUT_EFFECT}
        return cls(cache, repr((type(algorithm).__name__, values, inputs, time)))

    def read(self) -> Finished | None:
        """None if nothing is kept here."""
        if (payload := self.cache.outputs(self.key)) is None:
            return None
        outputs, (summary, notices) = flat.from_bytes(payload)
        return Finished(outputs, summary, notices)

    def write(self, run: Finished) -> None:
        self.cache.keep_outputs(self.key, flat.to_bytes(run.outputs, [run.summary, run.notices]))
