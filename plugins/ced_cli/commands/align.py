"""`ced align`."""

from __future__ import annotations

from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import ced_core as ced

from ..output.outcome import Outcome, records
from .arguments import add_distance, add_running
from .members import first_two, tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.convert.arrays import Columns
    from ced_vtk.model.clock import Clock
    from ced_vtk.model.ensemble import Link
    from ced_vtk.pictures.features import Features

    from ..job import Job

_OPERATIONS = ("substitute", "delete", "insert")
_SHOWN_OF_FEATURES = (
    "rank",
    "share",
    "dimension",
    "first_birth",
    "first_death",
    "second_birth",
    "second_death",
)


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add_distance(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The alignment of two members, and why they differ."""
    from ced_vtk.model import analyses, tables

    from ..output import figures

    first, second = first_two(job)
    pair = analyses.matched(first, second, job.settings)
    (link,) = pair.links
    alignment, edits = link.alignment, tables.alignment(link)
    costliest = figures.costliest(pair)
    outcome = Outcome(
        title=f"Alignment of {link.first} and {link.second}",
        result={
            "members": pair.names,
            "distance": alignment.distance,
            "lower_bound": alignment.lower_bound,
            "alignment": records(edits),
        },
        findings=[f"CED({link.first}, {link.second}) = {alignment.distance:.6g}."],
        shown={"Edits": _totals(alignment)},
        tables={"alignment": edits},
        ensembles=tvpd_file(pair),
        figures=lambda: figures.of_pair(pair, costliest),
    )
    if job.args.tolerance:
        outcome.findings.append(f"The exact distance is at least {alignment.lower_bound:.6g}.")
    if costliest is not None:  # Without a substitution there is no lag either.
        _add_lag(outcome, link, float(np.nanmedian(edits["lag"])), pair.clock)
        _add_features(outcome, costliest, figures.FEATURES)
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


def _add_features(outcome: Outcome, costliest: Features, count: int) -> None:
    from ced_vtk.convert import writers
    from ced_vtk.pictures.features import critical_points
    from ced_vtk.pictures.geometry import layer_data

    def write_points(folder: Path) -> None:
        layers = critical_points(costliest, count)
        for side, layer in zip(("first", "second"), layers, strict=True):
            writers.write_data(layer_data(layer), folder / f"critical-points-{side}.vtp")

    title = f"The costliest features, at {' and '.join(costliest.moments)}"
    outcome.shown[title] = {name: costliest.columns[name][:count] for name in _SHOWN_OF_FEATURES}
    outcome.tables["features"] = costliest.columns
    outcome.more_files = write_points
