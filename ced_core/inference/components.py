"""The principal modes of an ensemble in one aspect: PCA of its standardised numbers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..errors import CEDError
from ..runtime import Floats, check_choice, summarise
from ..series import Series, time_slack
from ..signatures import ASPECTS, Aspects, measure_distances, standardise_numbers, trace_aspects
from ..tvpd import TVPD, get_samples
from .modes import check_mode_count, correlate_distances, find_principal_axes


@summarise("of {scores} members", "aspect", "explained")
@dataclass(frozen=True, eq=False)
class AspectModes:
    """The result of `aspect_modes`.

    Attributes
    ----------
    aspect : str
        That of the numbers.
    scores : (members, modes) array
        Each member's coordinates, in the unit of `aspect_matrix`.
    explained : (modes,) array
        The share of the variance along each mode, from the greatest.
    correlation : float
        Of the `aspect_matrix` with the distances between the scores; NaN if either is constant.
    residual : float
        The share of the variance that the modes leave out.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.Series([[[0, d]]], [0]) for d in (10, 11, 12)]
    >>> ced.aspect_modes(runs, "features", 2).scores.shape
    (3, 2)
    """

    aspect: str
    scores: Floats
    explained: Floats
    correlation: float
    residual: float
    _traced: Aspects
    _axes: Floats

    def transform(self, runs: Iterable[Series | TVPD]) -> Floats:
        """The scores of any members, new ones too.

        Parameters
        ----------
        runs : sequence of Series or TVPD
            They must have the aspect, and cover the time that the ensemble's members share.

        Returns
        -------
        (members, modes) array
            In the unit of `scores`.

        Examples
        --------
        >>> import ced_core as ced
        >>> runs = [ced.Series([[[0, d]]], [0]) for d in (10, 11, 12)]
        >>> found = ced.aspect_modes(runs, "features", 1)
        >>> bool(abs(found.transform(runs[:1]) - found.scores[:1]).max() < 1e-9)
        True
        """
        old, new = self._traced, [get_samples(run) for run in runs]
        start, end = old.times[[0, -1]]
        slack = time_slack(old.times, (end - start) / len(old.times))
        if any(not len(r) or r.times[0] > start + slack or r.times[-1] < end - slack for r in new):
            raise CEDError(f"A new member must cover the time from {start:g} to {end:g}.")
        both = trace_aspects([*old.samples, *new], old.times, old.feature_scale)
        both.choose([self.aspect])
        n = len(old.samples)
        numbers = [old.average_windows(self.aspect), both.average_windows(self.aspect)[n:]]
        points = standardise_numbers(np.concatenate(numbers), old.floors[self.aspect], n)
        return np.asarray(np.nan_to_num(points[n:]) @ self._axes.T)


def aspect_modes(runs: Iterable[Series | TVPD], aspect: str, n_modes: int = 3) -> AspectModes:
    """The few ways in which an ensemble varies most in one aspect, over the time that it shares.

    Parameters
    ----------
    runs : sequence of Series or TVPD
        At least three members. All but "features" need their signatures.
    aspect : "features", "values", "slopes" or "places"
        For "topology" there is `principal_modes`.
    n_modes : int
        How many to keep: fewer than the members.

    Returns
    -------
    AspectModes
        The `scores` and the variance `explained`; `transform` projects further members.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.Series([[[0, d]]], [0]) for d in (10, 11, 12)]
    >>> ced.aspect_modes(runs, "features", 1).scores.argsort(axis=0).ravel().tolist()
    [0, 1, 2]
    """
    traced = trace_aspects(list(runs))
    check_mode_count(n_modes, len(traced.samples))
    traced.choose([check_choice("The aspect", aspect, ASPECTS[1:])])
    points = traced.place_members(aspect)
    squares, axes = find_principal_axes(points, np.ones(points.shape[1]))
    explained = squares[::-1][:n_modes] / (squares.sum() or 1.0)
    axes = axes[::-1][:n_modes] * (explained > 1e-12)[:, None] / max(points.shape[1], 1) ** 0.5
    scores = points @ axes.T
    return AspectModes(
        aspect=aspect,
        scores=scores,
        explained=explained,
        correlation=correlate_distances(scores, measure_distances(points)),
        residual=max(1 - float(explained.sum()), 0.0) if points.size else 0.0,
        _traced=traced,
        _axes=axes,
    )
