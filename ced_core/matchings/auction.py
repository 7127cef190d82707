"""W2 within a tolerance for large diagrams: an auction, with a lower bound that proves its result.

Duals are those of `augmenting`, but may break feasibility by ε. A free point takes its best
partner, and lowers that partner's dual until the second best is ε better. Each phase runs the
first diagram's points, then those of the second that are still free, and then ε shrinks. The sum
of the slacks that are really left bounds the excess cost, and is mostly far below n·ε. From the
duals of a like matching, the last phase alone will mostly do.

References
----------
Bertsekas, The Auction Algorithm: A Distributed Relaxation Method for the Assignment Problem, Annals
of Operations Research 14, 1988.

Kerber, Morozov and Nigmetov, Geometry Helps to Compare Persistence Diagrams, ACM Journal of
Experimental Algorithmics 22, 2017.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..runtime import Floats, Ints, inlined, inner, kernel
from .lanes import first_lane, points_below
from .tree import (
    LEAF,
    Tree,
    largest_dual,
    load_side,
    measure_edge,
    open_leaves,
    settle_leaf,
    settle_planes,
    sum_matching_cost,
    take_part,
)

# Tuning choices. The lower bound proves the result, whatever they are.
_FIRST = 12.0  # ε starts at this many times a guess of the mean cost of a point,
_LAST = 5.0  # and ends at this many times the mean excess that is allowed.
_SHRINK = 7.0  # It falls by this factor in a phase.
_NEAR_LAST = 1.5  # Within this factor of its last value, a proof is tried.
_MOST_BIDS = 300  # For each point, in one phase; past that, the exact solver is the better one.
_MOST_WARM_BIDS = 30  # The same from given duals; past that, a cold start is better.
_PHASES = 40  # The most before giving up.

# Room for rounding.
_PRECISION = 1e-13  # Below this share of the largest dual, ε is lost in rounding.
_DUAL_ERROR = 1e-15  # The share of the largest dual that each point may add to the lower bound.
_ABOVE, _ABOVE_ZERO = 1e-9, 1e-300  # Lift a bound strictly above the value that gave it.


class Start(NamedTuple):
    """What is known before an auction."""

    known: float  # a lower bound on the squared W2
    duals: Floats  # for the second group, from a like matching; or none


@inlined
def _find_best_two(t: Tree, hints: Ints, v: int, other: int) -> tuple[float, float]:
    """The two least values of cost - dual over the `other` side, neither above the diagonal's cost.

    hints[v] holds the best two partners when last asked; a point without them starts from those of
    the one before it. Its first is then the best partner, if one beats the diagonal.
    """
    slot = uint64(v)
    is_new = hints[slot, 1] < 0 and v > t.ends[1 - other, 0]
    asked = uint64(v - 1 if is_new else v)
    b, d, one, two = t.birth[slot], t.death[slot], hints[asked, 0], hints[asked, 1]
    first = second = t.diagonal[slot]
    if min(one, two) >= 0 and one != two:  # The old two bound the new second best.
        bound = max(measure_edge(t, v, one) - t.dual[one], measure_edge(t, v, two) - t.dual[two])
        first = second = min(second, bound + abs(bound) * _ABOVE + _ABOVE_ZERO)
    opened, k = open_leaves(t, other, b, d, second), 0
    while k < opened:
        leaf, k = take_part(t.opened, k)
        bits = points_below(t.birth, t.death, t.dual, leaf * LEAF, b, d, second)
        while bits:
            w = leaf * LEAF + first_lane(bits)
            bits &= bits - 1
            value = measure_edge(t, v, w) - t.dual[uint64(w)]
            second, two = (value, w) if value < second else (second, two)
            if value < first:
                first, second, one, two = value, first, w, one
    hints[slot, 0], hints[slot, 1] = one, two
    return first, second


@inner
def _bid_for_partners(t: Tree, hints: Ints, side: int, epsilon: float, most: int) -> bool:
    """Give every free point of a side a partner or the diagonal, or give up after `most` bids."""
    other, bids = 1 - side, 0
    n = t.ends[other, 1] - t.ends[other, 0]
    settle_planes(t, other, True)
    for start in range(t.ends[side, 0], t.ends[side, 1]):
        v = start if t.mate[start] < 0 else -1
        while v >= 0:
            first, second = _find_best_two(t, hints, v, other)
            t.mate[v], t.dual[v] = -1, t.diagonal[v]
            if first + epsilon >= t.dual[v]:
                break
            w, t.dual[v] = hints[v, 0], min(second + epsilon, t.dual[v])
            t.mate[v], t.dual[w] = w, measure_edge(t, v, w) - t.dual[v]
            v, t.mate[w] = t.mate[w], v  # The point that was outbid is next.
            settle_leaf(t, w)
            bids += 1
            if bids % (2 * n) == 0:
                settle_planes(t, other, True)
                if bids > most:
                    return False
    return True


@inner
def _tighten_duals(t: Tree, hints: Ints, side: int) -> float:
    """Make the duals of a side as large as feasibility allows; return the change in their sum."""
    change = 0.0
    settle_planes(t, 1 - side, True)
    for v in range(t.ends[side, 0], t.ends[side, 1]):
        best = _find_best_two(t, hints, v, 1 - side)[0]
        change += best - t.dual[v]
        t.dual[v] = best
    return change


@kernel
def run_auction(
    t: Tree, hints: Ints, points: tuple[Floats, Floats], start: Start, tolerance: float
) -> tuple[float, float]:
    """Bounds on the squared W2 of two groups. `t` keeps the mates and the duals.

    `hints` has two entries of -1 for each slot. The lower bound is 0 if there is no proof: the
    diagrams are equal, rounding is in the way, or the duals to start from were poor.
    """
    for side in range(2):
        load_side(t, side, points[side])
    n, allowed = len(points[0]) + len(points[1]), (1 + tolerance) ** 2 - 1
    given = 0.0
    for k in range(len(start.duals)):
        w = t.ends[1, 0] + k
        t.dual[w] = min(start.duals[k], t.diagonal[w])
        given += t.dual[w]
    proven = given + _tighten_duals(t, hints, 0)
    if len(start.duals):
        guess = proven if proven > start.known else 0.0
        epsilon, bids = _LAST * allowed * guess / n, _MOST_WARM_BIDS * n
    else:  # From zero duals, `proven` is the cost of each point's nearest partner.
        t.dual[: len(points[0])].fill(0.0)
        guess = max(start.known, 2 * proven)
        epsilon, bids = _FIRST * guess / n, _MOST_BIDS * n
    upper = np.inf
    for _ in range(_PHASES):
        t.mate.fill(-1)
        if not (
            guess > 0
            and _bid_for_partners(t, hints, 0, epsilon, bids)
            and _bid_for_partners(t, hints, 1, epsilon, bids)
        ):
            break
        upper, largest = sum_matching_cost(t), largest_dual(t)
        if upper == 0 or epsilon < _PRECISION * largest:
            break
        enough = _LAST * allowed * upper / n
        if epsilon <= _NEAR_LAST * enough:
            slack = _tighten_duals(t, hints, 0) + _tighten_duals(t, hints, 1)
            lower = upper + slack - n * _DUAL_ERROR * largest
            if upper <= (1 + allowed) * lower:
                return min(lower, upper), upper
            epsilon /= 2
        else:
            epsilon = max(min(epsilon / _SHRINK, _FIRST * upper / n), enough)
    return 0.0, upper
