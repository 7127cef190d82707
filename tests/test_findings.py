"""The answers to a scientist's questions, on real data."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ced_core as ced
import ced_vtk


@pytest.fixture(scope="module")
def series(data):
    return ced_vtk.read_ensemble(data / "heated-cylinder.cdb")


@pytest.fixture(scope="module")
def cylinders(series):
    return ced_vtk.build_tvpds(series, 0.1).tvpds


def test_the_climate_scenarios_are_equal_until_1999(cli):
    folder = Path(pytest.importorskip("iris_sample_data").path)
    status, out, err = cli("align", *(folder / f"{n}_north_america.nc" for n in ("A1B", "E1")))
    assert status == 0
    assert "are equal until 1999-06-01 and differ from 2000-06-01" in out
    assert " K on average over time" in out
    assert "start every member at zero" not in out + err


def test_the_cylinders_modes_keep_their_ced(cylinders):
    cache = {}
    matrix = ced.distance_matrix(cylinders, cache=cache)
    full, three = (ced.principal_modes(cylinders, n, cache=cache) for n in (7, 3))
    correlation = np.corrcoef(pdist(full.scores), squareform(matrix))[0, 1]
    left = sum(
        ced.distance(three.at(s), p) ** 2 for s, p in zip(three.scores, cylinders, strict=True)
    )
    left /= ced.barycenter(cylinders, cache=cache).energy
    print("correlation", correlation, "left by three", left, "by seven", full.residual)
    assert full.correlation == pytest.approx(correlation) and correlation >= 0.97
    assert three.residual == pytest.approx(left) and left <= 0.32


@pytest.mark.long
def test_ten_seeds_give_the_best_of_all_partitions_of_the_cylinders(cylinders):
    cache = {}
    found = [ced.cluster(cylinders, 2, seed=seed, cache=cache) for seed in range(10)]
    assert len({one.labels.tobytes() for one in found}) == 1
    energies = {
        rows: ced.barycenter([cylinders[k] for k in rows], threads=1, cache=cache).energy
        for size in range(1, 8)
        for rows in itertools.combinations(range(8), size)
    }
    best = min(
        e + energies[tuple(k for k in range(8) if k not in rows)] for rows, e in energies.items()
    )
    print("inertia over the best", found[0].inertia / best)
    assert max(one.inertia for one in found) <= 1.005 * best


def test_a_forecast_of_the_cylinders_beats_holding_the_last_diagram(cylinders):
    tried = ced.backtest(cylinders, seen=5, steps=5)
    by_hand = ced.forecast(cylinders[0][:5], cylinders[1:], 5).tvpd
    assert tried.forecast[0] == pytest.approx(ced.distance(by_hand, cylinders[0][5:]))
    print("errors", tried.forecast.mean(), tried.hold.mean(), tried.mean.mean(), tried.members)
    assert len(tried.members) == 8
    assert tried.forecast.mean() <= 0.6 * tried.hold.mean()


def test_the_cylinders_have_no_clusters_to_speak_of(data, cli):
    _, out, _ = cli("cluster", data / "heated-cylinder.cdb", "--delta", 0.1)
    assert "There are no clusters to speak of" in out
