"""The noise floor drops the noise and keeps the features."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import ced_core as ced
from validation.histories import make_run

Y, X = np.mgrid[:64, :64]
HEIGHTS = {(12, 12): 1, (45, 20): 0.6, (25, 48): 0.3}
BUMPS = sum(h * np.exp(-((X - x) ** 2 + (Y - y) ** 2) / 30) for (x, y), h in HEIGHTS.items())


def draw_noise(deviation, width, seed=0):
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(8, 64, 64)), (0, width, width))
    return noise * deviation / noise.std()


@pytest.mark.parametrize(("deviation", "width"), [(0, 0), (0.001, 0), (0.02, 0), (0.01, 1.5)])
def test_the_planted_features_alone_are_above_it(deviation, width):
    run = make_run(BUMPS + draw_noise(deviation, width))
    floor = ced.find_noise_floor([run])
    rings = [np.count_nonzero((x.persistence >= floor) & (x.dims == 1)) for x in run.diagrams]
    assert rings == [3] * 8  # One goes round each bump.


def test_it_is_in_the_fields_unit():
    fields = BUMPS + draw_noise(0.01, 0)
    floor = ced.find_noise_floor([make_run(fields)])
    assert ced.find_noise_floor([make_run(273 + 1000 * fields)]) == pytest.approx(1000 * floor)


def test_a_field_of_resolved_features_keeps_them():
    run = make_run(draw_noise(1, 4))
    sizes = np.concatenate([x.persistence for x in run.diagrams])
    assert np.sum(sizes[sizes >= ced.find_noise_floor([run])] ** 2) > 0.99 * np.sum(sizes**2)
