"""Recover the known time shift of an event between two runs with different noise."""

from dataclasses import replace

import numpy as np
from common import arguments, draw_alignment, tvpd_of, write_table

import ced_core as ced

args = arguments(__doc__).parse_args()
early = ced.sample_runs(size=24 if args.small else 64)[0]
reference, rows = tvpd_of(early, 0.25), []
for shift in (3.5,) if args.small else (0.5, 1.25, 2.0, 5.75, 3.5):
    alignment = ced.align(reference, tvpd_of(replace(early, shift=shift, seed=1), 0.25))
    rows.append((shift, np.nanmedian(np.diff(alignment.times))))
write_table(args.out / "time_shift.csv", ("true_shift", "median_lag"), rows)
draw_alignment(args.out / "time_shift.png", alignment, ("early", f"{shift} later"))
