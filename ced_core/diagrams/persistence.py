"""The persistence diagram of a scalar field."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import CEDError
from ..runtime import Ints, numeric
from .diagram import PAIR_KINDS, Diagram, pair_kinds
from .grid_pairs import grid_pairs
from .mesh_pairs import mesh_pairs
from .ordering import ascending

MAX_VERTICES = 2_000_000_000  # A grid's ranks are 32-bit integers.
# Rough peaks of memory, used only to refuse what cannot fit.
_BYTES_PER_VERTEX = 48
_BYTES_PER_SIMPLEX = 700


def persistence_diagram(
    array: ArrayLike,
    cells: ArrayLike | Sequence[ArrayLike] | None = None,
    *,
    pairs: str | Iterable[str] = PAIR_KINDS,
    periodic: bool | Sequence[bool] = False,
) -> Diagram:
    """The lower-star persistence diagram of a piecewise-linear field, in all dimensions.

    Equal values are ordered by vertex index. A class that never dies is closed at the field's
    maximum, with `finite` False. Pairs of zero persistence are left out. Coefficients are modulo 2.

    Parameters
    ----------
    array : array
        A 1D, 2D or 3D grid indexed [z, y, x], triangulated as TTK does; or, with `cells`, one value
        for each vertex. NaN and masked vertices are outside the domain.
    cells : (m, k) int array, or a list of them, optional
        The simplices of a mesh, as vertex indices. Their faces need not be listed.
    pairs : str or sequence of str
        The kinds to keep; all by default. "minima" are the finite pairs of dimension 0, "maxima"
        those of one dimension below the domain's, and "saddles" those between. "global" is every
        class that never dies: the pair (minimum, maximum), and the domain's other components,
        handles and voids. Leaving "saddles" out of a 3D grid saves time.
    periodic : bool or sequence of bool
        For each axis of a grid, or for all, whether it wraps round. Its last layer is then joined
        to its first; if the two are equal, that changes nothing. It needs at least 3 layers.

    Returns
    -------
    Diagram
        The pairs by dimension, then by birth, then from the longest; with their critical vertices
        as indices into the flattened array.

    References
    ----------
    Robins, Wood and Sheppard, Theory and Algorithms for Constructing Discrete Morse Complexes from
    Grayscale Digital Images, IEEE TPAMI 33(8), 2011.

    Guillou, Vidal and Tierny, Discrete Morse Sandwich: Fast Computation of Persistence Diagrams for
    Scalar Data, IEEE TVCG 30(4), 2024.

    Examples
    --------
    >>> import ced_core as ced
    >>> x = ced.persistence_diagram([0, 3, 1, 5])
    >>> x.pairs.tolist(), x.vertices.tolist()
    ([[0.0, 5.0], [1.0, 3.0]], [[0, 3], [2, 1]])
    >>> ced.persistence_diagram([0, 3, 5, 1], periodic=True).pairs.tolist()
    [[0.0, 5.0]]
    """
    kinds = pair_kinds(pairs)
    values = numeric("The field", array)
    check_size(values.size)
    if isinstance(array, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(array), np.nan, values)
    flat = values.ravel()
    if np.isinf(flat).any():
        raise CEDError(
            f"The field is infinite at vertex {int(np.argmax(np.isinf(flat)))}. "
            "Replace that value, or set it to NaN to leave it out."
        )
    if cells is None:
        order, found, dim = _of_grid(values, kinds, _periodic_axes(periodic, values.shape))
    elif np.any(periodic):
        raise CEDError("periodic is for grids; on a mesh, let the cells say which vertices meet.")
    else:
        order, found, dim = _of_mesh(values, cells)
    if not len(order):
        raise CEDError("The field has no value, or only NaN; give at least one number.")
    diagram = _diagram(flat, order, found, dim)
    return diagram if len(kinds) == len(PAIR_KINDS) else diagram.select(kinds)


def _diagram(flat: NDArray[Any], order: Ints, found: list[Ints], domain_dim: int) -> Diagram:
    """The diagram of the pairs `found` in each dimension, which are ranks in `order`."""
    ranks = np.concatenate(found)
    dims = np.repeat(np.arange(len(found)), [len(part) for part in found])
    # A grid's NaN rank above every value: what they end never dies, and what they begin never was.
    finite = (ranks[:, 1] >= 0) & (ranks[:, 1] < len(order))
    ranks[~finite, 1] = len(order) - 1
    vertices = order[np.minimum(ranks, len(order) - 1)]
    points = flat[vertices].astype(np.float64)
    keep = np.flatnonzero(points[:, 1] > points[:, 0])
    # Where matchings tie, the order of pairs decides. So it is by value, not by vertex, wherever
    # the values differ: a TVPD then does not depend on how the vertices are numbered.
    by_value = (finite[keep], -points[keep, 1], points[keep, 0], dims[keep])
    keep = keep[np.lexsort((ranks[keep, 1], ranks[keep, 0], *by_value))]
    return Diagram(
        points[keep],
        dims[keep],
        finite=finite[keep],
        vertices=vertices[keep],
        domain_dim=domain_dim,
    )


def check_size(vertices: int, simplices: int = 0) -> None:
    """Refuse a field whose diagram cannot be computed in this machine's memory."""
    needed = vertices * _BYTES_PER_VERTEX + simplices * _BYTES_PER_SIMPLEX
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows does not say.
        memory = MAX_VERTICES * _BYTES_PER_VERTEX
    if needed > memory or vertices > MAX_VERTICES:
        raise CEDError(
            f"A field of {vertices:,} vertices needs about {needed / 2**30:,.0f} GB; "
            f"the limits are this machine's {memory / 2**30:,.0f} GB and {MAX_VERTICES:,} "
            "vertices. Resample it or take a part of it."
        )


def _periodic_axes(periodic: bool | Sequence[bool], shape: tuple[int, ...]) -> tuple[bool, ...]:
    """A checked flag for each axis that is longer than 1."""
    flags = np.asarray(periodic)
    if flags.dtype.kind not in "biu" or flags.shape not in ((), (len(shape),)):
        raise CEDError(
            f"periodic is {periodic!r}; give True or False for each of {len(shape)} axes."
        )
    by_axis = list(zip(shape, np.broadcast_to(flags != 0, len(shape)).tolist(), strict=True))
    if (2, True) in by_axis:
        raise CEDError(f"The field has shape {shape}; a periodic axis needs at least 3 points.")
    return tuple(wraps for size, wraps in by_axis if size != 1)


def _of_grid(
    values: NDArray[Any], kinds: set[str], periodic: tuple[bool, ...]
) -> tuple[Ints, list[Ints], int]:
    """A grid's vertices in order, without NaN; its pairs in each dimension; and its dimension."""
    shape = tuple(size for size in values.shape if size != 1)
    if len(shape) > 3:
        raise CEDError(
            f"The field has shape {values.shape}; a grid has at most 3 axes. "
            "Give one time step and one component at a time."
        )
    order = ascending(values.ravel())
    present = values.size - int(np.isnan(values).sum())
    if values.size <= 1:
        return order[:present], [np.empty((0, 2), np.int64)], 0
    dims = {0}
    if "maxima" in kinds:
        dims.add(len(shape) - 1)
    if "saddles" in kinds:
        dims.add(1)
    if "global" in kinds and (present < values.size or any(periodic)):
        dims = {0, 1, 2}
    return order[:present], grid_pairs(order, shape, periodic, dims), len(shape)


def _of_mesh(
    values: NDArray[Any], cells: ArrayLike | Sequence[ArrayLike]
) -> tuple[Ints, list[Ints], int]:
    """The same for a mesh, without the vertices that no simplex uses."""
    if values.ndim != 1:
        raise CEDError(f"The field has shape {values.shape}; a mesh needs one value per vertex.")
    blocks = [_checked(block, len(values)) for block in _blocks(cells) if block.size]
    if not blocks:
        raise CEDError("The mesh has no cell; give its edges, triangles or tetrahedra.")
    check_size(len(values), sum(len(block) for block in blocks))
    dim = max(block.shape[1] for block in blocks) - 1
    present = ~np.isnan(values)
    blocks = [part for block in blocks for part in _proper(block, present)]
    used = np.zeros(len(values), bool)
    for block in blocks:
        used[block] = True
    order = ascending(values)
    order = order[used[order]]
    rank = np.empty(len(values), np.int64)
    rank[order] = np.arange(len(order))
    found = mesh_pairs([rank[block] for block in blocks], len(order)) if blocks else []
    return order, found, dim


def _blocks(cells: Any) -> list[NDArray[Any]]:
    """`cells` as 2D arrays, from one array, a list of them, or simplices of mixed sizes."""
    if not isinstance(cells, list | tuple):
        return [numeric("cells", cells)]
    if len(cells) and np.ndim(cells[0]) == 1:
        sizes = sorted({len(cell) for cell in cells})
        return [numeric("cells", [cell for cell in cells if len(cell) == k]) for k in sizes]
    return [numeric("cells", block) for block in cells]


def _checked(block: NDArray[Any], n: int) -> Ints:
    if block.ndim != 2 or block.dtype.kind not in "iu" or block.shape[1] > 4:
        raise CEDError("cells must be rows of 1 to 4 whole vertex indices; triangulate the mesh.")
    if block.min() < 0 or block.max() >= n:
        wrong = block.min() if block.min() < 0 else block.max()
        raise CEDError(f"A cell uses vertex {wrong}; the field has vertices 0 to {n - 1}.")
    return block.astype(np.int64, copy=False)


def _proper(block: Ints, present: NDArray[np.bool_]) -> list[Ints]:
    """What remains of each simplex without its absent and repeated vertices, by size."""
    block = np.sort(block, axis=1)
    keep = present[block]
    keep[:, 1:] &= block[:, 1:] != block[:, :-1]
    sizes = keep.sum(axis=1)
    return [block[keep & (sizes == k)[:, None]].reshape(-1, k) for k in np.unique(sizes[sizes > 0])]
