import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ced_core as ced
import generate
import oracles


def test_embedding_recovers_a_planar_configuration():
    matrix, _ = generate.blobs()
    assert squareform(pdist(ced.embed(matrix).points)) == pytest.approx(matrix, abs=1e-6)


def test_landmarks_come_near_the_full_embedding():
    rng = np.random.default_rng(0)
    members = [generate.drifting(rng, n, 8, 0.01) for n in (40, 44, 37)]
    diagrams = [x for member in members for x in member.diagrams]
    exact = np.array([oracles.w2(x, y) for x, y in itertools.combinations(diagrams, 2)])
    full, sparse = (ced.embed_trajectories(members, 0, landmarks=n) for n in (1000, 40))
    true = [np.linalg.norm(pdist(e.points) - exact) / np.linalg.norm(exact) for e in (full, sparse)]
    assert (full.landmarks, sparse.landmarks) == (121, 40)
    assert full.stress == pytest.approx(true[0])
    assert sparse.stress == pytest.approx(true[1], rel=0.2)
    assert true[1] < true[0] + 0.02


def test_a_matrix_must_hold_distances():
    with pytest.raises(ced.CEDError, match="symmetric"):
        ced.embed([[0, 1], [2, 0]])


def test_a_tolerance_bounds_the_costs_that_are_embedded():
    rng = np.random.default_rng(0)
    p = ced.TVPD(np.sort(rng.random((2, 400, 2))), [0, 1], delta=1)
    exact, rough = (pdist(ced.embed_trajectories([p], 0, tolerance=t).points)[0] for t in (0, 0.5))
    assert exact == pytest.approx(oracles.w2(*p.diagrams))
    assert exact * 1.001 < rough <= exact * 1.5


def test_the_costs_of_given_alignments_are_not_computed_again(monkeypatch):
    p, q = generate.points(4, 7)
    found = ced.align(p, q, alpha=0)
    monkeypatch.setattr("ced_core.matchings.stacks.solve_matchings", None)
    points = ced.embed_trajectories([q, p], 0, alignments={(1, 0): found}).points
    assert pdist(points)[0] == pytest.approx(3)
    with pytest.raises(ced.CEDError, match="not of those two"):
        ced.embed_trajectories([p, q[:0]], 0, alignments={(0, 1): found})
