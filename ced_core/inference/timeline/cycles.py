"""A run's period: the least lag at which its steps come back.

The mean squared distance between steps, over their lag, dips at each multiple of the period. That
sees a cycle of any shape, where a spectrum would spread it over harmonics.

References
----------
de Cheveigné and Kawahara, YIN, a fundamental frequency estimator for speech and music, JASA 111,
2002.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import Floats
from ...signatures import resample_rows
from .noise import count_p_value, draw_noise
from .states import States, find_components, remove_fit

FEWEST_CYCLES = 2.5
_LEVEL = 0.005  # for each aspect
# The share of an aspect's variance that must come back; and that, if it is seen to only once.
_LEAST_RETURN, _LEAST_LONE_RETURN = 0.25, 0.8
_NEARLY_AS_DEEP = 0.15  # A dip is the period's own if a multiple's is hardly deeper.
_MOST_TESTED, _COORDINATES, _HARMONICS, _MOST_PARTS = 1024, 5, 4, 6


class Cycle(NamedTuple):
    period: float
    returns: dict[str, float]  # the share of each aspect that comes back with it


def find_cycle(states: States, times: Floats) -> Cycle | None:
    """None if no aspect comes back more than noise with its memory does."""
    count = min(round(np.ptp(times) / np.median(np.diff(times))) + 1, 4 * len(times))
    even, step = np.linspace(times[0], times[-1], count, retstep=True)
    if count < 4 * FEWEST_CYCLES:
        return None
    curves, clear = {}, []
    for name, points in states.items():
        rest = find_components(remove_fit(points, times[:, None]), _COORDINATES)
        if np.sum(rest**2) > 1e-9 * len(times):
            rest = resample_rows(rest, times, even)
            curves[name] = _trace_lags(rest)
            clear += [name] if _is_cyclic(rest, curves[name]) else []
    if not clear:
        return None
    # The others cannot tell left from right, and so may come back at half the period.
    deciding = ["places"] if "places" in clear else clear
    curve = np.mean([curves[name] for name in deciding], axis=0)
    returns = _measure_returns(curve)
    first = int(np.argmax(returns >= max(returns.max() - _NEARLY_AS_DEEP, returns.max() / 2)))
    near = slice(max(int(0.9 * first) - 1, 0), int(1.1 * first) + 2)
    shares = {name: float(_measure_returns(curves[name])[near].max()) for name in clear}
    lag = _divide_lag(curve, _refine_lag(curve, first))
    return Cycle(float(lag * step), {k: v for k, v in shares.items() if v})


def remove_cycle(points: Floats, times: Floats, period: float) -> Floats:
    """`points` less their mean cycle. Their drift stays."""
    turns = 2 * np.pi * (times - times[0])[:, None] / period * np.arange(1, _HARMONICS + 1)
    waves = np.hstack([np.cos(turns), np.sin(turns)])[:, : len(times) // 3]
    waves = waves[:, waves.std(axis=0) > 0.3]  # One that the steps alias would pass for a drift.
    drift = np.linspace(-1, 1, len(times))[:, None]
    waves_alone = remove_fit(waves, drift)
    return np.asarray(points - waves @ np.linalg.lstsq(waves_alone, points, rcond=1e-6)[0])


def _trace_lags(points: Floats) -> Floats:
    """The mean squared distance at each lag, over that of any two steps. Trials may come first."""
    count, centred = points.shape[-2], points - points.mean(axis=-2, keepdims=True)
    power = np.sum(np.abs(np.fft.rfft(centred, 2 * count, axis=-2)) ** 2, axis=-1)
    lags = np.arange(2 * count // 3 + 2)
    products, squares = np.fft.irfft(power)[..., lags], np.sum(centred**2, axis=-1)
    heads = np.cumsum(squares, axis=-1)[..., count - 1 - lags]
    tails = np.cumsum(squares[..., ::-1], axis=-1)[..., count - 1 - lags]
    return np.asarray(1 - 2 * products / np.maximum(heads + tails, np.finfo(float).tiny))


def _fit_dips(curve: Floats) -> tuple[Floats, Floats]:
    """At each lag, where a parabola through it and its neighbours is least, and how low that is."""
    before, after = np.roll(curve, 1, -1), np.roll(curve, -1, -1)
    is_dip = (curve < before) & (curve <= after)
    is_dip[..., [0, 1, -1]] = False
    shifts = np.where(is_dip, (before - after) / np.where(is_dip, before + after - 2 * curve, 1), 0)
    return shifts / 2, np.where(
        is_dip, np.maximum(curve - (before - after) * shifts / 8, 0), np.inf
    )


def _measure_returns(curve: Floats) -> Floats:
    """For each lag that is a dip, the share by which steps are nearer there than at lesser lags.

    That must hold at twice the lag too, where the run is long enough to show it.
    """
    lags = np.arange(curve.shape[-1])
    means = np.maximum(np.cumsum(curve, axis=-1) / np.maximum(lags, 1), np.finfo(float).tiny)
    lows = _fit_dips(curve)[1]
    twice = np.minimum(np.add.outer([-1, 0, 1], 2 * lags), lags[-1])
    again = np.minimum(lows, curve)[..., twice].min(axis=-2)
    once = np.where(lows < (1 - _LEAST_LONE_RETURN) * means, lows, np.inf)
    returns = 1 - np.where(2 * lags <= lags[-1], (lows + again) / 2, once) / means
    return np.where(lags <= 1.5 * lags[-1] / FEWEST_CYCLES, np.maximum(returns, 0), 0)


def _is_cyclic(points: Floats, curve: Floats) -> bool:
    if (seen := float(_measure_returns(curve).max())) < _LEAST_RETURN:
        return False
    if len(points) > _MOST_TESTED:  # Means over blocks keep the run's length in its own memory.
        block = -(-len(points) // _MOST_TESTED)
        points = points[: len(points) // block * block].reshape(-1, block, points.shape[1]).mean(1)
    noise = draw_noise(points, len(points))
    line = np.linspace(-1, 1, len(points))[:, None]
    noise -= line * np.sum(line * noise, axis=1, keepdims=True) / np.sum(line**2)
    return count_p_value(seen, _measure_returns(_trace_lags(noise)).max(axis=-1)) <= _LEVEL


def _refine_lag(curve: Floats, first: int) -> float:
    """Each doubling of the multiple halves the error, for as long as its dip is clear."""
    shifts, lows = _fit_dips(curve)
    lag, multiple = first + shifts[first], 2
    while (multiple + 0.25) * lag < len(curve) - 1:
        start = int(np.ceil((multiple - 0.25) * lag))
        best = start + int(np.argmin(lows[start : max(int((multiple + 0.25) * lag), start) + 1]))
        if lows[best] > (1 + lows[first]) / 2:
            break
        lag, multiple = (best + shifts[best]) / multiple, 2 * multiple
    return float(lag)


def _divide_lag(curve: Floats, lag: float) -> float:
    """A sharp cycle dips little at a lag that misses its period by part of a step."""
    low = curve[round(lag)]
    for parts in range(min(int(lag / 2), _MOST_PARTS), 1, -1):
        exact = lag / parts * np.arange(1, parts)
        nearest = exact.round().astype(np.int64)
        explained = low + np.abs(exact - nearest) * max(curve[1] - low, 0)
        if np.all(curve[nearest] <= explained + _NEARLY_AS_DEEP / 2):
            return lag / parts
    return lag
