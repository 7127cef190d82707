"""W2 within a tolerance for large diagrams: an auction, with a lower bound that proves its result.

Duals are those of `augmenting`, but may break feasibility by ε. A free point takes its best
partner, and lowers that partner's dual until the second best is ε better. Each phase runs the
first diagram's points, then those of the second that are still free, and then ε shrinks. The sum
of the slacks that are really left bounds the excess cost, and is mostly far below n·ε.

Where matches are long, duals slope steeply, and their maximum in a box bounds little. So each box
holds a plane above its duals.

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

from ..runtime import Floats, Ints, inner, kernel

# Tuning choices. The lower bound proves the result, whatever they are.
_FIRST = 60.0  # ε starts at this many times a guess of the mean cost of a point,
_LAST = 5.0  # and ends at this many times the mean excess that is allowed.
_SHRINK = 6.0  # It falls by this factor in a phase.
_NEAR_LAST = 1.5  # Within this factor of its last value, a proof is tried.
_MOST_BIDS = 300  # For each point, in one phase; past that, the exact solver is the better one.
_PHASES = 40  # The most before giving up.
_FIT_POINTS = 32  # A plane is fitted to at most this many of a node's points.
_DAMPING = 0.01  # Keeps that fit defined for points on a line.

# Room for rounding.
_PRECISION = 1e-13  # Below this share of the largest dual, ε is lost in rounding.
_DUAL_ERROR = 1e-15  # The share of the largest dual that each point may add to the lower bound.
_ABOVE, _ABOVE_ZERO = 1e-9, 1e-300  # Lift a bound strictly above the value that gave it.

# The columns of `_Side.nodes`: the box in birth (x) and death (y), then the plane.
_LEFT, _RIGHT, _BOTTOM, _TOP, _SLOPE_X, _SLOPE_Y, _HEIGHT = range(7)


class _Side(NamedTuple):
    """One diagram's points of one dimension, in tree order."""

    birth: Floats
    death: Floats
    dual: Floats
    mate: Ints
    hints: Ints  # (n, 2) the best two partners when last asked
    nodes: Floats  # (nodes, 7) the box, then the plane: half its slopes and its height
    depth: int


@kernel
def _side(points: Floats, boxes: Floats) -> _Side:
    n, depth = len(points), 0
    while 2 << depth < len(boxes):
        depth += 1
    birth, death, nodes = np.empty(n), np.empty(n), np.zeros((len(boxes), 7))
    for v in range(n):
        birth[v], death[v] = points[v, 0], points[v, 1]
    for k in range(len(boxes)):
        for c in range(4):
            nodes[k, c] = boxes[k, c]
    return _Side(
        birth=birth,
        death=death,
        dual=np.zeros(n),
        mate=np.full(n, -1),
        hints=np.zeros((n, 2), np.int64),
        nodes=nodes,
        depth=depth,
    )


@inner
def _diagonal(s: _Side, v: int) -> float:
    return float(0.5 * (s.death[v] - s.birth[v]) ** 2)


@inner
def _lift(s: _Side, k: int, low: int, high: int) -> None:
    """Set the plane of node k, which is measured from its box's corner, on its highest dual."""
    height = -np.inf
    for v in range(low, high):
        x, y = s.birth[v] - s.nodes[k, _LEFT], s.death[v] - s.nodes[k, _BOTTOM]
        rise = s.nodes[k, _SLOPE_X] * x + s.nodes[k, _SLOPE_Y] * y
        height = max(height, s.dual[v] - 2 * rise)
    s.nodes[k, _HEIGHT] = height


@inner
def _fit(s: _Side) -> None:
    """Fit every node's plane by damped least squares. Any slope is valid; a good one is fast."""
    n = len(s.dual)
    for level in range(s.depth + 1):
        for at in range(1 << level):
            k, low, high = (1 << level) + at, at * n >> level, (at + 1) * n >> level
            count = sx = sy = sz = xx = xy = yy = xz = yz = 0.0
            for v in range(low, high, 1 + (high - low) // _FIT_POINTS):
                x, y, z = (
                    s.birth[v] - s.nodes[k, _LEFT],
                    s.death[v] - s.nodes[k, _BOTTOM],
                    s.dual[v],
                )
                count, sx, sy, sz = count + 1, sx + x, sy + y, sz + z
                xx, xy, yy, xz, yz = xx + x * x, xy + x * y, yy + y * y, xz + x * z, yz + y * z
            xx, xy, yy = xx - sx * sx / count, xy - sx * sy / count, yy - sy * sy / count
            xz, yz, scale = xz - sx * sz / count, yz - sy * sz / count, xx + yy
            s.nodes[k, _SLOPE_X] = s.nodes[k, _SLOPE_Y] = 0.0
            if scale > 0:
                xx, xy, yy = xx / scale + _DAMPING, xy / scale, yy / scale + _DAMPING
                twice = 2 * (xx * yy - xy * xy) * scale
                s.nodes[k, _SLOPE_X] = (yy * xz - xy * yz) / twice
                s.nodes[k, _SLOPE_Y] = (xx * yz - xy * xz) / twice
            _lift(s, k, low, high)


@inner
def _best_two(s: _Side, v: int, t: _Side) -> tuple[float, float]:
    """The two least values of cost - dual over `t`, neither above the diagonal's cost.

    hints[v, 0] is then the best partner, if one beats the diagonal.
    """
    b, d, n = s.birth[v], s.death[v], len(t.dual)
    first = second = _diagonal(s, v)
    one, two = s.hints[v, 0], s.hints[v, 1]
    if one != two:  # The old two bound the new second best.
        bound = -np.inf
        for w in (one, two):
            bound = max(bound, (t.birth[w] - b) ** 2 + (t.death[w] - d) ** 2 - t.dual[w])
        first = second = min(second, bound + abs(bound) * _ABOVE + _ABOVE_ZERO)
    k, leaves = 1, 1 << t.depth
    while k:
        # Over the box, cost - plane is least at (px, py).
        x, y = b - t.nodes[k, _LEFT], d - t.nodes[k, _BOTTOM]
        gx, gy = t.nodes[k, _SLOPE_X], t.nodes[k, _SLOPE_Y]
        px = min(max(x + gx, 0.0), t.nodes[k, _RIGHT] - t.nodes[k, _LEFT])
        py = min(max(y + gy, 0.0), t.nodes[k, _TOP] - t.nodes[k, _BOTTOM])
        if (x - px) ** 2 + (y - py) ** 2 - 2 * (gx * px + gy * py) - t.nodes[k, _HEIGHT] < second:
            if k < leaves:
                k *= 2
                continue
            for signed in range((k - leaves) * n >> t.depth, (k - leaves + 1) * n >> t.depth):
                u = np.uint64(signed)  # Spares the test for a negative index.
                value = (t.birth[u] - b) ** 2 + (t.death[u] - d) ** 2 - t.dual[u]
                if value < first:
                    first, second, one, two = value, first, signed, one
                elif value < second:
                    second, two = value, signed
        while k & 1:  # Climb out of right children, then go on to the sibling.
            k >>= 1
        if k > 0:
            k += 1
    s.hints[v, 0], s.hints[v, 1] = one, two
    return first, second


@inner
def _bid(s: _Side, t: _Side, epsilon: float) -> bool:
    """Give every free point of `s` a partner in `t` or the diagonal, or give up."""
    n, bids = len(t.dual), 0
    _fit(t)
    for start in range(len(s.dual)):
        v = start if s.mate[start] < 0 else -1
        while v >= 0:
            first, second = _best_two(s, v, t)
            s.mate[v], s.dual[v] = -1, _diagonal(s, v)
            if first + epsilon >= s.dual[v]:
                break
            w, s.dual[v] = s.hints[v, 0], min(second + epsilon, s.dual[v])
            t.dual[w] = (t.birth[w] - s.birth[v]) ** 2 + (t.death[w] - s.death[v]) ** 2 - s.dual[v]
            s.mate[v] = w
            v, t.mate[w] = t.mate[w], v  # The point that was outbid is next.
            leaf = (((w + 1) << t.depth) - 1) // n
            _lift(t, (1 << t.depth) + leaf, leaf * n >> t.depth, (leaf + 1) * n >> t.depth)
            bids += 1
            if bids % (2 * n) == 0:
                _fit(t)
                if bids > _MOST_BIDS * (n + len(s.dual)):
                    return False
    return True


@inner
def _cost(s: _Side, t: _Side) -> float:
    """The cost of the present matching."""
    total = 0.0
    for v in range(len(s.dual)):
        w = s.mate[v]
        if w < 0:
            total += _diagonal(s, v)
        else:
            total += (t.birth[w] - s.birth[v]) ** 2 + (t.death[w] - s.death[v]) ** 2
    for w in range(len(t.dual)):
        total += _diagonal(t, w) if t.mate[w] < 0 else 0.0
    return total


@inner
def _tighten(s: _Side, t: _Side) -> float:
    """Make the duals of `s` as large as feasibility allows, and return the change in their sum."""
    change = 0.0
    _fit(t)
    for v in range(len(s.dual)):
        best = _best_two(s, v, t)[0]
        change += best - s.dual[v]
        s.dual[v] = best
    return change


@kernel
def auction(
    p: Floats, p_boxes: Floats, q: Floats, q_boxes: Floats, known: float, tolerance: float
) -> tuple[float, float, Ints]:
    """Bounds on the squared W2 of two groups, given a `known` lower one, and the mates of p.

    The lower bound is 0 if there is no proof: the diagrams are equal, or rounding is in the way.
    """
    s, t = _side(p, p_boxes), _side(q, q_boxes)
    n, allowed = len(p) + len(q), (1 + tolerance) ** 2 - 1
    nearest = _tighten(s, t)  # From zero duals, this is the cost of each point's nearest partner.
    s.dual.fill(0.0)
    guess = max(known, 2 * nearest)
    epsilon, upper = _FIRST * guess / n, np.inf
    for _ in range(_PHASES):
        s.mate.fill(-1)
        t.mate.fill(-1)
        if not (guess > 0 and _bid(s, t, epsilon) and _bid(t, s, epsilon)):
            break
        upper = _cost(s, t)
        largest = max(np.abs(s.dual).max(), np.abs(t.dual).max())
        if upper == 0 or epsilon < _PRECISION * largest:
            break
        enough = _LAST * allowed * upper / n
        if epsilon <= _NEAR_LAST * enough:
            lower = upper + _tighten(s, t) + _tighten(t, s) - n * _DUAL_ERROR * largest
            if upper <= (1 + allowed) * lower:
                return min(lower, upper), upper, s.mate
            epsilon /= 2
        else:
            epsilon = max(min(epsilon / _SHRINK, _FIRST * upper / n), enough)
    return 0.0, upper, s.mate
