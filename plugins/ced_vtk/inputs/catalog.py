"""From the paths that a user gives to the members and their time steps."""

from __future__ import annotations

import glob
import math
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ced_core import CEDError

from ..convert import storage
from ..model.ensemble import blaming, distinct, listing, position
from ..model.options import Reading
from .checks import defect, head, parts_of, without_defects
from .collections import runs_of_collection
from .columns import natural
from .file_series import runs_of_files
from .readers import DATA_SUFFIXES, IMAGE_SUFFIXES, read_file
from .runs import Run
from .tables import TABLE_SUFFIXES, is_single_diagram, read_table, runs_of_table

PathLike = str | os.PathLike[str]

_DEPTH = 3


@dataclass(frozen=True)
class Catalog:
    """Members with distinct names, whose files all look whole."""

    runs: list[Run]
    reading: Reading
    notes: tuple[str, ...]

    @property
    def columns(self) -> dict[str, str]:
        """The time and member columns that tables were read by, if there were any."""
        used = {
            kind: dict.fromkeys(run.columns[kind] for run in self.runs if run.columns.get(kind))
            for kind in ("time", "member")
        }
        return {kind: "; ".join(names) for kind, names in used.items() if names}


def catalog(paths: Iterable[PathLike], reading: Reading, only: Iterable[str] = ()) -> Catalog:
    """Find the members in `paths`, or those named by `only`, without reading any field."""
    finder = _Finder(reading)
    given = [path for text in paths for path in _expanded(text)]
    if not given:
        raise CEDError("No input is given; name a Cinema database, a .pvd, a folder or files.")
    runs = _named(finder.of_paths(given, 0))
    if wanted := list(only):
        runs = [runs[position(name, [run.name for run in runs])] for name in dict.fromkeys(wanted)]
    listed = (
        path for run in runs for step in run.steps if step.pairs is None for path in step.paths
    )
    defects = {
        path: why
        for path in dict.fromkeys([*finder.loose, *listed])
        if (why := finder.defect(path))
    }
    runs = without_defects(runs, defects, reading, finder.notes)
    for run in runs:
        _check_times(run)
    units = sorted({note for note in finder.notes if note.startswith("NetCDF time")})
    if len(units) > 1:
        raise CEDError(
            f"The files count time differently. {' '.join(units)} Convert them to one unit."
        )
    return Catalog(runs, reading, tuple(dict.fromkeys(finder.notes)))


def _expanded(text: PathLike) -> list[Path]:
    path = Path(text).expanduser().absolute()
    if "://" in str(text):
        raise CEDError(f"{text} is a URL, which is never fetched. Download it and give its path.")
    matches = [str(path)] if path.exists() else glob.glob(str(path))  # noqa: PTH207
    found = [Path(match) for match in sorted(matches, key=natural)]
    if not found:
        raise CEDError(f"{text} does not exist; check the path.")
    return found


def _check_times(run: Run) -> None:
    for step, later in zip(run.steps, run.steps[1:], strict=False):
        if math.isinf(later.time):
            raise CEDError(
                f"{later} stores no time, unlike the rest of {run.name}; list them in a .pvd."
            )
        if step.time == later.time:
            raise CEDError(
                f"{step} and {later} are both the time {step.time:g} of {run.name}; remove one."
            )


def _named(found: list[tuple[Path, Run]]) -> list[Run]:
    """Where names repeat, put before them the name of the file or folder that they came from."""
    counts = Counter(run.name for _, run in found)

    def longer(source: Path, name: str) -> str:
        source = source.resolve()
        return f"{source.parent.name if source.stem == name else source.stem}/{name}"

    names = [
        run.name if counts[run.name] == 1 else longer(source, run.name) for source, run in found
    ]
    return [replace(run, name=name) for (_, run), name in zip(found, distinct(names), strict=True)]


def _as_folder(folder: Path, found: list[tuple[Path, Run]]) -> list[tuple[Path, Run]]:
    """The only run of a folder of loose files is named after the folder."""
    if len(found) != 1 or found[0][1].saved:
        return found
    return [(folder, replace(found[0][1], name=folder.resolve().name))]


class _Finder:
    """Walks the inputs. Each run comes with its source, for naming."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.notes: list[str] = []
        self.loose: list[Path] = []
        self._defects: dict[Path, str | None] = {}

    def defect(self, path: Path) -> str | None:
        if path not in self._defects:
            self._defects[path] = defect(path, self.reading)
        return self._defects[path]

    def of_paths(self, paths: list[Path], depth: int) -> list[tuple[Path, Run]]:
        """The runs of `paths`, in the order in which they were given."""
        found = []
        loose: dict[Path, int] = {}
        for order, path in enumerate(paths):
            runs = self._of_folder(path, depth) if path.is_dir() else self._of_file(path)
            if runs is None:
                loose.setdefault(path, order)
            else:
                found += [(order, source, run) for source, run in runs]
        self.loose += loose
        damaged = {path for path in loose if self.defect(path)}
        for run in runs_of_files(list(loose), damaged, self.reading, self.notes):
            order = min(loose[step.paths[0]] for step in run.steps)
            found.append((order, run.steps[0].paths[0].parent, run))
        return [(source, run) for _, source, run in sorted(found, key=lambda entry: entry[0])]

    def _of_file(self, path: Path) -> list[tuple[Path, Run]] | None:
        """The runs of a file that describes whole runs; None for any other."""
        suffix = path.suffix.lower()
        if suffix == ".pvd":
            runs = runs_of_collection(path, self.reading, self.notes)
        elif suffix in TABLE_SUFFIXES:
            table = read_table(path, self.reading, self.notes)
            if is_single_diagram(table, replace(self.reading, time="")) and not self.reading.time:
                return None
            runs = runs_of_table(path, table, self.reading, self.notes)
        elif self._is_saved(path):
            with blaming(path):
                members = storage.from_data(read_file(path, self.reading)).runs().members
            return [(path, Run(m.name, metadata=m.metadata, saved=m)) for m in members]
        else:
            return None
        source = path.resolve().parent if path.name.lower() == "data.csv" else path
        label = source.name.removesuffix(".cdb") if source.is_dir() else source.stem
        return [(source, replace(run, name=run.name or label)) for run in runs]

    def _is_saved(self, path: Path) -> bool:
        if path.suffix.lower() not in (".vtu", ".vtm", ".vtk") or self.defect(path):
            return False
        return b"CEDFormatVersion" in head([*parts_of(path), path][0])

    def _of_folder(self, folder: Path, depth: int) -> list[tuple[Path, Run]]:
        """A folder's index; else its .pvd and .cdb; else its data files; else its folders."""
        entries = sorted(
            (e for e in folder.iterdir() if e.name[0] != "."), key=lambda e: natural(e.name)
        )
        files, folders = [e for e in entries if e.is_file()], [e for e in entries if e.is_dir()]

        def ending(*suffixes: str) -> list[Path]:
            return [file for file in files if file.suffix.lower() in suffixes]

        index = [file for file in files if file.name.lower() == "data.csv"]
        if folder.suffix == ".cdb" and not index:
            raise CEDError(f"{folder} has no data.csv, which a Cinema database needs; restore it.")
        whole = ending(".pvd") + [entry for entry in folders if entry.suffix == ".cdb"]
        fields = ending(*(set(DATA_SUFFIXES) - set(IMAGE_SUFFIXES)))
        parts = {part for file in fields for part in parts_of(file)}
        fields = [file for file in fields if file not in parts]
        if chosen := index or whole or fields:
            if (
                depth == 0
                and not index
                and (unused := [e.name for e in folders if e not in chosen])
            ):
                self.notes.append(
                    f"Folders in {folder} are not searched for runs: {listing(unused, 4)}."
                )
            found = self.of_paths(chosen, depth + 1)
            return _as_folder(folder, found) if chosen is fields else found
        found = self.of_paths(folders, depth + 1) if depth < _DEPTH else []
        last = ending(*IMAGE_SUFFIXES) or ending(".csv")
        found = found or _as_folder(folder, self.of_paths(last, depth + 1))
        if not found and depth == 0:
            raise CEDError(
                f"{folder} holds no data.csv, .pvd or data file, nor folders of them; "
                "check the path."
            )
        return found
