"""Do groups of runs differ, and from when?"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

import ced_core as ced
from ced_core.inference import (
    encode_groups,
)
from ced_core.runtime import check_real, check_whole

from ..model import scales
from ..model.clock import Clock
from ..model.columns import add_metadata
from ..model.ensemble import Ensemble
from ..model.matrices import Matrix
from ..model.options import declare_option
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis
from ..pictures.model import Picture
from ..text.numbers import format_number, format_percent, parse_number
from ..text.words import format_list
from .shared.outcome import TVPD_FILE, Figure, Outcome
from .shared.question import (
    Labels,
    Measuring,
    declare_level,
    declare_seed,
    is_blank,
    label_members,
)

if TYPE_CHECKING:
    from ..inputs.catalog import Catalog
    from .shared.job import Job

_KEYS = (
    *("p_value", "effect", "statistic", "first_difference", "least_p_value", "needed"),
    *("spread_p_value", "is_exact", "times", "effects", "p_values", "matrix"),
)
_EFFECT = (
    "The share of the variation that lies between the groups, at each time. "
    "Above the dashed line it is significant, with all the times taken into account."
)
_GROUPS = "One point for each member, placed so that distances come near the true ones."


@dataclass(frozen=True, kw_only=True)
class Compare(Measuring):
    """Test by permutations whether groups of members differ, by how much, and from when.

    Examples
    --------
    >>> runs.compare("class").data["p_value"] < 0.01
    True
    """

    positional = ("labels",)

    labels: Labels = declare_option(
        "",
        "Label Column",
        "the index column of each member's group (default: the only one of words that makes "
        "groups)",
        group="test",
        metavar="COLUMN",
    )
    level: float = declare_level(group="test")
    permutations: int = declare_option(
        9999,
        "Permutations",
        "how many labellings to try, if there are more (default: %(default)s)",
        group="test",
        type=int,
        metavar="N",
    )
    seed: int = declare_seed(group="test")

    def answer(self, job: Job) -> Outcome[ced.GroupTest]:
        found = job.find()
        n = len(found.runs)
        column = _choose_column(job, found) if is_blank(self.labels) else self.labels
        group_of = label_members(column, found)
        encode_groups([group_of[name] for name in found.names], n)
        check_real("level", self.level, "()", 0, 1)
        check_whole("permutations", self.permutations, 1)
        job.expect(Comparing=n * (n - 1))
        runs, s = job.make_tvpds(found), job.settings
        labels = np.array([group_of[name] for name in runs.names])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ced.CEDWarning)  # It is among the sentences.
            test = ced.compare_groups(
                runs.tvpds,
                labels,
                self.permutations,
                self.seed,
                self.level,
                **s.metric.arguments(),
                **s.shared,
            )
        groups = {
            "group": test.groups,
            "members": np.array([np.sum(labels == name) for name in test.groups]),
            "spread": test.spreads,
        }
        members = {"member": np.array(runs.names), "group": labels}
        return Outcome(
            title=f"Comparison by {column}" if isinstance(column, str) else "Comparison of groups",
            result=test,
            sentences=[*_judge_groups(test, runs), *_describe_sizes(test, runs, labels)],
            data={
                "members": runs.names,
                "groups": labels,
                **{key: getattr(test, key) for key in _KEYS},
            },
            shown={"Groups": groups},
            tables={
                "times": {"time": test.times, "effect": test.effects, "p_value": test.p_values},
                "groups": groups,
                "members": add_metadata(members, runs.metadata),
                "matrix": Matrix.of(runs, test.matrix).columns(),
            },
            files={TVPD_FILE: runs},
            figures={
                "effect": lambda: Figure(
                    "From when they differ", _EFFECT, draw_effect(test, runs.clock)
                ),
                "groups": lambda: Figure("The groups", _GROUPS, _draw_groups(test, runs, labels)),
            },
        )


def _choose_column(job: Job, found: Catalog) -> str:
    """The one index column of words that makes at least two groups, and not one for each member."""
    metadata = found.metadata
    columns = {key: [row.get(key, "") for row in metadata] for key in metadata[0]}
    grouping = [
        key
        for key, texts in columns.items()
        if all(texts) and 1 < len(set(texts)) < len(texts) and parse_number(texts[0], ".") is None
    ]
    if len(grouping) != 1:
        raise ced.CEDError(
            "Set --labels to the index column of each member's group. "
            f"Those that make groups are: {format_list(grouping)}."
        )
    job.note(f"The groups are those of the column {grouping[0]}.")
    job.parameters["labels"] = grouping[0]
    return grouping[0]


def _judge_groups(found: ced.GroupTest, runs: Ensemble) -> list[str]:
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


def _describe_sizes(found: ced.GroupTest, runs: Ensemble, labels: np.ndarray) -> list[str]:
    """The typical distance between groups and within them."""
    per_time = scales.scale_matrix(found.matrix, runs.tvpds)["per_time"]
    i, j = np.triu_indices(len(labels), 1)
    apart, together = (
        scales.format_in_field_units(per_time[i, j][which].mean(), runs.members[0])
        for which in (labels[i] != labels[j], labels[i] == labels[j])
    )
    return [f"On average over time, runs of two groups are {apart} apart, and of one {together}."]


def draw_effect(found: ced.GroupTest, clock: Clock) -> Picture:
    """The effect over time, against its threshold."""
    first = {} if found.first_difference is None else {"first difference": found.first_difference}
    level = {} if np.isnan(found.threshold) else {f"level {found.level:g}": found.threshold}
    share = Axis("share between the groups", rules=level, has_zero=True)
    return draw_chart([Curve(found.times, found.effects)], make_time_axis(clock, first), share)


def _draw_groups(found: ced.GroupTest, runs: Ensemble, labels: np.ndarray) -> Picture:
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
