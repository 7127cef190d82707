"""Saved TVPDs."""

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
import generate
from ced_vtk.convert import arrays, storage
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
    arrays.put(grid.GetFieldData(), {"CEDFormatVersion": [2]})
    message = cli.error("distance", datasets.save(grid, tmp_path / "a.vtu"))
    assert "a.vtu" in message
    assert "format version 2" in message
    assert "Upgrade" in message
