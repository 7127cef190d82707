"""What is understood of the input, and what will the work cost?"""

from __future__ import annotations

import shlex
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..model.columns import Columns, to_records
from ..model.options import Recipe, list_changed, spell_flag
from ..text.numbers import format_duration
from ..text.words import format_count
from .shared.outcome import Outcome
from .shared.question import (
    Question,
    declare_tolerance,
)

if TYPE_CHECKING:
    from ..inputs.catalog import Catalog
    from ..inputs.inspection import Inspection
    from .shared.job import Job


@dataclass(frozen=True, kw_only=True)
class Inspect(Question):
    """Give the members, times, array, domain and mask, and what the work will cost.

    Examples
    --------
    >>> runs.inspect().data["parameters"]["array"]
    'height'
    """

    is_quick = True

    tolerance: float = declare_tolerance()

    def answer(self, job: Job) -> Outcome[None]:
        from ..inputs.inspection import inspect_runs

        found = job.find()
        seen = inspect_runs(found, job.recipe, job.settings.metric.tolerance)
        job.note(*seen.notes)
        job.mention_unused("on an inspection", "epsilon", "start_at_zero", "common_span", "threads")
        job.parameters |= {"array": seen.array, "delta": seen.delta, "eta": seen.eta}
        table = _tabulate_members(found, seen)
        members = format_count(len(found.runs), "member")
        steps = format_count(int(table["steps"].sum()), "step")
        field = f" of the array {seen.array}" if seen.array else ""
        return Outcome(
            title="Inspection",
            result=None,
            sentences=[
                f"{members}, with {steps}{field} in all.",
                *_describe_domains(seen),
                *_describe_costs(seen),
                *_describe_recipe(job.recipe.update({"array": seen.array})),
            ],
            data={
                "members": table["member"],
                "inspection": to_records(table),
                "seconds": {
                    "diagrams": seen.diagram_seconds,
                    "matrix": seen.matrix_seconds,
                    **seen.command_seconds,
                },
            },
            shown={"Members (domain, mask and pairs at the middle step)": table},
            tables={"members": table},
        )


def _tabulate_members(found: Catalog, seen: Inspection) -> Columns:
    runs = found.runs
    glimpses = [seen.glimpses.get(run.name) for run in runs]
    ends = [[found.clock.label(time) for time in run.times] or [""] for run in runs]
    return {
        "member": np.array([run.name for run in runs]),
        "steps": np.array([len(run.times) for run in runs]),
        "first": np.array([labels[0] for labels in ends]),
        "last": np.array([labels[-1] for labels in ends]),
        "domain": np.array([one.domain if one else "" for one in glimpses]),
        "masked": np.array([round(one.outside, 3) if one else np.nan for one in glimpses]),
        "pairs": np.array([len(one.result.diagram) if one else np.nan for one in glimpses]),
    }


def _describe_domains(seen: Inspection) -> list[str]:
    lines = []
    for glimpse in seen.glimpses.values():
        mask = (
            f"{glimpse.outside:.0%} of it is masked" if glimpse.outside else "none of it is masked"
        )
        if glimpse.result.evidence is not None:
            lines.append(f"The domain is a {glimpse.domain}; {mask}.")
    return list(dict.fromkeys(lines))


def _describe_recipe(recipe: Recipe) -> list[str]:
    """The options that are not at their defaults, ready to paste."""
    words = []
    for name in (name for part in vars(recipe).values() for name in list_changed(part)):
        value = recipe.options[name]
        if value is True or name == "between":
            words += [spell_flag(name), *(() if value is True else value)]
        else:
            words.append(
                f"{spell_flag(name)}={','.join(value) if isinstance(value, tuple) else value}"
            )
    return [f"They are read with: {shlex.join(words)}"] if words else []


def _describe_costs(seen: Inspection) -> list[str]:
    costs = [f"On one core, the diagrams take about {format_duration(seen.diagram_seconds)}."]
    if seen.matrix_seconds:
        costs.append(f"The matrix takes about {format_duration(seen.matrix_seconds)}.")
    if each := [f"{name} {format_duration(own)}" for name, own in seen.command_seconds.items()]:
        costs.append(f"Whole commands take about: {'; '.join(each)}.")
    return costs
