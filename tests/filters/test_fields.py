"""CED Fields shows the right member at the right time."""

import numpy as np
import pytest

import ced_core as ced
import datasets
from ced_vtk.convert import arrays
from pipelines import make, output, table

SIZE = 16
TIMES = 100 + np.linspace(0, 20, 11)


@pytest.fixture
def runs(tmp_path):
    """The sample runs, whose clock starts at 100."""
    sample = ced.sample_runs(2, len(TIMES), SIZE)
    for run in sample:
        fields = [run.field(time) for time in run.times]
        np.savez(tmp_path / f"{run.name}.npz", u=fields, time=TIMES)
    return make("OpenRuns", Folder=str(tmp_path)), {run.name: run for run in sample}


def shown(fields, time):
    fields.UpdateTimeStep(time)
    assert not fields.GetError()
    values = arrays.get_array(fields.GetOutputDataObject(0).GetCellData(), "u")
    return values.reshape(-1, SIZE, SIZE)


def tvpds_of(reader, **settings):
    return make("BuildTVPD", make("PersistenceDiagrams", reader), Delta=2, **settings)


def test_every_member_at_the_current_time(runs):
    reader, sample = runs
    fields = make("Fields", reader)
    for time, step in ((109, 8), (0, 0), (120, 20)):
        assert np.array_equal(shown(fields, time), [sample[n].field(step) for n in sorted(sample)])


def test_members_are_grouped_by_their_clusters_though_those_move_the_reader(runs):
    reader, sample = runs
    reader.SetOnly("burst-1,chain-1,burst-2,chain-2")
    clusters, fields = make("Clustering", tvpds_of(reader)), make("Fields", reader)
    fields.SetInputConnection(1, clusters.GetOutputPort(1))
    order = "burst-1", "burst-2", "chain-1", "chain-2"
    assert np.array_equal(shown(fields, 108), [sample[name].field(8) for name in order])
    bands = arrays.get_array(fields.GetOutputDataObject(2).GetCellData(), "cluster")
    assert bands.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("start_at_zero", [0, 1])
def test_each_of_two_members_is_shown_at_its_own_time(runs, start_at_zero):
    reader, sample = runs
    matching = make("Matching", tvpds_of(reader, StartAtZero=start_at_zero))
    features = make("FeatureMatching", matching, FollowTime=1)
    fields = make("Fields", reader)
    fields.SetInputConnection(1, features.GetOutputPort(5))
    start = 0 if start_at_zero else 100
    first, second = shown(fields, start + 8)
    own, other = np.subtract(
        arrays.get_field_values(features.GetOutputDataObject(5), "times"), start
    )
    assert own == 8 != other
    assert np.array_equal(first, sample["burst-1"].field(own))
    assert np.array_equal(second, sample["burst-2"].field(other))
    assert fields.GetOutputDataObject(1).GetNumberOfPoints()


def test_what_it_cannot_show_is_refused_and_it_recovers(runs):
    reader, _ = runs
    tvpds = tvpds_of(reader)
    fields, matrix = make("Fields", reader), make("DistanceMatrix", tvpds)
    fields.SetInputConnection(1, matrix.GetOutputPort())
    for refused, reason in (
        (fields, "neither clusters nor features"),
        (make("Fields", tvpds), "holds diagrams"),
        (make("PersistenceDiagrams", make("Fields", reader)), "is a picture"),
    ):
        refused.Update()
        assert reason in refused.GetError()
    fields.RemoveAllInputConnections(1)
    assert len(shown(fields, 100)) == len(table(matrix)["member"])


def test_a_fill_value_is_left_blank():
    values = datasets.noise((SIZE, SIZE), 0)
    values[:4] = 1e20
    squares = output(make("Fields", datasets.image(values)))
    assert np.array_equal(arrays.get_array(squares.GetCellData(), "f"), values[4:].ravel())
