import numpy as np
import pytest

import ced_core as ced


def deaths(p):
    return [x.pairs[0, 1] for x in p.diagrams]


def test_pieces_take_the_geodesic_at_their_left_ends():
    p = ced.TVPD.from_series([[[0, 14]], [[0, 10]], [[0, 11]]], [3.5, 1, 2], delta=1, eta=0.5)
    assert p.starts.tolist() == [1, 2]
    assert deaths(p) == pytest.approx([10, 10.5, 11, 12])
    assert p.dropped_tail == pytest.approx(0.5)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("origin", [0, 3.5, 1000])
def test_rounding_loses_no_subdivision_and_interpolates_nothing(origin, dtype):
    diagrams = [ced.Diagram([[0, 9 + k]]) for k in range(8)]
    p = ced.TVPD.from_series(diagrams, (origin + np.arange(8) * 0.1).astype(dtype), delta=0.1)
    assert p.diagrams == tuple(diagrams[:7])
    assert p.dropped_tail == 0


def test_a_shared_time_origin_removes_the_time_term():
    diagrams = [[[0, 5]], [[0, 6]], [[0, 7]]]
    p, q = (ced.TVPD.from_series(diagrams, np.arange(3) + t, 1) for t in (0, 10))
    assert ced.distance(p, q, alpha=0.1) == pytest.approx(2.0)
    q = ced.TVPD.from_series(diagrams, np.arange(3) + 10, 1, start_at_zero=True)
    assert ced.distance(p, q, alpha=0.1) == 0


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([0], {}, "single time step"),
        ([0, 1, 1], {}, "time 1 occurs twice"),
        ([0, np.nan], {}, "finite"),
        ([0, 1], {"delta": 2}, "less than delta = 2"),
        ([0, 1], {"delta": 0}, "delta is 0; give a number above 0"),
        ([0, 1], {"delta": 1, "eta": 0.3}, "does not divide"),
        ([0, 1], {"delta": 1e-9}, r"1e\+09 pieces"),
    ],
)
def test_bad_series(times, options, message):
    with pytest.raises(ced.CEDError, match=message):
        ced.TVPD.from_series([[[0, 1]]] * len(times), times, **options)


def test_overlap_is_refused():
    with pytest.raises(ced.CEDError, match="overlap"):
        ced.TVPD([[], []], [0, 0.5], delta=1)


def events(times):
    """The default TVPD of each run in which one inner sample alone is different.

    Every seventh sample meets each place within a subdivision. The last three may be the tail's.
    """
    for step in range(0, len(times) - 3, 7):
        yield ced.TVPD.from_series([[[0, 1 + (k == step)]] for k in range(len(times))], times)


@pytest.mark.long
@pytest.mark.parametrize(
    "times",
    [np.arange(241), 0.1 * np.arange(401), np.cumsum(np.tile([31, 28, 31, 30], 61))[:241]],
)
def test_with_a_chosen_delta_every_sample_is_at_least_half_of_a_piece(times):
    inner = list(events(times))
    assert min(max(x.pairs[0, 1] for x in p.diagrams) for p in inner) >= 1.5 - 1e-6
    assert (inner[0].skipped_samples, inner[0].pieces <= 4) == (0, True)


def test_skipped_samples_are_counted_and_a_given_eta_is_kept():
    still = [[[0, 1]]] * 241
    assert ced.TVPD.from_series(still, range(241), delta=4).skipped_samples == 180
    assert ced.TVPD.from_series(still, range(241), eta=0.7).delta == pytest.approx(2.1)
    crowded = ced.TVPD.from_series(still, [*np.arange(5) * 1e-9, *range(1, 237)])
    assert (crowded.skipped_samples, crowded.pieces <= 10) == (3, True)
