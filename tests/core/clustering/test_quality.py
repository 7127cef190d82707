import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ced_core as ced
import generate


def test_scores_equal_scikit_learn():
    metrics = pytest.importorskip("sklearn.metrics")
    for seed in range(20):
        matrix, truth = generate.blobs(seed)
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
