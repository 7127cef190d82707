"""A signature against a plain computation, and on domains that should not change it."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

import ced_core as ced
import oracles

VALUES, SLOPES, PLACES = slice(0, 18), slice(18, 36), slice(36, 100)
BOUND = 2.0**-7


def assert_within_bound(signature, values, points, simplices):
    exact_values, exact_slopes = oracles.values_and_slopes(values, points, simplices)
    departures = np.abs(exact_values - exact_values[1:-1].mean())
    assert np.all(np.abs(signature[VALUES] - exact_values) <= BOUND * departures + 1e-6)
    assert signature[SLOPES] == pytest.approx(exact_slopes, rel=BOUND)


@pytest.mark.parametrize("shape", [(40,), (9, 12), (5, 6, 7), (2100,), (2, 1100), (5, 16, 16)])
@pytest.mark.parametrize("is_masked", [False, True])
def test_a_graded_grid_is_as_its_simplices_are(shape, is_masked):
    rng = np.random.default_rng(len(shape))
    field, axes = 280 + rng.normal(size=shape), [np.cumsum(rng.uniform(1, 9, n)) for n in shape]
    field[rng.random(shape) < 0.1 * is_masked] = np.nan
    points = np.stack(np.meshgrid(*axes, indexing="ij")[::-1], axis=-1)
    flat, simplices = points.reshape(-1, len(shape)), np.array(oracles.grid_simplices(shape))
    on_grid = ced.compute_signature(field, axes=axes)
    assert_within_bound(on_grid, field.ravel(), flat, simplices)
    for other in (
        ced.compute_signature(field.ravel(), simplices, points=flat),
        ced.compute_signature(field, points=points),
        ced.compute_signature(np.ma.masked_equal(np.nan_to_num(field, nan=-9), -9), axes=axes),
    ):
        np.testing.assert_allclose(other[:109], on_grid[:109], rtol=1e-3)


@pytest.mark.parametrize(("dim", "is_bent"), [(2, False), (2, True), (3, False)])
def test_a_mesh_is_as_its_simplices_are(dim, is_bent):
    rng = np.random.default_rng(dim)
    points, values = rng.random((150, dim)), rng.normal(size=150)
    simplices = Delaunay(points).simplices
    points = np.column_stack([points, points[:, 0] ** 2]) if is_bent else points
    signature = ced.compute_signature(values, simplices, points=points)
    assert_within_bound(signature, values, points, simplices)


def test_a_plane_has_its_own_values_slope_and_places_however_the_grid_is_graded():
    line = np.linspace(0, 1, 200) ** 2
    signature = ced.compute_signature(3 * line + 0 * line[:, None], axes=[line, line])
    assert signature[1:17] == pytest.approx(3 * (np.arange(16) + 0.5) / 16, abs=0.01)
    assert signature[SLOPES] == pytest.approx(3)
    inner = signature[PLACES].reshape(8, 8)[:, 1:-1]
    np.testing.assert_allclose(inner, np.tile(3 * np.arange(1.5, 7) / 8, (8, 1)), atol=0.01)


def test_the_sphere_is_weighed_by_area():
    north, east = np.linspace(-90, 90, 181), np.arange(360.0)
    height = np.sin(np.radians(north))[:, None] + 0 * east
    signature = ced.compute_signature(
        height, axes=[north, east], periodic=(False, True), on_sphere=True
    )
    # By Archimedes, height is spread evenly over a sphere. Its mean slope is π/4 for a radian.
    assert signature[1:17] == pytest.approx(np.arange(-15, 16, 2) / 16, abs=0.005)
    assert signature[19:35].mean() == pytest.approx(np.radians(np.pi / 4), rel=1e-3)


def test_a_periodic_field_has_the_same_values_and_slopes_wherever_its_seam_is():
    field = np.random.default_rng(0).normal(size=(10, 14))
    first, moved, closed = (
        ced.compute_signature(own, periodic=True)[:36]
        for own in (field, np.roll(field, (3, 5), (0, 1)), np.pad(field, (0, 1), "wrap"))
    )
    assert first == pytest.approx(moved) and first == pytest.approx(closed)
    assert first != pytest.approx(ced.compute_signature(field)[:36], rel=0.01)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_unit_of_the_field_only_scales_it(scale):
    field = np.random.default_rng(0).random((12, 12))
    usual, scaled = (ced.compute_signature(own)[:100] for own in (field, scale * field))
    assert scaled / scale == pytest.approx(usual, abs=BOUND)


def test_a_constant_field_is_flat_and_an_empty_one_has_no_numbers():
    flat = ced.compute_signature(np.full((5, 5), 7))
    assert flat[VALUES] == pytest.approx(7) and not flat[SLOPES].any()
    assert np.isnan(ced.compute_signature(np.full((5, 5), np.nan))[:100]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": [[0, 1]]}, "needs its points"),
        ({"cells": [[0, 9]], "points": np.eye(3)}, "outside 0 to 2"),
        ({"points": np.eye(4)}, "1 to 3 coordinates"),
        ({"axes": [[0, 1]]}, "coordinates along each axis"),
        ({"on_sphere": True}, "latitudes"),
        ({"points": np.eye(3), "periodic": True}, "without points"),
    ],
)
def test_a_domain_that_does_not_fit_is_refused(options, message):
    with pytest.raises(ced.CEDError, match=message):
        ced.compute_signature([1.0, 2, 3], **options)
