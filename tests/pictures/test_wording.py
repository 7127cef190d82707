"""What a reader notices in a picture: its ticks, its names, its ranges and its letters."""

import numpy as np
import pytest

from ced_vtk.model.clock import Clock
from ced_vtk.pictures.axes import Ruler
from ced_vtk.pictures.callouts import place_callouts
from ced_vtk.pictures.lettering import set_text
from ced_vtk.pictures.ticks import list_time_ticks
from ced_vtk.text.names import shorten_names
from ced_vtk.text.numbers import format_range


@pytest.mark.parametrize(
    ("units", "calendar", "low", "high", "texts"),
    [
        ("hours since 1970-01-01", "360_day", -946800, 1118160, "1900|1950|2000|2050"),
        ("days since 2012-04-01", "standard", 0, 90, "2012-04|2012-05|2012-06"),
        ("days since 2012-02-20", "standard", 0, 16, "2012-02-21|2012-02-26|2012-03-01|2012-03-06"),
        ("hours since 2000-01-01", "noleap", 10, 31, "12:00|18:00|2000-01-02|06:00"),
        (
            "minutes since 2000-01-01",
            "standard",
            55,
            180,
            "2000-01-01 01:00|01:30|02:00|02:30|03:00",
        ),
        ("days since 0001-01-01", "standard", 0, 1500, "1|2|3|4|5"),
        ("months since 1991-01-15", "standard", 0, 371, "2000|2010|2020"),
    ],
)
def test_dates_are_ticked_at_round_dates_of_their_calendar(units, calendar, low, high, texts):
    clock = Clock.parse(units, calendar)
    ticks = list_time_ticks(low, high, 6, clock)
    assert "|".join(ticks.values()) == texts
    assert all(text in clock.label(at) and low <= at <= high for at, text in ticks.items())


def test_any_span_of_dates_has_a_few_distinct_ticks():
    clock, rng = Clock.parse("days since 1950-01-01", "noleap"), np.random.default_rng(0)
    for span in np.geomspace(1e-3, 1e6, 200):
        low = rng.uniform(0, 1e4)
        assert 1 <= len(list_time_ticks(low, low + span, 6, clock)) <= 7


def test_maps_are_ticked_in_degrees():
    assert list(Ruler("longitude", 130, 260).list_ticks(3).values()) == ["180°", "120°W"]
    assert list(Ruler("latitude", -25, 25).list_ticks(3).values()) == ["20°S", "0°", "20°N"]


@pytest.mark.parametrize(
    "names",
    [
        [f"tas_Amon_HadGEM3-GC31-LL_ssp585_r{k}i1p1f3_gn_201501-210012" for k in range(1, 12)],
        [f"simulation_with_viscosity_{a}_and_{b}_final_output" for a in (0.1, 0.2) for b in (1, 2)],
        ["a" * 30 + letter + "a" * 30 for letter in "xyz"],
        ["centroid 0", "x_1_2" + "_long" * 6, "x_2_1" + "_long" * 6],
    ],
)
@pytest.mark.parametrize("most", [5, 12, 24])
def test_shortened_names_stay_distinct(names, most):
    assert len(set(shorten_names(names, most))) == len(names)


def test_a_long_name_keeps_the_part_that_tells_it_apart():
    names = [f"tas_Amon_HadGEM3_{s}_r1i1p1f3_gn_201501-210012" for s in ("ssp126", "ssp585")]
    assert shorten_names([*names, "mean"]) == ["..ssp126..", "..ssp585..", "mean"]


@pytest.mark.parametrize(
    ("ends", "texts"),
    [((271.62, 272.31), ("271.62", "272.31")), ((0, 6.841), ("0", "6.84")), ((5, 5), ("5", "5"))],
)
def test_a_range_has_the_digits_that_tell_its_ends_apart(ends, texts):
    assert format_range(*ends) == texts


def test_letters_are_filled_and_keep_their_holes():
    def measure_ink(text):
        (ax, ay), (bx, by) = np.diff(set_text(text)[0], axis=1).transpose(1, 2, 0)
        return np.abs(ax * by - ay * bx).sum() / 2

    assert all(0.01 < measure_ink(chr(code)) < 0.8 for code in [*range(33, 127), *map(ord, "°Δé")])
    assert measure_ink("O") < 0.6 * np.prod(np.ptp(set_text("O")[0].reshape(-1, 2), axis=0))
    assert measure_ink("中") == measure_ink("?") and measure_ink(" ") == 0
    assert set_text("a b")[1] > set_text("ab")[1]


def test_a_line_seldom_strikes_out_a_name():
    """The features of a diagram crowd into its corner, where the last name may find no room."""
    struck, plane = 0, np.array([[0, 0], [1, 1]])
    for seed in range(100):
        anchors = np.pad(1 - 0.08 * np.random.default_rng(seed).random((4, 2)), ((0, 0), (0, 1)))
        labels, lines = place_callouts(["6.4%"] * 4, anchors, anchors, 1, plane)
        along = np.linspace(lines[:, 0], lines[:, 1], 100).reshape(-1, 1, 3)
        apart = np.abs(along - [label.at for label in labels])[..., :2] / labels[0].size
        struck += (apart < [1.5, 0.4]).all(axis=2).any()
    assert struck < 10
