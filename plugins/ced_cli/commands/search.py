"""`ced search`."""

from __future__ import annotations

from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ced_core import CEDError
from ced_core.runtime import check_whole
from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.model.columns import to_records
from ced_vtk.text.words import make_distinct

from .arguments import add_distance, add_running
from .members import tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.inputs.catalog import Catalog

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    command.add_argument(
        "--pattern",
        default="",
        metavar="NAME",
        help="the member to search for, or the path of another run (default: the first member)",
    )
    command.add_argument(
        "--window",
        type=float,
        nargs=2,
        metavar=("START", "END"),
        help="take this span of the pattern, and search its own member too",
    )
    command.add_argument(
        "-k", type=int, default=3, help="the number of occurrences to find (default: %(default)s)"
    )
    add_distance(command, without=("alpha", "band"))
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The occurrences of a pattern."""
    from ced_vtk.analyses.shared import figures
    from ced_vtk.model import analyses, tables

    args, found = job.args, job.find()
    check_whole("The number of occurrences", args.k, 1)
    found, pattern = _with_pattern(job, found)
    job.expect(Searching=len(found.runs))
    ensemble = analyses.searched(job.tvpds(found), pattern, args.window, args.k, job.settings)
    job.parameters["pattern"] = pattern
    table = tables.occurrences(ensemble)
    occurrences = to_records(table)
    if occurrences:
        best = occurrences[0]
        start, end = (ensemble.clock.label(best[limit]) for limit in ("start", "end"))
        finding = f"The best is in {best['member']}, from {start} to {end}."
    else:
        finding = "No window is nearer to the pattern than deleting it; try a higher --beta."
    return Outcome(
        title="Pattern search",
        result={"members": ensemble.names[1:], "occurrences": occurrences},
        findings=[finding],
        shown={"Occurrences": table},
        tables={"occurrences": table},
        ensembles=tvpd_file(ensemble),
        figures=lambda: figures.of_links(ensemble),
    )


def _with_pattern(job: Job, found: Catalog) -> tuple[Catalog, str]:
    """The members and the pattern's name among them. A pattern given as a path joins them."""
    names = [run.name for run in found.runs]
    pattern = job.args.pattern or names[0]
    if pattern in names or not Path(pattern).exists():
        return found, pattern
    runs = job.find([pattern]).runs
    if len(runs) > 1:
        raise CEDError(
            f"The pattern {pattern} holds {len(runs)} members; give it as an input, and name one."
        )
    (name,) = make_distinct([runs[0].name], names)
    return replace(found, runs=[replace(runs[0], name=name), *found.runs]), name
