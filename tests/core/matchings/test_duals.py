"""Bounds and starts from the duals of another matching."""

import numpy as np
import pytest

import ced_core as ced
import generate
from ced_core.matchings import Room, Stack, bound_w2, bound_w2_by_duals
from ced_core.runtime import Work

FIRST, START = np.zeros((1, 2), np.int64), np.zeros(1, np.int64)


def solve(p, q, **options):
    """The bounds on W2, and the duals of both sides."""
    sizes = len(p.pack.points), len(q.pack.points)
    room = Room(np.empty(sum(sizes)), np.array([[0, sizes[0]]]), options.pop("guesses", None))
    bounds = bound_w2(p, q, FIRST, Work(), room=room, **options)[0][0, 0]
    return bounds, np.split(room.duals, sizes[:1])


@pytest.mark.parametrize("most", [6, 900])
@pytest.mark.parametrize("style", generate.STYLES)
def test_any_duals_give_a_lower_bound_and_the_optimal_ones_give_w2(style, most):
    rng = np.random.default_rng(0)
    for _ in range(10):
        p, q, other = (Stack([generate.diagram(rng, most, style, 3)], 1) for _ in range(3))
        # Against no points at all, nothing is solved and no duals are found.
        is_solved = set(p.diagrams[0].dims) == set(q.diagrams[0].dims)
        (exact, _), (own, _) = solve(p, q)
        found = bound_w2_by_duals(p, q, FIRST, own, START, Work())[0]
        assert is_solved * exact * 0.97 <= found <= exact
        for duals in (solve(p, other)[1][0], rng.normal(size=len(own)), np.full(len(own), 1e9)):
            assert bound_w2_by_duals(p, q, FIRST, duals, START, Work())[0] <= exact


def test_an_auction_keeps_its_tolerance_from_good_guesses_and_from_bad_ones():
    rng = np.random.default_rng(0)
    p, q, other = (Stack([generate.diagram(rng, 1500, "crowded", 1, 1400)], 1) for _ in range(3))
    exact, size = ced.wasserstein(p.diagrams[0], q.diagrams[0]), len(q.pack.points)
    good, like = (solve(own, q, tolerance=0.01)[1][1] for own in (p, other))
    for guesses in (good, like, rng.normal(size=size), np.full(size, 1e9), np.full(size, np.nan)):
        (lower, upper), _ = solve(p, q, tolerance=0.01, guesses=guesses)
        assert lower <= exact <= upper <= 1.01 * lower
