"""Runs that are given in Python: NumPy's, xarray's, VTK's or PyVista's data, in lists and dicts.

Names, as the keys of a dict, are members and numbers are times. The items of a list are steps if
they have no time of their own, and members otherwise. An array is read as its `.npy` file would be.
"""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from ..model.ensemble import blame_errors_on
from ..model.options import Reading, split_commas
from ..text.words import format_list, make_distinct
from .finding import Finder, expand_pattern
from .handles import native_lock
from .labelled.numpy_files import open_array
from .labelled.steps import list_store_runs
from .labelled.stores import Store
from .runs import Run, Source, Step
from .survey import Hint, Survey
from .vocabulary import PHYSICAL_TIME_NAMES, normalise_name, role_by_name

_PATH, _ARRAY, _XARRAY, _VTK = "path", "NumPy array", "xarray object", "VTK data set"


@dataclass(frozen=True, eq=False)
class _InMemory(Source):
    data: Data

    def read(self, array: str) -> Data:
        with native_lock:  # One object may be several steps, which threads then share.
            copy = self.data.NewInstance()
            copy.ShallowCopy(self.data)
        return copy


@dataclass(frozen=True, eq=False)
class _XarrayObject:
    data: Any
    files: tuple[Path, ...] = ()

    @contextmanager
    def open_store(self) -> Iterator[Store]:
        from .labelled.xarrays import open_object

        with native_lock:  # It may still be reading from its file.
            yield open_object(self.data)


@dataclass(frozen=True, eq=False)
class _NumpyObject:
    data: NDArray[Any]
    files: tuple[Path, ...] = ()

    @contextmanager
    def open_store(self) -> Iterator[Store]:
        yield open_array(self.data)


def is_path(thing: Any) -> bool:
    return isinstance(thing, str | os.PathLike)


def are_paths(inputs: Any) -> bool:
    """Whether `inputs` is a path, or a list of them."""
    return is_path(inputs) or (isinstance(inputs, list) and all(map(is_path, inputs)))


def as_inputs(inputs: Any) -> Any:
    """`inputs`, with any collection of things as a list."""
    is_one = _name_kind(inputs) in (_PATH, _XARRAY, _VTK) or hasattr(inputs, "shape")
    is_collection = isinstance(inputs, Iterable) and not isinstance(inputs, Mapping)
    return list(inputs) if is_collection and not is_one else inputs


def list_object_runs(inputs: Any, survey: Survey) -> list[Run]:
    """The runs of one member, of a list of members, or of members by name."""
    # An xarray Dataset is a Mapping too.
    is_collection = isinstance(inputs, list | Mapping) and _name_kind(inputs) != _XARRAY
    is_one = not is_collection or _choose_steps(inputs, survey)
    hint: Hint = "alone" if is_one else "member"
    runs = []
    for name, member in [("", inputs)] if is_one else _name_members(inputs, survey):
        with blame_errors_on(name or "The input"):
            for run in _list_member_runs(member, hint, survey):
                runs.append(replace(run, name="/".join(filter(None, (name, run.name))) or "run"))
    if not runs:
        raise CEDError("No input is given; give at least one member.")
    names = make_distinct(run.name for run in runs)
    return [replace(run, name=name) for run, name in zip(runs, names, strict=True)]


def _name_kind(thing: Any) -> str:
    if is_path(thing):
        return _PATH
    if isinstance(thing, np.ndarray):
        return _ARRAY
    if hasattr(thing, "coords") and hasattr(thing, "isel"):
        return _XARRAY
    return _VTK if hasattr(thing, "IsA") and thing.IsA("vtkDataObject") else type(thing).__name__


def _list_items(things: list[Any] | Mapping[Any, Any]) -> list[Any]:
    return list(things.values()) if isinstance(things, Mapping) else things


def _has_names(things: Any) -> bool:
    return isinstance(things, Mapping) and any(isinstance(key, str) for key in things)


def _find_shared_kind(things: list[Any] | Mapping[Any, Any]) -> str:
    """The kind of all the items, or "". Refuse a mixture that could be read in several ways."""
    kinds = list(dict.fromkeys(map(_name_kind, _list_items(things))))
    is_doubtful = not _has_names(things) and (_ARRAY in kinds or _PATH in kinds)
    if len(kinds) > 1 and (is_doubtful or (_PATH in kinds and _ARRAY in kinds)):
        raise CEDError(f"Things of several kinds are mixed: {format_list(kinds)}. Give one kind.")
    return kinds[0] if len(kinds) == 1 else ""


def _count_long_axes(array: NDArray[Any]) -> int:
    return sum(size != 1 for size in array.shape)


def _is_time_stated(reading: Reading) -> bool | None:
    """Whether the options give an array an axis of time. None if they do not say."""
    if reading.time or reading.axes:
        return bool(reading.time) or "time" in map(role_by_name, split_commas(reading.axes))
    return None if reading.npy == "auto" else reading.npy == "stack"


def _choose_steps(things: list[Any] | Mapping[Any, Any], survey: Survey) -> bool:
    """Whether the outermost list or dict holds the steps of one run, rather than members."""
    kind = _find_shared_kind(things)
    if kind == _PATH and not _has_names(things):
        raise CEDError(
            "The keys of a dict of paths name members, so they must be strings. To give files "
            "their times, list them in a .pvd or a CSV."
        )
    if kind != _ARRAY or _has_names(things):
        return kind == _VTK and not _has_names(things)
    if (has_time := _is_time_stated(survey.reading)) is not None:
        return not has_time
    if isinstance(things, list) and max(map(_count_long_axes, things)) > 2:
        return False
    survey.notes.append(
        "The arrays are read as the steps of one run. If each is a member with time on its first "
        'axis, give npy="stack".'
    )
    return True


def _name_members(things: list[Any] | Mapping[Any, Any], survey: Survey) -> list[tuple[str, Any]]:
    keys = things if isinstance(things, Mapping) else (f"run {k}" for k in range(len(things)))
    members = list(zip(map(str, keys), map(as_inputs, _list_items(things)), strict=True))
    bare = {name: member for name, member in members if _name_kind(member) == _ARRAY}
    if len({array.ndim for array in bare.values()}) > 1:
        shapes = format_list((f"{name} {array.shape}" for name, array in bare.items()), 6)
        raise CEDError(
            f"The members differ in their number of axes: {shapes}. Give one field for each; to "
            "give its steps their times, make it a dict from times to arrays."
        )
    if survey.array and survey.array in bare:
        raise CEDError(
            f"{survey.array} is a member, as each key of a dict is. To read it as the only field, "
            "give that array alone; else leave out the option array."
        )
    is_stack = any(_count_long_axes(array) > 1 for array in bare.values())
    if is_stack and _is_time_stated(survey.reading) is None:
        survey.notes.append(
            "Each array is read as a member with time first, as in (time, y, x); axes gives "
            'another order. If they are the steps of one run, give a list and npy="step".'
        )
    return members


def _list_member_runs(member: Any, hint: Hint, survey: Survey) -> list[Run]:
    kind = _name_kind(member)
    if kind == _ARRAY:
        return _list_array_runs(member, survey.narrow_to_file(hint))
    if kind == _XARRAY:
        return list_store_runs(_XarrayObject(member), survey)
    if kind in (_PATH, _VTK):
        member = [member]
    if isinstance(member, list | Mapping):
        if not member:
            raise CEDError("It is empty; give at least one step.")
        held = "" if _has_names(member) else _find_shared_kind(member)
        if held == _VTK:
            return [_join_vtk_steps(member, survey)]
        if held == _ARRAY:
            return _join_array_steps(member, survey)
        if held == _PATH and isinstance(member, list):
            return _list_path_runs(member, survey)
        keyed = " by name" if _has_names(member) else ""
        kind += f" of {_name_kind(_list_items(member)[0])}{keyed}"
    raise CEDError(
        f"A {kind} is no run. A member is a path, a NumPy array or an xarray object; or its steps, "
        "as NumPy arrays or VTK data sets, in a list or in a dict by their times."
    )


def _list_path_runs(paths: list[Any], survey: Survey) -> list[Run]:
    finder = Finder(survey)
    found = finder.find_in_inputs([path for text in paths for path in expand_pattern(text)])
    for path, why in finder.defects.items():
        raise CEDError(f"{path}: {why} Restore it; or, to skip it, give the paths in one list.")
    if not found:
        raise CEDError("It holds no run; check the path.")
    return [replace(one.run, name="") if len(found) == 1 else one.run for one in found]


def _list_array_runs(array: NDArray[Any], survey: Survey) -> list[Run]:
    if array.dtype.kind not in "biuf":
        raise CEDError(
            f"It holds values of the type {array.dtype}; give real numbers, in rows of one length."
        )
    if array.size < 2:
        what = "one number" if array.size else "empty"
        raise CEDError(f"It is {what}, with the shape {array.shape}; give a field.")
    return list_store_runs(_NumpyObject(array), survey)


def _join_array_steps(things: list[Any] | Mapping[Any, Any], survey: Survey) -> list[Run]:
    """One run; or, if the arrays have an axis of members, one for each of those."""
    items, times = _list_items(things), _read_step_times(things, survey)
    if len(shapes := dict.fromkeys(array.shape for array in items)) > 1:
        raise CEDError(
            f"Its steps differ in shape: {format_list(shapes, 4)}. Give them one shape; or, if "
            'each is a member with time on its first axis, give npy="stack".'
        )
    steps: dict[str, list[Step]] = defaultdict(list)
    for time, array in zip(times, items, strict=True):
        with blame_errors_on(f"The step at time {time:g}"):
            runs = _list_array_runs(array, survey.narrow_to_file("step"))
            if len(runs[0].steps) > 1:
                raise CEDError("An option gives it an axis of time; correct axes, npy or time.")
        for run in runs:
            steps[run.name].append(Step(time, run.steps[0].source, f"time {time:g}"))
    return [replace(run, steps=steps[run.name], is_timed=True) for run in runs]


def _join_vtk_steps(things: list[Any] | Mapping[Any, Any], survey: Survey) -> Run:
    items = _list_items(things)
    if any(data.IsA("vtkMultiBlockDataSet") for data in items):
        survey.notes.append(
            "A MultiBlock is read as one step, and its blocks as partitions. If they are steps, "
            "give them in a list."
        )
    own = [_read_own_time(data, survey) for data in items] if isinstance(things, list) else [None]
    if None not in own and len(set(own)) == len(own):
        survey.notes.append("Time is the one in each step's field data.")
        times = list(map(_parse_time, own))
    else:
        times = _read_step_times(things, survey)
    timed = zip(times, items, strict=True)
    return Run("", [Step(time, _InMemory(data), f"time {time:g}") for time, data in timed])


def _read_step_times(things: list[Any] | Mapping[Any, Any], survey: Survey) -> list[float]:
    if isinstance(things, Mapping):
        survey.notes.append("Time is the key of each step in its dict.")
        return list(map(_parse_time, things))
    survey.notes.append("Steps count from 0.")
    return list(map(float, range(len(things))))


def _parse_time(value: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        # NumPy's dates may pass for numbers, and lose their unit.
        if not isinstance(value, np.datetime64 | np.timedelta64) and math.isfinite(value):
            return float(value)
    raise CEDError(
        f"{value!r} is no time. Give each step a finite number, and each member a string for a "
        "name; for dates, give an xarray object."
    )


def _read_own_time(data: Data, survey: Survey) -> float | None:
    """The time in the field data of a step, or of its first block."""
    for part in [data, *(leaf for _, leaf in arrays.walk_leaves(data))][:2]:
        names = arrays.list_arrays(part.GetFieldData())
        survey.names.update(dict.fromkeys(names))
        usual = [name for name in names if normalise_name(name) in PHYSICAL_TIME_NAMES]
        for name in [survey.reading.time] if survey.reading.time in names else usual:
            if isinstance(time := arrays.get_field_value(part, name), int | float):
                survey.use("time", name)
                return float(time)
    return None
