"""Putting runs on one clock, and taking the periods of them that the user asks for."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, Ints
from ced_core.series import retime_series
from ced_core.tvpd import retime_tvpd, take_subdivisions

from ..model.building import convert_clock
from ..model.clock import Clock, choose_shared_clock
from ..model.ensemble import blame_errors_on
from ..model.options import CALENDAR_SPANS, Reading, spell_option
from ..text.words import format_list
from .anomalies import subtract_cycle
from .runs import Run

_SNAP = 1e-6  # A time this near a limit, as a share of the least step, is at it.
_WHOLE = 0.9  # A period that lasts less than this share of the longest is said to be partial.


def cut_into_periods(
    runs: list[Run], reading: Reading, notes: list[str], fill_value: str
) -> list[Run]:
    """`runs` on the first one's clock, within `between`, less their cycles, and cut by `split`."""
    clock = choose_shared_clock([run.clock for run in runs], notes)
    runs = [_convert_run_clock(run, clock) for run in runs]
    if reading.between:
        runs = _cut_to_span(runs, clock, reading.between, notes)
    if reading.anomaly:
        runs = [subtract_cycle(run, reading.anomaly, fill_value, notes) for run in runs]
    if reading.split:
        runs = _split_runs(runs, clock, reading.split, notes)
    return runs


def _convert_run_clock(run: Run, clock: Clock) -> Run:
    if run.saved is not None:
        return replace(run, saved=convert_clock(run.saved, clock), clock=clock)
    with blame_errors_on(run.name):
        return replace(run, steps=run.convert_steps(clock), clock=clock)


def _take_steps(run: Run, rows: Ints, times: Floats, clock: Clock) -> Run:
    """Some steps or subdivisions of a run, at new times."""
    if run.saved is None:
        steps = [replace(run.steps[k], time=t) for k, t in zip(rows, times.tolist(), strict=True)]
        return replace(run, steps=steps, clock=clock)
    old = run.saved.data
    if isinstance(old, ced.TVPD):
        shift, taken = times[0] - old.starts[rows[0]], take_subdivisions(old, rows[0], rows[-1] + 1)
        new: ced.TVPD | ced.Series = retime_tvpd(taken, lambda t: t + shift, old.delta, old.eta)
    else:
        new = retime_series(old, times, rows)
    return replace(run, saved=replace(run.saved, data=new, clock=clock), clock=clock)


def _slack(times: Floats) -> float:
    return _SNAP * float(np.diff(times).min()) if len(times) > 1 else 0.0


def _cut_to_span(
    runs: list[Run], clock: Clock, limits: tuple[str, ...], notes: list[str]
) -> list[Run]:
    every = np.concatenate([run.times for run in runs])
    with blame_errors_on(spell_option("between")):
        first, last = _expand_years(limits, clock, every)
        (start, _), (last_start, end) = clock.parse_span(first), clock.parse_span(last)
    # A day or a month ends a second before the next, whose first step must stay out.
    most = np.inf if end == last_start else Clock("seconds").convert([0.5], clock.elapsed())[0]
    kept, outside = [], []
    for run in runs:
        times, data = run.times, run.saved.data if run.saved else None
        starts, slack = run.middles if end > last_start else times, _slack(times)
        ends = starts + data.delta if isinstance(data, ced.TVPD) else starts
        rows = np.flatnonzero((starts >= start - slack) & (ends <= end + min(slack, most)))
        if len(rows):
            kept.append(_take_steps(run, rows, times[rows], clock))
        else:
            outside.append(run.name)
    if not kept:
        raise ced.CEDError(
            f"No step lies between {limits[0]} and {limits[1]}; give {spell_option('between')} "
            f"times from {clock.label(every.min())} to {clock.label(every.max())}."
        )
    if outside:
        notes.append(
            f"With no step between those times, these are left out: {format_list(outside)}."
        )
    return kept


def _expand_years(limits: tuple[str, ...], clock: Clock, times: Floats) -> tuple[str, ...]:
    """Four digits are a number on the clock, or a year if they name one of the input's."""
    bare = [int(text) for text in limits if re.fullmatch(r"\d{4}", text)]
    if not clock.epoch or not bare:
        return limits
    if not any(clock.date(times.min()).year <= n <= clock.date(times.max()).year for n in bare):
        return limits
    first, last = (
        f"{text}-{month}" if re.fullmatch(r"\d{4}", text) else text
        for text, month in zip(limits, ("01", "12"), strict=True)
    )
    if np.any(
        (times >= clock.parse_span(limits[0])[0]) & (times <= clock.parse_span(limits[1])[1])
    ):
        raise ced.CEDError(
            f"{bare[0]} could be a year or {clock.units}. "
            f"Write {first} {last} for the years, or {bare[0]}.0 for the number."
        )
    return first, last


def _split_runs(runs: list[Run], clock: Clock, span: str, notes: list[str]) -> list[Run]:
    """Each period is a member, whose time counts from the period's start."""
    if span in CALENDAR_SPANS and not clock.epoch:
        raise ced.CEDError(
            f"The input's times are not dates, so they have no {span}; "
            f"give {spell_option('split')} a number."
        )
    periods = []
    for run in runs:
        times = run.times
        starts = _find_period_starts(run.middles if span in CALENDAR_SPANS else times, clock, span)
        for start in np.unique(starts).tolist():
            rows, label = np.flatnonzero(starts == start), _label_period(start, clock, span)
            period = _take_steps(run, rows, np.maximum(times[rows] - start, 0), clock.elapsed())
            period.name = f"{run.name}/{label}"
            period.metadata = {**run.metadata, "source": run.name, "period": label}
            periods.append(period)
    kept = [period for period in periods if len(period.times) > 1]
    if not kept:
        raise ced.CEDError(
            f"No period of {span} has two steps; give {spell_option('split')} a longer one."
        )
    notes.append(f"Each period of {span} is a member, whose time counts from the period's start.")
    if single := [period.name for period in periods if period not in kept]:
        notes.append(f"Periods of a single step are left out: {format_list(single)}.")
    longest = max(np.ptp(period.times) for period in kept)
    if partial := [p.name for p in kept if np.ptp(p.times) < _WHOLE * longest]:
        notes.append(
            f"These periods are partial, which adds to their distances: {format_list(partial)}. "
            f"{spell_option('between')} can leave them out."
        )
    return kept


def _find_period_starts(times: Floats, clock: Clock, span: str) -> Floats:
    """For each time, when its period starts."""
    if span not in CALENDAR_SPANS:
        whole = np.floor((times - times[0] + _slack(times)) / float(span))
        return np.asarray(times[0] + float(span) * whole)
    months = 12 if span == "year" else 1
    calendar = Clock.parse("months since 1970-1-1", clock.calendar)
    counts = [math.floor(t / months) for t in clock.convert(times + _slack(times), calendar)]
    return calendar.convert(np.multiply(counts, months), clock)


def _label_period(start: float, clock: Clock, span: str) -> str:
    if span in CALENDAR_SPANS:
        date = clock.date(start + 1e-3)  # Rounding may have put the start a moment early.
        return f"{date.year:04}" if span == "year" else f"{date.year:04}-{date.month:02}"
    return clock.label(start) if clock.epoch else f"{start:.10g}"
