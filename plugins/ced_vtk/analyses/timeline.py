"""When does a run settle, what is its period, and which of its steps are odd?"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import ced_core as ced
from ced_core.inference import check_counts
from ced_core.runtime import Work
from ced_core.tvpd import get_samples

from ..model.building import shift_samples_to_zero
from ..model.columns import Columns, add_metadata, join_columns
from ..model.ensemble import Member, blame_errors_on
from ..model.options import declare_option
from ..text.words import format_list
from .shared.history import History
from .shared.outcome import Figures, Outcome
from .shared.question import Question

if TYPE_CHECKING:
    from .shared.job import Job

_MOST_TOLD = 4  # members. More are only tabulated.


@dataclass(frozen=True, kw_only=True)
class Timeline(Question):
    """Say when each run settles, its period, its regimes, its odd steps and its key frames.

    Examples
    --------
    >>> len(runs[["burst-1"]].timeline(key_frames=3).data["timelines"][0]["key_frames"])
    3
    """

    regimes: int | None = declare_option(
        None,
        "Regimes",
        "cut each run into so many (default: as many as have significant breaks)",
        group="timeline",
        type=int,
        metavar="K",
    )
    key_frames: int | None = declare_option(
        None,
        "Key Frames",
        "how many steps are to tell the run (default: 5)",
        group="timeline",
        type=int,
        metavar="K",
    )

    def answer(self, job: Job) -> Outcome[list[ced.Timeline]]:
        job.mention_unused("on a timeline", "delta", "eta", "epsilon", "common_span")
        found = job.find()
        for run in found.runs:
            steps = len(get_samples(run.saved.data)) if run.saved else len(run.steps)
            with blame_errors_on(run.name):
                check_counts(steps, self.regimes, self.key_frames)
        runs, s = job.read_diagrams(found), job.settings
        job.mention_missing_samples(runs)
        if is_shifted := job.recipe.subdividing.start_at_zero:
            runs = shift_samples_to_zero(runs)
        with Work(s.threads, s.progress, s.executor) as work:
            trace = partial(self._trace, len(runs))
            timelines = work.distribute(trace, runs.members, "Timelines")
        histories = list(map(History, runs, timelines))
        for own in (own for own in histories if len(own.found.counted) < len(own.found.times)):
            job.note(
                f"The key frames are the best of {len(own.found.counted)} evenly spread steps, for "
                "those steps: to try them all would take too long."
            )
        if any(get_samples(member.data).signatures is None for member in runs):
            job.note("Without the fields' signatures, steps are compared in topology alone.")

        snapshots, figures = job.open_snapshots(found), Figures()
        for k, own in enumerate(histories[:_MOST_TOLD]):
            suffix, times = f"-{k + 1}" * (k > 0), own.found.times[own.found.key_frames].tolist()
            figures[f"recurrence{suffix}"] = own.draw_recurrence
            figures[f"key-frames{suffix}"] = partial(snapshots.draw_key_frames, own.member, times)
        return _report_histories(histories, figures, not (is_shifted or job.recipe.reading.split))

    def _trace(self, members: int, member: Member, work: Work) -> ced.Timeline:
        with blame_errors_on(member.name):
            threads = max(work.threads // members, 1)
            return ced.trace_timeline(member.data, self.regimes, self.key_frames, threads=threads)


def _report_histories(
    histories: list[History], figures: Figures, can_cut: bool
) -> Outcome[list[ced.Timeline]]:
    records, members = [own.make_record() for own in histories], _tabulate_members(histories)
    anomalies = join_columns([own.tabulate_anomalies() for own in histories])
    sentences = [line for own in histories[:_MOST_TOLD] for line in own.describe(can_cut)]
    clock = histories[0].member.clock
    dates = {
        name: np.array([clock.label(time) for time in anomalies[name]], str)
        for name in ("time", "likest")
    }
    shown = {"The oddest steps": anomalies | dates}
    if len(histories) > 1:
        starts = [clock.label(t) if np.isfinite(t) else "never" for t in members["settled_from"]]
        shown = {"Members": members | {"settled_from": np.array(starts)}}
    return Outcome(
        title="Timeline",
        result=[own.found for own in histories],
        sentences=sentences if len(histories) <= _MOST_TOLD else _describe_ensemble(histories),
        data={"members": members["member"], "timelines": records},
        shown=shown,
        tables={
            "members": add_metadata(members, [own.member.metadata for own in histories]),
            "steps": join_columns([own.tabulate_steps() for own in histories]),
            "anomalies": anomalies,
            "features": lambda: join_columns([own.tabulate_features() for own in histories]),
            "key-frames": join_columns([own.tabulate_key_frames() for own in histories]),
        },
        figures=figures,
        detail=histories,
    )


def _tabulate_members(histories: list[History]) -> Columns:
    records = [own.make_record() for own in histories]
    return {
        "member": np.array([own.member.name for own in histories]),
        **{k: np.array([own[k] for own in records], float) for k in ("settled_from", "period")},
        "regimes": np.array([len(own.found.breaks) + 1 for own in histories]),
        "oddness": np.array([np.nanmax(own.found.scores) for own in histories]),
    }


def _describe_ensemble(histories: list[History]) -> list[str]:
    members, clock = _tabulate_members(histories), histories[0].member.clock
    names, starts, periods = members["member"], members["settled_from"], members["period"]
    sentences = []
    if (is_settled := np.isfinite(starts)).any():
        count = f"{is_settled.sum()} of {len(names)} members"
        sentences.append(f"{count} settle, the last from {clock.label(np.nanmax(starts))} on.")
    if not is_settled.all():
        sentences.append(f"These have not settled: {format_list(names[~is_settled], 6)}.")
    if (has_period := np.isfinite(periods)).any():
        ends = dict.fromkeys(clock.label_duration(pick(periods)) for pick in (np.nanmin, np.nanmax))
        sentences.append(f"{has_period.sum()} of them have a period, of {' to '.join(ends)}.")
    else:
        sentences.append("None has a period.")
    broken = names[members["regimes"] > 1]
    sentences.append(
        f"These have several regimes: {format_list(broken, 6)}."
        if len(broken)
        else "None has a break."
    )
    oddest = histories[int(np.argmax(members["oddness"]))].member.name
    return [*sentences, f"The oddest step is in member {oddest}."]
