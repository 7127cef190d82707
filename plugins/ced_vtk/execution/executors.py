"""Executors for MPI and for Dask, to give to the core's `executor` argument."""

from __future__ import annotations

import math
import uuid
import weakref
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ced_core import TVPD, CEDError, Series, __version__

_T = TypeVar("_T")

# Ranks meet after each round of calls, so that progress can be shown. Each meeting makes the fast
# wait for the slow, so there are few rounds, and none so short that one slow call decides it.
_MOST_ROUNDS = 10
_FEWEST_CALLS_IN_A_ROUND = 4  # for each rank
# Dask takes about 3 ms for a task, which is longer than many a call. So calls share a task.
_TASKS_OF_A_THREAD, _MOST_CALLS_IN_A_TASK = 8, 32
_SECONDS_TO_CONNECT = 10


class MPIExecutor(Executor):
    """Shares the calls of a `map` between MPI ranks, all of which run the same program.

    Each rank computes its share, and all get the whole result. Only results travel, so a rank that
    has the members never receives them again. An error on one rank is raised on all.

    Parameters
    ----------
    communicator : mpi4py.MPI.Comm, optional
        The ranks that take part; by default, all that mpirun started.

    Attributes
    ----------
    rank : int
        This process's number, from 0.
    size : int
        The number of ranks.

    Examples
    --------
    Under `mpirun -n 4 python script.py`, or alone as a single rank:

    >>> import ced_core as ced
    >>> tvpds = [ced.TVPD([[[0, death]]], [0], delta=1) for death in (4, 6)]
    >>> ced.distance_matrix(tvpds, alpha=0, executor=MPIExecutor()).tolist()
    [[0.0, 2.0], [2.0, 0.0]]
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
        """Call `fn` on each item, in turn over the ranks. Every rank must make this same call.

        Parameters
        ----------
        fn : callable
            Its results must be picklable.
        *iterables : iterable
            One for each of its arguments.

        Returns
        -------
        iterator
            All the results, in order, on every rank.
        """
        calls = list(zip(*iterables, strict=False))
        per_rank = max(_FEWEST_CALLS_IN_A_ROUND, math.ceil(len(calls) / self.size / _MOST_ROUNDS))
        per_round = per_rank * self.size
        for first in range(0, len(calls), per_round):
            this_round = calls[first : first + per_round]
            shares = self.everywhere(partial(_call_each, fn, this_round[self.rank :: self.size]))
            for k in range(len(this_round)):
                turn, rank = divmod(k, self.size)
                yield shares[rank][turn]

    def everywhere(self, compute: Callable[[], _T]) -> list[_T]:
        """Call a function on every rank. Every rank must make this call.

        Parameters
        ----------
        compute : callable
            Takes no arguments. If it raises on one rank, that error is raised on all.

        Returns
        -------
        list
            What it gave on each rank, by rank.
        """
        try:
            outcome: tuple[Any, Exception | None] = compute(), None
        except Exception as error:
            outcome = None, error
        outcomes = self._world.allgather(outcome)
        for _, failure in outcomes:
            if failure is not None:
                raise failure
        return [value for value, _ in outcomes]

    def at_root(self, compute: Callable[[], _T]) -> _T:
        """Call a function on rank 0 alone. Every rank must make this call.

        Parameters
        ----------
        compute : callable
            Takes no arguments. If it raises, that error is raised on all ranks.

        Returns
        -------
        object
            What it gave, on every rank.
        """
        shared: Any = self.everywhere(lambda: compute() if self.rank == 0 else None)
        value: _T = shared[0]
        return value

    def abort(self, status: int) -> None:
        """End every rank, after a failure that the others cannot know of.

        Parameters
        ----------
        status : int
            The exit status of mpirun.
        """
        self._world.Abort(status)


def _call_each(fn: Callable[..., _T], calls: list[tuple[Any, ...]]) -> list[_T]:
    return [fn(*arguments) for arguments in calls]


class DaskExecutor(Executor):
    """Runs the calls of a `map` on a Dask cluster, whose scheduler and workers have this package.

    A TVPD goes to each worker once, as a worker plugin, and stays until it is dropped here. The
    scheduler gives plugins to workers that join later, so losing a worker loses nothing.

    Parameters
    ----------
    scheduler : str or distributed.Client
        The scheduler's address, or a client of it. `shutdown` leaves a given client open.

    Examples
    --------
    >>> import ced_core as ced
    >>> from distributed import Client
    >>> tvpds = [ced.TVPD([[[0, death]]], [0], delta=1) for death in (4, 6)]
    >>> local = Client(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    >>> with local, DaskExecutor(local) as executor:
    ...     ced.distance_matrix(tvpds, alpha=0, executor=executor).tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """

    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise CEDError(
                "A Dask scheduler needs Dask here too: pip install distributed"
            ) from None

        class Holder(distributed.WorkerPlugin):
            def __init__(self, value: Any) -> None:
                self.value = value

        self._holder = Holder
        self._held: weakref.WeakKeyDictionary[Any, _Held] = weakref.WeakKeyDictionary()
        self._registered: set[_Held] = set()
        self._owns_client = not isinstance(scheduler, distributed.Client)
        self._client = _connect(scheduler) if self._owns_client else scheduler
        try:
            _check_installed(self._client)
        except CEDError:
            self.shutdown()
            raise

    def map(self, fn: Callable[..., _T], *iterables: Iterable[Any], **_: Any) -> Iterator[_T]:
        """Call `fn` on each item, on the workers.

        Parameters
        ----------
        fn : callable
            It, its arguments and its results must be picklable.
        *iterables : iterable
            One for each of its arguments.

        Returns
        -------
        iterator
            The results, in order. Closing it cancels the calls that are left.
        """
        self._release(self._registered - set(self._held.values()))
        futures = []
        try:
            calls = [_swap_items(call, self._hold) for call in zip(*iterables, strict=False)]
            threads = max(sum(self._client.nthreads().values()), 1)
            size = min(max(len(calls) // (_TASKS_OF_A_THREAD * threads), 1), _MOST_CALLS_IN_A_TASK)
            tasks = [_Task(fn, calls[k : k + size]) for k in range(0, len(calls), size)]
            futures = self._client.map(_Task.run, tasks, pure=False)
            for future in futures:
                yield from future.result()
        except Exception:
            _check_installed(self._client)  # A worker that joined since may be the cause.
            raise
        finally:
            self._client.cancel(futures)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Take the TVPDs off the workers, and close the connection if it was made here.

        Parameters
        ----------
        wait, cancel_futures : bool
            Those of every executor. No call outlives its `map`, so they change nothing.
        """
        self._release(set(self._registered))
        self._held.clear()
        if self._owns_client:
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


def _connect(address: str) -> Any:
    import distributed

    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise CEDError(
            f"No Dask scheduler answers at {address} ({error}); check the address."
        ) from None


def _check_installed(client: Any) -> None:
    """Refuse a cluster that could not unpickle our tasks. Its scheduler does that too."""

    def installed_version() -> str | None:  # A local function travels whole, not by its name.
        try:
            import ced_core
        except ImportError:
            return None
        return ced_core.__version__

    versions = {"scheduler": client.run_on_scheduler(installed_version)}
    on_workers = client.run(installed_version, on_error="ignore")  # One may have been lost.
    versions |= {f"worker at {address}": version for address, version in on_workers.items()}
    for place, version in versions.items():
        if version != __version__:
            has = f"has paraview-ced {version}" if version else "lacks paraview-ced"
            raise CEDError(
                f"The Dask {place} {has}. Run `pip install paraview-ced=={__version__}` for the "
                "scheduler and for every worker, and start them again."
            )


@dataclass(frozen=True)
class _Held:
    """Stands for a TVPD or a series that every Dask worker holds."""

    name: str


class _Task:
    """Calls that Dask passes on whole, without looking into their arguments."""

    def __init__(self, fn: Callable[..., Any], calls: list[tuple[Any, ...]]) -> None:
        self.fn, self.calls = fn, calls

    def run(self) -> list[Any]:
        from distributed import get_worker

        def fetch(item: Any) -> Any:
            return get_worker().plugins[item.name].value if isinstance(item, _Held) else item

        return _call_each(self.fn, [_swap_items(call, fetch) for call in self.calls])


def _swap_items(item: Any, swap: Callable[[Any], Any]) -> Any:
    """`item`, or nested plain tuples of items, with `swap` applied to each."""
    if type(item) is tuple:
        return tuple(_swap_items(part, swap) for part in item)
    return swap(item)
