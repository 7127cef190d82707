"""A few of the tasks of `make validate`, in which CED alone does no better than chance."""

import re

import numpy as np
import pytest

from validation.tasks import TASKS, open_runs
from validation.trials import OURS, Pool, plan_trials


@pytest.mark.parametrize(
    ("task", "sentence"),
    [
        ("coarsening, interface +30%", r"in b, the [\w ]*slopes[\w ]* are \d+% gentler than in a"),
        ("plume, place", "the field is 0.\\d+ higher in the upper left"),
        ("hot spot, varied plumes", "the count of maxima with .* is 1(.0)? higher"),
    ],
)
def test_a_planted_difference_is_found_and_named(task, sentence):
    times, fields = TASKS[task](10, 900)
    runs, labels = open_runs(times, fields, delta=times[1]), list("aaaaabbbbb")
    assert re.search(sentence, runs.compare(labels).summary)
    assert runs.compare(labels, aspect="topology").data["p_value"] > 0.05


@pytest.mark.long
@pytest.mark.parametrize(
    ("task", "step"), [("coarsening, mobility", 10), ("plume, place", 0.03), ("3D grains, bias", 1)]
)
def test_every_verdict_has_power(task, step):
    pool, trials = Pool.solve(task, 900, delta=step), plan_trials(np.random.default_rng(0))
    for question in ("groups", "check", "clusters"):
        attempt, ensembles = trials[question]
        assert np.mean([attempt(pool, rows)[OURS] for rows in ensembles[:5]]) >= 0.8, question
    attempt, ensembles = trials["timing"]
    assert all(found["lag"] and found["speed"] for found in (attempt(pool, r) for r in ensembles))


def test_a_faster_run_from_another_start_is_found_to_be_faster():
    found = open_runs(*TASKS["coarsening, mobility"](2, 900), delta=10).align().data
    assert found["lag"] == 0 and 1.25 < found["speed"] < 1.75
