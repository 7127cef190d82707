import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ced_core as ced
import generate
import oracles

METHODS = ("medoids", "hierarchical", "mds")


def blobs(seed=0, k=3):
    rng = np.random.default_rng(seed)
    truth = np.arange(15) % k
    points = 10 * np.column_stack([np.cos(truth * 1.5), np.sin(truth * 1.5)])
    return squareform(pdist(points + rng.normal(size=(15, 2)))), truth


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [2, 3, 4])
def test_separated_groups_are_found_and_counted(method, k):
    matrix, truth = blobs(k=k)
    assert ced.cluster_matrix(matrix, k, method).tolist() == truth.tolist()
    assert ced.sweep_k(matrix, method=method).suggestion == k


@pytest.mark.parametrize("method", METHODS)
def test_duplicates_still_give_k_clusters(method):
    for k in (1, 3, 4):
        assert len(set(ced.cluster_matrix(np.zeros((4, 4)), k, method))) == k


def test_medoids_reach_the_optimum():
    for seed in range(10):
        d = squareform(pdist(np.random.default_rng(seed).random((9, 3))))
        labels = ced.cluster_matrix(d, 3, "medoids")
        cost = sum(d[np.ix_(labels == c, labels == c)].sum(axis=1).min() for c in range(3))
        best = min(d[list(c)].min(axis=0).sum() for c in itertools.combinations(range(9), 3))
        assert cost == pytest.approx(best)


def test_scores_equal_scikit_learn():
    metrics = pytest.importorskip("sklearn.metrics")
    for seed in range(20):
        matrix, truth = blobs(seed)
        labels = np.random.default_rng(seed).integers(0, 2 + seed % 7, 15)
        expected = metrics.silhouette_samples(matrix, labels, metric="precomputed")
        assert ced.silhouettes(matrix, labels) == pytest.approx(expected)
        expected = metrics.adjusted_rand_score(truth, labels)
        assert ced.adjusted_rand_index(labels, truth) == pytest.approx(expected)


def test_misclassified_pairs_clusters_with_classes():
    assert ced.misclassified([2, 2, 0, 0, 1], list("aabbc")) == 0
    assert ced.misclassified([0, 1, 0, 0], list("aabb")) == 1
    assert ced.misclassified([0, 1, 2, 3], list("aabb")) == 2


def test_an_outlier_scores_highest():
    scores = ced.outlier_scores(squareform(pdist(np.array([[0.0, 1, 2, 3, 40, 4]]).T)))
    assert scores.argmax() == 4
    assert scores[4] > 10 * np.delete(scores, 4).max()
    assert np.median(scores) == pytest.approx(1)


def test_embedding_recovers_a_planar_configuration():
    matrix, _ = blobs()
    assert squareform(pdist(ced.embed(matrix).points)) == pytest.approx(matrix, abs=1e-6)


def test_landmarks_come_near_the_full_embedding():
    rng = np.random.default_rng(0)
    members = [generate.drifting(rng, n, 8, 0.01) for n in (40, 44, 37)]
    diagrams = [x for member in members for x in member.diagrams]
    exact = np.array([oracles.w2(x, y) for x, y in itertools.combinations(diagrams, 2)])
    full, sparse = (ced.embed_trajectories(members, 0, landmarks=n) for n in (1000, 40))
    true = [np.linalg.norm(pdist(e.points) - exact) / np.linalg.norm(exact) for e in (full, sparse)]
    assert (full.landmarks, sparse.landmarks) == (121, 40)
    assert full.stress == pytest.approx(true[0])
    assert sparse.stress == pytest.approx(true[1], rel=0.2)
    assert true[1] < true[0] + 0.02


def test_a_matrix_must_hold_distances():
    with pytest.raises(ced.CEDError, match="symmetric"):
        ced.embed([[0, 1], [2, 0]])
