"""Finished runs to compare new ones with, and how their diagrams were made.

A new run must be read and cut in the same way, or every difference might be one of method. So a
saved library keeps those options beside its TVPDs, and all that was measured between them.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import ced_core as ced

from ..convert import storage, writers
from ..model.ensemble import Ensemble
from ..model.lookup import refuse_name
from ..model.options import Recipe
from .loading import read_ensemble

VERSION = 1
RECORD = "library.json"


@dataclass(frozen=True, eq=False)
class Library:
    """That of one field. `known` is a cache for the core: what has been measured in it."""

    ensemble: Ensemble
    recipe: Recipe
    known: dict[str, Any] = field(default_factory=dict)
    has_aspects: bool = True  # One that release 0.2.0 saved is checked in topology alone.

    @classmethod
    def open(cls, folder: Path, array: str = "") -> Library:
        """What `save` wrote. If it has several fields, this one, or else the first."""
        with _read_record(folder) as record:
            arrays = _list_arrays(record)
            if len(arrays) > 1 and array and array not in arrays:
                refuse_name(f"array in {folder} called", array, arrays)
            index = arrays.index(array) if array in arrays else 0
            options = {**record.get("reading", {}), **record["extraction"], **record["pruning"]}
            options["array"] = arrays[index]
            recipe = Recipe().update({**options, "start_at_zero": bool(record["start_at_zero"])})
            known = dict(record["known"])
        return cls(read_ensemble(folder / _name_file(index)), recipe, known, "arrays" in record)

    def save(self, folder: Path, further: Sequence[Library] = ()) -> None:
        """Write the folder that `open` reads, with `further` fields of the same members."""
        record = {
            "version": VERSION,
            "reading": asdict(self.recipe.reading),
            "extraction": asdict(self.recipe.extraction),
            "pruning": asdict(self.recipe.pruning),
            "start_at_zero": self.recipe.subdividing.start_at_zero,
            "arrays": [own.recipe.extraction.array for own in (self, *further)],
            "known": self.known,
        }
        with writers.stage_folder(folder) as draft:
            for index, own in enumerate((self, *further)):
                blocks = storage.to_blocks(own.ensemble, compact=True)
                writers.write_data(blocks, draft / _name_file(index))
            (draft / RECORD).write_text(json.dumps(record), "utf-8")
            writers.publish_folder(draft, folder)


def is_library(path: Path) -> bool:
    return (path / RECORD).is_file()


def list_library_arrays(folder: Path) -> list[str]:
    """The fields of a saved library, without reading its TVPDs."""
    with _read_record(folder) as record:
        return _list_arrays(record)


def _list_arrays(record: Any) -> list[str]:
    return list(map(str, record.get("arrays") or [record["extraction"]["array"]]))


def _name_file(index: int) -> str:
    return f"tvpds-{index + 1}.vtm" if index else "tvpds.vtm"


@contextmanager
def _read_record(folder: Path) -> Iterator[Any]:
    """Whatever it lacks is blamed on the file."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        if record["version"] > VERSION:
            raise ced.CEDError(f"{folder} is of a newer release; upgrade paraview-ced.")
        yield record
    except ced.CEDError:
        raise
    except (ValueError, KeyError, TypeError):
        raise ced.CEDError(f"{folder / RECORD} is damaged; save the library again.") from None
