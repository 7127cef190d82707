"""`ced align`."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import TYPE_CHECKING

import numpy as np

import ced_core as ced
from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.model.columns import to_records

from .arguments import add_distance, add_running
from .members import first_two, tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.model.clock import Clock
    from ced_vtk.model.columns import Columns
    from ced_vtk.model.ensemble import Link

    from ..job import Job

_OPERATIONS = ("substitute", "delete", "insert")


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add_distance(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The alignment of two members, and why they differ."""
    from ced_vtk.analyses import align
    from ced_vtk.analyses.shared import figures
    from ced_vtk.model import analyses, scales, tables

    found = job.find()
    first, second = first_two(job, found)
    pair = analyses.matched(first, second, job.settings)
    (link,) = pair.links
    alignment, edits = link.alignment, tables.alignment(link)
    costliest, parting = figures.costliest(pair), align.parted(pair, job.settings)
    outcome = Outcome(
        title=f"Alignment of {link.first} and {link.second}",
        result={
            "members": pair.names,
            "distance": alignment.distance,
            "lower_bound": alignment.lower_bound,
            **scales.scale_link(pair, link)._asdict(),
            "last_equal": parting.last_equal,
            "first_difference": parting.first_difference,
            "alignment": to_records(edits),
        },
        findings=align.findings(pair, parting),
        shown={"Edits": _totals(alignment)},
        tables={"alignment": edits, "difference": {"time": parting.times, "w2": parting.w2}},
        ensembles=tvpd_file(pair),
        figures=lambda: [
            *align.figure(pair, parting),
            *(job.snapshots(found).of_features(costliest) if costliest else ()),
            *figures.of_pair(pair, costliest),
        ],
    )
    if job.args.tolerance:
        outcome.findings.append(f"The exact distance is at least {alignment.lower_bound:.6g}.")
    if costliest is not None:  # Without a substitution there is no lag either.
        _add_lag(outcome, link, float(np.nanmedian(edits["lag"])), pair.clock)
        outcome.shown |= figures.shown_features(costliest)
        outcome.tables["features"] = costliest.columns
        outcome.more_files = figures.critical_point_files(costliest)
    return outcome


def _totals(alignment: ced.Alignment) -> Columns:
    """The number and the cost of the edits of each kind."""
    costs = [alignment.costs[alignment.operations == kind] for kind in _OPERATIONS]
    return {
        "operation": np.array(_OPERATIONS),
        "count": np.array([len(of_kind) for of_kind in costs]),
        "cost": np.array([of_kind.sum() for of_kind in costs]),
    }


def _add_lag(outcome: Outcome, link: Link, lag: float, clock: Clock) -> None:
    if lag == 0:
        relation = "in step with"
    else:
        relation = f"{clock.elapsed().label(abs(lag))} {'earlier' if lag < 0 else 'later'} than"
    outcome.result["median_lag"] = lag
    outcome.findings.append(f"At the median, {link.second} is {relation} {link.first}.")
