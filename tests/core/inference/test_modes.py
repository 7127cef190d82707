import dataclasses
import pickle

import numpy as np
import pytest

import ced_core as ced
import generate


def scaled(tvpd, factor, shift=0.0):
    diagrams = [ced.Diagram(factor * x.pairs, x.dims) for x in tvpd.diagrams]
    return ced.TVPD(diagrams, tvpd.starts + shift, tvpd.delta)


def best_modes(found, *planted):
    """For each planted parameter, the mode that goes with it best, and how well."""
    r = np.corrcoef(planted, found.scores.T)[: len(planted), len(planted) :]
    return r.argmax(axis=1).tolist(), r.max(axis=1).tolist()


@pytest.mark.parametrize("kind", ["burst", "merge", "chain"])
@pytest.mark.parametrize("whole_run", [False, True])
def test_a_planted_shift_and_a_planted_amplitude_each_come_out_as_a_mode(kind, whole_run):
    """Either the event is later in its run, or the whole run is."""
    rng = np.random.default_rng(0)
    shifts, amplitudes = rng.uniform(0, 6, 10), rng.uniform(0.7, 1.3, 10)
    runs = [run for run in ced.sample_runs(10, size=24) if run.kind == kind]
    members = [
        scaled(
            generate.run_tvpd(dataclasses.replace(run, shift=3 if whole_run else shift), 0.5),
            amplitude,
            shift if whole_run else 0,
        )
        for run, shift, amplitude in zip(runs, shifts, amplitudes, strict=True)
    ]
    found = ced.principal_modes(members)
    (later, stronger), correlations = best_modes(found, shifts, amplitudes)
    print(kind, whole_run, correlations, found.explained)
    assert (found.kinds[later], found.kinds[stronger]) == ("timing", "shape")
    assert min(correlations) > 0.95
    # Along the timing mode, the peak moves as far as it was planted.
    ends = [found.at(np.eye(3)[later] * pick(found.scores[:, later])) for pick in (np.min, np.max)]
    early, late = (p.times[np.argmax([x.norm for x in p.diagrams])] for p in ends)
    assert late - early == pytest.approx(np.ptp(shifts), abs=0.75)


def test_where_matchings_do_not_change_the_modes_are_those_of_plain_pca():
    rng = np.random.default_rng(0)
    values = np.array([[0, 50], [100, 200]]) + rng.normal(size=(6, 2, 2))
    members = [ced.TVPD([own] * 3, range(3), 1) for own in values]
    found = ced.principal_modes(members, None, alpha=0)
    u, s, _ = np.linalg.svd((values - values.mean(axis=0)).reshape(6, 4), full_matrices=False)
    assert np.abs(found.scores) == pytest.approx(3 * np.abs(u * s))
    assert found.explained == pytest.approx(s**2 / np.sum(s**2))
    assert (found.correlation, found.residual) == pytest.approx((1, 0), abs=1e-9)
    assert ced.distance(found.at(found.scores[2]), members[2]) == pytest.approx(0, abs=1e-9)
    assert found.mean.diagrams[0].pairs[np.argsort(found.mean.diagrams[0].pairs[:, 0])] == (
        pytest.approx(values.mean(axis=0))
    )


@pytest.mark.parametrize("seed", range(6))
def test_any_members_are_projected_as_they_were_fitted_and_any_scores_decode(seed):
    rng = np.random.default_rng(seed)
    members = [generate.tvpd(rng, 6, 1 + seed % 2, least=3) for _ in range(5)]
    found = pickle.loads(pickle.dumps(ced.principal_modes(members, alpha=0.05, beta=0.9)))
    assert found.transform(members) == pytest.approx(found.scores)
    assert np.all(np.diff(found.explained) <= 0) and found.explained.sum() <= 1 + 1e-12
    far = found.at(100 * rng.normal(size=3))
    assert len(far) == len(found.mean)
    assert all(np.all(x.persistence > 0) for x in far.diagrams)


def test_equal_members_have_modes_without_variance():
    found = ced.principal_modes(generate.points(4, 4, 4, 4, length=2))
    assert not found.scores.any() and not found.explained.any() and np.isnan(found.correlation)


def test_bad_input():
    with pytest.raises(ced.CEDError, match="too few"):
        ced.principal_modes(generate.points(1, 2), 1)
    with pytest.raises(ced.CEDError, match="at most 2"):
        ced.principal_modes(generate.points(1, 2, 3))
    found = ced.principal_modes(generate.points(1, 2, 3), 1)
    with pytest.raises(ced.CEDError, match="up to 1 finite"):
        found.at([1, 2])
    with pytest.raises(ced.CEDError, match="same delta"):
        found.transform([ced.TVPD([[[0, 1]]], [0], 2)])
