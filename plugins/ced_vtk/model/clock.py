"""What the numbers of time mean: their unit and, for dates, their epoch and calendar."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats

from ..text.numbers import format_number

Date = Any
"""A `cftime.datetime`, which knows its calendar."""

_DAY = 86400
# Each unit's length in seconds, and its other spellings. Months and years have their mean
# Gregorian length only where there is no epoch; after one they are those of the calendar.
_UNITS: dict[str, tuple[float, tuple[str, ...]]] = {
    "nanoseconds": (1e-9, ("ns", "nsec")),
    "microseconds": (1e-6, ("us", "µs", "μs", "usec")),
    "milliseconds": (1e-3, ("ms", "msec")),
    "seconds": (1, ("s", "sec", "secs")),
    "minutes": (60, ("min", "mins")),
    "hours": (3600, ("h", "hr", "hrs")),
    "days": (_DAY, ("d",)),
    "weeks": (7 * _DAY, ()),
    "months": (365.2425 * _DAY / 12, ("mon",)),
    "years": (365.2425 * _DAY, ("yr", "yrs", "common_years", "common_year")),
}
_SPELLINGS = {
    spelling: unit
    for unit, (_, others) in _UNITS.items()
    for spelling in (unit, unit[:-1], *others)
}
_MONTHS_IN = {"months": 1, "years": 12}
# Each calendar's spellings, without their punctuation.
_CALENDARS = {
    "standard": "|standard|(mixed)?gregorian|utc|tai",
    "proleptic_gregorian": "proleptic(gregorian)?|gregorianproleptic|iso8601",
    "noleap": "noleap|365(d|days?)?|commonyear",
    "all_leap": "allleap|366(d|days?)?",
    "360_day": "360(d|days?)?|thirtydaymonths",
    "none": "none|nocalendar",
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"""(?P<year>-?\d{1,5}) (?: -(?P<month>\d\d?) (?: -(?P<day>\d\d?) )? )?
    (?: [T_ ]+ (?P<hour>\d\d?) (?: :(?P<minute>\d\d?) (?: :(?P<second>\d\d?(?:\.\d*)?) )? )? )?
    \s* (?: Z | UTC | GMT )?
    \s* (?: (?P<sign>[+-]?) (?P<zone_hour>\d\d?) (?: :?(?P<zone_minute>\d\d) )? )?""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Clock:
    """A unit of time, with an epoch and a calendar if times are dates. Any may be unknown."""

    unit: str = ""
    epoch: str = ""
    calendar: str = ""

    @classmethod
    def parse(cls, units: str, calendar: str = "") -> Clock:
        """The clock of CF's attributes, such as "days since 1950-1-1" and "noleap"."""
        word, *rest = re.split(r"\s+(?:since|after|from)\s+", units.strip(), maxsplit=1, flags=re.I)
        unit = _SPELLINGS.get(word.lower())
        if unit is None:
            return cls("" if word.lower() in ("1", "-", "none", "unknown") else units.strip())
        bare = re.sub(r"[\W_]+", "", calendar.lower())
        calendar = next((k for k, own in _CALENDARS.items() if re.fullmatch(own, bare)), bare)
        parts = _DATE.fullmatch(_respell_date(rest[0])) if rest else None
        if parts is None or calendar == "none":
            return cls(unit)  # Such as "seconds since the start of the run".
        if int(parts["year"]) < 1 and calendar == "standard":
            calendar = "proleptic_gregorian"  # which has a year 0
        return cls(unit, _parse_date(parts[0], calendar).isoformat(" "), calendar)

    @classmethod
    def shared(cls, clocks: Iterable[Clock]) -> Clock:
        """The first clock with dates; or else the first with a unit."""
        known = [clock for clock in clocks if clock.unit]
        return next((clock for clock in known if clock.epoch), known[0] if known else cls())

    @property
    def units(self) -> str:
        """As CF spells it."""
        return (
            f"{self.unit} since {self.epoch.removesuffix(' 00:00:00')}" if self.epoch else self.unit
        )

    def __str__(self) -> str:
        usual = self.calendar in ("", "standard", "proleptic_gregorian")
        return self.units if usual else f"{self.units} ({self.calendar} calendar)"

    @property
    def is_physical(self) -> bool:
        """Whether the unit is one that converts to seconds."""
        return self.unit in _UNITS

    def elapsed(self) -> Clock:
        """The clock of times that are counted from a start of their own."""
        return Clock(self.unit)

    def convert(self, times: Sequence[float] | Floats, other: Clock) -> Floats:
        """`times` on the `other` clock. Between calendars, a date keeps its name.

        A time without a unit stays as it is, and one without an epoch counts from the other's.
        """
        given = np.asarray(times, np.float64)
        if self == other or not self.unit or not other.unit:
            return given
        if not (self.is_physical and other.is_physical):
            raise CEDError(
                f"The inputs count time differently, in {self} and in {other}, and one cannot be "
                "converted to the other. Store their times in one unit."
            )
        own, theirs = _UNITS[self.unit][0], _UNITS[other.unit][0]
        if not (self.epoch and other.epoch):
            return _in_seconds(given, own) / theirs
        if self.calendar != other.calendar or {self.unit, other.unit} & set(_MONTHS_IN):
            return np.array([other.time_at(self.date(time)) for time in given.tolist()])
        offset = (self._start() - other._start()).total_seconds()
        return np.asarray((_in_seconds(given, own) + offset) / theirs)

    def date(self, time: float) -> Date:
        """The date of a time, on a clock that has an epoch."""
        start = self._start()
        try:
            if self.unit not in _MONTHS_IN:
                return start + timedelta(seconds=time * _UNITS[self.unit][0])
            months = time * _MONTHS_IN[self.unit]
            before, after = (_add_months(start, math.floor(months) + k) for k in (0, 1))
            return before + (after - before) * (months % 1)
        except (OverflowError, ValueError):
            raise CEDError(f"{time:g} {self} is no date; correct the file's times.") from None

    def time_at(self, date: Date) -> float:
        """The time of a date of any calendar, on a clock that has an epoch."""
        start, date = self._start(), _convert_calendar(date, self.calendar)
        if self.unit not in _MONTHS_IN:
            return float((date - start).total_seconds() / _UNITS[self.unit][0])
        months = 12 * (date.year - start.year) + date.month - start.month
        if _add_months(start, months) > date:
            months -= 1
        before, after = _add_months(start, months), _add_months(start, months + 1)
        return float(months + (date - before) / (after - before)) / _MONTHS_IN[self.unit]

    def parse_span(self, text: str) -> tuple[float, float]:
        """When what `text` names begins and ends: a number, an instant, a day or a month."""
        try:
            return float(text), float(text)
        except ValueError:
            parts = _DATE.fullmatch(_respell_date(text.strip()))
        if parts is None:
            raise CEDError(f"{text!r} is neither a number nor a date such as 2012-04-30.")
        if not self.epoch:
            raise CEDError(f"{text} is a date, and the input's times are not; give a number.")
        first = last = _parse_date(text.strip(), self.calendar)
        if parts["hour"] is None:
            following = first + timedelta(days=1) if parts["day"] else _add_months(first, 1)
            last = following - timedelta(seconds=1)
        return self.time_at(first), self.time_at(last)

    def label(self, time: float) -> str:
        """A time for people: a date, or a number with its unit."""
        if not self.epoch:
            return f"{time:.7g} {self.unit}".strip()
        date = self.date(time) + timedelta(milliseconds=500)
        text: str = date.isoformat(" ", "seconds")
        return text.removesuffix(":00").removesuffix(" 00:00")

    def label_duration(self, span: float, digits: int = 3) -> str:
        """Rounded, and in days if it is many hours."""
        length = _UNITS[self.unit][0] if self.is_physical else math.inf
        if length < _DAY and span * length >= 3 * _DAY:
            return f"{format_number(span * length / _DAY, digits)} days"
        return f"{format_number(span, digits)} {self.unit}".strip()

    def _start(self) -> Date:
        return _parse_date(self.epoch, self.calendar)


DAYS_SINCE_1970 = Clock("days", "1970-01-01 00:00:00", "standard")
"""The clock of dates that come without one: in tables, in names and in NumPy's `datetime64`."""


def choose_shared_clock(clocks: Sequence[Clock], notes: list[str]) -> Clock:
    """The clock that all of `clocks` are converted to, with a note of what that does."""
    shared = Clock.shared(clocks)
    if shared.unit:
        notes.append(f"Time is in {shared}.")
    for clock in dict.fromkeys(clocks):
        if clock == shared:
            continue
        if not clock.unit:
            notes.append(f"Times that state no unit are taken to be in {shared}.")
        elif shared.epoch and not clock.epoch:
            notes.append(f"Times in {clock} have no dates, and are counted from {shared.epoch}.")
        else:
            notes.append(f"Times in {clock} are converted to that.")
    return shared


def parse_dates(texts: Sequence[str], calendar: str = "") -> tuple[list[float], Clock]:
    """Dates written out, as days since 1970 in their calendar."""
    clock = Clock.parse(DAYS_SINCE_1970.units, calendar)
    return [clock.time_at(_parse_date(text.strip(), clock.calendar)) for text in texts], clock


def _in_seconds(times: Floats, unit: float) -> Floats:
    """Dividing by 1000 rounds once, where multiplying by 0.001 rounds twice."""
    return times * unit if unit >= 1 else times / round(1 / unit)


def _make_date(calendar: str, *parts: int) -> Date:
    import cftime

    return cftime.datetime(*parts, calendar=calendar)


def _respell_date(text: str) -> str:
    """19500101T0630, 1950/01/01 and 1-JAN-1950, with the dashes and colons of ISO's long form."""
    if found := re.match(rf"(\d\d?)[- ]({'|'.join(_MONTHS)})[- ](\d{{4}})", text, re.IGNORECASE):
        return f"{found[3]}-{_MONTHS.index(found[2].lower()) + 1}-{found[1]}{text[found.end() :]}"
    text = re.sub(r"^(\d{4})[/.](\d\d?)[/.](\d\d?)", r"\1-\2-\3", text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)(?:(?=\d)|[T_ ]|$)", r"\1-\2-\3 ", text).strip()
    return re.sub(
        r"^(\d+-\d+-\d+[T_ ])(\d\d)(\d\d)(\d\d)?",
        lambda found: f"{found[1]}{found[2]}:{found[3]}:{found[4] or '00'}",
        text,
    )


@lru_cache(maxsize=64)
def _parse_date(text: str, calendar: str) -> Date:
    """A date in UTC."""
    parts = _DATE.fullmatch(_respell_date(text))
    try:
        if parts is None:
            raise ValueError(text)
        day = _make_date(
            calendar, int(parts["year"]), int(parts["month"] or 1), int(parts["day"] or 1)
        )
    except ValueError:
        raise CEDError(f"{text!r} is no date of the calendar {calendar!r}; correct it.") from None
    hour, minute, second, zone_hour, zone_minute = (
        float(parts[name] or 0) for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    zone = timedelta(hours=zone_hour, minutes=zone_minute)
    local = day + timedelta(hours=hour, minutes=minute, seconds=second)
    return local + zone if parts["sign"] == "-" else local - zone


def _add_months(date: Date, months: int) -> Date:
    """The same day and hour some months on, or that month's last day."""
    year, month = divmod(12 * date.year + date.month - 1 + months, 12)
    first = _make_date(date.calendar, year, month + 1, 1, date.hour, date.minute, date.second)
    return first + timedelta(days=min(date.day, first.daysinmonth) - 1)


def _convert_calendar(date: Date, calendar: str) -> Date:
    """The date of the same name. From the shorter month's last day on, time is stretched to fit."""
    own, theirs = (_make_date(name, date.year, date.month, 1) for name in (date.calendar, calendar))
    elapsed = timedelta(date.day - 1, date.second, date.microsecond, 0, date.minute, date.hour)
    common = timedelta(days=min(own.daysinmonth, theirs.daysinmonth) - 1)
    if elapsed > common:
        stretch = (theirs.daysinmonth - common.days) / (own.daysinmonth - common.days)
        elapsed = common + (elapsed - common) * stretch
    return theirs + elapsed
