"""`ced paraview`."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from collections.abc import Sequence

from ced_core import CEDError

from .install import Installation
from .locate import find_pvpython, program

USAGE = """usage: ced paraview ACTION

  install [PATH]      set the plugin up for the ParaView at PATH, or the one that is found
  uninstall [PATH]    undo that
  gui [ARGS]          start ParaView with the plugin loaded
  python SCRIPT ...   run a pvpython script with the plugin loaded
  env                 print the shell commands that do the same for pvbatch, pvserver and the rest

gui, python and env use the ParaView that was installed for last, and install first if need be."""

_PROGRAMS = {"gui": "paraview", "python": "pvpython"}


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _installation(path: str | None = None) -> Installation:
    return (None if path else Installation.latest()) or Installation(find_pvpython(path))


def run(arguments: Sequence[str]) -> int:
    """Carry out an action, and return the exit status."""
    action, *rest = arguments or ["--help"]
    if action in ("-h", "--help") or (action not in _PROGRAMS and {"-h", "--help"} & set(rest)):
        print(USAGE)
    elif action == "install" and len(rest) < 2:
        _install(Installation(find_pvpython(*rest)) if rest else _installation())
    elif action == "uninstall" and len(rest) < 2:
        installation = _installation(*rest)
        print(
            f"Removed {installation.folder}."
            if installation.uninstall()
            else "Nothing is installed."
        )
    elif action == "env" and not rest:
        (installation := _installation()).ensure(_say)
        for name, value in installation.variables().items():
            print(
                f'set "{name}={value}"'
                if os.name == "nt"
                else f"export {name}={shlex.quote(value)}"
            )
    elif action in _PROGRAMS:
        (installation := _installation()).ensure(_say)
        command = [str(program(installation.pvpython, _PROGRAMS[action])), *rest]
        if os.name == "nt":
            return subprocess.call(command, env=installation.environment())
        os.execve(command[0], command, installation.environment())
    else:
        raise CEDError(f"ced paraview cannot {shlex.join(arguments)}.\n{USAGE}")
    return 0


def _install(installation: Installation) -> None:
    found = installation.install(_say)
    print(f"The plugin works in ParaView {found.paraview}. Start it with: ced paraview gui")
    print("Or load it from Tools > Manage Plugins > Load New, and tick Auto Load:")
    print(f"  {installation.plugin}")
    if found.needs_shim:
        print("This build of ParaView loads no Python plugin unless its shell first ran:")
        print('  eval "$(ced paraview env)"')
    print("To undo this: ced paraview uninstall")
