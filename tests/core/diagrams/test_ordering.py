import numpy as np
import pytest

from ced_core.diagrams import sort_vertices

RNG = np.random.default_rng(0)
SIZE = 5000
EXTREMES = [0.0, -0.0, np.nan, -np.nan, np.inf, -np.inf, 5e-324, -5e-324, 1.7e308, -1.7e308]
FIELDS = {
    "noise": RNG.normal(size=SIZE),
    "every scale": RNG.normal(size=SIZE) * 10.0 ** RNG.integers(-300, 300, SIZE),
    "last bits": -1 + RNG.integers(0, 900, SIZE) * 2.0**-52,
    "extremes": RNG.choice(EXTREMES, SIZE),
    "constant": np.ones(SIZE),
    "single, backwards": RNG.normal(280, 1e-3, SIZE).astype("f4")[::-1],
    "big-endian": RNG.normal(size=SIZE).astype(">f8"),
    "short integers": RNG.integers(-99, 99, SIZE, "i2"),
    "integers": RNG.integers(-(2**40), 2**40, SIZE) // 2**30 * 2**30 + RNG.integers(3, size=SIZE),
    "integers beyond doubles": 2**60 + RNG.integers(9, size=SIZE),
    "more indices than the unsorted bits hold": RNG.normal(size=2**20 + 9).round(4),
}


@pytest.mark.parametrize("name", FIELDS)
def test_it_equals_numpys_stable_sort(name):
    assert np.array_equal(sort_vertices(FIELDS[name]), np.argsort(FIELDS[name], kind="stable"))
