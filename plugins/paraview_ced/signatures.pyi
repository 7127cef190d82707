# For editors and mypy. `make references` writes this file from the options' declarations.

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, TypeAlias

import ced_core as ced
from ced_core.runtime import Floats, Progress
from ced_vtk.analyses.shared.question import Labels
from ced_vtk.execution.cache import DiskCache

from .findings import Finding
from .runs import Runs

Inputs: TypeAlias = Any  # what `open` takes, or what it gave

def open(
    inputs: Inputs,
    *,
    time: str = "",
    member: str = "",
    axes: str | Sequence[str] = "",
    select: Mapping[str, object] | Sequence[str] = (),
    between: Sequence[float | str] = (),
    split: float | str = "",
    anomaly: float | str = "",
    pattern: str = "",
    mask: str = "",
    encoding: str = "",
    decimal: str = "",
    npy: str = "auto",
    skip_missing: bool = False,
    array: str | Sequence[str] = "",
    component: int | None = None,
    fill_value: float | str = "auto",
    periodic: str | Sequence[str] = "auto",
    weld: str = "auto",
    normalise: bool = False,
    pairs: Sequence[str] = ("minima", "saddles", "maxima", "global"),
    cap: float | None = None,
    superlevel: bool = False,
    min_persistence: float | str = 0.0,
    min_relative_persistence: float = 0.0,
    max_pairs: int | None = None,
    delta: float | str | None = None,
    eta: float | None = None,
    epsilon: float | None = None,
    start_at_zero: bool = False,
    common_span: bool = False,
    only: Sequence[str] = (),
    threads: int | None = None,
    progress: bool | Progress = True,
    executor: Executor | None = None,
    cache: str | Path | DiskCache | None = None,
) -> Runs:
    """Find the runs of a simulation and their time steps. No diagram is computed yet."""

class Questions:
    def inspect(
        self,
        *,
        tolerance: float = 0.0,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[None]:
        """Give the members, times, array, domain and mask, and what the work will cost."""
    def diagrams(
        self,
        *,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[list[ced.Series | ced.TVPD]]:
        """Compute the diagrams, and the TVPDs too if `delta`, `eta` or `epsilon` is given."""
    def track(
        self,
        extrema: str = "both",
        *,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[list[ced.Tracks]]:
        """Follow the minima and the maxima. By default, those above the noise floor are
        followed.
        """
    def timeline(
        self,
        *,
        regimes: int | None = None,
        key_frames: int | None = None,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[list[ced.Timeline]]:
        """Say when each run settles, its period, its regimes, its odd steps and its key frames."""
    def distance(
        self,
        *,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Inputs = None,
        aspect: str = "topology",
        metric: str = "ced",
        penalty: float = 0.0,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[Floats | Any]:
        """Compute the matrix of CED; or of another aspect, or of a baseline, on the members'
        samples.
        """
    def align(
        self,
        first: str = "",
        second: str = "",
        *,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Inputs = None,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.Alignment]:
        """Align two members, and find when they part, their lag and speed, and what costs most."""
    def search(
        self,
        pattern: Inputs = "",
        *,
        window: Sequence[float] | None = None,
        k: int = 3,
        beta: float = 1.0,
        tolerance: float = 0.0,
        reference: Inputs = None,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[list[ced.Occurrence]]:
        """Find the best occurrences of a member in the others, or of a window of one in all."""
    def geodesic(
        self,
        first: str = "",
        second: str = "",
        *,
        fraction: float = 0.5,
        alpha: float | str = 5e-05,
        reference: Inputs = None,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.Geodesic]:
        """Compute the shortest path between two members, and the TVPD at a point of it."""
    def barycenter(
        self,
        *,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Inputs = None,
        method: str = "alternating",
        seed: int = 0,
        weights: str | Sequence[float] = "",
        iterations: int | None = None,
        shed: float = 0.001,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.Barycenter]:
        """Find the TVPD whose squared distances to the members have the least sum."""
    def cluster(
        self,
        k: int | str = 2,
        *,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Inputs = None,
        method: str = "alternating",
        seed: int = 0,
        weights: str | Sequence[float] = "",
        iterations: int | None = None,
        shed: float = 0.001,
        aspect: str = "topology",
        metric: str = "ced",
        penalty: float = 0.0,
        restarts: int = 5,
        linkage: str = "average",
        labels: Labels = "",
        skip_matrix: bool = False,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.Clustering | Any]:
        """Cluster the members by k-means with barycenters, or by their distance matrix, and
        judge that.
        """
    def compare(
        self,
        labels: Labels = "",
        *,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Inputs = None,
        aspect: str | Sequence[str] = "",
        level: float = 0.05,
        permutations: int = 9999,
        seed: int = 0,
        full_matrix: bool = False,
        independent: bool = False,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.GroupTest]:
        """Test by permutations whether groups of members differ, in which aspects, and from
        when.
        """
    def check(
        self,
        candidate: str = "",
        *,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Inputs = None,
        against: Inputs = None,
        save: str | Path | None = None,
        aspect: str | Sequence[str] = "",
        level: float = 0.05,
        full_matrix: bool = False,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.Check | Any]:
        """Test whether one run belongs with the accepted ones, and find how and when it leaves
        them.
        """
    def modes(
        self,
        modes: int | None = None,
        *,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Inputs = None,
        aspect: str = "topology",
        project: Inputs = None,
        seed: int = 0,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.Modes | Any]:
        """Find the principal modes, each member's scores, and the index columns that go with
        them.
        """
    def forecast(
        self,
        run: str = "",
        *,
        against: Inputs = None,
        steps: int | None = None,
        seen: int | None = None,
        neighbours: int = 5,
        backtest: bool = False,
        alpha: float | str = 5e-05,
        beta: float = 1.0,
        reference: Inputs = None,
        delta: float | str | None = None,
        eta: float | None = None,
        epsilon: float | None = None,
        start_at_zero: bool = False,
        common_span: bool = False,
        only: Sequence[str] = (),
        threads: int | None = None,
        progress: bool | Progress = True,
        executor: Executor | None = None,
        cache: str | Path | DiskCache | None = None,
    ) -> Finding[ced.Forecast]:
        """Forecast one run as the mean of what the finished runs that are most like it did next."""
