"""`ced barycenter`."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import TYPE_CHECKING

from ced_core.barycenters import METHODS
from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.model.columns import take_first_columns
from ced_vtk.text.words import format_count

from .arguments import add_distance, add_running, add_solver
from .members import tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add_solver(command, METHODS, "the solver that lowers the energy")
    add_distance(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The barycenter."""
    from ced_vtk.analyses.shared import figures
    from ced_vtk.model import analyses, tables
    from ced_vtk.text import numbers

    found = job.find()
    solver = job.solver(found)
    job.expect(Barycenter=job.expected(solver, len(found.runs)))
    ensemble, best = analyses.averaged(job.tvpds(found), job.settings, solver)
    members = tables.membership(ensemble)
    return Outcome(
        title="Barycenter",
        result={
            "members": members["member"],
            "energy": best.energy,
            "history": best.history,
            "distances": members["distance"],
            "per_time": members["per_time"],
            "relative": members["relative"],
            "evaluations": best.evaluations,
        },
        findings=[
            f"The barycenter has {format_count(len(best.tvpd), 'subdivision')} and the energy "
            f"{numbers.format_number(best.energy)}, after "
            f"{format_count(len(best.history) - 1, 'iteration')}."
        ],
        shown={"Distances to the barycenter": take_first_columns(members, 4)},
        tables={"members": members, "energy": tables.energy(best.history)},
        ensembles={**tvpd_file(ensemble), "barycenter.vtu": analyses.centroids(ensemble)},
        figures=lambda: (
            figures.of_centroids(ensemble, best.history, job.settings)
            + figures.vineyards([ensemble.members[-1]])
        ),
    )
