import dataclasses
import itertools

import numpy as np
import pytest

import ced_core as ced
import generate
import oracles


@pytest.mark.parametrize("seed", range(25))
def test_each_occurrence_is_the_best_window_left(seed):
    rng = np.random.default_rng(seed)
    pattern, beta = generate.tvpd(rng, 3, least=2), [1, 0.8][seed % 2]
    members = [generate.tvpd(rng, 7, least=3) for _ in range(2)]
    windows = {
        (m, a, b): oracles.ced_full_table(pattern, member[a:b], 0, beta)
        for m, member in enumerate(members)
        for a, b in itertools.combinations(range(len(member) + 1), 2)
    }
    found = ced.search(pattern, members, 4, beta=beta)
    for one in found:
        first, last = one.window.start, one.window.stop
        assert one.cost == pytest.approx(min(windows.values()))
        assert one.cost == pytest.approx(windows[one.member, first, last])
        windows = {
            (m, a, b): cost
            for (m, a, b), cost in windows.items()
            if m != one.member or b <= first or a >= last
        }
    if len(found) < 4:
        nothing = oracles.ced_full_table(pattern, pattern[:0], 0, beta)
        assert min(windows.values(), default=np.inf) >= nothing - 1e-12


def test_planted_noisy_shifted_events_are_found_in_fields():
    burst = ced.SampleRun("", "burst", 0, np.arange(2, 12.5, 0.5), 32)
    pattern = generate.run_tvpd(burst, 0.5)
    plan = [("merge", 0), ("burst", 13), ("chain", 26), ("burst", 41.5)]
    events = [
        dataclasses.replace(burst, kind=kind, shift=shift, seed=k + 1, noise=0.01)
        for k, (kind, shift) in enumerate(plan)
    ]
    times = np.arange(0, 58, 0.5)
    fields = [sum(event.field(t) for event in events) for t in times]
    long = ced.TVPD.from_series(map(ced.persistence_diagram, fields), times + 5000, 0.5)
    first, second, third = ced.search(pattern, long, 3)
    lags = [np.nanmedian(np.diff(one.alignment.times)) for one in (first, second)]
    assert sorted(lags) == [5013, 5041.5]  # The planted shifts of the bursts, from the origin.
    assert third.cost > 2 * second.cost
