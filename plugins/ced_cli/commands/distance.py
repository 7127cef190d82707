"""`ced distance`."""

from __future__ import annotations

import math
from argparse import ArgumentParser
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.model.columns import take_first_columns
from ced_vtk.text import numbers

from .arguments import add_baselines, add_distance, add_running
from .members import for_metric, tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.model.ensemble import Ensemble
    from ced_vtk.model.matrices import Matrix

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add_distance(command)
    add_baselines(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The distance matrix."""
    from ced_vtk.analyses.shared import figures
    from ced_vtk.model import analyses, scales

    found = job.find()
    job.expect(Distances=math.comb(len(found.runs), 2))
    ensemble = for_metric(job, found)
    matrix = analyses.distances(ensemble, job.settings, job.args.metric, job.args.penalty)
    is_ced = job.args.metric == "ced"
    scaled = scales.scale_matrix(matrix.values, ensemble.tvpds) if is_ced else {}
    tables = {f"matrix_{name}": replace(matrix, values=own) for name, own in scaled.items()}
    return Outcome(
        title="Distances",
        result={"members": matrix.names, "matrix": matrix.values, **scaled},
        findings=_extremes(matrix, ensemble if is_ced else None),
        shown={"Distances": take_first_columns(matrix.columns(), 1 + len(matrix.names))},
        tables={name: own.columns() for name, own in {"matrix": matrix, **tables}.items()},
        ensembles=tvpd_file(ensemble),
        figures=lambda: figures.of_matrix(matrix, ensemble, job.args.metric),
    )


def _extremes(matrix: Matrix, ensemble: Ensemble | None) -> list[str]:
    """The nearest pair, and the farthest if there is more than one pair. A CED gets its scale."""
    from ced_vtk.model.scales import describe_distance

    names = matrix.names
    if len(names) == 1:
        return [f"{names[0]} is the only member; give two or more to compare."]
    rows, columns = np.triu_indices(len(names), 1)
    values = matrix.values[rows, columns]
    extremes = {"nearest": values.argmin()}
    if len(values) > 1:
        extremes["farthest"] = values.argmax()
    lines = []
    for word, k in extremes.items():
        i, j, size = rows[k], columns[k], numbers.format_number(values[k])
        if ensemble is not None:
            size = describe_distance(values[k], ensemble.members[i], ensemble.members[j])
        lines.append(f"The {word} are {names[i]} and {names[j]}, at {size}.")
    return lines
