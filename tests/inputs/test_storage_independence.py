"""A result depends on the field, its domain and its times, and never on how they are stored."""

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
import oracles
import writing
from ced_vtk.model.clock import Clock
from ced_vtk.text.words import list_warnings

TIMES = [0, 3, 6, 12, 18]
CLOCK = Clock.parse(writing.UNITS)


def random_ensemble(rng, dimension, members=2):
    """Whole numbers up to 250, which every format holds exactly."""
    shape = (8, 11) if dimension == 2 else (6, 7, 8)
    return rng.integers(0, 251, (members, len(TIMES), *shape)).astype(float)


def plain_matrix(fields, delta=3):
    tvpds = [
        ced.TVPD.from_series(map(ced.persistence_diagram, run), TIMES, delta) for run in fields
    ]
    return ced.distance_matrix(tvpds)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("name", "dimension"),
    [(name, dimension) for name, (_, able) in writing.WRITERS.items() for dimension in able],
)
def test_every_way_to_store_an_ensemble_gives_one_matrix(tmp_path, name, dimension, seed):
    fields = random_ensemble(np.random.default_rng(seed), dimension)
    rng = np.random.default_rng([seed, dimension, *name.encode()])
    members = []
    for m, run in enumerate(fields):
        (folder := tmp_path / "ab"[m]).mkdir()
        path, options = writing.WRITERS[name][0](folder, run, TIMES, rng)
        (member,) = found = ced_vtk.read_ensemble(path, **options)
        assert not list_warnings(found.notes) or name == "tiff_steps"  # Its pages may be times.
        assert member.clock.convert(member.data.times, CLOCK) == pytest.approx(TIMES, abs=1e-6)
        for x, field in zip(member.data.diagrams, run, strict=True):
            assert np.round(oracles.rows(x), 9).tolist() == list(map(list, datasets.rows_of(field)))
        stored, plain = member.data.signatures[0], ced.compute_signature(run[0])
        if np.array_equal(stored[100:106], plain[100:106]) and not stored[110]:  # the same domain
            assert stored[:36] == pytest.approx(plain[:36])
        members.append(ced_vtk.Member("ab"[m], member.data, clock=member.clock))
    still = ced_vtk.Member("clock", ced.Series([[], []], [0, 18]), clock=CLOCK)
    built = ced_vtk.build_tvpds(ced_vtk.Ensemble((still, *members)), 3)
    assert ced.distance_matrix(built.tvpds[1:]) == pytest.approx(plain_matrix(fields), rel=1e-9)


def test_members_in_different_formats_make_one_ensemble(tmp_path, cli):
    rng = np.random.default_rng(7)
    names = [
        "netcdf",
        "ugrid",
        "ome_tiff",
        "pvtu",
        "zarr",
        "hdf5",
        "long_table",
        "exodus",
        "geotiff",
    ]
    fields = random_ensemble(rng, 2, len(names))
    paths = []
    for name, run in zip(names, fields, strict=True):
        (folder := tmp_path / name).mkdir()
        paths.append(writing.WRITERS[name][0](folder, run, TIMES, rng)[0])
    first = writing.labelled(fields[0], TIMES, rng)
    first["time"].encoding["units"] = writing.UNITS
    first.to_netcdf(paths[0])
    found = cli.json("distance", *paths, "--delta", 3, "--array", "f")
    assert np.array(found["matrix"]) == pytest.approx(plain_matrix(fields), rel=1e-9)
    assert found["parameters"]["time_units"] == writing.UNITS
