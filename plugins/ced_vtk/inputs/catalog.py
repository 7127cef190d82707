"""From what a user gives to the members and their time steps."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from ced_core import CEDError

from ..execution.diagrams import DiagramMaker
from ..fields.steps import Result
from ..model.clock import Clock
from ..model.ensemble import Ensemble, take_array
from ..model.lookup import Lookup
from ..model.options import Reading, Recipe, spell_option, split_commas
from ..text.words import format_count, make_distinct, make_printable
from . import objects
from .combining import Masked
from .finding import Finder, Found, expand_pattern
from .formats import list_file_runs
from .handles import close_idle
from .periods import cut_into_periods
from .runs import Listed, Run, Step, Unreadable, join_sources
from .survey import Survey

_VERSION = re.compile(r"v\d{8}|")  # of a data set in an archive


@dataclass(frozen=True)
class Catalog:
    """Members with distinct names on one clock, whose files all look whole."""

    runs: list[Run]
    reading: Reading
    notes: tuple[str, ...]
    defects: dict[Path, str]  # the files that were skipped, and why
    array: str = ""  # that the runs were sought for
    # The diagrams that have been made so far. Selections of these runs share it.
    results: dict[DiagramMaker, dict[Step, Result]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [run.name for run in self.runs]

    @property
    def metadata(self) -> list[dict[str, str]]:
        return [run.metadata for run in self.runs]

    def select(self, names: Iterable[str]) -> Catalog:
        """These runs alone, in this order."""
        return replace(self, runs=_select_runs(self.runs, list(names)))

    @property
    def clock(self) -> Clock:
        return self.runs[0].clock

    @property
    def columns(self) -> dict[str, str]:
        """The time and member columns that tables were read by, if there were any."""
        used = {
            kind: dict.fromkeys(run.columns[kind] for run in self.runs if run.columns.get(kind))
            for kind in ("time", "member")
        }
        return {kind: "; ".join(names) for kind, names in used.items() if names}


@dataclass(frozen=True)
class Request:
    """Inputs as the user gave them, how to read them, and which members to take."""

    inputs: Any
    recipe: Recipe = field(default_factory=Recipe)
    only: tuple[str, ...] = ()
    found: Catalog | None = None  # from an earlier look at the inputs
    _others: dict[object, Catalog] = field(default_factory=dict)  # the same for other arrays

    def choose_array(self, array: str) -> Request:
        """The same for this field."""
        return replace(self, recipe=self.recipe.update({"array": array}))

    def find(self, uses_all_options: bool = True) -> Catalog:
        """The members, with no field read yet."""
        reading, array = self.recipe.reading, self.recipe.extraction.array
        if self.found is not None and self.found.array == array:
            return self.found.select(self.only) if self.only else self.found
        kept, key = {} if self.found is None else self._others, (array, self.only)
        if key not in kept:
            kept[key] = find_runs(
                self.inputs,
                reading,
                array,
                self.only,
                uses_all_options=uses_all_options,
                fill_value=self.recipe.extraction.fill_value,
            )
        return kept[key]


def find_runs(
    inputs: Any,
    reading: Reading,
    array: str = "",
    only: Iterable[str] = (),
    *,
    uses_all_options: bool = True,
    memory: dict[Any, Any] | None = None,
    fill_value: str = "auto",
) -> Catalog:
    """Find the members in `inputs`, or those named by `only`, without reading any field.

    `inputs` is what `read_ensemble` takes. `array` is the field, if the user has chosen it. An
    input beside the main ones, such as a pattern, need not use all the options. With the same
    `memory`, a later call opens only the files that have changed. `fill_value` is for anomalies.
    """
    survey = Survey(reading, array, memory=memory)
    try:
        runs, defects = _find_all_runs(inputs, survey)
        runs = _clean_names(runs)
        wanted = list(only)
        if runs and wanted and not reading.split:
            runs = _select_runs(runs, wanted)
        runs = [_open_listed_steps(run, survey, defects) for run in runs]
    finally:
        close_idle()
    runs = drop_defects(runs, defects, reading, survey.notes)
    if reading.mask not in ("", "none"):
        runs = [_mask_steps(run, reading.mask) for run in runs]
    if uses_all_options:
        survey.check_options()
    for run in runs:
        _check_times(run)
    runs = cut_into_periods(runs, reading, survey.notes, fill_value)
    if wanted and reading.split:
        runs = _select_runs(runs, wanted)
    return Catalog(runs, reading, tuple(dict.fromkeys(survey.notes)), defects, array)


def _find_all_runs(inputs: Any, survey: Survey) -> tuple[list[Run], dict[Path, str]]:
    if isinstance(inputs, Ensemble):
        members = take_array(inputs, survey.array)
        return [Run(m.name, [], m.metadata, saved=m, clock=m.clock) for m in members], {}
    inputs = objects.as_inputs(inputs)
    if not objects.are_paths(inputs):
        return objects.list_object_runs(inputs, survey), {}
    given = [inputs] if objects.is_path(inputs) else list(inputs)
    if not given:
        raise CEDError("No input is given; name a Cinema database, a .pvd, a folder or files.")
    finder = Finder(survey)
    found = finder.find_in_inputs([path for text in given for path in expand_pattern(text)])
    return _name_runs(found), finder.defects


def _select_runs(runs: list[Run], wanted: list[str]) -> list[Run]:
    """A name with commas may have been split at them."""
    by_name, chosen, start = Lookup("member", {run.name: run for run in runs}), [], 0
    split = {tuple(split_commas(run.name)): run for run in runs if "," in run.name}
    while start < len(wanted):
        ends = (start + len(own) for own in split if own == tuple(wanted[start : start + len(own)]))
        end = max(ends, default=0)
        chosen.append(split[tuple(wanted[start:end])] if end else by_name[wanted[start]])
        start = end or start + 1
    return list(dict.fromkeys(chosen))


def _clean_names(runs: list[Run]) -> list[Run]:
    """A control character would make a saved file unreadable."""

    def clean(text: str) -> str:
        return make_printable(text.replace("\n", " ").replace("\t", " "))

    for run, name in zip(runs, make_distinct(clean(run.name) for run in runs), strict=True):
        run.name, run.metadata = name, {clean(k): clean(v) for k, v in run.metadata.items()}
    return runs


def _mask_steps(run: Run, mask: str) -> Run:
    steps = [
        s if s.source.is_masked else replace(s, source=Masked(s.source, mask)) for s in run.steps
    ]
    return replace(run, steps=steps)


def _name_runs(found: list[Found]) -> list[Run]:
    """Where names repeat, put before them the name of the file or folder that they came from."""
    counts = Counter(one.run.name for one in found)

    def name_of(one: Found) -> str:
        source, name = one.source.resolve(), one.run.name
        if counts[name] == 1:
            return name
        return f"{source.parent.name if source.stem == name else source.stem}/{name}"

    names = list(map(name_of, found))
    is_archive = len(found) > 1 and all(_VERSION.fullmatch(one.source.name) for one in found)
    if is_archive or len(set(names)) < len(names):
        names = _tell_paths_apart(found) or names
    names = make_distinct(names)
    return [replace(one.run, name=name) for one, name in zip(found, names, strict=True)]


def _tell_paths_apart(found: list[Found]) -> list[str] | None:
    """Each run by as few of its folders as it takes; None if all of them are not enough."""
    paths = [one.source.resolve().parts for one in found]
    levels = [*zip_longest(*paths, fillvalue=""), tuple(one.run.name for one in found)]

    def name_by(chosen: list[int]) -> list[str]:
        rows = zip(*(levels[k] for k in sorted(chosen)), strict=True)
        return ["/".join(dict.fromkeys(filter(None, row))) for row in rows]

    def count_names(chosen: list[int]) -> int:
        return len(set(name_by(chosen)) - {""})

    # A version tells runs apart only by chance, and a file's name says all over again.
    chosen: list[int] = []
    plain = [k for k, own in enumerate(levels[:-1]) if not all(map(_VERSION.fullmatch, own))]
    for allowed in (plain, range(len(levels))):
        for _ in allowed:
            best = max(allowed, key=lambda k: count_names([*chosen, k]))
            chosen += [best] if count_names([*chosen, best]) > count_names(chosen) else []
    return name_by(chosen) if count_names(chosen) == len(found) else None


def _open_listed_steps(run: Run, survey: Survey, defects: dict[Path, str]) -> Run:
    """A run in which each file that an index lists has been looked at, and is one step."""
    of_file, steps = survey.narrow_to_file("listed"), []
    for step in run.steps:
        if not isinstance(step.source, Listed):
            steps.append(step)
            continue
        sources = []
        for path in step.source.paths:
            try:
                inside = [one for held in list_file_runs(path, of_file) for one in held.steps]
            except Unreadable as error:
                defects[path] = str(error)
                continue
            if len(inside) > 1:
                raise CEDError(
                    f"{path}: It holds several time steps or members; give it as an input, or in "
                    f"an index without a time column, or take one with {spell_option('select')}."
                )
            sources.append(inside[0].source)
        if len(sources) == len(step.source.paths):
            steps.append(Step(step.time, join_sources(sources)))
    return replace(run, steps=steps)


def drop_defects(
    runs: list[Run], defects: dict[Any, str], reading: Reading, notes: list[str]
) -> list[Run]:
    """Refuse the files of `defects` by name; or, if that is allowed, keep the runs with a step."""
    if not defects:
        return runs
    named = "".join(f"\n  {path}: {why}" for path, why in defects.items())
    count = format_count(len(defects), "file")
    if not reading.skip_missing:
        raise CEDError(
            f"{count} cannot be read:{named}\nRestore them, "
            f"or go on without with {spell_option('skip_missing')}."
        )
    notes.append(f"{count} skipped:{named}")
    kept = [run for run in runs if run.steps or run.saved]
    notes += [f"{run.name} has no step left, and is skipped." for run in runs if run not in kept]
    if not kept:
        raise CEDError(f"No file can be read:{named}")
    return kept


def _check_times(run: Run) -> None:
    for step, later in pairwise(run.steps):
        if step.time == later.time:
            raise CEDError(
                f"{step} and {later} are both the time {step.time:g} of {run.name}; remove one."
            )
