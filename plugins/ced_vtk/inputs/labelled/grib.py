"""GRIB, through cfgrib. It passes over a damaged or a repeated message in silence, so those are
looked for first.
"""

from __future__ import annotations

import mmap
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from ced_core import CEDError

from ...text.words import make_distinct
from ..handles import import_library
from ..runs import Unreadable
from .stores import Store
from .xarrays import UNDECODED, list_variables

# What tells one field of a file from another.
_KEYS = (
    *("cfVarName", "paramId", "typeOfLevel", "level:float", "bottomLevel", "stepType", "stepRange"),
    *("dataDate", "dataTime", "number", "dataType", "md5GridSection", "forecastMonth"),
    *("directionNumber", "frequencyNumber"),
)
_LARGE = 1 << 23  # In edition 1, a length with this bit is a code for a larger one.


def open_grib(path: Path, array: str) -> Store:
    """A file may hold fields on several kinds of level, each of which becomes a group."""
    cfgrib = import_library("cfgrib", "grib", "GRIB")
    _check_messages(path)
    fields = _list_fields(cfgrib, path)
    name = array.rpartition("/")[2]
    own = [field for field in fields if field[0] == name]
    options: dict[str, Any] = {"indexpath": ""}
    if own and "/" not in array:  # Opening all of many parameters takes cfgrib minutes.
        options["filter_by_keys"] = {"cfVarName": name}
    _check_repeats(own or fields)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # of xarray's, about how cfgrib merges
        decoding = UNDECODED | {"decode_coords": True}  # cfgrib merges fields by their coordinates.
        datasets = cfgrib.open_datasets(str(path), backend_kwargs=options, **decoding)
    firsts = [next(iter(dataset.data_vars.values())) for dataset in datasets]
    levels = make_distinct(first.attrs.get("GRIB_typeOfLevel", "level") for first in firsts)
    variables = []
    for dataset, level in zip(datasets, levels, strict=True):
        variables += list_variables(dataset, level if len(datasets) > 1 else "")
    return Store(variables)


def _check_messages(path: Path) -> None:
    """Each must end where its length says."""
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start, count = data.find(b"GRIB", 0), 1
        while start >= 0:
            is_old = data[start + 7 : start + 8] == b"\x01"
            stated = data[start + 4 : start + 7] if is_old else data[start + 8 : start + 16]
            end = start + int.from_bytes(stated, "big")
            if is_old and end - start >= _LARGE and data[end - 4 : end] != b"7777":
                end = data.find(b"7777", start + 120 * (end - start - _LARGE - 1)) + 4
            if end <= start + 4 or data[end - 4 : end] != b"7777":
                raise Unreadable(f"Its message {count} is cut short.")
            start, count = data.find(b"GRIB", end), count + 1


def _list_fields(cfgrib: Any, path: Path) -> list[tuple[Any, ...]]:
    """The keys of each message, and a hash of its values."""
    keys = (*_KEYS, "md5DataSection")
    messages = cfgrib.FileStream(str(path), errors="raise").items()
    return [tuple(message.get(key) for key in keys) for _, message in messages]


def _check_repeats(fields: list[tuple[Any, ...]]) -> None:
    for field, count in Counter(own[:-1] for own in set(fields)).items():
        if count > 1:
            keys = dict(zip(_KEYS, field, strict=True))
            raise CEDError(
                f"It holds {count} different fields of {keys['cfVarName']} for {keys['dataDate']} "
                f"at {keys['dataTime']:04}, step {keys['stepRange']}; keep one, as with grib_copy."
            )
