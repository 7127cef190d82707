from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ced_core as ced
import generate
import oracles

METHODS = ("alternating", "stochastic", "greedy")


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
    for seed in range(18):
        rng = np.random.default_rng(seed)
        members = [generate.tvpd(rng, 5, least=1) for _ in range(10)]
        # Distances that have nothing to do with the members give a start that needs mending.
        matrix = [False, True, 100 * generate.blobs(seed)[0][:10, :10]][min(seed % 4, 2)]
        found = ced.cluster(members, 3, seed=seed, beta=beta, restarts=1, matrix=matrix)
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
    for members in (
        generate.points(5) * 5,
        generate.points(5) * 3 + generate.points(9, length=7) * 2,
    ):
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
        found = ced.cluster(members, 4, restarts=12, matrix=1 - np.eye(9), executor=executor)
    assert ced.Clustering in kinds
    alone = ced.cluster(members, 4, restarts=12, matrix=1 - np.eye(9))
    assert found.history.tolist() == alone.history.tolist()


def test_weights_move_the_clusters():
    members = generate.points(100, 104, 110)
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
        ced.cluster(generate.points(1, 2), **options)
