"""Memory over many time steps, and a disk that cannot be written."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import datasets
from programs import ROOT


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
