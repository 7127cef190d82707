"""Planted lags and speeds."""

import numpy as np
import pytest

import ced_core as ced

Y, X = np.mgrid[:24, :24]


def make_run(ages, times=None, has_signatures=True):
    """A bump that drifts and swells beside one that comes and goes, at these ages."""
    fields = [
        (3 + age / 12) * np.exp(-((X - 6 - age / 6) ** 2 + (Y - 8) ** 2) / 14)
        + (1.2 + np.sin(age / 4)) * np.exp(-((X - 15) ** 2 + (Y - 18) ** 2) / 8)
        for age in ages
    ]
    return ced.Series(
        [ced.persistence_diagram(field) for field in fields],
        np.arange(len(ages)) if times is None else times,
        signatures=[ced.compute_signature(field) for field in fields] if has_signatures else None,
    )


@pytest.mark.parametrize("has_signatures", [True, False])
@pytest.mark.parametrize(
    ("lag", "speed"), [(6, 1), (-6, 1), (2.5, 1), (14, 1), (0, 1.5), (0, 0.8), (0, 1.1), (5, 1.3)]
)
def test_a_planted_timing_is_found(lag, speed, has_signatures):
    times = np.arange(33)
    first, second = (
        make_run(ages, times, has_signatures) for ages in (times, speed * (times - lag))
    )
    found = ced.find_timing(first, second)
    assert found.lag == pytest.approx(lag, abs=0.5) and found.speed == pytest.approx(
        speed, rel=0.05
    )


def test_uneven_steps_on_a_distant_clock_give_the_lag_in_its_unit():
    ages = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, (2, 30)), axis=1)
    first, second = make_run(ages[0], 1e6 + 24 * ages[0]), make_run(ages[1] - 4, 1e6 + 24 * ages[1])
    found = ced.find_timing(first, second)
    assert (found.lag, found.speed) == (pytest.approx(96, abs=12), 1)


def test_runs_that_share_no_time_are_timed_by_their_content():
    found = ced.find_timing(
        make_run(np.arange(30)), make_run(np.arange(4, 34), 100 + np.arange(30))
    )
    assert (found.lag, found.speed) == (pytest.approx(96, abs=0.5), 1)


def test_a_run_that_only_ends_sooner_has_no_lag():
    found = ced.find_timing(make_run(np.arange(33)), make_run(np.arange(25)))
    assert (found.lag, found.speed) == (0, 1) and found.misfit < 0.01


def test_noise_and_stillness_have_no_lag():
    rng = np.random.default_rng(0)
    for _ in range(10):
        noisy = [ced.Series(np.sort(rng.random((30, 6, 2))), range(30)) for _ in range(2)]
        found = ced.find_timing(*noisy)
        assert (found.lag, found.speed) == (0, 1)
    still = make_run(np.zeros(9))
    assert ced.find_timing(still, still) == ced.Timing(0, 1, 0, 0)
