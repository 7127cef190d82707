"""How a followed run stands: as a record of the log, as a line, and as a report."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import ced_core as ced

from ..analyses.shared.outcome import Figure, Figures, Outcome
from ..model.ensemble import Ensemble, Member
from ..model.scales import format_in_field_units
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis
from ..pictures.monitors import draw_monitor
from ..text.numbers import format_number, format_percent
from ..text.words import format_count

_LATEST = 10  # steps, in the report's table


@dataclass(frozen=True)
class Record:
    """The state after one step. Until a subdivision is whole, only the time is known."""

    step: int
    time: float
    when: str  # the time for people
    subdivisions: int = 0
    nearest: str | None = None
    distance: float | None = None
    per_time: float | None = None
    position: int | None = None  # in subdivisions of the nearest
    progress: float | None = None  # and as a share of them all
    label: str | None = None
    confidence: float | None = None
    ratio: float | None = None
    alarm: bool = False

    def line(self) -> str:
        """One line for a terminal."""
        head = f"Step {self.step} at {self.when}"
        if self.distance is None or self.progress is None:
            return f"{head}: no subdivision is whole yet."
        parts = [
            f"like {self.nearest}, {self.progress:.0%} through it, at "
            f"{format_number(self.distance)}"
        ]
        if self.confidence is not None:
            parts.append(f"class {self.label} ({self.confidence:.0%})")
        if self.ratio is not None and not np.isnan(self.ratio):
            parts.append(f"{format_number(self.ratio, 2)} times the usual distance")
        return f"{head}: {'; '.join(parts)}.{' ALARM' if self.alarm else ''}"


def describe_alarm(monitor: ced.Monitor, members: int) -> str:
    """When it is raised, and how often in vain."""
    if monitor.level is None:
        return f"There will be no alarm: that takes 3 members, and the library has {members}."
    return (
        f"The alarm is raised above {format_number(monitor.threshold)} times the usual distance. "
        f"A run like the library's {members} raises it with a chance of about "
        f"{format_percent(monitor.level)}."
    )


def report_progress(
    run: Member, library: Ensemble, monitor: ced.Monitor, records: list[Record]
) -> Outcome[ced.Monitor]:
    """The report of a run so far."""
    title = f"{run.name}, after {format_count(len(records), 'step')}"
    outcome = Outcome(title=title, result=monitor, sentences=[])
    judged = [record for record in records if record.subdivisions]
    if not judged:
        outcome.sentences = ["No subdivision is whole yet."]
        return outcome
    last = judged[-1]
    if (raised := monitor.alarm_time) is not None:
        outcome.sentences.append(
            f"Alarm: it left all known behaviour at {run.clock.label(raised)}."
        )
    outcome.sentences.append(
        f"At {last.when} it is most like {last.nearest}, and {last.progress:.0%} through that run. "
        f"Their CED is {format_number(monitor.distance)}, which is "
        f"{format_in_field_units(last.per_time or 0.0, run)} on average over time."
    )
    if last.confidence is not None:
        outcome.sentences.append(
            f"Its class is {last.label}, at a chance of {last.confidence:.0%}."
        )
    outcome.sentences.append(describe_alarm(monitor, len(library.members)))
    shown = ("step", "when", "nearest", "distance", "position", "label", "confidence", "ratio")
    outcome.shown["The latest steps"] = {
        name: np.array([getattr(record, name) for record in judged[-_LATEST:]])
        for name in shown
        if getattr(last, name) is not None
    }
    outcome.figures = _list_figures(run, monitor, judged)
    return outcome


def _list_figures(run: Member, monitor: ced.Monitor, records: list[Record]) -> Figures:
    def draw_ratio() -> Figure | None:
        if monitor.level is None:
            return None
        caption = "Its distance to the nearest member, over that of a typical member at that stage."
        return Figure("How unusual", caption, draw_monitor(monitor, run.clock))

    def draw_progress() -> Figure:
        times, shares = np.transpose([(record.time, record.progress) for record in records])
        up = Axis("share of the nearest", covers=(0, 1))
        along = draw_chart([Curve(times, shares)], make_time_axis(run.clock), up)
        return Figure("How far along", "Where it is in the nearest member.", along)

    return {"ratio": draw_ratio, "progress": draw_progress}
