"""Spreading work over threads, with progress and cancelling."""

from __future__ import annotations

import copy
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import accumulate, chain, pairwise
from typing import TypeVar

from .checks import check_whole

Progress = Callable[[str, int, int], None]
"""Called with (stage, done, total), always on the caller's thread. Raise from it to cancel."""

_SPARE = 10  # Past its expected total, a count takes one task in so many to be still unknown.

_T = TypeVar("_T")
_R = TypeVar("_R")


class _Abandoned(Exception):
    """Ends a task whose result nobody waits for any more."""


def count_threads(threads: int | None) -> int:
    """`threads`, or every core that this process may use."""
    if threads is not None:
        return check_whole("threads", threads, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Work:
    """The threads of one call into the core. Results never depend on how many there are.

    Use it as a context manager: on leaving, tasks that still run end at their next `report`.
    """

    def __init__(
        self,
        threads: int | None = 1,
        progress: Progress | None = None,
        executor: Executor | None = None,
    ) -> None:
        self.threads = count_threads(threads)
        self._executor = executor
        self._progress = progress
        self._pool = ThreadPoolExecutor(self.threads, "ced") if self.threads > 1 else None
        self._stop = threading.Event()
        self._in_pool = False

    def __enter__(self) -> Work:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def report(self, stage: str | None, done: int, total: int) -> None:
        """Pass progress on, and end this task if the call was abandoned."""
        if self._stop.is_set():
            raise _Abandoned
        if stage and self._progress:
            self._progress(stage, done, total)

    @contextmanager
    def count_stage(self, stage: str, expected: int) -> Iterator[Work]:
        """These threads, with the tasks of all their named maps counted as one `stage`.

        Its total grows if more tasks come than were `expected`, and is reached on leaving.
        """
        counted = 0

        def count(_: str, done: int, total: int) -> None:
            nonlocal counted
            counted += 1 if done else 0
            known = counted + total - done
            self.report(stage, counted, max(expected, known + 1 + known // _SPARE))

        inside = copy.copy(self)
        inside._progress = count
        yield inside
        self.report(stage, max(counted, 1), max(counted, 1))

    def map(
        self, task: Callable[[_T, Work], _R], items: Sequence[_T], stage: str | None = None
    ) -> list[_R]:
        """Run `task(item, work)` for each item. Through `work`, a task can use idle threads."""
        if not items:
            return []
        # Tasks share the threads, but only the caller reports progress and uses the executor.
        inside = copy.copy(self)
        inside._progress = inside._executor = None
        inside._in_pool = self._in_pool or len(items) > 1

        def run(item: _T) -> _R:
            inside.report(None, 0, 1)
            return task(item, inside)

        if self._pool is None or len(items) == 1:
            return self._collect(map(run, items), len(items), stage)
        if self._in_pool:
            return self._run_with_helpers(self._pool, run, items)
        return self._collect(self._pool.map(run, items), len(items), stage)

    def slices(self, count: int) -> list[slice]:
        """`count` items as one stretch for each thread."""
        limits = [count * part // self.threads for part in range(self.threads + 1)]
        return [slice(*ends) for ends in pairwise(limits)]

    def _run_with_helpers(
        self, pool: Executor, run: Callable[[_T], _R], items: Sequence[_T]
    ) -> list[_R]:
        """Work through `items` here, joined by any thread that falls idle meanwhile.

        A pool's thread never waits for a task that has not started, so the pool cannot jam.
        """
        queue, results = deque(enumerate(items)), {}

        def drain() -> None:
            while True:
                try:
                    index, item = queue.popleft()
                except IndexError:
                    return
                results[index] = run(item)

        helpers = [pool.submit(drain) for _ in range(min(self.threads, len(items)) - 1)]
        drain()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return [results[index] for index in range(len(items))]

    def distribute(
        self, task: Callable[[_T, Work], _R], items: Sequence[_T], stage: str | None = None
    ) -> list[_R]:
        """`map` for coarse tasks that can be pickled: they go to the executor if there is one."""
        if self._executor is None or not items:
            return self.map(task, items, stage)
        return self._collect(
            self._executor.map(partial(_run_on_one_thread, task), items), len(items), stage
        )

    def distribute_batches(
        self, task: Callable[[list[_T], Work], list[_R]], batches: Sequence[list[_T]], stage: str
    ) -> list[_R]:
        """The same for a task that takes several items at once. Progress counts the items."""
        before = [0, *accumulate(map(len, batches))]
        inside = copy.copy(self)
        inside._progress = lambda _, done, __: self.report(stage, before[done], before[-1])
        return list(chain.from_iterable(inside.distribute(task, batches, stage)))

    def _collect(self, pending: Iterable[_R], total: int, stage: str | None) -> list[_R]:
        self.report(stage, 0, total)
        results = []
        for result in pending:
            results.append(result)
            self.report(stage, len(results), total)
        return results


def _run_on_one_thread(task: Callable[[_T, Work], _R], item: _T) -> _R:
    return task(item, Work())
