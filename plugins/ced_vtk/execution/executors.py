"""Executors for MPI and for Dask, to give to the core's `executor` argument."""

from __future__ import annotations

import uuid
import weakref
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeVar

from ced_core import TVPD, CEDError, Series

_T = TypeVar("_T")

_ROUNDS = 10  # Ranks meet this often in one map at most, for the sake of progress.


class MPIExecutor(Executor):
    """Every rank makes the same calls; each computes its share of a `map`, and all get the whole.

    Only results travel, so a rank that has the members never receives them again. An error on one
    rank is raised on all.
    """

    def __init__(self, communicator: Any = None) -> None:
        try:
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            raise CEDError(
                f"MPI needs mpi4py and an MPI library ({error}); install both."
            ) from None
        self._world = MPI.COMM_WORLD if communicator is None else communicator
        self.rank: int = self._world.Get_rank()
        self.size: int = self._world.Get_size()

    def map(self, fn: Callable[..., _T], *iterables: Iterable[Any], **_: Any) -> Iterator[_T]:
        calls = list(zip(*iterables, strict=False))
        batch = self.size * max(4, -(-len(calls) // (self.size * _ROUNDS)))
        for first in range(0, len(calls), batch):
            chunk = calls[first : first + batch]
            mine = chunk[self.rank :: self.size]
            shares = self.everywhere(lambda: [fn(*call) for call in mine])  # noqa: B023
            yield from (shares[k % self.size][k // self.size] for k in range(len(chunk)))

    def everywhere(self, compute: Callable[[], _T]) -> list[_T]:
        """What `compute()` gives on each rank."""
        try:
            outcome: tuple[Any, Exception | None] = compute(), None
        except Exception as error:
            outcome = None, error
        outcomes = self._world.allgather(outcome)
        for _, failure in outcomes:
            if failure is not None:
                raise failure
        return [value for value, _ in outcomes]

    def abort(self, status: int) -> None:
        """End every rank, after a failure that the others cannot know of."""
        self._world.Abort(status)

    def at_root(self, compute: Callable[[], _T]) -> _T:
        """What `compute()` gives on rank 0, which alone calls it."""
        shared: Any = self.everywhere(lambda: compute() if self.rank == 0 else None)
        value: _T = shared[0]
        return value


@dataclass(frozen=True)
class _Held:
    """Stands for a TVPD or a series that every Dask worker holds."""

    name: str


def _swapped(item: Any, swap: Callable[[Any], Any]) -> Any:
    return tuple(_swapped(part, swap) for part in item) if type(item) is tuple else swap(item)


class _Task:
    """A call that Dask passes on whole, without looking into its arguments."""

    def __init__(self, fn: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.fn, self.arguments = fn, arguments

    def run(self) -> Any:
        from distributed import get_worker

        plugins = get_worker().plugins
        return self.fn(
            *_swapped(
                self.arguments, lambda x: plugins[x.name].value if isinstance(x, _Held) else x
            )
        )


class DaskExecutor(Executor):
    """Runs a `map` on a Dask cluster, given its scheduler's address or a `Client`.

    A TVPD goes to each worker once, as a worker plugin, and stays until it is dropped here. The
    scheduler gives plugins to workers that join later, so losing a worker loses nothing.
    """

    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise CEDError(
                "A Dask scheduler needs Dask here too: pip install distributed"
            ) from None
        self._owned = not isinstance(scheduler, distributed.Client)
        try:
            self._client = distributed.Client(scheduler, timeout=10) if self._owned else scheduler
        except (OSError, ValueError) as error:
            raise CEDError(
                f"No Dask scheduler answers at {scheduler} ({error}); check the address."
            ) from None

        class Holder(distributed.WorkerPlugin):
            def __init__(self, value: Any) -> None:
                self.value = value

        self._holder = Holder
        self._held: weakref.WeakKeyDictionary[Any, _Held] = weakref.WeakKeyDictionary()
        self._registered: set[_Held] = set()

    def map(self, fn: Callable[..., _T], *iterables: Iterable[Any], **_: Any) -> Iterator[_T]:
        self._release(self._registered - set(self._held.values()))
        tasks = [_Task(fn, _swapped(call, self._hold)) for call in zip(*iterables, strict=False)]
        futures = self._client.map(_Task.run, tasks, pure=False)
        try:
            for future in futures:
                yield future.result()
        finally:
            self._client.cancel(futures)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._release(set(self._registered))
        self._held.clear()
        if self._owned:
            self._client.close()

    def _hold(self, value: Any) -> Any:
        if not isinstance(value, TVPD | Series):
            return value
        if value not in self._held:
            held = self._held[value] = _Held(f"ced-{uuid.uuid4().hex}")
            self._client.register_plugin(self._holder(value), name=held.name)
            self._registered.add(held)
        return self._held[value]

    def _release(self, dropped: set[_Held]) -> None:
        for held in dropped:
            self._client.unregister_worker_plugin(held.name)
        self._registered -= dropped
