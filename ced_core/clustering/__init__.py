"""Clusters of TVPDs: k-means, partitions of a matrix, seeding and scores."""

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
    "cluster",
    "cluster_count",
    "cluster_matrix",
    "dendrogram",
    "misclassified",
    "outlier_scores",
    "silhouettes",
    "sweep_k",
]
