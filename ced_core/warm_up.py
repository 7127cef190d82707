"""Compiling every kernel ahead of its first use.

It calls every step of the method, so it stands above them all, and not in `runtime`. The two halves
share no kernel and take about as long, so two processes can compile them side by side.
"""

from __future__ import annotations

import numpy as np

from .alignment import baseline_matrix
from .barycenters import barycenter
from .diagrams import Diagram, persistence_diagram
from .embedding import embed
from .inference import forecast
from .matchings import wasserstein
from .series import Series
from .tvpd import TVPD

_SCATTERED_POINTS = 200_000  # So many, in random cells, are numbered anew and on threads.
_CROWDED_PAIRS = 1500  # So many go to the auction.


def compile_kernels() -> None:
    """Run each kernel once, so that numba compiles it and keeps it on disk."""
    compile_diagrams()
    compile_distances()


def compile_diagrams() -> None:
    """The kernels that turn grids and meshes into diagrams."""
    rng = np.random.default_rng(0)
    persistence_diagram(rng.random((4, 4, 4)))
    persistence_diagram(rng.random(4), [[0, 1, 2, 3]])
    cells = rng.integers(_SCATTERED_POINTS // 4, size=(_SCATTERED_POINTS // 4, 3))
    persistence_diagram(rng.random(_SCATTERED_POINTS), cells, threads=2)


def compile_distances() -> None:
    """Those of every later step."""
    rng = np.random.default_rng(0)
    series = [
        Series([Diagram(np.sort(rng.random((9, 2)))) for _ in range(n)], range(n))
        for n in (3, 4, 9)
    ]
    tvpds = [TVPD.from_series(one.diagrams, one.times, delta=1, threads=1) for one in series]
    barycenter(tvpds, threads=1)
    forecast(tvpds[0], tvpds, steps=1, threads=1)
    x, y = np.sort(rng.random((2, _CROWDED_PAIRS, 2)))
    wasserstein(x, y, tolerance=0.1)
    embed(baseline_matrix(series, threads=1))
