import numpy as np
import pytest

import ced_core as ced
import generate
import oracles

METHODS = ("alternating", "stochastic", "greedy")


@pytest.mark.parametrize(
    ("method", "beta"), [*((method, 1) for method in METHODS), ("alternating", 0.4)]
)
def test_energy_never_rises_and_is_that_of_the_result(method, beta):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        pieces, n, alpha = rng.integers(1, 3), rng.integers(1, 6), [5e-5, 0.3, 0][seed % 3]
        members = [generate.tvpd(rng, 6, pieces, generate.STYLES[seed % 4]) for _ in range(n)]
        weights = rng.uniform(0.2, 3, n)
        found = ced.barycenter(members, method, seed, alpha=alpha, beta=beta, weights=weights)

        def energy(x, members=members, alpha=alpha, weights=weights):
            return weights @ [oracles.ced_full_table(x, v, alpha, beta) ** 2 for v in members]

        assert np.all(np.diff(found.history) <= 0)
        assert found.energy == found.history[-1] == pytest.approx(energy(found.tvpd))
        if method != "stochastic":
            assert found.energy <= min(map(energy, members)) * (1 + 1e-5)


def test_two_members_meet_at_the_weighted_midpoint():
    rng = np.random.default_rng(0)
    p, q = generate.drifting(rng, 12), generate.drifting(rng, 20)
    d = ced.distance(p, q)
    assert ced.barycenter([p, q]).energy == pytest.approx(d**2 / 2)
    assert ced.barycenter([p, q], weights=[1, 3]).energy == pytest.approx(d**2 * 3 / 4)


@pytest.mark.parametrize("beta", [1, 0.5])
def test_the_weighted_mean_of_single_points(beta):
    found = ced.barycenter(generate.points(100, 103, 110, length=3), weights=[1, 2, 5], beta=beta)
    assert [x.pairs[0, 1] for x in found.tvpd.diagrams] == pytest.approx([107] * 3, abs=0.02)


def test_start_times_are_averaged():
    members = [ced.TVPD([[[0, 100]]] * 2, [t, t + 1], 1) for t in (0, 1, 8)]
    assert ced.barycenter(members, alpha=0.1).tvpd.starts == pytest.approx([3, 4], abs=0.05)


@pytest.mark.parametrize("beta", [1, 0.5])
def test_very_different_lengths(beta):
    members = [
        *generate.points(10, length=2),
        *generate.points(10, length=40),
        *generate.points(10, length=3),
    ]
    found = ced.barycenter(members, alpha=0, beta=beta)
    gap = beta * 10 / 2**0.5
    # By hand: the best length is the mean, 15, and each subdivision more or less costs one gap.
    assert found.energy == pytest.approx(gap**2 * 3 * np.var([2, 40, 3]), rel=0.01)


def test_shedding_keeps_to_its_budget():
    rng = np.random.default_rng(0)
    members = [ced.TVPD([generate.diagram(rng, 200, "wide", 1, 150)], [0], 1) for _ in range(4)]
    kept, shed = (ced.barycenter(members, shed=s, iterations=1).tvpd.diagrams[0] for s in (0, 0.01))
    assert len(shed) < len(kept) / 2
    assert ced.wasserstein(kept, shed) <= 3 * 0.01 * kept.norm  # Three steps each shed once.


def test_a_tolerance_reports_no_less_than_the_true_energy():
    rng = np.random.default_rng(0)
    members = [generate.drifting(rng, n, 200) for n in (6, 8, 7)]
    found = ced.barycenter(members, tolerance=0.05)
    exact = sum(ced.distance(found.tvpd, member) ** 2 for member in members)
    assert exact * (1 - 1e-12) <= found.energy <= exact * 1.05**2
