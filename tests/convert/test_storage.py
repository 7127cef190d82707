"""Saved TVPDs."""

import pickle

import numpy as np
import pytest
from vtkmodules.vtkFiltersCore import vtkThreshold

import ced_core as ced
import ced_vtk
import datasets
import generate
from ced_vtk.convert import arrays, storage, writers
from programs import ROOT


def ensemble_of(seed):
    rng = np.random.default_rng(seed)
    names = ["../a b", '<é & "x">', "empty"]
    tvpds = [
        generate.tvpd(rng, 5, 2, least=1),
        generate.tvpd(rng, 5, 2),
        ced.TVPD([], [], 0.5, 0.25),
    ]
    return ced_vtk.Ensemble(
        tuple(
            ced_vtk.Member(n, p, {"nu": "0.1", "note": ""})
            for n, p in zip(names, tvpds, strict=True)
        )
    )


@pytest.mark.parametrize("seed", range(5))
def test_saving_loses_nothing(tmp_path, seed):
    ensemble = ensemble_of(seed)
    ced_vtk.write_ensemble(ensemble, tmp_path / "new" / "saved.vtm")
    again = ced_vtk.read_ensemble(tmp_path / "new" / "saved.vtm")
    assert datasets.content(again) == datasets.content(ensemble)
    assert [m.metadata for m in again.members] == [m.metadata for m in ensemble.members]
    assert np.array_equal(ced.distance_matrix(again.tvpds), ced.distance_matrix(ensemble.tvpds))


def test_format_version_1_always_opens():
    ensemble = ced_vtk.read_ensemble(ROOT / "tests/fixtures/tvpd-v1.vtu")
    assert datasets.content(ensemble) == {
        "version one": (
            [2, 2.5, 7, 7.5],
            [[(0, 0, 4, False), (1, 1, 3, True)], [], [(0, 0.1, 0.7, True)], [(2, -1, 1e30, True)]],
        )
    }
    (member,) = ensemble.members
    assert (member.tvpd.delta, member.tvpd.eta, member.metadata) == (1, 0.5, {"nu": "0.1"})
    assert member.tvpd.diagrams[0].vertices.tolist() == [[0, 1], [2, 3]]
    assert member.tvpd.diagrams[0].positions.ravel().tolist() == list(range(12))


def test_a_saved_tvpd_is_never_taken_for_one_step(tmp_path, cli):
    (tmp_path / "data.csv").write_text(f"time,FILE\n0,{ROOT}/tests/fixtures/tvpd-v1.vtu\n")
    assert "holds several diagrams" in cli.error("diagrams", tmp_path)


def test_a_newer_format_is_refused(tmp_path, cli):
    grid = storage.to_grid(ensemble_of(0).members[0])
    arrays.put_arrays(grid.GetFieldData(), {"CEDFormatVersion": [4]})
    message = cli.error("distance", datasets.save(grid, tmp_path / "a.vtu"))
    assert "a.vtu" in message
    assert "format version 4" in message
    assert "Upgrade" in message


def finely_cut(seed):
    """Whole numbers make many matchings tie. One sample is empty, and the times are uneven."""
    rng = np.random.default_rng(seed)
    diagrams = [ced.persistence_diagram(rng.integers(6, size=(9, 9))) for _ in range(4)]
    diagrams.insert(2, ced.Diagram())
    tvpd = ced.TVPD.from_series(diagrams, [3, 3.7, 5, 5.1, 8], delta=0.25, eta=0.125)
    return ced_vtk.Ensemble((ced_vtk.Member("a", tvpd),))


@pytest.mark.parametrize("seed", range(4))
def test_a_tvpd_stored_as_its_samples_gives_the_same_pieces_without_a_matching(
    tmp_path, seed, monkeypatch
):
    ensemble = finely_cut(seed)
    blocks = storage.to_blocks(ensemble, compact=True)
    assert 5 * blocks.GetNumberOfCells() < storage.to_blocks(ensemble).GetNumberOfCells()
    writers.write_data(blocks, tmp_path / "saved.vtm")
    monkeypatch.setattr("ced_core.matchings.w2.solve_matchings", None)
    again = ced_vtk.read_ensemble(tmp_path / "saved.vtm")
    assert datasets.content(again) == datasets.content(ensemble)
    for x, y in zip(again.tvpds[0].diagrams, ensemble.tvpds[0].diagrams, strict=True):
        assert np.array_equal(x.pairs, y.pairs)
        assert np.array_equal(x.vertices, y.vertices)


def thresholded(blocks, least):
    threshold = vtkThreshold()
    threshold.SetInputData(blocks)
    threshold.SetInputArrayToProcess(0, 0, 0, 1, "Persistence")
    threshold.SetLowerThreshold(least)
    threshold.Update()
    return storage.from_data(threshold.GetOutputDataObject(0)).tvpds


def test_a_threshold_prunes_the_samples_of_a_compact_tvpd():
    samples = [[[0, 1], [0, 8]], [[0, 6], [0, 3]]]
    member = ced_vtk.Member("a", ced.TVPD.from_series(samples, [0, 1], delta=0.25))
    (pruned,) = thresholded(storage.to_blocks(ced_vtk.Ensemble((member,)), compact=True), 2)
    assert pruned.diagrams[2].pairs.tolist() == [[0, 7], [0.75, 2.25]]


def coarsely_cut():
    """Every other sample is a piece, and the last two lie in the tail."""
    fields = np.random.default_rng(0).random((8, 5, 6))
    diagrams = [ced.persistence_diagram(field) for field in fields]
    tvpd = ced.TVPD.from_series(diagrams, 0.1 * np.arange(1, 9), delta=0.2)
    return ced_vtk.Ensemble((ced_vtk.Member("a", tvpd),))


def samples_in(ensemble):
    series = ensemble.tvpds[0].samples
    columns = [(x.pairs, x.dims, x.finite, x.vertices) for x in series.diagrams]
    return series.times.tolist(), [[column.tolist() for column in own] for own in columns]


@pytest.mark.parametrize("compact", [False, True])
@pytest.mark.parametrize("make", [coarsely_cut, lambda: finely_cut(0)])
def test_the_samples_are_saved_with_the_pieces(tmp_path, make, compact):
    ensemble = make()
    writers.write_data(storage.to_blocks(ensemble, compact), tmp_path / "saved.vtm")
    again = ced_vtk.read_ensemble(tmp_path / "saved.vtm")
    assert datasets.content(again) == datasets.content(ensemble)
    assert samples_in(again) == samples_in(ensemble)
    assert samples_in(pickle.loads(pickle.dumps(again))) == samples_in(ensemble)


def test_a_sample_that_is_a_piece_is_not_stored_twice():
    grid = storage.to_grid(coarsely_cut().members[0])
    assert arrays.get_field_values(grid, "CEDSamplePieces") == [0, -1, 1, -1, 2, -1, -1, -1]
    assert arrays.get_field_values(grid, "CEDSampleSizes")[:5:2] == [0, 0, 0]


@pytest.mark.parametrize(("least", "has_samples"), [(0, True), (0.3, False)])
def test_samples_are_forgotten_once_a_filter_has_changed_the_pieces(least, has_samples):
    (tvpd,) = thresholded(storage.to_blocks(coarsely_cut()), least)
    assert (tvpd.samples is not None) == has_samples


def test_samples_that_do_not_agree_are_refused():
    grid = storage.to_grid(coarsely_cut().members[0])
    arrays.put_arrays(grid.GetFieldData(), {"CEDSampleSizes": [1, 2]})
    with pytest.raises(ced.CEDError, match="a's samples do not agree"):
        storage.from_data(grid)


def test_format_version_2_always_opens():
    (tvpd,) = ced_vtk.read_ensemble(ROOT / "tests/fixtures/tvpd-v2.vtu").tvpds
    assert tvpd.starts.tolist() == [2, 2.25, 2.5, 2.75]
    assert tvpd.diagrams[2].pairs.tolist() == [[0, 7], [0.25, 0.75], [20.5, 21.5]]
    assert tvpd.samples.times.tolist() == [2, 3]


def test_format_version_3_always_opens():
    (tvpd,) = ced_vtk.read_ensemble(ROOT / "tests/fixtures/tvpd-v3.vtu").tvpds
    assert (tvpd.starts.tolist(), tvpd.samples.times.tolist()) == ([2], [2, 2.5, 3, 3.25])
    pairs = [x.pairs.tolist() for x in tvpd.samples.diagrams]
    assert pairs == [[[0, 8]], [[0, 7], [1, 2]], [[0, 6]], [[0, 5], [2, 4]]]
