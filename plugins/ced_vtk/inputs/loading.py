"""Reading a catalog's steps into diagram series, one step in memory for each worker."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from ced_core import CEDError
from ced_core.diagrams import PAIR_KINDS
from ced_core.runtime import Progress, Work

from ..execution.cache import DiskCache
from ..execution.diagrams import DiagramMaker
from ..fields.doubts import reconcile_members
from ..fields.steps import Result, choose_array
from ..fields.summary import (
    describe_absent_steps,
    describe_results,
    gather_member,
    narrow_pairs,
    settle_pruning,
)
from ..fields.values import AbsentField
from ..model.ensemble import Ensemble, Member, blame_errors_on
from ..model.options import Extraction, Pruning, Recipe
from ..model.rescaling import unify_units
from .batches import make_diagrams
from .catalog import Catalog, Request, drop_defects
from .handles import close_idle
from .runs import Run, Step, Unreadable
from .templates import suggest_template


def read_ensemble(
    paths: Any,
    *,
    array: str = "",
    component: int | None = None,
    pairs: Iterable[str] = PAIR_KINDS,
    fill_value: float | str = "auto",
    periodic: str | Sequence[str] = "auto",
    weld: str = "auto",
    normalise: bool = False,
    cap: float | None = None,
    superlevel: bool = False,
    time: str = "",
    member: str = "",
    axes: str | Sequence[str] = "",
    select: Mapping[str, Any] | None = None,
    between: tuple[float | str, float | str] | None = None,
    split: float | str = "",
    anomaly: float | str = "",
    pattern: str = "",
    mask: str = "",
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
    paths : path, xarray object, array, or a list or a dict of members
        Files, folders or patterns, in any format that the manual's page on inputs lists. In memory,
        a member is an xarray Dataset or DataArray, a NumPy array, a list of arrays or of VTK or
        PyVista data sets, or a dict from times to those. A dict of members names them.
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
    weld : "auto", "yes" or "no"
        Whether the points of a mesh that coincide are one. "auto" warns if their values differ.
    normalise : bool
        Scale each member's field to run from 0 to 1 over all its steps.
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
    anomaly : float, "day", "month" or "year"
        First take from each run's fields their mean cycle of this length.
    pattern : str
        What the names of the files say, such as "{member}/u_t{time}_z{z}.tif".
    mask : str
        An array that is not 0 inside the domain; or "NAME=V", for where it is V; or "none".
    encoding, decimal : str
        The encoding and the decimal mark of tables, where they do not show.
    npy : "auto", "stack" or "step"
        Whether a NumPy file or array has time on its first axis, or is one step.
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
    recipe = Recipe().update(locals())
    with Work(threads, progress, executor) as work:
        return load_diagrams(Request(paths, recipe).find(), recipe, work, cache)[0]


def choose_first_array(found: Catalog, how: Extraction) -> Extraction:
    """`how`, with the array that the first step suggests if the user chose none."""
    for step in [] if how.array else [step for run in found.runs for step in run.steps]:
        with blame_errors_on(step):
            try:
                return choose_array(how, step.source.read(""))
            except Unreadable:
                continue
    return how


def load_diagrams(
    found: Catalog, recipe: Recipe, work: Work, cache: DiskCache | None
) -> tuple[Ensemble, dict[str, Any]]:
    """The ensemble of a catalog, and the options that reading it has settled."""
    notes, steps = list(found.notes), [step for run in found.runs for step in run.steps]
    try:
        how = choose_first_array(found, recipe.extraction)
        maker = DiagramMaker(
            how, Pruning() if recipe.pruning.is_automatic else recipe.pruning, cache
        )
        results, faults = make_diagrams(steps, maker, found, work)
        maker, outdated = maker.revise(results)
        if maker.prune.min_persistence and len({own.unit for own in results.values()}) > 1:
            # That threshold is in the unit that they will share, so it waits until they do.
            maker, outdated = replace(maker, prune=Pruning()), list(results)
        revised, lost = make_diagrams(outdated, maker, found, work)
    finally:
        close_idle()
    faults |= lost
    results = {step: result for step, result in (results | revised).items() if step not in lost}
    if how.array != recipe.extraction.array:
        notes.append(f"The field is the array {how.array}.")
    defects = {step: str(error) for step, error in faults.items() if isinstance(error, Unreadable)}
    absent = {run.name: _list_absent_times(run, results, faults) for run in found.runs}
    runs = [replace(run, steps=[s for s in run.steps if s in results]) for run in found.runs]
    runs = drop_defects(runs, defects, found.reading, notes)
    members = [_make_member(run, results) for run in runs]
    notes += [note for own in members for note in describe_absent_steps(own, absent[own.name])]
    members = members if how.normalise else unify_units(members, notes)
    prune = settle_pruning(members, recipe.pruning, notes)
    for k, run in enumerate(runs):
        if run.saved or maker.prune != prune:
            members[k] = narrow_pairs(members[k], how, prune)
    notes += describe_results(list(results.values()), how)
    members = reconcile_members(members, how, notes, partial(suggest_template, runs))
    settled = {"array": how.array, "min_persistence": prune.min_persistence}
    return Ensemble(tuple(members), notes=tuple(dict.fromkeys(notes))), settled


def _make_member(run: Run, results: dict[Step, Result]) -> Member:
    if run.saved is not None:
        return replace(run.saved, name=run.name, metadata=run.metadata)
    by_time = {step.time: results[step] for step in run.steps}
    return gather_member(run.name, by_time, run.metadata, run.clock)


def _list_absent_times(
    run: Run, results: dict[Step, Result], faults: dict[Step, CEDError]
) -> list[float]:
    """Those of the steps that lack the field, unless all do."""
    absent = [step for step in run.steps if isinstance(faults.get(step), AbsentField)]
    if absent and not any(step in results for step in run.steps):
        raise faults[absent[0]]
    return [step.time for step in absent]
