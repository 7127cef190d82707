"""`ced forecast`."""

from __future__ import annotations

from argparse import ArgumentParser
from dataclasses import replace
from typing import TYPE_CHECKING

from ced_core.runtime import check_whole

from .against import Against, add_against
from .arguments import add_distance, add_running
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.analyses.shared.outcome import Outcome

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command, usage="RUN --against RUNS...")
    add_against(command, "finished runs", can_save=False)
    add = command.add_argument_group("forecast").add_argument
    add(
        "--steps",
        type=int,
        metavar="N",
        help="how many subdivisions to forecast (default: a tenth of a typical member)",
    )
    add(
        "--seen",
        type=int,
        metavar="N",
        help="forecast from the run's first N subdivisions (default: from all)",
    )
    add(
        "--neighbours",
        type=int,
        default=5,
        metavar="K",
        help="how many analogues to average (default: %(default)s)",
    )
    add(
        "--backtest",
        action="store_true",
        help="forecast each finished run from the others, to see whether to trust this one",
    )
    add_distance(command, without=("band", "tolerance"))
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The next subdivisions of a run."""
    from ced_vtk.analyses.forecast import Study

    args = job.args
    for name in ("steps", "seen", "neighbours"):
        if getattr(args, name) is not None:
            check_whole(name, getattr(args, name), 1)
    against = Against(job)
    found, n = against.find_run(), len(against.metadata)
    job.expect(Forecasting=n, Backtest=n * n if args.backtest else 0)
    library = against.library()
    run = against.run(found, library)
    past = replace(run, data=run.tvpd[: args.seen])
    study = Study.of(past, library.ensemble, args.steps, args.neighbours, job.settings)
    job.parameters |= {"steps": len(study.found.tvpd), "seen": len(past.tvpd)}
    return study.outcome(job.settings, args.backtest)
