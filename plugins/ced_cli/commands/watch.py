"""`ced watch`."""

from __future__ import annotations

import json
import signal
import time
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ced_core as ced
from ced_core.runtime import check_real
from ced_vtk.analyses.shared.against import declare_against, declare_save, find_peers
from ced_vtk.analyses.shared.outcome import NO, to_json_types
from ced_vtk.analyses.shared.question import (
    Question,
    declare_alpha,
    declare_beta,
    declare_reference,
)
from ced_vtk.execution.progress import Reporter
from ced_vtk.model.columns import get_metadata_column
from ced_vtk.model.options import declare_option
from ced_vtk.text.words import make_printable

from ..arguments import add_question

if TYPE_CHECKING:
    from ced_vtk.analyses.shared.job import Job
    from ced_vtk.inputs.library import Library
    from ced_vtk.live.watching import Watcher

_SECONDS_BETWEEN_LOOKS = 0.2
_LOOKING = 0.1  # The share of the time that looking at a large folder may take.


@dataclass(frozen=True, kw_only=True)
class Watch(Question):
    """Its options, declared as those of a question are. It never comes to an answer."""

    usage = "[FOLDER] --against RUNS..."
    is_quick = True

    against: Any = declare_against()
    save: Path | None = declare_save()
    labels: str = declare_option(
        "", "", "the library's index column of classes", group="watching", metavar="COLUMN"
    )
    level: float | None = declare_option(
        None,
        "",
        "the chance of a false alarm in a run (default: 0.05, or the least that is possible)",
        group="watching",
        type=float,
        metavar="L",
    )
    stop_on_alarm: bool = declare_option(
        False, "", f"end at an alarm, with exit status {NO}", group="watching"
    )
    idle: float | None = declare_option(
        None,
        "",
        "end when the folder has not changed for S seconds (default: go on until stopped)",
        group="watching",
        type=float,
        metavar="S",
    )
    settle: float = declare_option(
        2.0,
        "",
        "read the newest file once it has been still for S seconds (default: %(default)g)",
        group="watching",
        type=float,
        metavar="S",
    )
    alpha: float | str = declare_alpha()
    beta: float = declare_beta()
    reference: Any = declare_reference()


def add_arguments(command: ArgumentParser) -> None:
    add_question(command, Watch)
    command.add_argument(
        "--out",
        type=Path,
        default=Path("ced-watch"),
        metavar="DIR",
        help="keep the log, the report and the TVPD here, and resume from it (default: ced-watch)",
    )


def run(args: Namespace) -> int:
    """Follow the folder until it is idle, an alarm ends it, or it is stopped."""
    from ced_vtk.live.following import Follower
    from ced_vtk.live.status import describe_alarm
    from ced_vtk.live.watching import Watcher

    from ..invocation import make_job, quieten_vtk
    from ..terminal import TerminalBar

    folder = _check_folder(args)
    quieten_vtk()
    reporter = TerminalBar()
    job = make_job(Watch, args, reporter)
    try:
        library = _read_library(job, args)
        if folder is None:
            print(f"The library is saved. Follow a run with --against {args.save}.")
            return 0
        follower = Follower(library, job.settings, args.out, str(folder), args.labels, args.level)
    finally:
        reporter.close()
    follower.parameters |= to_json_types(job.parameters | {"level": follower.monitor.level})
    for note in (*job.notes, describe_alarm(follower.monitor, len(library.ensemble.members))):
        reporter.say(note)
    if follower.records:
        reporter.say(f"Resuming after step {follower.records[-1].step}.")
    before = signal.signal(signal.SIGTERM, _terminate)
    try:
        return _follow(
            Watcher(folder, follower, job.recipe.reading, args.only, args.settle), args, reporter
        )
    finally:
        signal.signal(signal.SIGTERM, before)
        follower.close()


def _terminate(number: int, _: object) -> None:
    from ..failures import signal_status

    raise SystemExit(signal_status(number))


def _check_folder(args: Namespace) -> Path | None:
    """The folder to follow, once the arguments are checked. It need not exist yet."""
    check_real("settle", args.settle, "[)", 0)
    if args.idle is not None:
        check_real("idle", args.idle, "[)", 0)
    if len(args.inputs) > 1 or not (args.inputs or args.save):
        raise ced.CEDError("Give one folder to follow; or none, and --save to keep the library.")
    if not args.inputs:
        return None
    folder = Path(args.inputs[0]).expanduser().resolve()
    if folder.is_file():
        raise ced.CEDError(f"{folder} is a file; give the folder that the solver writes into.")
    out = args.out.resolve()
    if out.is_relative_to(folder) and not out.relative_to(folder).as_posix().startswith("."):
        raise ced.CEDError(f"{args.out} lies in the folder that is followed; choose another --out.")
    if out == folder:
        raise ced.CEDError(f"{args.out} is the folder that is followed; choose another --out.")
    return folder


def _read_library(job: Job, args: Namespace) -> Library:
    peers = find_peers(job, args.against)
    labels = get_metadata_column(peers.metadata, args.labels) if args.labels else None
    job.expect(Calibrating=len(peers.metadata) ** 2)
    library = peers.read_library(job)
    if args.save:
        s, known = job.settings, library.known
        tvpds, level = library.ensemble.tvpds, args.level
        monitor = ced.Monitor(
            tvpds, **s.open_ended, labels=labels, level=level, **s.in_process, cache=known
        )
        job.parameters["threshold"] = monitor.threshold  # Calibrating fills the cache.
        library.save(args.save)
    return library


def _follow(watcher: Watcher, args: Namespace, reporter: Reporter) -> int:
    follower, said = watcher.follower, ""
    while not (args.stop_on_alarm and follower.monitor.alarm):
        started, has_news = time.monotonic(), False
        for record in watcher.look():
            has_news = True
            print(
                json.dumps(to_json_types(vars(record)))
                if args.json
                else make_printable(record.line()),
                flush=True,
            )
            if args.stop_on_alarm and follower.monitor.alarm:
                return NO
            follower.publish()
        looking = 0.0 if has_news else time.monotonic() - started
        follower.publish(at_once=not has_news)
        if watcher.still_for and watcher.waiting != said and (said := watcher.waiting):
            reporter.say(f"Waiting. {said}")
        if args.idle is not None and watcher.still_for > args.idle:
            if watcher.waiting:
                raise ced.CEDError(f"Nothing has changed for {args.idle:g} s. {watcher.waiting}")
            return 0
        time.sleep(max(_SECONDS_BETWEEN_LOOKS, looking / _LOOKING))
    return NO
