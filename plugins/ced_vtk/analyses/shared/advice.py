"""Advice on α, given only where following it would change a result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import ced_core as ced

from ...model.ensemble import Ensemble, first_time
from ...model.settings import Settings
from ...pictures.sizes import take_evenly

_ROUGH = 0.05  # The tolerance of the trial alignments.
_TRIED = 3  # pairs of members
_NOTICEABLE = 0.05  # A time term below this share of a distance changes nothing worth a notice.
_SAME_START = 1e-6  # of Δ


def advise_on_alpha(ensemble: Ensemble, s: Settings) -> list[str]:
    """A notice if time outweighs topology, and a few rough alignments show that it matters."""
    tvpds, alpha = ensemble.tvpds, s.metric.alpha
    if len(tvpds) < 2 or alpha == 0:
        return []
    even = ced.suggest_alpha(tvpds, 1.0, threads=s.threads)
    if alpha <= even:
        return []
    better = ced.suggest_alpha(tvpds, threads=s.threads)
    first, *others = sorted(tvpds, key=first_time)
    tried = take_evenly(others, _TRIED)
    if not any(_changes_alignment(first, other, better, s) for other in reversed(tried)):
        return []
    start_apart = first_time(others[-1]) - first_time(first) > _SAME_START * first.delta
    return [
        f"With alpha = {alpha:g}, time outweighs topology, as it does here above {even:g}. "
        f"Try alpha = {better:g}{', or start every member at zero' if start_apart else ''}."
    ]


def _changes_alignment(p: ced.TVPD, q: ced.TVPD, better: float, s: Settings) -> bool:
    """Whether the `better` α matches subdivisions that the present one would charge for."""
    trial = replace(s.metric, alpha=better, tolerance=max(s.metric.tolerance, _ROUGH))
    found = ced.align(p, q, **trial.arguments(), threads=s.threads)
    lags = float(np.nansum(np.abs(np.diff(found.times))))
    return (s.metric.alpha - better) * p.delta * lags > _NOTICEABLE * found.distance
