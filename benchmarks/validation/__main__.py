"""Run the tasks, and print the tables of docs/validation.md."""

import argparse
import os
import pickle
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The pools share out the cores.

import numpy as np

from .baselines import BASELINES
from .tasks import FURTHER, MAIN, TASKS
from .trials import OURS, Pool, run_trials

COLUMNS = OURS, "CED", *BASELINES
TABLES = {
    "groups": "Five runs against five: the share of trials in which they are told apart",
    "check": "One changed run against 19: the share that is caught",
    "clusters": "Two clusters among 20 runs: the adjusted Rand index",
}
ALARMS = {
    ("null groups", OURS): "`compare` finds a difference",
    ("null groups", "time"): "`compare` names a first time",
    ("null check", OURS): "`check` fails the run",
    ("null check", "time"): "`check` names a first time",
    ("null clusters", "real"): "`cluster --aspect auto` calls the clusters real",
}
TIMINGS = {
    ("timing", "lag"): "A planted lag is found to half a step",
    ("timing", "speed"): "A planted speed is found to 5%",
    ("timing", "none"): "Two runs of one half are given neither",
}
RATES = {"False alarms on null ensembles, at the level 0.05": ALARMS, "Lag and speed": TIMINGS}


def try_pool(arguments, task, seed):
    seed += 1000 * list(TASKS).index(task)  # No two tasks share a start.
    path = arguments.keep and arguments.keep / f"{seed}.pickle"
    is_kept = path and path.exists()
    pool = pickle.loads(path.read_bytes()) if is_kept else Pool.solve(task, seed)
    outcomes = run_trials(pool, seed, arguments.questions)
    if path:
        path.write_bytes(pickle.dumps(pool))
    print(f"{task}, seed {seed}", file=sys.stderr)
    return outcomes


def print_row(*cells):
    print("|", " | ".join(c if isinstance(c, str) else f"{c:.2f}" for c in cells), "|")


def print_table(title, *columns):
    print(f"\n{title}\n")
    print_row(*columns)
    print("|" + "---|" * len(columns))


def print_results(results):
    def average(tasks, question, who):
        return np.mean([np.mean(results[task][question, who]) for task in tasks])

    sets = {"**Mean**": MAIN, "**Mean of the further tasks**": FURTHER}
    sets = {
        name: own for name, tasks in sets.items() if (own := [t for t in tasks if t in results])
    }
    asked = {question for own in results.values() for question, _ in own}
    for question in (own for own in TABLES if own in asked):
        print_table(TABLES[question], "Task", *COLUMNS)
        for name, tasks in sets.items():
            for task in tasks:
                print_row(task, *(average([task], question, who) for who in COLUMNS))
            print_row(name, *(average(tasks, question, who) for who in COLUMNS))
            if f"reverse {question}" in asked:
                reverse = (average(tasks, f"reverse {question}", who) for who in COLUMNS)
                print_row("The same with the halves swapped", *reverse)
    for title, rows in RATES.items():
        print_table(title, "Outcome", "Trials", "Rate")
        for key, outcome in rows.items():
            if counted := [one for own in results.values() for one in own[key]]:
                print_row(outcome, f"{len(counted):,}", f"{np.mean(counted):.1%}")


def main():
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the tasks that have one in their names")
    parser.add_argument("--seeds", nargs="+", type=int, default=[501, 502, 503])
    parser.add_argument("--questions", nargs="+", help="such as groups, or 'null check'")
    parser.add_argument(
        "--keep", type=Path, help="a folder for the solved runs and their distances"
    )
    arguments = parser.parse_args()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    chosen = [task for task in TASKS if any(word in task for word in arguments.words or [""])]
    if not chosen:
        parser.error(f"no task has such a name; they are: {'; '.join(TASKS)}")
    tasks, seeds = np.repeat(chosen, len(arguments.seeds)).tolist(), arguments.seeds * len(chosen)
    results = defaultdict(lambda: defaultdict(list))
    with ProcessPoolExecutor() as workers:
        found = workers.map(partial(try_pool, arguments), tasks, seeds)
        for task, outcomes in zip(tasks, found, strict=True):
            for key, own in outcomes.items():
                results[task][key] += own
    print_results(results)


if __name__ == "__main__":
    main()
