"""`ced distance`."""

from __future__ import annotations

import math
from argparse import ArgumentParser
from typing import TYPE_CHECKING

import numpy as np

from ..output.outcome import Outcome, first_columns
from .arguments import add_baselines, add_distance, add_running
from .members import for_metric, tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.model.matrices import Matrix

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add_distance(command)
    add_baselines(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The distance matrix."""
    from ced_vtk.model import analyses

    from ..output import figures

    found = job.find()
    job.expect(Distances=math.comb(len(found.runs), 2))
    ensemble = for_metric(job, found)
    matrix = analyses.distances(ensemble, job.settings, job.args.metric, job.args.penalty)
    return Outcome(
        title="Distances",
        result={"members": matrix.names, "matrix": matrix.values},
        findings=_extremes(matrix),
        shown={"Distances": first_columns(matrix.columns(), 1 + len(matrix.names))},
        tables={"matrix": matrix.columns()},
        ensembles=tvpd_file(ensemble),
        figures=lambda: figures.of_matrix(matrix),
    )


def _extremes(matrix: Matrix) -> list[str]:
    """The nearest pair, and the farthest if there is more than one pair."""
    names = matrix.names
    if len(names) == 1:
        return [f"{names[0]} is the only member; give two or more to compare."]
    rows, columns = np.triu_indices(len(names), 1)
    values = matrix.values[rows, columns]
    extremes = {"nearest": values.argmin()}
    if len(values) > 1:
        extremes["farthest"] = values.argmax()
    return [
        f"The {word} are {names[rows[k]]} and {names[columns[k]]}, at {values[k]:.6g}."
        for word, k in extremes.items()
    ]
