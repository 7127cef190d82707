"""What `ced paraview install` gives to a real ParaView, and loading it by hand."""

import importlib.util
import shutil
import sys
from importlib.metadata import distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import datasets
from ced_cli.paraview.install import Installation
from ced_cli.paraview.interpreter import probe
from ced_cli.paraview.libraries import LIBRARIES, Library, requirements
from ced_core import CEDError
from programs import CED, ROOT, ParaView


def installation(paraview, monkeypatch):
    monkeypatch.setenv("CED_HOME", paraview.environment["CED_HOME"])
    return Installation.latest()


def test_paraview_keeps_its_own_numpy_and_vtk_and_loading_compiles_nothing(paraview):
    wheel = Path(importlib.util.find_spec("vtkmodules").origin).parents[1]
    own = paraview.run(
        "pvpython", "-c", "import numpy, vtkmodules; print(numpy.__file__, vtkmodules.__file__)"
    )
    found = ParaView(paraview.environment | {"PYTHONPATH": str(wheel)}).script(
        """
        import gc, numba, vtkmodules
        compiled = numba.core.dispatcher.Dispatcher
        kernels = [item for item in gc.get_objects() if isinstance(item, compiled)]
        ours = [kernel for kernel in kernels if kernel.__module__.startswith("ced_core")]
        give(files=[np.__file__, vtkmodules.__file__])
        give(kernels=len(ours), loaded=sum(len(k.signatures) for k in ours))
        """
    )
    assert found["files"] == own.stdout.split()
    assert (found["kernels"] > 20, found["loaded"]) == (True, 0)


def load(paraview, plugin):
    """What Manage Plugins does, in a ParaView that was given no more than Debian's build needs."""
    script = (
        "import inspect; inspect.getargspec = inspect.getfullargspec\n"
        "from paraview import simple\n"
        f"simple.LoadPlugin({str(plugin)!r}, ns=vars(simple))\n"
        "runs = simple.CEDSampleEnsemble(RunsPerClass=1)\nruns.UpdatePipeline()\n"
        "import netCDF4\n"
        "print('POINTS', runs.GetDataInformation().GetNumberOfPoints())"
    )
    return paraview.run("pvpython", "-c", script, cwd=plugin.parent)


def test_the_installed_file_loads_by_itself(paraview, monkeypatch):
    assert (
        f"POINTS {3 * 64 * 64}" in load(paraview, installation(paraview, monkeypatch).plugin).stdout
    )


def test_loading_without_numba_says_what_to_run(paraview, tmp_path):
    (tmp_path / "packages").mkdir()
    (tmp_path / "packages/ced_vtk").symlink_to(ROOT / "plugins/ced_vtk")
    (tmp_path / "plugin").mkdir()
    plugin = Path(shutil.copy(ROOT / "plugins/CEDPlugin.py", tmp_path / "plugin"))
    plugin.write_text("import sys; sys.modules['numba'] = None\n" + plugin.read_text())
    assert (
        "needs numba, which this ParaView's Python lacks. Run `ced paraview install`"
        in load(paraview, plugin).stderr
    )


def test_the_shell_of_ced_paraview_env_still_runs_other_pythons(paraview, tmp_path):
    datasets.database(tmp_path / "runs.cdb", "ab")
    done = paraview.run(*paraview.with_plugin(CED, "distance", tmp_path / "runs.cdb"))
    assert "The nearest are a and b" in done.stdout, done.stderr
    script = "import ced_core, numba, xarray; print(ced_core, numba, xarray)"
    before = paraview.run(sys.executable, "-c", script)
    after = paraview.run(*paraview.with_plugin(sys.executable, "-c", script))
    assert (after.returncode, after.stdout) == (0, before.stdout)


def test_a_script_has_the_packages_before_it_imports_paraview(paraview, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.hidden_ran = True")
    theirs = ParaView(paraview.environment | {"PYTHONPATH": str(tmp_path)})
    script = "import netCDF4, ced_core, sys; print(sys.hidden_ran)"
    done = theirs.run(CED, "paraview", "python", "-c", script, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "True\n"), done.stderr


def test_no_package_of_paraviews_is_hidden_unless_it_is_too_old(paraview, monkeypatch):
    installed = installation(paraview, monkeypatch)
    theirs = probe(installed.pvpython).packages
    ours = list(distributions(path=[str(installed.folder / "packages")]))
    required = [Requirement(text) for one in ours for text in one.requires or []]
    required += map(Requirement, requirements(LIBRARIES))
    too_old = {
        name
        for one in required
        if (name := canonicalize_name(one.name)) in theirs
        and "extra" not in str(one.marker)
        and not one.specifier.contains(theirs[name])
    }
    hidden = {canonicalize_name(one.name) for one in ours} & set(theirs)
    assert ours
    assert hidden <= too_old - {"numpy", "matplotlib"}


def test_a_library_that_crashes_paraview_is_taken_out_or_refused(paraview, monkeypatch, tmp_path):
    pvpython = installation(paraview, monkeypatch).pvpython
    monkeypatch.setenv("CED_HOME", str(tmp_path))
    trial = Installation(pvpython)
    monkeypatch.setenv("PYTHONPATH", str(trial.folder / "packages"))
    for name, code in {"sound": "", "unsound": "import os; os._exit(11)"}.items():
        (trial.folder / "packages" / name).mkdir(parents=True)
        (trial.folder / "packages" / name / "__init__.py").write_text(code)
    said = []
    with pytest.raises(CEDError, match="unsound does not work in this ParaView"):
        trial.drop_broken([Library("unsound", ())], said.append)
    libraries = [Library("sound", (), "A files"), Library("unsound", (), "B files")]
    trial.drop_broken(libraries, said.append)
    assert said == ["unsound does not work in this ParaView. CED Open Runs will not read B files."]
    assert [path.name for path in (trial.folder / "packages").iterdir()] == ["sound"]
