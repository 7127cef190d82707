"""From an ensemble to its clusters.

`kmeans` clusters TVPDs around their barycenters, and `partitions` clusters any distance matrix.
Both start from `seeding`, and `squares` improves a start on the matrix alone.
`quality` and `resampling` judge the result, and help to choose the number of clusters.
`coordinates` places a matrix's members in a plane, for "mds" and for the embedding.
"""

from .coordinates import embed_classically, measure_points
from .kmeans import AFFORDABLE, RESTARTS, Clustering, cluster
from .partitions import LINKAGES, MATRIX_METHODS, cluster_matrix, dendrogram
from .quality import Sweep, adjusted_rand_index, misclassified, outlier_scores, silhouettes, sweep_k
from .resampling import Stability, stability
from .seeding import check_cluster_count
from .squares import find_best_partitions, sum_within_squares

__all__ = [
    "AFFORDABLE",
    "LINKAGES",
    "MATRIX_METHODS",
    "RESTARTS",
    "Clustering",
    "Stability",
    "Sweep",
    "adjusted_rand_index",
    "check_cluster_count",
    "cluster",
    "cluster_matrix",
    "dendrogram",
    "embed_classically",
    "find_best_partitions",
    "measure_points",
    "misclassified",
    "outlier_scores",
    "silhouettes",
    "stability",
    "sum_within_squares",
    "sweep_k",
]
