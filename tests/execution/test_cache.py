"""The cache: what it computes again, and jobs that share it."""

import ast
import json
import os
import shutil
import signal
import subprocess
import time
from dataclasses import fields

import h5py
import numpy as np
import pytest
import xarray as xr

import ced_core as ced
import ced_vtk
import datasets
from ced_core.alignment import PARAMETERS
from ced_vtk.convert import arrays, ttk
from ced_vtk.model.options import Extraction, Pruning
from programs import CED


@pytest.fixture
def runs(tmp_path):
    datasets.database(tmp_path / "runs.cdb", "abcde", range(4), (30, 30))
    return tmp_path / "runs.cdb"


def entries(cache, kind):
    return {
        path: path.stat().st_mtime_ns
        for path in (cache / kind).rglob("[0-9a-f]*")
        if path.is_file()
    }


def results(found):
    return {name: value for name, value in found.items() if name != "parameters"}


def test_the_cache_computes_only_what_is_new_changed_or_damaged(runs, tmp_path, cli):
    cache = tmp_path / "cache"

    def written(*options):
        before = [entries(cache, kind) for kind in ("diagrams", "distances")]
        found = cli.json("distance", runs, "--delta", 1, "--cache", cache, *options)
        assert results(found) == results(cli.json("distance", runs, "--delta", 1, *options))
        after = [entries(cache, kind) for kind in ("diagrams", "distances")]
        return [len(b.items() - a.items()) for a, b in zip(before, after, strict=True)]

    assert written("--only", "a,b,c,d") == [16, 6]
    assert written() == [4, 4]
    assert written() == [0, 0]
    for kind in ("diagrams", "distances"):
        path = min(entries(cache, kind))
        path.write_bytes(path.read_bytes()[:-1])
    assert written() == [1, 1]
    status = (changed := runs / "data/f1_0.vti").stat()
    shutil.copyfile(runs / "data/f1_3.vti", changed)
    os.utime(changed, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert written() == [1, 4]
    assert written("--alpha", 0.1) == [0, 10]
    assert written("--pairs", "minima") == [20, 10]


# For each parameter: what both jobs are given, and what the second is given besides.
OF_FIELDS = {
    "array": ("", "--array g"),
    "component": ("--array v", "--component 1"),
    "fill_value": ("", "--fill-value 3"),
    "periodic": ("", "--periodic x"),
    "normalise": ("", "--normalise"),
    "mask": ("--array g", "--mask f"),
    "pairs": ("", "--pairs minima"),
    "min_persistence": ("", "--min-persistence 5"),
    "min_relative_persistence": ("", "--min-relative-persistence 0.5"),
    "max_pairs": ("", "--max-pairs 2"),
    "select": ("--array h", "--select lev=2"),
    "between": ("", "--between 0 4"),
    "split": ("", "--split 4"),
    "delta": ("", "--delta 2"),
    "eta": ("--delta 2", "--eta 1"),
    "start_at_zero": ("--alpha 0.5", "--start-at-zero"),
    "alpha": ("", "--alpha 0.5"),
    "beta": ("", "--beta 0.1"),
    "band": ("--beta 0.1", "--band 0"),
    "tolerance": ("", "--tolerance 5"),
    "reference": ("--beta 0.1", "--reference reference.csv"),
    "metric": ("--metric dtw", "--metric frechet"),
    "penalty": ("--metric twed", "--penalty 50"),
    "alpha of a baseline": ("--metric dtw", "--alpha 0.5"),
}
OF_DIAGRAM_FILES = {"cap": ("--cap 20", "--cap 30"), "superlevel": ("", "--superlevel")}


def write_fields(folder):
    """Two runs, the second later and two steps ahead, so that their alignment has gaps."""
    rng = np.random.default_rng(0)
    plane = ("time", "y", "x")
    variables = {
        "f": (plane, rng.integers(0, 10, (11, 12, 12)).astype(float)),
        "g": (plane, rng.random((11, 12, 12))),
        "v": ((*plane, "component"), rng.random((11, 12, 12, 3))),
        "h": ((*plane, "lev"), rng.random((11, 12, 12, 2))),
    }
    whole = xr.Dataset(variables, {"lev": [1, 2]})
    for name, first in (("a", 0), ("b", 2)):
        run = whole.isel(time=slice(first, first + 9))
        run.assign_coords(time=np.arange(9) + first / 2).to_netcdf(folder / f"{name}.nc")
    (folder / "reference.csv").write_text("time,birth,death\n0,0,9\n")
    return ["a.nc", "b.nc", "--array", "f"]


def test_every_parameter_of_a_diagram_or_a_distance_is_varied():
    declared = {field.name for kind in (Extraction, Pruning) for field in fields(kind)}
    assert declared | set(PARAMETERS) <= {*OF_FIELDS, *OF_DIAGRAM_FILES, "weld"}


@pytest.mark.parametrize("parameter", OF_FIELDS)
def test_a_changed_parameter_never_gets_an_old_result(tmp_path, cli, monkeypatch, parameter):
    monkeypatch.chdir(tmp_path)
    inputs = write_fields(tmp_path)
    before, change = OF_FIELDS[parameter]

    def matrix(words):
        return cli.json("distance", *inputs, "--delta", 1, *words.split())["matrix"]

    old = matrix(f"{before} --cache kept")
    kept = entries(tmp_path / "kept", "distances")
    new = matrix(f"{before} {change} --cache kept")
    assert new == matrix(f"{before} {change}")
    if parameter == "tolerance":  # The bound may be the exact distance, so count the entries.
        assert len(entries(tmp_path / "kept", "distances")) > len(kept)
    else:
        assert new != old


@pytest.mark.parametrize("parameter", OF_DIAGRAM_FILES)
def test_the_same_for_files_of_diagrams(tmp_path, cli, monkeypatch, parameter):
    """Without --superlevel these diagrams are refused, which a cached one must not hide."""
    monkeypatch.chdir(tmp_path)
    grid = ttk.to_grid(ced.Diagram([[1, 5]]))
    death = np.inf if parameter == "cap" else -3
    arrays.get_array(grid.GetCellData(), "Death")[0] = death
    arrays.get_array(grid.GetCellData(), "Persistence")[0] = death - 1
    datasets.save(grid, tmp_path / "step.vtu")
    datasets.save(ttk.to_grid(ced.Diagram()), tmp_path / "none.vtu")
    rows = "a,0,step.vtu\na,1,step.vtu\nb,0,none.vtu\nb,1,none.vtu\n"
    (tmp_path / "data.csv").write_text(f"member,time,FILE\n{rows}")
    before, change = OF_DIAGRAM_FILES[parameter]

    def outcome(words):
        status, out, _ = cli("distance", "data.csv", "--delta", 1, *words.split())
        return status, out.splitlines()[-1:]

    old = outcome(f"{before} --cache kept")
    new = outcome(f"{change} --cache kept")
    assert new == outcome(change) != old
    assert new[0] == 0
    assert entries(tmp_path / "kept", "diagrams")
    assert outcome(f"{before} --cache kept") == old


@pytest.mark.long
def test_a_killed_job_resumes_and_two_jobs_share_the_folder(tmp_path, cli):
    datasets.database(tmp_path / "runs.cdb", "abcdefgh", range(6), (90, 90))
    cache, words = (
        tmp_path / "cache",
        ["distance", tmp_path / "runs.cdb", "--delta", "1", "--threads", "1"],
    )
    job = subprocess.Popen([CED, *words, "--cache", cache], stdout=subprocess.DEVNULL)
    while len(entries(cache, "distances")) < 2:
        assert job.poll() is None
        time.sleep(0.01)
    job.kill()
    assert job.wait() == -signal.SIGKILL
    kept = entries(cache, "diagrams") | entries(cache, "distances")
    assert 48 + 2 <= len(kept) < 48 + 28
    jobs = [
        subprocess.Popen([CED, *words, "--cache", cache, "--json"], stdout=subprocess.PIPE)
        for _ in range(2)
    ]
    expected = cli.json(*words)["matrix"]
    assert [json.loads(job.communicate()[0])["matrix"] for job in jobs] == [expected] * 2
    assert kept.items() <= (entries(cache, "diagrams") | entries(cache, "distances")).items()


def test_a_changed_weld_never_gets_an_old_result(tmp_path):
    for step in (0, 1):
        points = [(x, 0, 0) for x in (0, 1, 1, 2)]
        lines = datasets.mesh(np.array([0.0, 5, 1, 3]), points, [(3, [0, 1]), (3, [2, 3])])
        datasets.save(lines, tmp_path / f"run/u_{step}.vtu")
    cache = ced_vtk.DiskCache(tmp_path / "cache")
    found = [datasets.read(tmp_path / "run", weld=weld, cache=cache) for weld in ("yes", "no")]
    assert found[0] != found[1] == datasets.read(tmp_path / "run", weld="no")


def write_virtual(folder, seed):
    with h5py.File(folder / "part.h5", "w") as file:
        file["u"] = datasets.noise((3, 7, 9), seed)
    if not (folder / "run.h5").exists():
        layout = h5py.VirtualLayout((3, 7, 9), "f8")
        layout[:] = h5py.VirtualSource("part.h5", "u", (3, 7, 9))
        with h5py.File(folder / "run.h5", "w") as file:
            file.create_virtual_dataset("u", layout)
            file["t"] = [0.0, 1, 2]
    return folder / "run.h5"


def write_single_quoted(folder, seed):
    datasets.save(datasets.image(datasets.noise(seed=seed)), folder / "piece.vti")
    if not (folder / "run.pvti").exists():
        (folder / "run.pvti").write_text(
            "<VTKFile type='PImageData'><PImageData WholeExtent='0 8 0 6 0 0' GhostLevel='0' "
            "Origin='0 0 0' Spacing='1 1 1'><PPointData><PDataArray type='Float64' Name='f'/>"
            "</PPointData><Piece Extent='0 8 0 6 0 0' Source='piece.vti'/></PImageData></VTKFile>"
        )
    return folder / "run.pvti"


def write_linked_zarr(folder, seed):
    data = xr.Dataset({"u": (("time", "y", "x"), datasets.noise((3, 7, 9), seed))})
    data.to_zarr(folder / "real.zarr", mode="w", zarr_format=2, consolidated=False)
    if not (folder / "run.zarr").exists():
        (folder / "run.zarr").mkdir()
        shutil.copy(folder / "real.zarr/.zgroup", folder / "run.zarr")
        (folder / "run.zarr/u").symlink_to(folder / "real.zarr/u")
    return folder / "run.zarr"


@pytest.mark.parametrize("write", [write_virtual, write_single_quoted, write_linked_zarr])
def test_a_change_in_a_file_that_another_refers_to_is_seen(tmp_path, write):
    cache = ced_vtk.DiskCache(tmp_path / "cache")
    before = datasets.read(write(tmp_path, 0), cache=cache)
    path = write(tmp_path, 1)
    assert before != datasets.read(path, cache=cache) == datasets.read(path)


def test_a_zarr_store_is_looked_through_once_for_all_its_steps(tmp_path, monkeypatch):
    data = xr.Dataset({"u": (("time", "y", "x"), datasets.noise((40, 4, 5)))})
    data.to_zarr(tmp_path / "a.zarr", encoding={"u": {"chunks": (1, 4, 5)}}, consolidated=False)
    walks, walk = [], os.walk
    monkeypatch.setattr(os, "walk", lambda *a, **k: walks.append(a) or walk(*a, **k))
    datasets.read(tmp_path / "a.zarr", cache=ced_vtk.DiskCache(tmp_path / "cache"))
    assert len(walks) == 1


def test_no_two_threads_parse_a_numpy_header_at_once(tmp_path, monkeypatch):
    """In Python 3.11 that fails now and then, and a good file was then called damaged."""
    for k in range(8):
        np.save(tmp_path / f"f_{k}.npy", datasets.noise((3 + k, 41), k))
        np.savez(tmp_path / f"g_{k}.npz", values=datasets.noise((41, 3 + k), k))
    inside, crowds, parse = [], [], ast.literal_eval

    def parse_slowly(text):
        inside.append(text)
        time.sleep(0.002)
        crowds.append(len(inside))
        inside.pop()
        return parse(text)

    monkeypatch.setattr(ast, "literal_eval", parse_slowly)
    for _ in range(2):
        ced_vtk.read_ensemble(tmp_path, cache=ced_vtk.DiskCache(tmp_path / "cache"), threads=4)
    assert set(crowds) == {1}
