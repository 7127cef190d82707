"""Sharing out the steps whose diagrams are to be made: large ones alone, small ones in batches.

A small step costs more in the interpreter than in the kernels, so a batch is read and paired as
one. Each step's result is the same as if it had been made alone.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ced_core import CEDError
from ced_core.runtime import Work

from ..execution.diagrams import DiagramMaker
from ..fields.steps import DiagramCopy, FieldCopy, Result
from ..fields.values import AbsentField
from ..model.ensemble import blame_errors_on
from .catalog import Catalog
from .handles import stamp_file
from .runs import Source, Step, Unreadable

# Tuning choices.
_POINTS = 150_000  # in a batch, which then stays in the processor's cache
_MOST_POINTS = 4 * _POINTS  # A compressed file may hold far more than its size suggests.
_FEWEST_BATCHES = 16  # So many keep the workers busy and the progress moving.


def make_diagrams(
    steps: list[Step], maker: DiagramMaker, found: Catalog, work: Work
) -> tuple[dict[Step, Result], dict[Step, CEDError]]:
    """The results of some steps, which `found` then keeps; and what is wrong with the others."""
    kept, faults = found.results.setdefault(maker, {}), {}
    batches = list_batches({step for step in steps if step not in kept}, found)
    new = [step for batch in batches for step in batch]
    # A folder's stamp takes a look at all that is in it, so its steps share one.
    folders = {file for step in new for file in step.source.files[:1]} if maker.cache else set()
    stamps = {folder: stamp_file(folder) for folder in folders if folder.is_dir()}
    task = BatchMaker(maker, len(batches), stamps, (Unreadable,))
    try:
        made = work.distribute_batches(task.make, batches, "Diagrams")
    except AbsentField:  # A misspelt name must not take a reading of every step to find.
        task, first = replace(task, borne=(Unreadable, AbsentField)), found.runs[0].steps
        probes = [[step] for step in first[:: len(first) // 4 + 1] + first[-1:]]
        tried = work.distribute_batches(task.make, probes, "Diagrams")
        if not any(isinstance(result, Result) for result in tried):
            raise
        made = work.distribute_batches(task.make, batches, "Diagrams")
    for step, result in zip(new, made, strict=True):
        if isinstance(result, Result):
            kept[step] = result
        else:
            faults[step] = result
    return {step: kept[step] for step in steps if step in kept}, faults


def list_batches(wanted: set[Step], found: Catalog) -> list[list[Step]]:
    """The `wanted` steps, in batches that are each of one run."""
    each = ([step for step in run.steps if step in wanted] for run in found.runs)
    return [batch for steps in each if steps for batch in split_steps(steps, len(wanted))]


def split_steps(steps: list[Step], total: int) -> list[list[Step]]:
    """Some steps of one run in batches, when there are so many steps in all."""
    points = max(steps[len(steps) // 2].source.estimate_points(), 1)
    size = max(int(min(total / _FEWEST_BATCHES, _POINTS / points)), 1)
    return [steps[start : start + size] for start in range(0, len(steps), size)]


@dataclass(frozen=True)
class BatchMaker:
    """Makes the diagrams of one of so many `batches`. It can be sent to a worker."""

    maker: DiagramMaker
    batches: int
    stamps: Mapping[Path, object]
    borne: tuple[type[CEDError], ...]  # the errors that are returned, not raised

    def make(self, steps: list[Step], work: Work) -> list[Result | CEDError]:
        """A result or an error for each step."""
        sources = [step.source for step in steps]
        if len(steps) > 1:
            maker = self.maker
            if not all(source.is_cacheable for source in sources):
                maker = replace(maker, cache=None)
            with suppress(CEDError):  # One at a time, the error is that of its own step.
                return list(
                    maker.make_together(
                        lambda numbers: self._copy_steps([sources[k] for k in numbers]),
                        [partial(self._identify, source) for source in sources],
                    )
                )
        return [self._make_one(step, work) for step in steps]

    def _copy_steps(self, sources: list[Source]) -> list[FieldCopy | DiagramCopy]:
        maker, array = self.maker, self.maker.how.array
        first = maker.copy(sources[0].read(array))
        parts = first.parts if isinstance(first, FieldCopy) else []
        if sum(len(part.values) for part in parts) * len(sources) > _MOST_POINTS:
            raise CEDError("These steps are too large to be made together.")
        if isinstance(first, FieldCopy) and (rest := sources[0].read_following(array, sources[1:])):
            return [first, *(first.refill(values, maker.conventions) for values in rest)]
        return [first, *(maker.copy(source.read(array)) for source in sources[1:])]

    def _make_one(self, step: Step, work: Work) -> Result | CEDError:
        """Idle threads help with it."""
        source = step.source
        try:
            with blame_errors_on(step, but=Unreadable):
                return self.maker.make(
                    lambda: source.read(self.maker.how.array),
                    max(work.threads // self.batches, 1),
                    partial(self._identify, source) if source.is_cacheable else None,
                )
        except self.borne as error:
            return error.with_traceback(None)

    def _identify(self, source: Source) -> object:
        return [self.stamps.get(file) or stamp_file(file) for file in source.files], source
