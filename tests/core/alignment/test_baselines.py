import numpy as np
import pytest

import ced_core as ced
import generate
import oracles


def scalar_cases(equal=False):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(2, 20, 2)
        a, b = (np.cumsum(rng.normal(size=size)) for size in (n, n if equal else m))
        yield a, b, [generate.scalar_series(v, np.arange(len(v))) for v in (a, b)]


def curve(values, alpha):
    """Points whose L1 distances are the local cost."""
    return np.column_stack([(1 - alpha) * values, alpha * np.arange(len(values))])


@pytest.mark.parametrize("alpha", [0, 0.2])
def test_dtw_and_frechet_equal_similaritymeasures(alpha):
    peer = pytest.importorskip("similaritymeasures")
    for a, b, series in scalar_cases():
        curves = curve(a, alpha), curve(b, alpha)
        dtw, frechet = (ced.baseline_matrix(series, m, alpha)[0, 1] for m in ("dtw", "frechet"))
        assert dtw == pytest.approx(peer.dtw(*curves, metric="cityblock")[0])
        assert frechet == pytest.approx(peer.frechet_dist(*curves, p=1))


@pytest.mark.long
@pytest.mark.parametrize(("alpha", "penalty"), [(0, 0), (0.2, 0.7)])
def test_twed_equals_fast_twed(alpha, penalty):
    peer = pytest.importorskip("twed")
    for a, b, series in scalar_cases():
        # The pinned release of the peer never reads the last sample, so it gets a spare one.
        scaled = [(1 - alpha) * np.append(values, 0)[:, None] for values in (a, b)]
        expected = peer.twed(*scaled, nu=alpha, lam=penalty)
        found = ced.baseline_matrix(series, "twed", alpha, penalty=penalty)[0, 1]
        assert found == pytest.approx(expected)


def test_l2_equals_the_euclidean_norm():
    for a, b, series in scalar_cases(equal=True):
        assert ced.baseline_matrix(series, "l2", 0)[0, 1] == pytest.approx(np.linalg.norm(a - b))


@pytest.mark.parametrize("seed", range(4))
def test_lazy_solving_equals_the_full_table(seed):
    rng = np.random.default_rng(seed)
    p, q = (generate.drifting(rng, n, 50) for n in (14, 19))

    def c(a, i, b, j):
        if min(i, j) < 0:
            return 0.0
        return 0.99 * oracles.w2(a.diagrams[i], b.diagrams[j]) + 0.01 * abs(
            a.starts[i] - b.starts[j]
        )

    rules = {
        "dtw": lambda i, j, both, down, across: c(p, i, q, j) + min(both, down, across),
        "frechet": lambda i, j, both, down, across: max(c(p, i, q, j), min(both, down, across)),
        "twed": lambda i, j, both, down, across: min(
            both + c(p, i, q, j) + c(p, i - 1, q, j - 1),
            down + c(p, i, p, i - 1) + 0.5,
            across + c(q, j, q, j - 1) + 0.5,
        ),
    }
    series = [ced.Series(x.diagrams, x.starts) for x in (p, q)]
    for name, rule in rules.items():
        d = np.full((15, 20), np.inf)
        d[0, 0] = 0
        for i, j in np.ndindex(14, 19):
            d[i + 1, j + 1] = rule(i, j, d[i, j], d[i, j + 1], d[i + 1, j])
        assert ced.baseline_matrix(series, name, 0.01, penalty=0.5)[0, 1] == pytest.approx(
            d[-1, -1]
        )


def test_l2_refuses_unequal_lengths():
    series = [generate.scalar_series(range(n), range(n)) for n in (3, 4)]
    with pytest.raises(ced.CEDError, match="equal length"):
        ced.baseline_matrix(series, "l2")
