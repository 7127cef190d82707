"""Loose files: which belong to one member, and at what times. A file's own time beats its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np

from ced_core import CEDError

from ..model.clock import DAYS_SINCE_1970, Clock
from ..text.words import format_list
from .formats import FORMATS, detect_format, find_suffix, list_file_runs, strip_suffix
from .names import (
    Name,
    find_counting_fractions,
    find_varying_numbers,
    join_date_numbers,
    parse_name_date,
    split_off_counts,
)
from .ranks import are_partitions
from .runs import Run, Step, Unreadable, join_sources
from .survey import Hint, Survey
from .vocabulary import MEMBER_NAMES, PARTITION_NAMES, TIME_NAMES, natural_order

_SAME_TIME = 1e-9  # as a share of a run's duration


@dataclass(frozen=True)
class _File:
    """A name, and one of the runs that the file holds."""

    name: Name
    run: Run


def group_file_runs(paths: list[Path], survey: Survey, defects: dict[Path, str]) -> list[Run]:
    """Group files that differ only in their numbers. Damaged ones are added to `defects`."""
    families: dict[tuple[Path, str, tuple[str, ...]], list[Name]] = defaultdict(list)
    for name in map(Name.of, paths):
        families[name.path.parent, find_suffix(name.path), name.words].append(name)
    runs = []
    for family in families.values():
        family = split_off_counts(
            join_date_numbers(sorted(family, key=lambda n: natural_order(n.path.name)))
        )
        of_file = survey.narrow_to_file(_guess_file_role(family))
        by_inner_name: dict[str, list[_File]] = defaultdict(list)
        for name in family:
            try:
                for run in list_file_runs(name.path, of_file):
                    by_inner_name[run.name].append(_File(name, run))
            except Unreadable as error:
                defects[name.path] = str(error)
        for inner, files in by_inner_name.items():
            found = _find_family_runs(files, family, survey.notes)
            runs += [replace(run, name=f"{run.name}/{inner}") if inner else run for run in found]
    return runs


def _guess_file_role(family: list[Name]) -> Hint:
    positions = find_varying_numbers(family)
    words = {family[0].word_before(k) for k in positions}
    if not positions:
        return "alone"
    if words & set(TIME_NAMES) or family[0].dates & set(positions):
        return "step"
    return "member" if words <= set(MEMBER_NAMES) else "numbered"


def _find_family_runs(files: list[_File], family: list[Name], notes: list[str]) -> list[Run]:
    if any(len(file.run.steps) > 1 for file in files):
        return _group_by_own_times(files, notes)
    files, family = _join_ranks(files, family, notes)
    by_name = _group_by_names(files, family)
    timed = [file for file in files if file.run.is_timed]
    times_differ = len(set(_list_times(timed)[1])) > 1  # Some writers leave every step at 0.
    if len(timed) == len(files):
        if all(len(set(_list_times(group)[1])) == len(group) for _, group in by_name):
            return [_chain_files(label, group, notes) for label, group in by_name]
        if times_differ or files[0].run.clock.epoch:
            return _group_by_own_times(files, notes)
    elif times_differ and len(timed) > len(files) / 2:
        lacking = next(file.name.path for file in files if not file.run.is_timed)
        raise CEDError(f"{lacking} stores no time, unlike the rest; list them in a .pvd.")
    return [
        _time_run_by_names(label, group, _clock_position(family), notes) for label, group in by_name
    ]


def _join_ranks(
    files: list[_File], family: list[Name], notes: list[str]
) -> tuple[list[_File], list[Name]]:
    """Where a number counts the partitions of a step, one file for each step, and their names."""
    if detect_format(family[0].path) not in (n for n, own in FORMATS.items() if own.has_partitions):
        return files, family
    for split in [None, *find_counting_fractions(family)]:
        names = {n.path: n if split is None else n.split_at_point(split) for n in family}
        every = list(names.values())
        positions = find_varying_numbers(every)
        for k in positions[::-1] if split is None else [split + 1]:
            word = every[0].word_before(k)
            if word in (*TIME_NAMES, *MEMBER_NAMES) or k in every[0].dates:
                continue
            if len(positions) < 2 and word not in PARTITION_NAMES:
                continue
            steps = _group_files(
                [_File(names[f.name.path], f.run) for f in files], {*positions} - {k}
            )
            sources = [file.run.steps[0].source for file in max(steps, key=len)]
            if len(sources) > 1 and are_partitions(sources):
                notes.append(
                    f"Files that differ in one number tile the domain, as {len(sources)} ranks."
                )
                whole = [_join_step_files(step, k, len(sources)) for step in steps]
                return whole, [file.name for file in whole]
    return files, family


def _join_step_files(files: list[_File], position: int, count: int) -> _File:
    name, run = files[0].name, files[0].run
    if len(files) < count:
        raise CEDError(
            f"{name.path} is of a step with {len(files)} of the {count} ranks' files that others "
            "have; restore the rest, or remove the step."
        )
    word = name.words[position]
    if name.word_before(position) in PARTITION_NAMES:
        word = word[: word.casefold().rindex(name.word_before(position))]
    words = [*name.words[:position], word.rstrip("_-. ") + name.words[position + 1]]
    whole = Name(
        name.path,
        (*words, *name.words[position + 2 :]),
        name.numbers[:position] + name.numbers[position + 1 :],
        frozenset(k - (k > position) for k in name.dates),
    )
    step = Step(run.steps[0].time, join_sources([file.run.steps[0].source for file in files]))
    return _File(whole, replace(run, steps=[step]))


def _group_files(files: list[_File], positions: Iterable[int]) -> list[list[_File]]:
    """The files that agree in some numbers."""
    groups, positions = defaultdict(list), sorted(positions)
    for file in files:
        groups[tuple(file.name.numbers[k] for k in positions)].append(file)
    return list(groups.values())


def _free_positions(family: list[Name]) -> list[int]:
    return [k for k in find_varying_numbers(family) if family[0].word_before(k) not in MEMBER_NAMES]


def _clock_position(family: list[Name]) -> int | None:
    """The number after a word for time; else a date; else the last that varies."""
    first, free = family[0], _free_positions(family)
    if named := [k for k in free if first.word_before(k) in TIME_NAMES]:
        return min(named, key=lambda k: TIME_NAMES.index(first.word_before(k)))
    return next((k for k in free if k in first.dates), free[-1] if free else None)


def _group_by_names(files: list[_File], family: list[Name]) -> list[tuple[str, list[_File]]]:
    """Members by their names. The numbers that change with the clock are no part of those."""
    clock = _clock_position(family)
    if clock is None:
        return [(file.name.without([]), [file]) for file in files]

    def count(*positions: int) -> int:
        return len({tuple(name.numbers[k] for k in positions) for name in family})

    in_step = [k for k in _free_positions(family) if count(k) == count(clock) == count(k, clock)]
    groups = _group_files(files, set(find_varying_numbers(family)) - set(in_step))
    return [(group[0].name.without(in_step), group) for group in groups]


def _time_run_by_names(
    label: str, files: list[_File], position: int | None, notes: list[str]
) -> Run:
    first = files[0]
    if position is None:
        return replace(first.run, name=label)
    texts = [file.name.numbers[position] for file in files]
    if position in first.name.dates:
        days = [parse_name_date(text) for text in texts]
        if None in days:
            path = files[days.index(None)].name.path
            raise CEDError(f"{path} has no valid date in its name; rename it.")
        times, clock, what = [day or 0.0 for day in days], DAYS_SINCE_1970, "date"
    else:
        times, clock, what = [float(text) for text in texts], Clock(), "number"
    notes.append(f"Time is the {what} in each file's name.")
    steps = [replace(file.run.steps[0], time=t) for file, t in zip(files, times, strict=True)]
    return Run(label, steps, first.run.metadata, clock=clock)


def _list_times(files: list[_File]) -> tuple[Clock, list[float]]:
    """The first file's clock, and all the times on it."""
    clock = Clock.shared(file.run.clock for file in files)
    return clock, [
        t for file in files for t in file.run.clock.convert(file.run.times, clock).tolist()
    ]


def _group_by_own_times(files: list[_File], notes: list[str]) -> list[Run]:
    """As few members as there can be, if a member's files must follow one another in time."""
    family = [file.name for file in files]
    positions, free = find_varying_numbers(family), _free_positions(family)
    choices = (set(c) for size in range(len(free) + 1) for c in combinations(free, size))
    for chosen in choices if all(file.run.is_timed for file in files) else ():
        telling = chosen | (set(positions) - set(free))
        groups = _group_files(files, telling)
        if all(map(_follow_one_another, groups)):
            others = [k for k in positions if k not in telling]
            return [
                _chain_files(group[0].name.without(others if len(group) > 1 else []), group, notes)
                for group in groups
            ]
    return [replace(file.run, name=strip_suffix(file.name.path)) for file in files]


def _list_spans(files: list[_File]) -> list[tuple[_File, np.ndarray]]:
    """Each file with its times on the first one's clock, from the earliest."""
    clock = Clock.shared(file.run.clock for file in files)
    timed = [(file, file.run.clock.convert(file.run.times, clock)) for file in files]
    return sorted(timed, key=lambda entry: (entry[1][0], entry[1][-1]))


def _follow_one_another(files: list[_File]) -> bool:
    """One file may begin with the step that the one before it ends with."""
    spans = [times for _, times in _list_spans(files)]
    slack = _SAME_TIME * (spans[-1][-1] - spans[0][0])
    return all(
        later[0] >= earlier[-1] - slack and later[-1] > earlier[-1] + slack
        for earlier, later in pairwise(spans)
    )


def _chain_files(label: str, files: list[_File], notes: list[str]) -> Run:
    """The one run of files with their own times. Of a step in two, the later file's counts."""
    if len(files) == 1:
        return replace(files[0].run, name=label)
    spans = _list_spans(files)
    slack, steps = _SAME_TIME * (spans[-1][1][-1] - spans[0][1][0]), list[Step]()
    for file, times in spans:
        if steps and times[0] <= steps[-1].time + slack:
            steps.pop()
            notes.append("Where two files share a time step, the later file's is used.")
        steps += [replace(s, time=t) for s, t in zip(file.run.steps, times.tolist(), strict=True)]
    if len(steps) > len(files):
        names = format_list((strip_suffix(file.name.path) for file, _ in spans), 3)
        notes.append(f"{names} continue one another, and are one member.")
    else:
        notes.append("Time is the one stored in each file.")
    return replace(files[0].run, name=label, steps=steps, clock=_list_times(files)[0])
