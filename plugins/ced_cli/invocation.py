"""One invocation of an analysis, from its arguments to its output, with a prompt stop on Ctrl-C."""

from __future__ import annotations

import gc
import json
import os
import signal
import threading
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, nullcontext, suppress
from pathlib import Path
from typing import NoReturn

from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow

from ced_core import CEDError
from ced_core.runtime import on_compiling
from ced_vtk.analyses.shared.outcome import Outcome, to_json_types
from ced_vtk.convert import writers
from ced_vtk.execution.executors import DaskExecutor, MPIExecutor

from .failures import explanation, report_failure, signal_status
from .job import Job
from .terminal import Reporter, print_summary

_STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_BETWEEN_LOOKS = 0.1  # On Windows, a wait without a limit hears no signal.

Compute = Callable[["Invocation"], tuple[Job, Outcome]]


def run_analysis(args: Namespace, analyse: Callable[[Job], Outcome]) -> int:
    """Give `analyse` the job that `args` describe, deliver its outcome, and return the status."""

    def compute(invocation: Invocation) -> tuple[Job, Outcome]:
        job = Job(args, invocation.reporter, invocation.executor)
        return job, analyse(job)

    return Invocation(args).run(compute)


class Invocation:
    """What surrounds a computation: progress, the executor, the output folder and signals.

    Attributes
    ----------
    executor : Executor or None
        That of --mpi or --scheduler.
    draft : Path or None
        The scratch folder that becomes --out.
    cleanup : ExitStack
        Removes what is half done, however the invocation ends.
    """

    def __init__(self, args: Namespace) -> None:
        self.args = args
        self.reporter = Reporter()
        self.executor: Executor | None = None
        self.draft: Path | None = None
        self.cleanup = ExitStack()
        self.cleanup.callback(self.reporter.close)
        self._status = 0
        self._publishing = threading.Lock()  # A signal waits until the folder is whole.

    def run(self, compute: Compute) -> int:
        """Compute and deliver the outcome, and return the exit status."""
        gc.freeze()  # What was imported lives on; scanning it again, and at exit, is time lost.
        handlers = {number: signal.signal(number, self._stop) for number in _STOPPING_SIGNALS}
        with self.cleanup:
            failure = _on_another_thread(lambda: self._work(compute))
        for number, handler in handlers.items():
            signal.signal(number, handler)
        gc.freeze()
        if failure is None:
            return self._status
        if isinstance(self.executor, MPIExecutor) and explanation(failure) is None:
            self.executor.abort(report_failure(failure))  # The other ranks may be waiting.
        if self.reporter.silent:
            return 1
        raise failure

    def _stop(self, number: int, _: object) -> NoReturn:
        for other in _STOPPING_SIGNALS:
            signal.signal(other, signal.SIG_IGN)
        self._publishing.acquire()
        with suppress(Exception):
            self.cleanup.close()
        os.write(2, b"ced: stopped.\n")
        os._exit(signal_status(number))

    def _work(self, compute: Compute) -> None:
        quieten_vtk()
        notice = "Compiling the kernels that this needs, once for this machine: about 20 seconds."
        on_compiling(lambda: self.reporter.say(notice))
        self.executor = _executor(self.args)
        with self.executor or nullcontext():
            if isinstance(self.executor, MPIExecutor):
                self.reporter.silent = self.executor.rank > 0
                self.executor.at_root(self._make_draft)
            else:
                self._make_draft()
            job, outcome = compute(self)
        if not self.reporter.silent:
            self._status = outcome.status
            self._deliver(job, outcome)

    def _make_draft(self) -> None:
        """Prove that the output can be written, before the long work."""
        if self.args.out:
            self.draft = self.cleanup.enter_context(writers.stage_folder(self.args.out))

    def _publish(self, draft: Path) -> None:
        with self._publishing:
            writers.publish_folder(draft, self.args.out)

    def _deliver(self, job: Job, outcome: Outcome) -> None:
        out = self.args.out
        document = to_json_types(
            {**outcome.result, "parameters": job.parameters, "notes": job.notes}
        )
        if self.draft:
            from ced_vtk.outputs import folder

            folder.write_results(outcome, document, self.draft)
            self._publish(self.draft)  # A stop during the figures then loses only those.
            self.draft.mkdir(exist_ok=True)
            folder.write_figures(outcome, document, self.draft, out.absolute(), self.reporter)
            self._publish(self.draft)
            outcome.findings.append(f"The report is {out / 'report.html'}")
        self.reporter.close()
        if self.args.json:
            for note in job.notes:
                if note not in self.reporter.said:
                    self.reporter.say(note)
            print(json.dumps(document))
        else:
            print_summary(outcome, job.parameters, job.notes)


def quieten_vtk() -> None:
    """VTK's complaints reach the user as our errors."""
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    vtkOutputWindow.GetInstance().SetDisplayModeToNever()


def _executor(args: Namespace) -> Executor | None:
    mpi, scheduler = args.mpi, args.scheduler
    if mpi and scheduler:
        raise CEDError("--mpi and --scheduler both share out the work; give one of them.")
    if mpi:
        return MPIExecutor()
    return DaskExecutor(scheduler) if scheduler else None


def _on_another_thread(work: Callable[[], None]) -> BaseException | None:
    """Run `work` and return what it raised. This thread stays free to hear signals meanwhile."""
    failure: BaseException | None = None
    finished = threading.Event()

    def guarded() -> None:
        nonlocal failure
        try:
            work()
        except BaseException as error:
            failure = error
        finally:
            finished.set()

    threading.Thread(target=guarded, daemon=True).start()
    while not finished.wait(_SECONDS_BETWEEN_LOOKS):
        pass
    return failure
