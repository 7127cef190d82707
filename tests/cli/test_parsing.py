"""The command line: its help, its cost, and what it passes on."""

import subprocess
import sys

import pytest

import ced_core
from ced_cli.commands import SUMMARIES
from ced_cli.parsing import parse


def imported_by_help(*command_lines):
    """The top-level packages in a new process, once it has printed these helps."""
    script = f"""
import contextlib, sys
from ced_cli.main import main
for words in {command_lines!r}:
    with contextlib.suppress(SystemExit):
        main([*words, "--help"])
print(*{{name.split(".")[0] for name in sys.modules}}, file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.count("usage: ced") == len(command_lines), done.stderr
    return set(done.stderr.split())


def test_the_list_of_commands_imports_no_library():
    assert not imported_by_help([]) & {"ced_core", "numpy"}


def test_no_command_imports_vtk_or_matplotlib_to_declare_its_arguments():
    assert not imported_by_help(*([name] for name in SUMMARIES)) & {"vtkmodules", "matplotlib"}


def test_the_version(cli):
    assert cli("--version") == (0, f"paraview-ced {ced_core.__version__}\n", "")


@pytest.mark.parametrize("words", [[], ["paraview"]])
def test_no_arguments_give_the_help(cli, words):
    status, out, _ = cli(*words)
    assert (status, out) == (0, cli(*words, "--help")[1])


@pytest.mark.parametrize("action", ["gui", "python"])
def test_paraview_gets_its_arguments_untouched(action):
    words = ["--help", "--version", "--", "-c", "a b", "--state=x.pvsm", "install"]
    args = parse(["paraview", action, *words])
    assert (args.action, args.passed_on) == (action, words)


def test_a_word_too_many_for_the_installer_is_refused(cli):
    assert "unrecognized arguments: b" in cli.error("paraview", "install", "a", "b")
