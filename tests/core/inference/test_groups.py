import itertools
import math
import warnings

import numpy as np
import pytest

import ced_core as ced
import generate
import oracles
from ced_core.inference.permutations import find_threshold, rank_p_values


def pseudo_f(d, labels):
    n, groups = len(labels), sorted(set(labels))
    pairs = list(itertools.combinations(range(n), 2))
    total = sum(d[i][j] ** 2 for i, j in pairs) / n
    within = sum(d[i][j] ** 2 / labels.count(labels[i]) for i, j in pairs if labels[i] == labels[j])
    return (total - within) / (len(groups) - 1) / (within / (n - len(groups))), 1 - within / total


@pytest.mark.filterwarnings("ignore::ced_core.CEDWarning")
@pytest.mark.parametrize("labels", ["aaabbb", "aabbbbb", "aabbcc", "abbccc"])
def test_the_statistic_and_every_p_value_equal_a_naive_oracles(labels):
    rng, labels = np.random.default_rng(len(labels)), list(labels)
    runs = [generate.wobbling(rng, 3, pieces=2) for _ in labels]
    found = ced.compare_groups(runs, labels, alpha=0.1, beta=0.7)
    whole = [[oracles.ced_full_table(p, q, 0.1, 0.7) for q in runs] for p in runs]
    in_time = [
        [
            [np.mean([*map(oracles.w2, p.subdivision(t), q.subdivision(t))]) for q in runs]
            for p in runs
        ]
        for t in range(3)
    ]
    deals = [list(deal) for deal in set(itertools.permutations(labels))]
    statistic, effect = pseudo_f(whole, labels)
    assert (found.statistic, found.effect) == pytest.approx((statistic, effect))
    assert found.p_value == np.mean([pseudo_f(whole, d)[0] >= statistic - 1e-9 for d in deals])
    peaks = np.array([max(pseudo_f(d, deal)[0] for d in in_time) for deal in deals])
    assert found.p_values.tolist() == [
        np.mean(peaks >= pseudo_f(d, labels)[0] - 1e-9) for d in in_time
    ]


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::ced_core.CEDWarning")
def test_false_alarms_of_a_thousand_null_ensembles():
    """Members drawn from one pool are exchangeable, and the cache makes them cheap."""
    rng, cache, alarms = np.random.default_rng(0), {}, []
    pool = [generate.wobbling(rng, 6) for _ in range(40)]
    for seed in range(1000):
        runs = [pool[k] for k in rng.choice(40, 11, replace=False)]
        found = ced.compare_groups(runs, list("aaaabbbbbbb"), 199, seed, threads=1, cache=cache)
        assert (found.first_difference is None) == (found.effects.max() <= found.threshold + 1e-12)
        alarms.append([found.p_value <= 0.05, found.first_difference is not None])
    rates, error = np.mean(alarms, axis=0), 2.6 * math.sqrt(0.05 * 0.95 / 1000)
    print("false alarms of the test and of its first time:", rates)
    assert np.all(np.abs(rates - 0.05) < error)


@pytest.mark.parametrize("level", [0.05, 0.29, 0.57, 0.999])
def test_the_threshold_parts_the_significant_values_from_the_others(level):
    """In floating point, 0.29 and 0.57 times 100 are just under whole numbers."""
    values = np.arange(100.0)
    assert np.array_equal(
        values > find_threshold(values, level), rank_p_values(values, values) <= level
    )


def test_a_planted_difference_is_found_at_its_time():
    on_time = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        runs = [generate.wobbling(rng, 12, change_at=7 if k < 6 else None) for k in range(12)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ced.CEDWarning)
            found = ced.compare_groups(runs, [0] * 6 + [1] * 6, threads=1)
        assert found.p_value == found.least_p_value == 2 / 924
        assert np.all(found.p_values[7:] <= 0.05)
        on_time += found.first_difference == 7
    assert on_time >= 18  # One in twenty may be a false alarm.


def test_too_few_members_are_told_how_many_it_takes():
    runs = generate.points(1, 2, 50, 51)
    with pytest.warns(ced.CEDWarning, match=r"under 0.333. It takes 4 in each group, 8 in all"):
        found = ced.compare_groups(runs, list("aabb"))
    assert (found.p_value, found.first_difference) == (pytest.approx(1 / 3), None)


def test_a_difference_in_spread_is_warned_of():
    tight, wide = 100 + np.linspace(-1, 1, 8), 100 + np.array([-30, 30, -28, 27, -25, 26, 29, -29])
    with pytest.warns(ced.CEDWarning, match="differ in spread"):
        found = ced.compare_groups(generate.points(*tight, *wide), [0] * 8 + [1] * 8, alpha=0)
    assert found.spreads == pytest.approx([tight.std(ddof=1), wide.std(ddof=1)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ced.compare_groups(generate.points(*tight, *tight + 50), [0] * 8 + [1] * 8)


def test_only_the_times_that_all_have_are_compared():
    runs = [ced.TVPD([[[0, 9 + k]]] * 6, np.arange(6) + k % 3 + 0.01 * k, 1) for k in range(8)]
    assert ced.compare_groups(runs, list("aaaabbbb")).times.tolist() == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("runs", "labels", "options", "message"),
    [
        (generate.points(1, 2), "ab", {}, "too few"),
        (generate.points(1, 2, 3), "aaa", {}, "in one group"),
        (generate.points(1, 2, 3), "ab", {}, "2 labels for 3"),
        (generate.points(1, 2, 3), [0, 1, np.nan], {}, "have no group"),
        (generate.points(1, 2, 3), "aab", {"permutations": 9}, "at least 19"),
        ([*generate.points(1, 2), ced.TVPD([[[0, 1]]], [5], 1)], "aab", {}, "no time in common"),
    ],
)
def test_bad_input(runs, labels, options, message):
    with pytest.raises(ced.CEDError, match=message):
        ced.compare_groups(runs, list(labels), **options)
