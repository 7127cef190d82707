"""What a scientist would write in NumPy: numbers of each step, and their Euclidean distance."""

from itertools import combinations

import numpy as np

_LEVELS = 32


def take_values(fields):
    return fields


def take_moments(fields):
    flat = fields.reshape(*fields.shape[:2], -1)
    return np.stack([flat.mean(2), flat.std(2), flat.min(2), flat.max(2)], 2)


def list_levels(fields):
    return np.linspace(fields.min(), fields.max(), _LEVELS + 1)


def take_histograms(fields):
    levels = list_levels(fields)
    return np.array([[np.histogram(step, levels)[0] for step in run] for run in fields])


def take_spectra(fields):
    """The logarithm of the power in each shell of wave numbers."""
    shape = fields.shape[2:]
    waves = np.meshgrid(*(np.fft.fftfreq(side, 1 / side) for side in shape), indexing="ij")
    shells = np.rint(np.linalg.norm(waves, axis=0)).astype(int).ravel()
    power = [
        [np.bincount(shells, abs(np.fft.fftn(step)).ravel() ** 2) for step in run] for run in fields
    ]
    power = np.array(power)[..., 1 : shape[0] // 2]
    return np.log(power + 1e-12 * power.max())


def take_euler_curves(fields):
    """The Euler characteristic of the cubes under each level."""
    levels, axes, curves = list_levels(fields), range(2, fields.ndim), 0
    for spanned in (own for dim in range(len(axes) + 1) for own in combinations(axes, dim)):
        tops = fields
        for axis in spanned:
            tops = np.maximum(np.delete(tops, 0, axis), np.delete(tops, -1, axis))
        counts = np.array([[np.histogram(step, levels)[0] for step in run] for run in tops])
        curves = curves + (-1) ** len(spanned) * counts.cumsum(axis=2)
    return curves


BASELINES = {
    "Pointwise": take_values,
    "Mean, spread, extremes": take_moments,
    "Histogram": take_histograms,
    "Spectrum": take_spectra,
    "Euler curve": take_euler_curves,
}


def measure_baselines(fields):
    """The matrix of each baseline."""
    matrices = {}
    for name, describe in BASELINES.items():
        points = describe(fields).reshape(len(fields), -1).astype(np.float64)
        matrices[name] = np.array([np.linalg.norm(points - own, axis=1) for own in points])
    return matrices
