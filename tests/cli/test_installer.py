"""The installer's parts that need no ParaView: finding one, fetching with real pip, upgrading."""

import json
import os
import platform
import subprocess
import sys
import zipfile

import pytest
from packaging.requirements import Requirement

from ced_cli.paraview.fetching import fetch
from ced_cli.paraview.install import Installation
from ced_cli.paraview.interpreter import Interpreter
from ced_cli.paraview.libraries import LIBRARIES, Library, requirements
from ced_cli.paraview.locate import find_pvpython, program
from ced_core import CEDError
from programs import CED, ROOT


def unpack(folder):
    """The programs of a ParaView, as empty files: these tests look for them and run none."""
    (folder / "bin").mkdir(parents=True)
    for name in ("pvpython", "paraview"):
        (folder / "bin" / name).touch(0o755)
    return folder / "bin"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user with nothing on PATH but ~/bin."""
    (tmp_path / "bin").mkdir()
    for name in ("HOME", "PROGRAMFILES", "CED_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    return tmp_path


def test_the_newest_paraview_is_found(home):
    for name in ("5.9.1-MPI-Linux-Python3.8", "5.13.3-MPI-Linux-Python3.10", "5.13.0", "nightly"):
        unpack(home / f"ParaView-{name}")
    assert find_pvpython(None) == home / "ParaView-5.13.3-MPI-Linux-Python3.10/bin/pvpython"


def test_a_link_to_paraview_is_followed(home):
    programs = unpack(home / "elsewhere")
    (home / "bin/paraview").symlink_to(programs / "paraview")
    for given in (None, "paraview", str(home / "bin/paraview")):
        assert find_pvpython(given) == programs / "pvpython"


def test_the_programs_beside_a_link_to_pvpython_are_its_targets(home):
    programs = unpack(home / "elsewhere")
    (home / "bin/pvpython").symlink_to(programs / "pvpython")
    assert program(find_pvpython(None), "paraview") == programs / "paraview"


def test_a_path_without_paraview_is_refused(tmp_path, cli):
    assert f"There is no pvpython in {tmp_path}" in cli.error("paraview", "install", tmp_path)
    assert "invalid choice: 'fly'" in cli.error("paraview", "fly")


def test_the_libraries_are_those_of_the_package():
    tomllib = pytest.importorskip("tomllib")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    (everything,) = map(Requirement, extras["all"])
    optional = {text for extra in everything.extras for text in extras[extra]}
    assert set(requirements(LIBRARIES)) - set(project["dependencies"]) == optional
    needed = requirements(one for one in LIBRARIES if not one.is_optional)
    assert set(needed) <= set(project["dependencies"])


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Adds a wheel to a folder that is all that pip can reach."""
    index = tmp_path / "index"
    index.mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(index))

    def write(name, version, *needs):
        info = f"{name}-{version}.dist-info"
        lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
        lines += [f"Requires-Dist: {need}" for need in needs]
        with zipfile.ZipFile(index / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
            wheel.writestr(f"{name}.py", "")
            wheel.writestr(f"{info}/METADATA", "\n".join(lines))
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
            wheel.writestr(f"{info}/RECORD", "")

    write("numpy", "1.24")
    write("numpy", "2.0")
    return write


def interpreter(python="3.10", **packages):
    return Interpreter("5.13", python, "/", platform.machine(), {"numpy": "1.24"} | packages, False)


def fetched(folder):
    return {path.name.removesuffix(".dist-info") for path in folder.glob("*.dist-info")}


def test_only_what_paraview_lacks_is_fetched_in_versions_for_its_numpy(publish, tmp_path):
    publish("reader", "2.0", "numpy>=2")
    publish("reader", "1.0", "numpy", "theirs>=1", "aged>=2", "new", "unasked; extra == 'docs'")
    publish("theirs", "9.0", "unasked")
    for name in ("aged", "new", "unasked"):
        publish(name, "2.0")
    said, found = [], interpreter(theirs="1.5", aged="1.0")
    assert fetch([Library("reader", ("reader",))], found, tmp_path / "out", said.append) == []
    assert fetched(tmp_path / "out") == {"reader-1.0", "aged-2.0", "new-2.0"}
    assert said[1].startswith("Its aged 1.0 is too old, so 2.0 takes its place")


def test_conditions_are_judged_by_paraviews_python(publish, tmp_path):
    publish("reader", "1.0", "there; python_version == '3.99'", "here; python_version < '3.99'")
    publish("there", "1.0")
    publish("here", "1.0")
    fetch([Library("reader", ("reader",))], interpreter("3.99"), tmp_path / "out", print)
    assert fetched(tmp_path / "out") == {"reader-1.0", "there-1.0"}


def test_an_optional_library_may_be_missing_and_a_needed_one_may_not(publish, tmp_path):
    publish("needed", "1.0")
    publish("modern", "1.0", "numpy>=2")
    publish("extra", "1.0")
    modern, extra = (Library(name, (name,), "some files") for name in ("modern", "extra"))
    libraries = [Library("needed", ("needed",)), modern, extra]
    assert fetch(libraries, interpreter(), tmp_path / "out", print) == [modern]
    assert fetched(tmp_path / "out") == {"needed-1.0", "extra-1.0"}
    with pytest.raises(CEDError, match=r"could not fetch modern for ParaView's Python 3\.10"):
        fetch([Library("modern", ("modern",))], interpreter(), tmp_path / "other", print)


def test_an_environment_without_pip_is_told_so(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pip", None)
    with pytest.raises(CEDError, match=r"pip, which this environment lacks\. Run .* -m ensurepip"):
        fetch(LIBRARIES, interpreter(), tmp_path / "out", print)


def write_record(installation, **more):
    """What release 0.1.0 recorded, and `more`."""
    pvpython = installation.pvpython
    record = {"pvpython": str(pvpython), "modified": pvpython.stat().st_mtime_ns, **more}
    installation.folder.mkdir(exist_ok=True)
    (installation.folder / "installed.json").write_text(json.dumps(record))


@pytest.fixture
def installation(home):
    made = Installation(unpack(home / "ParaView") / "pvpython")
    write_record(made, requirements=requirements(LIBRARIES))
    return made


def test_an_installation_of_the_first_release_is_not_current(installation):
    assert installation.is_current()
    write_record(installation)
    assert not installation.is_current()


def test_an_upgrade_leaves_no_module_that_is_gone_nor_its_kernels(installation):
    installation.ensure(print)
    packages = installation.folder / "packages"

    def leave(*names):
        for name in names:
            (packages / name).parent.mkdir(parents=True, exist_ok=True)
            (packages / name).touch()

    leave("ced_core/__pycache__/embedding._step-12.py311.nbi", "numba/__init__.py")
    expected = set(packages.rglob("*"))
    leave(
        "ced_core/grid_pairs.py",
        "ced_core/__pycache__/grid_pairs.cpython-311.pyc",
        "ced_core/__pycache__/grid_pairs._reduce-40.py311.1.nbc",
        "ced_vtk/gone/__init__.py",
        "ced_vtk/gone/__pycache__/__init__.cpython-311.pyc",
        "ced_vtk/xml/CEDGone.xml",
    )
    installation.ensure(print)
    assert set(packages.rglob("*")) == expected


def test_the_command_ignores_the_path_that_the_first_release_exported(installation):
    site = installation.folder / "site"
    site.mkdir()
    (site / "ced_core.py").write_text("raise ImportError('made for ParaView')")
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run([CED, "--version"], env=environment, capture_output=True, text=True)
    assert done.stdout.startswith("paraview-ced "), done.stderr


def test_uninstall_removes_all_that_was_installed(installation, cli):
    installation.ensure(print)
    assert cli("paraview", "uninstall")[:2] == (0, f"Removed {installation.folder}.\n")
    assert not installation.folder.exists()
    assert cli("paraview", "uninstall")[:2] == (0, "Nothing is installed.\n")
