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

from ..runtime import Floats, Ints, kernel
from .costs import Band

_SUBSTITUTE, _DELETE, _INSERT, _START = range(4)


class Edits(NamedTuple):
    """The costs of an edit table, apart from W2."""

    deletions: Floats
    insertions: Floats  # an infinite cost closes the column to substitution too
    p_starts: Floats
    q_starts: Floats
    per_w2: float  # what a substitution pays for a unit of Σ W2
    per_time: float  # and for a unit of time between the starts
    free_ends: bool  # columns before and after the path cost nothing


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
        deletion, start = edits.deletions[i - 1], edits.p_starts[i - 1]
        row[first[i]], moves[base[i] + first[i]] = above[first[i]] + deletion, _DELETE
        for j in range(first[i] + 1, last[i] + 1):
            best, move = row[j - 1] + edits.insertions[j - 1], _INSERT
            if j <= last[i - 1]:
                if above[j] + deletion <= best:
                    best, move = above[j] + deletion, _DELETE
                cost = edits.per_w2 * w2[band.base[i - 1] + j - 1]
                cost += edits.per_time * abs(start - edits.q_starts[j - 1])
                if above[j - 1] + cost <= best and edits.insertions[j - 1] < np.inf:
                    best, move = above[j - 1] + cost, _SUBSTITUTE
            row[j], moves[base[i] + j] = best, move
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
