"""Each solver's time for one barycenter: the mean of five seeds, on every core."""

import time

import numpy as np
from common import arguments, write_table

import ced_core as ced
import ced_vtk

parser = arguments(__doc__, data=True)
parser.add_argument("--tolerance", type=float, default=0.0)
args = parser.parse_args()
diagrams = ced_vtk.read_ensemble(args.data, pairs=args.pairs, array=args.array)
tvpds = [p[: 8 if args.small else None] for p in ced_vtk.build_tvpds(diagrams, args.delta).tvpds]
ced.barycenter([p[:2] for p in tvpds])  # Loading the kernels is not timed.

rows = []
for method in ("greedy", "stochastic", "alternating"):
    runs = []
    for seed in range(1 if args.small else 5):
        started = time.perf_counter()
        found = ced.barycenter([p[:] for p in tvpds], method, seed, tolerance=args.tolerance)
        runs.append((time.perf_counter() - started, found.energy, found.evaluations))
    rows.append((method, *np.mean(runs, axis=0).round(3)))
write_table(args.out / "running_times.csv", ("method", "seconds", "energy", "evaluations"), rows)
