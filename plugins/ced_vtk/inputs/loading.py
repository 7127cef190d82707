"""Reading a catalog's steps into diagram series, one step in memory for each worker."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from ced_core.diagrams import PAIR_KINDS
from ced_core.runtime import Progress, Work

from ..execution.cache import DiskCache
from ..execution.diagrams import DiagramMaker
from ..fields.steps import Result, choose_array
from ..fields.summary import (
    describe_results,
    gather_member,
    narrow_pairs,
)
from ..model.ensemble import Ensemble, blame_errors_on
from ..model.options import Extraction, Recipe
from .catalog import Catalog, Request, drop_defects
from .handles import close_idle, stamp_file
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
) -> tuple[Ensemble, str]:
    """The ensemble of a catalog, and the array that it is of."""
    notes, steps = list(found.notes), [step for run in found.runs for step in run.steps]
    try:
        how = choose_first_array(found, recipe.extraction)
        maker = DiagramMaker(how, recipe.pruning, cache)
        results, defects = _make_diagrams(steps, maker, found, work)
        maker, outdated = maker.revise(results)
        revised, lost = _make_diagrams(outdated, maker, found, work)
    finally:
        close_idle()
    defects |= lost
    results = {step: result for step, result in (results | revised).items() if step not in lost}
    if how.array != recipe.extraction.array:
        notes.append(f"The field is the array {how.array}.")
    runs = [replace(run, steps=[s for s in run.steps if s in results]) for run in found.runs]
    members = []
    for run in drop_defects(runs, defects, found.reading, notes):
        if run.saved is None:
            by_time = {step.time: results[step] for step in run.steps}
            members.append(gather_member(run.name, by_time, run.metadata, run.clock))
        else:
            kept = narrow_pairs(run.saved, how, recipe.pruning)
            members.append(replace(kept, name=run.name, metadata=run.metadata))
    notes += describe_results(list(results.values()), how)
    return Ensemble(tuple(members), notes=tuple(dict.fromkeys(notes))), how.array


def _make_diagrams(
    steps: list[Step], maker: DiagramMaker, found: Catalog, work: Work
) -> tuple[dict[Step, Result], dict[Step, str]]:
    """The results of some steps, which `found` then keeps; and what is wrong with the others."""
    kept, defects = found.results.setdefault(maker, {}), {}
    new = [step for step in steps if step not in kept]
    made = work.distribute(partial(_make_diagram, maker, len(new)), new, "Diagrams")
    for step, result in zip(new, made, strict=True):
        if isinstance(result, Result):
            kept[step] = result
        else:
            defects[step] = result
    return {step: kept[step] for step in steps if step in kept}, defects


def _make_diagram(maker: DiagramMaker, steps: int, step: Step, work: Work) -> Result | str:
    """One of so many `steps`. The threads that those leave idle help with it."""
    source = step.source

    def identify() -> object:
        return [*map(stamp_file, source.files)], source

    with blame_errors_on(step):
        try:
            return maker.make(
                lambda: source.read(maker.how.array),
                max(work.threads // steps, 1),
                identify if source.is_cacheable else None,
            )
        except Unreadable as error:
            return str(error)
