"""`ced paraview`."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from argparse import ArgumentParser, Namespace

from ..paraview.install import Installation
from ..paraview.locate import find_pvpython, program

_PROGRAMS = {"gui": "paraview", "python": "pvpython"}


def add_arguments(command: ArgumentParser) -> None:
    """The actions. The words after gui and python are not parsed; they arrive as `passed_on`."""
    command.epilog = (
        "gui, python and env use the ParaView of the latest install, and install first if need be."
    )
    add = command.add_subparsers(dest="action", metavar="ACTION", required=True).add_parser
    for name, text in (
        ("install", "set the plugin up for the ParaView at PATH, or for the one that is found"),
        ("uninstall", "delete what was installed for that ParaView"),
    ):
        add(name, help=text).add_argument(
            "path", nargs="?", metavar="PATH", help="ParaView's folder, or one of its programs"
        )
    add("gui", help="start ParaView with the plugin, and pass it the arguments that follow")
    add("python", help="start pvpython with the plugin, and pass it the script that follows")
    add("env", help="print the shell commands that give the plugin to pvbatch and pvserver")


def run(args: Namespace) -> int:
    """Carry out the action, and return the exit status."""
    installation = _installation(getattr(args, "path", None))
    if args.action == "install":
        _install(installation)
    elif args.action == "uninstall":
        existed = installation.uninstall()
        print(f"Removed {installation.folder}." if existed else "Nothing is installed.")
    elif args.action == "env":
        _print_variables(installation)
    else:
        return _start(installation, _PROGRAMS[args.action], args.passed_on)
    return 0


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _installation(path: str | None) -> Installation:
    return Installation(find_pvpython(path)) if path else Installation.current()


def _install(installation: Installation) -> None:
    found = installation.install(_say)
    print(f"The plugin works in ParaView {found.paraview}. Start it with: ced paraview gui")
    print("Or load it from Tools > Manage Plugins > Load New, and tick Auto Load:")
    print(f"  {installation.plugin}")
    if found.needs_shim:
        print("This build of ParaView loads no Python plugin unless its shell first ran:")
        print('  eval "$(ced paraview env)"')
    print("To undo this: ced paraview uninstall")


def _print_variables(installation: Installation) -> None:
    installation.ensure(_say)
    for name, value in installation.variables().items():
        if os.name == "nt":
            print(f'set "{name}={value}"')
        else:
            print(f"export {name}={shlex.quote(value)}")


def _start(installation: Installation, name: str, arguments: list[str]) -> int:
    installation.ensure(_say)
    command = [str(program(installation.pvpython, name)), *arguments]
    if os.name == "nt":  # Windows cannot replace a process by another.
        return subprocess.call(command, env=installation.environment())
    os.execve(command[0], command, installation.environment())
