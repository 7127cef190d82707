"""Do groups of runs differ, and from when?"""

from __future__ import annotations

import warnings

import numpy as np

import ced_core as ced

from ..model import scales
from ..model.clock import Clock
from ..model.columns import add_metadata, get_metadata_column
from ..model.ensemble import Ensemble
from ..model.matrices import Matrix
from ..model.settings import Settings
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis
from ..pictures.model import Picture
from ..text.numbers import format_number, format_percent, parse_number
from ..text.words import format_list
from .shared.outcome import Figure, Outcome


def compared(
    runs: Ensemble, column: str, s: Settings, permutations: int, seed: int, level: float
) -> Outcome:
    """The test of the groups that an index `column` makes."""
    metadata = [member.metadata for member in runs.members]
    labels = np.array(get_metadata_column(metadata, column))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ced.CEDWarning)  # It is among the findings.
        found = ced.compare_groups(
            runs.tvpds, labels, permutations, seed, level, **s.metric.arguments(), **s.shared
        )
    curve = {"time": found.times, "effect": found.effects, "p_value": found.p_values}
    groups = {
        "group": found.groups,
        "members": np.array([np.sum(labels == name) for name in found.groups]),
        "spread": found.spreads,
    }
    keys = "p_value effect statistic first_difference least_p_value needed spread_p_value is_exact"
    return Outcome(
        title=f"Comparison by {column}",
        result={
            "members": runs.names,
            "groups": labels,
            **{key: getattr(found, key) for key in keys.split()},
            "times": found.times,
            "effects": found.effects,
            "p_values": found.p_values,
            "matrix": found.matrix,
        },
        findings=[*_verdict(found, runs), *_sizes(found, runs, labels)],
        shown={"Groups": groups},
        tables={
            "times": curve,
            "groups": groups,
            "members": add_metadata({"member": np.array(runs.names), "group": labels}, metadata),
            "matrix": Matrix.of(runs, found.matrix).columns(),
        },
        figures=lambda: _figures(found, runs, labels),
    )


def _verdict(found: ced.GroupTest, runs: Ensemble) -> list[str]:
    groups, p_value = (
        f"The groups {format_list(found.groups)}",
        f"p = {format_number(found.p_value)}",
    )
    effect = f"{format_percent(found.effect)} of the variation lies between them"
    if found.least_p_value > found.level:
        return [f"{groups} cannot be told apart ({p_value}); {effect}.", found.caution]
    if found.p_value <= found.level:
        lines = [f"{groups} differ ({p_value}): {effect}."]
    else:
        lines = [f"{groups} do not differ more than by chance ({p_value}); {effect}."]
    if found.first_difference is None:
        lines.append(f"At no single time do they differ at the level {found.level:g}.")
        if found.p_value <= found.level:
            lines[-1] += " The difference adds up over the runs, or comes at another time in each."
    else:
        share = np.mean(found.p_values[found.times >= found.first_difference] <= found.level)
        lines.append(
            f"They first differ at {runs.clock.label(found.first_difference)}, "
            f"and do so at {format_percent(float(share))} of the times from then on."
        )
    return [*lines, found.caution] if found.caution else lines


def _sizes(found: ced.GroupTest, runs: Ensemble, labels: np.ndarray) -> list[str]:
    """The typical distance between groups and within them."""
    per_time = scales.scale_matrix(found.matrix, runs.tvpds)["per_time"]
    i, j = np.triu_indices(len(labels), 1)
    apart, together = (
        scales.format_in_field_units(per_time[i, j][which].mean(), runs.members[0])
        for which in (labels[i] != labels[j], labels[i] == labels[j])
    )
    return [f"On average over time, runs of two groups are {apart} apart, and of one {together}."]


def _figures(found: ced.GroupTest, runs: Ensemble, labels: np.ndarray) -> list[Figure]:
    when = (
        "The share of the variation that lies between the groups, at each time. "
        "Above the dashed line it is significant, with all the times taken into account."
    )
    where = "One point for each member, placed so that distances come near the true ones."
    return [
        Figure("effect", "From when they differ", when, effect_picture(found, runs.clock)),
        Figure("groups", "The groups", where, _map(found, runs, labels)),
    ]


def effect_picture(found: ced.GroupTest, clock: Clock) -> Picture:
    """The effect over time, against its threshold."""
    first = {} if found.first_difference is None else {"first difference": found.first_difference}
    level = {} if np.isnan(found.threshold) else {f"level {found.level:g}": found.threshold}
    share = Axis("share between the groups", rules=level, has_zero=True)
    return draw_chart([Curve(found.times, found.effects)], make_time_axis(clock, first), share)


def _map(found: ced.GroupTest, runs: Ensemble, labels: np.ndarray) -> Picture:
    embedding, names = ced.embed(found.matrix), np.array(runs.names)
    x, y = embedding.points.T
    points = [
        Curve(x[own], y[own], group, labels=names[own].tolist())
        for group in found.groups.tolist()
        for own in [labels == group]
    ]
    return draw_chart(
        points, Axis(f"CED (MDS stress {embedding.stress:.2f})"), Axis("CED"), width=1.6
    )


def grouping_columns(runs: Ensemble) -> list[str]:
    """The index columns of words that make at least two groups, and not one for each member."""
    columns = {
        key: [m.metadata.get(key, "") for m in runs.members] for key in runs.members[0].metadata
    }
    return [
        key
        for key, texts in columns.items()
        if all(texts) and 1 < len(set(texts)) < len(texts) and parse_number(texts[0], ".") is None
    ]
