"""From an ensemble to its clusters.

`kmeans` clusters TVPDs around their barycenters, and `partitions` clusters any distance matrix.
Both start from `seeding`, and `squares` improves a start on the matrix alone.
For many members, `landmarks` estimates the matrix, and `estimates` says how well.
`quality` and `resampling` judge the result, and help to choose the number of clusters.
`coordinates` places a matrix's members in a plane, for "mds" and for the embedding.
"""

from .coordinates import embed_classically, measure_points
from .estimates import Errors, find_nearest, measure_errors
from .kmeans import RESTARTS, Clustering, cluster, count_landmarks, estimate_clustering
from .landmarks import (
    LANDMARKS,
    SAMPLE,
    Sketch,
    count_landmark_distances,
    draw_sample,
    measure_landmarks,
    sketch_distances,
)
from .partitions import LINKAGES, MATRIX_METHODS, cluster_matrix, dendrogram
from .quality import Sweep, adjusted_rand_index, misclassified, outlier_scores, silhouettes, sweep_k
from .resampling import Stability, stability
from .seeding import check_cluster_count
from .squares import find_best_partitions, halve_exactly, sum_within_squares

__all__ = [
    "LANDMARKS",
    "LINKAGES",
    "MATRIX_METHODS",
    "RESTARTS",
    "SAMPLE",
    "Clustering",
    "Errors",
    "Sketch",
    "Stability",
    "Sweep",
    "adjusted_rand_index",
    "check_cluster_count",
    "cluster",
    "cluster_matrix",
    "count_landmark_distances",
    "count_landmarks",
    "dendrogram",
    "draw_sample",
    "embed_classically",
    "estimate_clustering",
    "find_best_partitions",
    "find_nearest",
    "halve_exactly",
    "measure_errors",
    "measure_landmarks",
    "measure_points",
    "misclassified",
    "outlier_scores",
    "silhouettes",
    "sketch_distances",
    "stability",
    "sum_within_squares",
    "sweep_k",
]
