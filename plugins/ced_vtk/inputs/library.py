"""Finished runs to compare new ones with, and how their diagrams were made.

A new run must be read and cut in the same way, or every difference might be one of method. So a
saved library keeps those options beside its TVPDs, and all that was measured between them.
"""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import ced_core as ced

from ..convert import storage, writers
from ..model.building import build_tvpds
from ..model.ensemble import Ensemble
from ..model.options import Extraction, Pruning, make_options
from .loading import read_ensemble

VERSION = 1
RECORD, TVPDS = "library.json", "tvpds.vtm"


@dataclass(frozen=True, eq=False)
class Library:
    """`known` is a cache for the core: what has been measured between the members."""

    ensemble: Ensemble
    extraction: Extraction
    pruning: Pruning
    start_at_zero: bool
    known: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> Library:
        """What `save` wrote."""
        try:
            record = json.loads((folder / RECORD).read_bytes())
            if record["version"] > VERSION:
                raise ced.CEDError(f"{folder} is of a newer release; upgrade paraview-ced.")
            how, prune = (record[key] for key in ("extraction", "pruning"))
            options = make_options(Extraction, how), make_options(Pruning, prune)
            rest = bool(record["start_at_zero"]), dict(record["known"])
        except ced.CEDError:
            raise
        except (ValueError, KeyError, TypeError):
            raise ced.CEDError(f"{folder / RECORD} is damaged; save the library again.") from None
        return cls(read_ensemble(folder / TVPDS), *options, *rest)

    def save(self, folder: Path) -> None:
        """Write the folder that `open` reads."""
        record = {
            "version": VERSION,
            "extraction": asdict(self.extraction),
            "pruning": asdict(self.pruning),
            "start_at_zero": self.start_at_zero,
            "known": self.known,
        }
        with writers.stage_folder(folder) as draft:
            writers.write_data(storage.to_blocks(self.ensemble, compact=True), draft / TVPDS)
            (draft / RECORD).write_text(json.dumps(record), "utf-8")
            writers.publish_folder(draft, folder)

    def cut(self, runs: Ensemble, threads: int | None) -> Ensemble:
        """`runs` as TVPDs like the library's, on its clock."""
        like = self.ensemble.members[0]
        zero = self.start_at_zero
        built = build_tvpds(Ensemble((like, *runs.members)), start_at_zero=zero, threads=threads)
        return replace(built, members=built.members[1:])


def is_library(path: Path) -> bool:
    return (path / RECORD).is_file()
