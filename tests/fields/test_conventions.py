"""Fill values and the scale of pictures are decided once for the ensemble."""

import numpy as np
import pytest
from PIL import Image

import ced_vtk
import datasets as make
import oracles
from ced_vtk.convert import storage
from datasets import content, noise, read, rows_of

LAND = np.random.default_rng(0).random((7, 9)) < 0.2
SEA = [np.zeros((7, 9)), noise(seed=1), noise(seed=2)]


def by_the_filter(path):
    reader, diagrams = ced_vtk.CEDEnsembleReader(), ced_vtk.CEDPersistenceDiagrams()
    reader.SetFileNames([path])
    diagrams.SetInputConnection(reader.GetOutputPort())
    diagrams.Update()
    return content(storage.from_data(diagrams.GetOutputDataObject(0)))


def cached(path):
    cache = ced_vtk.DiskCache(path.parent / "cache")
    first, again = read(path, cache=cache), read(path, cache=cache)
    assert first == again
    return again


@pytest.fixture(params=[read, by_the_filter, cached])
def reader(request):
    return request.param


@pytest.mark.parametrize("fill", [1e20, -9999, -3.2767e3])
def test_a_step_at_rest_takes_the_fill_value_of_the_others(tmp_path, reader, fill):
    np.savez(tmp_path / "a.npz", f=np.where(LAND, fill, SEA).astype("f4"), t=[0, 1, 2])
    expected = [rows_of(np.where(LAND, np.nan, step).astype("f4")) for step in SEA]
    assert reader(tmp_path / "a.npz") == {"a": ([0, 1, 2], expected)}


def test_a_value_that_other_steps_come_near_is_no_fill_value(tmp_path, reader):
    steps = [np.where(LAND, 999, SEA[1]), 500 + 400 * SEA[2]]
    np.savez(tmp_path / "a.npz", f=steps, t=[0, 1])
    assert reader(tmp_path / "a.npz") == {"a": ([0, 1], [rows_of(step) for step in steps])}
    assert "999 in f is kept" in " ".join(ced_vtk.read_ensemble(tmp_path / "a.npz").notes)


def test_two_fill_values_are_both_found():
    values = np.where(LAND, -9999, SEA[1])
    values[0, 0] = -99999
    found, _ = make.read_one(make.image(values))
    assert oracles.rows(found) == rows_of(np.where(values < -9000, np.nan, values))


def test_one_coloured_pixel_does_not_rescale_its_frame(tmp_path, reader):
    (folder := tmp_path / "run").mkdir()
    grey = np.random.default_rng(0).integers(0, 250, (7, 9), np.uint8)
    tinted = np.dstack([grey] * 3)
    tinted[0, 0, 1] += 1
    for k, frame in enumerate([grey, np.dstack([grey] * 4), tinted]):
        Image.fromarray(frame).save(folder / f"f{k}.png")
    _, frames = reader(folder)["run"]
    assert frames[0] == frames[1] == rows_of(np.sqrt(3) * grey.astype(float))
    assert np.array(frames[2]) == pytest.approx(np.array(frames[0]), abs=1)
