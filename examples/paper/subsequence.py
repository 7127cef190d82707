"""Align a run with an exact subsequence of itself: the matches cost nothing, at equal times."""

import numpy as np
from common import arguments, draw_alignment, tvpd_of, write_table

import ced_core as ced

args = arguments(__doc__).parse_args()
source = tvpd_of(ced.sample_runs(size=16 if args.small else 64)[1], 0.25)
alignment = ced.align(source, source[28:52])
matched = alignment.operations == "substitute"
costs, lags = alignment.costs[matched], np.abs(np.diff(alignment.times[matched]))
row = matched.sum(), costs.max(), lags.max()
write_table(args.out / "subsequence.csv", ("matches", "largest_cost", "largest_lag"), [row])
draw_alignment(args.out / "subsequence.png", alignment, ("source", "subsequence"))
