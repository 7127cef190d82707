"""Compiling every kernel ahead of its first use."""

from __future__ import annotations

import numpy as np

from . import TVPD, Series, barycenter, baseline_matrix, embed, persistence_diagram, wasserstein


def compile_kernels() -> None:
    """Run each kernel once, so that numba compiles it and keeps it on disk."""
    rng = np.random.default_rng(0)
    persistence_diagram(rng.random(4), [[0, 1, 2, 3]])
    series = [
        Series([persistence_diagram(rng.random((4, 4, 4))) for _ in range(n)], range(n))
        for n in (3, 4, 9)
    ]
    barycenter(
        [TVPD.from_series(one.diagrams, one.times, 1, threads=1) for one in series], threads=1
    )
    x, y = np.sort(rng.random((2, 1500, 2)))
    wasserstein(x, y, tolerance=0.1)
    embed(baseline_matrix(series, threads=1))
