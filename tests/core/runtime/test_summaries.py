"""Every public class shows itself briefly, in a terminal and in a notebook."""

import dataclasses
import inspect
import pickle
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

import ced_core as ced
from ced_core.runtime import summarise

PUBLIC = filter(inspect.isclass, (getattr(ced, name) for name in ced.__all__))
CLASSES = [cls for cls in PUBLIC if not issubclass(cls, Exception)]
each_class = pytest.mark.parametrize("cls", CLASSES, ids=lambda cls: cls.__name__)


@cache
def make_objects():
    runs = [ced.TVPD([[[0, d]], [[0, d + 1]]], [0, 1], delta=1) for d in range(10, 30)]
    matrix, labels = ced.distance_matrix(runs), np.arange(20) // 10
    made = [
        runs[0],
        ced.Diagram([[0, 1]]),
        ced.Series(runs[0].diagrams, [0, 1]),
        ced.matching([[0, 4], [1, 1]], [[0, 6]]),
        ced.align(*runs[:2]),
        ced.geodesic(*runs[:2], alpha=0),
        ced.search(runs[0][1:], runs)[0],
        ced.barycenter(runs[:3], alpha=0),
        ced.cluster(runs[:2] + runs[-2:], k=2, alpha=0),
        ced.sweep_k(matrix),
        ced.stability(matrix, labels),
        ced.embed(matrix),
        ced.sample_runs(size=8)[0],
        ced.check(runs[0], runs[1:]),
        ced.compare_groups(runs[6:14], labels[6:14]),
        ced.principal_modes(runs[:4], 1),
        ced.forecast(runs[0][:1], runs, steps=1),
        ced.backtest(runs[:3], seen=1, steps=1, neighbours=1, alpha=0),
        ced.Monitor(runs),
        ced.check_aspects(runs[0], runs[1:]),
        ced.compare_aspects(runs[6:14], labels[6:14]),
        ced.cluster_aspects(runs[:4]),
        ced.aspect_modes(runs, "features"),
        ced.find_timing(*runs[:2]),
        ced.track_extrema([[0, 1], [1, 0]], persistence=1),
        ced.trace_timeline(ced.Series([[[0, 1 + k]] for k in range(9)], range(9))),
    ]
    return {type(one): one for one in made}


def read_table(thing):
    view = ElementTree.fromstring(thing._repr_html_())
    assert view.find("code").text == repr(thing)
    return {name.text: value.text for name, value in view.iter("tr")}


@each_class
def test_its_repr_is_one_short_line(cls):
    line = repr(make_objects()[cls])
    assert line.startswith(f"<{cls.__name__} ") and line.endswith(">") and " at 0x" not in line
    assert len(line) <= 200 and "\n" not in line and not line.endswith("…>")


@each_class
def test_its_notebook_view_is_small_and_changes_nothing(cls):
    thing = make_objects()[cls]
    before = pickle.dumps(thing)
    table = read_table(thing)
    assert table and len(thing._repr_html_()) < 2000
    assert pickle.dumps(thing) == before
    if dataclasses.is_dataclass(cls):
        assert list(table) == [f.name for f in dataclasses.fields(cls) if f.name[0] != "_"]


@pytest.mark.parametrize(
    "line",
    [
        "<Matching of 2 pairs with 1, distance=2>",
        "<Geodesic between two TVPDs, distance=2, phases=[0, 2, 0]>",
        "<Barycenter of 3 members in 2 subdivisions, energy=8>",
        "<Monitor of 0 samples against 20 runs, nearest=0, distance=0, position=0>",
        "<Backtest of 3 members, forecast_error=1, hold_error=1, mean_error=1>",
        "<Diagram of 1 pairs>",
    ],
)
def test_it_states_the_facts(line):
    assert repr(make_objects()[getattr(ced, line[1:].split()[0])]) == line


def test_long_values_are_cut_and_markup_is_escaped():
    @summarise("of {rows} rows", "rows", "name", "notes")
    @dataclasses.dataclass
    class Result:
        rows: object
        name: str
        notes: object

    small = Result(np.arange(10**6) / 2, "<b>&", np.zeros((3, 2)))
    assert repr(small) == (
        "<Result of 1000000 rows, rows=[0, 0.5, 1, 1.5, … 1000000 in all], name='<b>&', "
        "notes=3 × 2 array>"
    )
    assert read_table(small)["name"] == "'<b>&'"
    assert read_table(Result([ced.Diagram()] * 9, "", None))["rows"] == "9 × Diagram"
    assert len(repr(Result(["a" * 999], "b" * 999, {"c": "d" * 999}))) == 200
