import pickle
from fractions import Fraction

import numpy as np
import pytest

import ced_core as ced
import oracles
from ced_core.series import MAX_PIECES, count_skipped_samples, default_eta


def test_an_event_at_any_interior_step_is_seen_at_the_defaults():
    times, calm, event = np.arange(241) * 0.1, ced.Diagram([[0, 1]]), ced.Diagram([[0, 5]])
    quiet = ced.TVPD.from_series([calm] * 241, times)
    assert (quiet.delta, quiet.eta, quiet.skipped_samples) == (0.2, 0.1, 0)
    for step in range(1, 240):
        diagrams = [event if k == step else calm for k in range(241)]
        assert ced.distance(quiet, ced.TVPD.from_series(diagrams, times), threads=1) > 0.3


def test_events_at_neighbouring_steps_differ_when_delta_spans_three():
    def with_event(step):
        return ced.TVPD.from_series([[[0, 5 if k == step else 1]] for k in range(301)], range(301))

    assert (with_event(1).delta, with_event(1).eta) == (3, 1)
    assert ced.distance(with_event(1), with_event(2)) > 1


def test_a_given_delta_keeps_its_eta_and_counts_what_it_skips():
    p = ced.TVPD.from_series([[[0, 1]]] * 241, range(241), delta=2)
    assert (p.eta, p.skipped_samples) == (2, 120)
    assert pickle.loads(pickle.dumps(p)).skipped_samples == 120
    assert ced.TVPD([[]], [0], 1).skipped_samples == 0


@pytest.mark.long
def test_skipped_samples_and_default_eta_follow_their_definitions():
    needed = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        ticks = [np.cumsum(rng.integers(1, 4, rng.integers(8, 16))).tolist() for _ in range(2)]
        exact = [[Fraction(tick, 10) + 425 for tick in member] for member in ticks]
        times = [np.array(member, float) for member in exact]
        delta = Fraction(int(rng.integers(1, 8)), 10)
        unseen = {}
        for k in range(1, 8):
            expected = [oracles.skipped_samples(member, delta, delta / k) for member in exact]
            assert [
                count_skipped_samples(t, float(delta), float(delta / k)) for t in times
            ] == expected
            unseen[k] = sum(expected)
        least = min(k for k in unseen if not unseen[k])
        assert default_eta(times, float(delta)) == float(delta) / least
        needed.add(least)
    assert len(needed) > 3


@pytest.mark.parametrize(
    "times", [np.arange(121) * 0.25 + 425, [3.5, 3.6, 3.7, 3.9, 4.2, 4.5], np.arange(1, 9) * 10]
)
def test_eta_stays_delta_where_nothing_is_skipped(times):
    delta = ced.default_delta([times])
    assert default_eta([times], delta) == delta


def test_wildly_uneven_times_get_few_pieces_and_the_rest_is_counted():
    times = np.geomspace(1e-9, 1, 300)
    p = ced.TVPD.from_series([[[0, 1]]] * 300, times)
    assert 300 < len(p.diagrams) < 5 * 300
    assert 0 < p.skipped_samples < count_skipped_samples(times, p.delta, p.delta)


def test_default_eta_stays_within_the_limit_on_pieces():
    times = np.arange(3.0 * MAX_PIECES)
    assert MAX_PIECES / 2 < times[-1] / default_eta([times], 30) <= MAX_PIECES


@pytest.mark.parametrize(
    ("eta", "delta"), [(1, 2), (0.5, 2.5), (0.3, 2.4), (1 / 3, 7 / 3), (7, 7), (240, 240)]
)
def test_a_chosen_delta_is_a_multiple_of_a_given_eta(eta, delta):
    p = ced.TVPD.from_series([[[0, 1]]] * 241, range(241), eta=eta)
    assert (p.delta, p.eta) == pytest.approx((delta, eta))


def test_that_multiple_fits_the_shortest_member():
    times = [np.arange(1001), np.arange(1001), np.arange(4)]
    assert ced.default_delta(times, eta=2) == 2


@pytest.mark.parametrize(
    ("times", "delta"),
    [
        ([np.arange(121) * 0.25 + 425], 0.25),
        ([[3.5, 3.6, 3.7, 3.9, 4.2, 4.5]], 0.01),
        ([np.arange(1001), np.arange(951)], 10),
        ([np.arange(1001), np.arange(1001), np.arange(4)], 3),
        ([np.arange(1, 9) * 10], 0.625),
        ([[0, 1, 2.71828, 31.4159]], 0.31),
    ],
)
def test_default_delta(times, delta):
    assert ced.default_delta(times) == delta


def test_a_sample_whose_nearest_piece_would_start_after_the_end_is_skipped():
    assert count_skipped_samples([0, 1, 1.9, 2.5], delta=1, eta=1) == 1
    assert default_eta([[0, 1, 1.9, 2.5]], delta=1) == 0.5
