"""Figures for papers, their numbers, and the methods paragraph."""

import csv
import html
import json
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

import datasets
import paraview_ced as ced
from ced_vtk.pictures.features import rank_features

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return datasets.bumps(tmp_path_factory.mktemp("printing") / "runs", range(5))


def read_rows(path):
    with path.open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def read_svg(path):
    """Its width in millimetres, and the size of each text in points."""
    root = ElementTree.parse(path).getroot()
    sizes = {
        text.text: float(re.search(r"([\d.]+)px", text.get("style"))[1])
        for text in root.iter(f"{SVG}text")
    }
    return round(float(root.get("width").removesuffix("pt")) / 72 * 25.4, 1), sizes


def read_methods(folder):
    page = (folder / "report.html").read_text("utf-8")
    text, call = re.search('<p id="methods">(.*)<code>(.*?)</code></p>\n<footer', page).groups()
    return html.unescape(text), html.unescape(call)


@pytest.mark.long
@pytest.mark.parametrize(
    "question", ["cluster", "align", "check", "modes", "compare", "diagrams", "timeline", "track"]
)
def test_every_figure_is_legible_in_a_column_and_has_its_numbers(question, tmp_path):
    sample = ced.sample_runs(2, 12, 16)
    runs = ced.open({run.name: [run.field(t) for t in run.times] for run in sample}, delta=1)
    options = {"compare": {"labels": [run.kind for run in sample]}, "check": {"level": 0.2}}
    getattr(runs, question)(**options.get(question, {})).save(tmp_path, "svg")
    page = (tmp_path / "report.html").read_text("utf-8")
    names = re.findall('<figure id="([^"]*)"', page)
    assert names
    for name in names:
        width, sizes = read_svg(tmp_path / f"figures/{name}.svg")
        assert width in (85, 174) and 6 <= min(sizes.values()) <= max(sizes.values()) <= 8.5, name
        assert read_rows(tmp_path / f"figures/{name}.csv")
        assert f'href="figures/{name}.svg"' in page and f'href="figures/{name}.csv"' in page


def test_each_format_has_the_width_and_the_numbers_are_the_results(runs, cli, tmp_path):
    words = "--figures", "PDF,png,svg", "--figure-width", "120"
    found = cli.json("distance", runs, "--delta", 1, "--out", tmp_path, *words)
    figures, names = tmp_path / "figures", found["members"]
    width, sizes = read_svg(figures / "heat-map.svg")
    assert width == 120 and set(names) < set(sizes)
    assert imread(figures / "heat-map.png").shape[1] == pytest.approx(120 / 25.4 * 600, abs=1)
    pdf = (figures / "heat-map.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(120 / 25.4 * 72)
    matrix = np.zeros((5, 5))
    for row in read_rows(figures / "heat-map.csv"):
        matrix[names.index(row["member"]), names.index(row["other"])] = row["distance"]
    assert matrix.tolist() == found["matrix"]


def test_a_chart_and_a_field_have_their_own_numbers(tmp_path):
    fields = np.array([[datasets.noise((6, 8), 5 * m + k) for k in range(4)] for m in range(2)])
    finding = ced.open({"a": fields[0], "b": fields[1]}, delta=1).align()
    finding.save(tmp_path, figures=["svg"])
    points = [
        [float(row[k]) for k in "xy"] for row in read_rows(tmp_path / "figures/difference.csv")
    ]
    assert np.array_equal(np.transpose(points), list(finding.tables["difference"].values()))
    pixels, shown = read_rows(tmp_path / "figures/fields.csv"), {}
    for row in pixels:
        at = int(float(row["up"])), int(float(row["across"]))
        shown.setdefault(row["panel"], np.empty((6, 8)))[at] = row["value"]
    first, second = (int(pixels[48 * k]["at"]) for k in range(2))
    assert np.array_equal([shown["a"], shown["b"]], [fields[0, first], fields[1, second]])
    assert np.array_equal(shown["second less first"], shown["b"] - shown["a"])
    assert read_methods(tmp_path)[1] == "ced.open(..., delta=1).align()"


def test_the_methods_have_the_parameters_and_a_call_that_repeats_the_result(runs, cli, tmp_path):
    folder = tmp_path / "it's here"
    found = cli.json("distance", runs, "--beta", 0.5, "--max-pairs", 3, "--out", folder)
    text, command = read_methods(folder)
    facts = ced.__version__, "β = 0.5", "the 3 most persistent", "arXiv:2512.12939", "are exact"
    assert all(fact in text for fact in (*facts, f"Δ = {found['parameters']['delta']:g} "))
    assert json.loads(cli(*shlex.split(command)[1:])[1]) == found

    opened = ced.open(runs, max_pairs=3, progress=False)
    finding = opened[:1].check(against=opened[1:], level=0.2, tolerance=0.01)
    text, code = read_methods(finding.save(tmp_path / "code").parent)
    assert "within a relative 0.01" in text and eval(code).summary == finding.summary


def test_the_methods_say_what_was_done_to_the_fields(runs, cli, tmp_path):
    words = "--normalise", "--pairs", "maxima,global", "--between", 0, 2, "--component", 0
    cli.json("diagrams", runs, *words, "--out", tmp_path / "changed")
    cli.json("diagrams", runs, "--out", tmp_path / "plain")
    changed, plain = (read_methods(tmp_path / name)[0] for name in ("changed", "plain"))
    for fact in "run from 0 to 1", "are maxima and global", "between 0 and 2", "component 0":
        assert fact in changed and fact not in plain
    assert plain.count(". The") == 1


def test_a_warning_that_changes_the_conclusion_is_in_the_figure(runs, cli, tmp_path):
    two = ced.open(runs, delta=1)[:4].compare(list("aabb"))
    two.save(tmp_path, "svg")
    assert any(
        "Warning: The members are too few" in text
        for text in read_svg(tmp_path / "figures/effect.svg")[1]
    )
    assert "too few" in two.plot().texts[0].get_text()
    assert not ced.open(runs, delta=1).distance().plot().texts


def test_text_that_is_too_small_is_named(runs, cli, tmp_path):
    words = "--out", tmp_path, "--figures", "svg", "--figure-width", 40
    assert "the figure fields has text of" in str(cli.json("align", runs, *words)["notes"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--figures eps --out o", "no format 'eps'; give svg, pdf or png"),
        ("--figures svg", "give --out too"),
        ("--figure-width 80 --out o", "give --figures too"),
        ("--figures svg --figure-width wide --out o", "give single, double, or 40 to 1000"),
        ("--figures svg --figure-width nan --out o", "give single, double, or 40 to 1000"),
    ],
)
def test_bad_options_are_refused_before_any_work(words, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in cli.error("distance", "absent", *words.split())
    assert not list(tmp_path.iterdir())


def test_a_small_feature_on_a_large_level_keeps_its_digits(tmp_path):
    dips = {
        name: [[[101330, 101320, 101329, low, 101330]]] * 3
        for name, low in (("a", 101325), ("b", 101327))
    }
    runs = ced.open({name: np.array(own, float) for name, own in dips.items()}, delta=1)
    cells = re.findall(">([^<]*)</td>", runs.align().save(tmp_path).read_text("utf-8"))
    assert "101,325 101,329 101,327 101,329" in " ".join(cells)
    best = ced.matching(*(member.data.diagrams[0] for member in runs))
    assert "the value 101,325" in rank_features(tuple(runs), (0, 0), best).describe_feature(0)
