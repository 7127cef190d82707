"""`ced inspect`."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import TYPE_CHECKING

import numpy as np

from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.model.columns import to_records
from ced_vtk.text.numbers import format_duration
from ced_vtk.text.words import format_count

from .arguments import add_running
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.inputs.catalog import Catalog
    from ced_vtk.inputs.inspection import Inspection
    from ced_vtk.model.columns import Columns

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add_running(command, distributed=False, saved=False)


def analyse(job: Job) -> Outcome:
    """The members, times, array, domain and mask, from one step of each member."""
    from ced_vtk.inputs.inspection import inspect_runs

    found = job.find()
    seen = inspect_runs(found, job.extraction, job.pruning, job.args.delta, job.args.eta)
    job.note(*seen.notes)
    job.mention_unused("on an inspection", "--epsilon", "--start-at-zero", "--threads")
    job.parameters |= {"array": seen.array, "delta": seen.delta, "eta": seen.eta}
    table = _members(found, seen)
    steps = int(table["steps"].sum())
    field = f" of the array {seen.array}" if seen.array else ""
    return Outcome(
        title="Inspection",
        result={
            "members": table["member"],
            "inspection": to_records(table),
            "seconds": {"diagrams": seen.diagram_seconds, "matrix": seen.matrix_seconds},
        },
        findings=[
            f"{format_count(len(found.runs), 'member')}, with "
            f"{format_count(steps, 'step')}{field} in all.",
            *_domains(seen),
            *_costs(seen),
        ],
        shown={"Members (domain, mask and pairs at the middle step)": table},
    )


def _members(found: Catalog, seen: Inspection) -> Columns:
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


def _domains(seen: Inspection) -> list[str]:
    lines = []
    for glimpse in seen.glimpses.values():
        mask = (
            f"{glimpse.outside:.0%} of it is masked" if glimpse.outside else "none of it is masked"
        )
        if glimpse.result.evidence is not None:
            lines.append(f"The domain is a {glimpse.domain}; {mask}.")
    return list(dict.fromkeys(lines))


def _costs(seen: Inspection) -> list[str]:
    costs = [f"On one core, the diagrams take about {format_duration(seen.diagram_seconds)}."]
    if seen.matrix_seconds:
        costs.append(
            f"The exact matrix takes about {format_duration(seen.matrix_seconds)} at one matching "
            "for each piece; unrelated runs need several times that, and so does clustering."
        )
    return costs
