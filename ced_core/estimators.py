"""scikit-learn estimators. They need the `sklearn` extra, and nothing else imports them.

Their X is a sequence of TVPDs; `TVPDTransformer` makes one from series of diagrams.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .alignment import ALPHA, Metric, measured
from .clustering import RESTARTS, cluster
from .runtime import Floats, Ints, Work
from .series import Series, default_delta, default_eta
from .tvpd import TVPD, comparable

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, ClusterMixin, TransformerMixin
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted
except ImportError as error:
    raise ImportError("ced_core.estimators needs scikit-learn: pip install scikit-learn") from error

__all__ = ["CEDKMeans", "CEDNeighborsClassifier", "TVPDTransformer"]


def _between(estimator: Any, rows: Sequence[TVPD], columns: Sequence[TVPD]) -> Floats:
    metric = Metric.of(estimator.alpha, estimator.beta, estimator.band, estimator.tolerance)
    comparable([*rows, *columns])
    with Work(estimator.threads) as work:
        values = work.map(partial(measured, metric, None), [(p, q) for p in rows for q in columns])
    return np.reshape(values, (len(rows), len(columns)))


def _seed(random_state: Any) -> int:
    """A whole number is the seed itself, so that the result equals that of `cluster`."""
    if isinstance(random_state, Integral):
        return int(random_state)
    return int(check_random_state(random_state).randint(np.iinfo(np.int32).max))


class TVPDTransformer(TransformerMixin, BaseEstimator):
    """Turns each `Series` into a TVPD. `fit` chooses `delta_` unless `delta` is given."""

    _chosen_eta: float | None = None

    def __init__(
        self, delta: float | None = None, eta: float | None = None, start_at_zero: bool = False
    ) -> None:
        self.delta, self.eta, self.start_at_zero = delta, eta, start_at_zero

    def fit(self, X: Sequence[Series], y: Any = None) -> TVPDTransformer:
        times = [x.times for x in X]
        self.delta_ = default_delta(times, eta=self.eta) if self.delta is None else self.delta
        if self.delta is None and self.eta is None:
            self._chosen_eta = default_eta(times, self.delta_)
        return self

    def transform(self, X: Sequence[Series]) -> list[TVPD]:
        check_is_fitted(self)
        eta = self._chosen_eta if self.delta is None and self.eta is None else self.eta
        build = partial(
            TVPD.from_series, delta=self.delta_, eta=eta, start_at_zero=self.start_at_zero
        )
        return [build(x.diagrams, x.times) for x in X]


class CEDKMeans(ClusterMixin, TransformerMixin, BaseEstimator):
    """`ced_core.cluster` as an estimator, with `labels_`, `cluster_centers_` and `inertia_`.

    `transform` gives the CED to each centre, and `score` the negated inertia.
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        method: str = "alternating",
        alpha: float = ALPHA,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        n_init: int = RESTARTS,
        random_state: int | np.random.RandomState | None = 0,
        threads: int | None = None,
    ) -> None:
        self.n_clusters, self.method, self.n_init = n_clusters, method, n_init
        self.alpha, self.beta, self.band, self.tolerance = alpha, beta, band, tolerance
        self.random_state, self.threads = random_state, threads

    def fit(
        self, X: Sequence[TVPD], y: Any = None, sample_weight: ArrayLike | None = None
    ) -> CEDKMeans:
        found = cluster(
            X,
            self.n_clusters,
            self.method,
            _seed(self.random_state),
            alpha=self.alpha,
            beta=self.beta,
            band=self.band,
            tolerance=self.tolerance,
            weights=sample_weight,
            restarts=self.n_init,
            threads=self.threads,
        )
        self.labels_, self.inertia_ = found.labels, found.inertia
        self.cluster_centers_ = list(found.centroids)
        return self

    def transform(self, X: Sequence[TVPD]) -> Floats:
        check_is_fitted(self)
        return _between(self, X, self.cluster_centers_)

    def predict(self, X: Sequence[TVPD]) -> Ints:
        labels: Ints = self.transform(X).argmin(axis=1)
        return labels

    def score(self, X: Sequence[TVPD], y: Any = None) -> float:
        return -float(np.sum(self.transform(X).min(axis=1) ** 2))


class CEDNeighborsClassifier(ClassifierMixin, BaseEstimator):
    """scikit-learn's nearest-neighbour vote, under CED."""

    def __init__(
        self,
        n_neighbors: int = 1,
        *,
        weights: str = "uniform",
        alpha: float = ALPHA,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        threads: int | None = None,
    ) -> None:
        self.n_neighbors, self.weights, self.threads = n_neighbors, weights, threads
        self.alpha, self.beta, self.band, self.tolerance = alpha, beta, band, tolerance

    def fit(self, X: Sequence[TVPD], y: ArrayLike) -> CEDNeighborsClassifier:
        self.tvpds_ = comparable(X)
        vote = KNeighborsClassifier(self.n_neighbors, weights=self.weights, metric="precomputed")
        # Predicting never reads the distances within the training set.
        self.vote_ = vote.fit(np.zeros((len(X), len(X))), y)
        self.classes_ = self.vote_.classes_
        return self

    def predict(self, X: Sequence[TVPD]) -> NDArray[Any]:
        check_is_fitted(self)
        return np.asarray(self.vote_.predict(_between(self, X, self.tvpds_)))

    def predict_proba(self, X: Sequence[TVPD]) -> Floats:
        check_is_fitted(self)
        return np.asarray(self.vote_.predict_proba(_between(self, X, self.tvpds_)))
