"""Questions about one run and a library of others."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ced_core import CEDError
from ced_core.matchings import hash_diagrams

from ...model.options import Recipe, declare_option, spell_flag, split_commas
from ...text.words import as_warning, format_list

if TYPE_CHECKING:
    from ...inputs.catalog import Catalog
    from ...inputs.library import Library
    from ...inputs.runs import Run
    from .job import Job

# The rest of reading only says how files are laid out.
_OF_THE_FIELD = ("select", "mask", "between", "anomaly")
# Subdividing itself refuses a clash of the sizes.
_MAY_DIFFER = ("array", "delta", "eta", "epsilon", "common_span")

declare_against = partial(
    declare_option,
    None,
    "Against",
    "the runs to compare with: any input, or a folder that --save wrote",
    group="library",
    accepts="Inputs",
    nargs="+",
    required=True,
    metavar="RUNS",
)
declare_save = partial(
    declare_option,
    None,
    "Save",
    "keep those runs in this folder for --against, with their options and all that was measured",
    group="library",
    type=Path,
    metavar="DIR",
)


@dataclass(frozen=True)
class Peers:
    """The runs of a library: found at once, and read when asked for. One of the two is set."""

    saved: Library | None = None
    found: Catalog | None = None

    @property
    def metadata(self) -> list[dict[str, str]]:
        """That of each member."""
        if self.saved is not None:
            return self.saved.ensemble.metadata
        return self.found.metadata if self.found else []

    def read_library(self, job: Job) -> Library:
        """Their TVPDs. This settles Δ, η and α."""
        from ...inputs.library import Library

        if self.saved is not None:
            return replace(
                self.saved, ensemble=job.subdivide(self.saved.ensemble), recipe=job.recipe
            )
        assert self.found is not None
        return Library(job.make_tvpds(self.found), job.recipe)


def find_peers(job: Job, against: Any) -> Peers:
    """The runs of `against`. If they were read before, `job` takes on their options."""
    from ...inputs.catalog import Request
    from ...inputs.library import Library

    if folder := _find_library(against):
        library = Library.open(folder, job.recipe.extraction.array)
        _adopt_options(job, library.recipe)
        return Peers(saved=library)
    if isinstance(against, Request):
        _adopt_options(job, against.recipe)
    return Peers(found=job.find_others(against, uses_all_options=True))


def _find_library(against: Any) -> Path | None:
    from ...inputs.library import is_library

    path = against[0] if isinstance(against, list) and len(against) == 1 else against
    if isinstance(path, str | os.PathLike) and is_library(folder := Path(path).expanduser()):
        return folder
    return None


def list_peer_arrays(job: Job, against: Any) -> list[str]:
    """The fields that were asked for; by default, those that `against` was read with."""
    from ...inputs.arrays import ALL, list_arrays
    from ...inputs.catalog import Request
    from ...inputs.library import list_library_arrays

    asked = job.recipe.extraction.array
    if folder := _find_library(against):
        held = list_library_arrays(folder)
        return held if asked in ("", ALL) else [asked] if asked in held else split_commas(asked)
    if isinstance(against, Request):
        return list_arrays(against.choose_array(asked) if asked else against)
    return job.list_arrays() if against is None else list_arrays(Request(against, job.recipe))


def find_run_and_peers(job: Job, name: str, against: Any) -> tuple[Catalog, Peers]:
    """The run of this `name`, or the only one; and its peers, which never include it.

    With nothing to compare it `against`, its peers are the other members, and it may be the first.
    """
    if against is None:
        found = job.find()
        run = found.select([name or found.names[0]])
        if len(found.runs) < 2:
            raise CEDError(f"{run.names[0]} is the only member; add the runs to compare it with.")
        return run, Peers(found=found.select(own for own in found.names if own not in run.names))
    reading, peers = job.recipe.reading, find_peers(job, against)
    run = job.find(uses_all_options=peers.saved is not None and job.recipe.reading == reading)
    run = run.select([name]) if name else run
    if len(run.runs) > 1:
        names = format_list(run.names)
        raise CEDError(f"The input holds several runs, {names}; choose one with --only.")
    if peers.found is None:
        return run, peers
    others = [other for other in peers.found.runs if not _is_same(other, run.runs[0])]
    if not others:
        raise CEDError(f"--against holds no run but {run.names[0]} itself; give others.")
    if len(others) < len(peers.found.runs):
        job.note(f"{run.names[0]} is among the runs of --against, and is left out of them.")
    return run, Peers(found=replace(peers.found, runs=others))


def _is_same(one: Run, other: Run) -> bool:
    if one.saved and other.saved:
        ours, theirs = one.saved.data.diagrams, other.saved.data.diagrams
        return one.name == other.name and hash_diagrams(ours) == hash_diagrams(theirs)
    return bool(one.steps) and [s.source for s in one.steps] == [s.source for s in other.steps]


def _adopt_options(job: Job, recipe: Recipe) -> None:
    """Read the run as the library was read, or every difference might be one of method."""
    ours = job.recipe.options
    theirs = vars(recipe.extraction) | vars(recipe.pruning) | vars(recipe.subdividing)
    for name, value in theirs.items():
        is_given = name in job.given and (name, ours[name]) != ("min_persistence", "auto")
        if is_given and name not in _MAY_DIFFER and ours[name] != value:
            raise CEDError(
                f"The runs of --against were read with another {spell_flag(name)}; leave that "
                "out, or read and save them again with it."
            )
    for name in (name for name in _OF_THE_FIELD if getattr(recipe.reading, name)):
        theirs[name] = ours[name] or getattr(recipe.reading, name)
        if theirs[name] != getattr(recipe.reading, name):
            job.note(
                as_warning(f"The runs of --against were read with another {spell_flag(name)}.")
            )
    job.change_recipe(**theirs | {name: ours[name] for name in _MAY_DIFFER if ours[name]})
