"""Work that several threads may need at once, and that is done only once."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")


class Shared(Generic[_T, _R]):
    """A thread that asks for the results takes on the items that no other has, and then waits.

    Under one lock, all but the first would wait for the whole. An item whose task raises is left
    for the next thread.
    """

    def __init__(self, items: Sequence[_T]) -> None:
        self._items, self._locks = items, [threading.Lock() for _ in items]
        self._results: dict[int, _R] = {}

    def results(self, task: Callable[[_T], _R]) -> list[_R]:
        """`task` of each item, in order. Every caller gives a task with the same results."""
        for waits in (False, True):
            for index, lock in enumerate(self._locks):
                if index not in self._results and lock.acquire(waits):
                    try:
                        if index not in self._results:
                            self._results[index] = task(self._items[index])
                    finally:
                        lock.release()
        return [self._results[index] for index in range(len(self._items))]
