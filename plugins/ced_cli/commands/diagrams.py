"""`ced diagrams`."""

from __future__ import annotations

from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ced_vtk.analyses.shared.outcome import TVPD_FILE, Outcome
from ced_vtk.model.columns import to_records

from .arguments import add_running
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.model.columns import Columns
    from ced_vtk.model.ensemble import Ensemble

    from ..job import Job


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """Diagrams in TTK's layout and as a table; TVPDs too if their size is given."""
    from ced_vtk.analyses.shared import figures
    from ced_vtk.convert import writers
    from ced_vtk.model import tables

    args = job.args
    ensemble = job.read(job.find())
    overview = _overview(ensemble)

    def write_diagrams(folder: Path) -> None:
        writers.write_cinema(ensemble, folder / "diagrams.cdb")
        writers.write_csv(tables.pairs(ensemble), folder / "diagrams.csv")

    outcome = Outcome(
        title="Persistence diagrams",
        result={"members": ensemble.names, "diagrams": to_records(overview)},
        findings=[
            f"{overview['steps'].sum()} diagrams, with {overview['pairs'].sum()} pairs in all."
        ],
        shown={"Members": overview | _dates(overview, ensemble)},
        figures=lambda: figures.vineyards(list(ensemble.members)),
        more_files=write_diagrams,
    )
    if args.delta or args.eta or args.epsilon:
        outcome.ensembles[TVPD_FILE] = job.built(ensemble)
    else:
        job.mention_unused("without --delta, --eta or --epsilon", "--start-at-zero")
    return outcome


def _dates(overview: Columns, ensemble: Ensemble) -> Columns:
    """The first and the last times as dates, where they are dates."""
    return {
        name: np.array([ensemble.clock.label(time) for time in overview[name]])
        for name in ("first_time", "last_time")
        if ensemble.clock.epoch
    }


def _overview(ensemble: Ensemble) -> Columns:
    """One row for each member. An empty TVPD has 0 for both its times."""
    series = [member.data for member in ensemble.members]
    return {
        "member": np.array(ensemble.names),
        "steps": np.array([len(one.times) for one in series]),
        "first_time": np.array([one.times[0] if len(one.times) else 0.0 for one in series]),
        "last_time": np.array([one.times[-1] if len(one.times) else 0.0 for one in series]),
        "pairs": np.array([sum(map(len, one.diagrams)) for one in series]),
    }
