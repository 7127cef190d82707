"""Each solver's energy against the iteration, on 16 TVPDs that differ in length and timing."""

import numpy as np
from common import arguments, tvpd_of, write_table
from matplotlib.figure import Figure

import ced_core as ced

args = arguments(__doc__).parse_args()
rng = np.random.default_rng(0)
step, size = (1.0, 20) if args.small else (0.5, 40)
runs = [
    ced.SampleRun(
        f"run {k}",
        "burst",
        shift=rng.uniform(0, 4),
        times=np.arange(rng.integers(0, 4), rng.integers(14, 23), step),
        size=size,
        seed=k,
        pace=rng.uniform(0.7, 1.4),
    )
    for k in range(16)
]
tvpds = [tvpd_of(run, step) for run in runs]
results = {
    method: ced.barycenter(tvpds, method) for method in ("alternating", "stochastic", "greedy")
}
write_table(
    args.out / "convergence.csv",
    ("method", "energy", "iterations", "evaluations"),
    [(method, r.energy, len(r.history) - 1, r.evaluations) for method, r in results.items()],
)

figure = Figure(figsize=(6, 3), layout="constrained")
axes = figure.add_subplot(xlabel="iteration", ylabel="best energy")
for method, result in results.items():
    axes.plot(result.history, ".-", label=f"{method}: {result.evaluations} distances")
axes.legend()
figure.savefig(args.out / "convergence.png", dpi=110)
