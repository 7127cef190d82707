from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ced_core as ced
import generate
import oracles

METHODS = ("alternating", "stochastic", "greedy")


def points(*deaths, length=1):
    return [ced.TVPD([[[0, d]]] * length, range(length), 1) for d in deaths]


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
    found = ced.barycenter(points(100, 103, 110, length=3), weights=[1, 2, 5], beta=beta)
    assert [x.pairs[0, 1] for x in found.tvpd.diagrams] == pytest.approx([107] * 3, abs=0.02)


def test_start_times_are_averaged():
    members = [ced.TVPD([[[0, 100]]] * 2, [t, t + 1], 1) for t in (0, 1, 8)]
    assert ced.barycenter(members, alpha=0.1).tvpd.starts == pytest.approx([3, 4], abs=0.05)


@pytest.mark.parametrize("beta", [1, 0.5])
def test_very_different_lengths(beta):
    members = [*points(10, length=2), *points(10, length=40), *points(10, length=3)]
    found = ced.barycenter(members, alpha=0, beta=beta)
    gap = beta * 10 / 2**0.5
    assert found.energy <= 1.01 * gap**2 * 3 * np.var([2, 40, 3])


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


@pytest.mark.parametrize("method", METHODS)
def test_seeded_and_equal_at_any_thread_count(method):
    rng = np.random.default_rng(0)
    members = [generate.drifting(rng, n, 20) for n in (18, 20, 17, 19, 21)]
    one, many = (ced.cluster(members, 2, method, 3, iterations=4, threads=n) for n in (1, 5))
    assert one.history.tolist() == many.history.tolist()
    assert one.labels.tolist() == many.labels.tolist()
    for a, b in zip(one.centroids, many.centroids, strict=True):
        assert list(map(oracles.rows, a.diagrams)) == list(map(oracles.rows, b.diagrams))


@pytest.mark.parametrize("beta", [1, 0.5])
def test_kmeans_ends_with_each_member_at_its_nearest_centroid(beta):
    rounds = []
    for seed in range(15):
        rng = np.random.default_rng(seed)
        members = [generate.tvpd(rng, 5, least=1) for _ in range(10)]
        found = ced.cluster(members, 3, seed=seed, beta=beta, restarts=1)
        d = np.array([[ced.distance(c, p, beta=beta) for c in found.centroids] for p in members])
        assert d[range(10), found.labels] == pytest.approx(d.min(axis=1))
        assert found.inertia == pytest.approx(np.sum(d.min(axis=1) ** 2))
        assert list(dict.fromkeys(found.labels)) == [0, 1, 2]
        assert np.all(np.diff(found.history) <= 1e-12)
        rounds.append(len(found.history) - 1)
    assert max(rounds) > 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_k_clusters_with_duplicates_and_unequal_lengths(k, method):
    for members in (points(5) * 5, points(5) * 3 + points(9, length=7) * 2):
        found = ced.cluster(members, k, method)
        assert sorted(set(found.labels)) == list(range(k))
        assert found.inertia == 0 or k == 1


def test_an_executor_runs_restarts_and_gives_the_same():
    class Recording(ThreadPoolExecutor):
        def map(self, task, items):
            results = list(super().map(task, items))
            kinds.update(map(type, results))
            return results

    rng, kinds = np.random.default_rng(0), set()
    members = [generate.tvpd(rng, 4, least=2) for _ in range(9)]
    with Recording(2) as executor:
        found = ced.cluster(members, 4, restarts=12, executor=executor)
    assert ced.Clustering in kinds
    assert found.history.tolist() == ced.cluster(members, 4, restarts=12).history.tolist()


def test_weights_move_the_clusters():
    members = points(100, 104, 110)
    assert ced.cluster(members, 2).labels.tolist() == [0, 0, 1]
    found = ced.cluster(members, 2, weights=[100, 100, 1])
    assert found.labels.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 3}, "3 clusters were asked of 2 members"),
        ({"method": "best"}, "choose from alternating, stochastic, greedy"),
        ({"method": "greedy", "beta": 0.5}, "Use the alternating solver"),
        ({"weights": [1, 0]}, "one positive number"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_parameters(options, message):
    with pytest.raises(ced.CEDError, match=message):
        ced.cluster(points(1, 2), **options)
