"""CED Tracks and CED Timeline's key frames, on the vtk wheel."""

import numpy as np
import pytest

import ced_vtk
import datasets
import paraview_ced as ced
from ced_vtk.convert import arrays
from pipelines import make, output, summary, table

Y, X = np.mgrid[:16, :30]
TIMES = {"fast": [0, 1, 2, 3, 4, 5], "slow": [0.5, 2, 3.5, 7]}


def draw_step(name, time):
    return np.exp(-((X - 4 - time * (4 if name == "fast" else 2)) ** 2 + (Y - 8) ** 2) / 8)


@pytest.fixture
def folder(tmp_path):
    rows = ["run,time,FILE"]
    for name, times in TIMES.items():
        for time in times:
            datasets.save(datasets.image(draw_step(name, time)), tmp_path / f"{name}{time}.vti")
            rows.append(f"{name},{time},{name}{time}.vti")
    (tmp_path / "data.csv").write_text("\n".join(rows))
    return tmp_path


@pytest.mark.parametrize("least", [0, 0.2])
def test_it_gives_the_tables_that_python_does(folder, least):
    tracks = make("Tracks", make("OpenRuns", Folder=str(folder)), MinimumPersistence=least)
    expected = ced.open(folder, min_persistence=least or "auto").track()
    for port, name in enumerate(("tracks", "lifetimes", "events", "counts", "members"), 3):
        np.testing.assert_equal(table(tracks, port), dict(expected.tables[name]))
    assert " ".join(expected.summary.split()) in summary(tracks)


def test_playing_moves_the_marks_and_the_field_and_reads_no_other_step(folder, monkeypatch):
    tracks = make("Tracks", make("OpenRuns", Folder=str(folder)), Extrema="maxima", Member="fast")
    assert output(tracks).GetNumberOfLines() == 1
    monkeypatch.delattr(ced_vtk.fields.following.RunFollower, "look")
    for time in 3, 0, 5:
        tracks.UpdateTimeStep(time)
        assert arrays.get_points(tracks.GetOutputDataObject(1))[:, :2].tolist() == [
            [4 + 4 * time, 8]
        ]
        field = arrays.get_array(tracks.GetOutputDataObject(2).GetBlock(0).GetPointData(), "f")
        assert np.array_equal(field, draw_step("fast", time).ravel())


def test_it_refuses_diagrams_and_recovers(folder):
    reader = make("OpenRuns", Folder=str(folder))
    tracks = make("Tracks", make("PersistenceDiagrams", reader), Extrema="maxima")
    tracks.Update()
    assert "tracks need the fields" in tracks.GetError()
    tracks.SetInputConnection(0, reader.GetOutputPort())
    assert table(tracks, 7)["speed"].tolist() == [4, 2]


def test_the_key_frames_are_shown_as_fields(tmp_path):
    fields = np.array([(21 + abs(k - 7)) * draw_step("slow", 3) for k in range(12)])
    np.savez(tmp_path / "run.npz", u=fields)
    reader = make("EnsembleReader", FileNames=[tmp_path / "run.npz"])
    timeline = make("Timeline", make("PersistenceDiagrams", reader), KeyFrames=3)
    assert table(timeline, 5)["step"].tolist() == [0, 7, 11]
    shown = make("Fields", reader)
    shown.SetInputConnection(1, timeline.GetOutputPort(5))
    values = arrays.get_array(output(shown).GetCellData(), "u")
    assert np.array_equal(values.reshape(3, *X.shape), fields[[0, 7, 11]])
