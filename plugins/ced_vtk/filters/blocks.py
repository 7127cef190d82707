"""Telling, in whatever a pipeline delivers, which blocks are members, steps or partitions."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats

from ..convert import arrays, storage, ttk
from ..convert.arrays import Data, get_field_value
from ..inputs.ranks import do_overlap
from ..inputs.survey import Survey
from ..inputs.tabular.columns import group_timed_rows
from ..inputs.tabular.text import Table
from ..inputs.vocabulary import MEMBER_NAMES, TIME_NAMES, normalise_name
from ..model.clock import Clock
from .their_readers import TheirReader
from .upstream import Upstream

BLOCK_MEANINGS = ("auto", "members", "pieces")
PICTURE = "CEDPicture"  # the field array that marks a picture of fields

_EXODUS = "Element Blocks"
# What Group Datasets calls an input that the user has not named.
_GIVEN_BY_PARAVIEW = re.compile(r"|Block_?\d+|\w*Reader\d+")
_MOSTLY = 0.9  # Two runs' boxes share this much of the smaller along each axis.


@dataclass(frozen=True, eq=False)
class Sample:
    """One step of one member; or, if `data` is a stored member, all of it."""

    place: tuple[int, ...]  # tells members apart, and orders them
    name: str
    time: float
    data: Data
    reader: TheirReader
    metadata: dict[str, str] = field(default_factory=dict)
    clock: Clock = field(default_factory=Clock)


def find_samples(
    data: Data, time: float | None, meaning: str, survey: Survey, upstream: Upstream
) -> list[Sample]:
    """The steps in `data`, which a pipeline gave for `time`, or None if it does not vary."""
    if get_field_value(data, PICTURE):
        raise CEDError("The input is a picture of the fields; select the runs themselves.")
    found = _find_samples_in(data, time, meaning, survey, upstream)
    return [replace(sample, name=sample.name or sample.reader.name or "run") for sample in found]


def _find_samples_in(
    data: Data, time: float | None, meaning: str, survey: Survey, upstream: Upstream
) -> list[Sample]:
    data, reader = _element_blocks(data), upstream.reader
    leaves = [leaf for _, leaf in arrays.walk_leaves(data)]
    is_ours = any(storage.is_stored(leaf) or get_field_value(leaf, "CEDMember") for leaf in leaves)
    may_have_rows = time is None and len(leaves) > 1 and meaning != "pieces" and not is_ours
    if may_have_rows and (found := _find_indexed_samples(data, survey, reader)):
        return found
    if meaning == "auto" and (upstream.grouped or reader.gives_partitions):
        meaning = "members" if upstream.grouped else "pieces"
    blocks = arrays.list_children(data)
    if not blocks or _are_partitions(data, meaning):
        return [_take_as_one_step(data, time or 0.0, reader)]
    found = []
    for k, (name, block) in enumerate(blocks):
        if (behind := upstream.select_block(k, time)) is None:
            continue
        source = behind.reader.name if behind is not upstream else ""
        outer = source if source and _GIVEN_BY_PARAVIEW.fullmatch(name) else name
        for inner in _find_samples_in(block, time, "auto", survey, behind):
            own = get_field_value(_get_first_leaf(inner.data), "CEDMember")
            within = "/".join(filter(None, (outer, inner.name)))
            found.append(replace(inner, place=(k, *inner.place), name=own or within))
    return found


def _get_first_leaf(data: Data) -> Data:
    return next((leaf for _, leaf in arrays.walk_leaves(data)), data)


def _take_as_one_step(data: Data, time: float, reader: TheirReader) -> Sample:
    """One step, with what the ensemble reader wrote in its field data if that was the source."""
    first = _get_first_leaf(data)
    return Sample(
        place=(0,),
        name=get_field_value(first, "CEDMember", ""),
        time=get_field_value(first, "CEDTime", time),
        data=data,
        reader=reader,
        metadata=storage.get_metadata(first),
        clock=Clock.shared([storage.get_clock(first), reader.clock(first)]),
    )


def _element_blocks(data: Data) -> Data:
    """An Exodus file without its node and side sets, as the partitions of one mesh."""
    assembly = data.GetDataAssembly() if data.IsA("vtkPartitionedDataSetCollection") else None
    if assembly and (node := assembly.FindFirstNodeWithName("element_blocks")) >= 0:
        parts = [data.GetPartitionedDataSet(k) for k in assembly.GetDataSetIndices(node)]
    elif _EXODUS in (blocks := dict(arrays.list_children(data))):
        parts = [blocks[_EXODUS]]
    else:
        return data
    return arrays.make_partitions(leaf for part in parts for _, leaf in arrays.walk_leaves(part))


def _are_partitions(data: Data, meaning: str) -> bool:
    if meaning != "auto":
        return meaning == "pieces"
    leaves = [leaf for _, leaf in arrays.walk_leaves(data)]
    if any(storage.is_stored(leaf) for leaf in leaves):
        return False
    if data.IsA("vtkPartitionedDataSet"):
        return True
    members = [get_field_value(leaf, "CEDMember") for leaf in leaves]
    if any(members):
        return len(set(members)) == 1
    if any(ttk.is_diagram(leaf) for leaf in leaves):
        return False
    blocks = [block for _, block in arrays.list_children(data) if _measure_box(block) is not None]
    return not all(_cover_the_same(a, b) for a, b in combinations(blocks, 2))


def _measure_box(data: Data) -> Floats | None:
    bounds = [
        leaf.GetBounds()
        for _, leaf in arrays.walk_leaves(data)
        if leaf.IsA("vtkDataSet") and leaf.GetNumberOfPoints()
    ]
    ends = np.reshape(bounds, (-1, 3, 2))
    return np.column_stack([ends[..., 0].min(axis=0), ends[..., 1].max(axis=0)]) if bounds else None


def _cover_the_same(first: Data, second: Data) -> bool:
    """Whether most of the smaller block lies in the larger, as for two runs on one domain."""
    a, b = np.asarray(_measure_box(first)), np.asarray(_measure_box(second))
    shared = np.minimum(a[:, 1], b[:, 1]) - np.maximum(a[:, 0], b[:, 0])
    if np.any(shared < _MOSTLY * np.minimum(np.ptp(a, axis=1), np.ptp(b, axis=1))):
        return False
    if not all(block.IsA("vtkUnstructuredGrid") for block in (first, second)):
        return True
    # The ranks of a mesh may interlock, and a boundary lies in the box of its volume.
    is_same_mesh = np.array_equal(arrays.get_points(first), arrays.get_points(second))
    same_dimension = arrays.find_dimension(first) == arrays.find_dimension(second)
    return same_dimension and (is_same_mesh or do_overlap(first, second))


def _find_indexed_samples(data: Data, survey: Survey, reader: TheirReader) -> list[Sample]:
    """Steps whose field data holds their row of a Cinema index, as TTK's filters leave them."""
    blocks, reading = arrays.list_children(data), survey.reading
    if not reading.member and not any(_is_step(block, survey) for _, block in blocks):
        inner = [_find_indexed_samples(block, survey, reader) for _, block in blocks]
        if all(inner):  # One block for each member, and in it one for each step.
            return [
                replace(
                    s,
                    place=(k, *s.place),
                    name=s.name or _find_member_name(s.metadata) or blocks[k][0],
                )
                for k, steps in enumerate(inner)
                for s in steps
            ]
    steps = _list_block_steps(data, survey)
    rows = [_read_index_row(step) for step in steps]
    header = [name for name in rows[0] if all(name in row for row in rows)] if rows else []
    if len(steps) < 2 or not (
        reading.time or any(normalise_name(name) in TIME_NAMES for name in header)
    ):
        return []
    cells = [[row[name] for name in header] for row in rows]
    table = Table("The blocks' field data", header, cells, list(range(1, len(rows) + 1)))
    moments = {tuple(row[c] for c in table.find(TIME_NAMES)) for row in cells}
    if not reading.time and len(moments) == 1:
        return []
    with_points = replace(survey, reading=replace(reading, decimal="."))
    groups, times, clock = group_timed_rows(table, with_points, table.find(["file"]))
    return [
        Sample((g,), group.name, float(times[r]), steps[r], reader, group.metadata, clock)
        for g, group in enumerate(groups)
        for r in group.rows
    ]


def _is_step(block: Data, survey: Survey) -> bool:
    """A data set is; and so is a `.vtm` product, whose row is on the multiblock itself."""
    has_time = any(
        normalise_name(name) in TIME_NAMES or name == survey.reading.time
        for name in _read_index_row(block)
    )
    return has_time or not block.IsA("vtkDataObjectTree")


def _list_block_steps(data: Data, survey: Survey) -> list[Data]:
    return [
        step
        for _, block in arrays.list_children(data)
        for step in ([block] if _is_step(block, survey) else _list_block_steps(block, survey))
    ]


def _find_member_name(metadata: dict[str, str]) -> str:
    return next(
        (text for name, text in metadata.items() if normalise_name(name) in MEMBER_NAMES), ""
    )


def _read_index_row(data: Data) -> dict[str, str]:
    fields = data.GetFieldData()
    found = {name: arrays.get_array(fields, name) for name in arrays.list_arrays(fields)}
    return {
        name: str(values.ravel()[0]).removesuffix(".0" if values.dtype.kind == "f" else "")
        for name, values in found.items()
        if values is not None and values.size == 1
    }
