"""The releases as peers. Each is unpacked from git beside this environment, and runs in a child.

Times here are CPU seconds.
"""

import compileall
import json
import os
import pickle
import re
import resource
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np

import ced_core as ced
from measure import timed

ROOT = Path(__file__).resolve().parents[1]
FOLDER, SECOND = Path(sys.prefix, "ced-78771b1"), Path(sys.prefix, "ced-14784ad")  # 0.1.0, 0.2.0

_DOES_NOT_BELONG = 3
_MAIN = "import sys; sys.path.pop(0); from ced_cli.main import main; sys.exit(main())"


@cache
def _environment(root):
    """That in which a source tree is imported, from bytecode as after an installation."""
    if not (root / "plugins").exists():
        archive = subprocess.check_output(
            ["git", "archive", root.name.removeprefix("ced-")], cwd=ROOT
        )
        root.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", root], input=archive, check=True)
    for package in ("ced_core", "plugins"):
        compileall.compile_dir(root / package, quiet=1)
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(root), str(root / "plugins")])}


def command(root, *words, **variables):
    """The CPU time, the wall time and the output of `ced`, from `ROOT` or from a release."""
    environment = _environment(root) | variables
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    arguments = [sys.executable, "-c", _MAIN, *map(str, words)]
    done = subprocess.run(arguments, env=environment, capture_output=True)
    if done.returncode not in (0, _DOES_NOT_BELONG):
        sys.exit(done.stderr.decode())
    output = done.stdout
    wall, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu, wall, json.loads(output) if "--json" in words else output


def call(function, *arguments, root=FOLDER):
    """What one of the functions below gives in a new process, by default with the release."""
    request = pickle.dumps((function.__name__, arguments))
    child = [sys.executable, __file__]
    return pickle.loads(subprocess.check_output(child, input=request, env=_environment(root)))


def rows(x):
    """A diagram's pairs with their critical vertices, in one order."""
    table = np.column_stack([x.dims, x.pairs, x.finite, x.vertices])
    return table[np.lexsort(table.T)]


def diagram(*arguments):
    """The time of `persistence_diagram`, and the `rows` that it gives."""
    ced.persistence_diagram(np.arange(27.0).reshape(3, 3, 3) % 5)
    ced.persistence_diagram(np.arange(4.0), [[0, 1, 2, 3]])
    seconds, found = timed(lambda: ced.persistence_diagram(*arguments), clock=time.process_time)
    return seconds, rows(found)


def memory(values, cells):
    """By how many megabytes a diagram raises this process's peak, on Linux."""
    ced.persistence_diagram(values[:4], [[0, 1, 2, 3]])
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    Path("/proc/self/clear_refs").write_text("5")  # The peak starts again from the present size.
    before = _peak()
    ced.persistence_diagram(values, cells)
    return _peak() - before


def _peak():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 2**10


def plain(tvpds):
    """TVPDs as arrays, which the release can read."""
    return [([(x.pairs, x.dims) for x in p.diagrams], p.starts, p.delta, p.eta) for p in tvpds]


def first_diagram(values, cells, threads):
    """The wall time of a diagram on a mesh that is new, and its `rows`."""
    ced.persistence_diagram(values, cells.copy(), threads=threads)
    seconds, found = timed(
        lambda new: ced.persistence_diagram(values, new, threads=threads), lambda: [cells.copy()]
    )
    return seconds, rows(found)


def _rebuild(members):
    return [ced.TVPD([ced.Diagram(*x) for x in own], *rest) for own, *rest in members]


def barycenter(members, tolerance):
    """The wall and CPU times of that of `plain` TVPDs on two threads; its energy and a bound."""
    tvpds = _rebuild(members)
    wall, cpu = time.perf_counter(), time.process_time()
    found = ced.barycenter(tvpds, tolerance=tolerance, threads=2)
    proven = sum(alignment.lower_bound**2 for alignment in found.alignments)
    return time.perf_counter() - wall, time.process_time() - cpu, found.energy, proven, _peak()


def matrix(members):
    """The time of the exact matrix of `plain` TVPDs, and the matrix."""
    tvpds = _rebuild(members)
    ced.distance_matrix([p[:4] for p in tvpds[:2]])
    return timed(
        lambda fresh: ced.distance_matrix(fresh, threads=1),
        lambda: [[p[:] for p in tvpds]],
        seconds=8,
        clock=time.process_time,
    )


if __name__ == "__main__":
    assert Path(ced.__file__).is_relative_to(os.environ["PYTHONPATH"].split(os.pathsep)[0])
    name, given = pickle.load(sys.stdin.buffer)
    pickle.dump(globals()[name](*given), sys.stdout.buffer)
