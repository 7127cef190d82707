"""Making, proving, renewing and deleting the installation for one ParaView."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from ced_core import CEDError

from .copying import copy_ours, update
from .fetching import fetch
from .interpreter import Interpreter, ask, plain_environment, probe
from .layout import PACKAGES, PLUGIN, RECORD, SITE
from .libraries import LIBRARIES, Library, requirements
from .locate import find_pvpython

_SECONDS_TO_IMPORT = 180  # A library that crashes ParaView may leave it hanging.
_IMPORTS = """
from paraview import simple
import {modules}
print("\\nCED true")
"""
_COMPILE = """
from paraview import simple
from ced_core.warm_up import {half}
{half}()
print("\\nCED true")
"""
_PROOF = """
import json
from paraview import simple
from ced_vtk.scripting import fetch_table
runs = simple.CEDSampleEnsemble(RunsPerClass=1, NumberOfSteps=3, Size=8)
tvpds = simple.CEDBuildTVPD(Input=simple.CEDPersistenceDiagrams(Input=runs), Delta=5)
members = fetch_table(simple.CEDDistanceMatrix(Input=tvpds))["member"]
print("\\nCED", json.dumps(len(members) == 3))
"""


def home() -> Path:
    """Where installations are kept: $CED_HOME, or this user's data folder."""
    chosen = os.environ.get("CED_HOME")
    return Path(chosen or platformdirs.user_data_dir("paraview-ced", appauthor=False)).absolute()


@dataclass(frozen=True)
class Installation:
    """The folder for one pvpython. `layout` says what it holds."""

    pvpython: Path

    @classmethod
    def latest(cls) -> Installation | None:
        """The one that was installed last, if its ParaView is still there."""
        records = sorted(home().glob(f"*/{RECORD}"), key=lambda path: -path.stat().st_mtime_ns)
        programs = (Path(json.loads(record.read_text())["pvpython"]) for record in records)
        return next((cls(path) for path in programs if path.exists()), None)

    @classmethod
    def current(cls) -> Installation:
        """The latest; or else the one, not made yet, for the ParaView that is found."""
        return cls.latest() or cls(find_pvpython(None))

    @property
    def folder(self) -> Path:
        digest = hashlib.sha256(bytes(self.pvpython.resolve())).hexdigest()
        return home() / f"paraview-{digest[:8]}"

    @property
    def plugin(self) -> Path:
        return self.folder / PLUGIN

    def variables(self) -> dict[str, str]:
        """The environment variables with which ParaView loads the plugin."""
        ours = {"PYTHONPATH": self.folder / SITE, "PV_PLUGIN_PATH": self.plugin.parent}
        plain, variables = plain_environment(), {}
        for name, first in ours.items():
            entries = plain.get(name, "").split(os.pathsep)
            others = [entry for entry in entries if entry not in ("", str(first))]
            variables[name] = os.pathsep.join([str(first), *others])
        return variables

    def environment(self) -> dict[str, str]:
        """The whole environment for a program of this ParaView."""
        return plain_environment() | self.variables()

    def is_current(self) -> bool:
        """Whether it was made for this build of ParaView, with the libraries that we now need."""
        path, now = self.folder / RECORD, self._record()
        then = json.loads(path.read_text()) if path.exists() else {}
        return all(then.get(key) == now[key] for key in ("modified", "requirements"))

    def ensure(self, say: Callable[[str], None]) -> None:
        """Install unless the installation is current, and follow an upgrade of our own files."""
        if self.is_current():
            copy_ours(self.folder)
            self._write_record()
        else:
            self.install(say)

    def install(self, say: Callable[[str], None]) -> Interpreter:
        """Build the folder and prove it. If that fails, the one before it stays."""
        found = probe(self.pvpython)
        say(
            f"ParaView {found.paraview} at {self.pvpython} has Python {found.python} and "
            f"NumPy {found.packages.get('numpy', 'missing')}."
        )
        home().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".new-", dir=home()) as scratch:
            draft = Path(scratch, "draft")
            draft.mkdir()
            unavailable = fetch(LIBRARIES, found, draft / PACKAGES, say)
            for library in unavailable:
                say(f"pip found no {library.module} for this ParaView. {_cost(library)}")
            copy_ours(draft)
            python = {
                "prefix": found.prefix,
                "version": found.python,
                "needs_shim": found.needs_shim,
            }
            (draft / SITE / "python.json").write_text(json.dumps(python))
            with self._try_draft(draft, Path(scratch, "old")):
                self.drop_broken([one for one in LIBRARIES if one not in unavailable], say)
                say("Loading the plugin and compiling its kernels, once: about half a minute.")
                self._compile()
                if not ask(self.pvpython, _PROOF, self.environment()):
                    raise CEDError("The plugin loaded and gave a wrong result; please report this.")
        self._write_record()
        return found

    def _compile(self) -> None:
        """Each half of the kernels in a ParaView of its own, side by side."""
        scripts = [_COMPILE.format(half=f"compile_{half}") for half in ("diagrams", "distances")]
        with ThreadPoolExecutor(len(scripts)) as pool:
            list(pool.map(lambda script: ask(self.pvpython, script, self.environment()), scripts))

    def drop_broken(self, libraries: list[Library], say: Callable[[str], None]) -> None:
        """Take out each optional library that ParaView cannot import. Raise for a needed one."""
        if self._import_failure(libraries) is None:
            return
        for library in libraries:
            failure = self._import_failure([library])
            if failure is None:
                continue
            if not library.is_optional:
                raise CEDError(f"{library.module} does not work in this ParaView. {failure}")
            shutil.rmtree(self.folder / PACKAGES / library.module, ignore_errors=True)
            say(f"{library.module} does not work in this ParaView. {_cost(library)}")

    def uninstall(self) -> bool:
        """Delete the folder, and say whether there was one."""
        if existed := self.folder.exists():
            shutil.rmtree(self.folder)
        return existed

    def _record(self) -> dict[str, object]:
        return {
            "pvpython": str(self.pvpython),
            "modified": self.pvpython.stat().st_mtime_ns,
            "requirements": requirements(LIBRARIES),
            "python": sys.executable,  # It reads the formats that ParaView's VTK is too old for.
        }

    def _write_record(self) -> None:
        update(self.folder / RECORD, json.dumps(self._record()).encode())

    def _import_failure(self, libraries: list[Library]) -> CEDError | None:
        script = _IMPORTS.format(modules=", ".join(library.module for library in libraries))
        try:
            ask(self.pvpython, script, self.environment(), _SECONDS_TO_IMPORT)
        except CEDError as failure:
            return failure
        return None

    @contextmanager
    def _try_draft(self, draft: Path, aside: Path) -> Iterator[None]:
        """Put `draft` in place, and what was there `aside`. A failure undoes both."""
        if self.folder.exists():
            self.folder.rename(aside)
        draft.rename(self.folder)
        try:
            yield
        except BaseException:
            shutil.rmtree(self.folder)
            if aside.exists():
                aside.rename(self.folder)
            raise


def _cost(library: Library) -> str:
    return f"CED Open Runs will not read {library.formats}."
