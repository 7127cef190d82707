"""ParaView's two indexes: `.pvd` collections, which the `vtk` wheel cannot read, and `.series`."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from ced_core import CEDError

from ..text.numbers import parse_number
from ..text.words import format_list
from .listed_paths import resolve_listed_paths
from .runs import Listed, Run, Step
from .survey import Survey
from .tabular.text import decode_text
from .vocabulary import natural_order


class _Entry(NamedTuple):
    time: float
    part: str
    file: Path


def list_collection_runs(path: Path, survey: Survey) -> list[Run]:
    """One member for each `group`. The `part`s of a time step are the partitions of one field."""
    try:
        try:
            root = ElementTree.fromstring(path.read_bytes())
        except (ElementTree.ParseError, ValueError, LookupError):  # Perhaps saved again by hand.
            root = ElementTree.fromstring(decode_text(path, survey).strip())
    except ElementTree.ParseError as error:
        raise CEDError(f"{path} is not whole XML ({error}); write it again.") from None
    listed = [
        {name.lower(): text.strip() for name, text in element.attrib.items()}
        for element in root.iter()
        if element.tag.rpartition("}")[2] == "DataSet"
    ]
    if not listed:
        raise CEDError(f"{path} lists no DataSet; give a ParaView collection file.")
    times = [
        _parse_entry_time(path, entry, entry.get("timestep", ""), entry.get("file"))
        for entry in listed
    ]
    files = resolve_listed_paths(path, [entry["file"] for entry in listed], survey.notes)
    groups: dict[str, list[_Entry]] = defaultdict(list)
    for entry, time, file in zip(listed, times, files, strict=True):
        groups[entry.get("group", "")].append(_Entry(time, entry.get("part", ""), file))
    survey.notes.append("Time is the timestep in the .pvd.")
    return [
        Run(name if len(groups) > 1 else "", _group_into_steps(path, groups[name], survey.notes))
        for name in sorted(groups, key=natural_order)
    ]


def list_series_runs(path: Path, survey: Survey) -> list[Run]:
    """The one member of a `.series` file."""
    try:
        listed = list(map(dict, json.loads(decode_text(path, survey))["files"]))
    except (ValueError, KeyError, TypeError) as error:
        raise CEDError(
            f"{path} is not whole JSON with a list of files ({error}); write it again."
        ) from None
    if not listed:
        raise CEDError(f"{path} lists no file; give a ParaView series file.")
    times = [
        _parse_entry_time(path, entry, str(entry.get("time")), entry.get("name"))
        for entry in listed
    ]
    files = resolve_listed_paths(path, [str(entry["name"]) for entry in listed], survey.notes)
    survey.notes.append("Time is the one in the .series file.")
    entries = [_Entry(time, "", file) for time, file in zip(times, files, strict=True)]
    return [Run("", _group_into_steps(path, entries, survey.notes))]


def _parse_entry_time(path: Path, entry: object, text: str, file: object) -> float:
    time = None if "," in text else parse_number(text, ".")
    if time is None or not math.isfinite(time) or not file:
        raise CEDError(f"{path} has the entry {entry}; each needs a file and a numeric timestep.")
    return time


def _group_into_steps(path: Path, entries: list[_Entry], notes: list[str]) -> list[Step]:
    """A time that is listed again later was computed again, and its later files count.

    But where every time has several files in a row, with no `part`, those are its partitions.
    """
    rows = [list(row) for _, row in groupby(entries, key=lambda entry: entry.time)]
    are_partitions = all(len({entry.file for entry in row}) > 1 for row in rows)
    steps: dict[float, dict[object, Path]] = defaultdict(dict)
    again = set()
    for row in rows:
        same_part = len({entry.part for entry in row}) == 1
        if are_partitions and same_part and row[0].time in steps:
            del steps[row[0].time]
            again.add(row[0].time)
        for entry in row:
            part = entry.file if are_partitions and same_part else entry.part
            if part in steps[entry.time]:
                again.add(entry.time)
            steps[entry.time][part] = entry.file
    if again:
        times = format_list((f"{time:g}" for time in sorted(again)), 4)
        notes.append(f"{path} lists {times} again, as after a restart; the later entries count.")
    return [Step(time, Listed(tuple(parts.values()))) for time, parts in steps.items()]
