"""Kernels give the same answers when interpreted, and when compiled through public API alone."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.long

ROOT, ANSWERS = Path(__file__).parents[3], Path(__file__).with_name("answers.py")
list_answers = runpy.run_path(str(ANSWERS))["list_answers"]

INTERPRETED = """
import json, runpy, sys, threading
list_answers, called = runpy.run_path(sys.argv[1])["list_answers"], set()
for module in (sys, threading):
    module.settrace(lambda frame, *_: called.add(frame.f_code.co_name))
print(json.dumps([list_answers(*sys.argv[2:]), list(called)]))
"""
NEWER = """
import json, runpy, sys, numba
numba.version_info = numba.version_info._replace(short=(9, 0))
njit, options = numba.njit, set()
numba.njit = lambda **given: options.update(given) or njit(**given)
import ced_core
numba.njit = njit
answers = runpy.run_path(sys.argv[1])["list_answers"]("grids")
from ced_core.diagrams import ordering
patched = {"get_call_template", "load_overload", "save_overload"} & {
    *vars(ordering.as_integer), *vars(ordering._sort_keys._cache)
}
print(json.dumps([answers, sorted(options), sorted(patched)]))
"""


def run(*arguments, **environment):
    command = [sys.executable, "-W", "error::RuntimeWarning", *map(str, arguments)]
    environment = os.environ | environment
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_kernel_answers_alike_when_interpreted():
    problems = "grids", "volumes", "meshes", "matchings", "analyses", "signatures", "tracks"
    answers, called = json.loads(run("-c", INTERPRETED, ANSWERS, *problems, NUMBA_DISABLE_JIT="1"))
    for found, expected in zip(answers, list_answers(*problems), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-12)
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "ced_core").rglob("*.py"))
    marked = [part.partition("(")[0] for part in sources.split("@kernel\ndef ")[1:]]
    assert "run_auction" in marked
    assert set(marked) - set(called) == set()


def test_compiling_ahead_runs_nothing_when_interpreted():
    script = (
        "from ced_core import warm_up as w; "
        "w.persistence_diagram = w.distance_matrix = w.embed = None; print(w.compile_kernels())"
    )
    assert run("-c", script, NUMBA_DISABLE_JIT="1") == "None\n"


def test_a_newer_numba_gives_the_same_answers_through_its_public_api(tmp_path):
    answers, options, patched = json.loads(run("-c", NEWER, ANSWERS, NUMBA_CACHE_DIR=str(tmp_path)))
    assert answers == list_answers("grids")
    assert (options, patched) == (["cache", "error_model", "nogil"], [])
    assert list(tmp_path.rglob("grid_gradient._ascend_from_*.nbc"))
