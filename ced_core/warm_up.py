"""Compiling every kernel ahead of its first use.

It calls every step of the method, so it stands above them all, and not in `runtime`.
"""

from __future__ import annotations

import numpy as np

from .alignment import baseline_matrix
from .barycenters import barycenter
from .diagrams import persistence_diagram
from .embedding import embed
from .matchings import wasserstein
from .series import Series
from .tvpd import TVPD


def compile_kernels() -> None:
    """Run each kernel once, so that numba compiles it and keeps it on disk."""
    rng = np.random.default_rng(0)
    persistence_diagram(rng.random(4), [[0, 1, 2, 3]])  # A mesh.
    series = [
        Series([persistence_diagram(rng.random((4, 4, 4))) for _ in range(n)], range(n))
        for n in (3, 4, 9)
    ]
    tvpds = [TVPD.from_series(one.diagrams, one.times, delta=1, threads=1) for one in series]
    barycenter(tvpds, threads=1)
    x, y = np.sort(rng.random((2, 1500, 2)))  # Large enough for the auction.
    wasserstein(x, y, tolerance=0.1)
    embed(baseline_matrix(series, threads=1))
