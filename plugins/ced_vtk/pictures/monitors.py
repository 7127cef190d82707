"""How unusual a run is, while it is still going."""

from __future__ import annotations

import ced_core as ced

from ..model.clock import Clock
from .charts import Axis, Curve, draw_chart, make_time_axis
from .model import Picture


def draw_monitor(monitor: ced.Monitor, clock: Clock) -> Picture:
    """The run's ratio over time, against the threshold of the alarm."""
    raised = {} if monitor.alarm_time is None else {"alarm": monitor.alarm_time}
    ratio = Axis("times the usual", rules={"threshold": monitor.threshold}, has_zero=True)
    run = monitor.tvpd
    return draw_chart(
        [Curve(run.starts + run.delta, monitor.ratios)], make_time_axis(clock, raised), ratio
    )
