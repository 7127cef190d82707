"""Planted histories. The rules were tuned on the seeds below 12, and these begin at 100."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import ced_core as ced
from validation.histories import (
    STEPS,
    X,
    Y,
    draw_course,
    draw_cycle,
    draw_fields,
    draw_noise,
    make_run,
    trace,
)


@pytest.fixture(params=[100, 101])
def rng(request):
    return np.random.default_rng(request.param)


@pytest.mark.long
def test_stationary_noise_has_no_period_and_no_break():
    found = [trace(draw_noise(np.random.default_rng(seed), 0.9)) for seed in range(100, 130)]
    assert sum(own.period is None and not len(own.breaks) for own in found) >= 27


@pytest.mark.parametrize("noise", [0, 0.2])
def test_a_steady_drift_never_settles(rng, noise):
    found = trace(draw_fields(rng, 1) + draw_course(rng, STEPS / 50) + noise * draw_noise(rng, 0.5))
    assert (found.settled_from, found.period, len(found.breaks)) == (None, None, 0)


def test_a_spin_up_ends(rng):
    found = trace(draw_course(rng, 3 - 3 * np.exp(-STEPS / 10)) + 0.2 * draw_noise(rng, 0.7))
    assert 20 <= found.settled_from <= 70


@pytest.mark.parametrize("period", [4.5, 13.7, 40])
def test_a_period_under_noise(rng, period):
    found = trace(draw_cycle(rng, period) + 0.3 * draw_noise(rng, 0.7))
    assert found.period == pytest.approx(period, rel=0.01)
    assert (found.settled_from, len(found.breaks)) == (0, 0)


@pytest.mark.parametrize("period", [4, 7.3, 16.5])
def test_a_sharp_cycle_without_noise_is_settled_and_has_its_own_period(period):
    found = ced.trace_timeline(ced.Series([[[0, 1 + t % period]] for t in STEPS], STEPS), 1, 2)
    assert (found.period, found.settled_from) == (pytest.approx(period, rel=0.01), 0)


def test_a_cycle_whose_turns_alternate_has_the_longer_period(rng):
    assert trace(draw_cycle(rng, 7.3) + 0.6 * draw_cycle(rng, 14.6)).period == pytest.approx(
        14.6, rel=0.01
    )


def test_a_cycle_hides_neither_a_drift_nor_a_break(rng):
    fields = draw_cycle(rng, 13.7) + 0.1 * draw_noise(rng, 0.5)
    assert trace(fields + draw_course(rng, STEPS / 150)).settled_from is None
    assert trace(fields + draw_course(rng, STEPS >= 80)).breaks.tolist() == [80]


def test_a_period_at_uneven_times(rng):
    times = 0.1 * np.cumsum(rng.uniform(0.3, 1.7, 150))
    found = trace(draw_cycle(rng, 1.37, times) + 0.3 * draw_noise(rng, 0.5), times)
    assert found.period == pytest.approx(1.37, rel=0.01)


def test_a_regime_that_comes_back(rng):
    regimes = draw_fields(rng, 2)[((STEPS >= 50) & (STEPS < 100)).astype(int)]
    assert trace(regimes + 0.3 * draw_noise(rng, 0.5)).breaks.tolist() == [50, 100]


def test_regimes_that_are_asked_for_are_not_thereby_significant(rng):
    found = trace(draw_noise(rng, 0.9), regimes=3)
    assert len(found.breaks) == 2 and found.p_values.min() > 0.01


def test_an_odd_step(rng):
    fields = draw_fields(rng, 1) + 0.3 * draw_noise(rng, 0.7)
    fields[70] += 5 * np.exp(-((X - 9) ** 2 + (Y - 9) ** 2) / 6)
    assert trace(fields).anomalies[0] == 70


def test_an_odd_step_does_not_make_those_at_its_phase_odd(rng):
    fields = draw_cycle(rng, 25) + 0.02 * draw_noise(rng, 0)
    fields[70] += 5 * np.exp(-((X - 9) ** 2 + (Y - 9) ** 2) / 6)
    found = trace(fields)
    assert found.anomalies[0] == 70 and np.delete(found.scores, 70).max() < 4


@pytest.mark.parametrize("count", [3, 5])
def test_the_key_frames_are_the_best_of_all(rng, count):
    times = np.cumsum(rng.uniform(0.3, 1.7, 11))
    run = make_run(draw_noise(rng, 0.8, 11), times)
    x, costs = run.diagrams, {}
    for i, j in combinations(range(11), 2):
        path, span = ced.matching(x[i], x[j]), times[j] - times[i]
        skipped = range(i + 1, j)
        costs[i, j] = sum(
            ced.wasserstein(path.at((times[k] - times[i]) / span), x[k]) ** 2 for k in skipped
        )
    totals = {
        (0, *inner, 10): sum(costs[edge] for edge in pairwise((0, *inner, 10)))
        for inner in combinations(range(1, 10), count - 2)
    }
    found = ced.trace_timeline(run, key_frames=count)
    assert tuple(found.key_frames) == min(totals, key=totals.get)
    assert found.key_frame_cost == pytest.approx(min(totals.values()))


@pytest.mark.parametrize(
    ("fields", "options", "said"),
    [
        ([np.eye(3)] * 7, {}, "7 of the 8 time steps"),
        ([np.ones((3, 3))] * 9, {}, "constant"),
        ([np.eye(3)] * 9, {"key_frames": 10}, "too few for 10 key frames"),
        ([np.eye(3)] * 9, {"regimes": 0}, "number of regimes"),
    ],
)
def test_bad_input_is_named(fields, options, said):
    with pytest.raises(ced.CEDError, match=said):
        trace(fields, **options)
