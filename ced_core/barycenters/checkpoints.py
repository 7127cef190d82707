"""A long descent's last iterate in the cache, so that a job that is killed goes on from there."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..alignment import Cache, describe_metric, describe_tvpd, make_cache_key
from ..diagrams import largest_domain_dim, make_unchecked_diagram, split_diagram
from ..runtime import Work
from ..tvpd import TVPD
from .energy import Energy


class Reached(NamedTuple):
    """How far a descent has come."""

    tvpd: TVPD
    history: list[float]
    is_done: bool


class Checkpoint:
    """That of one descent. The cache is read and written as a task, where the others run."""

    def __init__(self, energy: Energy, start: TVPD | None, rng: np.random.Generator) -> None:
        self._energy, self._key = energy, ""
        if energy.cache is not None:
            origin = rng.bit_generator.state if start is None else describe_tvpd(start)
            problem = [*map(describe_tvpd, energy.members)], energy.weights.tolist()
            self._key = make_cache_key(
                (describe_metric(energy.metric), energy.solver, problem, origin)
            )

    def recall(self) -> Reached | None:
        """What was kept last."""
        cache, like = self._energy.cache, self._energy.members[0]
        if cache is None:
            return None
        (kept,) = self._energy.work.distribute(partial(_read_entry, cache), [self._key])
        if kept is None:
            return None
        sizes, pairs, dims, finite, starts, domain_dim, history, is_done = kept
        columns = np.reshape(pairs, (-1, 2)), np.array(dims, np.int64), np.array(finite, bool)
        diagrams = split_diagram(make_unchecked_diagram(*columns, domain_dim), sizes)
        return Reached(TVPD(diagrams, starts, like.delta, like.eta), list(history), is_done)

    def keep(self, reached: Reached) -> None:
        """In place of the last."""
        if (cache := self._energy.cache) is None:
            return
        diagrams = reached.tvpd.diagrams
        columns = [
            [value for x in diagrams for value in getattr(x, name).ravel().tolist()]
            for name in ("pairs", "dims", "finite")
        ]
        entry: list[Any] = [[len(x) for x in diagrams], *columns, reached.tvpd.starts.tolist()]
        entry += [largest_domain_dim(diagrams), list(reached.history), reached.is_done]
        self._energy.work.distribute(partial(_write_entry, cache, self._key), [entry])


def _read_entry(cache: Cache, key: str, _: Work) -> Any:
    return cache.get(key)


def _write_entry(cache: Cache, key: str, entry: list[Any], _: Work) -> None:
    cache[key] = entry
