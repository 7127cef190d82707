"""`ced geodesic`."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import TYPE_CHECKING

import numpy as np

from ced_core.runtime import check_real
from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.model.ensemble import Ensemble
from ced_vtk.text import numbers

from .arguments import add_distance, add_running
from .members import first_two, tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ..job import Job

_PHASES = ("deletion", "substitution", "insertion")


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    command.add_argument(
        "--fraction",
        type=float,
        default=0.5,
        metavar="S",
        help="how far to go, from 0 at the first member to 1 at the second (default: %(default)s)",
    )
    add_distance(command, without=("beta", "band", "tolerance"))
    add_running(command)


def analyse(job: Job) -> Outcome:
    """A point of the geodesic between two members."""
    from ced_vtk.analyses.shared import figures
    from ced_vtk.model import routes, scales, tables

    fraction = check_real("The fraction", job.args.fraction, "[]", 0, 1)
    first, second = first_two(job, job.find())
    route = routes.route(first, second, job.settings)
    path, pair, point = route.geodesic, route.pair(), route.at(fraction)
    return Outcome(
        title=f"Geodesic from {first.name} to {second.name}",
        result={
            "members": pair.names,
            "distance": path.distance,
            **scales.scale_link(pair, pair.links[0])._asdict(),
            "phases": dict(zip(_PHASES, path.phases, strict=True)),
            "subdivisions": len(point.data),
        },
        findings=[
            f"At {fraction:g} of the way there are {len(point.data)} subdivisions, "
            f"{numbers.format_number(fraction * path.distance)} from {first.name} "
            f"and {numbers.format_number((1 - fraction) * path.distance)} from {second.name}.",
            f"The whole way is {scales.describe_distance(path.distance, first, second)}.",
        ],
        shown={"Phases": {"phase": np.array(_PHASES), "length": np.array(path.phases)}},
        tables={"alignment": tables.alignment(pair.links[0])},
        ensembles={**tvpd_file(pair), "geodesic.vtu": Ensemble((point,))},
        figures=lambda: figures.of_links(pair) + figures.vineyards([point, first, second]),
    )
