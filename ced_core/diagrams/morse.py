"""From the critical simplices of a discrete gradient to persistence pairs.

Minima pair with edges along descending paths, and top simplices with walls along ascending ones. A
top simplex has the domain's dimension, and a wall has one less. In 3D the edges and triangles that
remain pair with each other by reducing boundaries.

References
----------
Guillou, Vidal and Tierny, Discrete Morse Sandwich: Fast Computation of Persistence Diagrams for
Scalar Data, IEEE TVCG 30(4), 2024.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ..runtime import Ints
from .merging import merge_components


class Gradient(Protocol):
    """Critical simplices are numbered within their dimension, in the order of the filtration."""

    vertices: list[Ints]  # for each dimension, the highest vertex of each critical simplex

    def minima_below(self) -> Ints:
        """For each critical edge, the two minima that its ends descend to. It is asked first."""

    def peaks_above(self) -> Ints | None:
        """For each critical wall, the top simplices that its sides ascend to; -1 is the outside.

        None if a path forks, as where a mesh is no manifold.
        """

    def reduce_columns(self, dim: int, columns: Ints, free: Ints) -> Ints:
        """For each of the simplices `columns` of `dim`, the facet in `free` that it ends, or -1."""


def pair_critical_simplices(gradient: Gradient, dims: set[int]) -> list[Ints]:
    """For each dimension, (birth, death) as vertices; death -1 never comes.

    Dimensions outside `dims` may be incomplete.
    """
    vertices = gradient.vertices
    top = len(vertices) - 1
    # For each dimension, the facet that each critical simplex ends, or -1.
    ends = [np.full(len(own), -1) for own in vertices]
    ends[1] = merge_components(gradient.minima_below(), len(vertices[0]))
    complete = {0} if top > 1 else {0, 1}
    if top > 1 and dims - {0}:
        ends[top] = _pair_peaks_with_walls(gradient, ends[top - 1])
        complete |= {1, 2} if top == 2 else set()
    if top == 3 and 1 in dims:
        columns = np.delete(np.arange(len(vertices[2])), ends[3][ends[3] >= 0])
        ends[2][columns] = gradient.reduce_columns(2, columns, np.flatnonzero(ends[1] < 0))
        complete |= {1, 2, 3}
    pairs = []
    for dim, own in enumerate(vertices):
        deaths = np.full(len(own), -1)
        if dim < top:
            ending = np.flatnonzero(ends[dim + 1] >= 0)
            deaths[ends[dim + 1][ending]] = vertices[dim + 1][ending]
        is_birth = ends[dim] < 0 if dim in complete else deaths >= 0
        pairs.append(np.column_stack([own, deaths])[is_birth])
    return pairs


def _pair_peaks_with_walls(gradient: Gradient, ended_by_walls: Ints) -> Ints:
    """The wall that each top simplex ends. Seen from above, it is the walls that end the peaks."""
    top = len(gradient.vertices) - 1
    peaks, links = len(gradient.vertices[top]), gradient.peaks_above()
    if links is None:
        return gradient.reduce_columns(top, np.arange(peaks), np.flatnonzero(ended_by_walls < 0))
    # The outside is the eldest node, and the highest peak the next.
    nodes = np.where(links < 0, 0, peaks - links)
    ended = merge_components(np.ascontiguousarray(nodes[::-1]), peaks + 1)[::-1]
    ends, walls = np.full(peaks, -1), np.flatnonzero(ended >= 0)
    ends[peaks - ended[walls]] = walls
    return ends
