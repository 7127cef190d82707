"""A look at a few steps, to say what was understood and what the work will cost."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

import ced_core as ced
from ced_core.barycenters import are_large
from ced_core.matchings import stack_diagrams
from ced_core.runtime import Work
from ced_core.series import measure_duration, take_samples

from ..execution.diagrams import DiagramMaker
from ..fields.meshes import forget_topologies
from ..fields.steps import FieldCopy, Result
from ..fields.summary import describe_results
from ..model.building import choose_sizes, suggest_step
from ..model.ensemble import blame_errors_on
from ..model.estimates import Prices, time_alignment, time_matching
from ..model.options import Pruning, Recipe
from .batches import BatchMaker, split_steps
from .catalog import Catalog
from .handles import close_idle
from .loading import choose_first_array
from .runs import Run

_MOST_SAMPLED = 12  # members; the rest are only listed
# How much is done only to be timed.
_SECONDS_OF_STEPS, _MOST_PIECES = 0.3, 250
_QUICK_MATCHING = 0.01  # seconds


@dataclass(frozen=True)
class Glimpse:
    """The middle step of one member."""

    domain: str
    outside: float  # the share of the domain's points that have no value
    result: Result
    seconds: float


@dataclass(frozen=True)
class Inspection:
    """Costs are in seconds of one core. Without two steps in each member there is no Δ."""

    array: str
    glimpses: dict[str, Glimpse]
    notes: list[str]
    diagram_seconds: float
    delta: float | None = None
    eta: float | None = None
    matrix_seconds: float | None = None
    command_seconds: dict[str, float] = field(default_factory=dict)


def inspect_runs(found: Catalog, recipe: Recipe, tolerance: float) -> Inspection:
    """Read one step of the first few members; and time some of the work on the first and last."""
    try:
        how = choose_first_array(found, recipe.extraction)
        maker = DiagramMaker(how, Pruning() if recipe.pruning.is_automatic else recipe.pruning)
        _glimpse_run(found.runs[0], maker)  # Untimed: it loads the kernels and the libraries.
        once = _time_first_step(found.runs[0], maker)
        glimpses = {run.name: _glimpse_run(run, maker) for run in found.runs[:_MOST_SAMPLED]}
        each = float(np.median([one.seconds for one in glimpses.values()]))
        each, samples = _time_samples(found, maker, each)
    finally:
        close_idle()
    steps = sum(len(run.steps) for run in found.runs)
    notes = [*found.notes, *describe_results([one.result for one in glimpses.values()], how)]
    if recipe.pruning.is_automatic:
        notes.append("The noise floor needs more steps, so these pairs and costs are unpruned.")
    inspection = Inspection(how.array, glimpses, notes, (steps - 1) * each + once)
    if any(len(run.times) < 2 for run in found.runs):
        notes.append("A member has a single time step, and a TVPD needs two.")
        return inspection
    times, sizes = [run.times for run in found.runs], recipe.subdividing
    saved = [run.saved.data for run in found.runs if run.saved]
    if built := next((data for data in saved if isinstance(data, ced.TVPD)), None):
        delta, eta = built.delta, built.eta
    else:
        delta, eta = choose_sizes(times, sizes.delta, sizes.eta)
        notes += suggest_step(times, eta) if (sizes.delta, sizes.eta) == (None, None) else []
    diagrams = [one.result.diagram for one in glimpses.values()]
    building, aligning = _time_pieces(samples, (delta, eta), diagrams, tolerance)
    pieces, n = np.sort([np.ptp(own) / eta for own in times]), len(times)
    matrix = aligning * float(pieces @ np.arange(n)[::-1])  # A pair goes by its shorter member.
    prices = Prices(inspection.diagram_seconds, building * pieces.sum(), aligning * pieces.mean())
    is_large = are_large([ced.TVPD(diagrams, range(len(diagrams)), 1)])
    commands = prices.estimate_commands(n, tolerance, is_large) if n > 1 else {}
    return replace(
        inspection, delta=delta, eta=eta, matrix_seconds=matrix, command_seconds=commands
    )


def _time_first_step(run: Run, maker: DiagramMaker) -> float:
    """Unlike the later ones, it opens its file and prepares its mesh."""
    close_idle()
    forget_topologies()
    start = time.perf_counter()
    for step in run.steps[len(run.steps) // 2 :][:1]:
        maker.make(partial(step.source.read, maker.how.array), threads=1)
    return time.perf_counter() - start


def _time_samples(
    found: Catalog, maker: DiagramMaker, each: float
) -> tuple[float, list[ced.Series | ced.TVPD]]:
    """The time of a step, and as many middle steps of two members as are quick to make.

    `each` is the time of a step on its own.
    """
    runs, count = [found.runs[0], found.runs[-1]], int(_SECONDS_OF_STEPS / max(each, 1e-6) / 2)
    if all(run.saved for run in runs):
        return each, [run.saved.data for run in runs if run.saved]
    if count < 2 or len(found.runs) < 2 or not all(run.steps for run in runs):
        return each, []
    windows = [run.steps[max(len(run.steps) - count, 0) // 2 :][:count] for run in runs]
    total = sum(len(run.steps) for run in found.runs)
    task, start = BatchMaker(maker, 1, {}, (ced.CEDError,)), time.perf_counter()
    made = [
        [own for batch in split_steps(steps, total) for own in task.make(batch, Work())]
        for steps in windows
    ]
    each, samples = (time.perf_counter() - start) / sum(map(len, windows)), []
    for steps, results in zip(windows, made, strict=True):
        good = {
            s.time: r.diagram for s, r in zip(steps, results, strict=True) if isinstance(r, Result)
        }
        samples.append(ced.Series(good.values(), list(good)))
    return each, list(samples)


def _time_pieces(
    samples: list[ced.Series | ced.TVPD],
    sizes: tuple[float, float],
    diagrams: list[ced.Diagram],
    tolerance: float,
) -> tuple[float, float]:
    """For one piece, the time to build it and to align it: from `samples`, or else `diagrams`."""
    matching = time_matching(diagrams[0], diagrams[-1], tolerance)
    if samples and matching < _QUICK_MATCHING:
        with suppress(ced.CEDError):  # They may last less than Δ.
            start = time.perf_counter()
            tvpds = [_cut_start(own, *sizes) for own in samples]
            pieces = sum(stack_diagrams(own).rows * own.pieces for own in tvpds) or 1
            building = (time.perf_counter() - start) / pieces
            return building, time_alignment(tvpds, tolerance) * len(tvpds) / pieces
    return matching / 10, matching


def _cut_start(run: ced.Series | ced.TVPD, delta: float, eta: float) -> ced.TVPD:
    """The TVPD of a run, or of its start if it is long."""
    if isinstance(run, ced.TVPD):
        return run[: max(_MOST_PIECES // run.pieces, 1)]
    measure_duration(run.times)
    own = take_samples(run, run.times[0], run.times[0] + _MOST_PIECES * eta)
    return ced.TVPD.from_series(own.diagrams, own.times, delta, eta, threads=1)


def _glimpse_run(run: Run, maker: DiagramMaker) -> Glimpse:
    if run.saved is not None:
        diagrams = run.saved.data.diagrams or (ced.Diagram(),)
        return Glimpse(
            "saved diagrams", 0.0, Result(maker.prune(diagrams[len(diagrams) // 2]), ()), 0.0
        )
    step = run.steps[len(run.steps) // 2]
    with blame_errors_on(step):
        read = partial(step.source.read, maker.how.array)
        copy = maker.copy(read())  # Untimed: a file is opened once for all its steps.
        start = time.perf_counter()
        result = maker.make(read, threads=1)
        seconds = time.perf_counter() - start
        if not isinstance(copy, FieldCopy):
            return Glimpse("diagrams", 0.0, result, seconds)
        domain = copy.domain([])
    return Glimpse(domain.description, domain.outside, result, seconds)
