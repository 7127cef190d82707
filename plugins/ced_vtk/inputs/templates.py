"""Files whose names the user explains with a template, such as {member}/u_t{time}_z{z}.tif."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ced_core import CEDError

from ..model.clock import Clock, parse_dates
from ..model.lookup import refuse_name
from ..model.options import spell_option
from ..text.words import format_count
from .combining import Stacked
from .file_series import chain_runs, list_tiled_runs
from .formats import detect_format, list_file_runs
from .runs import Run, Unreadable, join_sources
from .survey import Survey
from .vocabulary import natural_order

_NUMBER = r"[-+]?\d+(?:[.p]\d+)?(?:[eE][-+]?\d+)?"
_WORDS = re.compile(r"(\d+(?:\.\d+)?|[^\W\d_]+)")
_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
_FIELDS = {
    "member": "[^/]+?",
    **dict.fromkeys(("time", "z"), _NUMBER),
    "rank": "[^/]+?",
    "year": r"\d{4}",
    "month": r"\d\d?",
    **dict.fromkeys(_SECONDS, r"\d\d?|\d+?"),
}

Fields = dict[str, str]


def _compile_template(template: str) -> tuple[re.Pattern[str], list[str]]:
    """What matches the end of a path, and the field of each of its groups."""
    parts = re.split(r"\{([^{}]*)\}", template.replace("\\", "/"))
    for name in parts[1::2]:
        if name not in _FIELDS:
            refuse_name(f"field of {spell_option('pattern')} called", name, _FIELDS)
    texts = [
        f"({_FIELDS[part]})" if k % 2 else "[^/]*".join(map(re.escape, part.split("*")))
        for k, part in enumerate(parts)
    ]
    return re.compile(f"(?:^|/){''.join(texts)}$"), parts[1::2]


def _walk_files(path: Path) -> Iterator[Path]:
    """The files at or under `path`. A store that is a folder counts as one."""
    if not path.is_dir() or detect_format(path):
        yield path
        return
    for entry in sorted(path.iterdir(), key=lambda entry: natural_order(entry.name)):
        yield from () if entry.name.startswith(".") else _walk_files(entry)


def list_template_runs(paths: list[Path], survey: Survey, defects: dict[Path, str]) -> list[Run]:
    """The runs of those files in `paths` that the template matches, which may be none."""
    pattern, names = _compile_template(survey.reading.pattern)
    members: dict[str, dict[Path, Fields]] = defaultdict(dict)
    files = [file for path in paths for file in _walk_files(path)]
    for file in files:
        if found := pattern.search(file.as_posix()):
            fields: Fields = {}
            for name, text in zip(names, found.groups(), strict=True):
                fields[name] = f"{fields[name]}-{text}" if name in fields else text
            whole = paths[0].resolve() if paths[0].is_dir() else paths[0].resolve().parent
            members[fields.get("member", whole.name)][file] = fields
    if members and (others := len(files) - sum(map(len, members.values()))):
        survey.notes.append(f"The pattern passes over {format_count(others, 'file')}.")
    runs = []
    for name, own in members.items():
        try:
            runs += [
                replace(run, name="/".join(filter(None, (name, run.name))))
                for run in _list_member_runs(own, survey)
            ]
        except Unreadable as error:
            defects[next(iter(own))] = str(error)
    return runs


def _list_member_runs(files: dict[Path, Fields], survey: Survey) -> list[Run]:
    """Files that differ only in their z or their rank make one step, or one stretch of time."""
    has_time = bool({"time", "year", *_SECONDS} & set(next(iter(files.values()))))
    stretches: dict[object, list[Path]] = defaultdict(list)
    for path, fields in files.items():
        is_part = has_time or "z" in fields or "rank" in fields
        stretches[_read_time(fields) if is_part else path].append(path)
    of_file, by_name = survey.narrow_to_file("step" if has_time else "member"), defaultdict(list)
    for paths in stretches.values():
        for run in _join_parts({path: files[path] for path in paths}, of_file):
            if has_time and len(run.steps) == 1:
                time, clock = _read_time(files[paths[0]])
                run = Run(run.name, [replace(run.steps[0], time=time)], run.metadata, clock=clock)
            elif not run.is_timed and len(stretches) > 1:
                raise CEDError(
                    f"{paths[0]} stores no times; put {{time}} or {{member}} in the pattern."
                )
            by_name[run.name].append(run)
    if has_time:
        survey.notes.append(
            "The time of a file that is one step is the one that the pattern gives."
        )
    return [chain_runs(own, survey.notes) for own in by_name.values()]


def _join_parts(files: dict[Path, Fields], survey: Survey) -> list[Run]:
    fields, paths = next(iter(files.values())), list(files)
    if len(paths) > 1 and "z" not in fields and "rank" not in fields:
        raise CEDError(f"By the pattern, {paths[0]} and {paths[1]} are one step; add {{member}}.")
    if len(paths) > 1 and "z" not in fields and (tiled := list_tiled_runs(paths, survey)):
        return tiled
    paths.sort(key=lambda path: _parse_number(files[path].get("z", "0")))
    levels = tuple(_parse_number(files[path].get("z", "0")) for path in paths)
    joined = []
    for runs in zip(*(list_file_runs(path, survey) for path in paths), strict=True):
        if any(run.times.tolist() != runs[0].times.tolist() for run in runs):
            raise CEDError(f"{paths[0]} and the other parts of its field hold different times.")
        steps = []
        for own in zip(*(run.steps for run in runs), strict=True):
            sources = [step.source for step in own]
            is_volume = "z" in fields and len(sources) > 1
            source = Stacked(tuple(sources), levels) if is_volume else join_sources(sources)
            steps.append(replace(own[0], source=source))
        joined.append(replace(runs[0], steps=steps))
    return joined


def _parse_number(text: str) -> float:
    return float(text.replace("p", "."))


def _read_time(fields: Fields) -> tuple[float, Clock]:
    """A number, a date, or a duration in the unit of its last field."""
    if "year" in fields:
        date = "-".join(fields.get(name, "1") for name in ("year", "month", "day"))
        hour = ":".join(fields.get(name, "0") for name in ("hour", "minute", "second"))
        (time,), clock = parse_dates([f"{date} {hour}"])
        return time, clock
    if units := [name for name in _SECONDS if name in fields]:
        seconds = sum(int(fields[name]) * _SECONDS[name] for name in units)
        return seconds / _SECONDS[units[-1]], Clock(f"{units[-1]}s")
    return _parse_number(fields.get("time", "0")), Clock()


def suggest_template(runs: list[Run], field: str) -> str:
    """One that makes these runs one, with `field` for what tells them apart; "" if none can."""
    files = [[step.source.files[0] for step in run.steps if step.source.files] for run in runs]
    if not all(files):
        return ""
    home = Path(os.path.commonpath([file.parent for own in files for file in own]))
    split = [[_WORDS.split(file.relative_to(home).as_posix()) for file in own] for own in files]
    every = [words for own in split for words in own]
    if len(set(map(len, every))) > 1 or len(set(map(tuple, every))) < len(runs):
        return ""
    template, is_counted = "", field == "{rank}"  # Ranks meet by the numbers in their names.
    for k, word in enumerate(every[0]):
        texts = [words[k] for words in split[0]]
        is_time = all(re.fullmatch(_NUMBER, text) for text in texts) and (
            is_counted or list(map(_parse_number, texts)) == runs[0].times.tolist()
        )
        if len(set(texts)) > 1:
            word = "{time}" if is_time and "{time}" not in template else "*"
        elif len({words[k] for words in every}) > 1:
            word = field
        template += word
    return re.sub(r"\*+", "*", template)
