"""One row of the clustering table: how many members each method misclassifies."""

from common import arguments, write_table

import ced_core as ced
import ced_vtk

parser = arguments(__doc__, data=True)
parser.add_argument("--classes", default="0,0,1,1", help="the true class of each member, in order")
parser.add_argument("--alpha", type=float, default=5e-5)
args = parser.parse_args()
classes = args.classes.split(",")
k, end = len(set(classes)), 12 if args.small else None
ensemble = ced_vtk.read_ensemble(args.data, pairs=args.pairs, array=args.array)
series = [ced.Series(m.data.diagrams[:end], m.data.times[:end]) for m in ensemble.members]
tvpds = [ced.TVPD.from_series(one.diagrams, one.times, args.delta) for one in series]

baselines = ["l2", "frechet", "twed", "dtw"]
if len({len(one) for one in series}) > 1:
    baselines.remove("l2")  # It needs members of equal length.
matrices = {name: ced.baseline_matrix(series, name, args.alpha) for name in baselines}
matrices["ced"] = ced.distance_matrix(tvpds, args.alpha)
labels = {f"MDS {name}": ced.cluster_matrix(matrix, k, "mds") for name, matrix in matrices.items()}
for method in ("stochastic", "greedy", "alternating"):
    labels[f"k-means {method}"] = ced.cluster(tvpds, k, method, alpha=args.alpha).labels
rows = [(name, ced.misclassified(found, classes)) for name, found in labels.items()]
write_table(args.out / "clustering_table.csv", ("method", "misclassified"), rows)
