"""Tracks beside tobac, how their time grows, and a long timeline beside its diagrams."""

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

import ced_core as ced
import paraview_ced
import workloads
from measure import agree, faster, in_turn, peak_megabytes, report, row, timed, within
from validation.solvers import solve_turbulence

_CELL, _DAY = 12_000, 86_400  # in metres and seconds


def track_with_tobac(path):
    """Detection and linking of both signs, without segmentation. The levels are 1 cm apart."""
    import tobac
    import trackpy

    trackpy.quiet()
    warnings.simplefilter("ignore")
    field, found = xr.load_dataset(path).adt, []
    levels = np.arange(float(field.min()), float(field.max()), 0.01)
    for target, own in (("maximum", levels), ("minimum", levels[::-1])):
        features = tobac.feature_detection_multithreshold(
            field.fillna(own[0] - 1 if target == "maximum" else own[0] + 1),
            _CELL,
            threshold=own.tolist(),
            target=target,
            position_threshold="extreme",
        )
        found.append(tobac.linking_trackpy(features, None, _DAY, _CELL, d_max=3 * _CELL))
    return np.vstack([own[["frame", "longitude", "latitude"]].to_numpy(float) for own in found])


@row
def tracks():
    path = workloads.real("mediterranean-ssh.nc")
    ours, found = timed(
        lambda: paraview_ced.open(path, min_persistence=0.002, threads=1).track().result[0],
        seconds=8,
    )
    memory = peak_megabytes()
    import tobac  # noqa: F401 (That takes seconds.)

    theirs, expected = timed(partial(track_with_tobac, path))
    away = KDTree(np.column_stack([found.steps, found.positions[:, :2]])).query(expected)[0]
    if (share := np.mean(away < 0.3)) < 0.85:
        sys.exit(f"Only {share:.0%} of tobac's features are within two cells of ours.")
    work = f"Tracks of the sea from its file, {len(found.steps):,} points"
    faster(work, ours, memory, f"tobac, {len(expected):,} points, {share:.0%} ours too", theirs)


@row
def tracks_growth():
    def measure(steps, side):
        noise = np.random.default_rng(0).standard_normal((steps, side, side), np.float32)
        fields = gaussian_filter(noise, (4, 3, 3), mode="wrap")
        least = 0.1 * fields.std()
        return lambda: timed(lambda: ced.track_extrema(fields, persistence=least), seconds=0)

    sizes = (40, 128), (640, 128), (40, 512)
    results = in_turn(*(measure(*size) for size in sizes))
    each = [seconds / len(found.steps) for seconds, found in results]
    for (steps, _), (seconds, found), own in zip(sizes, results, each, strict=True):
        work = f"Tracks of noise, {steps} steps of {len(found.steps) // steps:,} features"
        report(work, seconds, None, ratio=f"{own / each[0]:.2f}× the first's time for a point")


@row
def timeline():
    """A whole timeline from the file, its diagrams included, beside those alone."""
    times = np.arange(5000)
    phases = np.exp(2j * np.pi * times / 57.3)[:, None, None]
    a, b = solve_turbulence(2, 0)[1][:, -1]
    noise = gaussian_filter(np.random.default_rng(0).standard_normal((5000, *a.shape)), (2, 2, 2))
    fields = phases.real * a + phases.imag * b + 0.3 * a.std() * noise / noise.std()
    with tempfile.TemporaryDirectory() as scratch:
        np.save(path := Path(scratch, "run.npy"), fields.astype(np.float32))
        open_run = partial(paraview_ced.open, path, threads=1)
        (ours, found), (theirs, _) = in_turn(
            lambda: timed(lambda: open_run().timeline().result[0], seconds=0),
            lambda: timed(lambda: open_run().diagrams(), seconds=0),
            rounds=2,
        )
    agree(found.period, 57.3, 0.001)
    within("Timeline of 5,000 steps of 64², with its diagrams", ours, None, "those alone", theirs)
