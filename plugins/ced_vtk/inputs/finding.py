"""Walking the paths that a user gives, down to the files that hold runs."""

from __future__ import annotations

import glob
import os
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from ced_core import CEDError

from ..convert import storage
from ..convert.aliases import reach_path
from ..model.ensemble import blame_errors_on
from ..text.words import as_warning, format_list
from . import solvers, vtk_files
from .file_series import group_file_runs, join_folder_runs
from .formats import FORMATS, Rank, detect_format, import_adapter, list_file_runs, strip_suffix
from .ranks import describe_shape
from .runs import Run, Unreadable
from .survey import Survey
from .templates import list_template_runs
from .vocabulary import natural_order

_DEEPEST = 12  # An archive of climate runs has ten levels.
_MOST_KINDS = 8  # of files in one folder, which are compared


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
        self._lacking: dict[Path, CEDError] = {}  # the files that do not have the field

    def find_in_inputs(self, paths: list[Path]) -> list[Found]:
        """The runs of the paths that a user gives."""
        paths = list(map(reach_path, paths))
        if self.survey.reading.pattern and (
            runs := list_template_runs(paths, self.survey, self.defects)
        ):
            self.survey.use("pattern")
            return [Found(paths[0], run) for run in runs]
        found = self.find_in_paths(paths)
        read = {step.source.files[0] for one in found for step in one.run.steps}
        kinds = set(map(_name_kind, read))
        others = []
        for path, error in self._lacking.items():
            if _name_kind(path) in kinds:
                self.survey.notes.append(as_warning(f"This file is passed over: {error}"))
            elif not found or path in paths:
                raise error
            else:
                others.append(path.name)
        if others:
            names = format_list(others, 4)
            self.survey.notes.append(f"Files without {self.survey.array} are passed over: {names}.")
        return found

    def find_in_paths(self, paths: list[Path], depth: int = 0) -> list[Found]:
        """The runs of `paths`, in the order in which they were given."""
        found: list[tuple[int, Found]] = []
        loose: dict[Path, int] = {}
        for order, path in enumerate(_drop_parts(list(map(reach_path, paths)))):
            is_folder = path.is_dir() and not detect_format(path)
            runs = self._find_in_folder(path, depth) if is_folder else self._find_in_index(path)
            if runs is None:
                loose.setdefault(path, order)
            else:
                found += [(order, one) for one in runs]
        faults: dict[Path, CEDError] = {}
        for run in group_file_runs(list(loose), self.survey, faults):
            first = min((step.source.files[0] for step in run.steps), key=loose.__getitem__)
            found.append((loose[first], Found(first.parent, run)))
        for path, error in faults.items():
            if isinstance(error, Unreadable):
                self.defects[path] = str(error)
            else:
                self._lacking[path] = error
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
            if are_loose:
                return _name_after_folder(folder, self._keep_whole_domains(found))
            return self._join_folders(folder, found) if chosen is folders else found
        if depth == 0 and not self._lacking:
            raise CEDError(
                f"{folder} holds no data.csv, .pvd or data file, nor folders of them; "
                "check the path."
            )
        return []

    def _join_folders(self, folder: Path, found: list[Found]) -> list[Found]:
        """Folders that are the restarts or the steps of one run make that run."""
        runs = {
            one.source: one.run for one in found if one.source.parent == folder and one.run.steps
        }
        are_plain = len(runs) == len(found) and not any(path.suffix == ".cdb" for path in runs)
        joined = join_folder_runs(runs, self.survey.notes) if are_plain else None
        return (
            _name_after_folder(folder, [Found(folder, run) for run in joined]) if joined else found
        )

    def _keep_whole_domains(self, found: list[Found]) -> list[Found]:
        """Leave out the surfaces and the slices that a solver writes beside its volume."""
        firsts = [one.run.steps[0].source for one in found if one.run.steps]
        kinds = [_name_kind(source.files[0]) for source in firsts]
        is_vtk = all(isinstance(source, vtk_files.VTKFile) for source in firsts)
        if not is_vtk or len(firsts) < len(found) or not 1 < len(set(kinds)) <= _MOST_KINDS:
            return found
        shapes = {
            kind: describe_shape(source)
            for kind, source in dict(zip(kinds, firsts, strict=True)).items()
        }
        whole = max(shapes.values(), key=lambda shape: shape.dimension)
        is_part = [shapes[kind].lies_in(whole) for kind in kinds]
        if parts := [one.run.name for one, own in zip(found, is_part, strict=True) if own]:
            self.survey.notes.append(
                f"These have fewer dimensions than a run that they lie in, and are passed over: "
                f"{format_list(parts, 4)}. To read them, give them as inputs."
            )
        return [one for one, own in zip(found, is_part, strict=True) if not own]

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
    parts |= _list_linked([path for path in paths if detect_format(path) == "hdf5"])
    is_exodus = [path for path in paths if detect_format(path) == "exodus"]
    firsts = {strip_suffix(path) for path in is_exodus if solvers.is_first_file(path)}
    parts |= {p for p in is_exodus if not solvers.is_first_file(p) and strip_suffix(p) in firsts}
    return [path for path in paths if path not in parts]


def _list_linked(paths: list[Path]) -> set[Path]:
    """What some HDF5 files take their data from. Where one has no links, its like have none."""
    kinds: dict[str, list[Path]] = defaultdict(list)
    for path in paths:
        kinds[_name_kind(path)].append(path)
    if len(kinds) < 2:
        return set()
    list_linked = import_adapter("labelled.hdf5.list_linked_files")
    linking = (path for own in kinds.values() if list_linked(own[0]) for path in own)
    return {file for path in linking for file in list_linked(path)}


def _name_kind(path: Path) -> str:
    """What the files of one series have in common."""
    return str(path.with_name(re.sub(r"\d+", "#", path.name)))


def _name_after_folder(folder: Path, found: list[Found]) -> list[Found]:
    """The only run of a folder of loose files is named after the folder."""
    if len(found) != 1 or found[0].run.saved:
        return found
    return [Found(folder, replace(found[0].run, name=folder.resolve().name))]
