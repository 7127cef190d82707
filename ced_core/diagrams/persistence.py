"""The persistence diagram of a scalar field."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import CEDError
from ..runtime import Ints, Work, check_numeric, count_threads, measure_memory
from .complexes import build_complex
from .diagram import PAIR_KINDS, Diagram, check_pair_kinds, split_diagram
from .grid_gradient import GridGradient
from .mesh_gradient import MeshGradient
from .morse import pair_critical_simplices

MAX_VERTICES = 2_000_000_000  # Vertices, and the up to six edges of each cell, get 32-bit numbers.
# Rough peaks of memory, used only to refuse what cannot fit.
_BYTES_PER_VERTEX = 32
_BYTES_PER_SIMPLEX = 150
_WORTH_THREADS = 200_000  # From so many vertices, threads save more time than they take to start.


def persistence_diagram(
    array: ArrayLike,
    cells: ArrayLike | Sequence[ArrayLike] | None = None,
    *,
    pairs: str | Iterable[str] = PAIR_KINDS,
    periodic: bool | Sequence[bool] = False,
    threads: int | None = None,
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
        The simplices of a mesh, as vertex indices. Their faces need not be listed. While this array
        lives, further fields on the same cells are faster.
    pairs : str or sequence of str
        The kinds to keep; all by default. "minima" are the finite pairs of dimension 0, "maxima"
        those of one dimension below the domain's, and "saddles" those between. "global" is every
        class that never dies: the pair (minimum, maximum), and the domain's other components,
        handles and voids. Leaving "saddles" out of a 3D grid saves time.
    periodic : bool or sequence of bool
        For each axis of a grid, or for all, whether it wraps round. Its last layer is then joined
        to its first; if the two are equal, that changes nothing. It needs at least 3 layers.
    threads : int, optional
        For a large field; by default, one for each core. The result does not depend on it.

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
    values = check_numeric("The field", array)
    if isinstance(array, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(array), np.nan, values)
    return compute_diagrams(values[None], cells, pairs, periodic, threads)[0]


def compute_diagrams(
    steps: NDArray[Any],
    cells: ArrayLike | Sequence[ArrayLike] | None,
    pairs: Iterable[str],
    periodic: bool | Sequence[bool],
    threads: int | None,
) -> list[Diagram]:
    """`persistence_diagram` of each of some steps on one grid, in one go; or of one on a mesh."""
    kinds = check_pair_kinds(pairs)
    check_size(steps.size)
    flat = steps.reshape(len(steps), steps[0].size)
    is_whole = bool(np.isfinite(flat).all())
    if not is_whole and np.isinf(flat).any():
        raise CEDError(
            f"The field is infinite at vertex {int(np.argmax(np.isinf(flat))) % flat.shape[1]}. "
            "Replace that value, or set it to NaN to leave it out."
        )
    if cells is not None and np.any(periodic):
        raise CEDError("periodic is for grids; on a mesh, let the cells say which vertices meet.")
    count = count_threads(threads)
    with Work(count if flat.shape[1] >= _WORTH_THREADS else 1) as work:
        if cells is None:
            wraps = check_periodic_axes(periodic, steps.shape[1:])
            highest, found, dim = _pair_on_grid(steps, kinds, wraps, is_whole, work)
        else:
            (values,) = steps
            highest, found, dim = _pair_on_mesh(values, cells, kinds, work)
    if len(highest) < len(steps):
        raise CEDError("The field has no value, or only NaN; give at least one number.")
    diagrams = _assemble_diagrams(flat, highest, found, dim)
    return diagrams if len(kinds) == len(PAIR_KINDS) else [x.select(kinds) for x in diagrams]


def _assemble_diagrams(
    steps: NDArray[Any], highest: Ints, found: list[Ints], domain_dim: int
) -> list[Diagram]:
    """Each step's diagram, from the pairs of vertices `found` in each dimension, by birth.

    Those vertices and the `highest` of each step are counted through all the steps.
    """
    flat, vertices = steps.ravel(), np.concatenate(found)
    dims = np.repeat(np.arange(len(found)), [len(part) for part in found])
    step_of = vertices[:, 0] // steps.shape[1]
    # A grid's NaN lie above every value: what they end never dies, and what they begin never was.
    points = flat[vertices].astype(np.float64, copy=False)
    finite = (vertices[:, 1] >= 0) & ~np.isnan(points[:, 1])
    tops = highest[step_of[~finite]]
    vertices[~finite, 1], points[~finite, 1] = tops, flat[tops]
    keep = np.flatnonzero(points[:, 1] > points[:, 0])
    keep = keep[np.argsort(step_of[keep], kind="stable")]
    # Where matchings tie, the order of pairs decides. So it is by value, not by vertex, wherever
    # the values differ: a TVPD then does not depend on how the vertices are numbered.
    is_tied = np.flatnonzero(np.diff(points[keep, 0]) == 0)
    tied = np.union1d(is_tied, is_tied + 1)
    rows = keep[tied]
    by_value = (finite[rows], -points[rows, 1], points[rows, 0], dims[rows], step_of[rows])
    keep[tied] = rows[np.lexsort((vertices[rows, 1], vertices[rows, 0], *by_value))]
    every = Diagram(
        points.take(keep, axis=0),
        dims[keep],
        finite=finite[keep],
        vertices=vertices.take(keep, axis=0) % steps.shape[1],
        domain_dim=domain_dim,
    )
    return split_diagram(every, np.bincount(step_of[keep], minlength=len(steps)).tolist())


def check_size(vertices: int, simplices: int = 0) -> None:
    """Refuse a field whose diagram cannot be computed in the memory that there is."""
    needed = vertices * _BYTES_PER_VERTEX + simplices * _BYTES_PER_SIMPLEX
    memory = measure_memory()
    if needed > memory or max(vertices, 6 * simplices) > MAX_VERTICES:
        raise CEDError(
            f"A field of {vertices:,} vertices needs about {needed / 2**30:,.0f} GB; "
            f"the limits are {memory / 2**30:,.1f} GB of memory and {MAX_VERTICES:,} "
            "vertices. Resample it or take a part of it."
        )


def check_periodic_axes(
    periodic: bool | Sequence[bool], shape: tuple[int, ...]
) -> tuple[bool, ...]:
    """A checked flag for each axis that is longer than 1."""
    flags = np.asarray(periodic)
    if flags.dtype.kind != "b" or flags.shape not in ((), (len(shape),)):
        raise CEDError(
            f"periodic is {periodic!r}; give True or False for each of {len(shape)} axes."
        )
    by_axis = list(zip(shape, np.broadcast_to(flags, len(shape)).tolist(), strict=True))
    if (2, True) in by_axis:
        raise CEDError(f"The field has shape {shape}; a periodic axis needs at least 3 points.")
    return tuple(wraps for size, wraps in by_axis if size != 1)


def _list_dimensions(kinds: set[str], domain_dim: int, may_have_holes: bool) -> set[int]:
    """The dimensions in which pairs of these kinds can be."""
    dims = {0}
    if "maxima" in kinds:
        dims.add(domain_dim - 1)
    if "saddles" in kinds:
        dims.add(1)
    return {0, 1, 2} if "global" in kinds and may_have_holes else dims


def _pair_on_grid(
    steps: NDArray[Any], kinds: set[str], periodic: tuple[bool, ...], is_whole: bool, work: Work
) -> tuple[Ints, list[Ints], int]:
    """The highest vertex of each step that has one; the pairs in each dimension; and the grid's."""
    shape = tuple(size for size in steps.shape[1:] if size != 1)
    if len(shape) > 3:
        raise CEDError(
            f"The field has shape {steps.shape[1:]}; a grid has at most 3 axes. "
            "Give one time step and one component at a time."
        )
    flat = steps.reshape(len(steps), steps[0].size)
    tops = np.flatnonzero(flat == (np.fmax.reduce(flat, axis=1, keepdims=True) if flat.size else 0))
    highest = tops[np.diff(tops // max(flat.shape[1], 1), append=-1) != 0]  # Each step's last.
    if flat.shape[1] <= 1:
        return highest, [np.empty((0, 2), np.int64)], 0
    dims = _list_dimensions(kinds, len(shape), not is_whole or any(periodic))
    gradient = GridGradient(steps.reshape(-1, *shape), periodic, work)
    return highest, pair_critical_simplices(gradient, dims), len(shape)


def _pair_on_mesh(
    values: NDArray[Any], cells: ArrayLike | Sequence[ArrayLike], kinds: set[str], work: Work
) -> tuple[Ints, list[Ints], int]:
    """The same for a mesh, without the vertices that no simplex uses."""
    if values.ndim != 1:
        raise CEDError(f"The field has shape {values.shape}; a mesh needs one value per vertex.")
    blocks = check_cell_blocks(cells)
    check_size(len(values), sum(len(block) for block in blocks))
    dim = max(block.shape[1] for block in blocks) - 1
    gradient = MeshGradient(values, build_complex(blocks, len(values), work), work)
    return (
        gradient.highest,
        pair_critical_simplices(gradient, _list_dimensions(kinds, dim, True)),
        dim,
    )


def check_cell_blocks(cells: ArrayLike | Sequence[ArrayLike]) -> list[NDArray[Any]]:
    """`cells` as at least one array of rows of vertices."""
    blocks = [_check_block(block) for block in _split_cell_blocks(cells) if block.size]
    if not blocks:
        raise CEDError("The mesh has no cell; give its edges, triangles or tetrahedra.")
    return blocks


def _split_cell_blocks(cells: Any) -> list[NDArray[Any]]:
    """`cells` as 2D arrays, from one array, a list of them, or simplices of mixed sizes."""
    if not isinstance(cells, list | tuple):
        return [check_numeric("cells", cells)]
    if len(cells) and np.ndim(cells[0]) == 1:
        sizes = sorted({len(cell) for cell in cells})
        return [check_numeric("cells", [cell for cell in cells if len(cell) == k]) for k in sizes]
    return [check_numeric("cells", block) for block in cells]


def _check_block(block: NDArray[Any]) -> NDArray[Any]:
    if block.ndim != 2 or block.dtype.kind not in "iu" or block.shape[1] > 4:
        raise CEDError("cells must be rows of 1 to 4 whole vertex indices; triangulate the mesh.")
    return block
