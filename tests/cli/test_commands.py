"""The `ced` command."""

import csv
import json
import re
import signal
import subprocess
import time
from xml.etree import ElementTree

import netCDF4
import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
from programs import CED


@pytest.fixture
def runs(tmp_path):
    datasets.database(tmp_path / "runs.cdb", "abcd", (0, 0.5, 1.5, 2))
    return tmp_path / "runs.cdb"


def tvpds(path, delta=0.5, **options):
    return ced_vtk.build_tvpds(ced_vtk.read_ensemble(path), delta, **options).tvpds


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_demo_finds_its_classes_and_shifts(tmp_path, cli):
    status, out, _ = cli("demo", "--out", tmp_path / "demo")
    found = json.loads((tmp_path / "demo/result.json").read_text())
    assert (status, found["misclassified"], found["suggested_k"]) == (0, 0, 3)
    assert [row["found_shift"] for row in found["shifts"]] == [3, 6] * 3
    assert out.splitlines()[-1] == f"The report is {tmp_path}/demo/report.html"


def test_json_holds_every_parameter_and_the_cores_result(runs, cli):
    found = cli.json("distance", runs, "--beta", 0.5, "--band", 3)
    used = found["parameters"]
    assert [used[name] for name in ("delta", "eta", "alpha", "array", "time")] == [
        0.02,
        0.02,
        5e-5,
        "f",
        "time",
    ]
    assert found["matrix"] == ced.distance_matrix(tvpds(runs, 0.02), beta=0.5, band=3).tolist()
    found = cli.json(
        "barycenter",
        runs,
        "--delta",
        0.5,
        "--method",
        "stochastic",
        "--seed",
        4,
        "--weights",
        "1,1,2,1",
    )
    assert (
        found["history"]
        == ced.barycenter(tvpds(runs), "stochastic", 4, weights=[1, 1, 2, 1]).history.tolist()
    )
    found = cli.json("align", runs, "--delta", 0.5, "--only", "d,b", "--tolerance", 0.1)
    assert found["members"] == ["d", "b"]
    assert (
        found["lower_bound"]
        <= ced.distance(*tvpds(runs)[1::2]) * (1 + 1e-12)
        <= found["distance"] * (1 + 2e-12)
    )
    assert sum(step["cost"] for step in found["alignment"]) == pytest.approx(found["distance"])


def test_options_of_pairs_and_subdivisions(runs, cli):
    series = [member.data for member in ced_vtk.read_ensemble(runs).members]
    found = cli.json("distance", runs, "--epsilon", 0.5)
    assert found["parameters"]["delta"] == ced.eta_for_error(series, 0.5, 0)
    found = cli.json(
        "distance",
        runs,
        "--delta",
        1,
        "--eta",
        0.25,
        "--pairs",
        "minima",
        "--max-pairs",
        2,
        "--reference",
        runs / "data/f0_0.vti",
    )
    kept = [[x.select("minima").prune(count=2) for x in one.diagrams] for one in series]
    built = [ced.TVPD.from_series(diagrams, series[0].times, 1, 0.25) for diagrams in kept]
    assert found["matrix"] == ced.distance_matrix(built, reference=kept[0][:1]).tolist()


def test_baselines_and_matrix_clustering(runs, cli):
    found = cli.json(
        "cluster", runs, "--metric", "twed", "--penalty", 0.1, "--method", "mds", "-k", "auto"
    )
    matrix = ced.baseline_matrix(
        [m.data for m in ced_vtk.read_ensemble(runs).members], "twed", penalty=0.1
    )
    assert found["matrix"] == matrix.tolist()
    assert found["labels"] == ced.cluster_matrix(matrix, found["parameters"]["k"], "mds").tolist()


def test_a_notice_when_time_swamps_topology(tmp_path, cli):
    datasets.database(tmp_path / "a.cdb", "a", (0, 1))
    datasets.database(tmp_path / "b.cdb", "b", (1e6, 1e6 + 1))

    def swamped(*options):
        return any(
            "time outweighs topology" in note
            for note in cli.json("distance", tmp_path, *options)["notes"]
        )

    assert swamped()
    assert not swamped("--start-at-zero")
    assert cli.json("distance", tmp_path, "--alpha", "auto")["parameters"]["alpha"] < 1e-6


def packed_netcdf(path, values, land):
    """A sea as its archives have it: short integers, with a fill value for the land."""
    with netCDF4.Dataset(path, "w") as file:
        for name, size, units in zip(
            ("time", "lat", "lon"),
            values.shape,
            ("hours since 2001-03-05", "degrees_north", "degrees_east"),
            strict=True,
        ):
            file.createDimension(name, size)
            axis = file.createVariable(name, "f8", (name,))
            axis[:], axis.units = np.arange(size), units
        field = file.createVariable("f", "i2", ("time", "lat", "lon"), fill_value=-32767)
        field.scale_factor, field.add_offset = 1e-4, 0.0
        field[:] = np.ma.array(values, mask=np.broadcast_to(land, values.shape))


def test_inspect_says_what_it_understood_without_reading_every_step(tmp_path, cli):
    values = np.random.default_rng(0).random((5, 6, 8))
    packed_netcdf(tmp_path / "sea.nc", values, np.arange(48).reshape(6, 8) < 12)
    datasets.database(tmp_path / "runs.cdb", "a", range(7))
    datasets.save(datasets.image(datasets.noise(), name="g"), tmp_path / "runs.cdb/data/f0_6.vti")
    found = cli.json("inspect", tmp_path / "sea.nc", tmp_path / "runs.cdb")
    sea, run = found["inspection"]
    assert (sea["steps"], sea["last"], sea["masked"]) == (5, "2001-03-05 04:00", 0.25)
    assert (sea["domain"], run["domain"]) == (
        "2D grid of 8 (lon) × 6 (lat)",
        "2D grid of 9 (x) × 7 (y)",
    )
    assert (found["parameters"]["array"], found["parameters"]["delta"]) == ("f", 0.05)
    assert "lon = x (by its units)" in " ".join(found["notes"])
    assert 0 < min(found["seconds"].values()) < max(found["seconds"].values()) < 60


@pytest.mark.parametrize(
    "words",
    [
        "distance --penalty 1",
        "distance --tolerance=0.1 --metric dtw",
        "cluster --restarts 2 --method medoids",
        "cluster --iterations 2 --method mds",
        "cluster --shed 0.1 --method hierarchical",
        "cluster --seed 1 --method hierarchical",
        "cluster --linkage single",
        "distance --delta 0.5 --metric dtw",
        "distance --epsilon 0.5 --metric twed --penalty 1",
        "diagrams --start-at-zero",
    ],
)
def test_an_option_that_has_no_effect_is_mentioned(runs, cli, words):
    command, *options = words.split()
    unused = [note for note in cli.json(command, runs, *options)["notes"] if "no effect" in note]
    assert [note.split()[0] for note in unused] == [options[0].partition("=")[0]]


def test_a_dropped_tail_is_reported(runs, cli):
    assert (
        "Up to 0.2 of time after the last whole subdivision is left out of a, b, c, d."
        in cli("distance", runs, "--delta", 0.6)[1]
    )


def test_search_takes_a_pattern_from_a_path(runs, tmp_path, cli):
    (tmp_path / "piece.csv").write_text(
        "time,FILE\n"
        + "".join(f"{t},runs.cdb/data/f2_{k}.vti\n" for k, t in ((1, 90.5), (2, 91.5), (3, 92)))
    )
    (best,) = cli.json(
        "search", runs, "--pattern", tmp_path / "piece.csv", "--delta", 0.5, "-k", 1
    )["occurrences"]
    costs = {"cost": 0, "per_time": 0, "relative": 0}
    assert best == {"rank": 1, "member": "c", "start": 0.5, "end": 2, **costs}


def test_saved_results_give_the_same_distances(runs, tmp_path, cli):
    out = tmp_path / "out"
    mean = cli.json("barycenter", runs, "--delta", 0.5, "--out", out)
    assert cli.json("distance", out / "barycenter.vtu", out / "tvpds.vtm")["matrix"][0][
        1:
    ] == pytest.approx(mean["distances"])
    path = cli.json("geodesic", runs, "--delta", 0.5, "--fraction", 0.25, "--out", out)
    assert cli.json("distance", out / "geodesic.vtu", runs)["matrix"][0][1] == pytest.approx(
        path["distance"] / 4
    )


def test_mismatched_delta(runs, tmp_path, cli):
    for name, delta in (("a", 0.5), ("b", 1)):
        cli.json("diagrams", runs, "--only", name, "--delta", delta, "--out", tmp_path / name)
    message = cli.error("distance", tmp_path / "a/tvpds.vtm", tmp_path / "b/tvpds.vtm")
    assert "a has delta = 0.5 and b has delta = 1" in message
    assert "same delta" in message
    assert "Leave delta automatic" in cli.error("distance", tmp_path / "a/tvpds.vtm", "--delta", 1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("distance --alpha 1", "alpha is 1.0; give a number at least 0 and below 1"),
        ("distance --alpha much", "neither a number nor auto"),
        ("distance --beta 0", "beta is 0.0"),
        ("distance --delta -1", "delta is -1.0"),
        ("distance --delta 1 --eta 0.3", "does not divide"),
        ("distance --delta 2e-9", "1e+09 pieces"),
        ("distance --array g", "There is no array 'g'; the arrays are f"),
        ("distance --time t", "has no column 't'"),
        ("distance --pairs peaks", "choose from minima"),
        ("distance --threads 0", "threads is 0"),
        ("distance --encoding klingon", "no encoding"),
        ("distance --metric dtw --beta 0.5", "belong to CED"),
        ("distance --colour", "unrecognized arguments"),
        ("align --only a,z", "There is no member 'z'; choose from a, b, c, d"),
        ("align --only a", "Two members are needed"),
        ("cluster -k 5", "ask for at most 4"),
        ("cluster --labels kind", "No column 'kind'"),
        ("cluster --metric dtw", "k-means needs CED"),
        ("barycenter --method greedy --beta 0.5", "Use the alternating solver"),
        ("barycenter --weights 1,2", "one positive number for each of 4"),
        ("geodesic --fraction 2", "fraction is 2.0"),
        ("search --window 5 6", "No subdivision of a lies within 5 to 6"),
    ],
)
def test_a_wrong_parameter_gets_one_message_and_no_output(runs, tmp_path, cli, words, message):
    command, *options = words.split()
    assert message in cli.error(command, runs, *options, "--out", tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["runs.cdb"]


def test_wrong_paths(runs, tmp_path, cli):
    assert "nowhere does not exist" in cli.error("distance", tmp_path / "nowhere")
    (tmp_path / "empty").mkdir()
    assert "holds no data.csv" in cli.error("distance", tmp_path / "empty")
    (tmp_path / "a.docx").write_text("?")
    assert "a.docx: Files of this type are not read" in cli.error("distance", tmp_path / "a.docx")
    assert "cannot be written" in cli.error("distance", runs, "--out", tmp_path / "a.docx")


def test_a_grid_too_large_for_memory_is_refused_from_its_header(tmp_path, cli):
    path = datasets.save(datasets.image(datasets.noise()), tmp_path / "huge.vti")
    path.write_bytes(path.read_bytes().replace(b"0 8 0 6 0 0", b"0 9999 0 9999 0 9999"))
    assert re.search(
        r"huge.vti: .*1,000,000,000,000 vertices needs about [\d,]+ GB", cli.error("diagrams", path)
    )


@pytest.mark.parametrize(
    "command", ["diagrams", "distance", "align", "search", "geodesic", "barycenter", "cluster"]
)
def test_member_names_stay_text_in_every_output(tmp_path, cli, command):
    names = ["=1+1", "<script>$x^$", "../../up", "\x1b[31m波[/b]"]
    datasets.database(tmp_path / "in.cdb", names)
    out = tmp_path / "deep" / "out"
    status, printed, _ = cli(command, tmp_path / "in.cdb", "--delta", 0.5, "--out", out)
    assert status == 0
    assert "\x1b" not in printed
    assert all(out in path.parents or "in.cdb" in path.parts for path in files(tmp_path))
    page = (out / "report.html").read_text("utf-8")
    assert page.count("<script") == 1  # our own
    assert not re.search(r'\b(?:src|href)=(?!"data:image/png;)', page)
    drawings = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert drawings
    for drawing in drawings:
        tags = {element.tag for element in ElementTree.fromstring(drawing).iter()}
        assert tags <= {"svg", "g", "path", "text", "image"}
    for path in out.rglob("*.csv"):
        cells = [
            cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row
        ]
        assert not any(cell.startswith("=") for cell in cells)


def test_a_failure_while_writing_leaves_earlier_results_whole(runs, tmp_path, cli, monkeypatch):
    out = tmp_path / "out"
    cli.json("distance", runs, "--delta", 0.5, "--out", out)
    (out / "mine.txt").write_text("kept")
    before = files(tmp_path)

    def full(*_):
        raise OSError(28, "No space left on device", "report.html")

    with monkeypatch.context() as patch:
        patch.setattr("ced_vtk.outputs.folder.write_page", full)
        assert "No space left" in cli.error("distance", runs, "--delta", 1, "--out", out)
    assert files(tmp_path) == before
    cli.json("distance", runs, "--delta", 1, "--out", out)
    assert (out / "mine.txt").read_text() == "kept"
    assert files(tmp_path)[out / "matrix.csv"] != before[out / "matrix.csv"]


def test_ctrl_c_stops_long_work_and_leaves_earlier_results_whole(runs, tmp_path, cli):
    out = tmp_path / "out"
    cli.json("distance", runs, "--delta", 0.5, "--out", out)
    np.save(tmp_path / "long.npy", np.random.default_rng(0).random((2, 200, 200, 200), np.float32))
    before = files(out)
    job = subprocess.Popen(
        [CED, "distance", tmp_path / "long.npy", "--npy", "stack", "--out", out, "--threads", "1"],
        stderr=subprocess.PIPE,
        text=True,
    )
    while not list(out.glob(".ced-*")):
        assert job.poll() is None
        time.sleep(0.05)
    time.sleep(2)  # Into a kernel that runs for many times the wait below.
    job.send_signal(signal.SIGINT)
    try:
        assert (job.wait(5), job.stderr.read()) == (130, "ced: stopped.\n")
    finally:
        job.kill()
    assert files(out) == before
    assert not list(out.glob(".ced-*"))


def test_results_are_saved_before_any_figure_is_drawn(runs, tmp_path, cli, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device", "figures")

    monkeypatch.setattr("ced_vtk.analyses.shared.centroids.embed_subdivisions", fail)
    assert "No space left" in cli.error(
        "barycenter", runs, "--delta", 0.5, "--out", tmp_path / "out"
    )
    assert json.loads((tmp_path / "out/result.json").read_text())["energy"] > 0
    assert len(ced_vtk.read_ensemble(tmp_path / "out/barycenter.vtu").tvpds[0]) > 0
