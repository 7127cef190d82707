import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ced_core as ced
import generate
from ced_core.clustering.squares import find_best_partitions


def inertia(points, weights, labels):
    total = 0.0
    for own in (labels == c for c in set(labels)):
        centre = np.average(points[own], axis=0, weights=weights[own])
        total += weights[own] @ np.sum((points[own] - centre) ** 2, axis=1)
    return total


@pytest.mark.parametrize("seed", range(5))
def test_single_moves_find_the_best_partition_of_points(seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.normal(size=(7, 5)), rng.uniform(0.5, 2, 7)
    every = [np.array([0, *rest]) for rest in itertools.product(range(3), repeat=6)]
    least = min(inertia(points, weights, labels) for labels in every)
    rating, labels = find_best_partitions(squareform(pdist(points)), weights, 3, 100, rng)[0]
    assert rating == pytest.approx(least) == inertia(points, weights, labels)


@pytest.mark.parametrize("method", ["means", "medoids", "hierarchical", "mds"])
def test_a_member_between_two_clusters_is_the_unstable_one(method):
    rng = np.random.default_rng(0)
    places = np.concatenate([rng.normal(0, 1, 9), rng.normal(20, 1, 9)])
    places = np.append(places, places.mean())
    found = ced.stability(abs(places[:, None] - places), places > 5, method, resamples=39)
    assert found.members[:-1].min() > 0.95 > found.members[-1]
    assert found.p_value == 1 / 40


def test_clouds_without_clusters_are_seldom_taken_for_clusters():
    rng, p_values = np.random.default_rng(0), []
    for k in range(45):
        draw, dims = (rng.normal, rng.uniform)[k % 2], (1, 3, 30)[k % 3]
        d = squareform(pdist(draw(size=(14, dims))))
        p_values.append(ced.stability(d, ced.cluster_matrix(d), resamples=19).p_value)
    assert np.mean(np.array(p_values) <= 0.05) < 0.15


@pytest.mark.parametrize(("n", "k"), [(12, 2), (30, 3), (60, 4)])
@pytest.mark.parametrize("bend", ["arc", "saturating"])
def test_a_sweep_of_one_parameter_has_no_clusters_however_it_bends(n, k, bend):
    def p_value(places):
        apart = abs(places[:, None] - places)
        d = np.sin(2 * apart) if bend == "arc" else np.minimum(apart, 0.3)
        return ced.stability(d, ced.cluster_matrix(d, k), resamples=39).p_value

    assert p_value(np.linspace(0, 1, n)) > 0.05
    assert p_value(np.arange(n) % k / (k - 1) + np.linspace(0, 0.03, n)) <= 0.05


def test_clusters_in_much_noise_are_still_found():
    points = np.random.default_rng(0).normal(size=(20, 40))
    points[10:, 0] += 7
    d, labels = squareform(pdist(points)), np.arange(20) >= 10
    assert ced.silhouettes(d, labels).mean() < 0.25
    assert ced.stability(d, labels).p_value <= 0.05


def test_a_given_matrix_is_not_computed_again(monkeypatch):
    members = generate.points(1, 9, 2, 8, 3)
    matrix = ced.distance_matrix(members)
    monkeypatch.setattr("ced_core.alignment.matrices.align_pair", None)
    assert ced.cluster(members, matrix=matrix).labels.tolist() == [0, 1, 0, 1, 0]
    with pytest.raises(ced.CEDError, match="has 4 rows"):
        ced.cluster(members, matrix=matrix[1:, 1:])
