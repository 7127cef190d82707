"""Finished runs to compare new ones with, and how their diagrams were made.

A new run must be read and cut in the same way, or every difference might be one of method. So a
saved library keeps those options beside its TVPDs, and all that was measured between them.
"""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import ced_core as ced

from ..convert import storage, writers
from ..model.ensemble import Ensemble
from ..model.options import Recipe
from .loading import read_ensemble

VERSION = 1
RECORD, TVPDS = "library.json", "tvpds.vtm"


@dataclass(frozen=True, eq=False)
class Library:
    """`known` is a cache for the core: what has been measured between the members."""

    ensemble: Ensemble
    recipe: Recipe
    known: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> Library:
        """What `save` wrote."""
        try:
            record = json.loads((folder / RECORD).read_bytes())
            if record["version"] > VERSION:
                raise ced.CEDError(f"{folder} is of a newer release; upgrade paraview-ced.")
            options = {**record["extraction"], **record["pruning"]}
            recipe = Recipe().update({**options, "start_at_zero": bool(record["start_at_zero"])})
            known = dict(record["known"])
        except ced.CEDError:
            raise
        except (ValueError, KeyError, TypeError):
            raise ced.CEDError(f"{folder / RECORD} is damaged; save the library again.") from None
        return cls(read_ensemble(folder / TVPDS), recipe, known)

    def save(self, folder: Path) -> None:
        """Write the folder that `open` reads."""
        record = {
            "version": VERSION,
            "extraction": asdict(self.recipe.extraction),
            "pruning": asdict(self.recipe.pruning),
            "start_at_zero": self.recipe.subdividing.start_at_zero,
            "known": self.known,
        }
        with writers.stage_folder(folder) as draft:
            writers.write_data(storage.to_blocks(self.ensemble, compact=True), draft / TVPDS)
            (draft / RECORD).write_text(json.dumps(record), "utf-8")
            writers.publish_folder(draft, folder)


def is_library(path: Path) -> bool:
    return (path / RECORD).is_file()
