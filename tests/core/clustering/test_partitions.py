import itertools

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import ced_core as ced
import generate

METHODS = ("medoids", "hierarchical", "mds")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [2, 3, 4])
def test_separated_groups_are_found_and_counted(method, k):
    matrix, truth = generate.blobs(k=k)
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


@pytest.mark.parametrize("linkage", ["average", "complete", "single"])
def test_the_dendrogram_of_few_members_is_scipys(linkage):
    for n in (2, 3, 9, 40):
        couples = pdist(np.random.default_rng(n).random((n, 3)))
        expected = hierarchy.linkage(couples, linkage)
        assert ced.dendrogram(squareform(couples), linkage) == pytest.approx(expected, rel=1e-12)
