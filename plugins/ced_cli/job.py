"""A command's input and settings, from its arguments."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ced_core as ced
from ced_core.alignment import PARAMETERS, Metric
from ced_core.barycenters import Solver
from ced_core.runtime import Work, check_real, check_whole, count_threads
from ced_vtk.analyses.shared import advice
from ced_vtk.execution.cache import DiskCache
from ced_vtk.inputs.catalog import Catalog, find_runs
from ced_vtk.inputs.loading import load
from ced_vtk.model.building import build_tvpds, check_span
from ced_vtk.model.clock import Clock
from ced_vtk.model.ensemble import Ensemble
from ced_vtk.model.estimates import time_alignment
from ced_vtk.model.options import Extraction, Pruning, Reading, make_options
from ced_vtk.model.settings import Averaging, Settings, parse_weights
from ced_vtk.text.numbers import format_duration

from .terminal import Reporter

if TYPE_CHECKING:
    from ced_vtk.analyses.shared.snapshots import Snapshots

_LONG = 60.0  # Seconds of exact work from which a tolerance is suggested,
_TOLERANCES, _WORTH_IT = (0.001, 0.01), 2.0  # if one of these is so many times as fast.
_FIGURES = 5.0  # They take about as long as so many alignments.


class Job:
    """Checks the arguments at once, and records in `parameters` every value that it uses."""

    def __init__(self, args: Namespace, reporter: Reporter, executor: Executor | None) -> None:
        self.args, self.reporter, self.executor = args, reporter, executor
        self.parameters: dict[str, Any] = {
            name: value
            for name, value in vars(args).items()
            if name not in ("command", "given", "gui", "json", "out")
        }
        self.parameters["threads"] = count_threads(
            1 if args.mpi and args.threads is None else args.threads
        )
        self.notes: list[str] = []
        self.reading = make_options(Reading, vars(args))
        self.extraction = make_options(Extraction, vars(args))
        self.pruning = make_options(Pruning, vars(args))
        for name in ("delta", "eta", "epsilon"):
            if getattr(args, name) is not None:
                check_real(name, getattr(args, name), "()", 0)
        given = {name: getattr(args, name) for name in PARAMETERS if hasattr(args, name)}
        if given.get("alpha") == "auto":  # It is chosen once there are TVPDs.
            del given["alpha"]
        self._cache = DiskCache(args.cache) if args.cache else None
        self.settings = Settings(
            metric=Metric.of(**given),
            threads=self.parameters["threads"],
            progress=reporter,
            executor=executor,
            cache=self._cache,
        )

    def find(self, paths: list[str] | None = None) -> Catalog:
        """The members of the input, or of other `paths`, with no field read yet."""
        if paths is not None:
            whole = replace(self.reading, between=(), split="")
            return find_runs(paths, whole, self.extraction.array, uses_all_options=False)
        found = self.catalog(self.args.inputs, self.args.only)
        self.parameters |= found.columns
        self._note_clock(found.clock)
        return found

    def catalog(
        self, paths: list[str], only: Sequence[str] = (), uses_all_options: bool = True
    ) -> Catalog:
        """The members of one of several inputs, which are all read with the same options."""
        array = self.extraction.array
        return find_runs(paths, self.reading, array, only, uses_all_options=uses_all_options)

    def read(self, found: Catalog) -> Ensemble:
        """The diagrams of `found`."""
        with Work(self.settings.threads, self.settings.progress, self.executor) as work:
            ensemble, self.extraction = load(
                found, self.extraction, self.pruning, work, self._cache
            )
        self.parameters["array"] = self.extraction.array
        self.note(*ensemble.notes)
        return ensemble

    def tvpds(self, found: Catalog) -> Ensemble:
        """The TVPDs of `found`. This settles Δ, η, α and the reference set."""
        args = self.args
        for run in found.runs:
            if run.saved is None:
                check_span(run.name, run.times, args.delta, args.eta)
        return self.built(self.read(found))

    def built(self, diagrams: Ensemble) -> Ensemble:
        """The same, from diagrams."""
        args, s = self.args, self.settings
        ensemble = build_tvpds(
            diagrams,
            args.delta,
            args.eta,
            epsilon=args.epsilon,
            start_at_zero=args.start_at_zero,
            threads=s.threads,
            progress=s.progress,
        )
        self.note(*ensemble.notes)
        self.parameters |= {"delta": ensemble.tvpds[0].delta, "eta": ensemble.tvpds[0].eta}
        self._note_clock(ensemble.clock)
        if getattr(args, "alpha", None) == "auto":
            self.parameters["alpha"] = ced.suggest_alpha(ensemble.tvpds, threads=s.threads)
            self._change_metric(alpha=self.parameters["alpha"])
        elif hasattr(args, "alpha"):
            for line in advice.advise_on_alpha(
                ensemble, s
            ):  # Now, while following it still saves time.
                self.reporter.say(line)
                self.note(line)
        if getattr(args, "reference", None):
            members = self.read(self.find([args.reference])).members
            self._change_metric(reference=[x for m in members for x in m.data.diagrams])
        self._price(ensemble.tvpds)
        return ensemble

    def snapshots(self, found: Catalog) -> Snapshots:
        """What draws the fields of `found`, once they have been read."""
        from ced_vtk.analyses.shared.snapshots import Snapshots

        return Snapshots(found, self.extraction)

    def expect(self, **alignments: float) -> None:
        """Announce the stages after the TVPDs, and about how many alignments each is worth."""
        self.reporter.timeline.expect(alignments | ({"Figures": _FIGURES} if self.args.out else {}))

    def _price(self, tvpds: list[ced.TVPD]) -> None:
        """Time a few matchings for the progress bar, and suggest a tolerance if the job is long."""
        timeline, tolerance = self.reporter.timeline, self.settings.metric.tolerance
        if not timeline.ahead or self.reporter.silent:
            return
        seconds, threads = time_alignment(tvpds, tolerance), self.parameters["threads"]
        timeline.price(seconds / threads)
        whole = timeline.ahead * seconds / threads
        can_help = hasattr(self.args, "tolerance") and not tolerance and whole > _LONG
        for rough in _TOLERANCES if can_help else ():
            gain = seconds / time_alignment(tvpds, rough)
            if gain >= _WORTH_IT:
                self.reporter.say(
                    f"This will take about {format_duration(whole)}. With --tolerance {rough:g}, "
                    f"which keeps every distance within {rough:.1%} of the exact one, the "
                    f"matchings here are about {gain:.0f} times as fast."
                )
                break

    def solver(self, found: Catalog) -> Averaging:
        """How to find barycenters, checked before the long work."""
        args = self.args
        solver = Solver.of(args.method, args.iterations, args.shed, self.settings.metric)
        weights = parse_weights([run.metadata for run in found.runs], args.weights)
        self.parameters |= {"iterations": solver.iterations, "weights": weights}
        return {
            "method": solver.method,
            "seed": check_whole("seed", args.seed, 0),
            "weights": weights,
            "iterations": solver.iterations,
            "shed": solver.shed,
        }

    def expected(self, how: Averaging, members: int) -> int:
        """About how many alignments it takes to average so many members."""
        solver = Solver.of(how["method"], how["iterations"], how["shed"], self.settings.metric)
        return solver.expected(members)

    def _change_metric(self, **changes: Any) -> None:
        metric = Metric.of(**{**self.settings.metric.arguments(), **changes})
        self.settings = replace(self.settings, metric=metric)

    def _note_clock(self, clock: Clock) -> None:
        self.parameters |= {"time_units": clock.units, "calendar": clock.calendar}

    def mention_unused(self, reason: str, *flags: str) -> None:
        """Say which of these flags the user gave, though they have no effect for this `reason`."""
        self.note(*(f"{flag} has no effect {reason}." for flag in flags if flag in self.args.given))

    def note(self, *notes: str) -> None:
        """Record things that the user should know, once each."""
        self.notes = list(dict.fromkeys([*self.notes, *notes]))
