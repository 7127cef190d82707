"""What `--gui` decides before ParaView starts."""

import sys

import pytest

import datasets
from ced_cli.paraview.opening import dashboard_script
from ced_cli.parsing import parse
from programs import ROOT


@pytest.mark.parametrize(
    "words",
    [
        "modes",
        "cluster --aspect auto",
        "cluster --method medoids",
        "cluster --labels x",
        "align --alpha auto",
    ],
)
def test_what_has_no_dashboard_gets_its_figures(words, capsys):
    command, *options = words.split()
    assert dashboard_script(parse([command, "runs", *options, "--gui"])) is None
    assert all(option in capsys.readouterr().err for option in options[:1])


def test_bad_input_is_refused_in_the_terminal(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":0")
    datasets.database(tmp_path, "ab")
    assert "does not exist" in cli.error("cluster", tmp_path / "none", "--gui")
    assert "3 clusters were asked of 2" in cli.error("cluster", tmp_path, "-k", 3, "--gui")
    assert "There is no member 'c'" in cli.error("align", tmp_path, "--only", "a,c", "--gui")
    assert "one process" in cli.error("cluster", tmp_path, "--mpi", "--gui")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_it_needs_a_display(cli, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    assert "needs a display" in cli.error("demo", "--gui")


def test_many_members_get_their_dashboard_at_the_sampling_step(tmp_path):
    words = ["cluster", str(datasets.two_kinds_of_runs(tmp_path)), "--skip-matrix", "--gui"]
    assert "'Delta': 1.0," in dashboard_script(parse([*words, "--delta", "step"]))
    assert dashboard_script(parse([*words, "--only", "r0,r1,r2"])) is None


def test_saved_tvpds_keep_their_delta():
    saved = [str(ROOT / "tests/fixtures/library-v1/tvpds.vtm"), "--delta", "step", "--gui"]
    assert "'Delta': 0.0," in dashboard_script(parse(["align", *saved]))
