"""The commands on more members than are all measured, and the ways to spare work."""

import csv
import json

import numpy as np
import pytest

import datasets
import generate
import paraview_ced as ced
from ced_vtk.analyses.shared.job import Job

QUICKLY = "--delta", "step", "--threads", 1
AXES = "member,time,y,x"


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    return datasets.two_kinds_of_runs(tmp_path_factory.mktemp("many"))


@pytest.mark.long
def test_skipping_the_matrix_loses_no_feature_and_says_what_is_estimated(many, cli, tmp_path):
    words = "--skip-matrix", "-k", "auto", "--labels", "kind", "--out", tmp_path
    status, said, _ = cli("cluster", many, *QUICKLY, *words)
    found = json.loads((tmp_path / "result.json").read_text())
    assert (status, found["parameters"]["k"], found["cluster_p_value"]) == (0, 2, 0.01)
    assert found["misclassified"] <= 3 and "matrix" not in found
    for key in ("silhouettes", "stability", "outlier_scores", "nearest", "nearest_distances"):
        assert len(found[key]) == 126
    assert 0 < found["errors"]["distance"] < 0.1
    assert f"estimated from {len(found['landmarks'])} landmarks, with a typical error" in said
    with (tmp_path / "matrix.csv").open(encoding="utf-8-sig") as stream:
        row = next(csv.DictReader(stream))
    assert float(row["relative_error_of_estimate"]) == found["errors"]["distance"]
    report = (tmp_path / "report.html").read_text()
    for figure in ("ensemble-embedding", "heat-map", "dendrogram", "trajectories", "strip"):
        assert f'<figure id="{figure}"' in report
    assert "2 by 2 members. These distances are estimates" in report
    assert (
        ced.open(many, delta="step", threads=1).cluster("auto").data["inertia"] == found["inertia"]
    )


def test_skipping_is_suggested_before_any_field_is_read(many, cli, monkeypatch):
    def stop(*_):
        raise ced.CEDError("Stopped.")

    monkeypatch.setattr(Job, "read_diagrams", stop)
    assert "7,875 distances. With --skip-matrix, about 2,006" in cli.error("cluster", many)
    assert "--skip-matrix" not in cli.error("cluster", many, "--only", "r0,r1,r2")


def test_compare_and_check_say_that_they_use_landmarks(many, cli, tmp_path):
    status, said, _ = cli("compare", many, *QUICKLY, "--permutations", 199)
    assert status == 0 and "The groups a, b differ (p = 0.005)" in said
    assert "The level is exact. But CED was measured only to a few landmarks" in said
    others = [f"r{k}" for k in range(1, 126)]
    runs = ced.open(many, delta="step", threads=1)
    runs[others].check(save=tmp_path / "kept")
    saved = runs[["r0"]].check(against=tmp_path / "kept")
    assert "16 of the accepted runs serve as landmarks" in str(saved.summary)
    assert saved.data["p_value"] == runs.check("r0").data["p_value"]
    assert len(json.loads((tmp_path / "kept/library.json").read_text())["known"]) < 2 * 17 * 125


@pytest.mark.parametrize(
    ("times", "step"), [([0, 0.1, 0.2, 0.3], 0.1), ([0, 1, 3, 5], 2), ([0, 0.52, 1.1, 1.6], 0.52)]
)
def test_delta_step_is_the_usual_time_between_samples(times, step):
    fields = generate.smooth_fields(0, 2, 4, 8)
    runs = ced.open(
        {name: dict(zip(times, own, strict=True)) for name, own in zip("ab", fields, strict=True)}
    )
    found, default = runs.distance(delta="step"), runs.distance()
    assert (found.data["parameters"]["delta"], found.data["parameters"]["eta"]) == (step, step)
    assert np.array_equal(found.result, runs.distance(delta=step).result)
    assert runs.inspect(delta="step").data["parameters"]["delta"] == step
    assert f"are interpolated. A delta of {step} (" in str(default.data["notes"])
    assert "are interpolated" not in str(found.data["notes"])
    with pytest.raises(ced.CEDError, match="delta"):
        runs.distance(delta="steps")


def test_delta_step_is_not_suggested_where_the_default_compares_the_samples(cli, tmp_path):
    np.save(tmp_path / "long.npy", generate.smooth_fields(0, 2, 90, 6))
    found = cli.json("distance", tmp_path / "long.npy", "--axes", AXES)
    assert "are interpolated" not in str(found["notes"])


def test_inspect_prices_each_command_by_its_number_of_alignments(many, cli, monkeypatch):
    monkeypatch.setattr("ced_vtk.inputs.trials.time_alignment", lambda *_: 100.0)
    seconds = cli.json("inspect", many, "--delta", "step")["seconds"]
    assert seconds["matrix"] == pytest.approx(100 * 7875)
    assert seconds["distance"] == pytest.approx(seconds["matrix"], rel=0.01)
    assert 2 * seconds["cluster --skip-matrix"] < seconds["distance"] < seconds["cluster"]
    assert max(seconds[name] for name in ("compare", "check", "modes")) < seconds["distance"] / 2
