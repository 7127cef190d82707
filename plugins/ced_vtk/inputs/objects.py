"""Runs that are in memory: xarray's objects, and lists of VTK's or PyVista's data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from ..model.ensemble import blame_errors_on
from ..text.words import make_distinct
from .handles import native_lock
from .labelled.steps import runs_of_store
from .labelled.stores import Store
from .runs import Run, Source, Step
from .survey import Survey
from .vocabulary import PHYSICAL_TIME_NAMES, normalise_name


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
    def opened(self) -> Iterator[Store]:
        from .labelled.xarrays import open_object

        with native_lock:  # It may still be reading from its file.
            yield open_object(self.data)


def is_path(thing: Any) -> bool:
    return isinstance(thing, str | os.PathLike)


def are_paths(inputs: Any) -> bool:
    """Whether `inputs` is a path, or a list of them."""
    return is_path(inputs) or (isinstance(inputs, list) and all(map(is_path, inputs)))


def as_inputs(inputs: Any) -> Any:
    """`inputs`, with any collection of things as a list."""
    is_one = is_path(inputs) or _is_xarray(inputs) or _is_vtk(inputs) or hasattr(inputs, "shape")
    is_collection = isinstance(inputs, Iterable) and not isinstance(inputs, Mapping)
    return list(inputs) if is_collection and not is_one else inputs


def runs_of_objects(inputs: Any, survey: Survey) -> list[Run]:
    """The runs of one member, of a list of members, or of members by name."""
    if _is_member(inputs):
        members = {"": inputs}
    elif isinstance(inputs, Mapping):
        members = {str(name): member for name, member in inputs.items()}
    elif isinstance(inputs, list):
        members = {f"run {k}": member for k, member in enumerate(inputs)}
    else:
        raise _explain_no_member(inputs)
    runs = []
    for name, member in members.items():
        with blame_errors_on(name or "The input"):
            for run in _list_member_runs(as_inputs(member), survey):
                runs.append(replace(run, name="/".join(filter(None, (name, run.name))) or "run"))
    if not runs:
        raise CEDError("No input is given; give at least one member.")
    names = make_distinct(run.name for run in runs)
    return [replace(run, name=name) for run, name in zip(runs, names, strict=True)]


def _is_xarray(thing: Any) -> bool:
    return hasattr(thing, "coords") and hasattr(thing, "isel")


def _is_vtk(thing: Any) -> bool:
    return hasattr(thing, "IsA") and bool(thing.IsA("vtkDataObject"))


def _is_member(thing: Any) -> bool:
    if _is_xarray(thing) or _is_vtk(thing):
        return True
    if isinstance(thing, Mapping):  # from each time to its data
        return bool(thing) and all(_is_vtk(v) and not isinstance(t, str) for t, v in thing.items())
    return isinstance(thing, list) and bool(thing) and all(map(_is_vtk, thing))


def _explain_no_member(thing: Any) -> CEDError:
    return CEDError(
        f"A {type(thing).__name__} is no run. Give paths, or xarray objects, or for each member a "
        "list of VTK data sets. To read a NumPy array, name its axes in an xarray.DataArray."
    )


def _list_member_runs(member: Any, survey: Survey) -> list[Run]:
    if not _is_member(member):
        raise _explain_no_member(member)
    if _is_xarray(member):
        return runs_of_store(_XarrayObject(member), survey)
    if isinstance(member, Mapping):
        times, steps = [float(time) for time in member], list(member.values())
    else:
        steps = [member] if _is_vtk(member) else member
        own = [_read_own_time(step, survey) for step in steps]
        is_timed = None not in own and len(set(own)) == len(own)
        times = [time or 0.0 for time in own] if is_timed else list(map(float, range(len(steps))))
        survey.notes.append(
            "Time is the one in each step's field data." if is_timed else "Steps count from 0."
        )
    timed = zip(times, steps, strict=True)
    return [Run("", [Step(time, _InMemory(data), f"time {time:g}") for time, data in timed])]


def _read_own_time(data: Data, survey: Survey) -> float | None:
    names = arrays.list_arrays(data.GetFieldData())
    survey.names.update(dict.fromkeys(names))
    usual = [name for name in names if normalise_name(name) in PHYSICAL_TIME_NAMES]
    for name in [survey.reading.time] if survey.reading.time in names else usual:
        if isinstance(time := arrays.get_field_value(data, name), int | float):
            survey.use("time", name)
            return float(time)
    return None
