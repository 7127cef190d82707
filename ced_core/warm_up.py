"""Compiling every kernel ahead of its first use."""

from __future__ import annotations

import numpy as np

from . import TVPD, Series, assignment, barycenter, baseline_matrix, embed, persistence_diagram


def is_compiled() -> bool:
    """Whether the disk cache holds the matching kernel, which is the slowest to compile."""
    try:
        return bool(assignment._bound_cells._cache._cache_file._load_index())  # type: ignore[attr-defined]
    except AttributeError:  # There is no cache.
        return False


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
    embed(baseline_matrix(series, threads=1))
