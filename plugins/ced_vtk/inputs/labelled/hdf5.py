"""Plain HDF5 through h5py."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ced_core import CEDError

from ..handles import import_library
from ..vocabulary import MEMBER_NAMES, PHYSICAL_TIME_NAMES, normalise_name, role_by_name
from .stores import Index, Store, Variable, name_unnamed_axes

_NUMBERED = re.compile(r"(.*?)([^\W\d_]*)[_ =-]*(\d+(?:\.\d+)?(?:e[+-]?\d+)?)(\D*)", re.IGNORECASE)


def open_hdf5(path: Path) -> Store:
    h5py = import_library("h5py", "hdf5", "HDF5")
    file = h5py.File(path, "r")
    datasets: list[Any] = []
    file.visititems(
        lambda _, item: datasets.append(item) if isinstance(item, h5py.Dataset) else None
    )
    datasets = [one for one in datasets if one.shape is not None and one.dtype.kind in "biufSO"]
    variables = [variable for dataset in datasets for variable in _list_with_scales(dataset)]
    variables = list({variable.path: variable for variable in variables}.values())
    stacks, stacked = _stack_datasets(datasets)
    variables = [v for v in variables if v.path not in stacked] + stacks
    for owner in [] if stacks else [file, *datasets]:
        if (time := _read_time(owner)) is not None:
            variables.append(Variable.of(f"{owner.name}/time".strip("/"), np.asarray(time)))
    return Store(variables, file.close)


def _list_with_scales(dataset: Any) -> list[Variable]:
    """A dataset, and its dimension scales under the names of its axes."""
    path = dataset.name.strip("/")
    scales = [dim[0] if len(dim) else None for dim in dataset.dims] if dataset.shape else []
    dims = tuple(
        dim.label or (scale.name.rpartition("/")[2] if scale else "")
        for dim, scale in zip(dataset.dims if dataset.shape else [], scales, strict=True)
    )
    attrs = {name: dataset.attrs[name] for name in dataset.attrs if "_LIST" not in name}
    if not all(dims) or len(set(dims)) < len(dims):
        return [Variable.of(path, dataset, **attrs)]
    group = path.rpartition("/")[0]
    coordinates = [
        Variable.of(f"{group}/{dim}".strip("/"), scale, (dim,), units=scale.attrs.get("units", ""))
        for dim, scale, size in zip(dims, scales, dataset.shape, strict=True)
        if scale and scale.shape == (size,)
    ]
    return [Variable.of(path, dataset, dims, **attrs), *coordinates]


def _read_time(owner: Any) -> float | None:
    """The time in an attribute of a dataset or a group, or in a group's dataset of one value."""
    inside = owner.items() if hasattr(owner, "items") and owner.name != "/" else ()
    for name, value in [*owner.attrs.items(), *inside]:
        if normalise_name(name) in PHYSICAL_TIME_NAMES and getattr(value, "size", 0) == 1:
            number = np.asarray(value)
            if number.dtype.kind in "iuf":
                return float(str(number.ravel()[0]))
    return None


def _read_step_time(dataset: Any) -> float | None:
    """A dataset's own time, or else its group's."""
    time = _read_time(dataset)
    return _read_time(dataset.parent) if time is None else time


def _find_group_clocks(family: Sequence[Any], datasets: list[Any]) -> list[Any]:
    """The vectors of times in the datasets' numbered groups, which make them runs and no steps."""
    shared = len(posixpath.commonpath([one.name for one in family]).rstrip("/").split("/"))
    groups = {"/".join(one.name.split("/")[: shared + 1]) for one in family}
    vectors = [one for one in datasets if one.ndim == 1 and one.size > 1]
    clocks = [
        one for one in vectors if normalise_name(one.name.rpartition("/")[2]) in PHYSICAL_TIME_NAMES
    ]
    return [one for one in clocks if any(one.name.startswith(f"{group}/") for group in groups)]


def _stack_datasets(datasets: list[Any]) -> tuple[list[Variable], set[str]]:
    """Datasets that are numbered steps or members, as one variable each; and their paths."""
    families: dict[tuple[Any, ...], list[tuple[float, Any]]] = defaultdict(list)
    for dataset in datasets:
        if dataset.size > 1 and (found := _NUMBERED.fullmatch(dataset.name.strip("/"))):
            before, word, number, after = found.groups()
            families[before, word, after, dataset.shape].append((float(number), dataset))
    variables, stacked = [], set()
    for (before, word, after, shape), family in families.items():
        if len(family) < 2:
            continue
        numbers, members = zip(*sorted(family, key=lambda pair: pair[0]), strict=True)
        own = [_read_step_time(one) for one in members]
        is_timed = None not in own and len(set(own)) == len(own)
        is_counted = role_by_name(word) == "time" or not word
        if not (is_timed or is_counted or normalise_name(word) in MEMBER_NAMES):
            continue
        clocks = [] if is_timed else _find_group_clocks(members, datasets)
        dim = "time" if is_timed or (is_counted and not clocks) else "member"
        if clocks and any(not np.array_equal(clock, clocks[0]) for clock in clocks):
            raise CEDError(
                f"The groups {members[0].parent.name} and so on each have their own times. "
                "Write each to a file of its own."
            )
        name = before + (after if is_counted or "/" in after else word + after)
        path = re.sub("[_ -]*/+[_ -]*", "/", name).strip("/_ -") or "values"

        def fetch(index: Index, members: Any = members) -> Any:
            chosen = members[index[0]]
            return (
                chosen[index[1:]] if isinstance(index[0], int) else [m[index[1:]] for m in chosen]
            )

        stacked |= {one.name.strip("/") for one in members}
        if dim == "member" and role_by_name(path.rpartition("/")[2]) and len(shape) == 1:
            variables.append(Variable.of(path, members[0]))  # A coordinate, which all repeat.
            continue
        dims = (dim, *name_unnamed_axes(len(shape) + 1)[1:])
        attrs = dict(members[0].attrs)
        variables.append(
            Variable(path, dims, (len(family), *shape), members[0].dtype, fetch, attrs)
        )
        variables.append(Variable.of(dim, np.array(own if is_timed else numbers), (dim,)))
    return variables, stacked
