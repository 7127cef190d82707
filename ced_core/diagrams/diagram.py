"""Persistence diagrams: the container, pair selection and pruning."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import CEDError, CEDWarning
from ..runtime import Flags, Floats, Ints, numeric, one_of, real, whole

PAIR_KINDS = ("minima", "saddles", "maxima", "global")

_LARGEST_VALUE = 1e150  # Squares of differences, summed, must stay finite.
_LARGEST_DIM = 64
_NO_VERTICES = np.full((1, 2), -1, np.int64)
_NO_POSITIONS = np.full((1, 2, 3), np.nan)


class Diagram:
    """A persistence diagram. It copies its input and never changes.

    Parameters
    ----------
    pairs : (n, 2) array
        Birth and death of each pair, with death >= birth. Pairs of infinite death are dropped,
        with a warning, unless there is a `cap`.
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

    Examples
    --------
    >>> Diagram([[0, 3], [1, 2]]).prune(count=1).pairs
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
        self.pairs, endless = _checked_pairs(pairs, cap, superlevel)
        n = len(self.pairs)
        if dims is not None:
            given = numeric("dims", dims)
            if not np.all((given >= 0) & (given <= _LARGEST_DIM) & (given == np.floor(given))):
                raise CEDError(f"dims must be whole numbers from 0 to {_LARGEST_DIM}.")
        self.dims = _column("dims", dims, (n,), np.int64(0))
        self.finite = _column("finite", finite, (n,), np.True_)
        self.vertices = _column("vertices", vertices, (n, 2), np.int64(-1))
        self.positions = _column("positions", positions, (n, 2, 3), np.float64("nan"))
        self.domain_dim = None if domain_dim is None else whole("domain_dim", domain_dim, 0)
        if endless.any() and cap is None:
            warn_dropped(int(endless.sum()))
            vars(self).update(vars(subset(self, ~endless)))
        elif endless.any():
            self.finite = _frozen(self.finite & ~endless)

    @classmethod
    def from_arrays(
        cls, value: Any, *, cap: float | None = None, superlevel: bool = False
    ) -> Diagram:
        """A diagram in another library's form. Functions that take a diagram take these too.

        The forms are ripser's result or its list of one (n, 2) array per dimension; GUDHI's list
        of (dimension, (birth, death)); giotto-tda's (n, 3) rows of birth, death and dimension; and
        a plain (n, 2) array.

        Examples
        --------
        >>> Diagram.from_arrays([(1, (2.0, 3.0)), (0, (0.0, np.inf))], cap=9).pairs.tolist()
        [[2.0, 3.0], [0.0, 9.0]]
        """
        return cls(*_pairs_and_dims(value), cap=cap, superlevel=superlevel)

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
        """Keep the pairs of some kinds: "minima", "saddles", "maxima" and "global".

        "global" is every class that never dies: the pair (minimum, maximum), and the domain's
        other components, handles and voids. On a line, each other pair is of minima and of maxima.
        """
        wanted = pair_kinds(kinds)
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
        return subset(self, keep)

    def prune(
        self, *, absolute: float = 0.0, relative: float = 0.0, count: int | None = None
    ) -> Diagram:
        """Drop small pairs; the rest keep their order.

        A pair stays if its persistence is at least `absolute`, is at least `relative` times the
        largest, and is among the `count` largest.
        """
        persistence = self.persistence
        least = max(
            real("The absolute persistence threshold", absolute, "[)", 0),
            real("The relative persistence threshold", relative, "[]", 0, 1)
            * float(persistence.max(initial=0)),
        )
        keep = persistence >= least
        if count is not None:
            ranked = np.argsort(-persistence, kind="stable")
            keep[ranked[whole("The number of pairs to keep", count, 1) :]] = False
        return subset(self, keep)


def pair_kinds(kinds: str | Iterable[str]) -> set[str]:
    """The checked names in `kinds`."""
    names = [kinds] if isinstance(kinds, str) else list(kinds)
    if not names:
        raise CEDError(f"No kind of pair is selected; choose from {', '.join(PAIR_KINDS)}.")
    return {one_of("The kind of pair", name, PAIR_KINDS) for name in names}


def as_diagrams(values: Iterable[Any]) -> tuple[Diagram, ...]:
    """`values` as diagrams, with one warning for all the infinite deaths among them."""
    diagrams, dropped = [], 0
    for value in values:
        if not isinstance(value, Diagram):
            pairs, dims = _pairs_and_dims(value)
            mortal = ~np.isposinf(pairs[:, 1]) | ~np.isfinite(pairs[:, 0])
            dropped += int(np.sum(~mortal))
            value = Diagram(pairs[mortal], dims[mortal])
        diagrams.append(value)
    if dropped:
        warn_dropped(dropped)
    return tuple(diagrams)


def warn_dropped(count: int) -> None:
    message = f"Pairs of infinite death were dropped: {count}. To keep them, give Diagram a cap."
    warnings.warn(message, CEDWarning, stacklevel=4)


def _pairs_and_dims(value: Any) -> tuple[Floats, NDArray[Any]]:
    if isinstance(value, Mapping) and "dgms" in value:
        value = value["dgms"]
    if isinstance(value, list | tuple) and len(value):
        if all(isinstance(v, list | tuple) and [np.ndim(c) for c in v] == [0, 1] for v in value):
            return _rows([pair for _, pair in value]), np.array([dim for dim, _ in value])
        if all(np.ndim(v) == 2 or np.size(v) == 0 for v in value):
            parts = [_rows(part) for part in value]
            return np.concatenate(parts), np.repeat(range(len(parts)), [len(v) for v in parts])
    array = numeric("The diagram", value)
    if array.ndim == 2 and array.shape[1] == 3:
        return _rows(array[:, :2]), array[:, 2]
    return _rows(array), np.zeros(array.size // 2, np.int64)


def subset(x: Diagram, rows: Flags | Ints, pairs: Floats | None = None) -> Diagram:
    """Some rows of `x`, optionally moved to `pairs`, which are trusted to be valid."""
    out = Diagram.__new__(Diagram)
    out.pairs = _frozen(x.pairs[rows] if pairs is None else pairs)
    for name in ("dims", "finite", "vertices", "positions"):
        column = getattr(x, name)
        if len(x) and not column.strides[0]:  # One value for all rows takes no memory.
            setattr(out, name, _repeated(column[:1].copy(), len(out)))
        else:
            setattr(out, name, _frozen(column[rows]))
    out.domain_dim = x.domain_dim
    return out


def trusted(pairs: Floats, dims: Ints, finite: Flags, domain_dim: int | None) -> Diagram:
    """A diagram with no critical vertices, of arrays that are valid and that nobody changes."""
    out = Diagram.__new__(Diagram)
    out.pairs, out.dims, out.finite = _frozen(pairs), _frozen(dims), _frozen(finite)
    out.vertices = _repeated(_NO_VERTICES, len(pairs))
    out.positions = _repeated(_NO_POSITIONS, len(pairs))
    out.domain_dim = domain_dim
    return out


def joined(parts: list[Diagram]) -> Diagram:
    """All the rows of `parts`, in order."""
    out = Diagram.__new__(Diagram)
    for name in ("pairs", "dims", "finite", "vertices", "positions"):
        setattr(out, name, _frozen(np.concatenate([getattr(part, name) for part in parts])))
    out.domain_dim = max((part.domain_dim or 0 for part in parts), default=0) or None
    return out


def _repeated(row: NDArray[Any], n: int) -> NDArray[Any]:
    """An array of one row, repeated without memory; `np.broadcast_to` is many times slower."""
    return _frozen(np.ndarray((n, *row.shape[1:]), row.dtype, row, 0, (0, *row.strides[1:])))


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def _rows(pairs: ArrayLike) -> Floats:
    array = numeric("pairs", pairs).astype(np.float64, order="C")
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        raise CEDError(f"pairs has shape {array.shape}; give one (birth, death) row for each pair.")
    return array.reshape(-1, 2)


def _checked_pairs(pairs: ArrayLike, cap: float | None, superlevel: bool) -> tuple[Floats, Flags]:
    """Valid pairs, and which of them had an infinite death."""
    given, sign = _rows(pairs), -1.0 if superlevel else 1.0
    array = sign * given + 0.0
    endless = np.isposinf(array[:, 1])
    if cap is None:
        array[endless, 1] = array[endless, 0]
    else:
        array[endless, 1] = sign * real("cap", cap, "[]", -_LARGEST_VALUE, _LARGEST_VALUE)
    backward = array[:, 1] < array[:, 0]
    advice = (
        "drop the superlevel option"
        if superlevel
        else "for superlevel sets, use the superlevel option"
    )
    for bad, remedy in (
        (np.isnan(array).any(axis=1), "Remove the pairs that hold NaN."),
        (backward & endless, f"It is born beyond the cap {cap}; move the cap past every birth."),
        (backward, f"It dies before its birth; {advice}."),
        ((np.abs(array) > _LARGEST_VALUE).any(axis=1), "Values must be finite and within ±1e150."),
    ):
        if bad.any():
            row = int(np.argmax(bad))
            raise CEDError(f"Pair {row} is ({given[row, 0]:g}, {given[row, 1]:g}). {remedy}")
    return _frozen(array), endless


def _column(
    name: str, values: ArrayLike | None, shape: tuple[int, ...], default: np.generic
) -> NDArray[Any]:
    array = np.asarray(default) if values is None else numeric(name, values)
    if array.ndim == 0 or array.size == shape[0] == 0:
        return np.broadcast_to(array.astype(default.dtype) if array.size else default, shape)
    if array.shape != shape:
        raise CEDError(f"{name} has shape {array.shape}; {shape[0]} pairs need the shape {shape}.")
    return _frozen(array.astype(default.dtype))


EMPTY = Diagram()
