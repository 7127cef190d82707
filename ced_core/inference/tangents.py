"""Flat coordinates round one TVPD: where each of its points goes, and how much later.

A member is aligned to the centre. Each point of the centre then goes to its mate, or to its
projection on the diagonal. What the centre lacks has no coordinate: subdivisions that the member
inserts, and points that only the member has.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..alignment import Metric, Plan, plan_alignment
from ..barycenters import space_starts
from ..diagrams import take_pairs
from ..matchings import bound_w2, pair_successive_rows, stack_diagrams
from ..runtime import Floats, Work
from ..tvpd import TVPD

AT_ONCE = 128  # Plans or decoded TVPDs of more members than these are not held together.
_STILL = 1e-3  # A centre's speed counts as at least this share of its greatest.


class Tangents(NamedTuple):
    """A row for each member."""

    moves: Floats  # of every point of the centre, in birth and death
    lags: Floats  # of every subdivision
    timing_costs: Floats  # what the member's CED pays for lags and gaps


def compute_tangents(centre: TVPD, members: Sequence[TVPD], metric: Metric, work: Work) -> Tangents:
    """The coordinates of `members`."""
    n, coordinates = len(members), 2 * sum(map(len, centre.diagrams))
    found = Tangents(np.empty((n, coordinates)), np.empty((n, len(centre))), np.empty(n))
    for start in range(0, len(members), AT_ONCE):
        pairs = [(centre, v) for v in members[start : start + AT_ONCE]]
        plans = work.distribute(partial(plan_alignment, metric), pairs, "Aligning")
        for m, plan in enumerate(plans, start):
            row = _compute_member_tangent(centre, members[m], plan, metric)
            found.moves[m], found.lags[m], found.timing_costs[m] = row
    return found


def _compute_member_tangent(
    centre: TVPD, member: TVPD, plan: Plan, metric: Metric
) -> tuple[Floats, Floats, float]:
    found, moves = plan.alignment, [np.empty((0, 2))]
    for i, j in found.indices[found.indices[:, 0] >= 0].tolist():
        gone = metric.to_reference(centre.subdivision(i)) if j < 0 else None
        for piece in gone or plan.matchings(centre, i, member, j):
            start, end = piece.ends
            moves.append((end - start)[: len(piece.first)])
    matched = found.operations == "substitute"
    times, lags = found.times[matched, 0], np.diff(found.times[matched])[:, 0]
    cost = found.costs[~matched].sum() + metric.weights(centre)[1] * np.abs(lags).sum()
    # A deleted subdivision keeps up with those beside it.
    every = np.interp(centre.starts, times, lags) if len(lags) else np.zeros(len(centre))
    return np.concatenate(moves).ravel(), every, float(cost)


def measure_speeds(centre: TVPD, work: Work) -> Floats:
    """How fast each subdivision changes, in W2 for a unit of time. None is zero."""
    stack = stack_diagrams(centre)
    steps = bound_w2(stack, stack, pair_successive_rows(len(centre)), work)[0][:, :, 1].mean(axis=1)
    if not steps.any():
        return np.full(len(centre), float(stack.norms.max() or 1.0) / (len(centre) * centre.delta))
    between = np.pad(steps / np.diff(centre.starts), 1, "edge")
    own: Floats = np.maximum((between[:-1] + between[1:]) / 2, _STILL * between.max())
    return own


def decode_tangent(centre: TVPD, moves: Floats, lags: Floats, firmness: Floats) -> TVPD:
    """The TVPD at these coordinates, without the points that fall under the diagonal.

    Where subdivisions would overlap, those of more `firmness` keep their times the better.
    """
    edges = np.cumsum([0, *map(len, centre.diagrams)]).tolist()
    diagrams = []
    for x, (low, high) in zip(centre.diagrams, pairwise(edges), strict=True):
        pairs = x.pairs + moves[2 * low : 2 * high].reshape(-1, 2)
        keep = np.flatnonzero(pairs[:, 1] > pairs[:, 0])
        diagrams.append(take_pairs(x, keep, pairs[keep]))
    starts = space_starts(centre.starts + lags, firmness, centre.delta)
    return TVPD(diagrams, starts, centre.delta, centre.eta)
