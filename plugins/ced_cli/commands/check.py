"""`ced check`."""

from __future__ import annotations

from argparse import ArgumentParser
from dataclasses import replace
from typing import TYPE_CHECKING

import ced_core as ced
from ced_core.inference import check_level_reachable
from ced_vtk.analyses.shared.outcome import Outcome

from .against import Against, add_against
from .arguments import add_distance, add_level, add_running
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.inputs.library import Library

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command, usage="[RUN] --against RUNS...", needed=False)
    add_against(command, "accepted runs", can_save=True)
    add_level(command.add_argument_group("test"))
    add_distance(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """Whether a run belongs with the accepted ones; or, without a run, only saving those."""
    from ced_vtk.analyses import check
    from ced_vtk.analyses.shared.figures import critical_point_files

    args = job.args
    if not args.inputs and not args.save:
        raise ced.CEDError("There is no run to check; give one, or --save to keep the accepted.")
    against = Against(job)
    found = against.find_run() if args.inputs else None
    n = len(against.metadata)
    check_level_reachable(args.level, n)
    job.expect(Checking=2 * n if against.is_saved else n * (n + 1))
    library = against.library()
    if args.save:
        _save(job, library)
    if found is None:
        saved = f"The {n} accepted runs are saved. Check a run with --against {args.save}."
        return Outcome("Accepted runs", {"members": library.ensemble.names}, [saved])
    settings = replace(job.settings, cache=library.known or job.settings.cache)
    run = against.run(found, library)
    outcome, blame = check.checked(run, library.ensemble, settings, args.level)
    outcome.more_files = critical_point_files(blame)
    outcome.add_figures(lambda: job.snapshots(against.with_run(found)).of_features(blame))
    return outcome


def _save(job: Job, library: Library) -> None:
    """Checking one of the accepted against them all measures everything between them."""
    tvpds, s = library.ensemble.tvpds, job.settings
    options = s.metric.arguments()
    ced.check(tvpds[0], tvpds, job.args.level, **options, **s.in_process, cache=library.known)
    if not job.reporter.silent:
        library.save(job.args.save)
