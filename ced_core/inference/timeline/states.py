"""Each step of a run as a point, in each aspect."""

from __future__ import annotations

import numpy as np

from ...matchings import stack_diagrams
from ...runtime import Floats
from ...series import Series
from ...signatures import PLACES, SLOPES, VALUES

States = dict[str, Floats]
"""For each aspect that varies, (steps, coordinates), with the mean 0 and a total variance of 1."""

_MOST_COORDINATES, _LEAST_SHARE = 12, 1e-4
_ROUNDING = 1e-9


def place_steps(run: Series) -> States:
    """In topology, the distance between two steps' profiles is a lower bound on their W2."""
    ends = [(x.pairs.min(), x.pairs.max()) if len(x) else (np.nan,) * 2 for x in run.diagrams]
    numbers = {"topology": np.column_stack([stack_diagrams(run).profiles, ends])}
    if run.signatures is not None:
        parts = {"values": VALUES, "slopes": SLOPES, "places": PLACES}
        numbers |= {name: run.signatures[:, part] for name, part in parts.items()}
        numbers["slopes"] = numbers["slopes"][:, :-1]  # The steepest is one cell's, and flickers.
    states = {name: _reduce_numbers(own) for name, own in numbers.items()}
    return {name: own for name, own in states.items() if own.size}


def _reduce_numbers(numbers: Floats) -> Floats:
    """The principal coordinates of the columns that are mostly known."""
    is_known = np.isfinite(numbers)
    kept = numbers[:, is_known.mean(axis=0) > 0.5]
    centred = np.nan_to_num(kept - np.nanmean(kept, axis=0))
    if np.abs(centred).max(initial=0) <= _ROUNDING * np.abs(np.nan_to_num(kept)).max(initial=0):
        return np.zeros((len(numbers), 0))
    return find_components(
        centred / np.sqrt(np.mean(np.sum(centred**2, axis=1))), _MOST_COORDINATES
    )


def find_components(points: Floats, most: int) -> Floats:
    """The coordinates along the first principal axes."""
    centred = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred)
    is_kept = variances[::-1][:most] > _LEAST_SHARE * variances.sum()
    return np.asarray(centred @ axes[:, ::-1][:, :most][:, is_kept])


def join_states(states: States) -> Floats:
    """All aspects side by side, with a total variance of 1."""
    return np.asarray(np.hstack(list(states.values())) / np.sqrt(len(states)))


def square_distances(a: Floats, b: Floats) -> Floats:
    """From each row of `a` to each of `b`."""
    squares = np.sum(a**2, axis=1)[:, None] + np.sum(b**2, axis=1) - 2 * a @ b.T
    return np.asarray(np.maximum(squares, 0))


def remove_fit(points: Floats, terms: Floats) -> Floats:
    """`points` less their least-squares fit by a constant and some `terms`, which are columns."""
    design = np.column_stack([np.ones(len(points)), terms - terms.mean(axis=0)])
    design /= np.maximum(np.abs(design).max(axis=0), np.finfo(float).tiny)
    return np.asarray(points - design @ np.linalg.lstsq(design, points, rcond=1e-8)[0])
