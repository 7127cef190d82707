import itertools
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import ced_core as ced
import generate


@pytest.fixture
def ensemble():
    rng = np.random.default_rng(0)
    return [generate.drifting(rng, n, 300) for n in (40, 45, 35)]


@pytest.mark.parametrize("tolerance", [0, 0.05])
def test_results_are_equal_at_any_thread_count(ensemble, tolerance):
    results = []
    for threads in (1, 2, 7):
        fresh = [p[:] for p in ensemble]
        results.append(ced.distance_matrix(fresh, tolerance=tolerance, threads=threads).tolist())
    assert results[0] == results[1] == results[2]


def test_any_executor_gives_the_same(ensemble):
    expected = ced.distance_matrix(ensemble)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert np.array_equal(ced.distance_matrix(ensemble, executor=pool), expected)


def test_a_cache_spares_finished_distances(ensemble):
    cache = {}
    ced.distance_matrix(ensemble[:2], cache=cache)
    (key,) = cache
    cache[key] = -1.0
    assert ced.distance_matrix(ensemble[::-1], cache=cache)[1, 2] == -1
    assert len(cache) == 3
    assert ced.distance_matrix(ensemble[:2], beta=0.9, cache=cache)[0, 1] > 0


def test_progress_comes_on_the_callers_thread_and_can_cancel(ensemble):
    calls = []

    def progress(stage, done, total):
        calls.append((threading.current_thread(), stage, done, total))
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ced.distance_matrix(ensemble, threads=2, progress=progress)
    assert calls == [(threading.current_thread(), "Distances", done, 3) for done in range(3)]


def small_pair(death=3, dim=0, start=0, delta=1, eta=None):
    pieces = round(delta / eta) if eta else 1
    first = ced.TVPD([ced.Diagram([[0, death]], dim)] * pieces, [start], delta, eta)
    return [first, ced.TVPD([[[0, 8]]] * pieces, [1], delta, eta)]


def test_the_cache_tells_every_parameter_and_every_input_apart():
    options = [
        {"alpha": 0.1},
        {"beta": 0.5},
        {"band": 0},
        {"tolerance": 0.1},
        {"reference": [[[0, 1]]]},
        {"reference": [[[0, 2]]]},
    ]
    inputs = [{"death": 4}, {"dim": 1}, {"start": 1}, {"delta": 2}, {"eta": 0.5}]
    calls = [(small_pair(), chosen) for chosen in [{}, *options]]
    calls += [(small_pair(**changed), {}) for changed in inputs]
    cache = {}
    for count, (pair, chosen) in enumerate(calls, 1):
        found = ced.distance_matrix(pair, **chosen, cache=cache)
        assert (len(cache), found[0, 1]) == (count, ced.distance(*pair, **chosen))


def test_the_cache_tells_baselines_apart():
    cache = {}
    choices = list(
        itertools.product(["l2", "frechet", "twed", "dtw"], [0, 0.1], [0, 1], [1, 2], [4, 5])
    )
    for metric, alpha, penalty, time, value in choices:
        pair = [
            generate.scalar_series([0, 1], [0, 1]),
            generate.scalar_series([2, value], [0, time]),
        ]
        ced.baseline_matrix(pair, metric, alpha, penalty=penalty, cache=cache)
    assert len(cache) == len(choices)
