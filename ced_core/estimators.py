"""scikit-learn estimators. They need the `sklearn` extra, and nothing else imports them.

Their X is a sequence of TVPDs; `TVPDTransformer` makes one from series of diagrams.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .alignment import ALPHA, Metric, measure_pair
from .clustering import RESTARTS, cluster
from .inference import principal_modes
from .runtime import Floats, Ints, Work
from .series import Series, default_delta, default_eta
from .tvpd import TVPD, check_comparable

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, ClusterMixin, TransformerMixin
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.utils.validation import check_is_fitted, check_random_state
except ImportError as error:
    raise ImportError("ced_core.estimators needs scikit-learn: pip install scikit-learn") from error

__all__ = ["CEDKMeans", "CEDNeighborsClassifier", "CEDPrincipalModes", "TVPDTransformer"]


def _draw_seed(random_state: int | np.random.RandomState | None) -> int:
    """A seed as it is; else one drawn from the generator, or from NumPy's global one for None."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(np.iinfo(np.int32).max))
    return random_state


def _measure_between(estimator: Any, rows: Sequence[TVPD], columns: Sequence[TVPD]) -> Floats:
    """The CED from each of `rows` to each of `columns`, with the estimator's parameters."""
    metric = Metric.of(estimator.alpha, estimator.beta, estimator.band, estimator.tolerance)
    check_comparable([*rows, *columns])
    with Work(estimator.threads) as work:
        values = work.map(
            partial(measure_pair, metric, None), [(p, q) for p in rows for q in columns]
        )
    return np.reshape(values, (len(rows), len(columns)))


class TVPDTransformer(TransformerMixin, BaseEstimator):
    """Turns each `Series` into a TVPD, all with one Δ and η.

    Parameters
    ----------
    delta : float, optional
        Δ, the length of a subdivision. By default `fit` gives the median member about 100.
    eta : float, optional
        η, the length of a piece, which divides Δ. By default it is a given Δ; if Δ is chosen too,
        it is the largest that skips no sample.
    start_at_zero : bool
        Shift each member's times so that its first is 0.

    Attributes
    ----------
    delta_ : float
        The Δ in use.
    eta_ : float or None
        The η in use; None stands for Δ.

    Examples
    --------
    >>> import ced_core as ced
    >>> from ced_core.estimators import TVPDTransformer
    >>> X = [ced.Series([[[0, 4]], [[0, 6]]], times=[0, 1])]
    >>> TVPDTransformer(delta=0.25).fit_transform(X)
    [<TVPD of 4 subdivisions, delta=0.25, eta=0.25>]
    """

    def __init__(
        self, delta: float | None = None, eta: float | None = None, start_at_zero: bool = False
    ) -> None:
        self.delta, self.eta, self.start_at_zero = delta, eta, start_at_zero

    def fit(self, X: Sequence[Series], y: Any = None) -> TVPDTransformer:
        """Choose Δ and η from the times of `X`, unless they were given.

        Parameters
        ----------
        X : sequence of Series
            The members, as their samples.
        y : None
            Not used; scikit-learn passes it.

        Returns
        -------
        TVPDTransformer
            Itself.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import TVPDTransformer
        >>> X = [ced.Series([[[0, 4]], [[0, 6]]], times=[0, 1])]
        >>> TVPDTransformer().fit(X).delta_
        0.01
        """
        self.delta_, self.eta_ = self.delta, self.eta
        if self.delta is None:
            times = [x.times for x in X]
            self.delta_ = default_delta(times, eta=self.eta)
            if self.eta is None:
                self.eta_ = default_eta(times, self.delta_)
        return self

    def transform(self, X: Sequence[Series]) -> list[TVPD]:
        """Join the diagrams of each member by W2 geodesics, and cut the path into subdivisions.

        Parameters
        ----------
        X : sequence of Series
            The members, as their samples.

        Returns
        -------
        list of TVPD
            One for each member.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import TVPDTransformer
        >>> X = [ced.Series([[[0, 4]], [[0, 6]]], times=[0, 1])]
        >>> TVPDTransformer(delta=0.5).fit(X).transform(X)[0].starts.tolist()
        [0.0, 0.5]
        """
        check_is_fitted(self)
        eta = getattr(self, "eta_", self.eta)  # Release 0.1.0 pickled no eta_.
        build = partial(
            TVPD.from_series, delta=self.delta_, eta=eta, start_at_zero=self.start_at_zero
        )
        return [build(x.diagrams, x.times) for x in X]


class CEDKMeans(ClusterMixin, TransformerMixin, BaseEstimator):
    """k-means on TVPDs, with CED as the distance and barycenters as the centroids.

    Parameters
    ----------
    n_clusters : int
        The number of clusters; at most the number of members.
    method : "alternating", "stochastic" or "greedy"
        The barycenter solver. The first aligns and averages in turn. The other two are the paper's,
        which step along geodesics and need beta = 1.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    band : int, optional
        Of n and m subdivisions, substitute i by j only where min(0, n-m) - band <= i - j <= max(0,
        n-m) + band. There is no limit by default.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    n_init : int
        From how many starts to run at most. The lowest inertia wins.
    random_state : int, numpy.random.RandomState or None
        A seed, or a generator to draw one from at each `fit`. None draws it from NumPy's global
        generator.
    threads : int, optional
        Every core by default. The result does not depend on it.

    Attributes
    ----------
    labels_ : int array
        Each member's cluster, numbered in order of first appearance.
    cluster_centers_ : list of TVPD
        The centroids.
    inertia_ : float
        Σ weight·CED(member, its centroid)².

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Lloyd, Least Squares Quantization in PCM, IEEE Transactions on Information Theory 28(2), 1982.

    Examples
    --------
    >>> import ced_core as ced
    >>> from ced_core.estimators import CEDKMeans
    >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
    >>> CEDKMeans(2).fit_predict(X).tolist()
    [0, 1, 0, 1]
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
        """Find the clusters of `X` and their centroids.

        Parameters
        ----------
        X : sequence of TVPD
            The members, all with the same Δ and η.
        y : None
            Not used; scikit-learn passes it.
        sample_weight : array, optional
            One positive weight for each member; 1 by default.

        Returns
        -------
        CEDKMeans
            Itself.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDKMeans
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
        >>> CEDKMeans(2, alpha=0).fit(X).inertia_
        1.0
        """
        found = cluster(
            X,
            self.n_clusters,
            self.method,
            _draw_seed(self.random_state),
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
        """Measure TVPDs against the centroids.

        Parameters
        ----------
        X : sequence of TVPD
            With the Δ and η of the members that were fitted.

        Returns
        -------
        (len(X), n_clusters) array
            The CED from each to each centroid.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDKMeans
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
        >>> CEDKMeans(2, alpha=0).fit(X).transform(X[:1]).tolist()
        [[0.5, 7.5]]
        """
        check_is_fitted(self)
        return _measure_between(self, X, self.cluster_centers_)

    def predict(self, X: Sequence[TVPD]) -> Ints:
        """Give each TVPD to its nearest centroid.

        Parameters
        ----------
        X : sequence of TVPD
            With the Δ and η of the members that were fitted.

        Returns
        -------
        int array
            The cluster of each.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDKMeans
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
        >>> CEDKMeans(2).fit(X[:2]).predict(X[2:]).tolist()
        [0, 1]
        """
        labels: Ints = self.transform(X).argmin(axis=1)
        return labels

    def score(self, X: Sequence[TVPD], y: Any = None) -> float:
        """How well the centroids fit some TVPDs; higher is better.

        Parameters
        ----------
        X : sequence of TVPD
            With the Δ and η of the members that were fitted.
        y : None
            Not used; scikit-learn passes it.

        Returns
        -------
        float
            Minus the sum of the squared CED from each to its nearest centroid.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDKMeans
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
        >>> CEDKMeans(2, alpha=0).fit(X).score(X)
        -1.0
        """
        return -float(np.sum(self.transform(X).min(axis=1) ** 2))


class CEDNeighborsClassifier(ClassifierMixin, BaseEstimator):
    """scikit-learn's nearest-neighbour vote, under CED.

    Parameters
    ----------
    n_neighbors : int
        How many of the nearest members vote.
    weights : "uniform" or "distance"
        Whether they count alike, or by the inverse of their CED.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    band : int, optional
        Of n and m subdivisions, substitute i by j only where min(0, n-m) - band <= i - j <= max(0,
        n-m) + band. There is no limit by default.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    threads : int, optional
        Every core by default. The result does not depend on it.

    Attributes
    ----------
    classes_ : array
        The classes, sorted.
    tvpds_ : list of TVPD
        The members that vote.

    References
    ----------
    Cover and Hart, Nearest Neighbor Pattern Classification, IEEE Transactions on Information Theory
    13(1), 1967.

    Examples
    --------
    >>> import ced_core as ced
    >>> from ced_core.estimators import CEDNeighborsClassifier
    >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
    >>> model = CEDNeighborsClassifier().fit(X[:2], ["low", "high"])
    >>> model.score(X[2:], ["low", "high"])
    1.0
    """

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
        """Keep the members and their classes. No distance is computed yet.

        Parameters
        ----------
        X : sequence of TVPD
            The members, all with the same Δ and η.
        y : array
            Each member's class.

        Returns
        -------
        CEDNeighborsClassifier
            Itself.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDNeighborsClassifier
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
        >>> model = CEDNeighborsClassifier().fit(X[:2], ["low", "high"])
        >>> model.classes_.tolist()
        ['high', 'low']
        """
        self.tvpds_ = check_comparable(X)
        vote = KNeighborsClassifier(self.n_neighbors, weights=self.weights, metric="precomputed")
        # Predicting never reads the distances within the training set.
        self.vote_ = vote.fit(np.zeros((len(X), len(X))), y)
        self.classes_ = self.vote_.classes_
        return self

    def predict(self, X: Sequence[TVPD]) -> NDArray[Any]:
        """Classify TVPDs by the vote of their nearest members.

        Parameters
        ----------
        X : sequence of TVPD
            With the Δ and η of the members that were fitted.

        Returns
        -------
        array
            The class of each.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDNeighborsClassifier
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
        >>> model = CEDNeighborsClassifier().fit(X[:2], ["low", "high"])
        >>> model.predict(X[2:]).tolist()
        ['low', 'high']
        """
        check_is_fitted(self)
        return np.asarray(self.vote_.predict(_measure_between(self, X, self.tvpds_)))

    def predict_proba(self, X: Sequence[TVPD]) -> Floats:
        """Each class's share of the vote.

        Parameters
        ----------
        X : sequence of TVPD
            With the Δ and η of the members that were fitted.

        Returns
        -------
        (len(X), classes) array
            In the order of `classes_`; each row sums to 1.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDNeighborsClassifier
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (11, 19, 12, 18)]
        >>> model = CEDNeighborsClassifier().fit(X[:2], ["low", "high"])
        >>> model.predict_proba(X[2:3]).tolist()
        [[0.0, 1.0]]
        """
        check_is_fitted(self)
        return np.asarray(self.vote_.predict_proba(_measure_between(self, X, self.tvpds_)))


class CEDPrincipalModes(TransformerMixin, BaseEstimator):
    """Turns each TVPD into its scores on the principal modes, for any estimator of vectors.

    Parameters
    ----------
    n_modes : int or None
        How many to keep: fewer than the members. None keeps all that have any variance.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    band : int, optional
        Of n and m subdivisions, substitute i by j only where min(0, n-m) - band <= i - j <= max(0,
        n-m) + band. There is no limit by default.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    random_state : int, numpy.random.RandomState or None
        A seed, or a generator to draw one from at each `fit`.
    threads : int, optional
        Every core by default. The result does not depend on it.

    Attributes
    ----------
    modes_ : Modes
        All that `principal_modes` found.
    explained_variance_ratio_ : array
        The share of the variance along each mode.

    Examples
    --------
    >>> import ced_core as ced
    >>> from ced_core.estimators import CEDPrincipalModes
    >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 15)]
    >>> CEDPrincipalModes(1, alpha=0).fit_transform(X).round(6).tolist()
    [[-2.0], [-1.0], [3.0]]
    """

    def __init__(
        self,
        n_modes: int | None = 3,
        *,
        alpha: float = ALPHA,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        random_state: int | np.random.RandomState | None = 0,
        threads: int | None = None,
    ) -> None:
        self.n_modes, self.random_state, self.threads = n_modes, random_state, threads
        self.alpha, self.beta, self.band, self.tolerance = alpha, beta, band, tolerance

    def fit(self, X: Sequence[TVPD], y: Any = None) -> CEDPrincipalModes:
        """Find the modes of `X`.

        Parameters
        ----------
        X : sequence of TVPD
            At least three members, all with the same Δ and η.
        y : None
            Not used; scikit-learn passes it.

        Returns
        -------
        CEDPrincipalModes
            Itself.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDPrincipalModes
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 15)]
        >>> CEDPrincipalModes(1).fit(X).explained_variance_ratio_.round(6).tolist()
        [1.0]
        """
        metric = Metric.of(self.alpha, self.beta, self.band, self.tolerance)
        self.modes_ = principal_modes(
            X,
            self.n_modes,
            _draw_seed(self.random_state),
            **metric.arguments(),
            threads=self.threads,
        )
        self.explained_variance_ratio_ = self.modes_.explained
        return self

    def transform(self, X: Sequence[TVPD]) -> Floats:
        """Project members on the modes.

        Parameters
        ----------
        X : sequence of TVPD
            Any members with the Δ and η of those that were fitted.

        Returns
        -------
        (members, modes) array
            Their scores.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDPrincipalModes
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 15)]
        >>> CEDPrincipalModes(1, alpha=0).fit(X).transform(X[2:]).round(6).tolist()
        [[3.0]]
        """
        check_is_fitted(self)
        return self.modes_.transform(X, threads=self.threads)

    def inverse_transform(self, X: ArrayLike) -> list[TVPD]:
        """Decode scores.

        Parameters
        ----------
        X : (points, modes) array
            Any scores.

        Returns
        -------
        list of TVPD
            One for each row.

        Examples
        --------
        >>> import ced_core as ced
        >>> from ced_core.estimators import CEDPrincipalModes
        >>> X = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 15)]
        >>> (p,) = CEDPrincipalModes(1, alpha=0).fit(X).inverse_transform([[1]])
        >>> p.diagrams[0].pairs.round(6).tolist()
        [[0.0, 13.0]]
        """
        check_is_fitted(self)
        return [self.modes_.at(scores) for scores in np.atleast_2d(X)]
