"""The small version of each experiment of the paper."""

import csv
import itertools
import runpy
import sys

import numpy as np
import pytest

import ced_vtk
import oracles
from programs import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(name, *arguments, picture=True):
        monkeypatch.syspath_prepend(ROOT / "examples/paper")
        monkeypatch.setattr(
            sys, "argv", [name, *map(str, arguments), "--small", "--out", str(tmp_path)]
        )
        runpy.run_path(str(ROOT / f"examples/paper/{name}.py"))
        assert (tmp_path / f"{name}.png").exists() == picture
        return list(csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()))

    return run


def test_distance_rises_with_noise_and_with_beta(run):
    # The axes are the level, the kind of noise, and β from 1 down to 0.1.
    distances = np.array([float(row["distance"]) for row in run("noise")]).reshape(5, 2, 4)
    assert not distances[0].any()
    assert np.all(np.diff(distances[..., 0], axis=0) > 0)
    assert np.all(np.diff(distances, axis=2) <= 0)
    assert np.all(distances[-1, :, -1] < distances[-1, :, 0])


@pytest.mark.long
def test_the_default_solver_beats_the_papers_with_a_fifth_of_greedys_work(run):
    ours, stochastic, greedy = run("convergence")
    assert float(ours["energy"]) <= min(float(stochastic["energy"]), float(greedy["energy"]))
    assert 5 * int(ours["evaluations"]) <= int(greedy["evaluations"])
    # There is no outside source: these are our own results, and guard against a decline.
    energies = [float(row["energy"]) for row in (ours, stochastic, greedy)]
    assert energies == pytest.approx([109.0, 122.9, 118.8], rel=0.02)


def test_a_time_shift_is_recovered(run):
    # The script plants the shift.
    assert run("time_shift") == [{"true_shift": "3.5", "median_lag": "3.5"}]


def test_a_subsequence_matches_exactly(run):
    # The script cuts out the subdivisions 28 to 51.
    assert run("subsequence") == [{"matches": "24", "largest_cost": "0.0", "largest_lag": "0.0"}]


@pytest.mark.parametrize(("classes", "wrong"), [("0,0,1,1", 0), ("0,1,1,1", 1)])
def test_every_method_finds_the_classes_of_vestec(run, data, classes, wrong):
    """The first classes are the paper's. The second show that the table does count errors."""
    rows = run("clustering_table", data / "vestec", "--classes", classes, picture=False)
    assert [int(row["misclassified"]) for row in rows] == [wrong] * 8


@pytest.mark.long
def test_every_timed_solver_beats_the_best_member(run, data):
    greedy, stochastic, ours = (
        float(row["energy"]) for row in run("running_times", data / "vestec", picture=False)
    )
    whole = ced_vtk.build_tvpds(ced_vtk.read_ensemble(data / "vestec"), 0.25).tvpds
    squares = np.zeros((4, 4))
    for i, j in itertools.combinations(range(4), 2):
        squares[i, j] = squares[j, i] = oracles.ced_full_table(whole[i][:8], whole[j][:8]) ** 2
    # By the triangle inequality, two members at distance d add at least d²/2 to any energy.
    least = squares.sum() / (4 * 3)
    assert least <= ours <= min(greedy, stochastic)
    assert max(greedy, stochastic) < 0.9 * squares.sum(axis=1).min()


@pytest.mark.long
def test_every_method_finds_the_months_of_the_sea_surface(run, data):
    """The classes are the paper's, and so is the result, but for L2, which misses two there."""
    words = data / "sea-surface-pairs.csv", "--delta", 0.1, "--classes", "1,1,4,4,7,7,10,10"
    rows = run("clustering_table", *words, picture=False)
    assert [int(row["misclassified"]) for row in rows] == [0] * 8
