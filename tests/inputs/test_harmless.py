"""Reading disturbs no other program, and any name or path gets through."""

import json
import os
import subprocess
import sys
import time

import meshio
import numpy as np
import pytest
import xarray as xr

import ced_vtk
import datasets
import writing
from ced_core import CEDError
from ced_core.runtime import memory
from ced_vtk.convert.claims import claim_folder
from datasets import read, rows_of
from pipelines import make, output
from programs import CED

FIELDS = datasets.noise((3, 7, 9))
ROWS = [rows_of(step) for step in FIELDS]


def can_write_beside(script, path):
    """Whether a solver, which locks as HDF5 does by default, can open a file after `script` has."""
    environment = {k: v for k, v in os.environ.items() if k != "HDF5_USE_FILE_LOCKING"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": environment}
    waiting = [sys.executable, "-c", f"{script}\nprint(flush=True), input()", path]
    solver = [sys.executable, "-c", "import h5py, sys; h5py.File(sys.argv[1], 'a')", path]
    with subprocess.Popen(waiting, **pipes) as reader:
        assert reader.stdout.readline()
        status = subprocess.run(solver, env=environment, capture_output=True).returncode
        reader.communicate(b"\n")
    return status == 0


@pytest.mark.parametrize("write", [writing.hdf5, writing.vtkhdf, "netcdf"])
def test_a_solver_can_write_a_file_while_it_is_read(tmp_path, write):
    if write == "netcdf":
        xr.DataArray(FIELDS, dims=("time", "y", "x"), name="f").to_netcdf(tmp_path / "run.nc")
    else:
        write(tmp_path, FIELDS, [0, 1, 2], np.random.default_rng(0))
    (path,) = tmp_path.iterdir()
    script = (
        "import sys, ced_vtk.inputs.catalog as c, ced_vtk.model.options as o\n"
        "c.find_runs(sys.argv[1], o.Reading()).runs[0].steps[1].source.read('f')"
    )
    assert can_write_beside(script, path)
    assert not can_write_beside("import h5py, sys; file = h5py.File(sys.argv[1])", path)


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="Linux lists the open files")  # noqa: PTH112
def test_the_reader_filter_lets_go_of_its_files(tmp_path):
    path, _ = writing.hdf5(tmp_path, FIELDS, [0, 1, 2], None)
    output(reader := make("OpenRuns", FileNames=[path]))

    def is_open():
        return any(os.path.realpath(own) == str(path) for own in os.scandir("/proc/self/fd"))

    assert is_open()
    for _ in range(100):
        time.sleep(0.1 * is_open())
    assert not is_open() and not reader.GetError()


def test_two_jobs_cannot_share_a_folder(tmp_path, cli):
    datasets.database(tmp_path / "in.cdb")
    with claim_folder(tmp_path / "out"):
        assert "out is in use" in cli.error(
            "diagrams", tmp_path / "in.cdb", "--out", tmp_path / "out"
        )
    cli.json("diagrams", tmp_path / "in.cdb", "--out", tmp_path / "out")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.cdb", "out"]


def test_what_a_library_prints_stays_out_of_the_json(tmp_path):
    writing.nek5000(tmp_path, FIELDS, [0, 1, 2], None)
    done = subprocess.run([CED, "diagrams", tmp_path, "--json"], capture_output=True, check=True)
    assert json.loads(done.stdout)["diagrams"][0]["steps"] == 3


def test_any_name_of_a_member_can_be_saved_and_chosen(tmp_path, cli):
    names = ["Re=100, fine", "a\x01b", "Re=100", "<&>"]
    for k, name in enumerate(names):
        np.save(tmp_path / f"{name}.npy", FIELDS + k)
    paths = [tmp_path / f"{name}.npy" for name in names]
    found = cli.json("distance", *paths, "--npy", "stack", "--out", tmp_path / "out")
    assert found["members"] == ["Re=100, fine", "a?b", "Re=100", "<&>"]
    saved = tmp_path / "out/tvpds.vtm"
    assert ced_vtk.read_ensemble(saved).names == found["members"]
    assert (
        cli.json("distance", saved, "--only", "Re=100, fine,a?b,Re=100")["members"]
        == found["members"][:3]
    )


@pytest.mark.parametrize("write", [writing.netcdf, writing.pvtu, writing.hdf5, writing.xdmf])
@pytest.mark.parametrize("name", [os.fsdecode(b"d\xe9bit"), "12:30"])
def test_any_folder_is_read(tmp_path, cli, write, name):
    (tmp_path / "plain").mkdir()
    path, _ = write(tmp_path / "plain", FIELDS, [0, 1, 2], np.random.default_rng(0))
    folder = (tmp_path / "plain").rename(tmp_path / name)
    for given in (folder, folder / path.name):
        assert [rows for _, rows in read(given).values()] == [ROWS]
    assert cli("diagrams", folder, "--out", folder / "out")[0] == 0
    assert cli("distance", folder, folder / "out/diagrams.cdb", "--out", folder / "two")[0] == 0
    assert [rows for _, rows in read(folder / "out/diagrams.cdb").values()] == [ROWS]


def test_an_xdmf_file_with_a_colon_in_its_own_name_is_read(tmp_path):
    points, cells, values = writing.lattice_mesh(FIELDS[0], np.random.default_rng(0))
    mesh = meshio.Mesh(points, writing.meshio_cells(cells), {"f": values})
    meshio.write(tmp_path / "at 12:30.xdmf", mesh)
    assert [rows for _, rows in read(tmp_path / "at 12:30.xdmf").values()] == [ROWS[:1]]


@pytest.mark.parametrize("file", ["memory.max", "memory/memory.limit_in_bytes"])
def test_the_size_guard_heeds_a_containers_limit(tmp_path, monkeypatch, file):
    (tmp_path / "memory").mkdir()
    (tmp_path / file).write_text(f"{2**20}\n")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_list_group_limits", memory._list_group_limits.__wrapped__)
    with pytest.raises(CEDError, match="GB"):
        read(np.zeros((2, 300, 300)))
