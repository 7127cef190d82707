"""Clocks against cftime's own conversions."""

import itertools

import cftime
import numpy as np
import pytest

from ced_vtk.model.clock import Clock

CALENDARS = ["standard", "proleptic_gregorian", "noleap", "all_leap", "360_day", "julian"]


@pytest.mark.parametrize("calendar", CALENDARS)
def test_epochs_and_units_convert_as_in_cftime(calendar):
    times = np.random.default_rng(0).uniform(-1e6, 1e6, 50).round(2)
    old, new = "hours since 1850-03-01 06:30", "days since 1500-1-1"
    expected = cftime.date2num(cftime.num2date(times, old, calendar), new, calendar)
    found = Clock.parse(old, calendar).convert(times, Clock.parse(new, calendar))
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(CALENDARS[1:], 2)))
def test_between_calendars_time_goes_forward_and_shared_dates_keep_their_names(first, second):
    a, b = (Clock.parse("days since 2000-01-01", calendar) for calendar in (first, second))
    times = np.arange(0, 500, 0.25)
    converted = a.convert(times, b)
    assert np.all(np.diff(converted) > 0)
    assert b.convert(converted, a) == pytest.approx(times, abs=1e-9)
    for old, new in zip(times[::4], converted[::4], strict=True):
        if a.date(old).day <= 28:
            assert a.label(old) == b.label(new)


def test_labels():
    assert Clock.parse("hours since 1970-01-01", "360_day").label(-946800) == "1860-06-01"
    assert Clock.parse("days since 1970-01-01").label(11686 + 17 / 18) == "2001-12-30 22:40"
    assert Clock.parse("s").label(0.25) == "0.25 seconds"
    assert Clock.parse("seconds since the start").units == "seconds"
    assert Clock().label(3) == "3"
