"""Reading a catalog's steps into tracks, with one step in memory for each thread."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ced_core import CEDError
from ced_core.runtime import Work
from ced_core.signatures import spread_steps

from ..fields.following import NO_FIELD, Finder, RunFollower, Sighting
from ..fields.values import AbsentField
from ..model.ensemble import blame_errors_on
from ..model.tracks import Tracked
from .catalog import Catalog
from .handles import close_idle
from .runs import Run, Step, Unreadable


def thin_runs(found: Catalog) -> Catalog:
    """The steps that the noise floor goes by. Refuse runs that have nothing to follow."""
    for run in found.runs:
        if run.saved is not None:
            raise CEDError(f"{run.name}: {NO_FIELD}")
        if len(run.steps) < 2:
            raise CEDError(f"{run.name} has a single time step, and tracks need at least two.")
    runs = [replace(r, steps=[r.steps[k] for k in spread_steps(len(r.steps))]) for r in found.runs]
    return replace(found, runs=runs)


def follow_runs(found: Catalog, finder: Finder, work: Work, is_shared: bool) -> list[Tracked]:
    """If the work `is_shared` out, each worker takes whole runs."""
    follow = partial(_follow_run, finder, found.reading.skip_missing)
    try:
        if is_shared:
            return work.distribute(follow, found.runs, "Tracks")
        with work.count_stage("Tracks", sum(len(run.steps) for run in found.runs)) as counted:
            return [follow(run, counted) for run in found.runs]
    finally:
        close_idle()


def _follow_run(finder: Finder, may_skip: bool, run: Run, work: Work) -> Tracked:
    follower = RunFollower(finder)

    def look(step: Step, _: Work) -> Sighting | None:
        try:
            with blame_errors_on(step):
                return follower.look(step.source.read(finder.how.array))
        except (AbsentField, Unreadable) as error:
            if isinstance(error, Unreadable) and not may_skip:
                raise
            return None

    for first in range(0, len(run.steps), work.threads):
        steps = run.steps[first : first + work.threads]
        for k, seen in enumerate(work.map(look, steps, "Tracks")):
            follower.add(first + k, steps[k].time, seen)
    with blame_errors_on(run.name):
        return follower.finish(run.name, run.clock)
