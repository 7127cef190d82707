"""What the signatures add to `ced diagrams`. Times are CPU seconds of the whole process."""

import json
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import workloads
from caches import CLIMATE
from ced_vtk.convert import writers
from measure import agree, in_turn, report, row
from validation.solvers import solve_turbulence

_WITH = "from ced_cli.main import main; main(__import__('sys').argv[1:])"
_WITHOUT = (
    "from ced_vtk.fields import grids, meshes; meshes.compute_signature = lambda *_, **__: None; "
    f"grids.sign_lattices = lambda steps, *_: [None] * len(steps); {_WITH}"
)


def time_diagrams(program, inputs):
    words = [sys.executable, "-c", program, "diagrams", *inputs, "--threads", "1", "--json"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    found = json.loads(subprocess.run(words, check=True, capture_output=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return seconds, [member["pairs"] for member in found["diagrams"]]


def compare(work, *inputs):
    (ours, found), (theirs, expected) = in_turn(
        *(partial(time_diagrams, program, inputs) for program in (_WITH, _WITHOUT)), rounds=7
    )
    agree(found, expected, 0)
    report(work, ours, None, "without signatures", theirs, f"{ours / theirs - 1:+.0%}")


@row
def signatures():
    compare("480 climate steps", *CLIMATE)
    compare("The eight heated cylinders", workloads.real("heated-cylinder.cdb"))
    compare("Viscous fingers, 16 steps of 64³", workloads.real("viscous-fingers.cdb"))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "runs.npy")
        np.save(path, solve_turbulence(60, 0)[1])
        compare("1,980 steps of turbulence, 64²", path, "--axes", "member,time,y,x")
        z, y, x = np.mgrid[:160, :160, :160] / 25
        np.save(path, [np.sin(x + t) * np.cos(y) + np.sin(z) * x for t in range(4)])
        compare("Four smooth steps of 160³", path, "--axes", "time,z,y,x")
    with tempfile.TemporaryDirectory() as scratch:
        for k, step in enumerate(workloads.mesh_steps(56, 10)):
            writers.write_data(step, Path(scratch, f"step_{k}.vtu"))
        compare("Ten steps on a million tetrahedra", scratch)
