"""Loose files: which belong to one member, and at what times. A file's own time beats its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np

from ced_core import CEDError

from ..fields.values import AbsentField
from ..model.clock import DAYS_SINCE_1970, Clock
from ..model.ensemble import blame_errors_on
from ..text.words import as_warning, format_list
from .combining import Stacked, is_slice
from .formats import FORMATS, ArrayFile, detect_format, find_suffix, list_file_runs, strip_suffix
from .labelled.steps import list_store_runs
from .labelled.tiles import MissingTiles, Tiles, find_tiles
from .names import (
    Name,
    find_counting_fractions,
    find_varying_numbers,
    join_date_numbers,
    parse_name_date,
    split_off_counts,
)
from .ranks import are_partitions
from .respelling import read_names
from .runs import Run, Source, Step, Unreadable, join_sources
from .survey import Hint, Survey
from .vocabulary import MEMBER_NAMES, PARTITION_NAMES, TIME_NAMES, natural_order

_TILED = ("netcdf", "hdf5")
_OF_SLICES = ("z", "slice", "plane")
_OF_OUTPUTS = ("output", "out", "dump", "snap", "snapshot", "snapdir", "plt", "dd")
_NEXT = 1.5  # steps, within which a restart begins
_SAME_TIME = 1e-9  # as a share of a run's duration


@dataclass(frozen=True)
class _File:
    """A name, and one of the runs that the file holds."""

    name: Name
    run: Run


def group_file_runs(paths: list[Path], survey: Survey, faults: dict[Path, CEDError]) -> list[Run]:
    """Group files that differ only in their numbers.

    Those that are damaged, or that lack the field, are added to `faults`.
    """
    families: dict[tuple[Path, str, tuple[str, ...]], list[Name]] = defaultdict(list)
    for name in read_names(paths):
        families[name.path.parent, find_suffix(name.path), name.words].append(name)
    runs = []
    for family in families.values():
        family = split_off_counts(
            join_date_numbers(sorted(family, key=lambda n: natural_order(n.path.name)))
        )
        tiles = _group_tiles(family)
        family, by_inner_name = list(tiles), defaultdict[str, list[_File]](list)
        of_file = survey.narrow_to_file(_guess_file_role(family))
        for name, own in tiles.items():
            try:
                for run in list_tiled_runs(own, of_file) or list_file_runs(name.path, of_file):
                    by_inner_name[run.name].append(_File(name, run))
            except (Unreadable, AbsentField) as error:
                faults[name.path] = error
        for inner, files in by_inner_name.items():
            found = _find_family_runs(files, family, survey.notes)
            survey.notes.extend(_doubt_parts(family, found))
            runs += [replace(run, name=f"{run.name}/{inner}") if inner else run for run in found]
    return runs


def _doubt_parts(family: list[Name], runs: list[Run]) -> list[str]:
    """A warning if files that are called parts have become members."""
    words = {family[0].word_before(k) for k in find_varying_numbers(family)}
    if len(runs) < 2 or not (called := words & {"tile", "face", "rank", "proc", "processor"}):
        return []
    return [
        as_warning(
            f"Files like {family[0].path.name} are numbered by {min(called)}, but nothing in them "
            "says how they fit together, so they are read as members. If they are one run, join "
            "them first with the model's own tool."
        )
    ]


def _find_file_tiles(paths: list[Path]) -> Tiles | None:
    name = detect_format(paths[0]) if len(paths) > 1 else ""
    return find_tiles([ArrayFile(path, name) for path in paths]) if name in _TILED else None


def list_tiled_runs(paths: list[Path], survey: Survey) -> list[Run]:
    """The runs of some files of arrays, if they are the tiles of one grid; else none."""
    with blame_errors_on(paths[0], but=Unreadable):
        tiles = _find_file_tiles(paths)
        return [] if tiles is None else list_store_runs(tiles, survey)


def _group_tiles(family: list[Name]) -> dict[Name, list[Path]]:
    """If one or two numbers count tiles, the files that make each whole, by the rest of a name."""
    free = [k for k in _free_positions(family) if k not in family[0].dates]
    for chosen in [*combinations(free, 2), *combinations(free[::-1], 1)]:
        groups: dict[tuple[str, ...], list[Name]] = defaultdict(list)
        for name in family:
            groups[tuple(n for k, n in enumerate(name.numbers) if k not in chosen)].append(name)
        largest = max(groups.values(), key=len)
        try:
            are_tiles = _find_file_tiles([name.path for name in largest]) is not None
        except (CEDError, OSError) as error:  # Other faults are met again, file by file.
            are_tiles = isinstance(error, MissingTiles)
        if are_tiles:
            wholes = {}
            for own in groups.values():
                whole = own[0]
                for k in sorted(chosen, reverse=True):
                    whole = whole.drop_number(k, (*PARTITION_NAMES, "tile"))
                wholes[whole] = [name.path for name in own]
            return wholes
    return {name: [name.path] for name in family}


def join_folder_runs(runs: dict[Path, Run], notes: list[str]) -> list[Run] | None:
    """The runs of some numbered folders, joined if they are one run's restarts or steps."""
    family = read_names(list(runs))
    if len({name.words for name in family}) > 1 or len(runs) < 2:
        return None
    family = join_date_numbers(family)
    files = [_File(name, runs[name.path]) for name in family]
    if (position := _clock_position(family)) is None:
        return None
    if all(len(file.run.steps) == 1 for file in files):
        is_counted = family[0].word_before(position) in ("", *TIME_NAMES, *_OF_OUTPUTS)
        is_timed = all(file.run.is_timed for file in files) and _follow_one_another(files)
        return _find_family_runs(files, family, notes) if is_counted or is_timed else None
    if not all(file.run.is_timed for file in files) or len(_group_by_names(files, family)) > 1:
        return None
    spans = [times for _, times in _list_spans(files)]
    step = max(np.diff(times).max(initial=0) for times in spans)
    meet = all(later[0] - earlier[-1] <= _NEXT * step for earlier, later in pairwise(spans))
    return [_chain_files("", files, notes)] if meet and _follow_one_another(files) else None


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
    files, family = _join_ranks(*_join_slices(files, family, notes), notes)
    by_name = _group_by_names(files, family)
    if any(file.run.is_roughly_timed for file in files) and not all(
        all(f.run.is_timed for f in group) and _follow_one_another(group) for _, group in by_name
    ):
        files = [_File(file.name, replace(file.run, is_timed=False)) for file in files]
        by_name = _group_by_names(files, family)
    timed = [file for file in files if file.run.is_timed]
    times_differ = len(set(_list_times(timed)[1])) > 1  # Some writers leave every step at 0.
    if len(timed) == len(files):
        if all(len(set(_list_times(group)[1])) == len(group) for _, group in by_name):
            return [_chain_files(label, group, notes) for label, group in by_name]
        if times_differ or files[0].run.clock.epoch:
            return _group_by_own_times(files, notes)
        if time := files[0].run.steps[0].time:
            position, said = _clock_position(family), f"Every file stores the time {time:g}"
            is_step = position in (len(family[0].numbers) - 1, None)
            if not is_step and family[0].word_before(position or 0) not in TIME_NAMES:
                notes.append(f"{said}, so they are no series.")
                return _group_by_own_times(files, notes)
            notes.append(as_warning(f"{said}, and yet they are taken for steps, by their names."))
    elif times_differ and len(timed) > len(files) / 2:
        lacking = next(file.name.path for file in files if not file.run.is_timed)
        raise CEDError(f"{lacking} stores no time, unlike the rest; list them in a .pvd.")
    return [
        _time_run_by_names(label, group, _clock_position(family), notes) for label, group in by_name
    ]


def _join_slices(
    files: list[_File], family: list[Name], notes: list[str]
) -> tuple[list[_File], list[Name]]:
    """Where a number counts the slices of a volume, one file for each step, and their names."""
    positions = find_varying_numbers(family)
    for k in (k for k in _free_positions(family) if family[0].word_before(k) in _OF_SLICES):
        texts = {name.numbers[k] for name in family}
        levels = sorted(int(text) for text in texts if text.isdigit())  # z may be a redshift.
        is_counting = len(levels) == len(texts) and levels[-1] - levels[0] == len(levels) - 1
        if len(_free_positions(family)) < 2 or not is_counting:
            continue
        if is_slice(files[0].run.steps[0].source.read("")):
            notes.append(f"The number after {family[0].word_before(k)} counts a volume's slices.")
            whole = []
            for step in _group_files(files, {*positions} - {k}):
                step.sort(key=lambda file: int(file.name.numbers[k]))
                sources = tuple(file.run.steps[0].source for file in step)
                whole.append(
                    _join_step_files(step, k, len(levels), Stacked(sources, tuple(levels)))
                )
            return whole, [file.name for file in whole]
    return files, family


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
                whole = [
                    _join_step_files(
                        step, k, len(sources), join_sources([f.run.steps[0].source for f in step])
                    )
                    for step in steps
                ]
                return whole, [file.name for file in whole]
    return files, family


def _join_step_files(files: list[_File], position: int, count: int, source: Source) -> _File:
    name, run = files[0].name, files[0].run
    if len(files) < count:
        raise CEDError(
            f"{name.path} is of a step with {len(files)} of the {count} files that others "
            "have; restore the rest, or remove the step."
        )
    whole = name.drop_number(position, (*PARTITION_NAMES, *_OF_SLICES))
    return _File(whole, replace(run, steps=[Step(run.steps[0].time, source)]))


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
        times, clock, what = [float(text) for text in texts], Clock(first.name.unit), "number"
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
    """The one run of files with their own times."""
    run = chain_runs([file.run for file in files], notes)
    if len(files) > 1 and len(run.steps) > len(files):
        names = format_list((strip_suffix(file.name.path) for file, _ in _list_spans(files)), 3)
        notes.append(f"{names} continue one another, and are one member.")
    elif len(files) > 1:
        notes.append("Time is the one stored in each file.")
    return replace(run, name=label)


def chain_runs(runs: list[Run], notes: list[str]) -> Run:
    """Stretches of time as one run. From where a later one starts, its steps count."""
    clock, steps = Clock.shared(run.clock for run in runs), list[Step]()
    stretches = sorted(
        (run.convert_steps(clock) for run in runs), key=lambda s: (s[0].time, s[-1].time)
    )
    slack = _SAME_TIME * (stretches[-1][-1].time - stretches[0][0].time)
    for own in stretches:
        while steps and own[0].time <= steps[-1].time + slack:
            steps.pop()
            notes.append("Where two files share a time step, the later file's is used.")
        steps += own
    return replace(runs[0], steps=steps, clock=clock)
