"""CED Fields shows the right member at the right time."""

import numpy as np
import pytest

import ced_core as ced
import datasets
from ced_vtk.convert import arrays
from ced_vtk.filters.base import Filter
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


def field_data(fields, name, port=0):
    return arrays.get_field_values(fields.GetOutputDataObject(port), name)


def cell_data(fields, name, port=0):
    return arrays.get_array(fields.GetOutputDataObject(port).GetCellData(), name)


def test_one_member_keeps_the_colours_of_all_members_and_times(runs):
    reader, sample = runs
    fields = make("Fields", reader, Member="chain-2")
    every = np.array([[run.field(time) for time in run.times] for run in sample.values()])
    for time in (100, 110):
        assert np.array_equal(shown(fields, time), [sample["chain-2"].field(time - 100)])
        assert field_data(fields, "colour_range") == [every.min(), every.max()]
    (_, data), *_ = arrays.walk_leaves(fields.GetOutputDataObject(6))
    assert np.array_equal(arrays.get_array(data.GetPointData(), "u"), shown(fields, 110).ravel())
    assert fields.GetMemberChoices() == ["(all)", *sorted(sample)]
    fields.SetMember("(all)")
    assert len(shown(fields, 100)) == 6


def test_two_groups_show_their_means_and_the_difference(tmp_path):
    values = np.array(
        [[datasets.noise((SIZE, SIZE), 3 * m + k) for k in range(3)] for m in range(5)]
    )
    rows = ["member,kind,time,FILE"]
    for m, k in np.ndindex(5, 3):
        np.savez(tmp_path / f"f{m}{k}.npz", u=values[m, k])
        rows.append(f"r{m},{'ab'[m % 2]},{k},f{m}{k}.npz")
    (tmp_path / "data.csv").write_text("\n".join(rows))
    reader = make("OpenRuns", Folder=str(tmp_path))
    groups, fields = (
        make("CompareGroups", tvpds_of(reader)),
        make("Fields", reader, ShowDifference=1),
    )
    fields.SetInputConnection(1, groups.GetOutputPort(9))
    a, b = values[::2, 1].mean(axis=0), values[1::2, 1].mean(axis=0)
    assert shown(fields, 1) == pytest.approx(np.array([a, b]))
    assert cell_data(fields, "difference", 4) == pytest.approx((b - a).ravel())
    assert field_data(fields, "colour_range", 4) == pytest.approx(
        np.abs(b - a).max() * np.array([-1, 1])
    )
    assert groups.GetLabelColumns() == ["(default)", "kind"]
    assert any("too few" in text for text in field_data(groups, "CEDWarnings"))


def test_a_difference_allows_for_other_units_and_other_meshes(tmp_path):
    xarray = pytest.importorskip("xarray")
    for name, x, offset, unit in (
        ("a", np.arange(9.0), 273.15, "K"),
        ("b", np.arange(13) / 2, 1, "degC"),
    ):
        values = np.broadcast_to(x + offset, (2, 4, len(x)))
        axes = {"time": [0, 1], "y": np.arange(4.0), "x": x}
        field = xarray.DataArray(values, axes, attrs={"units": unit})
        field.to_dataset(name="u").to_netcdf(tmp_path / f"{name}.nc")
    fields = make("Fields", make("OpenRuns", Folder=str(tmp_path)), ShowDifference=1)
    fields.UpdateTimeStep(0)
    assert cell_data(fields, "difference", 4) == pytest.approx(
        np.ones(4 * 7)
    )  # The rest is outside b.
    assert (
        field_data(fields, "colour_title") == ["u (K)"] and "meshes differ" in fields.GetSummary()
    )


@pytest.fixture
def solid():
    """A ball of high values, away from the middle of its box."""
    z, y, x = np.indices((12, 16, 20))
    return np.exp(-((x - 5) ** 2 + (y - 10) ** 2 + (z - 8) ** 2) / 8)


@pytest.mark.parametrize("kind", [datasets.image, datasets.simplicial])
def test_a_solid_has_its_contour_and_its_volume_in_one_place(solid, kind):
    contours = output(make("Fields", kind(solid), Style="contours", ContourValues="0.5"))
    assert set(arrays.get_array(contours.GetCellData(), "f").tolist()) == {0.5}
    ends = np.reshape(contours.GetBounds(), (3, 2))
    assert np.ptp(ends, axis=1) == pytest.approx([np.ptp(ends[0])] * 3, rel=0.15)
    fields = make("Fields", kind(solid), Style="volume")
    fields.Update()
    volume = fields.GetOutputDataObject(5)
    values = arrays.get_array(volume.GetPointData(), "f")
    places = np.array([volume.GetPoint(k) for k in np.flatnonzero(values > 0.5)])
    assert values.max() == 1 and places.mean(axis=0) == pytest.approx(
        ends.mean(axis=1), abs=0.1 * np.ptp(ends[0])
    )
    low, high = np.reshape(volume.GetBounds(), (3, 2)).T  # z is up, and y recedes.
    assert (ends.mean(axis=1) - low) / (high - low) == pytest.approx(
        [5 / 19, 8 / 11, 5 / 15], abs=0.06
    )


def test_slices_hold_the_values_of_their_planes(solid):
    fields = make("Fields", datasets.image(solid), Style="slices", SlicePosition=(5 / 19, 0, 1))
    planes = solid[:, :, 5].T, solid[:, 0].T, solid[-1].T
    expected = np.concatenate([plane.ravel() for plane in planes])
    assert np.array_equal(arrays.get_array(output(fields).GetCellData(), "f"), expected)


def test_the_cursor_joins_the_aligned_times_without_drawing_the_strip_again(runs):
    matching = make("Matching", tvpds_of(runs[0]))
    strip, edits = make("AlignmentStrip", matching), table(matching, 1)
    cursor = make("TimeCursor")
    cursor.SetInputConnection(strip.GetOutputPort(3))
    cursor.UpdateTimeStep(50)
    drawn = strip.GetOutputDataObject(0).GetMTime()
    assert not cursor.GetOutputDataObject(0).GetNumberOfCells()
    for row in np.flatnonzero(edits["operation"] == "substitute"):
        cursor.UpdateTimeStep(edits["first_time"][row])
        above, below = 100 + arrays.get_points(cursor.GetOutputDataObject(0))[[0, -1], 0]
        assert (above, below) == (edits["first_time"][row], edits["second_time"][row])
    assert strip.GetOutputDataObject(0).GetMTime() == drawn


def test_a_frame_between_samples_says_so(runs, monkeypatch):
    said, real = [], Filter._draw

    def draw(self, picture):
        said[:] = [label.text for label in picture.labels]
        return real(self, picture)

    monkeypatch.setattr(Filter, "_draw", draw)
    diagram = make("DiagramAtTime", tvpds_of(runs[0], Eta=0.5))
    for one, time, text in (
        (diagram, 102, "burst-1 at 102"),
        (diagram, 102.5, "burst-1 at 102.5, interpolated"),
        (make("Fields", runs[0]), 102, "at 102"),
        (make("Fields", runs[0]), 102.5, "at 102, for 102.5"),
    ):
        one.UpdateTimeStep(time)
        assert text in said
    make("PersistenceDiagrams", runs[0], MinimumPersistence=0.25).Update()
    assert "threshold 0.25" in said


def test_runs_that_lie_side_by_side_are_laid_over_each_other():
    sample = make("SampleEnsemble", RunsPerClass=1, Size=SIZE)
    matching = make("Matching", tvpds_of(sample))
    features = make("FeatureMatching", matching)
    fields = make("Fields", sample, ShowDifference=1)
    fields.SetInputConnection(1, features.GetOutputPort(5))
    fields.Update()
    first, second = cell_data(fields, "height").reshape(2, -1)
    assert np.array_equal(cell_data(fields, "difference", 4), second - first)


def test_a_step_that_cannot_be_read_spoils_only_its_own_frame(tmp_path):
    for step in range(3):
        datasets.save(datasets.image(datasets.noise(seed=step)), tmp_path / f"f_{step}.vti")
    fields = make("Fields", make("OpenRuns", Folder=str(tmp_path)))
    fields.UpdateInformation()
    (tmp_path / "f_2.vti").write_text("")
    fields.UpdateTimeStep(1)
    assert np.array_equal(cell_data(fields, "f"), datasets.noise(seed=1).ravel())
    fields.UpdateTimeStep(2)
    assert "f_2.vti" in fields.GetError()


def test_a_member_that_lacks_the_array_is_never_drawn_with_another():
    other = datasets.image(datasets.noise(seed=1))
    other.GetPointData().GetArray("f").SetName("g")
    fields = make("Fields", datasets.image(datasets.noise()))
    fields.AddInputDataObject(0, other)
    fields.Update()
    assert "'f'" in fields.GetError() and not fields.GetOutputDataObject(0).GetNumberOfCells()


def test_the_colours_see_a_cycle_that_even_steps_would_miss(tmp_path):
    heights = np.cos(np.pi * np.arange(23))  # Twelve even steps are all at its crest.
    np.savez(tmp_path / "run.npz", u=heights[:, None, None] + np.eye(3), time=np.arange(23))
    fields = make("Fields", make("OpenRuns", Folder=str(tmp_path)))
    fields.UpdateTimeStep(0)
    assert field_data(fields, "colour_range") == [-1, 2]
