"""Does a run still belong with the accepted ones?"""

from __future__ import annotations

import numpy as np

import ced_core as ced

from ..model import scales
from ..model.clock import Clock
from ..model.columns import to_records
from ..model.ensemble import Ensemble, Member
from ..model.settings import Settings
from ..pictures import features
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis
from ..pictures.colours import FAINT
from ..pictures.model import Picture
from ..text.numbers import format_number, format_percent
from .shared.figures import FEATURES, shown_features
from .shared.outcome import NO, Figure, Outcome

_MOST_CURVES = 40
_BLAMED, _WORTH_NAMING = 3, 0.1  # So many features are named, if each has this share.


def checked(
    candidate: Member, accepted: Ensemble, s: Settings, level: float
) -> tuple[Outcome, features.Features]:
    """The check, and the features of the candidate and its nearest where it stands out most."""
    found = ced.check(candidate.tvpd, accepted.tvpds, level, **s.metric.arguments(), **s.shared)
    sides = candidate, accepted.members[found.nearest]
    blame = features.rank_features(sides, (found.worst_time,) * 2, found.blame)
    scaled = [
        scales.scale_distance(distance, candidate.tvpd, member.tvpd)
        for distance, member in zip(found.distances, accepted.members, strict=True)
    ]
    members = {
        "member": np.array(accepted.names),
        "distance": found.distances,
        **scales.tabulate_scales(scaled),
        "score": found.scores[:-1],
    }
    curve = {"time": found.times, "ratio": found.ratios[:, -1], "p_value": found.p_values}
    costliest = {name: column[:FEATURES] for name, column in blame.columns.items()}
    outcome = Outcome(
        title=f"Check of {candidate.name}",
        result={
            "members": accepted.names,
            "candidate": candidate.name,
            "passed": found.passed,
            "p_value": found.p_value,
            "first_difference": found.first_difference,
            "worst_time": found.worst_time,
            "distances": found.distances,
            "times": found.times,
            "p_values": found.p_values,
            "features": to_records(costliest),
        },
        findings=_findings(found, candidate, accepted, blame),
        shown={} if found.passed else shown_features(blame),
        tables={"times": curve, "members": members, "features": blame.columns},
        figures=lambda: _figures(found, candidate, blame),
        status=0 if found.passed else NO,
    )
    return outcome, blame


def _findings(
    found: ced.Check, candidate: Member, accepted: Ensemble, blame: features.Features
) -> list[str]:
    label, nearest = candidate.clock.label, int(np.argmin(found.distances))
    verb = "belongs" if found.passed else "does not belong"
    lines = [
        f"{candidate.name} {verb} with the {len(accepted.members)} accepted runs "
        f"(p = {format_number(found.p_value)}, at the level {found.level:g})."
    ]
    if found.first_difference is not None:
        how = (
            "Over the whole run it is like them, but it stands out" if found.passed else "It leaves"
        )
        lines.append(f"{how} at {label(found.first_difference)}.")
    elif not found.passed:
        lines.append(_without_a_time(found, candidate, accepted))
    distance = scales.describe_distance(
        found.distances[nearest], candidate, accepted.members[nearest]
    )
    lines.append(f"Its CED to the nearest, {accepted.names[nearest]}, is {distance}.")
    if not found.passed and found.blame.distance:
        lines.append(
            f"It stands out most at {label(found.worst_time)}. Against {blame.members[1].name}, "
            "the nearest then, these features are to blame:"
        )
        rows = np.flatnonzero(blame.columns["share"][:_BLAMED] >= _WORTH_NAMING).tolist() or [0]
        for row in rows:
            lines.append(f"{format_percent(blame.columns['share'][row])}: {blame.in_words(row)}.")
    return lines


def _without_a_time(found: ced.Check, candidate: Member, accepted: Ensemble) -> str:
    lengths = [len(tvpd) for tvpd in accepted.tvpds]
    if min(lengths) <= len(candidate.tvpd) <= max(lengths):
        return "No single time is significant; the difference adds up over the run."
    usual = int(np.median(lengths))
    return f"It has {len(candidate.tvpd)} subdivisions, and a typical accepted run has {usual}."


def _figures(found: ced.Check, candidate: Member, blame: features.Features) -> list[Figure]:
    when = (
        "How far each run is from those nearest to it, over the same for a typical run. "
        "The accepted runs are grey, and above the dashed line a run stands out."
    )
    why = f"Where it stands out most. Lines join the {FEATURES} features that cost most."
    return [
        Figure(
            "ratios", "When it leaves", when, ratio_picture(found, candidate.name, candidate.clock)
        ),
        Figure("features", "Which features", why, features.draw_matching(blame, FEATURES)),
    ]


def ratio_picture(found: ced.Check, name: str, clock: Clock) -> Picture:
    """The candidate, which has this `name`, among the accepted runs over time."""
    *accepted, own = found.ratios.T
    curves = [Curve(found.times, ratios, colour=FAINT) for ratios in accepted[:_MOST_CURVES]]
    curves.append(Curve(found.times, own, name, colour=0))
    first = {} if found.first_difference is None else {"leaves": found.first_difference}
    ratio = Axis(
        "times the usual", rules={f"level {found.level:g}": found.threshold}, has_zero=True
    )
    return draw_chart(curves, make_time_axis(clock, first), ratio)
