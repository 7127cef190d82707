"""Finding a short TVPD inside longer ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..errors import CEDError
from ..runtime import Progress, Work, whole
from ..tvpd import TVPD, comparable
from .metric import Metric, Reference
from .pairwise import Alignment, settle, substitutions, table


@dataclass(frozen=True, eq=False)
class Occurrence:
    """One match of `search`.

    Attributes
    ----------
    member : int
        Which of the searched TVPDs holds it.
    window : slice
        Its subdivisions there.
    start, end : float
        When they begin and end.
    cost : float
        CED between the pattern and that window, with α = 0.
    alignment : Alignment
        From the pattern to the member, over the window.
    """

    member: int
    window: slice
    start: float
    end: float
    cost: float
    alignment: Alignment


def search(
    pattern: TVPD,
    tvpds: TVPD | Iterable[TVPD],
    k: int = 1,
    *,
    beta: float = 1.0,
    tolerance: float = 0.0,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> list[Occurrence]:
    """The `k` best non-overlapping occurrences of `pattern` in `tvpds`, cheapest first.

    What lies before and after an occurrence is free, and time has no weight, so it does not matter
    when the pattern was recorded. Each occurrence is the best window that avoids those before it.
    Fewer than `k` come back when no window left is cheaper than deleting the whole pattern. The
    other parameters are those of `align`.

    Examples
    --------
    >>> long = TVPD([[[0, d]] for d in (1, 1, 5, 9, 1)], starts=range(5), delta=1)
    >>> best = search(TVPD([[[0, 5]], [[0, 9]]], [70, 71], delta=1), long)[0]
    >>> best.start, best.end, best.cost
    (2.0, 4.0, 0.0)
    """
    metric = Metric.of(0.0, beta, None, tolerance, reference)
    k, members = whole("The number of occurrences", k, 1), comparable(tvpds)
    comparable([pattern, members[0]], ["The pattern", "the searched TVPD"])
    if not len(pattern):
        raise CEDError("The pattern has no subdivision; give a window at least delta long.")

    def within(member: int, work: Work) -> list[Occurrence]:
        q, found = members[member], []
        w2_costs, edits = table(metric, pattern, q, work)
        edits = edits._replace(free_ends=True)
        for _ in range(k):
            best = settle(w2_costs, edits, tolerance)
            if not len(substitutions(best.indices)):
                break
            columns = best.indices[best.indices[:, 1] >= 0, 1].tolist()
            window = slice(columns[0], columns[-1] + 1)
            start, end = float(q.starts[columns[0]]), float(q.starts[columns[-1]]) + q.delta
            found.append(Occurrence(member, window, start, end, best.distance, best))
            edits.insertions[window] = np.inf
        return found

    with Work(threads, progress) as work:
        everywhere = work.map(within, range(len(members)), "Searching")
    return sorted((one for found in everywhere for one in found), key=lambda one: one.cost)[:k]
