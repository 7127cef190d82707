"""Diagrams as other libraries give them."""

import numpy as np
import pytest

import ced_core as ced
import oracles

EXPECTED = [(0, 0.0, 1.0, True), (2, 2.0, 5.0, True)]
FORMS = {
    "ripser": [np.array([[0, 1], [0, np.inf]]), np.empty((0, 2)), np.array([[2.0, 5.0]])],
    "gudhi": [(2, (2.0, 5.0)), (0, (0.0, float("inf"))), (0, (0.0, 1.0))],
    "giotto": np.array([[0, 1, 0], [0, np.inf, 0], [2, 5, 2]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_infinite_deaths_are_dropped_with_one_warning_or_capped(form):
    with pytest.warns(ced.CEDWarning, match="infinite death") as caught:
        series = ced.Series([FORMS[form]] * 3, range(3))
    assert len(caught) == 1
    assert oracles.rows(series.diagrams[2]) == EXPECTED
    with pytest.warns(ced.CEDWarning, match="dropped: 1"):
        assert oracles.rows(ced.Diagram.from_arrays(FORMS[form])) == EXPECTED
    capped = ced.Diagram.from_arrays(FORMS[form], cap=9)
    assert oracles.rows(capped) == sorted([*EXPECTED, (0, 0, 9, False)])


def test_real_ripser_and_gudhi_agree():
    ripser, gudhi = pytest.importorskip("ripser"), pytest.importorskip("gudhi")
    cloud = np.random.default_rng(0).random((30, 2))
    tree = gudhi.RipsComplex(points=cloud).create_simplex_tree(2)
    x = ced.Diagram.from_arrays(ripser.ripser(cloud), cap=2)
    assert set(x.dims) == {0, 1}
    assert ced.wasserstein(x, ced.Diagram.from_arrays(tree.persistence(), cap=2)) < 1e-6


def test_empty_diagonal_and_duplicate_points():
    assert ced.wasserstein([], []) == 0
    assert ced.wasserstein([[1, 1], [2, 2]], []) == 0
    assert ced.wasserstein([[0, 2], [0, 2]], [[0, 2]]) == pytest.approx(2**0.5)


def test_a_dimension_absent_at_first():
    late = [[[0, 4]], [[1, 3]]]
    p = ced.TVPD.from_series([[[0, 4]], late, late], range(3), delta=0.5)
    assert oracles.rows(p.diagrams[1]) == [(0, 0, 4, True), (1, 1.5, 2.5, True)]
    assert ced.distance(p[:1], p[2:3], alpha=0) == pytest.approx(0.5 * 2**0.5)
