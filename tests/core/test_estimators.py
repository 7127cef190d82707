import pickle

import numpy as np
import pytest

import ced_core as ced
import generate

pytest.importorskip("sklearn")

from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from ced_core.estimators import (
    CEDKMeans,
    CEDNeighborsClassifier,
    CEDPrincipalModes,
    TVPDTransformer,
)

CLASSES = np.array(["rise", "fall"] * 4)


@pytest.fixture
def series():
    rng = np.random.default_rng(0)
    ramps = {"rise": np.arange(6.0), "fall": np.arange(6.0)[::-1]}
    return [generate.scalar_series(ramps[c] + rng.normal(0, 0.2, 6), range(6)) for c in CLASSES]


def test_kmeans_in_a_pipeline_and_a_pickle(series):
    model = make_pipeline(TVPDTransformer(delta=1), CEDKMeans(2)).fit(series)
    restored = pickle.loads(pickle.dumps(model))
    assert restored.predict(series).tolist() == model[-1].labels_.tolist() == [0, 1] * 4
    assert restored.score(series) == pytest.approx(-model[-1].inertia_)
    first = model[0].transform(series)[0]
    expected = [ced.distance(first, centre) for centre in model[-1].cluster_centers_]
    assert restored.transform(series)[0] == pytest.approx(expected)


def test_grid_search_picks_the_telling_parameters(series):
    pipeline = make_pipeline(TVPDTransformer(delta=1), CEDNeighborsClassifier())
    grid = {"cedneighborsclassifier__n_neighbors": [4, 1]}
    search = GridSearchCV(pipeline, grid, cv=2).fit(series, CLASSES)
    assert search.cv_results_["mean_test_score"].tolist() == [0.5, 1.0]
    assert pickle.loads(pickle.dumps(search)).predict(series).tolist() == CLASSES.tolist()
    assert search.predict_proba(series[:1]).tolist() == [[0, 1]]


def test_modes_give_vectors_to_an_ordinary_estimator(series):
    model = make_pipeline(TVPDTransformer(delta=1), CEDPrincipalModes(2), LogisticRegression())
    restored = pickle.loads(pickle.dumps(model.fit(series[:6], CLASSES[:6])))
    assert restored.predict(series[6:]).tolist() == CLASSES[6:].tolist()
    tvpds = model[0].transform(series[:6])
    assert model[1].transform(tvpds) == pytest.approx(ced.principal_modes(tvpds, 2).scores)


def test_grid_search_over_k(series):
    tvpds = TVPDTransformer(delta=1).fit_transform(series)
    search = GridSearchCV(
        CEDKMeans(), {"n_clusters": [1, 2, 3]}, scoring="adjusted_rand_score", cv=2
    )
    assert search.fit(tvpds, CLASSES).best_params_ == {"n_clusters": 2}


@pytest.mark.parametrize("state", [None, np.random.RandomState(0), 3])
def test_every_kind_of_random_state(state):
    model = CEDKMeans(2, random_state=state)
    assert model.fit_predict(generate.points(11, 19, 12, 18)).tolist() == [0, 1, 0, 1]
    assert model.random_state is state


def test_the_transformer_chooses_an_eta_that_sees_every_sample():
    long = [generate.scalar_series(range(241), range(241))]
    (chosen,) = TVPDTransformer().fit_transform(long)
    assert (chosen.delta, chosen.eta, chosen.skipped_samples) == (2, 1, 0)
    assert TVPDTransformer(eta=0.7).fit(long).delta_ == 2.1


def test_unfitted():
    with pytest.raises(NotFittedError):
        CEDKMeans().predict([])
