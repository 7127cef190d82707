import numpy as np
import pytest

import ced_core as ced


def run(*deaths, start=0):
    return ced.TVPD([[[0, d]] if d else [] for d in deaths], start + np.arange(len(deaths)), 1)


def deaths(tvpd):
    return [x.pairs[:, 1].sum() for x in tvpd.diagrams]


def test_analogues_go_on_from_where_their_prefixes_end_at_the_runs_own_time():
    library = [run(0, 0, 10, 20, 30, 40), run(10, 20, 34, 44), run(50, 50, 50, 50)]
    found = ced.forecast(run(10, 20, start=100), library, steps=2, neighbours=2, alpha=0)
    assert (found.analogues.tolist(), found.positions.tolist()) == ([0, 1], [4, 2])
    assert found.tvpd.starts.tolist() == [102, 103]
    assert deaths(found.tvpd) == pytest.approx([32, 42])
    assert found.spread == pytest.approx([2, 2])


def test_a_member_that_ends_too_soon_is_passed_over_and_quiet_steps_stay():
    library = [run(10, 20), run(11, 0, 0, 7), run(12, 0, 0, 9)]
    found = ced.forecast(run(10), library, steps=3)
    assert found.analogues.tolist() == [1, 2]
    assert deaths(found.tvpd) == pytest.approx([0, 0, 8], abs=0.01)


def test_a_backtest_leaves_each_member_out():
    library = [run(10, 30), run(11, 32), run(20, 60), run(21, 64), run(5)]
    found = ced.backtest(library, seen=1, steps=1, neighbours=1, alpha=0)
    assert found.members.tolist() == [0, 1, 2, 3]
    assert found.forecast == pytest.approx([2, 2, 4, 4])
    assert found.hold[:2] == pytest.approx([20, 21])
    assert found.mean[0] == pytest.approx((32 + 60 + 64) / 3 - 30, rel=0.02)


def test_bad_input():
    library = [run(1, 2, 3), run(1, 2, 4)]
    for history, steps, message in (
        (run(1), 5, "at most 2"),
        (run(1, 2, 3), 1, "past the end"),
        (run(), 1, "no whole subdivision"),
        (run(1), 0, "steps is 0"),
    ):
        with pytest.raises(ced.CEDError, match=message):
            ced.forecast(history, library[:1], steps)
    with pytest.raises(ced.CEDError, match="too few"):
        ced.backtest(library, seen=2, steps=2)
