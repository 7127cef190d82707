"""Tests of more members than are all measured: their level, their power and their cost."""

from functools import partial

import numpy as np
import pytest

import ced_core as ced
import generate
from ced_core.alignment import aligning
from ced_core.clustering import Sketch
from ced_core.inference.permutations import Contrasts, measure_between_shares, permute_labels

pytestmark = pytest.mark.filterwarnings("ignore::ced_core.CEDWarning")


def test_a_sketch_has_the_shares_of_its_matrix():
    rng, none = np.random.default_rng(0), np.empty((0, 30))
    sketch = Sketch(rng.normal(size=(30, 4)), rng.random(30), np.empty(0, int), none, none)
    deals = permute_labels(np.repeat(range(3), [5, 10, 15]), 50, rng)[0]
    expected = measure_between_shares(sketch.matrix[None], deals)
    assert Contrasts(deals).measure_sketch(sketch)[:, None] == pytest.approx(expected)


@pytest.mark.long
def test_groups_are_told_apart_from_a_linear_number_of_distances(monkeypatch):
    (tvpds, kinds), cache = generate.two_kinds(130, apart=0.1, length=2), {}
    compare = partial(ced.compare_aspects, tvpds, aspects="topology", cache=cache, threads=1)
    found = compare(kinds, permutations=999)
    assert len(cache) <= 2 * 32 * 130
    whole = compare(kinds, permutations=999, full_matrix=True)
    assert len(cache) == 130 * 129
    assert found.p_value == whole.p_value == 0.001 and found.first_difference == 0
    missed = np.linalg.norm(found.matrix - whole.matrix) / np.linalg.norm(whole.matrix)
    assert whole.matrix_error == 0 < missed < 1.5 * found.matrix_error
    assert 0.5 * whole.effect < found.effect < 1.1 * whole.effect
    monkeypatch.setattr(aligning, "build_table", None)  # Other labels need no further distance.
    shuffles = (np.random.default_rng(seed).permutation(kinds) for seed in range(30))
    p_values = [compare(own, permutations=99).p_value for own in shuffles]
    assert 0.35 < np.mean(p_values) < 0.65


@pytest.mark.long
def test_every_run_that_is_no_landmark_gets_another_rank_as_the_candidate():
    """That is what makes the level exact."""
    tvpds, cache = generate.two_kinds(123, length=1)[0], {}
    marks = ced.check_aspects(tvpds[-1], tvpds[:-1], cache=cache).landmarks.tolist()
    p_values = []
    for k in (k for k in range(123) if k not in marks):
        runs = list(tvpds)
        runs[k], runs[-1] = runs[-1], runs[k]
        p_values.append(ced.check_aspects(runs[-1], runs[:-1], cache=cache, threads=1).p_value)
    assert len(marks) == 16
    assert np.sort(p_values) * 107 == pytest.approx(range(1, 108))


def test_an_odd_run_fails_and_a_level_that_landmarks_cannot_reach_takes_every_run():
    accepted = generate.two_kinds(122, length=1)[0]
    odd = generate.two_kinds(2, 1, apart=3, length=1)[0][1]
    found = ced.check_aspects(odd, accepted)
    assert (found.passed, found.p_value) == (False, pytest.approx(1 / 107))
    assert found.distances == pytest.approx([ced.distance(odd, p) for p in accepted])
    strict = ced.check_aspects(odd, accepted, level=1 / 122)
    assert (strict.passed, len(strict.landmarks)) == (False, 0)


def test_the_barycenter_and_the_modes_of_many(monkeypatch):
    tvpds, kinds = generate.two_kinds(130, length=2)
    hasty, modes = ced.barycenter(tvpds), ced.principal_modes(tvpds, 2)
    assert abs(np.corrcoef(modes.scores[:, 0], kinds)[0, 1]) > 0.85
    assert modes.transform(tvpds) == pytest.approx(modes.scores)
    monkeypatch.setattr("ced_core.barycenters.energy.AFFORDABLE", 130)
    thorough = ced.barycenter(tvpds)
    assert hasty.energy < 1.02 * thorough.energy and hasty.evaluations < thorough.evaluations / 3
