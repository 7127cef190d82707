"""How far apart two runs are, and from when."""

from __future__ import annotations

import numpy as np

from ced_core.inference import Parting, find_parting
from ced_core.runtime import Work

from ..model import scales
from ..model.ensemble import Ensemble
from ..model.settings import Settings
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis, w2_title
from ..pictures.model import Picture
from .shared.outcome import Figure


def parted(pair: Ensemble, s: Settings) -> Parting:
    """The two members compared at equal times."""
    p, q = pair.tvpds
    with Work(s.threads, s.progress) as work:
        return find_parting(p, q, s.metric.tolerance, work)


def findings(pair: Ensemble, found: Parting) -> list[str]:
    """From when they differ, and their distance."""
    (first, second), (link,), label = pair.members, pair.links, pair.clock.label
    both = f"{first.name} and {second.name}"
    if not len(found.times):
        when = f"{both} have no time in common."
    elif found.first_difference is None:
        when = f"{both} have equal diagrams at every time that they share."
    else:
        peak = int(np.argmax(found.w2))
        start = f"differ from their first common time, {label(found.first_difference)}"
        if found.last_equal is not None:
            start = (
                f"are equal until {label(found.last_equal)} "
                f"and differ from {label(found.first_difference)}"
            )
        when = (
            f"{both} {start}. They differ most at {label(found.times[peak])}, "
            f"by {scales.format_in_field_units(found.w2[peak], first)}."
        )
    return [
        when,
        f"Their CED is {scales.describe_distance(link.alignment.distance, first, second)}.",
    ]


def difference(pair: Ensemble, found: Parting) -> Picture:
    """Their W2 over time."""
    parts = found.last_equal is not None and found.first_difference is not None
    rules = {"they part": found.first_difference or 0.0} if parts else {}
    return draw_chart(
        [Curve(found.times, found.w2)],
        make_time_axis(pair.clock, rules),
        Axis(w2_title(pair.members[0]), has_zero=True),
    )


def figure(pair: Ensemble, found: Parting) -> list[Figure]:
    """The `difference`, if there is enough of it to draw."""
    if len(found.times) < 2:
        return []
    caption = "The distance between the two diagrams at each time, with no shift allowed."
    return [Figure("difference", "When they differ", caption, difference(pair, found))]
