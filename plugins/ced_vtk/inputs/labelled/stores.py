"""The arrays of one file, whatever its format, with their values as CF defines them."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...model.clock import DAYS_SINCE_1970
from ..runs import as_damage
from ..vocabulary import role_by_name

Index = tuple[int | slice, ...]

_T = TypeVar("_T")
_MISSING = ("_FillValue", "missing_value")
_PACKING = ("scale_factor", "add_offset")


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that is read only when asked. Where axes have no names, `dims` numbers them."""

    path: str  # with its groups, as in "output/u"
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fetch: Callable[[Index], Any]
    attrs: Mapping[str, Any] = field(default_factory=dict)
    packed: Variable | None = None  # how it was stored, if another library has unpacked it

    @classmethod
    def of(
        cls, path: str, array: Any, dims: tuple[str, ...] | None = None, /, **attrs: Any
    ) -> Variable:
        """From anything that is indexed as NumPy's arrays are."""
        shape, dtype = tuple(array.shape), np.dtype(array.dtype)
        return cls(
            path, dims or name_unnamed_axes(len(shape)), shape, dtype, array.__getitem__, attrs
        )

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(self.dims, self.shape, strict=True))

    @property
    def long_dims(self) -> tuple[str, ...]:
        """Its axes of more than one value."""
        return tuple(dim for dim, size in self.sizes.items() if size != 1)

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "biuf"

    def text(self, attribute: str) -> str:
        """An attribute as text, or ""."""
        value = self.attrs.get(attribute, "")
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()

    def read_stored(self, at: Mapping[str, int | slice] | None = None) -> NDArray[Any]:
        """Its values as they are stored, at one index of some axes."""
        at = at or {}
        with as_damage():
            return np.asarray(self.fetch(tuple(at.get(dim, slice(None)) for dim in self.dims)))

    def read(self, at: Mapping[str, int] | None = None) -> NDArray[Any]:
        """Its values unpacked, with NaN for what is missing or out of its valid range."""
        return self.decode(self.read_stored(at))

    def decode(self, stored: NDArray[Any]) -> NDArray[Any]:
        """The same of some values as they are stored."""
        if not self.is_numeric:
            return stored
        missing = np.zeros(stored.shape, bool)
        for marker in self._markers:
            missing |= stored == marker
        values = self._unpack_values(stored)
        if self._valid_range is not None:
            missing |= (values < self._valid_range[0]) | (values > self._valid_range[1])
        return np.where(missing, np.nan, values.astype(np.float64)) if missing.any() else values

    def texts(self, at: Mapping[str, int] | None = None) -> list[str]:
        """Its values as people would write them."""
        values = self.read(at).ravel()
        if values.dtype.kind == "f":
            return [str(value).removesuffix(".0") for value in values]
        return [
            (v.decode(errors="replace") if isinstance(v, bytes) else str(v)).strip(" \0")
            for v in values.tolist()
        ]

    def missing_values(self) -> tuple[float, ...]:
        """Its fill values, as a reader that unpacks them like any other would give them."""
        scale = float(next(iter(self._numbers("scale_factor")), 1))
        offset = float(next(iter(self._numbers("add_offset")), 0))
        unpacked = self._markers.astype(np.float64) * scale + offset
        return tuple(unpacked[np.isfinite(unpacked)].tolist())

    def _numbers(self, attribute: str) -> NDArray[Any]:
        values = np.ravel(self.attrs.get(attribute, []))
        try:
            return values if values.dtype.kind in "biuf" else values.astype(np.float64)
        except (TypeError, ValueError):
            return np.empty(0)

    @cached_property
    def _markers(self) -> NDArray[Any]:
        markers = np.concatenate([self._numbers(name) for name in _MISSING])
        with np.errstate(over="ignore"):
            return markers.astype(self.dtype) if self.dtype.kind == "f" else markers

    def _unpack_values(self, stored: NDArray[Any]) -> NDArray[Any]:
        if self.text("_Unsigned").lower() == "true" and stored.dtype.kind == "i":
            stored = stored.astype(stored.dtype.str.replace("i", "u"))
        for scale in self._numbers("scale_factor")[:1]:
            stored = stored * (scale if scale.dtype.kind == "f" else np.float64(scale))
        for offset in self._numbers("add_offset")[:1]:
            stored = stored + (offset if offset.dtype.kind == "f" else np.float64(offset))
        return stored

    @cached_property
    def _valid_range(self) -> NDArray[Any] | None:
        """In unpacked units. CF wants it stored in packed ones, and many files do otherwise.

        Its type says which is meant, unless that would reject most of the first step.
        """
        both, low, high = (self._numbers(f"valid_{end}") for end in ("range", "min", "max"))
        ends = (both[:1], both[1:]) if len(both) == 2 else (low[:1], high[:1])
        if not any(map(len, ends)):
            return None
        stored = self.packed or self
        packed, plain = stored._unpack_limits(*ends), _join_limits(*ends)
        if not any(name in stored.attrs for name in _PACKING):
            return packed
        if self.packed is not None and stored.dtype.kind in "iu":  # Its rounding may differ.
            packed += np.array([-0.5, 0.5]) * abs(next(iter(stored._numbers("scale_factor")), 1))
        sample = self._unpack_values(self.read_stored(dict.fromkeys(self.dims[:-2], 0)))
        is_packed = np.concatenate([end for end in ends if len(end)]).dtype == stored.dtype
        by_type = [packed, plain] if is_packed else [plain, packed]
        kept = [np.sum((sample >= low) & (sample <= high)) for low, high in by_type]
        return by_type[1] if kept[1] > 2 * kept[0] else by_type[0]

    def _unpack_limits(self, *ends: NDArray[Any]) -> NDArray[Any]:
        """The range of some limits that are stored as the values are. Either may be absent."""
        unpacked = []
        for end in ends:
            with np.errstate(over="ignore", invalid="ignore"):
                own = end.astype(self.dtype)
            fits = self.dtype.kind == "f" or np.array_equal(own, end)
            unpacked.append(self._unpack_values(own if fits else end.astype(np.float64)))
        is_reversed = next(iter(self._numbers("scale_factor")), 1) < 0
        return _join_limits(*(unpacked[::-1] if is_reversed else unpacked))


def _join_limits(low: NDArray[Any], high: NDArray[Any]) -> NDArray[Any]:
    return np.array([next(iter(low), -np.inf), next(iter(high), np.inf)], np.float64)


def name_unnamed_axes(count: int) -> tuple[str, ...]:
    """What axes without names are called."""
    return tuple(f"axis {k}" for k in range(count))


def is_unnamed(dim: str) -> bool:
    return dim.startswith("axis ")


def convert_numpy_dates(
    path: str, dates: NDArray[Any], dims: tuple[str, ...] | None = None
) -> Variable:
    """NumPy's dates as days since 1970, or its durations as seconds."""
    if dates.dtype.kind == "m":
        return Variable.of(path, np.asarray(dates / np.timedelta64(1, "s")), dims, units="seconds")
    days = np.asarray((dates - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"))
    return Variable.of(path, days, dims, units=DAYS_SINCE_1970.units)


def stack_variables(layers: Sequence[Variable], dim: str) -> Variable:
    """Variables of one shape as one, along a new first axis."""

    def fetch(index: Index) -> Any:
        at, rest = index[0], index[1:]
        return (
            [one.fetch(rest) for one in layers[at]]
            if isinstance(at, slice)
            else layers[at].fetch(rest)
        )

    first = layers[0]
    moved = name_unnamed_axes(len(first.dims) + 1)[1:]
    dims = (new if is_unnamed(own) else own for own, new in zip(first.dims, moved, strict=True))
    return replace(first, dims=(dim, *dims), shape=(len(layers), *first.shape), fetch=fetch)


def stack_members(images: Sequence[list[Variable]]) -> list[Variable]:
    """Images, each as its pixels and its coordinates, as members that have their own times.

    Those of another shape than the first, such as its thumbnail, are left out.
    """
    alike = [own for own in images if [v.sizes for v in own] == [v.sizes for v in images[0]]]
    if len(alike) == 1:
        return alike[0]
    pixels, *coordinates = zip(*alike, strict=True)
    stacked = [stack_variables(pixels, "member")]
    for own in coordinates:
        has_clocks = (
            role_by_name(own[0].name) == "time" and len({v.read().tobytes() for v in own}) > 1
        )
        stacked.append(stack_variables(own, "member") if has_clocks else own[0])
    return stacked


@dataclass(frozen=True, eq=False)
class Store:
    """The variables of an open file, and what its format says about them."""

    variables: list[Variable]
    close: Callable[[], None] = lambda: None
    is_anonymous: bool = False  # it is one array without a name
    is_numpy: bool = False  # by custom, its first axis is time
    has_pages: bool = False  # by custom, they make a volume
    picture_bits: int = 0  # the depth of a picture, whose components are colours
    present: Variable | None = None  # which members have which times, if not all have all
    notes: tuple[str, ...] = ()
    attrs: Mapping[str, Any] = field(default_factory=dict)  # of the whole file
    linked: tuple[Path, ...] = ()  # other files that it reads
    _worked_out: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """What all the steps of this file share."""
        if key not in self._worked_out:
            self._worked_out[key] = compute()
        value: _T = self._worked_out[key]
        return value

    def label(self, variable: Variable) -> str:
        """Its name; where that is not enough, its path, or the part after the step's number."""
        alike = sum(other.name == variable.name for other in self.variables)
        ending = re.sub(r"^(.*/)?\d+/", "", variable.path)
        if alike == 1:
            return variable.name
        return ending if self.find(ending) is variable else variable.path

    def find(self, name: str) -> Variable | None:
        """The variable with this path, or the only one with this ending or quantity."""
        found = [v for v in self.variables if v.path == name.strip("/")]
        found = found or [v for v in self.variables if f"/{v.path}".endswith(f"/{name}")]
        found = found or [v for v in self.variables if v.text("quantity") == name]
        return found[0] if len(found) == 1 else None

    def beside(self, lead: Variable) -> dict[str, Variable]:
        """The variables by name as `lead` sees them: of two, that in the nearer group."""
        groups = lead.path.split("/")[:-1]

        def nearness(other: Variable) -> tuple[int, int]:
            own = other.path.split("/")[:-1]
            shared = max(k for k in range(len(own) + 1) if own[:k] == groups[:k])
            return shared, -len(own)

        return {other.name: other for other in sorted(self.variables, key=nearness)}


class Origin(Protocol):
    """Where a store comes from: some files, or an object in memory."""

    @property
    def files(self) -> tuple[Path, ...]: ...

    def open_store(self) -> AbstractContextManager[Store]: ...
