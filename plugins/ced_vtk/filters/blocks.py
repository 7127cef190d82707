"""Telling, in whatever a pipeline delivers, which blocks are members, steps or pieces."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from ced_core.runtime import Floats

from ..convert import arrays, storage, ttk
from ..convert.arrays import Data, value_of
from ..inputs.columns import MEMBER_NAMES, TIME_NAMES, timed_groups
from ..inputs.text import Table, key
from ..model.options import Reading

BLOCK_MEANINGS = ("auto", "members", "pieces")

_EXODUS = "Element Blocks"


@dataclass(frozen=True, eq=False)
class Sample:
    """One step of one member; or, if `data` is a stored member, all of it."""

    place: tuple[int, ...]  # tells members apart, and orders them
    name: str
    time: float
    data: Data
    metadata: dict[str, str] = field(default_factory=dict)


def samples(
    data: Data, time: float | None, meaning: str, reading: Reading, notes: list[str]
) -> list[Sample]:
    """The steps in `data`, which a pipeline gave for `time`, or None if it does not vary."""
    data = _element_blocks(data)
    parts = [part for _, part in arrays.leaves(data)]
    if parts and not any(storage.is_stored(part) or value_of(part, "CEDMember") for part in parts):
        described = time is None and len(parts) > 1 and meaning != "pieces"
        if described and (found := _of_columns(data, reading, notes)):
            return found
    now = 0.0 if time is None else time
    blocks = arrays.children(data)
    if not blocks or _are_pieces(data, meaning):
        return [_tagged(Sample((0,), "", now, data))]
    found = []
    for k, (name, block) in enumerate(blocks):
        for inner in samples(block, time, "auto", reading, notes):
            within = "/".join(filter(None, (name, inner.name)))
            own = value_of(_first(inner.data), "CEDMember")
            found.append(replace(inner, place=(k, *inner.place), name=own or within))
    return found


def _first(data: Data) -> Data:
    return next((part for _, part in arrays.leaves(data)), data)


def _tagged(sample: Sample) -> Sample:
    """With what the ensemble reader wrote in the field data, if it was the source."""
    first = _first(sample.data)
    name, time = value_of(first, "CEDMember", ""), value_of(first, "CEDTime", sample.time)
    return replace(sample, name=name, time=time, metadata=storage.metadata_of(first))


def _element_blocks(data: Data) -> Data:
    """An Exodus file without its node and side sets, as the pieces of one mesh."""
    assembly = data.GetDataAssembly() if data.IsA("vtkPartitionedDataSetCollection") else None
    if assembly and (node := assembly.FindFirstNodeWithName("element_blocks")) >= 0:
        parts = [data.GetPartitionedDataSet(k) for k in assembly.GetDataSetIndices(node)]
    elif _EXODUS in (blocks := dict(arrays.children(data))):
        parts = [blocks[_EXODUS]]
    else:
        return data
    return arrays.make_pieces(leaf for part in parts for _, leaf in arrays.leaves(part))


def _are_pieces(data: Data, meaning: str) -> bool:
    if meaning != "auto":
        return meaning == "pieces"
    parts = [part for _, part in arrays.leaves(data)]
    if any(storage.is_stored(part) for part in parts):
        return False
    if data.IsA("vtkPartitionedDataSet"):
        return True
    tags = [value_of(part, "CEDMember") for part in parts]
    if any(tags):
        return len(set(tags)) == 1
    if any(ttk.is_diagram(part) for part in parts):
        return False
    boxes = [box for _, block in arrays.children(data) if (box := _box(block)) is not None]
    return len(boxes) > 1 and not all(_coincide(a, b) for a, b in combinations(boxes, 2))


def _box(data: Data) -> Floats | None:
    bounds = [
        p.GetBounds()
        for _, p in arrays.leaves(data)
        if p.IsA("vtkDataSet") and p.GetNumberOfPoints()
    ]
    ends = np.reshape(bounds, (-1, 3, 2))
    return np.column_stack([ends[..., 0].min(axis=0), ends[..., 1].max(axis=0)]) if bounds else None


def _coincide(a: Floats, b: Floats) -> bool:
    """Whether most of the smaller box lies in the larger, as for two runs on one domain."""
    shared = np.minimum(a[:, 1], b[:, 1]) - np.maximum(a[:, 0], b[:, 0])
    return bool(np.all(shared >= 0.9 * np.minimum(np.diff(a)[:, 0], np.diff(b)[:, 0])))


def _of_columns(data: Data, reading: Reading, notes: list[str]) -> list[Sample]:
    """Steps whose field data holds their row of a Cinema index, as TTK's filters leave them."""
    blocks = arrays.children(data)
    if all(block.IsA("vtkMultiBlockDataSet") for _, block in blocks) and not reading.member:
        inner = [_of_columns(block, reading, notes) for _, block in blocks]
        if all(inner):  # One block for each member, and in it one for each step.
            return [
                replace(s, place=(k, *s.place), name=s.name or _named(s.metadata) or blocks[k][0])
                for k, steps in enumerate(inner)
                for s in steps
            ]
    parts = [part for _, part in arrays.leaves(data)]
    rows = [_row(part) for part in parts]
    header = [name for name in rows[0] if all(name in row for row in rows)] if rows else []
    if len(parts) < 2 or not (reading.time or any(key(name) in TIME_NAMES for name in header)):
        return []
    cells = [[row[name] for name in header] for row in rows]
    table = Table("The blocks' field data", header, cells, list(range(1, len(rows) + 1)))
    if (
        not reading.time
        and len({tuple(row[c] for c in table.find(TIME_NAMES)) for row in cells}) == 1
    ):
        return []
    groups, times = timed_groups(table, replace(reading, decimal="."), table.find(["file"]), notes)
    return [
        Sample((g,), group.name, float(times[r]), parts[r], group.metadata)
        for g, group in enumerate(groups)
        for r in group.rows
    ]


def _named(metadata: dict[str, str]) -> str:
    return next((text for name, text in metadata.items() if key(name) in MEMBER_NAMES), "")


def _row(data: Data) -> dict[str, str]:
    fields = data.GetFieldData()
    found = {name: arrays.get(fields, name) for name in arrays.names(fields)}
    return {
        name: str(values.ravel()[0]).removesuffix(".0" if values.dtype.kind == "f" else "")
        for name, values in found.items()
        if values is not None and values.size == 1
    }
