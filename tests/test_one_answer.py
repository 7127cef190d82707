"""Each question has one answer: by path, from saved TVPDs, through the filters and in Python."""

import json
import pickle
import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import ced_vtk
import datasets
import paraview_ced as ced
from ced_vtk.analyses import QUESTIONS, load_question
from ced_vtk.convert import arrays, writers
from ced_vtk.filters.definitions import list_filters, load_definition
from pipelines import make, output, summary

NAMES = [f"r{k}" for k in range(6)]
# Each question's options; {runs} is whatever holds the members on a route.
ASKED = {
    "distance": ("distance", "--beta 0.7", {"beta": 0.7}),
    "baseline": ("distance", "--metric dtw", {"metric": "dtw"}),
    "align": ("align", "--only r0,r3", {"first": "r0", "second": "r3"}),
    "search": ("search", "--pattern r1 -k 2", {"pattern": "r1", "k": 2}),
    "geodesic": (
        "geodesic",
        "--only r4,r1 --fraction 0.3",
        {"first": "r4", "second": "r1", "fraction": 0.3},
    ),
    "barycenter": ("barycenter", "--iterations 3", {"iterations": 3}),
    "cluster": ("cluster", "-k 2 --iterations 3", {"k": 2, "iterations": 3}),
    "compare": ("compare", "--labels solver --level 0.2", {"labels": "solver", "level": 0.2}),
    "check": (
        "check",
        "--only r5 --against {runs} --level 0.2",
        {"candidate": "r5", "level": 0.2},
    ),
    "slopes": ("distance", "--aspect slopes", {"aspect": "slopes"}),
    "clearest": (
        "cluster",
        "--aspect auto --iterations 3",
        {"aspect": "auto", "iterations": 3},
    ),
    "two aspects": (
        "compare",
        "--aspect values,places --level 0.2",
        {"aspect": "values,places", "level": 0.2},
    ),
    "modes of values": ("modes", "--aspect values", {"aspect": "values"}),
    "timeline": ("timeline", "--regimes 2 --key-frames 3", {"regimes": 2, "key_frames": 3}),
    "modes": ("modes", "-n 2", {"modes": 2}),
    "forecast": (
        "forecast",
        "--only r2 --against {runs} --seen 1 --steps 1",
        {"run": "r2", "seen": 1, "steps": 1},
    ),
}
FOR_FIELDS = {"member_names", "times", "first_times"}  # They only steer CED Fields.
FILTERS = {load_definition(name)[0].get("question"): name for name in list_filters()}


def write_runs(folder, rng):
    """Six runs at uneven dates, which share their first steps; and how to cut them.

    The subdivisions are longer or shorter than the steps, and leave a tail.
    """
    times = 100 * rng.random() + np.cumsum(rng.choice([0.3, 0.5, 0.7, 1.1], 8))
    steps = gaussian_filter(rng.random((6, 8, 9, 8)), (0, 1, 1, 1))
    steps[:, :3] = steps[0, :3]
    steps[3:, 3:] *= np.linspace(1.2, 3, 5)[:, None, None]  # They differ most at the very end.
    rows = ["run,time,time_units,solver,FILE"]
    for m, name in enumerate(NAMES):
        for k, time in enumerate(times.tolist()):
            datasets.save(datasets.image(steps[m, k]), folder / f"{m}_{k}.vti")
            rows.append(f"{name},{time!r},days since 2001-01-01,{'ab'[m // 3]},{m}_{k}.vti")
    (folder / "data.csv").write_text("\n".join(rows))
    delta = float(np.ptp(times) / rng.choice([3.4, 5.5, 17.3]))
    return {
        "delta": delta,
        "eta": delta / int(rng.integers(1, 3)),
        "start_at_zero": rng.random() < 0.4,
    }


@pytest.fixture(
    scope="module",
    params=[pytest.param(seed, marks=[pytest.mark.long] * (seed > 1)) for seed in range(8)],
)
def routes(request, tmp_path_factory):
    """The runs' folder, the options that cut them, their filter, and three saved forms."""
    folder, saved = tmp_path_factory.mktemp("runs"), tmp_path_factory.mktemp("saved")
    sizes = write_runs(folder, np.random.default_rng(request.param))
    diagrams = make("PersistenceDiagrams", make("OpenRuns", Folder=str(folder)))
    settings = {name.title().replace("_", ""): value for name, value in sizes.items()}
    tvpds = make("BuildTVPD", diagrams, **settings)
    writers.write_data(output(tvpds), saved / "from-paraview.vtm")
    ced.open(folder, **sizes).diagrams().save(saved)
    built = ced_vtk.build_tvpds(ced_vtk.read_ensemble(folder), **sizes)
    return folder, sizes, tvpds, saved, pickle.loads(pickle.dumps(built))


def answer_of(document):
    return {key: value for key, value in document.items() if key not in ("parameters", "notes")}


def test_every_question_is_asked():
    of_fields = {"inspect", "diagrams", "track"}
    assert {name for name, _, _ in ASKED.values()} == set(QUESTIONS) - of_fields


@pytest.mark.parametrize("case", ASKED)
def test_every_route_gives_one_answer(routes, case, cli):
    folder, sizes, tvpds, saved, unpickled = routes
    name, words, options = ASKED[case]
    expected = getattr(ced.open(folder, **sizes), name)(**options)

    flags = ["--delta", repr(sizes["delta"]), "--eta", repr(sizes["eta"])]
    flags += ["--start-at-zero"] * sizes["start_at_zero"]
    for runs, more in (
        (folder, flags),
        (saved / "tvpds.vtm", []),
        (saved / "from-paraview.vtm", []),
    ):
        status, out, _ = cli(name, runs, *words.format(runs=runs).split(), *more, "--json")
        assert status in (0, 3)
        assert answer_of(json.loads(out)) == answer_of(expected.data), runs
    for runs in (saved / "tvpds.vtm", unpickled):
        found = getattr(ced.open(runs), name)(**options)
        assert (found.summary, answer_of(found.data)) == (
            expected.summary,
            answer_of(expected.data),
        )

    labels = {one.name: one.metadata["label"] for one in fields(load_question(name))}
    properties = {labels[key].replace(" ", ""): value for key, value in options.items()}
    algorithm = make(FILTERS[name].removeprefix("CED"), tvpds, **properties)
    said = re.sub(r"`(\w+)`", lambda option: labels[option[1]], expected.summary)
    assert " ".join(said.split()) in summary(algorithm)
    for index, port in enumerate(load_definition(FILTERS[name])[0].findall("OutputPort")):
        data, table = output(algorithm, index), port.get("holds").removesuffix(".csv")
        if table in expected.tables:
            np.testing.assert_equal(arrays.get_columns(data), dict(expected.tables[table]))
        for key in set(port.get("numbers", "").split()) - FOR_FIELDS:
            number = np.nan if expected.data[key] is None else expected.data[key]
            np.testing.assert_equal(arrays.get_field_values(data, key), np.ravel(number))


def test_pruning_saved_tvpds_prunes_their_samples(routes):
    folder, sizes, _, saved, _ = routes
    by_path = ced.open(folder, pairs="minima", max_pairs=2, **sizes).align("r0", "r3")
    again = ced.open(saved / "tvpds.vtm", pairs="minima", max_pairs=2).align("r0", "r3")
    np.testing.assert_equal(dict(again.tables["difference"]), dict(by_path.tables["difference"]))
    assert len(by_path.tables["difference"]["time"]) == 8


def test_the_climate_runs_differ_most_in_2098_on_every_route(tmp_path):
    folder = pytest.importorskip("iris_sample_data").path
    files = [Path(folder, f"{name}_north_america.nc") for name in ("A1B", "E1")]
    finding = ced.open(files).align()
    finding.save(tmp_path)
    diagrams = make("PersistenceDiagrams", make("EnsembleReader", FileNames=files))
    window = summary(make("Matching", make("BuildTVPD", diagrams)))
    for said in (finding.summary, ced.open(tmp_path / "tvpds.vtm").align().summary, window):
        assert "They differ most at 2098-06-01, by 8.77 K." in said


def test_pieces_that_stand_in_for_samples_are_mentioned():
    old = ced.open(Path(__file__).with_name("releases") / "0.1.0/out/tvpds.vtm")
    for finding in (old.align(), old[:2].distance(metric="dtw")):
        assert any(
            note.startswith("The samples of burst-1, burst-2 are not") for note in finding.notes
        )
