"""One run of an analysis command, from its arguments to its output."""

from __future__ import annotations

import json
import tempfile
import threading
from argparse import Namespace
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path

from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow

from ced_core import CEDError
from ced_core.warm_up import on_compiling
from ced_vtk.convert import writers
from ced_vtk.execution.executors import DaskExecutor, MPIExecutor

from . import clustering, commands
from .job import Job
from .outcome import Outcome, plain
from .terminal import Reporter, print_summary

_COMMANDS = {
    "diagrams": commands.diagrams,
    "distance": commands.distance,
    "align": commands.align,
    "search": commands.search,
    "geodesic": commands.geodesic,
    "barycenter": clustering.barycenter,
    "cluster": clustering.cluster,
}


class Run:
    """`cleanup` removes what is half done, from any thread, unless `publishing` is held."""

    def __init__(self, args: Namespace) -> None:
        self.args, self.reporter = args, Reporter()
        self.cleanup, self.publishing = ExitStack(), threading.Lock()
        self.cleanup.callback(self.reporter.close)
        self.world: MPIExecutor | None = None
        self._draft: Path | None = None

    def __call__(self) -> None:
        args, reporter = self.args, self.reporter
        # VTK's complaints reach the user as our errors.
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        vtkOutputWindow.GetInstance().SetDisplayModeToNever()
        on_compiling(
            lambda: reporter.say("Compiling the kernels for this machine, once: up to a minute.")
        )
        with self._executor() or ExitStack() as entered:
            if self.world is None:
                self._stage()
            else:
                self.world.at_root(self._stage)
            job, outcome = self._compute(entered if isinstance(entered, Executor) else None)
        if reporter.silent:
            return
        document = plain({**outcome.result, "parameters": job.parameters, "notes": job.notes})
        if self._draft:
            from .saving import write_all  # Matplotlib takes a while to import.

            write_all(outcome, document, self._draft, args.out.absolute(), reporter)
            with self.publishing:
                writers.publish(self._draft, args.out)
            outcome.findings.append(f"The report is {args.out / 'report.html'}")
        reporter.close()
        if args.json:
            for note in job.notes:
                reporter.say(note)
            print(json.dumps(document))
        else:
            print_summary(outcome, job.parameters, job.notes)

    def _executor(self) -> Executor | None:
        mpi, scheduler = getattr(self.args, "mpi", False), getattr(self.args, "scheduler", None)
        if mpi and scheduler:
            raise CEDError("--mpi and --scheduler both share out the work; give one of them.")
        if mpi:
            self.world = MPIExecutor()
            self.reporter.silent = self.world.rank > 0
        return DaskExecutor(scheduler) if scheduler else self.world

    def _stage(self) -> None:
        """Prove that the output can be written, before the long work."""
        if self.args.out:
            self._draft = self.cleanup.enter_context(writers.staging(self.args.out))

    def _compute(self, executor: Executor | None) -> tuple[Job, Outcome]:
        if self.args.command == "demo":
            from .demo import demo

            folder = self._draft or Path(self.cleanup.enter_context(tempfile.TemporaryDirectory()))
            job, outcome = demo(self.args, folder, self.reporter)
            if not self._draft:
                outcome.findings.append("For the pictures, run: ced demo --out ced-demo")
            return job, outcome
        job = Job(self.args, self.reporter, executor)
        return job, _COMMANDS[self.args.command](job)
