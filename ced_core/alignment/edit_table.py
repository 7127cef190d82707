"""The dynamic program of CED.

References
----------
Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
Persistence Diagrams.

Wagner and Fischer, The String-to-String Correction Problem, Journal of the ACM 21(1), 1974.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime import Floats, Ints, inner, kernel
from .costs import Band

_SUBSTITUTE, _DELETE, _INSERT, _START = range(4)
_Moves = NDArray[np.int8]


class Edits(NamedTuple):
    """The costs of an edit table, apart from W2."""

    deletions: Floats
    insertions: Floats  # an infinite cost closes the column to substitution too
    p_starts: Floats
    q_starts: Floats
    per_w2: float  # what a substitution pays for a unit of Σ W2
    per_time: float  # and for a unit of time between the starts
    free_ends: bool  # columns before and after the path cost nothing


@inner
def _step_down(
    edits: Edits, corner: tuple[int, int], w2: Floats, above: Floats, row: Floats, moves: _Moves
) -> None:
    """The better of substitution and deletion, for the entries `w2` from the one at `corner` on."""
    deletion, start = edits.deletions[corner[0]], edits.p_starts[corner[0]]
    starts, insertions = edits.q_starts[corner[1] :], edits.insertions[corner[1] :]
    for k in range(len(w2)):
        cost = edits.per_w2 * w2[k] + edits.per_time * abs(start - starts[k])
        substituted, deleted = above[k] + cost, above[k + 1] + deletion
        is_better = (substituted <= deleted) & (insertions[k] < np.inf)
        row[k] = substituted if is_better else deleted
        moves[k] = _SUBSTITUTE if is_better else _DELETE


@inner
def _step_across(insertions: Floats, row: Floats, moves: _Moves, reached: int) -> None:
    """Insert where that is better, or past the nodes that were `reached` from above."""
    left = row[0]
    for k in range(len(moves)):
        inserted, other = left + insertions[k], row[k + 1]
        left = row[k + 1] = inserted if inserted < other else other
        moves[k] = _INSERT if (inserted < other) | (k >= reached) else moves[k]


@kernel
def find_best_path(w2: Floats, band: Band, edits: Edits) -> tuple[float, Ints]:
    """The least cost and its steps (i, j) in order, with -1 for the missing side of a gap.

    Node (i, j) has used i rows and j columns. Only nodes that touch an entry of the band are kept:
    the gaps between two substitutions can always be ordered to stay on them. Ties go to
    substitution, then deletion.
    """
    n, m = len(edits.deletions), len(edits.insertions)
    first, last, base = np.zeros(n + 1, np.int64), np.full(n + 1, m), np.empty(n + 1, np.int64)
    nodes = 0
    for i in range(n + 1):
        if i > 0:
            first[i] = band.first[i - 1]
        if i < n:
            last[i] = band.last[i]
        base[i] = nodes - first[i]
        nodes += last[i] + 1 - first[i]
    moves = np.full(nodes, _START, np.int8)
    above, row = np.full(m + 1, np.inf), np.full(m + 1, np.inf)
    row[0] = 0.0
    for j in range(1, last[0] + 1):
        if edits.free_ends:
            row[j] = 0.0
        else:
            row[j], moves[j] = row[j - 1] + edits.insertions[j - 1], _INSERT
    for i in range(1, n + 1):
        above, row = row, above
        low, high = first[i], last[i]
        row[low], moves[base[i] + low] = above[low] + edits.deletions[i - 1], _DELETE
        own, reached = moves[base[i] + low + 1 : base[i] + high + 1], last[i - 1]
        entries = w2[band.base[i - 1] + low : band.base[i - 1] + reached]
        row[reached + 1 : high + 1].fill(np.inf)
        _step_down(edits, (i - 1, low), entries, above[low:], row[low + 1 :], own)
        _step_across(edits.insertions[low:high], row[low:], own, reached - low)
    i, j = n, m
    if edits.free_ends:
        j = 0
        for end in range(m + 1):  # With np.argmin, loading this kernel would import scipy.linalg.
            if row[end] < row[j]:
                j = end
    total, steps, at = row[j], np.empty((n + m, 2), np.int64), n + m
    while moves[base[i] + j] != _START:
        move = moves[base[i] + j]
        at -= 1
        steps[at, 0] = steps[at, 1] = -1
        if move != _INSERT:
            i -= 1
            steps[at, 0] = i
        if move != _DELETE:
            j -= 1
            steps[at, 1] = j
    return total, steps[at:]
