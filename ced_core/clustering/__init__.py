"""From many TVPDs, or their distances, to clusters.

`kmeans` has barycenters as centroids, and `partitions` needs a matrix alone. Both start by
`seeding`, and `quality` judges them.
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
