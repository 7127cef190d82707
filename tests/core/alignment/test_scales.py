import numpy as np
import pytest

import ced_core as ced
import generate


@pytest.mark.parametrize("epsilon", [1.0, 0.2])
def test_an_error_budget_bounds_the_change_from_refining(epsilon):
    rng = np.random.default_rng(0)
    series = [
        ced.Series([generate.diagram(rng, 5, least=1) for _ in range(4)], range(4)) for _ in "ab"
    ]
    eta = ced.eta_for_error(series, epsilon, delta=1)
    speed = max(
        ced.wasserstein(x, y)
        for s in series
        for x, y in zip(s.diagrams, s.diagrams[1:], strict=False)
    )
    limit = epsilon / ((1 - 5e-5) * speed * 3)
    assert limit / 2 < eta < limit
    coarse, fine = (
        ced.distance(*(ced.TVPD.from_series(s.diagrams, s.times, 1, step) for s in series))
        for step in (eta, eta / 16)
    )
    assert 0 < abs(coarse - fine) < 2 * epsilon


def test_suggested_alpha_balances_the_scales():
    members = [ced.TVPD([[[0, 10 + (k % 2) * 3]] for k in range(n)], range(n), 1) for n in (40, 50)]
    slow = [ced.TVPD(p.diagrams, p.starts * 1000, 1000) for p in members]
    alpha = ced.suggest_alpha(members)
    # By hand: two pieces differ by 3 half of the time, and are 15.3 apart on average.
    assert alpha == pytest.approx(0.1 * 1.5 / 15.3, rel=0.35)
    assert ced.suggest_alpha(slow) == pytest.approx(alpha / 1000, rel=0.11)
