"""The one way from a step to its diagram, for the command, Python, the filters and the monitor.

Each step is read on its own evidence first. `revise` then finds the few that the conventions of all
the steps together read otherwise, and gives the maker that makes those again.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from ..convert.arrays import Data
from ..fields.conventions import Conventions, decide_conventions
from ..fields.steps import DiagramCopy, FieldCopy, Result, choose_array, copy_step
from ..model.options import Extraction, Pruning
from .cache import DiskCache, recall_diagram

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
        result = recall_diagram(
            self.cache,
            lambda: repr((identify(), self.how, self.conventions)),
            lambda: self.copy(read()).finish(threads),
        )
        return self._prune(result)

    def begin(self, data: Data) -> Callable[[int], Result]:
        """Take the field out of `data`. Any thread may call the result, with a count of threads."""
        copy = self.copy(data)

        def finish(threads: int) -> Result:
            if isinstance(copy, DiagramCopy):  # The cache would take longer than it does.
                return self._prune(copy.finish())
            compute = partial(copy.finish, threads)
            return self._prune(recall_diagram(self.cache, copy.hash_content, compute))

        return finish

    def copy(self, data: Data) -> FieldCopy | DiagramCopy:
        """The field or the stored diagram in `data`."""
        return copy_step(data, choose_array(self.how, data), self.conventions)

    def _prune(self, result: Result) -> Result:
        return replace(result, diagram=self.prune(result.diagram))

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
