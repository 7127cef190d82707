"""One run and a library, for the commands that take --against."""

from __future__ import annotations

from argparse import ArgumentParser
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ced_core import CEDError
from ced_core.matchings import hash_diagrams
from ced_vtk.model.ensemble import Member
from ced_vtk.model.options import spell_flag
from ced_vtk.text.words import format_list

if TYPE_CHECKING:
    from ced_vtk.inputs.catalog import Catalog
    from ced_vtk.inputs.library import Library
    from ced_vtk.inputs.runs import Run

    from ..job import Job


def add_against(command: ArgumentParser, runs: str, can_save: bool) -> None:
    """The library, which is of such `runs`."""
    add = command.add_argument_group("library").add_argument
    add(
        "--against",
        nargs="+",
        required=True,
        metavar="RUNS",
        help=f"the {runs}: any input, or a folder that --save wrote",
    )
    if can_save:
        add(
            "--save",
            type=Path,
            metavar="DIR",
            help="keep them here for --against, with their options and all that was measured",
        )


class Against:
    """The library of a job: found at once, and read when asked for."""

    def __init__(self, job: Job) -> None:
        from ced_vtk.inputs.library import Library, is_library

        self._job, paths = job, job.args.against
        self._saved: Library | None = None
        self._found: Catalog | None = None
        if len(paths) == 1 and is_library(Path(paths[0]).expanduser()):
            self._saved = Library.open(Path(paths[0]).expanduser())
            _adopt_options(job, self._saved)
        else:
            self._found = job.catalog(paths)

    @property
    def is_saved(self) -> bool:
        return self._saved is not None

    @property
    def metadata(self) -> list[dict[str, str]]:
        """That of each member."""
        if self._saved:
            return [member.metadata for member in self._saved.ensemble.members]
        return [run.metadata for run in self._found.runs] if self._found else []

    def find_run(self) -> Catalog:
        """The one run of the inputs. If it is among the library's files, the library loses it."""
        job = self._job
        found = job.catalog(job.args.inputs, job.args.only, uses_all_options=bool(self._saved))
        if len(found.runs) > 1:
            names = format_list(run.name for run in found.runs)
            raise CEDError(f"The input holds several runs, {names}; choose one with --only.")
        (run,) = found.runs
        if self._found:
            others = [other for other in self._found.runs if not _is_same(other, run)]
            if len(others) < len(self._found.runs):
                job.note(f"{run.name} is among the runs of --against, and is left out of them.")
            if not others:
                raise CEDError(f"--against holds no run but {run.name} itself; give others.")
            self._found = replace(self._found, runs=others)
        return found

    def with_run(self, found: Catalog) -> Catalog:
        """The run of `find_run` and those of the library's files, to be known by their names."""
        names = [run.name for run in found.runs]
        others = self._found.runs if self._found else []
        if any(run.name in names for run in others):  # A name would not tell them apart.
            return replace(found, runs=[])
        return replace(found, runs=[*found.runs, *others])

    def library(self) -> Library:
        """Its TVPDs. This settles Δ, η and α."""
        from ced_vtk.inputs.library import Library

        job = self._job
        if self._saved:
            return replace(self._saved, ensemble=job.built(self._saved.ensemble))
        assert self._found is not None
        return Library(job.tvpds(self._found), job.extraction, job.pruning, job.args.start_at_zero)

    def run(self, found: Catalog, library: Library) -> Member:
        """The run of `find_run`, read and cut as the library was."""
        cut = library.cut(self._job.read(found), self._job.settings.threads)
        self._job.note(*cut.notes)
        return cut.members[0]


def _is_same(one: Run, other: Run) -> bool:
    if one.saved and other.saved:
        ours, theirs = one.saved.data.diagrams, other.saved.data.diagrams
        return one.name == other.name and hash_diagrams(ours) == hash_diagrams(theirs)
    return bool(one.steps) and [s.source for s in one.steps] == [s.source for s in other.steps]


def _adopt_options(job: Job, library: Library) -> None:
    """Read the run as the library was read. Only the array may go by another name."""
    for given, saved in ((job.extraction, library.extraction), (job.pruning, library.pruning)):
        for option in fields(saved):
            value, own = getattr(given, option.name), getattr(saved, option.name)
            if (
                option.name != "array"
                and spell_flag(option.name) in job.args.given
                and value != own
            ):
                raise CEDError(
                    f"The library was saved with another {spell_flag(option.name)}; leave that "
                    "out, or save the library again."
                )
    if job.args.start_at_zero and not library.start_at_zero:
        raise CEDError("The library was saved without --start-at-zero; save it again with that.")
    array = job.extraction.array or library.extraction.array
    job.extraction, job.pruning = replace(library.extraction, array=array), library.pruning
    job.args.start_at_zero = library.start_at_zero
    job.parameters |= vars(job.extraction) | vars(job.pruning)
    job.parameters["start_at_zero"] = library.start_at_zero
