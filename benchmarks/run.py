"""Run each benchmark beside its peer, check that the answers agree, and print a Markdown table.

    python benchmarks/run.py [ROW ...]

Each row has a process of its own. Ours runs first, so the peak memory shown is ours. Times are on
one thread and without compiling, unless the row says otherwise.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

import caches  # noqa: F401 (These register their rows.)
import ced_core as ced
import ced_vtk
import jobs  # noqa: F401
import many  # noqa: F401
import monitoring  # noqa: F401
import one_run  # noqa: F401
import peers
import signatures  # noqa: F401
import workloads
from ced_core.warm_up import compile_kernels
from measure import ROWS, agree, alternately, faster, peak_megabytes, report, row, timed, within
from workloads import FIELDS, fresh


def matrix(tvpds, threads=1):
    return ced.distance_matrix(tvpds, threads=threads)


@row
def vestec():
    tvpds = workloads.vestec()
    ours, found = timed(matrix, lambda: [fresh(tvpds)])
    solving, best = timed(lambda v: ced.barycenter(v, threads=1), lambda: [fresh(tvpds)], 6)
    memory = peak_megabytes()
    theirs, expected = timed(lambda: peers.dense_matrix(tvpds))
    agree(found, expected, 1e-9)
    agree(best.energy, sum(peers.dense_distance(best.tvpd, p) ** 2 for p in tvpds), 1e-9)
    faster("Exact VESTEC matrix", ours, memory, "dense SciPy", theirs)
    if best.energy > 328.2:
        sys.exit(f"The barycenter's energy is {best.energy}")
    within(
        f"VESTEC barycenter, energy {best.energy:.1f}",
        solving,
        memory,
        "dense SciPy matrix",
        theirs,
    )


@row
def cylinder():
    tvpds = workloads.cylinder()
    ours, found = timed(matrix, lambda: [fresh(tvpds)])
    memory, sample = peak_megabytes(), [(0, 1), (2, 7)]
    theirs, expected = timed(lambda: [peers.dense_distance(tvpds[i], tvpds[j]) for i, j in sample])
    agree([found[pair] for pair in sample], expected, 1e-9)
    work = "Exact heated-cylinder matrix, Δ = 0.02"
    faster(work, ours, memory, "dense SciPy, from 2 of 28 pairs", theirs * 28 / 2)


@row
def clustering():
    tvpds = workloads.vestec()
    ours, theirs, found, _ = alternately(
        lambda v: ced.cluster(v, 2, threads=1), matrix, lambda: [fresh(tvpds)]
    )
    agree(found.inertia, 109.608, 1e-3)
    within("VESTEC 2-means", ours, peak_megabytes(), "our matrix", theirs)


@row
def embedding():
    curves = [*workloads.vestec(), *ced.cluster(workloads.vestec(), 2).centroids]
    ours, theirs, found, _ = alternately(
        lambda v: ced.embed_trajectories(v, threads=1),
        lambda v: matrix(v[:4]),
        lambda: [fresh(curves)],
    )
    memory, full = peak_megabytes(), ced.embed_trajectories(curves, landmarks=720)
    agree(found.stress, full.stress, 0.1)
    agree(np.linalg.norm(pdist(found.points)), np.linalg.norm(pdist(full.points)), 0.02)
    work = f"VESTEC trajectories, stress {found.stress:.3f} (full MDS {full.stress:.3f})"
    within(work, ours, memory, "our matrix", theirs)


def exact_w2(work, pair):
    ours, found = timed(lambda: ced.wasserstein(*pair))
    memory = peak_megabytes()
    theirs, expected = timed(lambda: peers.scipy_w2(*map(peers.split, pair)))
    agree(found, expected, 1e-9)
    faster(work, ours, memory, "SciPy", theirs)


@row
def w2_isabel():
    exact_w2("Exact W2, the two Isabel fields", workloads.isabel())


@row
def w2_crowded():
    pair = workloads.crowded(600)
    exact_w2(f"Exact W2, {len(pair[0]):,} crowded pairs", pair)


def near_w2(side):
    pair = workloads.crowded(side)
    ours, found = timed(lambda: ced.wasserstein(*pair, 0.01))
    memory, exact = peak_megabytes(), ced.wasserstein(*pair)
    theirs, expected = timed(lambda: peers.hera_w2(*pair, 0.01))
    agree([found, expected], [exact, exact], 0.01)
    faster(f"W2 at tolerance 0.01, {len(pair[0]):,} crowded pairs", ours, memory, "Hera", theirs)


@row
def hera_5000():
    near_w2(600)


@row
def hera_32000():
    near_w2(workloads.side_for(32_000))


def diagram(work, name, pairs=("minima", "saddles", "maxima", "global")):
    values = workloads.field(FIELDS[name])
    ours, found = timed(lambda: ced.persistence_diagram(values, pairs=pairs, threads=1))
    memory = peak_megabytes()
    peers.cripser_diagram(np.eye(2))  # Importing it takes seconds.
    theirs, cubical = timed(lambda: peers.cripser_diagram(values, "saddles" not in pairs))
    # Cubes and triangles connect a grid differently, so only the range of the field is shared.
    agree(found.pairs[0], [cubical[cubical[:, 1] >= values.min(), 1].min(), values.max()], 1e-12)
    within(f"{work}: {name}", ours, memory, "cripser", theirs)


@row
def diagram_2d():
    diagram("Diagram, 2D", "heated cylinder")


@row
def diagram_3d():
    for name in ("viscous fingers", "Isabel"):
        diagram("Diagram, extrema only", name, ("minima", "maxima", "global"))
        diagram("Diagram, all dimensions", name)


@row
def threads():
    vestec, cylinder = workloads.vestec(), workloads.cylinder()
    fingers, larger = workloads.real("viscous-fingers.cdb"), workloads.cylinder(0.005)

    def energies(tvpds, n):
        return ced.barycenter(tvpds, threads=n).history

    def pairs(n):
        members = ced_vtk.read_ensemble(fingers, threads=n).members
        return np.concatenate([x.pairs for member in members for x in member.data.diagrams])

    for work, tvpds, action in (
        ("VESTEC matrix", vestec, matrix),
        ("Heated-cylinder matrix", cylinder, matrix),
        ("VESTEC barycenter", vestec, energies),
        ("Heated-cylinder barycenter", cylinder, energies),
        ("Heated-cylinder barycenter, Δ = 0.005", larger, energies),
        ("Viscous-fingers diagrams and signatures, from files", [], lambda _, n: pairs(n)),
    ):
        two, one, *results = alternately(
            lambda v, action=action: action(v, 2),
            lambda v, action=action: action(v, 1),
            lambda t=tvpds: [fresh(t)],
            12,
        )
        agree(*results, 0)
        faster(f"{work}, 2 threads", two, peak_megabytes(), "1 thread", one)


@row
def threads_field():
    values, cells = workloads.lattice_mesh(64, 3)
    for work, field, given in (
        ("4096² diagram", workloads.noise((4096, 4096), 0), None),
        ("256³ diagram", workloads.noise((256,) * 3, 0), None),
        ("Diagram of 1.5 million tetrahedra", values, cells),
    ):
        two, one, *results = alternately(
            lambda own, field=field: ced.persistence_diagram(field, own, threads=2).vertices,
            lambda own, field=field: ced.persistence_diagram(field, own, threads=1).vertices,
            lambda given=given: [None if given is None else given.copy()],
        )
        agree(*results, 0)
        faster(f"{work}, 2 threads", two, peak_megabytes(), "1 thread", one)


def large_barycenter(members, subdivisions, pairs):
    tvpds = workloads.evolving(members, subdivisions, pairs)
    ours, found = timed(lambda: ced.barycenter(tvpds, tolerance=0.01, threads=2), seconds=0)
    proven = sum(alignment.lower_bound**2 for alignment in found.alignments)
    agree(proven, found.energy, 1.01**2 - 1)
    work = f"Barycenter, {members} × {subdivisions} × {pairs:,} pairs, tolerance 0.01, 2 threads"
    report(work, ours, peak_megabytes())


@row
def barycenter_1650():
    large_barycenter(8, 50, 1650)


def growth(tvpds, source):
    ours, _ = timed(matrix, lambda: [fresh(tvpds)])
    size = f"{len(tvpds)} members × {len(tvpds[0]):,} subdivisions"
    report(f"Exact matrix of {source}, {size}", ours, peak_megabytes())


@row
def growth_usual():
    growth(workloads.evolving(2, 100, 300), "noise with 300 pairs")


@row
def growth_subdivisions():
    growth(workloads.evolving(2, 1000, 300), "noise with 300 pairs")


@row
def growth_members():
    for runs_per_class in (2, 20):
        growth(workloads.sample(runs_per_class), "the sample ensemble")


def ced_command(*words):
    command = [*map(str, words), "--json"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


CED = Path(sys.executable).with_name("ced")


@row
def mpi():
    mpirun = ["mpirun", "-n", 2, *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
    words = (
        CED,
        "distance",
        workloads.real("heated-cylinder.cdb"),
        "--delta",
        0.005,
        "--threads",
        1,
    )
    two, one, *results = alternately(
        lambda: ced_command(*mpirun, *words, "--mpi"), lambda: ced_command(*words)
    )
    agree(*(result["matrix"] for result in results), 0)
    work = "`ced distance` on the heated cylinder, Δ = 0.005, 2 MPI ranks"
    report(work, two, peak_megabytes(), "1 process", one, f"{one / two:.2f}× as fast")


def main(names):
    if unknown := set(names) - {"--row", *ROWS}:
        sys.exit(f"There is no row {', '.join(unknown)}; choose from {', '.join(ROWS)}.")
    if names[:1] == ["--row"]:
        compile_kernels()
        try:
            return ROWS[names[1]]()
        except workloads.NoData as error:
            return print(f"| {names[1]} is skipped: {error} | | | | |")
    # A row inherits this process's peak of memory, which compiling here would raise.
    subprocess.run([CED, "compile"], check=True, capture_output=True)
    print(
        "| Work | Ours | Peer | Ratio | Peak memory |\n|---|---|---|---|---|",
        flush=True,
    )
    failed = [
        name for name in names or ROWS if subprocess.call([sys.executable, __file__, "--row", name])
    ]
    return sys.exit(f"These rows failed: {', '.join(failed)}") if failed else None


if __name__ == "__main__":
    main(sys.argv[1:])
