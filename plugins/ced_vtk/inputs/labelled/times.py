"""The times of a field: along its axis of time, or the one time of a file that is one step."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError
from ced_core.series import as_times

from ...model.clock import Clock, parse_dates
from ..survey import Survey
from ..vocabulary import PHYSICAL_TIME_NAMES, normalise_name, role_by_name
from .axes import Axis
from .evidence import is_dated, role_by_attributes
from .stores import Variable, is_unnamed

_PERIOD_NAMES = ("step", "frtime", "lead", "leadtime", "forecasttime", "forecastperiod")


@dataclass(frozen=True)
class Times:
    values: list[float]
    clock: Clock
    source: str  # the variables that give them
    leads: list[float] | None = None  # of each over the middle of its bounds
    doubt: str = ""


def find_times(
    axis: Axis | None, fixed: Mapping[str, int], beside: Mapping[str, Variable], survey: Survey
) -> Times | None:
    """The times along `axis`, or without one the file's one time. None if nothing gives them."""
    if axis is not None and is_unnamed(axis.dim):
        own = axis.variable(beside)
        return None if own is None else read_times(own, {})
    wanted = {axis.dim} if axis is not None else set()
    usable = [v for v in beside.values() if _free_dims(v, fixed) <= wanted and all(v.shape)]
    along = [v for v in usable if _free_dims(v, fixed) == wanted]
    reference = next((v for v in usable if _is_reference(v)), None)
    period = next((v for v in usable if _is_period(v)), None)
    if named := [v for v in along if v.name == survey.reading.time]:
        survey.use("time", survey.reading.time)
        best = named[0]
    else:
        telling = [v for v in along if _tells_time(v, axis)]
        if not telling:
            return None
        best = max(telling, key=lambda variable: _rank_time_variable(variable, axis))
    if reference is not None and period is not None and best in (reference, period):
        return _find_valid_times(read_times(reference, fixed), read_times(period, fixed))
    times, bounds = read_times(best, fixed), beside.get(best.text("bounds"))
    if (
        bounds is not None
        and bounds.is_numeric
        and (ends := bounds.read(fixed)).size == 2 * len(times.values)
    ):
        leads = times.values - ends.reshape(-1, 2).mean(axis=1)
        return replace(times, leads=np.nan_to_num(leads).tolist())
    return times


def find_own_times(
    axis: Axis, at: Mapping[str, int], beside: Mapping[str, Variable]
) -> Times | None:
    """Those of the one member `at` some indices, where a variable has a row for each member."""
    for variable in beside.values():
        is_fitting = len(variable.long_dims) > 1 and _free_dims(variable, at) == {axis.dim}
        if is_fitting and _tells_time(variable, axis):
            return read_times(variable, at)
    return None


def read_times(variable: Variable, at: Mapping[str, int]) -> Times:
    """A variable's values as times."""
    units, calendar = variable.text("units"), variable.text("calendar")
    if not variable.is_numeric:
        if not is_dated(variable):
            raise CEDError(f"{variable.name} holds neither numbers nor dates, so it is no time.")
        return Times(*parse_dates(variable.texts(at), calendar), variable.name)
    values = variable.read(at).ravel()
    if not np.isfinite(values).all():
        raise CEDError(f"{variable.name} lacks some of its times; remove those steps.")
    if " as %Y" in units:
        return Times(*_unpack_dates(as_times(values).tolist(), units, calendar), variable.name)
    if _are_digits_of_dates(values, variable):
        with suppress(CEDError):  # Then they are numbers after all.
            texts = [f"{n:.0f}01" if n < 1e6 else f"{n:.0f}" for n in values.tolist()]
            return Times(*parse_dates(texts, calendar), f"{variable.name}, read as dates")
    # A count of seconds since 1970 is exact in single precision, where its decimal form is not.
    whole = values.dtype == np.float32 and np.array_equal(values, np.round(values))
    times = as_times(values.astype(np.float64) if whole else values).tolist()
    by_name = Clock.parse(normalise_name(variable.name))  # An axis called month counts in months.
    clock = Clock.parse(units, calendar) if units or not by_name.is_physical else by_name
    if is_dated(variable) and not clock.epoch and not re.match("no", calendar, re.IGNORECASE):
        doubt = f"The date in {variable.name}'s unit, {units!r}, is not understood, so its times "
        return Times(times, clock, variable.name, doubt=doubt + "are counted without dates.")
    return Times(times, clock, variable.name)


def _are_digits_of_dates(values: NDArray[Any], variable: Variable) -> bool:
    """Whether bare numbers look like 20201231; or, if they are called dates, like 202012."""
    units = variable.text("units").lower()
    is_called_so = "yyyy" in units or bool(re.search("date|yyyy|month", variable.name.lower()))
    digits = r"\d{2}(\d{2}){0,4}" if is_called_so else r"\d{4}"
    if (units not in ("", "1") and "yyyy" not in units) or np.any(values % 1):
        return False
    return all(re.fullmatch(rf"(1[6-9]|2[0-2])\d\d{digits}", f"{n:.0f}") for n in values.tolist())


def _free_dims(variable: Variable, fixed: Mapping[str, int]) -> set[str]:
    return {dim for dim in variable.long_dims if dim not in fixed or is_unnamed(dim)}


def _tells_time(variable: Variable, axis: Axis | None) -> bool:
    if axis is not None and variable.path == axis.coordinate:
        return variable.is_numeric or is_dated(variable)
    if (
        normalise_name(variable.name).removesuffix("s") in PHYSICAL_TIME_NAMES
        and variable.is_numeric
    ):
        return True
    stated = role_by_attributes(variable)[0] == "time"
    is_called_so = role_by_name(variable.name) == "time" or variable.text("standard_name")
    return stated and (axis is not None or bool(is_called_so))


def _rank_time_variable(variable: Variable, axis: Axis | None) -> tuple[bool, ...]:
    """Dates beat counts, the time of validity that of issue, and numbers text."""
    return (
        is_dated(variable),
        not _is_reference(variable),
        variable.is_numeric,
        axis is not None and variable.path == axis.coordinate,
        variable.text("standard_name") == "time",
        normalise_name(variable.name) in PHYSICAL_TIME_NAMES,
    )


def _is_reference(variable: Variable) -> bool:
    stated = variable.text("standard_name") == "forecast_reference_time"
    return is_dated(variable) and (
        stated or normalise_name(variable.name) in ("reftime", "inittime")
    )


def _is_period(variable: Variable) -> bool:
    stated = variable.text("standard_name") == "forecast_period"
    clock = Clock.parse(variable.text("units"))
    return (
        (stated or normalise_name(variable.name) in _PERIOD_NAMES)
        and clock.is_physical
        and not clock.epoch
    )


def _find_valid_times(issued: Times, lead: Times) -> Times:
    """When a forecast is valid: the time of its issue plus its lead."""
    source = f"{issued.source} plus {lead.source}"
    if len(issued.values) > 1:
        later = lead.clock.convert(lead.values, issued.clock.elapsed())
        return Times((issued.values + later).tolist(), issued.clock, source)
    epoch = issued.clock.date(issued.values[0]).isoformat(" ")
    return Times(lead.values, Clock(lead.clock.unit, epoch, issued.clock.calendar), source)


def _unpack_dates(numbers: list[float], units: str, calendar: str) -> tuple[list[float], Clock]:
    """CDO's absolute time, such as 20011231.5 in "day as %Y%m%d.%f"."""
    whole = [int(number) for number in numbers]
    if "%d" in units:
        days, clock = parse_dates(
            [f"{n // 10000}-{n // 100 % 100}-{n % 100}" for n in whole], calendar
        )
        return [day + number % 1 for day, number in zip(days, numbers, strict=True)], clock
    months = Clock.parse("months since 1970-1-1", calendar)
    if "%m" in units:
        counts = [
            12 * (n // 100) + n % 100 - 1 + x % 1 for n, x in zip(whole, numbers, strict=True)
        ]
    else:
        counts = [12 * number for number in numbers]
    clock = parse_dates([], calendar)[1]
    return months.convert(np.subtract(counts, 12 * 1970), clock).tolist(), clock
