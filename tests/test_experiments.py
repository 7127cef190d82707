"""The small version of each experiment of the paper."""

import csv
import runpy
import sys

import numpy as np
import pytest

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
    distances = np.array([float(row["distance"]) for row in run("noise")]).reshape(5, 2, 4)
    assert not distances[0].any()
    assert np.all(np.diff(distances[..., 0], axis=0) > 0)
    assert np.all(np.diff(distances, axis=2) <= 0)


def test_the_default_solver_beats_the_papers_with_a_fifth_of_greedys_work(run):
    ours, stochastic, greedy = run("convergence")
    assert float(ours["energy"]) <= min(float(stochastic["energy"]), float(greedy["energy"]))
    assert 5 * int(ours["evaluations"]) <= int(greedy["evaluations"])


def test_a_time_shift_is_recovered(run):
    assert run("time_shift") == [{"true_shift": "3.5", "median_lag": "3.5"}]


def test_a_subsequence_matches_exactly(run):
    assert run("subsequence") == [{"matches": "24", "largest_cost": "0.0", "largest_lag": "0.0"}]


def test_the_clustering_table(run, data):
    wrong = {
        row["method"]: int(row["misclassified"])
        for row in run("clustering_table", data / "vestec", picture=False)
    }
    assert len(wrong) == 8
    assert wrong["k-means alternating"] == wrong["k-means greedy"] == wrong["k-means stochastic"]
    assert max(wrong.values()) <= 2


def test_the_running_times(run, data):
    greedy, stochastic, ours = run("running_times", data / "vestec", picture=False)
    assert float(ours["energy"]) <= min(float(greedy["energy"]), float(stochastic["energy"]))
