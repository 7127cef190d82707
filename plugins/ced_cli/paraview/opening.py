"""`--gui`: a command's work in ParaView, as a dashboard of filters or as its finished figures."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from ced_core import TVPD, CEDError
from ced_core.alignment import measures_every_pair
from ced_core.barycenters import METHODS
from ced_core.clustering import check_cluster_count
from ced_core.diagrams import PAIR_KINDS
from ced_vtk.analyses import load_question
from ced_vtk.analyses.cluster import Cluster
from ced_vtk.execution.progress import Reporter
from ced_vtk.inputs.loading import choose_first_array
from ced_vtk.inputs.runs import Run
from ced_vtk.model.building import choose_step
from ced_vtk.model.options import list_changed

from ..invocation import make_job
from .install import Installation
from .locate import program

_SCRIPT = """from paraview import simple
from ced_vtk.scripting import {function}
{function}(simple.{source}(registrationName="Runs", **{reading!r}), **{properties!r})
"""
_PAIR_PROPERTIES = "Minima", "Saddles", "Maxima", "GlobalPair"  # in the order of PAIR_KINDS


def open_gui_after(args: Namespace, run: Callable[[], int]) -> int:
    """Open ParaView, after `run` if its results are wanted. Return its status, or ParaView's."""
    if args.mpi:
        raise CEDError("--gui is for one process; with --mpi, give --out and open its state.pvsm.")
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        raise CEDError("--gui needs a display; give --out, and open its state.pvsm elsewhere.")
    script, installation = dashboard_script(args), Installation.current()
    installation.ensure(_say)
    with tempfile.TemporaryDirectory() as scratch:
        if script is None:
            args.out = args.out or Path(scratch, "results")
            opened = f"--state={args.out.absolute() / 'state.pvsm'}"
        else:
            Path(scratch, "dashboard.py").write_text(script, "utf-8")
            opened = f"--script={Path(scratch, 'dashboard.py')}"
        status = run() if args.out or args.json or args.figures else 0
        sys.stdout.flush()
        command = [str(program(installation.pvpython, "paraview")), opened]
        closed = subprocess.call(command, env=installation.environment(), stdout=sys.stderr)
    return status or int(closed != 0)


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def dashboard_script(args: Namespace) -> str | None:
    """The script of the dashboard that computes what the command would, if there is one."""
    if args.command == "demo":
        sample, three = {"Seed": args.seed}, {"NumberOfClusters": 3}
        return _SCRIPT.format(
            function="dashboard", source="CEDSampleEnsemble", reading=sample, properties=three
        )
    if args.command not in ("cluster", "align"):
        return None
    if lacking := _find_lacking_option(args):
        _mention_lacking(lacking)
        return None
    job = make_job(load_question(args.command), args, Reporter())
    found, recipe = job.find(), job.recipe
    if args.command == "cluster" and args.skip_matrix and measures_every_pair(len(found.runs)):
        _mention_lacking("--skip-matrix for so few members")
        return None
    is_cut = args.command == "align" and len(found.runs) > 2
    reading = _as_properties(recipe.reading) | {
        "FileNames": [str(Path(path).expanduser().absolute()) for path in args.inputs],
        "Only": ",".join(found.names[:2] if is_cut else args.only),
        "Array": recipe.extraction.array,
    }
    how = choose_first_array(found, recipe.extraction)
    properties: dict[str, Any] = {"Threads": args.threads or 0}
    for options in (how, recipe.pruning, recipe.subdividing, job.question):
        properties |= _as_properties(options)
    for name in ("Pairs", "SkipMatrix", "Linkage", "Penalty"):  # The last two have no effect.
        properties.pop(name, None)
    for name, kind in zip(_PAIR_PROPERTIES, PAIR_KINDS, strict=True):
        properties[name] = int(kind in how.pairs)
    if args.delta == "step":
        properties["Delta"] = _choose_delta_of_a_step(found.runs[:2] if is_cut else found.runs)
    if args.cache:
        properties["CacheFolder"] = str(args.cache.absolute())
    if isinstance(job.question, Cluster):
        job.question.plan_solver(job, found, "Clustering")  # It checks the solver's options.
        is_auto = args.k == "auto"
        properties["NumberOfClusters"] = (
            0 if is_auto else check_cluster_count(args.k, len(found.runs))
        )
    function = "dashboard" if args.command == "cluster" else "pair_dashboard"
    return _SCRIPT.format(
        function=function, source="CEDEnsembleReader", reading=reading, properties=properties
    )


def _choose_delta_of_a_step(runs: Sequence[Run]) -> float:
    """0 leaves it to the filter: TVPDs bring their own Δ, and a single step is refused there."""
    if any(len(run.times) < 2 or (run.saved and isinstance(run.saved.data, TVPD)) for run in runs):
        return 0.0
    return choose_step([run.times for run in runs])


def _mention_lacking(option: str) -> None:
    _say(f"The dashboard has no {option}, so ParaView will show the finished figures.")


def _find_lacking_option(args: Namespace) -> str:
    """An option of the command that the dashboard's filters do not have, or ""."""
    options = {
        "--alpha auto": args.alpha == "auto",
        "--reference": args.reference,
        "--scheduler": args.scheduler,
    }
    if args.command == "cluster":
        options[f"--method {args.method}"] = args.method not in METHODS
        options[f"--aspect {args.aspect}"] = args.aspect != "topology"
        options[f"--metric {args.metric}"] = args.metric != "ced"
        options["--labels"] = args.labels
    return next((name for name, is_given in options.items() if is_given), "")


def _as_properties(options: Any) -> dict[str, Any]:
    """Those that are not at their defaults, as the properties of a filter."""
    labels = {one.name: one.metadata["label"].replace(" ", "") for one in fields(options)}
    found = {labels[name]: getattr(options, name) for name in list_changed(options)}
    if "Cap" in found:  # That property is text, so that it can be empty.
        found["Cap"] = repr(found["Cap"])
    return {key: ",".join(one) if isinstance(one, tuple) else one for key, one in found.items()}
