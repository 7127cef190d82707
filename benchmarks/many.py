"""Many members, many steps and large inputs: against release 0.2.0, and against a limit.

Times are CPU seconds of a whole process on one thread, unless a row says otherwise. Each row also
says what `ced inspect` foresaw, and fails if that is off by more than a factor of two.
"""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import baseline
import ced_vtk
import workloads
from baseline import ROOT, SECOND
from ced_vtk.convert import arrays, writers
from ced_vtk.inputs.vtk_files import read_file
from measure import agree, faster, in_turn, peak_megabytes, report, row, timed, within

ONE_THREAD = "--threads", 1, "--json"
_START = 1.0  # What `ced inspect` adds for a command, and leaves out of its diagrams.


def run(*words, root=ROOT):
    seconds, _, found = baseline.command(root, *words, *ONE_THREAD)
    return seconds, found


def run_both(*words, rounds=3):
    """Our best time and our output, then the release's."""
    baseline.command(SECOND, "compile")
    ours, theirs = in_turn(
        *(partial(run, *words, root=own) for own in (ROOT, SECOND)), rounds=rounds
    )
    return *ours, *theirs


def foresee(*inputs):
    seconds = run("inspect", *inputs)[1]["seconds"]
    return seconds | {"diagrams": seconds["diagrams"] + _START}


def check_forecast(foreseen, seconds):
    report(
        "`ced inspect` foresaw",
        foreseen,
        None,
        "the time taken",
        seconds,
        f"{foreseen / seconds:.2f}×",
    )
    if not 0.5 <= foreseen / seconds <= 2:
        sys.exit("That is off by more than a factor of two.")


def check_no_worse(ours, theirs, share=0.0):
    if ours > theirs * (1 + share):
        sys.exit(f"{ours} is worse than {theirs}.")


def time_start():
    """That of a process which only imports what every command needs."""
    script = "import time, numba, vtkmodules.vtkIOXML; print(time.process_time())"
    return min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(3))


@row
def many_cluster():
    few, many = workloads.turbulence(120), workloads.turbulence(1200)
    baseline.command(SECOND, "compile")
    ours, found = run("cluster", few, "--skip-matrix")
    memory, (theirs, exact) = peak_megabytes(), run("cluster", few, root=SECOND)
    check_no_worse(found["inertia"], exact["inertia"], 0.02)
    missed = np.subtract(found["silhouettes"], exact["silhouettes"])
    check_no_worse(np.sqrt(np.mean(missed**2)), found["errors"]["silhouette"], 0.5)
    work = f"`ced cluster --skip-matrix`, 120 runs, inertia {found['inertia']:.0f}"
    faster(work, ours, memory, f"0.2.0 with the matrix ({exact['inertia']:.0f})", theirs)
    check_forecast(foresee(few)["cluster --skip-matrix"], ours)
    faster(
        "The same with `--delta step`",
        run("cluster", few, "--skip-matrix", "--delta", "step")[0],
        None,
        "the default",
        ours,
    )
    seconds, large = run("cluster", many, "--skip-matrix")
    check_no_worse(large["inertia"] / 1200, exact["inertia"] / 120, 0.05)  # Fewer fit too well.
    within(
        f"The same on 1,200 runs, inertia {large['inertia']:.0f}",
        seconds,
        peak_megabytes(),
        "120 runs",
        ours,
    )
    check_forecast(foresee(many)["cluster --skip-matrix"], seconds)


def grow(question, list_words, check):
    """A question on 240 runs and on 1,200."""
    times = []
    for path in map(workloads.turbulence, (240, 1200)):
        seconds, found = run(question, *list_words(path))
        check(found)
        times.append(seconds)
    within(f"`ced {question}`, 1,200 runs", seconds, peak_megabytes(), "240 runs", times[0])
    check_forecast(foresee(path)[question], seconds)


@row
def many_compare():
    """The two viscosities differ plainly, so no shuffle may come near."""
    grow(
        "compare",
        lambda path: [path, "--labels", "viscosity"],
        lambda found: agree(found["aspects"]["topology"], 1e-4, 1e-9),
    )


@row
def many_modes():
    """The first mode must be that which 120 runs give, whose barycenter has the thorough solver."""
    expected = run("modes", workloads.turbulence(120))[1]

    def check(found):
        first = np.array(found["scores"])[:120, 0], np.array(expected["scores"])[:, 0]
        agree(abs(np.corrcoef(*first)[0, 1]), 1, 0.05)

    grow("modes", lambda path: [path], check)


@row
def many_check():
    """The run to check has twice the viscosity of any accepted one."""
    import xarray as xr

    from validation.solvers import solve_turbulence

    def check(found):
        check_no_worse(found["p_value"], 0.05)

    with tempfile.TemporaryDirectory() as scratch:
        times, (field,) = solve_turbulence(1, 99, viscosity=24e-3)
        xr.DataArray(field, {"time": times}, ("time", "y", "x"), "w").to_netcdf(f"{scratch}/odd.nc")
        grow("check", lambda path: [f"{scratch}/odd.nc", "--against", path], check)


def compare_diagrams(work, path, limit, read_all):
    ours, found, theirs, expected = run_both("diagrams", path)
    agree(*([one["pairs"] for one in own["diagrams"]] for own in (found, expected)), 0)
    faster(work, ours, peak_megabytes(), "0.2.0", theirs)
    floor = time_start() + timed(read_all, clock=time.process_time)[0]
    within("The same", ours, None, f"starting, and {limit}", floor)
    check_forecast(foresee(path)["diagrams"], ours)


@row
def small_steps():
    import netCDF4

    path = workloads.turbulence(120)
    work = "`ced diagrams`, 3,960 steps of 64²"
    compare_diagrams(work, path, "reading the file", lambda: netCDF4.Dataset(path)["w"][:])


@row
def mesh_files():
    with tempfile.TemporaryDirectory() as scratch:
        paths = [Path(scratch, f"step_{k}.vtu") for k in range(10)]
        for path, step in zip(paths, workloads.mesh_steps(56, 10), strict=True):
            writers.write_data(step, path)
        work, limit = "Ten `.vtu` steps on a million tetrahedra", "reading the files with VTK"
        compare_diagrams(work, scratch, limit, lambda: list(map(read_file, paths)))


@row
def first_diagram():
    """Wall times of the function alone."""
    values, cells = workloads.delaunay_mesh(61, 3)
    each = [(ROOT, 1), (ROOT, 2), (SECOND, 1)]
    (one, found), (two, again), (theirs, expected) = in_turn(
        *(
            partial(baseline.call, baseline.first_diagram, values, cells, n, root=own)
            for own, n in each
        )
    )
    agree([found, again], [expected, expected], 0)
    faster("First diagram on 1.5 million Delaunay tetrahedra", one, None, "0.2.0", theirs)
    faster("The same on two threads", two, None, "one thread", one)
    with tempfile.TemporaryDirectory() as scratch:
        points = np.random.default_rng(0).random((len(values), 3))
        mesh = arrays.make_mesh(points, 10, np.full(len(cells), 4), cells.ravel())
        arrays.put_arrays(mesh.GetPointData(), {"f": values})
        writers.write_data(mesh, path := Path(scratch, "mesh.vtu"))
        within(
            "On one thread",
            one,
            None,
            "reading its file with VTK",
            timed(lambda: read_file(path))[0],
        )
        check_forecast(foresee(path)["diagrams"], run("diagrams", path)[0])


@row
def cylinders_out():
    path = workloads.real("heated-cylinder.cdb")
    with tempfile.TemporaryDirectory() as scratch:
        ours, found, theirs, expected = run_both(
            "cluster", path, "--out", Path(scratch, "out"), rounds=5
        )
    for key in ("matrix", "inertia", "labels"):
        agree(found[key], expected[key], 1e-9)
    faster("`ced cluster --out`, 8 cylinders", ours, peak_megabytes(), "0.2.0", theirs)
    within("The same", ours, None, "starting", time_start())
    check_forecast(foresee(path)["cluster"], ours)


@row
def sea_surface():
    words = workloads.real("sea-surface-pairs.csv"), "--delta", 0.1
    foreseen = foresee(*words)
    ours, found, theirs, expected = run_both("distance", *words)
    agree(found["matrix"], expected["matrix"], 1e-9)
    faster("`ced distance`, the sea surface", ours, peak_megabytes(), "0.2.0", theirs)
    check_forecast(foreseen["distance"], ours)
    ours, found, theirs, expected = run_both("barycenter", *words)
    check_no_worse(found["energy"], expected["energy"])
    work, peer = (
        f"`ced barycenter`, energy {found['energy']:.2f}",
        f"0.2.0 ({expected['energy']:.2f})",
    )
    faster(work, ours, peak_megabytes(), peer, theirs)
    check_forecast(foreseen["barycenter"], ours)


@row
def barycenter_32000():
    """Wall times of the function alone, on two threads."""
    baseline.command(SECOND, "compile")
    tvpds = workloads.evolving(6, 40, 32_000)
    (ours, cpu, energy, proven, memory), (theirs, _, expected, *_) = (
        baseline.call(baseline.barycenter, baseline.plain(tvpds), 0.01, root=own)
        for own in (ROOT, SECOND)
    )
    agree(proven, energy, 1.01**2 - 1)
    work = f"Barycenter, 6 × 40 × 32,000 pairs, tolerance 0.01, energy {energy:.0f}"
    faster(work, ours, memory, f"0.2.0 ({expected:.0f})", theirs)
    check_no_worse(energy, expected)
    with tempfile.TemporaryDirectory() as scratch:
        members = tuple(ced_vtk.Member(f"m{k}", tvpd) for k, tvpd in enumerate(tvpds))
        ced_vtk.write_ensemble(ced_vtk.Ensemble(members), path := Path(scratch, "tvpds.vtm"))
        check_forecast(foresee(path, "--tolerance", 0.01)["barycenter"], cpu)


@row
def cold_demo():
    """Wall time, with no kernel compiled."""

    def wall_time(root):
        with tempfile.TemporaryDirectory() as empty:
            words = "demo", "--out", Path(empty, "demo")
            return baseline.command(root, *words, NUMBA_CACHE_DIR=f"{empty}/kernels")[1:]

    ours, theirs = in_turn(*(partial(wall_time, root) for root in (ROOT, SECOND)), rounds=1)
    faster("`ced demo` from a cold cache", ours[0], peak_megabytes(), "0.2.0", theirs[0])
