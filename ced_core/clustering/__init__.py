"""From an ensemble to its clusters.

`kmeans` clusters TVPDs around their barycenters, and `partitions` clusters any distance matrix.
Both start from `seeding`, and `squares` improves a start on the matrix alone.
`quality` judges the result, and helps to choose the number of clusters.
`coordinates` places a matrix's members in a plane, for "mds" and for the embedding.
"""

from .coordinates import classical
from .kmeans import RESTARTS, Clustering, cluster
from .partitions import LINKAGES, MATRIX_METHODS, cluster_matrix, dendrogram
from .quality import Sweep, adjusted_rand_index, misclassified, outlier_scores, silhouettes, sweep_k
from .seeding import cluster_count

__all__ = [
    "LINKAGES",
    "MATRIX_METHODS",
    "RESTARTS",
    "Clustering",
    "Sweep",
    "adjusted_rand_index",
    "classical",
    "cluster",
    "cluster_count",
    "cluster_matrix",
    "dendrogram",
    "misclassified",
    "outlier_scores",
    "silhouettes",
    "sweep_k",
]
