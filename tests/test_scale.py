"""The cache, MPI, Dask, and memory over many time steps."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
import generate
from programs import CED, ROOT, mpirun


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
        "import sys, ced_core, ced_vtk\n"
        "calls, real = [], ced_core.persistence_diagram\n"
        "ced_core.persistence_diagram = lambda *a, **k: calls.append(1) or real(*a, **k)\n"
        "world = ced_vtk.MPIExecutor()\n"
        "ced_vtk.read_ensemble(sys.argv[1], executor=world)\n"
        "assert world.everywhere(lambda: len(calls)) == [10, 10]\n"
    )
    subprocess.run([*mpirun(), sys.executable, "-c", script, runs], check=True, timeout=200)
    datasets.save(datasets.image(datasets.noise(), name="g"), runs / "data/f0_1.vti")
    done = subprocess.run(
        [*mpirun(), CED, "distance", runs, "--mpi"], capture_output=True, text=True, timeout=200
    )
    assert done.returncode
    assert done.stderr.count("f0_1.vti: There is no array 'f'") == 1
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


@pytest.mark.parametrize("reading", ["ced_vtk.read_ensemble(path)", "through_filters(path)"])
def test_memory_over_a_thousand_steps_grows_only_by_their_diagrams(tmp_path, reading):
    field = np.add.outer(np.sin(np.linspace(0, 9, 256)), np.sin(np.linspace(0, 9, 256)))
    datasets.save(datasets.image(field), tmp_path / "f.vti")
    script = f"""
import sys, ced_vtk
def through_filters(path):
    reader, diagrams = ced_vtk.CEDEnsembleReader(), ced_vtk.CEDPersistenceDiagrams()
    reader.SetFileNames([path])
    diagrams.SetInputConnection(reader.GetOutputPort())
    diagrams.Update()
    assert not diagrams.GetError()
for path in sys.argv[1:]:
    {reading}
    print("peak", next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""
    if sys.platform != "linux":
        pytest.skip("peak memory is read from Linux's /proc")
    for steps in (20, 1000):
        (tmp_path / f"{steps}.csv").write_text(
            "time,FILE\n" + "".join(f"{t},f.vti\n" for t in range(steps))
        )
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "20.csv", tmp_path / "1000.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    few, many = (
        int(line.split()[1]) for line in done.stdout.splitlines() if line.startswith("peak")
    )
    assert (many - few) * 1024 < 0.05 * 1000 * field.nbytes


def test_a_read_only_install_still_works(tmp_path):
    """A file in the place of each cache folder makes it unwritable even for root."""
    shutil.copytree(
        ROOT / "ced_core", tmp_path / "ced_core", ignore=shutil.ignore_patterns("__pycache__")
    )
    for blocked in ("ced_core/__pycache__", "home"):
        (tmp_path / blocked).touch()
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("NUMBA")
    }
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    script = (
        "import ced_core as c; print(c.__file__, round(c.embed([[0, 2], [2, 0]]).points.max(), 6))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == [str(tmp_path / "ced_core/__init__.py"), "1.0"], done.stderr
