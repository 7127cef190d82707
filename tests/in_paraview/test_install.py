"""`ced paraview install`, loading by hand, and undoing it."""

import importlib.util
import shutil
from pathlib import Path

from ced_cli.paraview.install import Installation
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
        "print('POINTS', runs.GetDataInformation().GetNumberOfPoints())"
    )
    return paraview.run("pvpython", "-c", script, cwd=plugin.parent)


def test_the_installed_file_loads_by_itself(paraview, monkeypatch):
    assert (
        f"POINTS {3 * 64 * 64}" in load(paraview, installation(paraview, monkeypatch).plugin).stdout
    )


def test_loading_without_numba_says_what_to_run(paraview, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/ced_vtk").symlink_to(ROOT / "plugins/ced_vtk")
    (tmp_path / "plugin").mkdir()
    plugin = Path(shutil.copy(ROOT / "plugins/CEDPlugin.py", tmp_path / "plugin"))
    plugin.write_text("import sys; sys.modules['numba'] = None\n" + plugin.read_text())
    assert (
        "needs numba, which this ParaView's Python lacks. Run `ced paraview install`"
        in load(paraview, plugin).stderr
    )


def test_uninstall_removes_all_that_was_installed(paraview, monkeypatch, tmp_path):
    folder = installation(paraview, monkeypatch).folder
    shutil.copytree(
        folder, tmp_path / folder.name, ignore=shutil.ignore_patterns("numba", "llvmlite")
    )
    done = ParaView(paraview.environment | {"CED_HOME": str(tmp_path)}).run(
        CED, "paraview", "uninstall"
    )
    assert (done.returncode, list(tmp_path.iterdir())) == (0, [])


def test_a_path_without_paraview_is_refused(tmp_path, cli):
    assert f"There is no pvpython in {tmp_path}" in cli.error("paraview", "install", tmp_path)
    assert "invalid choice: 'fly'" in cli.error("paraview", "fly")
