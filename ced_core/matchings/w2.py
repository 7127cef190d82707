"""The 2-Wasserstein distance between diagrams, its matching and its geodesic."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..diagrams import Diagram, as_diagrams, join_diagrams, take_pairs
from ..runtime import Floats, Ints, check_real, summarise
from .packing import pack_diagrams
from .solvers import solve_matchings


@summarise("of {first} pairs with {second}", "distance")
@dataclass(frozen=True, eq=False)
class Matching:
    """A matching of two diagrams, from `matching`.

    Attributes
    ----------
    first : Diagram
        The diagram that the matching starts from.
    second : Diagram
        The one that it leads to.
    distance : float
        The root of the total cost: W2, or within the tolerance of it.
    lower_bound : float
        W2 is at least this. It equals `distance` unless a tolerance was given.

    Examples
    --------
    >>> import ced_core as ced
    >>> best = ced.matching([[0, 4], [1, 2]], [[0, 6]])
    >>> best.indices.tolist()
    [[0, 0], [1, -1]]
    """

    first: Diagram
    second: Diagram
    distance: float
    lower_bound: float
    _mates: Ints

    @cached_property
    def indices(self) -> Ints:
        """(k, 2) rows of `first` and `second` that are matched; -1 is the diagonal."""
        n = len(self.first)
        alone = np.ones(len(self.second), bool)
        alone[self._mates[self._mates >= 0]] = False
        rest = np.flatnonzero(alone)
        rows = np.full((n + len(rest), 2), -1, np.int64)
        rows[:n, 0], rows[:n, 1], rows[n:, 1] = np.arange(n), self._mates, rest
        return rows

    @property
    def costs(self) -> Floats:
        """The squared cost of each row of `indices`. They sum to `distance` squared."""
        start, end = self.ends
        matched = (self.indices >= 0).all(axis=1)
        persistence = np.diff(start)[:, 0] + np.diff(end)[:, 0]
        costs: Floats = np.where(matched, np.sum((end - start) ** 2, axis=1), persistence**2 / 2)
        return costs

    def at(self, fraction: float) -> Diagram:
        """The diagram at a fraction of the W2 geodesic from `first` to `second`.

        Matched points move in straight lines, and the others to or from their projection on the
        diagonal. Each point takes its critical vertices from the nearer of its ends.

        Parameters
        ----------
        fraction : float in [0, 1]
            0 gives `first`, and 1 gives `second`.

        Returns
        -------
        Diagram
            The points that are off the diagonal there.

        References
        ----------
        Turner, Mileyko, Mukherjee and Harer, Fréchet Means for Distributions of Persistence
        Diagrams, Discrete & Computational Geometry 52, 2014.

        Examples
        --------
        >>> import ced_core as ced
        >>> best = ced.matching([[0, 4], [1, 2]], [[0, 6]])
        >>> best.at(0.5).pairs.tolist()
        [[0.0, 5.0], [1.25, 1.75]]
        """
        s = check_real("The fraction", fraction, "[]", 0, 1)
        if s in (0, 1):
            return self.second if s else self.first
        start, way, both = self._course
        pairs = start + s * way
        i, j = self.indices.T
        from_second = (i < 0) | ((j >= 0) & (s > 0.5))
        source = np.where(from_second, len(self.first) + j, i)
        keep = np.flatnonzero(pairs[:, 1] > pairs[:, 0])
        return take_pairs(both, source[keep], pairs.take(keep, axis=0))

    @cached_property
    def _course(self) -> tuple[Floats, Floats, Diagram]:
        """What all the points of the geodesic share."""
        start, end = self.ends
        return start, end - start, join_diagrams([self.first, self.second])

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """Where each row starts and ends; an unmatched point's partner is its projection."""
        i, j = self.indices.T
        start, end = np.empty((2, len(i), 2))
        start[i >= 0] = self.first.pairs[i[i >= 0]]
        end[j >= 0] = self.second.pairs[j[j >= 0]]
        start[i < 0] = end[i < 0].mean(axis=1, keepdims=True)
        end[j < 0] = start[j < 0].mean(axis=1, keepdims=True)
        return start, end


def get_mates(found: Matching) -> Ints:
    """For each row of the first diagram, its partner in the second, or -1 for the diagonal."""
    return found._mates


def matching(x: Diagram | ArrayLike, y: Diagram | ArrayLike, tolerance: float = 0.0) -> Matching:
    """The optimal matching of two diagrams under the 2-Wasserstein distance.

    Points match within a dimension, at their squared Euclidean distance, and an unmatched point
    pays (death - birth)² / 2. W2 is the root of the least total.

    Parameters
    ----------
    x : Diagram or (n, 2) array
        The first diagram, in any form that `Diagram.from_arrays` reads.
    y : Diagram or (m, 2) array
        The second.
    tolerance : float
        Accept a matching that is proven to give at most (1 + tolerance) times the exact W2.

    Returns
    -------
    Matching
        The `distance`, the matched `indices` and their `costs`; `at` follows the geodesic.

    References
    ----------
    Kerber, Morozov and Nigmetov, Geometry Helps to Compare Persistence Diagrams, ACM Journal of
    Experimental Algorithmics 22, 2017.

    Examples
    --------
    >>> import ced_core as ced
    >>> best = ced.matching([[0, 4], [1, 2]], [[0, 6]])
    >>> best.indices.tolist(), best.costs.tolist()
    ([[0, 0], [1, -1]], [4.0, 0.5])
    """
    x, y = as_diagrams([x, y])
    tolerance = check_real("tolerance", tolerance, "[)", 0)
    couple = np.zeros((1, 2), np.int64)
    bounds, mates = solve_matchings(
        pack_diagrams([x]), pack_diagrams([y]), couple, tolerance=tolerance, keep_mates=True
    )
    lower, upper = bounds[0].tolist()
    return Matching(x, y, upper, lower, mates[0].astype(np.int64))


def wasserstein(x: Diagram | ArrayLike, y: Diagram | ArrayLike, tolerance: float = 0.0) -> float:
    """The 2-Wasserstein distance between two diagrams, W2.

    Points match within a dimension, at their squared Euclidean distance, and an unmatched point
    pays (death - birth)² / 2. W2 is the root of the least total.

    Parameters
    ----------
    x : Diagram or (n, 2) array
        The first diagram, in any form that `Diagram.from_arrays` reads.
    y : Diagram or (m, 2) array
        The second.
    tolerance : float
        Accept a matching that is proven to give at most (1 + tolerance) times the exact W2.

    Returns
    -------
    float
        W2, in the unit of the field.

    References
    ----------
    Kerber, Morozov and Nigmetov, Geometry Helps to Compare Persistence Diagrams, ACM Journal of
    Experimental Algorithmics 22, 2017.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.wasserstein([[0, 40]], [[3, 44]])
    5.0
    """
    return matching(x, y, tolerance).distance
