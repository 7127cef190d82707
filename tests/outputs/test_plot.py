"""`ced_vtk.plot` draws every kind of result."""

import io

import numpy as np
import pytest
from matplotlib.image import imread

import ced_core as ced
import ced_vtk
import generate

RUNS = ced.sample_runs(3, size=16)
NAMES = [f"{run.kind}-{k}" for k, run in enumerate(RUNS)]


@pytest.fixture(scope="module")
def runs():
    tvpds = [generate.run_tvpd(run, 2.0) for run in RUNS]
    return ced_vtk.Ensemble(tuple(map(ced_vtk.Member, NAMES, tvpds)))


def monitor(tvpds):
    following = ced.Monitor(tvpds[1:6])
    for x, time in zip(tvpds[8].diagrams, tvpds[8].times, strict=True):
        following.push(x, time)
    return following


def matrix(tvpds):
    return ced.distance_matrix(tvpds)


# How each result is made from the TVPDs, and a text that its picture must hold.
RESULTS = {
    "Diagram": (lambda v: v[0].diagrams[len(v[0].diagrams) // 3], "death"),
    "Matching": (lambda v: ced.matching([[0, 4], [1, 2]], [[0, 6]]), "W2 = 2.12"),
    "Series": (lambda v: ced.Series(v[0].diagrams, v[0].times), "time"),
    "TVPD": (lambda v: v[0], "time"),
    "Member": (lambda v: ced_vtk.Member("mine", v[0]), "mine"),
    "Ensemble": (lambda v: ced_vtk.Ensemble(tuple(map(ced_vtk.Member, "ab", v))), "norm"),
    "Geodesic": (lambda v: ced.geodesic(v[0], v[4]), "at 0.25"),
    "matrix": (matrix, NAMES[3]),
    "Occurrence": (lambda v: ced.search(v[0][2:5], v)[0], NAMES[0]),
    "occurrences": (lambda v: ced.search(v[0][2:5], v, 4), NAMES[0]),
    "Barycenter": (lambda v: ced.barycenter(v[:3]), "barycenter"),
    "Clustering": (lambda v: ced.cluster(v, 3), "cluster 2"),
    "Stability": (lambda v: ced.stability(matrix(v), np.arange(9) // 3), NAMES[8]),
    "Sweep": (lambda v: ced.sweep_k(matrix(v)), "mean silhouette"),
    "Embedding": (lambda v: ced.embed(matrix(v)), NAMES[5]),
    "trajectories": (ced.embed_trajectories, NAMES[5]),
    "GroupTest": (lambda v: ced.compare_groups(v, np.arange(9) // 3), "level 0.05"),
    "Check": (lambda v: ced.check(v[8], v[:6], level=0.15), "candidate"),
    "AspectTest": (lambda v: ced.compare_aspects(v, np.arange(9) // 3), "features"),
    "AspectCheck": (lambda v: ced.check_aspects(v[8], v[:6], level=0.15), "candidate"),
    "AspectClusters": (lambda v: ced.cluster_aspects(v, 3), NAMES[5]),
    "AspectModes": (lambda v: ced.aspect_modes(v, "features"), NAMES[2]),
    "Modes": (ced.principal_modes, NAMES[2]),
    "Forecast": (lambda v: ced.forecast(v[0][:4], v[1:], 3, 2), "forecast"),
    "Backtest": (lambda v: ced.backtest(v, 4, 2, 2), "last diagram"),
    "Tracks": (
        lambda _: ced.track_extrema(map(RUNS[0].field, range(9)), persistence=0.1),
        "maxima",
    ),
    "Timeline": (lambda v: ced.trace_timeline(v[0]), "key frames"),
    "Monitor": (monitor, "threshold"),
}


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.filterwarnings("ignore::ced_core.CEDWarning")
@pytest.mark.parametrize("kind", RESULTS)
def test_each_result_has_a_picture_that_a_notebook_can_show(kind, runs):
    make, text = RESULTS[kind]
    result = make(runs.tvpds)
    figure = ced_vtk.plot(result, runs)
    assert text in texts(figure)
    red, _, blue, _ = imread(io.BytesIO(figure._repr_png_())).T
    assert np.sum(np.abs(red - blue) > 0.2) > 20  # Something is drawn in colour.
    assert texts(ced_vtk.plot(result))


def test_no_public_result_is_left_out():
    classes = {name for name in ced.__all__ if isinstance(getattr(ced, name), type)}
    assert classes - set(RESULTS) == {"Alignment", "CEDError", "CEDWarning", "SampleRun", "Timing"}


def test_an_alignment_is_a_strip_with_its_runs_and_curves_without(runs):
    two = ced_vtk.Ensemble(runs.members[:2])
    found = ced.align(*two.tvpds)
    assert set(NAMES[:2]) < set(texts(ced_vtk.plot(found, two)))
    assert "lag of the second" in texts(ced_vtk.plot(found))
    with pytest.raises(ced.CEDError, match="not of these two runs"):
        ced_vtk.plot(ced.align(two.tvpds[0], two.tvpds[1][:3]), two)


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (1.5, "no picture of a float"),
        (np.zeros((2, 3)), "square"),
        ([], "empty"),
        (np.zeros((2, 2)), "of 2 members, and runs has 9"),
    ],
)
def test_what_cannot_be_drawn_is_named(runs, result, message):
    with pytest.raises(ced.CEDError, match=message):
        ced_vtk.plot(result, runs)
