"""The one way from a step to its diagram, for the command, Python, the filters and the monitor.

Each step is read on its own evidence first. `revise` then finds the few that the conventions of all
the steps together read otherwise, and gives the maker that makes those again.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TypeVar

from ..convert.arrays import Data
from ..fields.conventions import Conventions, decide_conventions
from ..fields.steps import DiagramCopy, FieldCopy, Result, choose_array, copy_step, finish_together
from ..model.options import Extraction, Pruning
from .cache import DiskCache, keep_diagram, recall_diagram

_K = TypeVar("_K")


@dataclass(frozen=True)
class DiagramMaker:
    """All that a step's diagram depends on, beside its data. It can be sent to a worker."""

    how: Extraction
    prune: Pruning = field(default_factory=Pruning)
    cache: DiskCache | None = field(default=None, compare=False)
    conventions: Conventions | None = None

    def make(
        self, read: Callable[[], Data], threads: int, identify: Callable[[], object] | None = None
    ) -> Result:
        """The diagram of the step that `read` gives.

        If something can `identify` the step unread, one that is in the cache is never read.
        """
        if identify is None:
            return self.begin(read())(threads)
        key = self._make_key(identify)
        result = recall_diagram(self.cache, key)
        return self._prune(
            result or keep_diagram(self.cache, key, self.copy(read()).finish(threads))
        )

    def make_together(
        self,
        copy_steps: Callable[[list[int]], list[FieldCopy | DiagramCopy]],
        identifiers: Sequence[Callable[[], object]],
    ) -> list[Result]:
        """The same for some small steps. `copy_steps` copies those of these numbers."""
        keys = list(map(self._make_key, identifiers))
        known = {k: own for k, key in enumerate(keys) if (own := recall_diagram(self.cache, key))}
        if new := [k for k in range(len(keys)) if k not in known]:
            for k, result in zip(new, finish_together(copy_steps(new), 1), strict=True):
                known[k] = keep_diagram(self.cache, keys[k], result)
        return [self._prune(known[k]) for k in range(len(keys))]

    def _make_key(self, identify: Callable[[], object]) -> Callable[[], str]:
        # It is kept, so that a file which changes while it is read does not get the old diagram.
        return cache(lambda: repr((identify(), self.how, self.conventions)))

    def begin(self, data: Data) -> Callable[[int], Result]:
        """Take the field out of `data`. Any thread may call the result, with a count of threads."""
        copy = self.copy(data)

        def finish(threads: int) -> Result:
            if isinstance(copy, DiagramCopy):  # The cache would take longer than it does.
                return self._prune(copy.finish())
            key = cache(copy.hash_content)
            result = recall_diagram(self.cache, key)
            return self._prune(result or keep_diagram(self.cache, key, copy.finish(threads)))

        return finish

    def copy(self, data: Data) -> FieldCopy | DiagramCopy:
        """The field or the stored diagram in `data`."""
        return copy_step(data, choose_array(self.how, data), self.conventions)

    def _prune(self, result: Result) -> Result:
        pruned = self.prune(result.diagram)
        return result if pruned is result.diagram else replace(result, diagram=pruned)

    def revise(self, results: Mapping[_K, Result]) -> tuple[DiagramMaker, list[_K]]:
        """A maker with the conventions of all `results`, and the steps that those change."""
        seen = {key: result.evidence for key, result in results.items() if result.evidence}
        decided = decide_conventions(seen.values(), self.how)
        outdated = [
            key
            for key, own in seen.items()
            if own.select_conventions(decided)
            != own.select_conventions(decide_conventions([own], self.how))
        ]
        return replace(self, conventions=decided), outdated
