"""Persistence diagrams: the container, pair selection and pruning."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import CEDError, CEDWarning
from ..runtime import (
    Flags,
    Floats,
    Ints,
    check_choice,
    check_numeric,
    check_real,
    check_whole,
    summarise,
)
from .forms import pair_rows, pairs_and_dims

PAIR_KINDS = ("minima", "saddles", "maxima", "global")

_LARGEST_VALUE = 1e150  # Squares of differences, summed, must stay finite.
_LARGEST_DIM = 64  # Matching keeps a group for every dimension up to the largest.
_NO_VERTICES = np.full((1, 2), -1, np.int64)
_NO_POSITIONS = np.full((1, 2, 3), np.nan)


@summarise()
class Diagram:
    """A persistence diagram. It copies its input and never changes.

    Parameters
    ----------
    pairs : (n, 2) array
        Birth and death of each pair, with death >= birth. Pairs of infinite death are dropped, with
        a warning, unless there is a `cap`.
    dims : (n,) array or int, optional
        Homology dimension of each pair, 0 by default. Points match only within a dimension.
    finite : (n,) bool array, optional
        False for a class that never dies and was closed at the field's maximum.
    vertices : (n, 2) int array, optional
        The critical vertices of birth and death; -1 where unknown.
    positions : (n, 2, 3) array, optional
        Where those vertices lie in the domain; NaN where unknown.
    domain_dim : int, optional
        Dimension of the domain, which tells pairs of maxima from pairs of saddles.
    cap : float, optional
        The death to give to pairs whose death is infinite.
    superlevel : bool
        The pairs have death <= birth. They are negated, which gives the diagram of -f.

    Attributes
    ----------
    pairs : (n, 2) array
        Birth and death. This and the other arrays are read-only.
    dims : (n,) int array
        The homology dimensions.
    finite : (n,) bool array
        False for a class that never dies.
    vertices : (n, 2) int array
        The critical vertices, or -1.
    positions : (n, 2, 3) array
        Their places, or NaN.
    domain_dim : int or None
        The domain's dimension, if known.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.Diagram([[0, 3], [1, 2]]).prune(count=1).pairs
    array([[0., 3.]])
    """

    pairs: Floats
    dims: Ints
    finite: Flags
    vertices: Ints
    positions: Floats
    domain_dim: int | None

    def __init__(
        self,
        pairs: ArrayLike = (),
        dims: ArrayLike | None = None,
        *,
        finite: ArrayLike | None = None,
        vertices: ArrayLike | None = None,
        positions: ArrayLike | None = None,
        domain_dim: int | None = None,
        cap: float | None = None,
        superlevel: bool = False,
    ) -> None:
        self.pairs, essential = _check_pairs(pairs, cap, superlevel)
        n = len(self.pairs)
        if dims is not None:
            given = check_numeric("dims", dims)
            if not np.all((given >= 0) & (given <= _LARGEST_DIM) & (given == np.floor(given))):
                raise CEDError(f"dims must be whole numbers from 0 to {_LARGEST_DIM}.")
        self.dims = _check_column("dims", dims, (n,), np.int64(0))
        self.finite = _check_column("finite", finite, (n,), np.True_)
        self.vertices = _check_column("vertices", vertices, (n, 2), np.int64(-1))
        self.positions = _check_column("positions", positions, (n, 2, 3), np.float64("nan"))
        self.domain_dim = None if domain_dim is None else check_whole("domain_dim", domain_dim, 0)
        if essential.any() and cap is None:
            _warn_dropped(int(essential.sum()))
            vars(self).update(vars(take_pairs(self, ~essential)))  # Every column loses those rows.
        elif essential.any():
            self.finite = _freeze_array(self.finite & ~essential)

    @classmethod
    def from_arrays(
        cls, value: Any, *, cap: float | None = None, superlevel: bool = False
    ) -> Diagram:
        """A diagram in another library's form. Functions that take a diagram take these too.

        Parameters
        ----------
        value : array, list or dict
            ripser's result, or its list of one (n, 2) array per dimension; GUDHI's list of
            (dimension, (birth, death)); giotto-tda's (n, 3) rows of birth, death and dimension; or
            a plain (n, 2) array.
        cap : float, optional
            The death to give to pairs whose death is infinite. Without it, they are dropped with a
            warning.
        superlevel : bool
            The pairs have death <= birth. They are negated, which gives the diagram of -f.

        Returns
        -------
        Diagram
            The pairs in the order given.

        Examples
        --------
        >>> import numpy as np
        >>> import ced_core as ced
        >>> ced.Diagram.from_arrays([(1, (2.0, 3.0)), (0, (0.0, np.inf))], cap=9).pairs.tolist()
        [[2.0, 3.0], [0.0, 9.0]]
        """
        return cls(*pairs_and_dims(value), cap=cap, superlevel=superlevel)

    def __len__(self) -> int:
        return len(self.pairs)

    def __repr__(self) -> str:
        return f"<Diagram of {len(self)} pairs>"

    @property
    def persistence(self) -> Floats:
        """Death minus birth, for each pair."""
        return self.pairs[:, 1] - self.pairs[:, 0]

    @property
    def norm(self) -> float:
        """W2 to the empty diagram."""
        return math.sqrt(float(np.sum(self.persistence**2)) / 2)

    def select(self, kinds: str | Iterable[str]) -> Diagram:
        """Keep the pairs of some kinds.

        Parameters
        ----------
        kinds : str or sequence of str
            "minima" are the finite pairs of dimension 0, "maxima" those of one dimension below the
            domain's, and "saddles" those between. "global" is every class that never dies: the pair
            (minimum, maximum), and the domain's other components, handles and voids. On a line,
            each finite pair is of minima and of maxima.

        Returns
        -------
        Diagram
            Those pairs, in their order.

        Examples
        --------
        >>> import ced_core as ced
        >>> ced.persistence_diagram([0, 3, 1, 5]).select("global").pairs.tolist()
        [[0.0, 5.0]]
        """
        wanted = check_pair_kinds(kinds)
        keep = ~self.finite if "global" in wanted else np.zeros(len(self), bool)
        if "minima" in wanted:
            keep |= self.finite & (self.dims == 0)
        if self.domain_dim is not None:
            if "saddles" in wanted:
                keep |= self.finite & (self.dims > 0) & (self.dims < self.domain_dim - 1)
            if "maxima" in wanted:
                keep |= self.finite & (self.dims >= self.domain_dim - 1)
        elif {"saddles", "maxima"} <= wanted:
            keep |= self.finite & (self.dims > 0)
        elif {"saddles", "maxima"} & wanted and np.any(self.finite & (self.dims > 0)):
            raise CEDError(
                "This diagram does not say its domain's dimension, so maxima cannot be told from "
                "saddles. Give domain_dim, or select both kinds."
            )
        return take_pairs(self, keep)

    def prune(
        self, *, absolute: float = 0.0, relative: float = 0.0, count: int | None = None
    ) -> Diagram:
        """Drop small pairs. A pair stays only if it passes all three tests.

        Parameters
        ----------
        absolute : float
            The least persistence to keep.
        relative : float in [0, 1]
            The same, as a share of the largest persistence.
        count : int, optional
            Keep at most this many pairs, the most persistent; the earlier on a tie.

        Returns
        -------
        Diagram
            The pairs that stay, in their order.

        Examples
        --------
        >>> import ced_core as ced
        >>> ced.Diagram([[0, 1], [0, 10], [0, 4]]).prune(relative=0.3).persistence.tolist()
        [10.0, 4.0]
        """
        persistence = self.persistence
        least = max(
            check_real("The absolute persistence threshold", absolute, "[)", 0),
            check_real("The relative persistence threshold", relative, "[]", 0, 1)
            * float(persistence.max(initial=0)),
        )
        keep = persistence >= least
        if count is not None:
            ranked = np.argsort(-persistence, kind="stable")
            keep[ranked[check_whole("The number of pairs to keep", count, 1) :]] = False
        return take_pairs(self, keep)


def check_pair_kinds(kinds: str | Iterable[str]) -> set[str]:
    """The checked names in `kinds`."""
    names = [kinds] if isinstance(kinds, str) else list(kinds)
    if not names:
        raise CEDError(f"No kind of pair is selected; choose from {', '.join(PAIR_KINDS)}.")
    return {check_choice("The kind of pair", name, PAIR_KINDS) for name in names}


def as_diagrams(values: Iterable[Any]) -> tuple[Diagram, ...]:
    """`values` as diagrams, with one warning for all the infinite deaths among them."""
    diagrams, dropped = [], 0
    for value in values:
        if not isinstance(value, Diagram):
            pairs, dims = pairs_and_dims(value)
            # A pair with a bad birth stays, for Diagram to refuse.
            essential = np.isposinf(pairs[:, 1]) & np.isfinite(pairs[:, 0])
            dropped += int(essential.sum())
            value = Diagram(pairs[~essential], dims[~essential])
        diagrams.append(value)
    if dropped:
        _warn_dropped(dropped)
    return tuple(diagrams)


def _warn_dropped(count: int) -> None:
    message = f"Pairs of infinite death were dropped: {count}. To keep them, give Diagram a cap."
    warnings.warn(message, CEDWarning, stacklevel=4)


def take_pairs(x: Diagram, rows: Flags | Ints, pairs: Floats | None = None) -> Diagram:
    """Some rows of `x`, optionally moved to `pairs`, which are trusted to be valid."""
    out = Diagram.__new__(Diagram)
    rows = np.flatnonzero(rows) if rows.dtype == bool else rows  # `take` is faster than indexing.
    out.pairs = _freeze_array(x.pairs.take(rows, axis=0) if pairs is None else pairs)
    for name in ("dims", "finite", "vertices", "positions"):
        column = getattr(x, name)
        if len(x) and not column.strides[0]:  # One value for all rows takes no memory.
            setattr(out, name, _repeat_row(column[:1].copy(), len(out)))
        else:
            setattr(out, name, _freeze_array(column.take(rows, axis=0)))
    out.domain_dim = x.domain_dim
    return out


def make_unchecked_diagram(
    pairs: Floats, dims: Ints, finite: Flags, domain_dim: int | None
) -> Diagram:
    """A diagram with no critical vertices, of arrays that are valid and that nobody changes."""
    out = Diagram.__new__(Diagram)
    out.pairs, out.dims, out.finite = (
        _freeze_array(pairs),
        _freeze_array(dims),
        _freeze_array(finite),
    )
    out.vertices = _repeat_row(_NO_VERTICES, len(pairs))
    out.positions = _repeat_row(_NO_POSITIONS, len(pairs))
    out.domain_dim = domain_dim
    return out


def locate_pairs(x: Diagram, vertices: Ints, positions: Floats) -> Diagram:
    """`x` with these critical vertices and positions, which nobody changes."""
    out = make_unchecked_diagram(x.pairs, x.dims, x.finite, x.domain_dim)
    out.vertices = _freeze_array(vertices.astype(np.int64, copy=False))
    out.positions = _freeze_array(positions.astype(np.float64, copy=False))
    return out


def split_diagram(x: Diagram, sizes: Iterable[int]) -> list[Diagram]:
    """Diagrams of so many of its rows each, in order. They share its memory."""
    parts, start = [], 0
    for size in sizes:
        out, rows, start = Diagram.__new__(Diagram), slice(start, start + size), start + size
        out.pairs, out.dims, out.finite = x.pairs[rows], x.dims[rows], x.finite[rows]
        out.vertices, out.positions = x.vertices[rows], x.positions[rows]
        out.domain_dim = x.domain_dim
        parts.append(out)
    return parts


def join_diagrams(parts: list[Diagram]) -> Diagram:
    """All the rows of `parts`, in order."""
    out = Diagram.__new__(Diagram)
    for name in ("pairs", "dims", "finite", "vertices", "positions"):
        setattr(out, name, _freeze_array(np.concatenate([getattr(part, name) for part in parts])))
    out.domain_dim = largest_domain_dim(parts)
    return out


def largest_domain_dim(diagrams: Iterable[Diagram]) -> int | None:
    """The largest `domain_dim` above 0 that any of `diagrams` states, or None."""
    return max((x.domain_dim for x in diagrams if x.domain_dim), default=None)


def _repeat_row(row: NDArray[Any], n: int) -> NDArray[Any]:
    """An array of one row, repeated without memory; `np.broadcast_to` is many times slower."""
    shape, strides = (n, *row.shape[1:]), (0, *row.strides[1:])
    return _freeze_array(np.ndarray(shape, row.dtype, buffer=row, strides=strides))


def _freeze_array(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def _check_pairs(pairs: ArrayLike, cap: float | None, superlevel: bool) -> tuple[Floats, Flags]:
    """Valid pairs, and which of them had an infinite death."""
    given, sign = pair_rows(pairs), -1.0 if superlevel else 1.0
    array = sign * given + 0.0  # -0 becomes 0
    essential = np.isposinf(array[:, 1])
    if cap is None:
        array[essential, 1] = array[essential, 0]
    else:
        array[essential, 1] = sign * check_real("cap", cap, "[]", -_LARGEST_VALUE, _LARGEST_VALUE)
    backward = array[:, 1] < array[:, 0]
    advice = (
        "drop the superlevel option"
        if superlevel
        else "for superlevel sets, use the superlevel option"
    )
    for bad, remedy in (
        (np.isnan(array).any(axis=1), "Remove the pairs that hold NaN."),
        (backward & essential, f"It is born beyond the cap {cap}; move the cap past every birth."),
        (backward, f"It dies before its birth; {advice}."),
        ((np.abs(array) > _LARGEST_VALUE).any(axis=1), "Values must be finite and within ±1e150."),
    ):
        if bad.any():
            row = int(np.argmax(bad))
            raise CEDError(f"Pair {row} is ({given[row, 0]:g}, {given[row, 1]:g}). {remedy}")
    return _freeze_array(array), essential


def _check_column(
    name: str, values: ArrayLike | None, shape: tuple[int, ...], default: np.generic
) -> NDArray[Any]:
    """`values` in the type of `default`. One value, or none, stands for every pair."""
    array = np.asarray(default) if values is None else check_numeric(name, values)
    if array.ndim == 0 or array.size == shape[0] == 0:
        return np.broadcast_to(array.astype(default.dtype) if array.size else default, shape)
    if array.shape != shape:
        raise CEDError(f"{name} has shape {array.shape}; {shape[0]} pairs need the shape {shape}.")
    return _freeze_array(array.astype(default.dtype))


EMPTY = Diagram()
