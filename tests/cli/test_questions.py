"""`ced compare`, `check`, `modes` and `forecast`, and what `align` and `cluster` say in words."""

import csv
import shutil

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Twenty usual runs, and four in which a second bump grows from time 3."""
    folder = tmp_path_factory.mktemp("study")
    for name, members in (("usual", range(20)), ("bumped", range(20, 24))):
        datasets.bumps(folder / name, members, from_time=3 if name == "bumped" else None)
    return folder


def test_compare_says_that_groups_differ_and_from_when(study, cli, tmp_path):
    only = ("--only", "r0,r1,r2,r3,r4,r20,r21,r22,r23", "--delta", 1, "--labels", "solver")
    status, out, _ = cli("compare", study / "usual", study / "bumped", *only, "--out", tmp_path)
    assert status == 0
    assert "The groups new, old differ (p = 0.00794)" in out
    assert "They first differ at 3, and do so at 100% of the times" in out
    assert "first difference" in (tmp_path / "report.html").read_text("utf-8")
    few = cli("compare", study / "usual", study / "bumped", *only, "--only", "r0,r1,r20,r21")[1]
    assert "cannot be told apart" in few and "It takes 4 in each group" in few


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--labels", "solver"], "in one group"),
        (["--labels", "colour"], "No column 'colour'"),
        (["--labels", "height"], "too few"),
    ],
)
def test_compare_refuses_what_it_cannot_test(study, cli, words, message):
    assert message in cli.error("compare", study / "usual", *words)


def test_members_of_different_times_are_compared_only_from_zero(tmp_path, cli):
    datasets.bumps(tmp_path / "a", range(2))
    datasets.bumps(tmp_path / "b", range(2, 4), from_time=0, start=50)
    words = ("compare", tmp_path / "a", tmp_path / "b", "--labels", "solver", "--delta", 1)
    assert "no time in common" in cli.error(*words)
    assert len(cli.json(*words, "--start-at-zero")["times"]) == 7


def test_check_fails_with_its_own_status_and_names_the_time_and_the_place(study, cli, tmp_path):
    against = ("--against", study / "usual", "--delta", 1)
    status, out, _ = cli("check", study / "bumped", "--only", "r20", *against, "--out", tmp_path)
    assert status == 3
    assert "r20 does not belong with the 20 accepted runs" in out
    assert "It leaves at 3." in out
    assert "a maximum at (12, 4)" in out and "that only r20 has" in out
    assert (tmp_path / "critical-points-first.vtp").exists()
    passed = cli.json("check", study / "usual", "--only", "r7", *against)
    assert passed["passed"] and len(passed["members"]) == 19 and "r7" not in passed["members"]


def test_a_saved_ensemble_gives_the_same_and_measures_only_the_candidate(
    study, cli, tmp_path, monkeypatch
):
    options = ("--delta", 1, "--pairs", "maxima,global", "--min-persistence", 0.01)
    words = ("check", study / "usual", "--only", "r3", "--against")
    datasets.bumps(tmp_path / "accepted", range(30, 49))
    direct = cli.json(*words, tmp_path / "accepted", *options)
    cli.json("check", "--against", tmp_path / "accepted", *options, "--save", tmp_path / "saved")
    from ced_core.alignment import matrices

    pairs, align = [], matrices.align_pair
    monkeypatch.setattr(matrices, "align_pair", lambda *given: pairs.append(1) or align(*given))
    again = cli.json(*words, tmp_path / "saved")
    assert len(pairs) == 19
    assert [again[key] for key in ("distances", "p_values")] == [
        direct["distances"],
        direct["p_values"],
    ]
    assert "another --pairs" in cli.error(*words, tmp_path / "saved", "--pairs", "minima")
    assert "delta = 2" in cli.error(*words, tmp_path / "saved", "--delta", 2)


def test_check_refuses_a_test_that_cannot_fail(study, cli):
    words = ("check", study / "usual", "--against", study / "bumped")
    assert "several runs" in cli.error(*words)
    assert "Give at least 19" in cli.error(*words, "--only", "r1")
    assert "no run to check" in cli.error("check", "--against", study / "usual")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_library_of_version_1_always_opens(cli, tmp_path, encoding):
    from programs import ROOT

    library = shutil.copytree(ROOT / "tests/fixtures/library-v1", tmp_path / "library")
    record = library / "library.json"
    record.write_text(record.read_text("utf-8"), encoding)  # as an editor may save it
    np.save(tmp_path / "run.npy", [[[0, 9, 0, 5]]] * 3)
    found = cli.json(
        "check",
        tmp_path / "run.npy",
        "--against",
        library,
        "--level",
        0.25,
    )
    assert found["members"] == ["a", "b", "c"]
    assert found["distances"] == pytest.approx([2 * (1 - 5e-5) * d for d in (1, 0, 2)])


def test_modes_name_the_parameter_that_drives_them(study, cli, tmp_path):
    words = ("modes", study / "usual", "--delta", 1, "--project", study / "bumped")
    status, out, _ = cli(*words, "--out", tmp_path)
    assert status == 0
    assert "Mode 1 is a change of shape" in out and "It goes with height (r = 1.00" in out
    assert "decoding leaves out" in out
    with (tmp_path / "projected.csv").open(encoding="utf-8-sig") as stream:
        assert [row["member"] for row in csv.DictReader(stream)] == ["r20", "r21", "r22", "r23"]
    mean, low, high, *_ = ced_vtk.read_ensemble(tmp_path / "modes.vtm").tvpds
    assert low.diagrams[0].norm < mean.diagrams[0].norm < high.diagrams[0].norm
    assert "too few" in cli.error("modes", study / "usual", "--only", "r0,r1")


def test_forecast_writes_the_future_and_says_whether_to_trust_it(study, cli, tmp_path):
    run = (study / "usual", "--only", "r5", "--against", study / "usual", "--delta", 1)
    found = cli.json("forecast", *run, "--seen", 3, "--steps", 2, "--backtest", "--out", tmp_path)
    assert found["times"] == [3, 4] and len(found["analogues"]) == 5
    assert found["backtest"]["forecast"] < min(found["backtest"][key] for key in ("hold", "mean"))
    (ahead,) = ced_vtk.read_ensemble(tmp_path / "forecast.vtu").tvpds
    truth = ced_vtk.build_tvpds(ced_vtk.read_ensemble(study / "usual"), 1).named("r5").tvpd
    assert ced.distance(ahead, truth[3:5]) < 2 * found["backtest"]["forecast"]
    assert "past the end" in cli.error("forecast", *run)


def test_a_distance_comes_with_its_mean_over_time_and_its_share_of_the_norm(tmp_path, cli):
    rows = [f"{name},{t},0,{death}" for name, death in (("a", 10), ("b", 12)) for t in (0, 8)]
    (tmp_path / "pairs.csv").write_text("\n".join(["member,time,birth,death", *rows]))
    words = (tmp_path / "pairs.csv", "--alpha", 0, "--delta", 2)
    expected = pytest.approx((2, 2 / (11 / 2**0.5)))
    for command in ("align", "geodesic"):
        found = cli.json(command, *words)
        assert (found["per_time"], found["relative"]) == expected
    found = cli.json("distance", *words)
    assert (found["per_time"][0][1], found["relative"][0][1]) == expected
    assert cli.json("barycenter", *words)["per_time"] == pytest.approx([1, 1])
    assert "16, which is 2 field units on average over time and 26% of" in cli("align", *words)[1]


def test_runs_part_at_a_sample_whatever_the_pieces_are(tmp_path, cli):
    rows = [f"{n},{t},0,{10 + t + (n == 'b' and t > 2)}" for n in "ab" for t in (0, 1, 2, 3.5, 6)]
    (tmp_path / "pairs.csv").write_text("\n".join(["member,time,birth,death", *rows]))
    for delta in (0.1, 3):
        found = cli.json("align", tmp_path / "pairs.csv", "--delta", delta)
        assert (found["last_equal"], found["first_difference"]) == (2, 3.5)


@pytest.mark.parametrize(("start", "advice"), [(0, ""), (4e6, "or start every member at zero")])
def test_advice_on_alpha_comes_first_and_only_where_it_changes_something(
    tmp_path, cli, monkeypatch, start, advice
):
    rows = [f"a,{t * 1e6},0,{100 + t}" for t in range(9)]
    rows += [f"b,{start + t * 1e6},0,{101 + t}" for t in range(9)]
    (tmp_path / "pairs.csv").write_text("\n".join(["member,time,birth,death", *rows]))

    def stop(*_, **__):
        raise ced.CEDError("The long work began.")

    monkeypatch.setattr(ced, "distance_matrix", stop)
    said = cli("distance", tmp_path / "pairs.csv", "--delta", 1e6)[2]
    assert "The long work began" in said
    assert advice in said and ("Try alpha" in said) == bool(advice)


def test_clusters_are_called_real_only_if_they_are(study, cli):
    both = (study / "usual", study / "bumped", "--delta", 1)
    assert (
        "The clusters are real" in cli("cluster", *both, "--between", 3, 6, "--pairs", "maxima")[1]
    )
    assert "parts of a continuum" in cli("cluster", study / "usual", "--delta", 1)[1]
