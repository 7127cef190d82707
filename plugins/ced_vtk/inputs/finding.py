"""Walking the paths that a user gives, down to the files that hold runs."""

from __future__ import annotations

import glob
import os
from dataclasses import dataclass, replace
from pathlib import Path

from ced_core import CEDError

from ..convert import storage
from ..model.ensemble import blame_errors_on
from ..text.words import format_list
from . import solvers, vtk_files
from .file_series import group_file_runs
from .formats import FORMATS, Rank, detect_format, import_adapter, list_file_runs, strip_suffix
from .runs import Run, Unreadable
from .survey import Survey
from .vocabulary import natural_order

_DEEPEST = 3


@dataclass(frozen=True)
class Found:
    """A run, and the file or folder that it came from, which may be needed to name it."""

    source: Path
    run: Run


def expand_pattern(text: str | os.PathLike[str]) -> list[Path]:
    """The paths that a path or a pattern means."""
    if not str(text).strip():
        raise CEDError("An input is an empty path; give a file or a folder, or . for this one.")
    if "://" in str(text):
        raise CEDError(f"{text} is a URL, which is never fetched. Download it and give its path.")
    path = Path(text).expanduser().absolute()
    matches = [str(path)] if path.exists() else glob.glob(str(path))  # noqa: PTH207
    if not matches:
        raise CEDError(f"{text} does not exist; check the path.")
    return [Path(match) for match in sorted(matches, key=natural_order)]


class Finder:
    """Finds runs, and gathers the `defects` of the loose files that it cannot read."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.defects: dict[Path, str] = {}

    def find_in_paths(self, paths: list[Path], depth: int = 0) -> list[Found]:
        """The runs of `paths`, in the order in which they were given."""
        found: list[tuple[int, Found]] = []
        loose: dict[Path, int] = {}
        for order, path in enumerate(_drop_parts(paths)):
            is_folder = path.is_dir() and not detect_format(path)
            runs = self._find_in_folder(path, depth) if is_folder else self._find_in_index(path)
            if runs is None:
                loose.setdefault(path, order)
            else:
                found += [(order, one) for one in runs]
        for run in group_file_runs(list(loose), self.survey, self.defects):
            first = min((step.source.files[0] for step in run.steps), key=loose.__getitem__)
            found.append((loose[first], Found(first.parent, run)))
        return [one for _, one in sorted(found, key=lambda entry: entry[0])]

    def _find_in_index(self, path: Path) -> list[Found] | None:
        """The runs of a file that names its members; None for any other."""
        name = detect_format(path)
        if name == "vtk" and vtk_files.is_saved_ensemble(path):
            return self._find_in_saved(path)
        indexer = FORMATS[name].indexer if name else ""
        if not indexer or (runs := import_adapter(indexer)(path, self.survey)) is None:
            return None
        source = path.resolve().parent if path.name.lower() == "data.csv" else path
        label = source.name.removesuffix(".cdb") if source.is_dir() else strip_suffix(source)
        label = strip_suffix(Path(label)) if name == "series" else label  # as in u.vtu.series
        return [Found(source, replace(run, name=run.name or label)) for run in runs]

    def _find_in_saved(self, path: Path) -> list[Found]:
        try:
            (run,) = list_file_runs(path, self.survey.narrow_to_file("listed"))
            with blame_errors_on(path, but=Unreadable):
                members = storage.from_data(run.steps[0].source.read("")).runs().members
        except Unreadable as error:
            self.defects[path] = str(error)
            return []
        return [Found(path, Run(m.name, [], m.metadata, saved=m, clock=m.clock)) for m in members]

    def _find_in_folder(self, folder: Path, depth: int) -> list[Found]:
        """The runs of the first kind of thing that a folder has, in the order below."""
        entries = [entry for entry in folder.iterdir() if not entry.name.startswith(".")]
        entries.sort(key=lambda entry: natural_order(entry.name))
        formats = {entry: detect_format(entry) for entry in entries if entry.is_file()}
        folders = [entry for entry in entries if entry.is_dir()]

        def having(rank: Rank) -> list[Path]:
            return [file for file, name in formats.items() if name and FORMATS[name].rank == rank]

        index = [file for file in formats if file.name.lower() == "data.csv"]
        if folder.suffix == ".cdb" and not index:
            raise CEDError(f"{folder} has no data.csv, which a Cinema database needs; restore it.")
        indexes = having("index") + [entry for entry in folders if entry.suffix == ".cdb"]
        solver_files = having("solver")
        tables_of_data = [file for file in having("table") if file.suffix.lower() == ".csv"]
        for chosen, are_loose in (
            (index, False),
            (indexes, False),
            (having("field"), True),
            (solver_files, True),
            (folders if depth < _DEEPEST else [], False),
            (having("container"), True),
            (having("picture"), True),
            (tables_of_data, True),
        ):
            defects = len(self.defects)
            found = self.find_in_paths(chosen, depth + 1)
            if not found and len(self.defects) == defects:
                continue
            if chosen is not index:
                others = [] if chosen is solver_files else solver_files + having("container")
                self._note_unread(folder, [*(folders if depth == 0 else []), *others], chosen)
            return _name_after_folder(folder, found) if are_loose else found
        if depth == 0:
            raise CEDError(
                f"{folder} holds no data.csv, .pvd or data file, nor folders of them; "
                "check the path."
            )
        return []

    def _note_unread(self, folder: Path, entries: list[Path], chosen: list[Path]) -> None:
        parts = {part.parent for file in chosen for part in _list_parts(file)}
        if unread := [e.name for e in entries if e not in chosen and e not in parts]:
            self.survey.notes.append(
                f"In {folder}, these are not searched for runs: {format_list(unread, 4)}. "
                "To read them, give them as inputs."
            )


def _list_parts(path: Path) -> list[Path]:
    return vtk_files.list_parts(path) if path.is_file() else []


def _drop_parts(paths: list[Path]) -> list[Path]:
    """Without the files that others among them read as their parts."""
    parts = {part for path in paths for part in _list_parts(path)}
    is_exodus = [path for path in paths if detect_format(path) == "exodus"]
    firsts = {strip_suffix(path) for path in is_exodus if solvers.is_first_file(path)}
    parts |= {p for p in is_exodus if not solvers.is_first_file(p) and strip_suffix(p) in firsts}
    return [path for path in paths if path not in parts]


def _name_after_folder(folder: Path, found: list[Found]) -> list[Found]:
    """The only run of a folder of loose files is named after the folder."""
    if len(found) != 1 or found[0].run.saved:
        return found
    return [Found(folder, replace(found[0].run, name=folder.resolve().name))]
