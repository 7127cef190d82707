"""The arrays of one file, whatever its format, with their values as CF defines them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...model.clock import DAYS_SINCE_1970
from ..runs import as_damage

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

    @classmethod
    def of(
        cls, path: str, array: Any, dims: tuple[str, ...] | None = None, **attrs: Any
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

    def read_stored(self, at: Mapping[str, int] | None = None) -> NDArray[Any]:
        """Its values as they are stored, at one index of some axes."""
        at = at or {}
        with as_damage():
            return np.asarray(self.fetch(tuple(at.get(dim, slice(None)) for dim in self.dims)))

    def read(self, at: Mapping[str, int] | None = None) -> NDArray[Any]:
        """Its values unpacked, with NaN for what is missing or out of its valid range."""
        stored = self.read_stored(at)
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
        limits, low, high = (self._numbers(f"valid_{end}") for end in ("range", "min", "max"))
        if len(limits) != 2:
            if not len(low) and not len(high):
                return None
            ends = np.iinfo(self.dtype) if self.dtype.kind in "iu" else np.finfo(np.float32)
            least, most = next(iter(low), ends.min), next(iter(high), ends.max)
            limits = np.array([least, most], low.dtype if len(low) else high.dtype)
        if not any(name in self.attrs for name in _PACKING):
            return (
                limits.astype(self.dtype) if self.dtype.kind == "f" else self._unpack_values(limits)
            )
        fits = np.array_equal(limits, limits.astype(self.dtype))
        packed = np.sort(self._unpack_values(limits.astype(self.dtype) if fits else limits))
        sample = self._unpack_values(self.read_stored(dict.fromkeys(self.dims[:-2], 0)))
        by_type = [packed, limits] if limits.dtype == self.dtype else [limits, packed]
        kept = [np.sum((sample >= low) & (sample <= high)) for low, high in by_type]
        return by_type[1] if kept[1] > 2 * kept[0] else by_type[0]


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


@dataclass(frozen=True, eq=False)
class Store:
    """The variables of an open file, and what its format says about them."""

    variables: list[Variable]
    close: Callable[[], None] = lambda: None
    is_anonymous: bool = False  # it is one array without a name
    is_numpy: bool = False  # by custom, its first axis is time
    picture_bits: int = 0  # the depth of a picture, whose components are colours
    present: Variable | None = None  # which members have which times, if not all have all
    notes: tuple[str, ...] = ()
    _worked_out: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """What all the steps of this file share."""
        if key not in self._worked_out:
            self._worked_out[key] = compute()
        value: _T = self._worked_out[key]
        return value

    def label(self, variable: Variable) -> str:
        """Its name, or its path where the name alone is not enough."""
        alike = sum(other.name == variable.name for other in self.variables)
        return variable.name if alike == 1 else variable.path

    def find(self, name: str) -> Variable | None:
        """The variable with this path, or the only one with this name."""
        found = [v for v in self.variables if v.path == name.strip("/")]
        found = found or [v for v in self.variables if v.name == name]
        return found[0] if len(found) == 1 else None

    def beside(self, lead: Variable) -> dict[str, Variable]:
        """The variables by name as `lead` sees them: of two, that in the nearer group."""
        groups = lead.path.split("/")[:-1]

        def nearness(other: Variable) -> tuple[int, int]:
            own = other.path.split("/")[:-1]
            shared = max(k for k in range(len(own) + 1) if own[:k] == groups[:k])
            return shared, -len(own)

        return {other.name: other for other in sorted(self.variables, key=nearness)}
