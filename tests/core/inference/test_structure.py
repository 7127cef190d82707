"""Clusters and modes in the aspects."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ced_core as ced
from generate import sign_run, smooth_fields


def test_the_clearest_aspect_is_chosen_where_ced_sees_nothing():
    fields, truth = smooth_fields(0, 14) + np.linspace(-3, 3, 20), np.arange(14) % 2
    fields[1::2] = fields[1::2, :, ::-1, ::-1]
    runs = list(map(sign_run, fields))
    found = ced.cluster_aspects(runs, matrix=ced.distance_matrix(runs))
    assert (found.aspect, found.labels.tolist()) == ("places", truth.tolist())
    assert found.p_value == 0.01 and len(found.clarity) == 5
    assert ced.cluster_aspects(runs, 2, "slopes").p_value > 0.05
    assert ced.cluster_aspects(runs, None).labels.tolist() == truth.tolist()


@pytest.mark.parametrize(("steps", "is_real"), [(range(16), True), (range(11, 16), False)])
def test_a_feature_that_half_the_runs_have_makes_real_clusters_only_if_it_lasts(steps, is_real):
    rng = np.random.default_rng(0)
    runs = [
        ced.Series(
            [[[0, rng.normal(50, 5)], [1, 1.1 + 9 * (k % 2) * (t in steps)]] for t in range(16)],
            range(16),
        )
        for k in range(14)
    ]
    found = ced.cluster_aspects(runs)
    assert found.labels.tolist() == [0, 1] * 7 and (found.p_value <= 0.05) == is_real


@pytest.mark.long
@pytest.mark.parametrize("members", [6, 8, 16])
def test_the_choice_of_an_aspect_makes_no_clusters_of_its_own(members):
    alarms = 0
    for seed in range(40):
        runs = list(map(sign_run, smooth_fields(seed, members, 4, 14)))
        alarms += ced.cluster_aspects(runs, matrix=ced.distance_matrix(runs)).p_value <= 0.05
    assert alarms <= 5  # At the level, more would happen once in 70 times.


def test_the_modes_of_an_aspect_keep_its_distances_and_follow_what_was_planted():
    levels = np.linspace(0, 6, 9)
    runs = list(map(sign_run, smooth_fields(1, 9) + levels[:, None, None, None]))
    full = ced.aspect_modes(runs, "values", 8)
    assert squareform(pdist(full.scores)) == pytest.approx(ced.aspect_matrix(runs, "values"))
    assert abs(np.corrcoef(full.scores[:, 0], levels)[0, 1]) > 0.99 and full.explained[0] > 0.9
    assert full.transform(runs[3:5]) == pytest.approx(full.scores[3:5])
    with pytest.raises(ced.CEDError, match="must cover the time from 0 to 5"):
        full.transform([sign_run(smooth_fields(2, 1, 3)[0])])


def test_the_p_value_is_that_of_the_labels_given():
    places = np.append(np.arange(10), np.arange(90, 100))
    matrix = np.abs(places[:, None] - places)
    assert ced.stability(matrix, places > 50).p_value <= 0.05
    assert ced.stability(matrix, places % 2).p_value > 0.5


def test_clean_clusters_of_two_members_are_stable():
    places = np.array([0, 1, 20, 21, 40, 41, 60, 61])
    assert ced.stability(np.abs(places[:, None] - places), places // 20).members.min() == 1
