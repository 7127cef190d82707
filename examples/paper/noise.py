"""From a run to copies with noise in time or in value, at 25 levels, for several β."""

import numpy as np
from common import arguments, write_table
from matplotlib.figure import Figure

import ced_core as ced

args = arguments(__doc__).parse_args()
run = ced.sample_runs(steps=11 if args.small else 41, size=16 if args.small else 48)[1]
fields = np.array([run.field(time) for time in run.times])
step, betas = run.times[1], (1.0, 0.6, 0.3, 0.1)
rng = np.random.default_rng(0)
jitter, grain = rng.uniform(-1, 1, len(run.times)), rng.uniform(-1, 1, fields.shape)
jitter[[0, -1]] = 0  # The copies last as long as the run.


def tvpd(values, times):
    return ced.TVPD.from_series(map(ced.persistence_diagram, values), times, step / 2)


clean, rows = tvpd(fields, run.times), []
# A level is a share of the sampling step, or of the field's range.
levels = np.linspace(0, 0.48, 5 if args.small else 25)
for level in levels:
    copies = {
        "temporal": tvpd(fields, run.times + level * step * jitter),
        "spatial": tvpd(fields + level * np.ptp(fields) * grain, run.times),
    }
    for kind, copy in copies.items():
        rows += [(kind, level, beta, ced.distance(clean, copy, beta=beta)) for beta in betas]
write_table(args.out / "noise.csv", ("noise", "level", "beta", "distance"), rows)

figure = Figure(figsize=(8, 3), layout="constrained")
units = {"temporal": "sampling step", "spatial": "field's range"}
for axes, (kind, unit) in zip(figure.subplots(1, 2), units.items(), strict=True):
    for beta in betas:
        distances = [distance for noise, _, b, distance in rows if (noise, b) == (kind, beta)]
        axes.plot(levels, distances, ".-", label=f"β = {beta:g}")
    axes.set(title=f"{kind.title()} noise", xlabel=f"amplitude over the {unit}", ylabel="CED")
    axes.legend()
figure.savefig(args.out / "noise.png", dpi=110)
