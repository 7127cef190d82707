"""A folder of our own that gives one ParaView the plugin and what its Python lacks.

    plugin/CEDPlugin.py   alone, because ParaView runs every file in a plugin folder
    site/                 our packages, and numba for ParaView's Python and NumPy
    installed.json        which ParaView this is for

None of ParaView's files change, and deleting the folder undoes it all.
"""

from __future__ import annotations

import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import platformdirs

import ced_core
import ced_vtk
from ced_core import CEDError
from ced_vtk.filters.definitions import XML_FOLDER

from .locate import Interpreter, ask, plain_environment, probe

_LEAST = {"numba": (0, 57), "scipy": (1, 10)}
_PROOF = """
import json
from paraview import simple
from ced_core.warm_up import compile_kernels
from ced_vtk.scripting import fetch_table
compile_kernels()
runs = simple.CEDSampleEnsemble(RunsPerClass=1, NumberOfSteps=3, Size=8)
tvpds = simple.CEDBuildTVPD(Input=simple.CEDPersistenceDiagrams(Input=runs), Delta=5)
print("\\nCED", json.dumps(len(fetch_table(simple.CEDDistanceMatrix(Input=tvpds))["member"])))
"""


def home() -> Path:
    """Where installations are kept: $CED_HOME, or this user's data folder."""
    return Path(
        os.environ.get("CED_HOME") or platformdirs.user_data_dir("paraview-ced", False)
    ).absolute()


def _sources() -> dict[Path, Path]:
    """Each file of the plugin, by its place in an installation."""
    core, adapters = (Path(str(package.__file__)).parent for package in (ced_core, ced_vtk))
    trees = {"ced_core": core, "ced_vtk": adapters, "ced_vtk/xml": XML_FOLDER}
    files = {
        Path("site", name, file.relative_to(root)): file
        for name, root in trees.items()
        for file in sorted(root.rglob("*"))
        if file.suffix in (".py", ".xml")
    }
    plugin = files.pop(Path("site/ced_vtk/plugin/CEDPlugin.py"), adapters.parent / "CEDPlugin.py")
    return {**files, Path("plugin/CEDPlugin.py"): plugin}


@dataclass(frozen=True)
class Installation:
    """The folder for one pvpython."""

    pvpython: Path

    @classmethod
    def latest(cls) -> Installation | None:
        """The one that was installed last, if its ParaView is still there."""
        records = sorted(home().glob("*/installed.json"), key=lambda path: -path.stat().st_mtime_ns)
        programs = (Path(json.loads(record.read_text())["pvpython"]) for record in records)
        return next((cls(path) for path in programs if path.exists()), None)

    @property
    def folder(self) -> Path:
        return home() / f"paraview-{hashlib.sha256(bytes(self.pvpython.resolve())).hexdigest()[:8]}"

    @property
    def plugin(self) -> Path:
        return self.folder / "plugin" / "CEDPlugin.py"

    def variables(self) -> dict[str, str]:
        """The environment variables with which ParaView loads the plugin."""
        plain = plain_environment()
        ours = {"PYTHONPATH": self.folder / "site", "PV_PLUGIN_PATH": self.plugin.parent}
        return {
            name: os.pathsep.join(
                dict.fromkeys(filter(None, [str(first), *plain.get(name, "").split(os.pathsep)]))
            )
            for name, first in ours.items()
        }

    def environment(self) -> dict[str, str]:
        return plain_environment() | self.variables()

    def _identity(self) -> dict[str, object]:
        return {"pvpython": str(self.pvpython), "modified": self.pvpython.stat().st_mtime_ns}

    def ensure(self, say: Callable[[str], None]) -> None:
        """Install if that was not done for this ParaView, and follow an upgrade of ours."""
        record = self.folder / "installed.json"
        if (
            not record.exists()
            or json.loads(record.read_text())["modified"] != self._identity()["modified"]
        ):
            self.install(say)
        else:
            self._copy_ours(self.folder)

    def install(self, say: Callable[[str], None]) -> Interpreter:
        """Build the folder and prove it. If that fails, the one before it stays."""
        found = probe(self.pvpython)
        say(
            f"ParaView {found.paraview} at {self.pvpython} has Python {found.python} and "
            f"NumPy {found.packages['numpy']}."
        )
        home().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".new-", dir=home()) as scratch:
            draft, old = Path(scratch, "draft"), Path(scratch, "old")
            _add_dependencies(found, draft / "site", say)
            self._copy_ours(draft)
            if found.needs_shim:
                shutil.copyfile(
                    Path(__file__).with_name("sitecustomize.py.txt"),
                    draft / "site/sitecustomize.py",
                )
            if self.folder.exists():
                self.folder.rename(old)
            draft.rename(self.folder)
            try:
                say(
                    "Loading the plugin and compiling its kernels, once. This takes about a minute."
                )
                if ask(self.pvpython, _PROOF, self.environment()) != 3:
                    raise CEDError("The plugin loaded and gave a wrong result; please report this.")
            except BaseException:
                shutil.rmtree(self.folder)
                if old.exists():
                    old.rename(self.folder)
                raise
        (self.folder / "installed.json").write_text(json.dumps(self._identity()))
        return found

    def uninstall(self) -> bool:
        """Delete the folder, and say whether there was one."""
        if existed := self.folder.exists():
            shutil.rmtree(self.folder)
        return existed

    @staticmethod
    def _copy_ours(folder: Path) -> None:
        """Copy the files that differ; the others keep their compiled kernels."""
        for place, source in _sources().items():
            target, content = folder / place, source.read_bytes()
            if not target.exists() or target.read_bytes() != content:
                target.parent.mkdir(parents=True, exist_ok=True)
                draft = target.with_name(f".{target.name}.{os.getpid()}")
                draft.write_bytes(content)
                draft.replace(target)


def _add_dependencies(found: Interpreter, site: Path, say: Callable[[str], None]) -> None:
    """Fetch what ParaView lacks, in versions that suit its NumPy, which stays the one in use."""
    wanted = [
        f"{name}>={major}.{minor}"
        for name, (major, minor) in _LEAST.items()
        if not (version := found.packages[name])
        or tuple(map(int, version.split(".")[:2])) < (major, minor)
    ]
    if not wanted:
        return
    say(f"Fetching {' and '.join(wanted)} for it.")
    if platform.machine() != found.machine:
        raise CEDError(
            f"This ParaView is built for {found.machine} and this Python for {platform.machine()}. "
            "Use a ParaView and a Python for the same processor."
        )
    numpy = found.packages["numpy"]
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(site)]
    command += ["--python-version", found.python, "--only-binary", ":all:", "--no-warn-conflicts"]
    done = subprocess.run(
        [*command, *wanted, f"numpy=={numpy}" if numpy else "numpy"],
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        said = "\n".join(done.stderr.strip().splitlines()[-6:])
        raise CEDError(
            f"pip could not fetch {' and '.join(wanted)}; check that it reaches its index.\n{said}"
        )
    for entry in [site / "bin", *(site.glob("numpy*") if numpy else [])]:
        shutil.rmtree(entry, ignore_errors=True)
