"""The answers to a scientist's questions, on real data."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

import ced_core as ced
import ced_vtk
import paraview_ced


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


def test_the_cylinders_split_by_where_their_plumes_lean_which_ced_cannot_see(data, cli):
    words = "cluster", data / "heated-cylinder.cdb", "--delta", 0.1
    _, out, _ = cli(*words)
    assert "do not tell these clusters from chance" in out
    assert "In places, the members do split clearly" in out
    found = cli.json(*words, "--aspect", "auto")
    leans_right = []
    for name in found["members"]:
        reader = vtkXMLImageDataReader()
        reader.SetFileName(str(data / f"heated-cylinder.cdb/data/{name}_4.5.vti"))
        reader.Update()
        field = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("nrrd")).reshape(256, 128)
        leans_right.append(field[128:].sum(axis=0).argmax() > 63.5)
    assert found["aspect"] == "places" and found["cluster_p_value"] <= 0.05
    assert ced.adjusted_rand_index(found["labels"], leans_right) == 1


def test_the_papers_sea_surface_clusters_are_real_and_stable(data, cli):
    words = data / "sea-surface-pairs.csv", "--delta", 0.1, "-k", 4, "--tolerance", 0.05
    _, out, _ = cli("cluster", *words, "--method", "medoids")
    assert "Every member keeps its cluster" in out and "The clusters are real" in out


def test_the_pacifics_decades_are_called_different_only_if_they_are_independent(data, cli):
    runs = paraview_ced.open(data / "pacific-sst.nc", split="year", delta=31, max_pairs=20)
    eras = ["early" if int(name[-4:]) < 2006 else "late" for name in runs.names]
    careful, bold = (runs.compare(eras, independent=own) for own in (False, True))
    assert careful.data["p_value"] == 1 and "nothing is significant" in careful.summary
    assert bold.data["p_value"] < 1 and "not independent" not in bold.summary
