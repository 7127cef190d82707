"""Many members without their matrix, against the same members with it."""

import numpy as np
import pytest

import ced_core as ced
import generate
from ced_core.alignment import Metric, ced_pairwise
from ced_core.clustering import find_nearest, measure_errors, measure_landmarks
from ced_core.runtime import Work


@pytest.fixture(scope="module")
def ensemble():
    tvpds, kinds = generate.two_kinds(70)
    return tvpds, kinds, ced.distance_matrix(tvpds)


def measure(tvpds, seed=0):
    pairwise = ced_pairwise(tvpds, Metric.of(), None)
    return pairwise, measure_landmarks(pairwise, seed, Work())


def size(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("seed", range(3))
def test_the_errors_that_are_stated_are_near_the_true_ones(ensemble, seed):
    tvpds, kinds, exact = ensemble
    pairwise, sketch = measure(tvpds, seed)
    errors, rest = measure_errors(sketch, kinds), np.setdiff1d(range(70), sketch.landmarks)
    assert np.array_equal(sketch.matrix[sketch.landmarks], exact[sketch.landmarks])
    among = np.ix_(rest, rest)
    true = size((sketch.matrix - exact)[among]) / size(exact[among])
    assert 0.5 * errors.distance < true < 1.5 * errors.distance < 0.15
    missed = ced.silhouettes(sketch.matrix, kinds) - ced.silhouettes(exact, kinds)
    assert size(missed) < 1.5 * errors.silhouette < 0.1
    nearest, apart = find_nearest(pairwise, sketch, Work())
    assert np.array_equal(apart, exact[range(70), nearest])
    assert np.mean(apart / np.sort(exact)[:, 1]) < 1 + 1.5 * errors.nearest < 1.3


def test_a_twin_is_found_and_a_small_far_cluster_gets_its_own_centroid():
    tvpds = generate.two_kinds(100)[0]
    nearest, apart = find_nearest(*measure([*tvpds, tvpds[7]]), Work())
    assert (nearest[7], nearest[100], apart[100]) == (100, 7, 0)
    far = generate.two_kinds(6, 1, apart=6)[0][1::2]
    labels = ced.cluster([*tvpds, *far], 3, matrix=False).labels
    assert labels.tolist() == [0, 1] * 50 + [2] * 3


def test_k_means_without_the_matrix_is_as_good_and_its_inertia_is_exact(ensemble):
    tvpds, kinds, exact = ensemble
    found = ced.cluster(tvpds, 2, matrix=False)
    assert found.labels.tolist() == kinds.tolist()
    assert found.inertia < 1.02 * ced.cluster(tvpds, 2, matrix=exact).inertia
    apart = np.array([[ced.distance(c, p) for c in found.centroids] for p in tvpds])
    assert found.inertia == pytest.approx(np.sum(apart.min(axis=1) ** 2), rel=1e-12)


def test_members_that_move_in_the_last_round_end_at_their_nearest_centroids():
    tvpds = generate.two_kinds(150, apart=0.1, length=2)[0]
    found = ced.cluster(tvpds, 3)
    apart = np.array([[ced.distance(c, p) for c in found.centroids] for p in tvpds])
    assert found.labels.tolist() == apart.argmin(axis=1).tolist()
    assert [own.distance for own in found.alignments] == pytest.approx(apart.min(axis=1))
    assert found.history[-1] == found.inertia and np.all(np.diff(found.history) <= 0)


@pytest.mark.parametrize("deaths", [[5] * 40, [5] * 39 + [9], [5, 9] * 20])
def test_members_that_are_copies(deaths):
    found = ced.cluster(generate.points(*deaths), 2, matrix=False)
    assert (found.inertia, set(found.labels.tolist())) == (0, {0, 1})


@pytest.mark.long
def test_the_work_is_linear_in_the_members():
    def count_alignments(members):
        counts = []
        tvpds = generate.two_kinds(members, length=2)[0]
        ced.cluster(tvpds, 2, progress=lambda _, done, __: counts.append(done))
        return counts[-1]

    assert count_alignments(520) < 1.25 * 4 * count_alignments(130)
