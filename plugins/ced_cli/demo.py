"""`ced demo`: generated fields, written to disk and taken through the whole job."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import numpy as np

import ced_core as ced
from ced_core.runtime import Progress
from ced_vtk.convert import writers
from ced_vtk.filters.sources import sample_image, sample_metadata
from ced_vtk.model import analyses

from . import arguments, figures
from .clustering import cluster
from .job import Job
from .outcome import Outcome, records


def demo(args: Namespace, folder: Path, progress: Progress) -> tuple[Job, Outcome]:
    """Write the sample ensemble into `folder`, cluster it, and recover its shifts."""
    runs, database = ced.sample_runs(seed=args.seed), folder / "sample.cdb"
    _write(runs, database, progress)
    classes = len({run.kind for run in runs})
    inner = arguments.parser().parse_args(
        ["cluster", str(database), f"-k{classes}", "--labels", "class"]
    )
    inner.threads = args.threads
    job = Job(inner, progress, None)
    outcome = cluster(job)
    job.parameters |= {"inputs": [database.name], "sample_seed": args.seed}
    ensemble = outcome.ensembles["tvpds.vtm"]
    firsts = {run.kind: run for run in reversed(runs)}
    later = [run for run in runs if run is not firsts[run.kind]]
    pairs = [
        analyses.matched(*ensemble.pair(firsts[run.kind].name, run.name), job.settings)
        for run in later
    ]
    shifts = {
        "member": np.array([run.name for run in later]),
        "against": np.array([firsts[run.kind].name for run in later]),
        "true_shift": np.array([run.shift - firsts[run.kind].shift for run in later]),
        "found_shift": np.array(
            [np.nanmedian(np.diff(pair.links[0].alignment.times)) for pair in pairs]
        ),
    }
    error = np.abs(shifts["found_shift"] - shifts["true_shift"]).max()
    outcome.title = "Nine generated runs, clustered and aligned"
    outcome.result["shifts"] = records(shifts)
    outcome.shown["Time shifts"] = outcome.tables["shifts"] = shifts
    outcome.findings.append(f"The largest error in the time shifts found is {error:g}.")
    clusters = outcome.figures
    outcome.figures = lambda: (
        clusters() + figures.of_pair(pairs[1], figures.costliest(pairs[1]), "pair-")
    )
    return job, outcome


def _write(runs: list[ced.SampleRun], database: Path, progress: Progress) -> None:
    (database / "data").mkdir(parents=True)
    rows = []
    for count, run in enumerate(runs):
        progress("Generating", count, len(runs))
        for step, time in enumerate(run.times.tolist()):
            name = f"data/{run.name}_{step:02}.vti"
            writers.write_data(sample_image(run, time), database / name)
            rows.append((run.name, sample_metadata(run), time, name))
    writers.write_index(rows, database)
