"""Reading a catalog's steps into diagram series, one step in memory for each worker."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import ced_core as ced
from ced_core.diagrams import PAIR_KINDS
from ced_core.runtime import Progress, Work

from ..execution.cache import DiskCache, through
from ..fields.conventions import Conventions
from ..fields.steps import Result, choose_array, copy_step
from ..fields.summary import conventions_of, describe_results, is_outdated, narrow_pairs
from ..model.ensemble import Ensemble, Member, blame_errors_on
from ..model.options import Extraction, Pruning, Reading, make_options
from .catalog import Catalog, drop_defects, find_runs
from .handles import close_idle, stamp_file
from .objects import as_inputs
from .runs import Step, Unreadable


def read_ensemble(
    paths: Any,
    *,
    array: str = "",
    component: int | None = None,
    pairs: Iterable[str] = PAIR_KINDS,
    fill_value: float | str = "auto",
    periodic: str | Sequence[str] = "auto",
    cap: float | None = None,
    superlevel: bool = False,
    time: str = "",
    member: str = "",
    axes: str | Sequence[str] = "",
    select: Mapping[str, Any] | None = None,
    between: tuple[float | str, float | str] | None = None,
    split: float | str = "",
    encoding: str = "",
    decimal: str = "",
    npy: str = "auto",
    skip_missing: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    cache: DiskCache | None = None,
) -> Ensemble:
    """Read runs of a simulation, and compute the persistence diagram of every time step.

    The result depends on the fields, their domains and their times, and not on how they are stored.
    What the input does not settle is refused with a `CEDError` that names the option to give.

    Parameters
    ----------
    paths : path, xarray object, or a list or a dict of members
        Files, folders or patterns, in any format that the manual's page on inputs lists. In memory,
        a member is an xarray Dataset or DataArray, a list of VTK or PyVista data sets, or a dict
        from times to those. A dict of members names them.
    array : str
        The field. By default it is the only or the active array, and never a helper variable.
    component : int, optional
        Which component of a vector to take. By default its magnitude is taken.
    pairs : sequence of str
        The kinds of pair to keep: "minima", "saddles", "maxima" and "global".
    fill_value : float, "auto" or "none"
        A value to leave out of the domain. "auto" finds the usual ones, once for the ensemble.
    periodic : str or sequence of str
        The axes that wrap round, as "x", "y" and "z" or by their own names. "auto" finds a
        longitude that closes, and "none" leaves it open.
    cap : float, optional
        For input that holds diagrams: the death to give to pairs of infinite death.
    superlevel : bool
        For input that holds diagrams: their deaths are below their births.
    time, member : str
        The column, axis or variable that holds time, and those that tell members apart.
    axes : str or sequence of str
        The role of each axis of an array, in stored order: "member", "time", "z", "y", "x" or
        "component".
    select : dict, optional
        One value to take of some axes or columns, such as ``{"lev": 850}``.
    between : (start, end), optional
        Take the steps from start to end, both included. Each is a number or a date as text.
    split : float, "month" or "year"
        Cut each run into members of this length, whose times count from their own starts.
    encoding, decimal : str
        The encoding and the decimal mark of tables, where they do not show.
    npy : "auto", "stack" or "step"
        Whether a NumPy file has time on its first axis, or is one step.
    skip_missing : bool
        Go on without missing or damaged files, and name them in the notes.
    threads : int, optional
        How many steps are computed at once; by default, one for each core.
    progress : callable, optional
        Called with (stage, done, total). Raise from it to cancel.
    executor : concurrent.futures.Executor, optional
        Shares the steps out to workers, which open the files themselves.
    cache : DiskCache, optional
        Keeps each file's diagrams for the next call.

    Returns
    -------
    Ensemble
        A `Series` of diagrams for each member, all on one `clock`. Its `notes` say what was
        chosen, and on what evidence.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> fields = np.random.default_rng(0).random((2, 3, 8, 8))
    >>> runs = xr.DataArray(fields, dims=("member", "time", "y", "x"), coords={"time": [0, 1, 4]})
    >>> ensemble = read_ensemble(runs)
    >>> ensemble.names, ensemble.members[1].data.times.tolist()
    (['0', '1'], [0.0, 1.0, 4.0])
    """
    values = locals() | {
        "pairs": [pairs] if isinstance(pairs, str) else list(pairs),
        "fill_value": str(fill_value),
        "periodic": _with_commas(periodic) or "none",
        "axes": _with_commas(axes),
        "select": [f"{name}={value}" for name, value in (select or {}).items()],
        "between": [str(limit) for limit in between or ()],
        "split": str(split),
    }
    how = make_options(Extraction, values)
    found = find_runs(as_inputs(paths), make_options(Reading, values), array)
    with Work(threads, progress, executor) as work:
        return load(found, how, Pruning(), work, cache)[0]


def _with_commas(words: str | Sequence[str]) -> str:
    return words if isinstance(words, str) else ",".join(map(str, words))


@dataclass(frozen=True)
class _Task:
    how: Extraction
    prune: Pruning
    cache: DiskCache | None
    steps: int  # Threads that so many steps leave idle help with each.
    conventions: Conventions | None = None

    def run(self, step: Step, work: Work) -> Result | str:
        """A step's result, or what is wrong with its file."""

        def compute() -> Result:
            data = step.source.read(self.how.array)
            copy = copy_step(data, choose_array(self.how, data), self.conventions)
            return copy.finish(max(work.threads // self.steps, 1))

        def key() -> str:
            return repr(
                ([*map(stamp_file, step.source.files)], step.source, self.how, self.conventions)
            )

        with blame_errors_on(step):
            try:
                result = through(self.cache if step.source.is_cacheable else None, key, compute)
            except Unreadable as error:
                return str(error)
        return replace(result, diagram=self.prune(result.diagram))


def choose_first_array(found: Catalog, how: Extraction) -> Extraction:
    """`how`, with the array that the first step suggests if the user chose none."""
    for step in [] if how.array else [step for run in found.runs for step in run.steps]:
        with blame_errors_on(step):
            try:
                return choose_array(how, step.source.read(""))
            except Unreadable:
                continue
    return how


def load(
    found: Catalog, how: Extraction, prune: Pruning, work: Work, cache: DiskCache | None
) -> tuple[Ensemble, Extraction]:
    """The ensemble of a catalog, and `how` with the array that was chosen."""
    notes, asked = list(found.notes), how.array
    try:
        how = choose_first_array(found, how)
        steps = [step for run in found.runs for step in run.steps]
        outcomes = _outcomes(steps, _Task(how, prune, cache, len(steps)), work)
    finally:
        close_idle()
    if how.array != asked:
        notes.append(f"The field is the array {how.array}.")
    results = {step: result for step, result in outcomes.items() if isinstance(result, Result)}
    defects = {step: why for step, why in outcomes.items() if isinstance(why, str)}
    runs = [replace(run, steps=[s for s in run.steps if s in results]) for run in found.runs]
    members = []
    for run in drop_defects(runs, defects, found.reading, notes):
        if run.saved is None:
            data: Any = ced.Series([results[step].diagram for step in run.steps], run.times)
            unit = results[run.steps[0]].unit
            members.append(Member(run.name, data, run.metadata, clock=run.clock, unit=unit))
        else:
            kept = narrow_pairs(run.saved, how, prune)
            members.append(replace(kept, name=run.name, metadata=run.metadata))
    notes += describe_results(list(results.values()), how)
    return Ensemble(tuple(members), notes=tuple(dict.fromkeys(notes))), how


def _outcomes(steps: list[Step], task: _Task, work: Work) -> dict[Step, Result | str]:
    """Each step by its own evidence, and then again those that the ensemble's would change."""
    outcomes = dict(zip(steps, work.distribute(task.run, steps, "Diagrams"), strict=True))
    results = {step: result for step, result in outcomes.items() if isinstance(result, Result)}
    decided = conventions_of(results.values(), task.how)
    again = [step for step, result in results.items() if is_outdated(result, decided, task.how)]
    redone = work.distribute(replace(task, conventions=decided).run, again, "Diagrams")
    return outcomes | dict(zip(again, redone, strict=True))
