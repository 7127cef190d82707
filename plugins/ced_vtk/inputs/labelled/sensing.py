"""What a look at a field's values says of its axes and of the variables beside it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Flags, Floats

from ...model.lookup import refuse_name
from ...model.options import spell_settings
from ...text.words import as_warning
from ..survey import Survey
from .axes import SPACE, Axis
from .stores import Store, Variable, is_unnamed

_MASK = re.compile(r"mask|^lsm$|^wet$|^land$", re.IGNORECASE)
_FEWEST = 3  # points on each side of a mask
_SHORT, _LONG = 8, 64  # A longer axis is never refused, and one longer still is not looked at.
_THIN, _ROUGHER = 4, 4.0  # So few layers are suspect if they are so many times less alike.
_ALIKE = 0.5  # the correlation of neighbours
_APART = 2.0  # Layers differ in kind if they are so many of their own deviations apart.


@dataclass(frozen=True)
class Mask:
    """The domain is where a variable has a value; or else where it has any other."""

    path: str
    value: float
    is_kept: bool

    def read_inside(
        self, beside: Mapping[str, Variable], field: Variable, at: Mapping[str, int]
    ) -> Flags:
        """In a shape that broadcasts to the field's `at` those indices."""
        mask = next(variable for variable in beside.values() if variable.path == self.path)
        values = mask.read(dict.fromkeys(set(mask.dims) - set(field.dims), 0) | _take_named(at))
        inside = ((values == self.value) == self.is_kept) & ~np.isnan(values)
        if is_unnamed(field.dims[-1]):
            return np.asarray(inside)
        own = [dim for dim in mask.dims if dim in field.dims and dim not in at]
        left = [dim for dim in field.dims if dim not in at]
        ordered = inside.transpose([own.index(dim) for dim in left if dim in own])
        return np.asarray(ordered.reshape([field.sizes[dim] if dim in own else 1 for dim in left]))


def _take_named(at: Mapping[str, int]) -> dict[str, int]:
    return {dim: index for dim, index in at.items() if not is_unnamed(dim)}


def _fits(mask: Variable, field: Variable) -> bool:
    if not mask.is_numeric or not mask.long_dims or mask is field:
        return False
    if is_unnamed(field.dims[-1]):
        return mask.shape == field.shape[-len(mask.shape) :]
    return all(field.sizes.get(dim) == mask.sizes[dim] for dim in mask.long_dims)


def choose_mask(
    field: Variable, axes: list[Axis], beside: Mapping[str, Variable], survey: Survey
) -> Mask | None:
    """The user's; or one that says it is a mask, on one side of which the field has one value.

    That side is land, or a wall. A field of the air has values over land too, and keeps them.
    """
    name, _, value = survey.reading.mask.partition("=")
    if name == "none":
        return None
    if name:
        if name not in beside or not _fits(beside[name], field):
            refuse_name(
                f"mask for {field.name} called",
                name,
                [n for n, v in beside.items() if _fits(v, field)],
            )
        return Mask(beside[name].path, float(value or 0), bool(value))
    at = _choose_last_step(axes)
    for own in beside.values():
        said = f"{own.name} {own.text('standard_name')} {own.text('flag_meanings')}"
        if _fits(own, field) and any(map(_MASK.search, said.split())):
            values = field.read(at)
            for is_zero_kept in (False, True):
                mask = Mask(own.path, 0.0, is_zero_kept)
                inside = np.broadcast_to(mask.read_inside(beside, field, at), values.shape)
                if _is_flat(values[~inside]) and _is_varied(values[inside]):
                    survey.notes.append(
                        f"{field.name} has one value wherever {own.name} is{' not' * is_zero_kept} "
                        "0, so that is left out of the domain. To keep it, give "
                        f"{spell_settings(mask='none')}."
                    )
                    return mask
    return None


def _is_flat(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return len(known) >= _FEWEST and not np.ptp(known.astype(np.float64))


def _is_varied(values: Floats) -> bool:
    return len(np.unique(values[np.isfinite(values)][:: values.size // 1000 + 1])) >= _FEWEST


def _choose_last_step(axes: list[Axis]) -> dict[str, int]:
    """That of the first member, since the first step may be at rest."""
    taken = [axis for axis in axes if axis.role not in SPACE]
    return {axis.dim: axis.size - 1 if axis.role == "time" else axis.index for axis in taken}


def check_neighbours(field: Variable, axes: list[Axis], store: Store, survey: Survey) -> None:
    """Along an axis that was only guessed to be space, neighbours must be alike.

    Where a format's custom makes it space, that stands.
    """
    space = [axis for axis in axes if axis.role in SPACE]
    guessed = [axis for axis in space if axis.role == "space" and is_unnamed(axis.dim)]
    if len(space) < 3 or not guessed or survey.reading.axes:
        return
    shortest = min(guessed, key=lambda axis: axis.size)
    if shortest.size > _LONG or ("neighbours", repr(field.shape)) in survey.used:
        return
    survey.use("neighbours", repr(field.shape))
    values = field.read(_choose_last_step(axes)).astype(np.float64)
    layers = np.moveaxis(values, space.index(shortest), 0)
    deviations = (
        layers.std(axis=(1, 2), keepdims=True) if np.isfinite(values).all() else np.zeros(1)
    )
    if not deviations.all():
        return
    scaled = (layers - layers.mean(axis=(1, 2), keepdims=True)) / deviations
    across, *within = (1 - np.mean(np.diff(scaled, axis=a) ** 2) / 2 for a in range(3))
    is_apart = np.abs(np.diff(layers.mean(axis=(1, 2)))).mean() > _APART * deviations.mean()
    is_apart &= shortest.size <= _SHORT
    is_thin = shortest.size <= _THIN and 1 - across > _ROUGHER * (1 - min(within))
    if min(within) < _ALIKE or (across > _ALIKE and not is_apart and not is_thin):
        return
    as_variables = spell_settings(axes=_spell_roles(axes, shortest), component=0)
    doubt = (
        f"The {shortest.size} layers of {field.name} along its {shortest.name} are far less alike "
        f"than neighbours within them. If they are variables, take one with {as_variables}; if "
        f"they are space, give {spell_settings(axes=_spell_roles(axes, None))}."
    )
    if is_apart and across < _ALIKE and not (store.is_numpy or store.has_pages):
        raise CEDError(doubt)
    survey.notes.append(as_warning(doubt))


def _spell_roles(axes: list[Axis], of_components: Axis | None) -> str:
    """The value of `axes` that reads three axes of space so, or one of them as components."""
    letters = iter("yx" if of_components else "zyx")
    return ",".join(
        "component" if axis is of_components else next(letters) if axis.role in SPACE else axis.role
        for axis in axes
        if axis.size > 1
    )
