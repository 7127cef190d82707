"""`ced modes`."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import TYPE_CHECKING

from ced_core.inference import check_mode_count
from ced_vtk.model.ensemble import Ensemble

from .arguments import add_distance, add_running, add_seed
from .members import tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.analyses.shared.outcome import Outcome

    from ..job import Job

_ALIGNMENTS_FOR_A_MEMBER = 20  # about


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    group = command.add_argument_group("modes")
    group.add_argument(
        "-n",
        "--modes",
        type=int,
        metavar="N",
        help="how many to keep (default: 3, or one fewer than the members)",
    )
    group.add_argument(
        "--project", nargs="+", metavar="RUNS", help="give the scores of these runs too"
    )
    add_seed(group)
    add_distance(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The principal modes."""
    from ced_vtk.analyses.modes import REACH, Study
    from ced_vtk.inputs.library import Library

    args, found = job.args, job.find()
    check_mode_count(args.modes, len(found.runs))
    others = job.catalog(args.project, uses_all_options=False) if args.project else None
    job.expect(Modes=_ALIGNMENTS_FOR_A_MEMBER * len(found.runs))
    runs, new = job.tvpds(found), None
    if others:
        library = Library(runs, job.extraction, job.pruning, args.start_at_zero)
        new = library.cut(job.read(others), job.settings.threads)
    study = Study.of(runs, args.modes, args.seed, job.settings)
    count = job.parameters["modes"] = len(study.modes.kinds)
    outcome = study.outcome(new, job.settings.threads)
    ends = [study.along(mode, side * REACH) for mode in range(1, count + 1) for side in (-1, 1)]
    outcome.ensembles = {**tvpd_file(runs), "modes.vtm": Ensemble((study.along(1, 0), *ends))}
    return outcome
