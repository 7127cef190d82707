"""Finding a short TVPD inside longer ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..errors import CEDError
from ..runtime import Progress, Work, check_whole, summarise
from ..tvpd import TVPD, check_comparable
from .aligning import Alignment, build_table, prove_best_path, select_substitutions
from .metric import Metric, Reference


@summarise("of a pattern", "member", "start", "end", "cost")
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

    Examples
    --------
    >>> import ced_core as ced
    >>> long = ced.TVPD([[[0, d]] for d in (1, 1, 5, 9, 1)], starts=range(5), delta=1)
    >>> best = ced.search(long[2:4], long)[0]
    >>> best.member, best.window
    (0, slice(2, 4, None))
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
    """The `k` best non-overlapping occurrences of `pattern` in `tvpds`, under CED.

    What lies before and after an occurrence is free, and time has no weight, so it does not matter
    when the pattern was recorded. Each occurrence is the best window that avoids those before it.

    Parameters
    ----------
    pattern : TVPD
        What to look for; at least one subdivision.
    tvpds : TVPD or sequence of TVPD
        Where to look, with the pattern's Δ and η.
    k : int
        How many occurrences to find, in all.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.

    Returns
    -------
    list of Occurrence
        The cheapest first. There are fewer than `k` when no window left is cheaper than deleting
        the whole pattern.

    References
    ----------
    Sellers, The Theory and Computation of Evolutionary Distances: Pattern Recognition, Journal of
    Algorithms 1(4), 1980.

    Examples
    --------
    >>> import ced_core as ced
    >>> long = ced.TVPD([[[0, d]] for d in (1, 1, 5, 9, 1)], starts=range(5), delta=1)
    >>> best = ced.search(ced.TVPD([[[0, 5]], [[0, 9]]], [70, 71], delta=1), long)[0]
    >>> best.start, best.end, best.cost
    (2.0, 4.0, 0.0)
    """
    metric = Metric.of(alpha=0.0, beta=beta, tolerance=tolerance, reference=reference)
    k, members = check_whole("The number of occurrences", k, 1), check_comparable(tvpds)
    check_comparable([pattern, members[0]], ["The pattern", "the searched TVPD"])
    if not len(pattern):
        raise CEDError("The pattern has no subdivision; give a window at least delta long.")

    def within(member: int, work: Work) -> list[Occurrence]:
        """The best `k` in one member."""
        q, found = members[member], []
        bounds, edits = build_table(metric, pattern, q, work)
        edits = edits._replace(free_ends=True)
        for _ in range(k):
            best = prove_best_path(bounds, edits, tolerance)
            if not len(select_substitutions(best.indices)):
                break
            columns = best.indices[best.indices[:, 1] >= 0, 1].tolist()
            window = slice(columns[0], columns[-1] + 1)
            start, end = float(q.starts[columns[0]]), float(q.starts[columns[-1]]) + q.delta
            found.append(Occurrence(member, window, start, end, best.distance, best))
            edits.insertions[window] = np.inf  # No later occurrence may use these columns.
        return found

    with Work(threads, progress) as work:
        everywhere = work.map(within, range(len(members)), "Searching")
    return sorted((one for found in everywhere for one in found), key=lambda one: one.cost)[:k]
