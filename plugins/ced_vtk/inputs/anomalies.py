"""Steps less their run's mean cycle: the mean of all its steps at the same phase."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats, Ints

from ..convert import arrays, ttk
from ..convert.arrays import Data
from ..fields.conventions import decide_conventions, find_fill, gather_evidence
from ..fields.values import AbsentField, list_own_fields
from ..model.clock import Clock
from ..model.options import CYCLES, Extraction, spell_option
from .runs import Run, Source, Unreadable

_IN_STEP = 0.25  # A cycle is a whole number of steps if it slips by no more over the run.
_FINER = 4  # Otherwise, a step's length is cut into so many phases if there are steps enough.
_NO_FIELD = f"holds diagrams, and {spell_option('anomaly')} needs the fields; give those."
Key = tuple[int, int, str]  # a partition, 0 for its points or 1 for its cells, and an array


def subtract_cycle(run: Run, span: str, fill_value: str, notes: list[str]) -> Run:
    """The run's anomalies. Nothing is read until a step is."""
    if run.saved is not None:
        raise CEDError(f"{run.name} {_NO_FIELD}")
    phases = _assign_phases(run, _count_cycles(run, span), span)
    means = {
        k: _Phase(tuple(run.steps[at].source for at in np.flatnonzero(phases == k)), fill_value)
        for k in np.unique(phases).tolist()
    }
    length = f"a {span}" if span in CYCLES else run.clock.elapsed().label(float(span))
    notes.append(f"Each run's mean cycle of {length}, in {len(means)} phases, is taken from it.")
    pairs = zip(run.steps, phases.tolist(), strict=True)
    return replace(run, steps=[replace(s, source=Anomaly(s.source, means[k])) for s, k in pairs])


def _count_cycles(run: Run, span: str) -> Floats:
    """Each step's time, in cycles."""
    if span not in CYCLES:
        return run.middles / float(span)
    clock = run.clock
    if not clock.is_physical or (span != "day" and not clock.epoch):
        raise CEDError(
            f"The input's times are not dates, so they have no {span}; give "
            f"{spell_option('anomaly')} a number."
        )
    if span == "day":
        return clock.elapsed().convert(run.middles, Clock("days"))
    months = 12 if span == "year" else 1
    calendar = Clock.parse("months since 1970-1-1", clock.calendar)
    whole = np.floor(clock.convert(run.middles, calendar) / months)
    start, end = (calendar.convert((whole + k) * months, clock) for k in (0, 1))
    return np.asarray(whole + (run.middles - start) / (end - start))


def _assign_phases(run: Run, cycles: Floats, span: str) -> Ints:
    """As many phases as there are steps in a cycle, but no phase of one step alone."""
    step = float(np.median(np.diff(cycles))) if len(cycles) > 1 else 0.0
    if np.ptp(cycles) + 1.5 * step < 2:
        raise CEDError(
            f"{run.name} is shorter than two cycles of {span}, so its mean cycle would be itself; "
            f"give {spell_option('anomaly')} a shorter one."
        )
    count = max(round(1 / step), 1)
    if span not in CYCLES and abs(1 / step - count) * np.ptp(cycles) > _IN_STEP:
        count = max(min(_FINER * count, len(cycles) // _FINER), count)
    while True:
        offset = np.angle(np.exp(2j * np.pi * count * cycles).mean()) / (2 * np.pi)
        phases = np.round(count * cycles - offset).astype(np.int64) % count
        if count == 1 or 1 not in np.bincount(phases):
            return np.asarray(phases)
        count -= 1


class _Phase:
    """The steps at one phase. Each process takes their means once."""

    def __init__(self, sources: tuple[Source, ...], fill_value: str) -> None:
        self.sources, self.fill_value = sources, fill_value

    def __repr__(self) -> str:
        return self._digest

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(ascii((self.sources, self.fill_value)).encode()).hexdigest()

    @cached_property
    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(file for source in self.sources for file in source.files))

    def recall_means(self, array: str) -> dict[Key, Floats]:
        """The steps' mean fields."""
        lock, known = _MEANS.setdefault(self, (threading.Lock(), {}))
        with lock:
            if array not in known:
                known[array] = self._compute_means(array)
            return known[array]

    def _compute_means(self, array: str) -> dict[Key, Floats]:
        meshes, sums, counts = set(), dict[Key, Any](), dict[Key, Any]()
        for source in self.sources:
            try:
                leaves = _list_leaves(source.read(array))
            except (AbsentField, Unreadable):  # That step meets it again, when its turn comes.
                continue
            meshes.add(_hash_points(leaves))
            if len(meshes) > 1:
                raise CEDError("Its mesh changes, so it has no mean cycle; resample it to one.")
            for key, values in _read_fields(leaves, array, self.fill_value):
                sums[key] = sums.get(key, 0) + np.nan_to_num(values)
                counts[key] = counts.get(key, 0) + ~np.isnan(values)
        return {key: sums[key] / np.maximum(counts[key], 1) for key in sums}


_MEANS: WeakKeyDictionary[_Phase, tuple[Any, dict[str, dict[Key, Floats]]]]
_MEANS = WeakKeyDictionary()


@dataclass(frozen=True)
class Anomaly(Source):
    source: Source
    phase: _Phase

    @property
    def files(self) -> tuple[Path, ...]:
        return (*self.source.files, *self.phase.files)

    @property
    def is_cacheable(self) -> bool:
        return self.source.is_cacheable

    def read(self, array: str) -> Data:
        leaves, means = _list_leaves(self.source.read(array)), self.phase.recall_means(array)
        copies = [leaf.NewInstance() for leaf in leaves]
        for copy, leaf in zip(copies, leaves, strict=True):
            copy.ShallowCopy(leaf)
        for key, values in _read_fields(leaves, array, self.phase.fill_value):
            attributes = copies[key[0]].GetAttributes(key[1])
            arrays.put_arrays(attributes, {key[2]: values - means[key]})
        return copies[0] if len(copies) == 1 else arrays.make_partitions(copies)


def _list_leaves(data: Data) -> list[Data]:
    leaves = [leaf for _, leaf in arrays.walk_leaves(data)]
    if not all(leaf.IsA("vtkDataSet") and not ttk.is_diagram(leaf) for leaf in leaves):
        raise CEDError(f"It {_NO_FIELD}")
    return leaves


def _hash_points(leaves: list[Data]) -> str:
    """A grid's first and last points tell which way it runs."""
    ends = [
        arrays.get_points(leaf) if leaf.IsA("vtkPointSet") else (leaf.GetExtent(), leaf.GetPoint(0))
        for leaf in leaves
    ]
    return arrays.hash_values(ends)


def _read_fields(leaves: list[Data], array: str, fill_value: str) -> Iterator[tuple[Key, Floats]]:
    """With NaN for fill values, which would otherwise cancel and pass for 0."""
    how = Extraction(fill_value=fill_value)
    for k, leaf in enumerate(leaves):
        for kind, name in ((kind, name) for kind in (0, 1) for name in list_own_fields(leaf)):
            stored = arrays.get_array(leaf.GetAttributes(kind), name)
            if stored is not None and array in ("", name):
                values = stored.astype(np.float64)
                for fill in decide_conventions([gather_evidence([stored], how, 0)], how).fills:
                    values[find_fill(stored, fill)] = np.nan
                yield (k, kind, name), values
