"""Runs of small fields whose histories are known."""

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

import ced_core as ced

SIZE = 24
Y, X = np.mgrid[:SIZE, :SIZE]


def draw_fields(rng, count):
    """Smooth ones, unrelated to each other, with a deviation of about 1."""
    return 7 * gaussian_filter(rng.standard_normal((count, SIZE, SIZE)), (0, 2, 2), mode="wrap")


def draw_noise(rng, count, memory):
    """Stationary, with this correlation between successive steps."""
    fields = draw_fields(rng, count)
    for k in range(1, count):
        fields[k] = memory * fields[k - 1] + np.sqrt(1 - memory**2) * fields[k]
    return fields


def draw_smooth_noise(rng, count, width):
    """Stationary, and smooth in time as a chaotic flow is."""
    fields = gaussian_filter1d(draw_fields(rng, count + 8 * width), width, axis=0)
    return fields[4 * width : -4 * width] * np.sqrt(2 * np.sqrt(np.pi) * width)


def scale(amounts, field):
    return np.asarray(amounts)[:, None, None] * field


def draw_cycle(rng, times, period):
    a, b = draw_fields(rng, 2)
    return scale(np.cos(2 * np.pi * times / period), a) + scale(
        np.sin(2 * np.pi * times / period), b
    )


def make_run(fields, times=None):
    diagrams = [ced.persistence_diagram(field) for field in fields]
    signatures = [ced.compute_signature(field) for field in fields]
    return ced.Series(
        diagrams, range(len(fields)) if times is None else times, signatures=signatures
    )
