import math

import numpy as np
import pytest

import ced_core as ced
import generate
import oracles


@pytest.mark.parametrize("style", generate.STYLES)
def test_equals_brute_force(style):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        x, y = generate.diagram(rng, 7, style), generate.diagram(rng, 7, style)
        assert ced.wasserstein(x, y) == pytest.approx(oracles.w2_brute(x, y), rel=1e-12, abs=0)


@pytest.mark.parametrize("style", generate.STYLES)
def test_equals_pot(style):
    ot = pytest.importorskip("ot")
    for seed in range(15):
        rng = np.random.default_rng(seed)
        x, y = (generate.diagram(rng, 150, style, dims=1, least=1) for _ in range(2))
        costs = oracles.padded_costs(x.pairs, y.pairs)
        expected = math.sqrt(ot.emd2(np.ones(len(costs)), np.ones(len(costs)), costs))
        assert ced.wasserstein(x, y) == pytest.approx(expected, rel=1e-10)


@pytest.mark.long
@pytest.mark.parametrize("size", [700, 1300])
@pytest.mark.parametrize("style", generate.STYLES)
def test_large_diagrams_exactly_and_within_a_tolerance(style, size):
    for seed in range(2):
        rng = np.random.default_rng(seed)
        x, y = (generate.diagram(rng, size, style, dims=1, least=size - 200) for _ in range(2))
        y = ced.Diagram([*y.pairs * (1 + seed / 5), [0, 1]], [0] * len(y) + [1])
        exact = oracles.w2(x, y)
        assert ced.wasserstein(x, y) == pytest.approx(exact, rel=1e-11)
        for tolerance in (1e-6, 1e-3, 0.01, 0.5):
            found = ced.matching(x, y, tolerance)
            assert found.lower_bound <= exact * (1 + 1e-12)
            assert exact * (1 - 1e-12) <= found.distance <= (1 + tolerance) * found.lower_bound
            assert found.costs.sum() == pytest.approx(found.distance**2, rel=1e-10)
            assert sorted(found.indices[found.indices[:, 1] >= 0, 1]) == list(range(len(y)))


@pytest.mark.parametrize("size", [40, 1100])
@pytest.mark.parametrize("scale", [1e-30, 1e-8, 1e12, 1e35])
def test_any_scale(scale, size):
    rng = np.random.default_rng(0)
    x, y = (generate.diagram(rng, size, "crowded", 1, size - 10) for _ in range(2))
    scaled = [ced.Diagram(z.pairs * scale) for z in (x, y)]
    expected = oracles.w2(x, y) * scale
    assert ced.wasserstein(*scaled) == pytest.approx(expected, rel=1e-11, abs=0)
    assert expected * (1 - 1e-11) <= ced.wasserstein(*scaled, 0.01) <= 1.01 * expected


def test_all_scales_in_one_diagram():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        shared = np.sort(10.0 ** rng.uniform(-30, 35, (3, 2)))
        small = 10.0 ** rng.uniform(-30, 20)
        x, y = (ced.Diagram([*shared, *np.sort(rng.random((2, 2))) * small]) for _ in range(2))
        assert ced.wasserstein(x, y) == pytest.approx(oracles.w2_brute(x, y), rel=1e-9, abs=0)


@pytest.mark.parametrize("size", [30, 1100])
@pytest.mark.parametrize("noise", [1e-5, 1e-9, 1e-13])
def test_near_identical_diagrams_with_duplicates(noise, size):
    for seed in range(2):
        rng = np.random.default_rng(seed)
        base = np.repeat(np.sort(rng.random((size // 5, 2))) + np.array([0, 0.1]), 5, axis=0)
        x, y = (ced.Diagram(base + rng.normal(0, noise, base.shape)) for _ in range(2))
        exact = oracles.w2(x, y)
        assert ced.wasserstein(x, y) == pytest.approx(exact, rel=1e-9, abs=0)
        assert exact * (1 - 1e-9) <= ced.wasserstein(x, y, 0.01) <= 1.01 * exact
        for tolerance in (0, 0.01):
            assert ced.wasserstein(x, rng.permutation(x.pairs), tolerance) == 0


@pytest.mark.parametrize("size", [20, 1100])
@pytest.mark.parametrize("huge", [[0, 1e16], [-1e16, 1e16]])
def test_a_huge_pair_in_both_does_not_hide_the_small_ones(huge, size):
    rng = np.random.default_rng(0)
    x, y = (generate.diagram(rng, size, "crowded", 1, size - 5) for _ in range(2))
    both, exact = ([*x.pairs, huge], [huge, *y.pairs]), oracles.w2(x, y)
    assert ced.wasserstein(*both) == pytest.approx(exact, rel=1e-10)
    assert exact * (1 - 1e-10) <= ced.wasserstein(*both, 0.01) <= 1.01 * exact


@pytest.mark.parametrize("style", generate.STYLES)
def test_matching_and_geodesic(style):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        x, y = generate.diagram(rng, 20, style), generate.diagram(rng, 20, style)
        found, s = ced.matching(x, y), rng.random()
        i, j = found.indices.T
        assert sorted(i[i >= 0]) == list(range(len(x)))
        assert sorted(j[j >= 0]) == list(range(len(y)))
        assert np.array_equal(x.dims[i[(i >= 0) & (j >= 0)]], y.dims[j[(i >= 0) & (j >= 0)]])
        assert found.costs.sum() == pytest.approx(found.distance**2)
        assert oracles.w2(x, found.at(s)) == pytest.approx(s * found.distance)
        assert oracles.w2(found.at(s), y) == pytest.approx((1 - s) * found.distance)


@pytest.mark.parametrize("size", [15, 16, 17, 255, 256, 257, 513, 800])
def test_sizes_round_those_of_a_leaf_and_a_branch(size):
    rng = np.random.default_rng(size)
    x, y = (generate.diagram(rng, n, "crowded", dims=1, least=n) for n in (size, size + 1))
    assert ced.wasserstein(x, y) == pytest.approx(oracles.w2(x, y), rel=1e-12)


def test_more_branches_than_one_test_covers():
    """Far-apart copies of one problem cannot meet, so their squares add up."""
    rng = np.random.default_rng(0)
    x, y = (generate.diagram(rng, n, "crowded", dims=1, least=n) for n in (300, 280))
    copies = [np.concatenate([one.pairs + 50 * k for k in range(16)]) for one in (x, y)]
    assert ced.wasserstein(*copies) == pytest.approx(4 * oracles.w2(x, y), rel=1e-9)
