"""Reading a catalog's steps into diagram series, one step in memory for each worker."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import ced_core as ced
from ced_core.diagrams import PAIR_KINDS
from ced_core.runtime import Progress, Work

from ..execution.cache import DiskCache, through
from ..fields.steps import Result, snapshot, with_array
from ..model.ensemble import Ensemble, Member, blaming
from ..model.options import Extraction, Pruning, Reading
from .catalog import Catalog, PathLike, catalog
from .checks import parts_of, without_defects
from .readers import read_step
from .runs import Step, Unreadable


def read_ensemble(
    paths: PathLike | Iterable[PathLike],
    *,
    array: str = "",
    component: int | None = None,
    pairs: Iterable[str] = PAIR_KINDS,
    fill_value: float | str = "auto",
    cap: float | None = None,
    superlevel: bool = False,
    time: str = "",
    member: str = "",
    encoding: str = "",
    decimal: str = "",
    npy: str = "auto",
    skip_missing: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    cache: DiskCache | None = None,
) -> Ensemble:
    """Read what the `ced` command reads into a series of diagrams for each member.

    The options are the command's. With an `executor`, its workers open the files themselves.
    """
    reading = Reading(time, member, encoding, decimal, npy, skip_missing)
    kinds = (pairs,) if isinstance(pairs, str) else tuple(pairs)
    how = Extraction(array, component, str(fill_value), kinds, cap, superlevel)
    found = catalog(
        paths if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths], reading
    )
    with Work(threads, progress, executor) as work:
        return load(found, how, Pruning(), work, cache)[0]


@dataclass(frozen=True)
class _Task:
    reading: Reading
    how: Extraction
    prune: Pruning
    cache: DiskCache | None

    def run(self, step: Step, _: Work) -> Result | str:
        """A step's result, or what is wrong with its file."""

        def compute() -> Result:
            data = read_step(step, self.reading, self.how.array)
            unnamed = step.paths[0].suffix.lower() == ".npy"
            how = replace(self.how, array="") if unnamed else self.how
            return snapshot(data, with_array(how, data)).finish()

        with blaming(step):
            try:
                result = through(
                    self.cache if step.pairs is None else None, lambda: self._key(step), compute
                )
            except Unreadable as error:
                return str(error)
        return replace(result, diagram=self.prune(result.diagram))

    def _key(self, step: Step) -> str:
        """A file changes with its size or its times, as in make: a hash would read it all."""
        files = [part.resolve() for path in step.paths for part in (path, *parts_of(path))]
        stats = [(s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in (file.stat() for file in files)]
        return repr((files, stats, step.index, self.how, self.reading.decimal))


def load(
    found: Catalog, how: Extraction, prune: Pruning, work: Work, cache: DiskCache | None
) -> tuple[Ensemble, Extraction]:
    """The ensemble of a catalog, and `how` with the array that was chosen."""
    notes, steps = list(found.notes), [step for run in found.runs for step in run.steps]
    for step in [] if how.array else steps:
        with blaming(step):
            try:
                how = with_array(how, read_step(step, found.reading))
            except Unreadable:
                continue
        notes += [f"The field is the array {how.array}."] if how.array else []
        break
    task = _Task(found.reading, how, prune, cache)
    outcomes = dict(zip(steps, work.distribute(task.run, steps, "Diagrams"), strict=True))
    defects = {step.paths[0]: why for step, why in outcomes.items() if isinstance(why, str)}
    results = {step: result for step, result in outcomes.items() if isinstance(result, Result)}
    members = []
    for run in without_defects(found.runs, defects, found.reading, notes):
        if run.saved is None:
            series = ced.Series(
                [results[s].diagram for s in run.steps], [s.time for s in run.steps]
            )
            members.append(Member(run.name, series, run.metadata))
        else:
            members.append(replace(narrowed(run.saved, how, prune), name=run.name))
    notes += [note for result in results.values() for note in result.notes]
    return Ensemble(tuple(members), notes=tuple(dict.fromkeys(notes))), how


def narrowed(member: Member, how: Extraction, prune: Pruning) -> Member:
    """A member with only the pairs that are selected and not pruned."""
    old, every = member.data, set(how.pairs) == set(PAIR_KINDS)
    diagrams = [prune(x if every else x.select(how.pairs)) for x in old.diagrams]
    if isinstance(old, ced.TVPD):
        return replace(member, data=ced.TVPD(diagrams, old.starts, old.delta, old.eta))
    return replace(member, data=ced.Series(diagrams, old.times))
