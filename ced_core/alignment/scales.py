"""Choosing α and η from the data."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..matchings import Track, compare, track_of
from ..runtime import Work, real
from ..series import Series, default_delta, duration, round_down, sampling_step
from ..tvpd import TVPD, comparable
from .metric import ALPHA

_SAMPLES = 48  # pairs of pieces, whose mean W2 stands for that of all
_TOLERANCE = 0.1  # of each of those; α is rounded to two digits anyway


def suggest_alpha(
    tvpds: Iterable[TVPD], share: float = 0.1, *, threads: int | None = None
) -> float:
    """The α at which a typical substitution pays `share` as much for time as for topology.

    That is α T = share (1-α) W. T is the mean time between two pieces of the ensemble, and W their
    mean W2, estimated to within 10% on a fixed random sample of pairs. With `share` 1, it is the α
    above which time outweighs topology. It is 5e-5 where T or W is zero.
    """
    share = real("share", share, "()", 0)
    members = comparable(tvpds)
    diagrams = [x for member in members for x in member.diagrams]
    times = np.sort(np.concatenate([member.times for member in members]))
    n = len(times)
    if n < 2:
        return ALPHA
    # The gap after the k-th time lies between k(n - k) of the n(n - 1)/2 pairs.
    lag = float(np.diff(times) @ (np.arange(1, n) * np.arange(n - 1, 0, -1))) / (n * (n - 1) / 2)
    drawn = np.random.default_rng(0).permutation(n)[: 2 * min(_SAMPLES, n // 2)]
    track = Track([diagrams[i] for i in drawn], 1)
    with Work(threads) as work:
        bounds, _ = compare(
            track, track, np.arange(len(drawn)).reshape(-1, 2), work, tolerance=_TOLERANCE
        )
    w2 = share * float(bounds[:, 0, 1].mean())
    return round_down(w2 / (w2 + lag)) if w2 and lag else ALPHA


def eta_for_error(
    series: Iterable[Series],
    epsilon: float,
    alpha: float = ALPHA,
    delta: float | None = None,
    *,
    threads: int | None = None,
) -> float:
    """An η that keeps every distance within 2ε of the distance between the continuous TVPDs.

    It is below ε / ((1-α) K (t_N - t₀)) for every member, with K that member's greatest W2 per unit
    of time. It divides `delta`; without one it divides the sampling step, and serves as Δ too.

    Examples
    --------
    >>> eta_for_error([Series([[[0, 4]], [[0, 6]]], [0, 1])], epsilon=0.6, alpha=0)
    0.25
    """
    epsilon, alpha = real("epsilon", epsilon, "()", 0), real("alpha", alpha, "[)", 0, 1)
    members = list(series)
    times = [member.times for member in members]
    coarse = default_delta(times) if delta is None else real("delta", delta, "()", 0)
    drift = 0.0
    with Work(threads) as work:
        for member in members:
            later = np.arange(1, len(member))
            steps, _ = compare(
                track_of(member), track_of(member), np.column_stack([later - 1, later]), work
            )
            speed = float(np.max(steps[:, 0, 1] / np.diff(member.times)))
            drift = max(drift, (1 - alpha) * speed * duration(member.times))
    if not drift:
        return coarse
    if delta is None:
        coarse = sampling_step(times) or min(duration(member) for member in times)
    return coarse / (math.floor(coarse * drift / epsilon) + 1)
