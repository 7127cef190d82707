"""The members and steps in a store of arrays, and reading one of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError
from ced_core.diagrams import check_size
from ced_core.runtime import measure_memory

from ...convert import arrays
from ...convert.arrays import Data
from ...fields.tags import Tags
from ...fields.values import explain_missing_array
from ...model.clock import Clock
from ...model.options import spell_option
from ...text.words import as_warning, format_list, make_distinct
from ..runs import Run, Source, Step
from ..survey import Survey
from ..vocabulary import role_by_name
from . import meshes
from .axes import ELIMINATION, SPACE, Axis, assign_roles, describe_axes, find_axis, settle_roles
from .choosing import choose_fields, list_unchosen_fields
from .evidence import is_dated, is_depth, is_latitude, is_longitude
from .faces import JoinedFaces, find_faces
from .grids import build_grid
from .sensing import Mask, check_neighbours, choose_mask
from .stores import Origin, Store, Variable, is_unnamed
from .tiles import count_declared_tiles
from .times import Times, find_own_times, find_times, read_times

UNNAMED_ARRAY = "values"

_BYTES_PER_STEP = 2000  # at the least, with its signature


@dataclass(frozen=True)
class Layout:
    """The fields that share their axes, and what those are."""

    paths: tuple[str, ...]
    axes: tuple[Axis, ...]
    mesh: meshes.Mesh | None
    masks: tuple[Mask | None, ...]  # for each of the fields


@dataclass(frozen=True)
class ArrayStep(Source):
    """The fields of a store, at one index of every axis but those of space and components."""

    origin: Origin
    layout: Layout
    at: tuple[tuple[str, int], ...]

    is_masked: ClassVar[bool] = True

    @property
    def files(self) -> tuple[Path, ...]:
        return self.origin.files

    def read(self, array: str) -> Data:
        with self.origin.open_store() as store:
            variables = [v for v in store.variables if v.path in self.layout.paths]
            named = {store.label(variable): variable for variable in variables}
            if store.is_anonymous:
                named = {array or UNNAMED_ARRAY: variables[0]}
            elif array:
                if (wanted := store.find(array)) is None or wanted not in variables:
                    raise explain_missing_array(array, list(named))
                named = {array: wanted}
            data = self._data(store, variables[0], named)
            units = {variable.text("units") for variable in named.values()}
            return Tags(field_unit=units.pop()).put(data) if len(units) == 1 else data

    def estimate_points(self) -> float:
        return math.prod(axis.size for axis in self.layout.axes if axis.role in SPACE)

    def read_following(self, array: str, others: Sequence[Source]) -> list[NDArray[Any]] | None:
        layout, at = self.layout, dict(self.at)
        along = next((a.dim for a in layout.axes if a.role == "time" and a.dim in at), None)
        if along is None or layout.mesh is not None or any(layout.masks):
            return None
        times = range(at[along] + 1, at[along] + 1 + len(others))
        if list(others) != [replace(self, at=tuple((at | {along: k}).items())) for k in times]:
            return None
        with self.origin.open_store() as store:
            variables = [v for v in store.variables if v.path in layout.paths]
            variable = variables[0] if store.is_anonymous else store.find(array)
            order = self._lay_grid(store, variables[0])[1]
            left = (
                [dim for dim in variable.dims if dim not in at or dim == along] if variable else []
            )
            if variable is None or store.picture_bits or sorted(left) != sorted([along, *order]):
                return None
            stored = variable.read_stored({**at, along: slice(times.start, times.stop)})
            steps = stored.transpose([left.index(dim) for dim in (along, *order)])
            return [_widen_odd_floats(variable.decode(step.ravel())) for step in steps]

    def _lay_grid(self, store: Store, lead: Variable) -> tuple[Data, list[str]]:
        beside = store.once(lead.path, lambda: store.beside(lead))
        space = [axis for axis in self.layout.axes if axis.role in SPACE]
        return store.once(self.layout, lambda: build_grid(space, beside, store.picture_bits))

    def _data(self, store: Store, lead: Variable, named: Mapping[str, Variable]) -> Data:
        beside = store.once(lead.path, lambda: store.beside(lead))
        mesh, space = self.layout.mesh, [a for a in self.layout.axes if a.role in SPACE]
        if mesh is None:
            bare, order = self._lay_grid(store, lead)
            grid = bare.NewInstance()
            grid.ShallowCopy(bare)
            for name, variable in named.items():
                values = self._values(variable, order, beside)
                arrays.put_arrays(
                    grid.GetPointData(), {name: values.reshape(-1, *values.shape[len(order) :])}
                )
            return grid
        geometry = store.once(self.layout, lambda: meshes.read_geometry(mesh, beside))
        layers = [axis for axis in space if axis.dim != mesh.dim]
        order = [*(axis.dim for axis in layers), mesh.dim]
        fields = {name: self._values(variable, order, beside) for name, variable in named.items()}
        tags = Tags(longitude=int(geometry.is_angular), on_globe=int(geometry.on_sphere))
        if not layers:
            return tags.put(meshes.build_surface(geometry, fields, mesh.on_cells))
        own = layers[0].variable(beside)
        levels = np.arange(layers[0].size)
        if own is not None and own.is_numeric:
            levels = own.read() * (-1.0 if is_depth(own) else 1.0)
        return tags.put(
            meshes.build_layers(geometry, levels.astype(np.float64), fields, mesh.on_cells)
        )

    def _values(
        self, variable: Variable, order: list[str], beside: Mapping[str, Variable]
    ) -> NDArray[Any]:
        """With its axes of space in `order`, and its components last."""
        at = dict(self.at)
        left = [dim for dim in variable.dims if dim not in at]
        values = variable.read(at)
        if mask := self.layout.masks[self.layout.paths.index(variable.path)]:
            values = np.where(mask.read_inside(beside, variable, at), values, np.nan)
        values = values.transpose([left.index(d) for d in dict.fromkeys([*order, *left])])
        return _widen_odd_floats(values)


def _widen_odd_floats(values: NDArray[Any]) -> NDArray[Any]:
    is_odd = values.dtype.kind == "f" and values.itemsize not in (4, 8)
    return values.astype(np.float64) if is_odd else values


def list_store_runs(origin: Origin, survey: Survey) -> list[Run]:
    """One run for each member in a store. A lone one has no name."""
    with origin.open_store() as store:
        fields = choose_fields(store, survey.array)
        fields = [v for v in fields if v.name != survey.reading.mask.partition("=")[0]] or fields
        lead, beside = fields[0], store.beside(fields[0])
        if not all(lead.shape):
            raise CEDError(f"{lead.name} is empty, with the shape {lead.shape}; give a field.")
        reading = survey.reading
        is_told = reading.axes or {reading.member, *reading.selection} & set(lead.dims[-3:])
        if not is_told and (coordinates := find_faces(lead, store)):
            return list_store_runs(JoinedFaces(origin, coordinates), survey)
        mesh = meshes.find_mesh(lead, beside)
        axes = assign_roles(lead, beside, survey)
        if mesh is not None:
            axes = [a.taken_as("space", mesh.kind) if a.dim == mesh.dim else a for a in axes]
        axes = settle_roles(_apply_selection(axes, beside, survey), lead, store, survey)
        _check_domain(lead, axes, mesh, beside)
        _take_notes(store, fields, axes, mesh, survey)
        check_neighbours(lead, axes, store, survey)
        masks = tuple(choose_mask(field, axes, beside, survey) for field in fields)
        layout = Layout(tuple(field.path for field in fields), tuple(axes), mesh, masks)
        return list(_runs(origin, store, layout, beside, survey))


def _runs(
    origin: Origin, store: Store, layout: Layout, beside: Mapping[str, Variable], survey: Survey
) -> Iterator[Run]:
    fixed = {a.dim: a.index for a in layout.axes if a.role == "fixed" or a.size == 1}
    along = next((a for a in layout.axes if a.role == "time" and a.size > 1), None)
    is_listed = survey.hint == "listed" and not along
    members = [axis for axis in layout.axes if axis.role == "member"]
    _check_step_count(math.prod(a.size for a in layout.axes if a.role in ("time", "member")))
    shared = None if is_listed else find_times(along, fixed, beside, survey)
    labels = [make_distinct(_label_members(axis, beside)) for axis in members]
    for indices in product(*(range(axis.size) for axis in members)):
        at = fixed | {axis.dim: k for axis, k in zip(members, indices, strict=True)}
        name = "-".join(texts[k] for texts, k in zip(labels, indices, strict=True))
        times = shared or (find_own_times(along, at, beside) if along and members else None)
        _describe_times(times, along, survey.notes)
        values = times.values if times else [float(k) for k in range(along.size if along else 1)]
        leads, steps = (times and times.leads) or [0.0] * len(values), []
        for k, (time, lead) in enumerate(zip(values, leads, strict=True)):
            here = at | {along.dim: k} if along else at
            if store.present is None or store.present.read_stored(here).any():
                place = [f"time {time:g}"] if along else []
                place += [f"member {name}"] if name else []
                source = ArrayStep(origin, layout, tuple(here.items()))
                steps.append(Step(time, source, " of ".join(place), lead))
        metadata = {a.name: texts[k] for a, texts, k in zip(members, labels, indices, strict=True)}
        if steps:
            yield Run(
                name,
                steps,
                metadata | _read_member_parameters(members, at, beside),
                clock=times.clock if times else Clock(),
                is_timed=times is not None,
            )


def _check_step_count(count: int) -> None:
    if (needed := count * _BYTES_PER_STEP) > (memory := measure_memory()):
        raise CEDError(
            f"Its {count:,} steps need over {needed / 2**30:,.0f} GB for their diagrams, and there "
            f"are {memory / 2**30:,.1f} GB. Write a file with a part of them."
        )


def _describe_times(times: Times | None, along: Axis | None, notes: list[str]) -> None:
    if times is not None:
        notes.append(f"Time is the variable {times.source}.")
        notes += [as_warning(times.doubt)] if times.doubt else []
    elif along is not None:
        notes.append(f"Nothing gives the times along {along.name}; steps count from 0.")


def _label_members(axis: Axis, beside: Mapping[str, Variable]) -> list[str]:
    own = axis.variable(beside)
    if own is None or math.prod(own.shape) != axis.size:
        return [str(k) for k in range(axis.size)]
    if is_dated(own):
        times = read_times(own, {})
        return [times.clock.label(time) for time in times.values]
    return own.texts()


def _read_member_parameters(
    members: list[Axis], at: Mapping[str, int], beside: Mapping[str, Variable]
) -> dict[str, str]:
    """The variables that have one value for each member."""
    dims = {axis.dim for axis in members if not is_unnamed(axis.dim)}
    return {
        name: variable.texts(at)[0]
        for name, variable in beside.items()
        if variable.long_dims and set(variable.long_dims) <= dims and name not in dims
    }


def _apply_selection(
    axes: list[Axis], beside: Mapping[str, Variable], survey: Survey
) -> list[Axis]:
    """Fix each axis that the user selects: by its coordinate, or without one by its index."""
    for name, wanted in survey.reading.selection.items():
        k = find_axis(name, axes, beside)
        if k is None and name in beside and not beside[name].long_dims:
            _find_selected_index(wanted, Axis(name, 1, name, coordinate=beside[name].path), beside)
        elif k is None:
            continue
        else:
            axis = replace(axes[k], coordinate=beside[name].path) if name in beside else axes[k]
            why = f"--select {name}={wanted}"
            axes[k] = replace(
                axis, role="fixed", why=why, index=_find_selected_index(wanted, axis, beside)
            )
        survey.use("select", name)
    return axes


def _find_selected_index(wanted: str, axis: Axis, beside: Mapping[str, Variable]) -> int:
    labels = _label_members(axis, beside)
    if wanted in labels:
        return labels.index(wanted)
    own = axis.variable(beside)
    try:
        values = own.read().ravel() if own is not None else np.arange(axis.size)
        return int(np.flatnonzero(np.isclose(values, float(wanted), rtol=1e-6, atol=0))[0])
    except (ValueError, TypeError, IndexError):
        raise CEDError(
            f"{axis.name} has no value {wanted}; give one of {format_list(labels, 40)} to "
            f"{spell_option('select')}."
        ) from None


def _check_domain(
    lead: Variable, axes: list[Axis], mesh: meshes.Mesh | None, beside: Mapping[str, Variable]
) -> None:
    """Refuse an axis that counts cells or stations: neighbours along it need not be neighbours."""
    space = [axis for axis in axes if axis.role in SPACE]
    check_size(math.prod(axis.size for axis in space))
    if mesh is not None:
        if len(space) > 2 or mesh.dim not in [axis.dim for axis in space]:
            raise CEDError(
                f"{lead.name} has the axes {format_list(axes)}; on a mesh it needs {mesh.dim}, "
                "and one more of space at most. Take one value of another with "
                f"{spell_option('select')}."
            )
        return
    for axis in space:
        if axis.why != "--axes" and _is_scattered(axis, space, beside):
            raise CEDError(
                f"{lead.name} lies on {axis.size} cells or points along {axis.name}, and nothing "
                "says which of them are neighbours. Add the mesh's connectivity or its cells' "
                "corners to the file; or, if they do make a line, say so with "
                f"{spell_option('axes')}."
            )


def _is_scattered(axis: Axis, space: list[Axis], beside: Mapping[str, Variable]) -> bool:
    is_alone = all(other is axis or other.role == "z" for other in space)
    along = [
        variable
        for variable in beside.values()
        if len(variable.long_dims) == 1
        and max(variable.shape) == axis.size
        and (variable.long_dims == (axis.dim,) or (is_unnamed(axis.dim) and is_alone))
    ]
    east = any(is_longitude(v) or role_by_name(v.name) == "x" for v in along)
    north = any(is_latitude(v) or role_by_name(v.name) == "y" for v in along)
    if (east and north) or any("compress" in variable.attrs for variable in along):
        return True
    if is_unnamed(axis.dim) or axis.why != ELIMINATION:
        return False
    counts = ("cell", "node", "vert", "edge", "face", "elem", "point", "station", "ncol", "values")
    return is_alone or any(word in axis.dim.lower() for word in counts)


def _take_notes(
    store: Store, fields: list[Variable], axes: list[Axis], mesh: meshes.Mesh | None, survey: Survey
) -> None:
    notes = survey.notes
    notes += store.notes
    if (ranks := count_declared_tiles(store)) > 1 and survey.hint != "listed":
        notes.append(
            as_warning(f"A file is read alone that is one of {ranks} ranks'; give them all.")
        )
    notes.append(f"Axes: {describe_axes(axes)}.")
    if store.is_anonymous and survey.array not in ("", UNNAMED_ARRAY):
        notes.append(f"A file's only array, which has no name, is taken for {survey.array}.")
    if not survey.array and (others := list_unchosen_fields(store, fields)):
        notes.append(
            f"Smaller or constant arrays are passed over: {format_list(others, 6)}. "
            f"{spell_option('array')} takes one."
        )
    if mesh is not None and sum(axis.role in SPACE for axis in axes) > 1:
        cells = ", and in each a node takes the mean of its cells" if mesh.on_cells else ""
        notes.append(
            f"The mesh's layers are joined by prisms{cells}. {spell_option('select')} takes one."
        )
