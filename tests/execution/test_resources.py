"""Memory over many time steps, and a disk that cannot be written."""

import os
import shutil
import subprocess
import sys
import threading

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
from ced_vtk.convert import storage
from ced_vtk.inputs import vtk_files
from programs import ROOT, spy_on_diagrams


@pytest.mark.long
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
    for package in (tmp_path / "ced_core").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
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


def test_legacy_files_are_parsed_once_and_not_again_from_a_warm_cache(tmp_path, monkeypatch):
    for step in range(5):
        datasets.save(datasets.image(datasets.noise(seed=step)), tmp_path / f"run_{step}.vtk")
    parsed, parse = [], vtk_files.read_file
    monkeypatch.setattr(vtk_files, "read_file", lambda path: parsed.append(path) or parse(path))
    cache, looks = ced_vtk.DiskCache(tmp_path / "cache"), []
    for _ in range(2):
        parsed.clear()
        ced_vtk.read_ensemble(sorted(tmp_path.glob("*.vtk")), array="f", cache=cache)
        looks.append(len(parsed))
    assert looks == [5, 0]


def through_filters(path, between=None):
    reader, diagrams = ced_vtk.CEDEnsembleReader(), ced_vtk.CEDPersistenceDiagrams()
    reader.SetFileNames([path])
    rounds = []
    reader.AddObserver("StartEvent", lambda *_: rounds.append(1))
    if between:
        between.SetInputConnection(reader.GetOutputPort())
    diagrams.SetInputConnection((between or reader).GetOutputPort())
    diagrams.Update()
    assert not diagrams.GetError()
    return storage.from_data(diagrams.GetOutputDataObject(0)), len(rounds)


def test_members_whose_times_differ_take_as_many_rounds_as_one_has_steps(tmp_path):
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
    from vtkmodules.vtkFiltersGeneral import vtkPassSelectedArrays
    from vtkmodules.vtkFiltersHybrid import vtkTemporalShiftScale

    rows = ["run,time,FILE"]
    for member in range(8):
        for step in range(3 + member % 2):
            name = f"{member}_{step}.vti"
            datasets.save(datasets.image(datasets.noise(seed=4 * member + step)), tmp_path / name)
            rows.append(f"m{member},{2.3 * member + step},{name}")
    (tmp_path / "data.csv").write_text("\n".join(rows))
    expected = datasets.content(ced_vtk.read_ensemble(tmp_path))
    passing = vtkPassSelectedArrays()
    passing.SetEnabled(False)
    asked = []
    passing.AddObserver(
        "StartEvent",
        lambda *_: asked.append(passing.GetOutputInformation(0).Get(Pipeline.UPDATE_TIME_STEP())),
    )
    for between, most in ((None, 4), (passing, 28), (vtkTemporalShiftScale(), 60)):
        found, rounds = through_filters(tmp_path, between)
        assert datasets.content(found) == expected
        assert 4 <= rounds <= most
    assert set(asked) == {time for times, _ in expected.values() for time in times}


def test_no_more_threads_run_than_were_asked_for(tmp_path):
    datasets.database(tmp_path / "in.cdb", "abcdefghi")
    before, counts = threading.active_count(), []
    options = {"threads": 8, "progress": lambda *_: counts.append(threading.active_count())}
    ensemble = ced_vtk.read_ensemble(tmp_path / "in.cdb", **options)
    ced.cluster(ced_vtk.build_tvpds(ensemble, 0.01, **options).tvpds, iterations=1, **options)
    assert 1 < max(counts) - before <= 8


def test_a_lone_large_step_gets_every_thread(monkeypatch):
    asked = []
    spy_on_diagrams(monkeypatch, asked.append)
    for steps in (2, 8):
        ced_vtk.read_ensemble({"a": [datasets.image(datasets.noise())] * steps}, threads=8)
    assert asked == [4] * 2 + [1] * 8
