"""Loose files: which belong to one member, and at what times."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from ced_core import CEDError
from ced_core.diagrams import check_size

from ..model.ensemble import blaming, listing
from ..model.options import Reading, option
from .checks import head
from .columns import MEMBER_NAMES, TIME_NAMES, natural
from .netcdf import NETCDF_SUFFIXES, netcdf_times
from .numbers import parse_date
from .readers import XML_SUFFIXES, file_times
from .runs import Run, Step
from .stacks import NUMPY_SUFFIXES, shape_of, times_in

# A number has a fraction, an exponent or a sign only where no word runs into it: run1.0003 is two.
_NUMBER = re.compile(
    r"((?:(?<![^_=\s])-|(?<![^\W_])|(?<=[Tt])(?<![^\W_][Tt])|(?<=[Tt]ime))"
    r"(?<![0-9]\.)[0-9]+(?:\.[0-9]+)?(?:[eE][+-][0-9]+)?|[0-9]+)"
)
_DATE = re.compile(
    r"(?<![0-9])((?:19|20)[0-9]{2}-[01][0-9]-[0-3][0-9](?:T[0-9]{2}(?:[-:]?[0-9]{2})*)?)(?![0-9])"
)
_SEPARATORS = "_-. =+"


@dataclass(frozen=True)
class Name:
    """A file's name without its suffix, as words with numbers between them."""

    path: Path
    words: tuple[str, ...]
    numbers: tuple[str, ...]

    @classmethod
    def of(cls, path: Path) -> Name:
        parts = [""]
        for k, chunk in enumerate(_DATE.split(path.stem)):
            inner = ["", chunk, ""] if k % 2 else _NUMBER.split(chunk)
            parts[-1:] = [parts[-1] + inner[0], *inner[1:]]
        return cls(path, tuple(parts[::2]), tuple(parts[1::2]))

    def word_before(self, position: int) -> str:
        return "".join(re.findall(r"[^\W\d_]+", self.words[position])[-1:]).casefold()

    def without(self, positions: list[int]) -> str:
        """The name without some numbers, and without the word "step" or "t" before them."""
        text = ""
        for k, word in enumerate(self.words):
            if k in positions and (before := self.word_before(k)) in TIME_NAMES:
                word = word[: word.casefold().rindex(before)]
            number = self.numbers[k] if k < len(self.numbers) and k not in positions else ""
            text += word.rstrip(_SEPARATORS) if k in positions else word + number
        return text.strip(_SEPARATORS) or self.path.resolve().parent.name


def runs_of_files(
    paths: list[Path], damaged: set[Path], reading: Reading, notes: list[str]
) -> list[Run]:
    """Group files that differ only in their numbers. `damaged` files are placed, not opened."""
    families: dict[tuple[Path, str, tuple[str, ...]], list[Name]] = defaultdict(list)
    for name in map(Name.of, paths):
        families[name.path.parent, name.path.suffix.lower(), name.words].append(name)
    runs = []
    for family in families.values():
        family.sort(key=lambda name: natural(name.path.stem))
        whole = [name for name in family if name.path not in damaged]
        own = {name.path: _own_times(name, family, reading, notes) for name in whole}
        if any(stacked for _, stacked in own.values()):
            runs += _of_stacks(whole, own, notes)
        else:
            runs += _of_steps(
                _counted(family), {path: t[0] for path, (t, _) in own.items() if t}, notes
            )
    return runs


def _varying(family: list[Name]) -> list[int]:
    return [k for k in range(len(family[0].numbers)) if len({n.numbers[k] for n in family}) > 1]


def _own_times(
    name: Name, family: list[Name], reading: Reading, notes: list[str]
) -> tuple[list[float], bool]:
    """The times that a file gives for itself, and whether it is a stack of steps."""
    path, suffix = name.path, name.path.suffix.lower()
    with blaming(path):
        if suffix in NUMPY_SUFFIXES:
            return _numpy_times(name, family, reading, notes)
        if suffix in NETCDF_SUFFIXES:
            times, unit = netcdf_times(path)
            notes += [f"NetCDF time is in {unit or 'its own unit'}."] * bool(times)
            return times, len(times) > 1
        if suffix in XML_SUFFIXES and b'Name="TimeValue"' in head(path):
            return file_times(path)[:1], False
    return [], False


def _numpy_times(
    name: Name, family: list[Name], reading: Reading, notes: list[str]
) -> tuple[list[float], bool]:
    shape, times = shape_of(name.path), times_in(name.path)
    words = {name.word_before(k) for k in _varying([family[0], family[-1]])}
    if reading.npy != "auto":
        stacked = reading.npy == "stack"
    elif times is not None:
        stacked = len(times) > 1
    elif not words or len(shape) > 3 or words <= set(MEMBER_NAMES):
        stacked = True
    elif len(shape) < 3 or words & set(TIME_NAMES):
        stacked = False
    else:
        raise CEDError(
            f"Its shape {shape} could be one 3D step of a numbered series, or a stack of 2D steps. "
            f"Set {option('npy')} to step or stack."
        )
    check_size(math.prod(shape[stacked:]))
    if not stacked:
        return (times or [])[:1], False
    if times is None:
        notes.append("The first axis of a NumPy stack is time, counted from 0.")
        times = [float(step) for step in range(shape[0] if shape else 0)]
    if len(shape) < 2 or len(times) != shape[0]:
        raise CEDError(
            f"Its shape {shape} is no stack of {len(times)} fields; put time on the first axis."
        )
    return times, True


def _of_stacks(
    family: list[Name], own: dict[Path, tuple[list[float], bool]], notes: list[str]
) -> list[Run]:
    """Each file is a member, unless the files continue one another in time."""
    runs = [
        Run(name.path.stem, [Step(t, (name.path,), k) for k, t in enumerate(own[name.path][0])])
        for name in family
    ]
    varying = _varying(family)
    joined = [step for run in runs for step in run.steps]
    in_turn = all(a.time < b.time for a, b in pairwise(joined))
    if varying and in_turn and not {family[0].word_before(k) for k in varying} & set(MEMBER_NAMES):
        notes.append(
            f"{listing((run.name for run in runs), 3)} continue one another, and are one member."
        )
        return [Run(family[0].without(varying), joined)]
    return runs


def _counted(family: list[Name]) -> list[Name]:
    """Split run_1.0001, run_1.0002, … after the 1: fractions that count up are step numbers."""
    for k in range(len(family[0].numbers)):
        halves = [name.numbers[k].partition(".") for name in family]
        counts = sorted({fraction for _, _, fraction in halves})
        if (
            len({whole for whole, _, _ in halves}) > 1
            and all(count.isdigit() and len(count) == len(counts[0]) > 2 for count in counts)
            and 1 < len(counts) < 10 ** len(counts[0])
            and int(counts[-1]) - int(counts[0]) == len(counts) - 1
        ):
            return [
                Name(
                    n.path,
                    (*n.words[: k + 1], ".", *n.words[k + 1 :]),
                    (*n.numbers[:k], a, b, *n.numbers[k + 1 :]),
                )
                for n, (a, _, b) in zip(family, halves, strict=True)
            ]
    return family


def _of_steps(family: list[Name], own: dict[Path, float], notes: list[str]) -> list[Run]:
    """Unless a word says otherwise, the last number that varies is time, and others are members."""
    first = family[0]
    free = [k for k in _varying(family) if first.word_before(k) not in MEMBER_NAMES]
    if not free:
        return [
            Run(name.path.stem, [Step(own.get(name.path, 0.0), (name.path,))]) for name in family
        ]
    named = [k for k in free if first.word_before(k) in TIME_NAMES]
    clock = min(named, key=lambda k: TIME_NAMES.index(first.word_before(k))) if named else free[-1]
    ticks = len({name.numbers[clock] for name in family})
    in_step = [
        k
        for k in free
        if len({name.numbers[k] for name in family})
        == ticks
        == len({(n.numbers[k], n.numbers[clock]) for n in family})
    ]
    members: dict[str, list[Name]] = defaultdict(list)
    for name in family:
        members[name.without(in_step)].append(name)
    return [_timed(label, names, clock, own, notes) for label, names in members.items()]


def _timed(
    label: str, names: list[Name], clock: int, own: dict[Path, float], notes: list[str]
) -> Run:
    physical = [own[name.path] for name in names if name.path in own]
    if len(set(physical)) == len(physical) > len(names) / 2:
        notes.append("Time is the one stored in each file.")
        # A file without a time is either damaged, and about to be skipped, or refused.
        return Run(label, [Step(own.get(name.path, math.inf), (name.path,)) for name in names])
    texts = [name.numbers[clock] for name in names]
    days = [_days(text) for text in texts]
    dated = None not in days
    if not dated and any(map(_DATE.match, texts)):
        raise CEDError(f"{names[days.index(None)].path} has no valid date in its name; rename it.")
    what = (
        "date in each file's name, in days since 1970-01-01"
        if dated
        else "number in each file's name"
    )
    notes.append(f"Time is the {what}.")
    times = [day or 0.0 for day in days] if dated else [float(text) for text in texts]
    return Run(label, [Step(time, (name.path,)) for time, name in zip(times, names, strict=True)])


def _days(text: str) -> float | None:
    """A date in a file's name, with or without its hyphens."""
    digits = re.sub("[-:T]", "", text)
    if not _DATE.match(text) and not re.fullmatch("(19|20)[0-9]{6}([0-9]{2}){0,3}", text):
        return None
    return parse_date("{}{}-{}-{}T{}:{}:{}".format(*re.findall("..", digits.ljust(14, "0"))))
