"""Plain HDF5 through h5py."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from ced_core import CEDError

from ...model.clock import parse_dates
from ..handles import import_library
from ..runs import Unreadable
from ..vocabulary import MEMBER_NAMES, PHYSICAL_TIME_NAMES, normalise_name, role_by_name
from .athena import list_athena_variables
from .stores import Store, Variable, name_unnamed_axes, stack_variables

_NUMBERED = re.compile(r"(.*?)([^\W\d_]*)[_ =-]*(\d+(?:\.\d+)?(?:e[+-]?\d+)?)(\D*)", re.IGNORECASE)


# Other spellings of CF's attributes, as radar, satellite and other archives have them.
_MISSING = re.compile("nodata|fillvalue|(code)?missingvalue|calibration(missingdata|outofimage)")
_ODIM = {"gain": "scale_factor", "offset": "add_offset", "quantity": "quantity"}
_FORMULA = re.compile(r"GEO=([\d.]+)\*PV([+-][\d.]+)?")  # KNMI's
# Layouts whose arrays are no grids, though they look like them; and what each has at its top.
_UNSUPPORTED = {
    "the blocks of FLASH": "refine level",
    "the blocks of Parthenon": "LogicalLocations",
    "the grids of Enzo": "Grid00000002",
    "the boxes of Chombo": "Chombo_global",
    "the particles of Gadget, Arepo or SWIFT": r"PartType\d",
}


def open_file(path: Path, purpose: str = "HDF5") -> Any:
    """Without a lock, which would make a solver's next write fail."""
    h5py = import_library("h5py", "hdf5", purpose)
    try:
        return h5py.File(path, "r", locking=False)
    except (OSError, ValueError):  # This process has it open already, or its HDF5 is old.
        return h5py.File(path, "r")


def open_hdf5(path: Path) -> Store:
    file = open_file(path)
    try:
        return _build_store(file)
    except BaseException:
        file.close()
        raise


def list_linked_files(path: Path) -> set[Path]:
    """The files that one takes data from, whether they are there or not."""
    names = []

    def visit(group: Any) -> None:
        for name in group:
            link = group.get(name, getlink=True)
            if hasattr(link, "path"):
                names.append(getattr(link, "filename", "."))
            elif hasattr(item := group[name], "keys"):
                visit(item)
            elif getattr(item, "is_virtual", False):
                names.extend(source.file_name for source in item.virtual_sources())

    with suppress(OSError, RuntimeError, KeyError), open_file(path) as file:  # It is met again.
        visit(file)
    return {path.with_name(Path(name).name) for name in names if Path(name).name} - {path}


def _build_store(file: Any) -> Store:
    if "VariableNames" in file.attrs and "x1v" in file:
        return Store(list_athena_variables(file), file.close)
    for layout, mark in _UNSUPPORTED.items():
        marks = [file[name] for name in file if re.fullmatch(mark, name)]
        if any(getattr(own, "shape", ())[:1] != (1,) for own in marks):  # One block is a grid.
            raise CEDError(f"It holds {layout}, which are not read; resample them to one grid.")
    items = dict(_walk_group(file, "", ()))
    datasets = [
        _Dataset(name, item, [items.get(str(up), file) for up in PurePosixPath(name).parents])
        for name, item in items.items()
        if getattr(item, "shape", None) is not None and item.dtype.kind in "biufSO"
    ]
    linked = {Path(item.file.filename) for item in items.values()} - {Path(file.filename)}
    linked |= {source for one in datasets for source in _list_sources(one)}
    variables = [variable for dataset in datasets for variable in _list_with_scales(dataset)]
    variables = list({variable.path: variable for variable in variables}.values())
    if "FieldCollection" in str(file.attrs.get("field_attributes")):  # py-pde's several fields
        variables = [_name_species(variable) for variable in variables]
    stacks, stacked = _stack_datasets(datasets)
    variables = [v for v in variables if v.path not in stacked] + stacks
    for name, owner in [] if stacks else [("", file), *items.items()]:
        if (time := _read_time(owner)) is not None and f"{name}/time".strip("/") not in items:
            variables.append(Variable.of(f"{name}/time".strip("/"), np.asarray(time)))
    return Store(variables + _read_radar_date(file), file.close, linked=tuple(sorted(linked)))


def _name_species(variable: Variable) -> Variable:
    if variable.path != "data":
        return replace(variable, dims=("time",)) if variable.path == "times" else variable
    return replace(variable, dims=("time", "field", *"zyx"[5 - len(variable.dims) :]))


class _Dataset(NamedTuple):
    path: str  # in the file that was opened, whatever file a link leads to
    data: Any
    groups: list[Any]  # that it is in, from the nearest


def _walk_group(group: Any, path: str, above: tuple[Any, ...]) -> Iterator[tuple[str, Any]]:
    """All that is in a group, through links to other files too. A soft link only repeats."""
    for name in group:
        link = group.get(name, getlink=True)
        if hasattr(link, "path") and not hasattr(link, "filename"):
            continue
        if (item := group.get(name)) is None:
            raise Unreadable(f"Its {name} is in {link.filename}, which is missing or damaged.")
        if item not in above:
            yield path + name, item
            if hasattr(item, "keys"):
                yield from _walk_group(item, f"{path}{name}/", (*above, group))


def _list_sources(dataset: _Dataset) -> list[Path]:
    """The files that hold a virtual dataset's parts. HDF5 reads a lost one as zeros."""
    own, files = Path(dataset.data.file.filename), []
    for source in dataset.data.virtual_sources() if dataset.data.is_virtual else ():
        if source.file_name == "." or "%" in source.file_name:  # itself, or a pattern without end
            continue
        places = own.parent / source.file_name, own.parent / Path(source.file_name).name
        if (path := next(filter(Path.is_file, (*places, Path(source.file_name))), None)) is None:
            raise Unreadable(
                f"A part of {dataset.path} is in {source.file_name}, which is missing."
            )
        with open_file(path) as other:
            if source.dset_name not in other:
                raise Unreadable(f"A part of {dataset.path} is missing from {source.file_name}.")
        files.append(path)
    return files


def _read_attributes(dataset: _Dataset) -> dict[str, Any]:
    """Its own, with what other conventions say of packing and missing values under CF's names.

    Radar archives say it in a group beside the data, or beside a group that the data is in.
    """
    attrs = {name: dataset.data.attrs[name] for name in dataset.data.attrs if "_LIST" not in name}
    beside = (group.get(name) for group in dataset.groups for name in ("what", "calibration"))
    for owner in (dataset.data, *filter(None, beside)):
        stated = {
            normalise_name(name): owner.attrs[name] for name in owner.attrs if "_LIST" not in name
        }
        if missing := [np.ravel(stated[name]) for name in stated if _MISSING.fullmatch(name)]:
            attrs.setdefault("missing_value", np.concatenate(missing))
        if "gain" in stated or "nodata" in stated:
            attrs = {ours: stated[name] for name, ours in _ODIM.items() if name in stated} | attrs
        formula = Variable.of("", np.empty(0), **stated).text("calibrationformulas")
        if found := _FORMULA.fullmatch(formula.replace(" ", "").replace("+-", "-")):
            attrs = {"scale_factor": float(found[1]), "add_offset": float(found[2] or 0)} | attrs
    return attrs


def _read_radar_date(file: Any) -> list[Variable]:
    stated = Variable.of("", np.empty(0), **getattr(file.get("what"), "attrs", {}))
    if not re.fullmatch(r"\d{14}", text := stated.text("date") + stated.text("time")):
        return []
    times, clock = parse_dates([text])
    return [Variable.of("time", np.array(times[0]), units=clock.units)]


def _list_with_scales(dataset: _Dataset) -> list[Variable]:
    """A dataset, and its dimension scales under the names of its axes."""
    path, data, attrs = dataset.path, dataset.data, _read_attributes(dataset)
    scales = [dim[0] if len(dim) else None for dim in data.dims] if data.shape else []
    labels = [
        dim.label or (scale.name.rpartition("/")[2] if scale else "")
        for dim, scale in zip(data.dims if data.shape else [], scales, strict=True)
    ]
    dims = tuple(a or b for a, b in zip(labels, name_unnamed_axes(data.ndim), strict=True))
    if labels.count("") > (data.ndim > 2) or len(set(dims)) < len(dims):
        return [Variable.of(path, data, **attrs)]
    group = path.rpartition("/")[0]
    coordinates = [
        Variable.of(f"{group}/{dim}".strip("/"), scale, (dim,), units=scale.attrs.get("units", ""))
        for dim, scale, size in zip(dims, scales, data.shape, strict=True)
        if scale and scale.shape == (size,)
    ]
    return [Variable.of(path, data, dims, **attrs), *coordinates]


def _read_time(owner: Any) -> float | None:
    """The time in an attribute of a dataset or a group, or in a group's dataset of one value."""
    inside = owner.items() if hasattr(owner, "items") and owner.name != "/" else ()
    for name, value in [*owner.attrs.items(), *inside]:
        if normalise_name(name) in PHYSICAL_TIME_NAMES and getattr(value, "size", 0) == 1:
            number = np.asarray(value)
            if number.dtype.kind in "iuf":
                return float(str(number.ravel()[0]))
    return None


def _read_step_time(dataset: _Dataset) -> float | None:
    """A dataset's own time, or else that of the nearest group that has one."""
    times = map(_read_time, (dataset.data, *dataset.groups[:-1]))
    return next((time for time in times if time is not None), None)


def _find_group_clocks(family: Sequence[_Dataset], datasets: list[_Dataset]) -> list[Any]:
    """The vectors of times in the datasets' numbered groups, which make them runs and no steps."""
    shared = len(PurePosixPath(posixpath.commonpath([one.path for one in family])).parts)
    groups = {"/".join(one.path.split("/")[: shared + 1]) for one in family}
    return [
        one.data
        for one in datasets
        if one.data.ndim == 1 and one.data.size > 1
        if normalise_name(one.path.rpartition("/")[2]) in PHYSICAL_TIME_NAMES
        if any(one.path.startswith(f"{group}/") for group in groups)
    ]


def _stack_datasets(datasets: list[_Dataset]) -> tuple[list[Variable], set[str]]:
    """Datasets that are numbered steps or members, as one variable each; and their paths."""
    families: dict[tuple[Any, ...], list[tuple[float, _Dataset]]] = defaultdict(list)
    for dataset in datasets:
        if dataset.data.size > 1 and (found := _NUMBERED.fullmatch(dataset.path)):
            before, word, number, after = found.groups()
            families[before, word, after, dataset.data.shape].append((float(number), dataset))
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
                f"The groups {members[0].groups[0].name} and so on each have their own times. "
                "Write each to a file of its own."
            )
        name = before + (after if is_counted or "/" in after else word + after)
        path = re.sub("[_ -]*/+[_ -]*", "/", name).strip("/_ -") or "values"
        stacked |= {one.path for one in members}
        layers = [Variable.of(path, one.data) for one in members]
        if dim == "member" and role_by_name(path.rpartition("/")[2]) and len(shape) == 1:
            variables.append(layers[0])  # A coordinate, which all repeat.
            continue
        variables.append(replace(stack_variables(layers, dim), attrs=_read_attributes(members[0])))
        variables.append(Variable.of(dim, np.array(own if is_timed else numbers), (dim,)))
    return variables, stacked
