"""`ced compare`."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import TYPE_CHECKING

from ced_core.inference import encode_groups
from ced_core.runtime import check_real, check_whole

from .arguments import add_distance, add_level, add_running, add_seed
from .members import tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.analyses.shared.outcome import Outcome

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    group = command.add_argument_group("test")
    group.add_argument(
        "--labels", required=True, metavar="COLUMN", help="the index column of each member's group"
    )
    add_level(group)
    group.add_argument(
        "--permutations",
        type=int,
        default=9999,
        metavar="N",
        help="how many labellings to try, if there are more (default: %(default)s)",
    )
    add_seed(group)
    add_distance(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """Whether groups differ, and from when."""
    from ced_vtk.analyses import compare
    from ced_vtk.model.columns import get_metadata_column

    args, found = job.args, job.find()
    n = len(found.runs)
    encode_groups(get_metadata_column([run.metadata for run in found.runs], args.labels), n)
    check_real("level", args.level, "()", 0, 1)
    check_whole("permutations", args.permutations, 1)
    job.expect(Comparing=n * (n - 1))
    runs = job.tvpds(found)
    outcome = compare.compared(
        runs, args.labels, job.settings, args.permutations, args.seed, args.level
    )
    outcome.ensembles = tvpd_file(runs)
    return outcome
