import math

import numpy as np
import pytest

import ced_core as ced
import generate


@pytest.mark.long
def test_false_alarms_of_a_thousand_null_ensembles():
    """Members drawn from one pool are exchangeable, and the cache makes them cheap."""
    rng, cache, alarms = np.random.default_rng(1), {}, []
    pool = [generate.wobbling(rng, 4) for _ in range(50)]
    for _ in range(1000):
        candidate, *accepted = (pool[k] for k in rng.choice(50, 20, replace=False))
        found = ced.check(candidate, accepted, threads=1, cache=cache)
        assert (found.first_difference is None) == (found.ratios[:, -1].max() <= found.threshold)
        alarms.append([not found.passed, found.first_difference is not None])
    rates, error = np.mean(alarms, axis=0), 2.6 * math.sqrt(0.05 * 0.95 / 1000)
    print("false alarms of the check and of its first time:", rates)
    assert np.all(np.abs(rates - 0.05) < error)


def test_a_planted_change_fails_at_its_time_with_its_feature_to_blame():
    rng, cache = np.random.default_rng(0), {}
    accepted = [generate.wobbling(rng, 10) for _ in range(19)]
    for start in (0, 4, 8):
        found = ced.check(generate.wobbling(rng, 10, change_at=start), accepted, cache=cache)
        assert (found.passed, found.p_value, found.first_difference) == (False, 0.05, start)
        assert found.worst_time >= start
        assert found.blame.indices[np.argmax(found.blame.costs), 0] == generate.CHANGED_PAIR


def test_a_later_check_measures_only_its_candidate():
    rng, cache = np.random.default_rng(0), {}
    accepted = [generate.wobbling(rng, 3) for _ in range(19)]
    sizes = []
    for _ in range(2):
        ced.check(generate.wobbling(rng, 3), accepted, cache=cache)
        sizes.append(len(cache))
    assert sizes == [2 * 190, 2 * (190 + 19)]


def test_a_run_between_two_kinds_of_accepted_ones_fails():
    accepted = generate.points(*np.linspace(10, 11, 10), *np.linspace(30, 31, 10))
    verdicts = [ced.check(run, accepted).passed for run in generate.points(10.5, 20, 30.2)]
    assert verdicts == [True, False, True]


def test_runs_that_are_all_the_same_accept_only_that():
    accepted = generate.points(*[5] * 19)
    assert [ced.check(run, accepted).p_value for run in generate.points(5, 5.001)] == [1, 0.05]


def test_a_check_that_could_not_fail_is_refused():
    (run,), accepted = generate.points(99), generate.points(*range(1, 9))
    with pytest.raises(ced.CEDError, match=r"at least 19, or a level of at least 0.112"):
        ced.check(run, accepted)
    assert not ced.check(run, accepted, level=0.112).passed
    with pytest.raises(ced.CEDError, match="no time in common"):
        ced.check(ced.TVPD([[[0, 1]]], [9], 1), accepted, level=0.2)
