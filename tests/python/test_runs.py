"""`ced.open` and `Runs`."""

import io
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import ced_core
import ced_vtk
import datasets
import paraview_ced as ced
from ced_core.alignment import matrices

NAMES = ["r0", "r1", "r2", "r3", "r4", "r20", "r21", "r22", "r23"]


def test_it_is_a_sequence_of_members(runs):
    assert (len(runs), runs.names, [member.name for member in runs]) == (9, NAMES, NAMES)
    assert runs["r20"] is runs[5] is runs[-4] and runs["r20"].metadata["solver"] == "new"
    expected = ced.persistence_diagram(datasets.bump_field(20, 4, 3))
    assert np.array_equal(runs["r20"].data.diagrams[4].pairs, expected.pairs)
    assert ("r2" in runs, runs[0] in runs, "r9" in runs) == (True, True, False)
    assert (runs[4:6].names, runs[["r22", 0]].names) == (["r4", "r20"], ["r22", "r0"])
    assert runs.table["solver"].tolist() == ["old"] * 5 + ["new"] * 4
    with pytest.raises(ced.CEDError, match="no member"):
        runs[9:]
    with pytest.raises(ced.CEDError, match="mask"):
        runs[runs.table["solver"] == "old"]


def test_each_diagram_and_distance_is_computed_once_and_only_when_needed(
    folders, computed, monkeypatch
):
    aligned, align = [], matrices.align_pair
    monkeypatch.setattr(matrices, "align_pair", lambda *given: aligned.append(1) or align(*given))
    runs = ced.open(folders, delta=1)
    assert (len(runs), len(repr(runs) + runs._repr_html_()) > 0, len(computed)) == (9, True, 0)
    runs.align("r1", "r22")
    assert len(computed) == 2 * 7
    runs[:5].distance()
    assert (len(computed), len(aligned)) == (6 * 7, 10)
    runs.distance(), runs.compare("solver"), list(runs), runs.tvpds
    assert (len(computed), len(aligned)) == (9 * 7, 36)


def test_a_part_has_the_fill_values_that_it_would_have_alone():
    sea = np.where(np.arange(6) < 2, 9999, np.random.default_rng(0).random((3, 5, 6)))
    calm = np.where(np.arange(6) < 2, 9999, np.zeros((3, 5, 6)))
    runs = ced.open({"calm": calm, "sea": sea})
    assert runs["calm"].data.diagrams[0].norm == 0
    assert (
        runs[["calm"]][0].data.diagrams[0].norm
        == ced.open(calm, npy="stack")[0].data.diagrams[0].norm
        > 0
    )
    assert any("taken for a fill value" in note and "`fill_value`" in note for note in runs.notes)


def test_every_kind_of_input_gives_the_same(tmp_path):
    pyvista = pytest.importorskip("pyvista")
    values = np.random.default_rng(0).random((3, 4, 6, 5))
    np.save(tmp_path / "all.npy", values)
    images = [[datasets.image(step) for step in run] for run in values]
    series = [[ced.persistence_diagram(step) for step in run] for run in values]
    expected = ced.distance_matrix([ced.TVPD.from_series(own, range(4), 1) for own in series])
    for inputs, options in (
        (tmp_path / "all.npy", {"axes": "member,time,y,x"}),
        (values, {"axes": ["member", "time", "y", "x"]}),
        (iter(values), {}),
        (dict(zip("abc", values, strict=True)), {}),
        (xr.DataArray(values, dims=("member", "time", "y", "x")), {}),
        (images, {}),
        ([[pyvista.wrap(step) for step in run] for run in images], {}),
    ):
        finding = ced.open(inputs, **options).distance(delta=1)
        assert np.array_equal(finding.result, expected)
        assert finding.data["parameters"]["inputs"] in (["in memory"], [str(inputs)])


def test_options_of_reading_and_pruning_are_the_commands(folders, cli):
    runs = ced.open(
        folders, only=["r21", "r1"], between=(1, 5), pairs=["maxima"], max_pairs=2, select={}
    )
    words = "--only", "r21,r1", "--between", 1, 5, "--pairs", "maxima", "--max-pairs", 2
    assert runs.distance(beta=0.5).data == cli.json("distance", *folders, *words, "--beta", 0.5)


def test_a_method_may_change_how_time_is_cut_and_how_it_runs(runs, tmp_path):
    assert runs.distance(delta=2, only="r1,r0").data["parameters"]["delta"] == 2
    plain = runs.distance()
    assert plain.data["parameters"]["delta"] == 1
    with ThreadPoolExecutor(2) as executor:
        shared = runs.distance(executor=executor, cache=tmp_path, threads=1)
    assert np.array_equal(shared.result, plain.result)
    assert len(list(tmp_path.glob("distances/*/*"))) == 36


def test_labels_and_weights_may_be_given_for_each_member(runs):
    pandas = pytest.importorskip("pandas")
    listed = ["x"] * 5 + ["y"] * 4
    by_name = dict(zip(NAMES[::-1], listed[::-1], strict=True))
    expected = runs.compare().data["p_value"]
    for labels in (
        listed,
        np.array(listed),
        by_name,
        pandas.Series(listed),
        pandas.Series(by_name),
    ):
        found = runs.compare(labels).data
        assert (found["p_value"], found["groups"]) == (expected, listed)
    assert runs.cluster(2, labels=np.array(listed)).data["misclassified"] == 0
    heavy = runs[:2].barycenter(weights=np.array([1, 3])).data
    assert heavy["distances"][0] == pytest.approx(3 * heavy["distances"][1])
    with pytest.raises(ced.CEDError, match="2 labels; give one for each of 9"):
        runs.compare(["x", "y"])
    with pytest.raises(ced.CEDError, match="no label for 'r1'"):
        runs.compare({"r0": "x"})


def test_a_run_is_checked_against_runs_paths_or_a_saved_library(folders, tmp_path):
    accepted = ced.open(folders[0], delta=1, pairs="maxima")
    assert accepted.check(save=tmp_path / "kept", level=0.2).result is None
    new = ced.open(folders[1], only=["r20"])
    expected = ced.open(folders, pairs="maxima", delta=1)[:6].check("r20", level=0.2).data
    assert not expected["passed"]
    for finding in (
        new.check(against=accepted, level=0.2),
        new.check(against=tmp_path / "kept", level=0.2),
        ced.open(folders[1], pairs="maxima").check("r20", against=folders[0], delta=1, level=0.2),
    ):
        assert finding.data["distances"] == expected["distances"]
        assert finding.data["parameters"]["pairs"] == ["maxima"]
    with pytest.raises(ced.CEDError, match="were read with another `pairs`"):
        ced.open(folders[1], pairs="minima").check("r20", against=accepted, level=0.2)


def test_other_runs_serve_as_a_pattern_a_reference_or_new_members(runs):
    assert runs[:5].modes(2, project=runs[5:7]).tables["projected"]["member"].tolist() == [
        "r20",
        "r21",
    ]
    assert runs.search(runs[["r21"]], k=1).data["occurrences"][0]["member"] == "r21"
    diagrams = runs["r23"].data.diagrams
    expected = ced.distance_matrix(runs.tvpds[:3], beta=0.01, reference=diagrams)
    assert not np.array_equal(expected, runs[:3].distance(beta=0.01).result)
    for reference in (runs["r23"], runs[["r23"]], diagrams):
        assert np.array_equal(runs[:3].distance(beta=0.01, reference=reference).result, expected)


@pytest.mark.parametrize(
    ("mistake", "kind", "message"),
    [
        (lambda runs: ced.open(".", min_persistance=1), TypeError, "Did you mean min_persistence"),
        (
            lambda runs: ced.open(".", level=0.1),
            TypeError,
            "methods that have it are: compare, check",
        ),
        (
            lambda runs: runs.compare("solver", permutation=9),
            TypeError,
            "Did you mean permutations",
        ),
        (lambda runs: runs.distance(max_pairs=3), TypeError, "give it to ced.open"),
        (lambda runs: runs.distance(zzz=3), TypeError, "It has alpha, beta"),
        (lambda runs: runs["R_20"], KeyError, "Did you mean r20"),
        (lambda runs: runs[["r0", "r200"]], KeyError, "Did you mean r20"),
        (lambda runs: runs.align("r0", "r230"), KeyError, "Did you mean r23"),
        (lambda runs: runs.check("r210"), KeyError, "Did you mean r21"),
        (lambda runs: runs.compare("solvr"), ValueError, "Did you mean solver?"),
        (lambda runs: runs.barycenter(weights="hieght"), ValueError, "Did you mean height?"),
        (lambda runs: runs.table["solvers"], KeyError, "Did you mean solver?"),
        (lambda runs: runs.align().tables["alignmnt"], KeyError, "Did you mean alignment?"),
        (lambda runs: runs.align().tables["alignment"]["costs"], KeyError, "Did you mean cost?"),
        (lambda runs: runs.align().data["distanse"], KeyError, "Did you mean distance?"),
        (lambda runs: runs.align().plot("stirp"), KeyError, "Did you mean strip?"),
        (lambda runs: runs.cluster(method="medoid"), ValueError, "choose from alternating"),
    ],
)
def test_a_misspelt_name_is_refused_with_the_nearest(runs, mistake, kind, message):
    with pytest.raises(kind) as raised:
        mistake(runs)
    assert isinstance(raised.value, ced.CEDError) and message in str(raised.value)
    assert not str(raised.value).startswith(("'", '"'))


def test_errors_name_keywords_and_come_before_the_long_work(runs, folders, computed):
    with pytest.raises(ced.CEDError, match="dtw needs the full matrix; leave out `skip_matrix`"):
        runs.cluster(method="medoids", metric="dtw", skip_matrix=True)
    with pytest.raises(ced.CEDError, match=r"Did you mean f\?") as raised:
        ced.open(folders, array="ff").distance()
    assert "`array`" in str(raised.value) and "ParaView" not in str(raised.value)
    assert not computed


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_bar_is_drawn_while_a_question_runs_and_then_taken_away(runs, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    runs.distance(progress=False)
    assert sys.stderr.getvalue() == ""
    finding = runs.barycenter(delta=2)
    drawn = sys.stderr.getvalue()
    assert "] " in drawn and "% TVPDs 0/9" in drawn and drawn.endswith(" \r")
    finding.plot()
    assert sys.stderr.getvalue() == drawn


def test_a_function_hears_of_progress_and_may_cancel(runs, computed):
    def cancel(stage, done, total):
        assert (stage, total) == ("Diagrams", 63)
        if done == 7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        runs.distance(progress=cancel, threads=1)
    assert len(computed) == 7
    assert runs.distance().result.shape == (9, 9)


def test_containers_show_themselves_briefly(tmp_path):
    runs = ced.open(
        {f"<run {k}>": np.random.default_rng(k).random((2 + k % 2, 3, 3)) for k in range(500)}
    )
    assert repr(runs).startswith("<Runs: 500 members of 2 to 3 steps: <run 0>, <run 1>")
    for thing in (runs, runs[0], ced_vtk.read_ensemble([np.eye(3)] * 2)):
        assert len(repr(thing)) <= 200 and "<run" not in thing._repr_html_()
    assert "&lt;run 7&gt;" in runs._repr_html_()


def test_the_names_of_the_core_are_here():
    assert all(getattr(ced, name) is getattr(ced_core, name) for name in ced_core.__all__)
    assert set(ced.__all__) == set(dir(ced)) > {*ced_core.__all__, "open", "Runs", "Finding"}
    assert ced.__version__ == ced_core.__version__
    assert not hasattr(ced, "alignment")
