"""Write paraview_ced/signatures.pyi from the options. A test fails when the two differ."""

import inspect
import subprocess
import sys
import textwrap
from pathlib import Path

import paraview_ced
from ced_vtk.analyses import QUESTIONS, load_question
from paraview_ced import keywords

TARGET = Path(paraview_ced.__file__).with_name("signatures.pyi")
HEAD = """# For editors and mypy. `make references` writes this file from the options' declarations.

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, TypeAlias

import ced_core as ced
from ced_core.runtime import Floats, Progress
from ced_vtk.analyses.shared.question import Labels
from ced_vtk.execution.cache import DiskCache

from .findings import Finding
from .runs import Runs

Inputs: TypeAlias = Any  # what `open` takes, or what it gave
"""


def declare(name, first, listed, returns, function):
    def spell(one):
        return f"{one.name}: {one.annotation} = {one.default!r}"

    positional = [spell(one) for one in listed if one.is_positional]
    named = [spell(one) for one in listed if not one.is_positional]
    purpose = textwrap.fill(inspect.getdoc(function).split("\n\n")[0], 86)
    purpose = purpose.replace("\n", "\n" + " " * 8) + ("\n" if "\n" in purpose else "")
    return (
        f'def {name}({", ".join([first, *positional, "*", *named])}) -> {returns}: """{purpose}"""'
    )


def stub():
    opening = keywords.list_opening_keywords()
    lines = [HEAD, declare("open", "inputs: Inputs", opening, "Runs", paraview_ced.open)]
    lines.append("class Questions:")
    for name in QUESTIONS:
        question = load_question(name)
        returns = question.answer.__annotations__["return"].replace("Outcome", "Finding")
        listed = keywords.list_asking_keywords(question)
        lines.append("    " + declare(name, "self", listed, returns, question))
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", TARGET]
    return subprocess.check_output(command, input="\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    TARGET.write_text(stub(), "utf-8")
