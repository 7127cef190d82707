"""What a new process compiles and imports."""

import subprocess
import sys
from pathlib import Path

import numba

from ced_core.runtime import compiling
from ced_core.warm_up import compile_kernels

SCRIPT = """
import gc, sys, numba, ced_core as ced
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    {work}
kernels = [one for one in gc.get_objects() if isinstance(one, numba.core.dispatcher.Dispatcher)]
print(len(recorder.buffer), int("scipy.linalg" in sys.modules))
print(*{{one.py_func.__module__ for one in kernels if one.signatures}})
"""


def run(work):
    script = SCRIPT.format(work=work)
    root = Path(__file__).parents[3]
    counts, used = subprocess.check_output([sys.executable, "-c", script], cwd=root).splitlines()
    return *map(int, counts.split()), set(used.decode().split())


def test_a_grid_uses_no_kernel_of_meshes_or_matchings_and_no_compiler():
    compile_kernels()
    compiled, has_scipy, used = run("assert len(ced.persistence_diagram([[0, 3], [4, 1]])) == 2")
    assert compiled == 0
    assert used == {f"ced_core.diagrams.{name}" for name in ("stars", "grid_gradient", "merging")}
    assert not has_scipy or numba.version_info.short > compiling._NEWEST_TRIED


def test_tvpds_that_went_through_a_pickle_need_no_other_kernel():
    compile_kernels()
    work = (
        "import pickle; from ced_core.alignment.edit_table import find_best_path; "
        "p = ced.TVPD([[[0, 1]]], [0], 1); ced.distance(p, p); "
        "ced.distance(*pickle.loads(pickle.dumps([p, p]))); assert "
        "len(find_best_path.signatures) == 1"
    )
    assert run(work)[0] == 0


def test_compiling_ahead_leaves_no_kernel_out():
    compile_kernels()
    work = (
        "from ced_core.warm_up import compile_kernels; compile_kernels(); "
        "assert all(one.signatures for one in gc.get_objects() "
        "if isinstance(one, numba.core.dispatcher.Dispatcher) and one.stats.cache_path "
        "and one.py_func.__module__.startswith('ced_core'))"
    )
    assert run(work)[0] == 0
