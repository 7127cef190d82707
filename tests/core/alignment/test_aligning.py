import itertools

import numpy as np
import pytest

import ced_core as ced
import generate
import oracles
from ced_core.alignment.costs import Costs
from ced_core.matchings import stack_diagrams
from ced_core.runtime import Work


def test_equals_enumerating_all_alignments():
    for seed in range(200):
        rng, (p, q, _), alpha, beta = generate.case(seed)
        band = rng.choice([None, None, 0, 1])
        reference = [generate.diagram(rng) for _ in range(2)] if seed % 3 == 0 else None
        found = ced.align(p, q, alpha, beta, band, reference=reference)
        expected = oracles.ced_enumerated(p, q, alpha, beta, band, reference)
        assert found.distance == pytest.approx(expected, rel=1e-11, abs=0)
        substitute, deletions, insertions = oracles.edit_costs(p, q, alpha, beta, band, reference)
        costs = [
            insertions[j] if i < 0 else deletions[i] if j < 0 else substitute[i, j]
            for i, j in found.indices
        ]
        assert found.costs == pytest.approx(costs)
        assert found.costs.sum() == pytest.approx(found.distance)
        assert found.lower_bound == found.distance
        for side, used in zip((p, q), found.indices.T, strict=True):
            assert used[used >= 0].tolist() == list(range(len(side)))


@pytest.mark.parametrize("seed", range(12))
def test_lazy_solving_equals_the_full_table(seed):
    rng = np.random.default_rng(seed)
    p, q = (generate.drifting(rng, rng.integers(15, 35), 60, 0.01 + seed / 200) for _ in range(2))
    alpha, beta, band = [0, 0.01][seed % 2], [1, 0.5, 0.3][seed % 3], [None, None, 0, 3][seed % 4]
    exact = oracles.ced_full_table(p, q, alpha, beta, band)
    found = ced.align(p, q, alpha, beta, band)
    assert found.distance == pytest.approx(exact, rel=1e-12)
    assert found.cells_solved < len(p) * len(q) / 2
    for tolerance in (0.001, 0.05, 1.0):
        near = ced.align(p, q, alpha, beta, band, tolerance)
        assert near.lower_bound <= exact * (1 + 1e-12)
        assert exact * (1 - 1e-12) <= near.distance <= (1 + tolerance) * near.lower_bound


@pytest.mark.long
def test_large_diagrams_take_the_same_answer_through_duals_and_the_auction():
    rng = np.random.default_rng(0)
    walks = [generate.drifting(rng, n, 1100, 0.002) for n in (2, 3)]
    p, q = (ced.TVPD([x.pairs for x in walk.diagrams], walk.starts, 1) for walk in walks)
    exact, near = oracles.ced_full_table(p, q), ced.align(p, q, tolerance=0.02)
    assert ced.distance(p, q) == pytest.approx(exact, rel=1e-12)
    assert near.lower_bound < exact < near.distance <= 1.02 * near.lower_bound


@pytest.mark.parametrize("scale", [1e-30, 1e35])
def test_any_scale(scale):
    rng = np.random.default_rng(0)
    pair = [generate.drifting(rng, n) for n in (20, 26)]
    scaled = [
        ced.TVPD([ced.Diagram(x.pairs * scale, x.dims) for x in p.diagrams], p.starts, 1)
        for p in pair
    ]
    expected = oracles.ced_full_table(*pair, alpha=0) * scale
    assert ced.distance(*scaled, alpha=0) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("extra", [[], [[0, 1e16]]])
def test_near_identical_tvpds(extra):
    rng = np.random.default_rng(0)
    base = np.sort(rng.random((30, 2))) + np.array([0, 0.1])
    noisy = [[*(base + rng.normal(0, 1e-11, base.shape)), *extra] for _ in range(12)]
    p, q = ced.TVPD(noisy[:6], range(6), 1), ced.TVPD(noisy[6:], range(6), 1)
    assert ced.distance(p, q) == pytest.approx(oracles.ced_full_table(p, q), rel=1e-9, abs=0)


def test_metric_axioms():
    for seed in range(150):
        _, tvpds, alpha, beta = generate.case(seed)
        d = np.array([[ced.distance(p, q, alpha, beta) for q in tvpds] for p in tvpds])
        assert not d.diagonal().any()
        assert d == pytest.approx(d.T, rel=1e-12)
        for i, j, k in itertools.permutations(range(3)):
            assert d[i, k] <= d[i, j] + d[j, k] + 1e-12
        norms = [sum(x.norm for x in p.diagrams) for p in tvpds]
        assert d[0, 1] > 0 or norms[0] == pytest.approx(norms[1])


@pytest.mark.parametrize("band", [0, 1, 4])
def test_the_band_is_symmetric_and_finite(band):
    rng = np.random.default_rng(0)
    p, q = generate.drifting(rng, 10), generate.drifting(rng, 5)
    forward = ced.distance(p, q, band=band)
    assert forward == pytest.approx(ced.distance(q, p, band=band))
    assert ced.distance(p, q) - 1e-12 <= forward < np.inf


def test_the_band_skips_the_work_outside_it():
    n = 20_000
    p = ced.TVPD([ced.Diagram([[0, 1]])] * n, range(n), 1)
    assert len(Costs(stack_diagrams(p), stack_diagrams(p), Work(), width=2).lower) == 5 * n - 6
    assert ced.distance(p, p, band=2) == 0
    with pytest.raises(ced.CEDError, match=r"4e\+08 entries.*a band"):
        ced.distance(p, p)


def test_an_exact_subsequence_matches_at_no_cost():
    p = generate.drifting(np.random.default_rng(0), 30)
    found = ced.align(p, p[8:19])
    matched = found.operations == "substitute"
    assert matched.sum() == 11
    assert not found.costs[matched].any()
    assert np.array_equal(*found.times[matched].T)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 1}, "alpha is 1; give a number at least 0 and below 1"),
        ({"beta": 0}, "beta is 0"),
        ({"band": -1}, "band is -1"),
        ({"tolerance": float("nan")}, "tolerance is nan"),
        ({"threads": 0}, "threads is 0"),
        ({"reference": []}, "reference set is empty"),
    ],
)
def test_bad_parameters(options, message):
    p = ced.TVPD([[[0, 1]]], [0], 1)
    with pytest.raises(ced.CEDError, match=message):
        ced.distance(p, p, **options)


def test_mismatched_delta():
    with pytest.raises(ced.CEDError, match=r"delta = 1 and .* delta = 2.*same delta"):
        ced.distance(ced.TVPD([], [], 1), ced.TVPD([], [], 2))
