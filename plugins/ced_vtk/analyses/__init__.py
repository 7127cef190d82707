"""One module for each question, with its options, its work and its outcome.

The module `name` holds the class `Name`, a `Question`. From that class the command makes its flags,
Python its method of `Runs`, and a filter whose XML names the question its outputs.

`ced --help` imports this list, and `ced NAME --help` one question. So this file imports nothing
heavy, and a question reaches VTK only through its job.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .shared.question import Question

QUESTIONS = {
    "inspect": "say what is understood of the input and what it will cost, before any long work",
    "diagrams": "compute the persistence diagram of every time step",
    "track": "follow a run's minima and maxima, with their births, deaths, merges and splits",
    "timeline": "say when a run settles, its period, its regimes, its odd steps and its key frames",
    "distance": "compute the distances between all members",
    "align": "align two members in time",
    "search": "find where a short run occurs in longer ones",
    "geodesic": "compute the TVPD part of the way between two members",
    "barycenter": "average the members",
    "cluster": "find which members behave alike",
    "compare": "test whether groups of runs differ, and from when",
    "check": "test whether a run still belongs with the accepted ones",
    "modes": "find the few ways in which the members vary most, and what drives each",
    "forecast": "say what a run is likely to do next, from finished ones",
}


def load_question(name: str) -> type[Question]:
    """The class of one of the `QUESTIONS`."""
    module = importlib.import_module(f".{name}", __name__)
    question: type[Question] = getattr(module, name.title())
    return question
