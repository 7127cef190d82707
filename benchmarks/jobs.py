"""The rows that a user waits for, each against release 0.1.0. Times are CPU seconds."""

import tempfile
import time
from functools import partial
from pathlib import Path

import iris_sample_data
import numpy as np

import baseline
import ced_core as ced
import ced_vtk
import peers
import workloads
from baseline import FOLDER, ROOT
from measure import agree, faster, in_turn, peak_megabytes, row, timed

CYLINDERS = "heated-cylinder.cdb"
ROOTS = ROOT, FOLDER


def both(*words, repeats=3):
    """Our best CPU time for a command and its output, then the release's; taken in turn."""
    for root in ROOTS:
        baseline.command(root, "compile")
    ours, theirs = in_turn(
        *(partial(baseline.command, root, *words) for root in ROOTS), rounds=repeats
    )
    return ours[0], ours[2], theirs[0], theirs[2]


def megabytes(folder):
    return sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file()) / 1e6


@row
def job_cluster():
    words = ("cluster", workloads.real(CYLINDERS), "-k", 2, "--threads", 1, "--json", "--out")
    with tempfile.TemporaryDirectory() as scratch:
        ours, found, theirs, expected = both(*words, Path(scratch, "timed"))
        for root, name in ((ROOT, "ours"), (FOLDER, "theirs")):
            baseline.command(root, *words, Path(scratch, name))
        sizes = [megabytes(Path(scratch, name)) for name in ("ours", "theirs")]
    agree(found["matrix"], expected["matrix"], 1e-9)
    agree(min(found["inertia"], expected["inertia"]), found["inertia"], 1e-9)
    work = f"`ced cluster --out`, 8 cylinders: {sizes[0]:.1f} MB, inertia {found['inertia']:.3g}"
    peer = f"0.1.0 ({sizes[1]:.0f} MB, {expected['inertia']:.3g})"
    faster(work, ours, peak_megabytes(), peer, theirs)


@row
def job_climate():
    files = [Path(iris_sample_data.path, f"{name}_north_america.nc") for name in ("A1B", "E1")]
    ours, found, theirs, expected = both("diagrams", *files, "--threads", 1, "--json")
    agree(*([one["pairs"] for one in run["diagrams"]] for run in (found, expected)), 0)
    faster("`ced diagrams`, 480 small climate steps", ours, peak_megabytes(), "0.1.0", theirs)


@row
def start_up():
    words = ("distance", workloads.real("vestec"), "--delta", 0.25, "--threads", 1, "--json")
    ours, found, theirs, expected = both(*words)
    agree(found["matrix"], expected["matrix"], 1e-9)
    faster("`ced distance` on VESTEC, the whole process", ours, peak_megabytes(), "0.1.0", theirs)


@row
def job_help():
    ours, _, theirs, _ = both("--help", repeats=5)
    faster("`ced --help`", ours, None, "0.1.0", theirs)


@row
def job_compile():
    def wall_time(root):
        with tempfile.TemporaryDirectory() as empty:
            return baseline.command(root, "compile", NUMBA_CACHE_DIR=empty)[1:]

    ours, theirs = in_turn(*(partial(wall_time, root) for root in ROOTS), rounds=2)
    work = "`ced compile` from nothing, wall time on two cores"
    faster(work, ours[0], peak_megabytes(), "0.1.0", theirs[0])


def exact_matrix(work, tvpds, rounds):
    members = baseline.plain(tvpds)
    (ours, found), (theirs, expected) = in_turn(
        lambda: baseline.matrix(members),
        lambda: baseline.call(baseline.matrix, members),
        rounds=rounds,
    )
    agree(found, expected, 1e-9)
    faster(work, ours, peak_megabytes(children=False), "0.1.0", theirs)


@row
def matrix_default():
    tvpds = ced_vtk.build_tvpds(ced_vtk.read_ensemble(workloads.real(CYLINDERS))).tvpds
    exact_matrix("Exact matrix, 8 cylinders at the default Δ", tvpds, rounds=3)


@row
def matrix_noise():
    tvpds = workloads.evolving(2, 100, 3000)
    exact_matrix("Exact CED of unrelated noise, 3,000 pairs × 100", tvpds, rounds=2)


def our_diagram(values, cells=None):
    """The time of a diagram, and its rows. A mesh is forgotten with each run's copy of it."""
    seconds, found = timed(
        lambda given: ced.persistence_diagram(values, given, threads=1),
        lambda: [None if cells is None else cells.copy()],
        clock=time.process_time,
    )
    return seconds, baseline.rows(found)


def later_diagram(values, cells):
    """The same on a mesh that is known, for as long as this call lasts."""
    known = cells.copy()
    ced.persistence_diagram(-values, known, threads=1)
    return our_diagram(values, known)


def mesh(work, values, cells):
    """The memory is what the diagram itself adds: making the mesh takes more."""
    memory, their_memory = (
        baseline.call(baseline.memory, values, cells, root=root) for root in ROOTS
    )
    (first, found), (later, again), (theirs, expected) = in_turn(
        lambda: our_diagram(values, cells),
        lambda: later_diagram(values, cells),
        lambda: baseline.call(baseline.diagram, values, cells),
    )
    agree([found, again], [expected, expected], 0)
    faster(f"Diagram of {work}", first, memory, f"0.1.0 ({their_memory:.0f} MB)", theirs)
    faster("A later step on that mesh", later, None, "0.1.0", theirs)


@row
def tetrahedra():
    mesh("1.5 million tetrahedra of a lattice", *workloads.lattice_mesh(64, 3))


@row
def triangles():
    mesh("2 million triangles of a lattice", *workloads.lattice_mesh(1001, 2))


@row
def irregular_tetrahedra():
    mesh("1.5 million Delaunay tetrahedra", *workloads.delaunay_mesh(61, 3))


@row
def irregular_triangles():
    mesh("2 million Delaunay triangles", *workloads.delaunay_mesh(1000, 2))


@row
def field_256():
    values = workloads.noise((256,) * 3, 0)
    (ours, found), (theirs, expected) = in_turn(
        lambda: our_diagram(values), lambda: baseline.call(baseline.diagram, values)
    )
    agree(found, expected, 0)
    faster("Diagram of 256³ smoothed noise", ours, peak_megabytes(children=False), "0.1.0", theirs)


@row
def image_4096():
    values = workloads.noise((4096, 4096), 0)
    found, memory = our_diagram(values)[1], peak_megabytes()
    (ours, _), (theirs, _) = in_turn(
        lambda: our_diagram(values),
        lambda: timed(lambda: peers.gudhi_cubical(values), clock=time.process_time),
    )
    agree(found, baseline.call(baseline.diagram, values)[1], 0)
    faster("Diagram of 4096² smoothed noise", ours, memory, "GUDHI", theirs)


@row
def tolerance():
    tvpds = ced_vtk.build_tvpds(ced_vtk.read_ensemble(workloads.real(CYLINDERS))).tvpds
    theirs, exact = baseline.matrix(baseline.plain(tvpds))
    ours, found = timed(
        lambda fresh: ced.distance_matrix(fresh, tolerance=0.001, threads=1),
        lambda: [workloads.fresh(tvpds)],
        clock=time.process_time,
    )
    agree(found, exact, 0.001)
    agree(np.maximum(found, exact), found, 1e-12)
    faster("That matrix at tolerance 0.001", ours, peak_megabytes(), "our exact one", theirs)
