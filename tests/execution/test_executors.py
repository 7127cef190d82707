"""MPI and Dask."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
import generate
from ced_core.alignment import aligning
from programs import CED, mpirun


@pytest.fixture
def runs(tmp_path):
    datasets.database(tmp_path / "runs.cdb", "abcde", range(4), (30, 30))
    return tmp_path / "runs.cdb"


def results(found):
    return {name: value for name, value in found.items() if name != "parameters"}


def test_two_mpi_ranks_give_the_single_process_result(runs, tmp_path, cli):
    pytest.importorskip("mpi4py")
    words = ["cluster", str(runs), "--delta", "1", "--json"]
    done = subprocess.run(
        [*mpirun(), CED, *words, "--mpi", "--out", tmp_path / "out"],
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    assert results(json.loads(done.stdout)) == results(cli.json(*words))
    assert (tmp_path / "out/report.html").exists()


def test_mpi_ranks_read_their_own_steps_and_share_a_failure(runs, tmp_path):
    pytest.importorskip("mpi4py")
    script = (
        "import sys, ced_vtk\n"
        "from ced_vtk.fields import domains\n"
        "calls, real = [], domains.compute_diagrams\n"
        "domains.compute_diagrams = lambda steps, *a: calls.extend(steps) or real(steps, *a)\n"
        "world = ced_vtk.MPIExecutor()\n"
        "ced_vtk.read_ensemble(sys.argv[1], executor=world)\n"
        "assert world.everywhere(lambda: len(calls)) == [10, 10]\n"
    )
    subprocess.run([*mpirun(), sys.executable, "-c", script, runs], check=True, timeout=200)
    datasets.save(datasets.image(datasets.noise() * np.inf), runs / "data/f0_1.vti")
    done = subprocess.run(
        [*mpirun(), CED, "distance", runs, "--mpi"], capture_output=True, text=True, timeout=200
    )
    assert done.returncode
    assert done.stderr.count("f0_1.vti: The field is infinite") == 1
    assert "Traceback" not in done.stderr


@pytest.fixture(scope="module")
def dask():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_dask_gives_the_single_process_result(runs, cli, dask):
    words = ["cluster", runs, "--delta", 1]
    assert results(cli.json(*words, "--scheduler", dask.scheduler.address)) == results(
        cli.json(*words)
    )


@pytest.fixture
def members():
    rng = np.random.default_rng(0)
    return [generate.drifting(rng, 30, 100) for _ in range(8)]


def test_a_tvpd_is_sent_to_dask_once(members, dask, monkeypatch):
    sent, real = [], ced.TVPD.__getstate__
    monkeypatch.setattr(ced.TVPD, "__getstate__", lambda self: sent.append(self) or real(self))
    with ced_vtk.DaskExecutor(dask) as executor:
        found = ced.barycenter(members, iterations=2, executor=executor)
    assert found.energy == ced.barycenter(members, iterations=2).energy
    assert [sum(one is member for one in sent) for member in members] == [1] * 8


def test_losing_a_dask_worker_loses_nothing(members, dask):
    workers = dask.run(os.getpid)

    def kill(_, done, __):
        if done == 3:
            os.kill(min(workers.values()), signal.SIGKILL)

    with ced_vtk.DaskExecutor(dask) as executor:
        found = ced.distance_matrix(members, executor=executor, progress=kill)
    assert np.array_equal(found, ced.distance_matrix(members))
    dask.wait_for_workers(2, timeout=60)
    assert set(dask.run(os.getpid).values()) != set(workers.values())


@pytest.fixture
def start_dask(tmp_path):
    """Starts a scheduler or a worker on this machine, with or without our package."""
    pytest.importorskip("distributed")
    started, address = [], tmp_path / "scheduler.json"

    quiet = {"cwd": tmp_path, "stderr": subprocess.DEVNULL}

    def start(role, has_package):
        hide = "" if has_package else "sys.modules.update(ced_core=None, ced_vtk=None); "
        script = f"import sys; {hide}from distributed.cli.dask_{role} import main; main()"
        words = ["--scheduler-file", address, "--host", "127.0.0.1", "--no-dashboard"]
        words += ["--dashboard-address", "127.0.0.1:0"]
        words += ["--port", "0"] if role == "scheduler" else ["--no-nanny"]
        started.append(subprocess.Popen([sys.executable, "-c", script, *words], **quiet))
        return str(address)

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_dask_without_our_package_says_what_to_install(runs, cli, start_dask, lacking):
    from distributed import Client

    for role in ("scheduler", "worker"):
        address_file = start_dask(role, has_package=role != lacking)
    with Client(scheduler_file=address_file) as client:
        client.wait_for_workers(1, timeout=60)
        address = client.scheduler.address
    message = cli.error("distance", runs, "--delta", 1, "--scheduler", address)
    assert f"The Dask {lacking}" in message
    assert f"lacks paraview-ced. Run `pip install paraview-ced=={ced.__version__}`" in message


def test_a_worker_that_joins_later_without_our_package_is_named(members, start_dask):
    from distributed import Client

    with Client(scheduler_file=start_dask("scheduler", has_package=True)) as client:
        executor = ced_vtk.DaskExecutor(client)
        start_dask("worker", has_package=False)
        client.wait_for_workers(1, timeout=60)
        with pytest.raises(ced.CEDError, match=r"worker at .* lacks paraview-ced"):
            ced.distance_matrix(members, executor=executor)


def test_the_examples_in_the_docstrings():
    """In a process of their own: once MPI has started in this one, it could not run mpirun."""
    pytest.importorskip("mpi4py")
    pytest.importorskip("distributed")
    script = (
        "import doctest; from ced_vtk.execution import executors\nprint(doctest.testmod(executors))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "TestResults(failed=0, attempted=8)\n", done.stdout + done.stderr


@pytest.fixture
def many(tmp_path):
    fields = generate.smooth_fields(0, members=68, steps=3, side=12)
    fields[::2] += 3
    np.save(tmp_path / "many.npy", fields)
    return [tmp_path / "many.npy", "--axes", "member,time,y,x", "--delta", "step"]


@pytest.mark.long
def test_skipping_the_matrix_gives_one_result_on_dask_and_mpi(many, dask, tmp_path):
    pytest.importorskip("mpi4py")

    def run(*options, launcher=()):
        words = [*launcher, CED, "cluster", *many, "--skip-matrix", "--threads", "1", *options]
        done = subprocess.run([*words, "--json"], capture_output=True, text=True, timeout=200)
        assert done.returncode == 0, done.stderr
        return results(json.loads(done.stdout))

    expected = run()
    assert len(expected["landmarks"]) < 68
    assert run("--scheduler", dask.scheduler.address) == expected
    for _ in range(2):  # The second goes on from the cache.
        assert run("--mpi", "--cache", tmp_path / "kept", launcher=mpirun()) == expected


@pytest.mark.long
def test_a_clustering_that_is_killed_goes_on_to_the_same_result(many, cli, tmp_path, monkeypatch):
    words = ["cluster", *map(str, many), "--skip-matrix", "--threads", "1"]
    script = (
        "import os, sys; from ced_cli.main import main\n"
        "from ced_core.barycenters.checkpoints import Checkpoint as C\n"
        "keep = C.keep; C.keep = lambda *a: (keep(*a), os.kill(os.getpid(), 9))\n"
        "main(sys.argv[1:])"
    )
    killed = subprocess.run([sys.executable, "-c", script, *words, "--cache", tmp_path / "kept"])
    assert killed.returncode == -signal.SIGKILL
    tables, build = [], aligning.build_table
    monkeypatch.setattr(aligning, "build_table", lambda *a, **k: tables.append(1) or build(*a, **k))
    expected, whole = results(cli.json(*words)), len(tables)
    assert results(cli.json(*words, "--cache", tmp_path / "kept")) == expected
    assert len(tables) - whole < 0.4 * whole


@pytest.mark.long
@pytest.mark.parametrize("question", ["compare", "check"])
def test_verdicts_by_landmarks_are_the_same_on_dask_and_mpi(question, dask, cli, tmp_path):
    pytest.importorskip("mpi4py")
    runs = datasets.two_kinds_of_runs(tmp_path)
    np.savez(tmp_path / "new.npz", values=generate.smooth_fields(1, 1, 3, 12)[0], time=range(3))
    words = {
        "compare": ["compare", runs, "--labels", "kind", "--permutations", 199],
        "check": ["check", tmp_path / "new.npz", "--against", runs],
    }[question] + ["--delta", "step"]
    expected = results(cli.json(*words))
    assert results(cli.json(*words, "--scheduler", dask.scheduler.address)) == expected
    done = subprocess.run(
        [*mpirun(), CED, *map(str, words), "--mpi", "--json"], capture_output=True, timeout=200
    )
    assert results(json.loads(done.stdout)) == expected
