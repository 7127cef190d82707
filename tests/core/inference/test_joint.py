"""The tests of all aspects together: what each sees, and that the level holds."""

import itertools

import numpy as np
import pytest

import ced_core as ced
from generate import sign_run, smooth_fields

pytestmark = pytest.mark.filterwarnings("ignore::ced_core.CEDWarning")
HALVES = np.repeat([0, 1], 5)
RAMP = np.linspace(-3, 3, 20)


def list_differing(found):
    return {name for name, p_value in found.aspects.items() if p_value <= found.level}


def test_a_mirrored_field_differs_in_places_alone_and_from_when_it_is_mirrored():
    fields = smooth_fields(10) + RAMP
    fields[5:, 3:] = fields[5:, 3:, ::-1, ::-1]
    found = ced.compare_aspects(map(sign_run, fields), HALVES)
    assert list_differing(found) == {"places"}
    assert found.first_difference == found.first_differences["places"] == 3
    assert found.p_value == found.least_p_value == pytest.approx(1 / 126)


@pytest.mark.long
def test_a_time_before_the_change_is_seldom_named():
    early = np.zeros(2)
    for seed in range(150):
        fields = smooth_fields(100 + seed, 20, 6, 8)
        fields[15:, 4:] += 9
        runs = list(map(sign_run, fields))
        groups = ced.compare_aspects(runs[10:], HALVES)
        check = ced.check_aspects(runs[15], runs[:15], level=1 / 16)
        assert groups.p_value <= 0.05 and not check.passed
        early += groups.first_difference < 4, check.first_difference < 4
    assert np.all(early / 150 <= 2 * np.array([0.05, 1 / 16]))


def test_a_stretched_domain_differs_in_slopes_and_has_no_places():
    axes = [[np.arange(20) * (1 + 0.3 * half)] * 2 for half in HALVES]
    runs = [sign_run(own, axes=along) for own, along in zip(smooth_fields(1), axes, strict=True)]
    found = ced.compare_aspects(runs, HALVES)
    assert list_differing(found) == {"slopes"} and "places" not in found.aspects
    with pytest.raises(ced.CEDError, match="no places: the members' domains differ"):
        ced.compare_aspects(runs, HALVES, "places")


def test_one_small_new_feature_is_found_among_large_ones_that_vary():
    rng = np.random.default_rng(0)
    runs = [
        ced.TVPD([[[0, rng.uniform(50, 100)], [5, 5 + rng.uniform(0, 0.1) + half]]], [0], 1)
        for half in HALVES
    ]
    assert list_differing(ced.compare_aspects(runs, HALVES)) == {"features"}
    assert ced.compare_groups(runs, HALVES).p_value > 0.05


def test_several_arrays_share_one_level():
    alike, changed = smooth_fields(2), smooth_fields(3) + 2 * HALVES[:, None, None, None]
    arrays = {"U": list(map(sign_run, alike)), "V": list(map(sign_run, changed))}
    found = ced.compare_aspects(arrays, HALVES, ["values", "slopes"])
    assert list(found.aspects) == ["U/values", "U/slopes", "V/values", "V/slopes"]
    assert list_differing(found) == {"V/values"}
    alone = ced.compare_aspects(arrays["U"], HALVES, ["values", "slopes"])
    assert all(found.aspects[f"U/{name}"] >= p for name, p in alone.aspects.items())


def test_over_all_labellings_no_more_than_the_level_are_significant():
    runs, cache, alarms = [sign_run(own) for own in smooth_fields(4, 7, 3, 10)], {}, []
    for chosen in itertools.combinations(range(7), 3):
        found = ced.compare_aspects(runs, np.isin(range(7), chosen), level=0.2, cache=cache)
        alarms.append((found.p_value <= 0.2, found.first_difference is not None))
    differ, have_a_time = np.transpose(alarms)
    assert differ.sum() == 7 and not np.any(have_a_time & ~differ)


def test_of_twenty_like_runs_exactly_one_fails_and_only_it_may_leave():
    runs, cache = [sign_run(own) for own in smooth_fields(5, 20, 3, 10)], {}
    checks = [ced.check_aspects(runs[k], runs[:k] + runs[k + 1 :], cache=cache) for k in range(20)]
    assert sorted(one.p_value for one in checks) == pytest.approx(np.arange(1, 21) / 20)
    assert all(one.first_difference is None for one in checks if one.passed)


def test_a_run_that_is_odd_at_one_time_alone_fails():
    fields = smooth_fields(6, 20, 30, 10)
    fields[0, 17] += 6
    candidate, *accepted = map(sign_run, fields)
    found = ced.check_aspects(candidate, accepted)
    assert (found.passed, found.first_difference, found.worst_time) == (False, 17, 17)


def test_runs_that_only_end_sooner_do_not_differ():
    fields = smooth_fields(7, 10, 12) + RAMP
    runs = [sign_run(own[: 12 - 3 * half]) for own, half in zip(fields, HALVES, strict=True)]
    found, whole = (
        ced.compare_aspects(own, HALVES) for own in (runs, map(sign_run, fields[:, :9]))
    )
    assert found.aspects == whole.aspects and found.p_value > 0.05
    assert ced.compare_groups(runs, HALVES).p_value <= 0.05
    assert ced.check_aspects(runs[5], runs[:5], level=0.2).times[-1] == 8


def test_members_sampled_at_other_rates_are_compared_at_the_sparser_samples():
    fields = smooth_fields(8, 10, 9)
    series = [sign_run(own).samples for own in fields]
    runs = [
        ced.TVPD.from_series(s.diagrams[::by], s.times[::by], 2, signatures=s.signatures[::by])
        for s, by in zip(series, 1 + HALVES, strict=True)
    ]
    found = ced.compare_aspects(runs, HALVES)
    assert found.times.tolist() == [0, 2, 4, 6, 8] and found.p_value > 0.05


def test_identical_members_do_not_differ_and_any_change_of_them_fails():
    (field,) = smooth_fields(9, 1)
    runs = [sign_run(field)] * 19
    assert ced.compare_aspects(runs[:10], HALVES).p_value == 1
    assert ced.check_aspects(runs[0], runs).p_value == 1
    assert not ced.check_aspects(sign_run(1.001 * field), runs).passed


def test_parts_of_one_run_stay_together():
    runs = [ced.TVPD([[[0, 10 + k // 5 + k / 100]]], [0], 1) for k in range(40)]
    sources = np.arange(40) // 5
    assert ced.compare_aspects(runs, sources // 4, sources=sources).p_value == pytest.approx(1 / 35)
    assert ced.compare_aspects(runs[:10], HALVES, sources=HALVES).p_value == 1
    assert ced.compare_aspects(runs[:10], HALVES, sources=[0] * 10).p_value == 1
    assert ced.compare_aspects(runs[:10], HALVES).p_value <= 0.05


@pytest.mark.parametrize(
    ("aspects", "message"),
    [("values", "only their diagrams.* Choose from topology, features"), ("slope", "slopes")],
)
def test_an_aspect_that_cannot_be_had_is_refused(aspects, message):
    runs = [ced.TVPD([[[0, 10 + k]]], [0], 1) for k in range(10)]
    with pytest.raises(ced.CEDError, match=message):
        ced.compare_aspects(runs, HALVES, aspects)
