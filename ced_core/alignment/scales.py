"""Choosing α and η from the data."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..matchings import Stack, bound_w2, pair_successive_rows, stack_diagrams
from ..runtime import Work, check_real
from ..series import Series, default_delta, find_sampling_step, measure_duration, round_down
from ..tvpd import TVPD, check_comparable
from .metric import ALPHA

# α is cut to two digits, so a rough mean of W2 will do.
_DRAWN = 48  # How many couples of diagrams are matched,
_TOLERANCE = 0.1  # and how closely.


def suggest_alpha(
    tvpds: Iterable[TVPD], share: float = 0.1, *, threads: int | None = None
) -> float:
    """The α at which a typical substitution pays `share` as much for time as for topology.

    That is α T = share (1-α) W. T is the mean time between two pieces of the ensemble, and W their
    mean W2, estimated from a fixed random sample of matchings, each within 10%.

    Parameters
    ----------
    tvpds : sequence of TVPD
        The members, all with the same Δ and η.
    share : float
        With 1, the result is the α above which time outweighs topology.
    threads : int, optional
        Every core by default. The result does not depend on it.

    Returns
    -------
    float
        α, cut to two digits; the default 5e-5 where T or W is zero.

    Examples
    --------
    >>> import ced_core as ced
    >>> p = ced.TVPD([[[0, 10]], [[0, 11]]], starts=[0, 1], delta=1)
    >>> ced.suggest_alpha([p], share=1)
    0.5
    """
    share = check_real("share", share, "()", 0)
    members = check_comparable(tvpds)
    diagrams = [x for member in members for x in member.diagrams]
    times = np.sort(np.concatenate([member.times for member in members]))
    n = len(times)
    if n < 2:
        return ALPHA
    # The k-th interval between sorted times lies between k(n - k) of all the couples of times.
    k = np.arange(1, n)
    lag = float(np.diff(times) @ (k * (n - k))) / math.comb(n, 2)
    drawn = np.random.default_rng(0).permutation(n)[: 2 * min(_DRAWN, n // 2)]
    stack = Stack([diagrams[i] for i in drawn], 1)
    entries = np.arange(len(drawn)).reshape(-1, 2)
    with Work(threads) as work:
        bounds, _ = bound_w2(stack, stack, entries, work, tolerance=_TOLERANCE)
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
    of time.

    Parameters
    ----------
    series : sequence of Series
        The members, as their samples.
    epsilon : float
        The error budget ε, in the unit of CED.
    alpha : float in [0, 1)
        The weight of time in the distances to come. The η for 0 holds for any α.
    delta : float, optional
        Δ, the length of a subdivision, if it is already chosen.
    threads : int, optional
        Every core by default. The result does not depend on it.

    Returns
    -------
    float
        η, the length of a piece. It divides `delta`; without one it divides the sampling step, and
        serves as Δ too.

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.eta_for_error([ced.Series([[[0, 4]], [[0, 6]]], [0, 1])], epsilon=0.6, alpha=0)
    0.25
    """
    epsilon, alpha = check_real("epsilon", epsilon, "()", 0), check_real("alpha", alpha, "[)", 0, 1)
    members = list(series)
    times = [member.times for member in members]
    coarse = default_delta(times) if delta is None else check_real("delta", delta, "()", 0)
    drift = 0.0
    with Work(threads) as work:
        for member in members:
            stack = stack_diagrams(member)
            steps, _ = bound_w2(stack, stack, pair_successive_rows(len(member)), work)
            speed = float(np.max(steps[:, 0, 1] / np.diff(member.times)))
            drift = max(drift, (1 - alpha) * speed * measure_duration(member.times))
    if not drift:
        return coarse
    if delta is None:
        coarse = find_sampling_step(times) or min(measure_duration(member) for member in times)
    return coarse / (math.floor(coarse * drift / epsilon) + 1)
