"""What `trace_timeline` says of planted histories, beside the textbook tests.

    python -m validation.histories

Those take the fields' first principal component for independent steps: Fisher's g for a period, the
best break against shuffled steps, and the slope of a line for a drift. Each has the level 0.05.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.stats import linregress

import ced_core as ced

SEEDS = range(300, 350)  # The rules were tuned on those below 12.
STEPS = np.arange(150.0)
Y, X = np.mgrid[:24, :24]


def draw_fields(rng, count):
    """Smooth ones, unrelated to each other, with a deviation of about 1."""
    return 7 * gaussian_filter(rng.standard_normal((count, *X.shape)), (0, 2, 2), mode="wrap")


def draw_noise(rng, memory, count=150):
    """Stationary, with this correlation between successive steps."""
    fields = draw_fields(rng, count)
    for k in range(1, count):
        fields[k] = memory * fields[k - 1] + np.sqrt(1 - memory**2) * fields[k]
    return fields


def draw_course(rng, amounts):
    """One field, at each of these strengths."""
    return np.multiply.outer(amounts, draw_fields(rng, 1)[0])


def draw_cycle(rng, period, times=STEPS):
    phases = 2 * np.pi * times / period
    return draw_course(rng, np.cos(phases)) + draw_course(rng, np.sin(phases))


def make_run(fields, times=None):
    diagrams = [ced.persistence_diagram(field) for field in fields]
    signatures = [ced.compute_signature(field) for field in fields]
    times = range(len(fields)) if times is None else times
    return ced.Series(diagrams, times, signatures=signatures)


def trace(fields, times=None, **options):
    return ced.trace_timeline(make_run(fields, times), **{"key_frames": 2, "threads": 1} | options)


def draw_regimes(rng, is_second):
    return draw_fields(rng, 2)[is_second.astype(int)]


HISTORIES = {
    "Noise with a correlation of 0.9": lambda r: draw_noise(r, 0.9),
    "The same, of only 50 steps": lambda r: draw_noise(r, 0.9, 50),
    "A cycle of 13.7 steps under stronger noise": lambda r: (
        0.6 * draw_cycle(r, 13.7) + draw_noise(r, 0.5)
    ),
    "A break as large as the noise": lambda r: draw_regimes(r, STEPS >= 60) + draw_noise(r, 0.9),
    "A break twice as large": lambda r: 2 * draw_regimes(r, STEPS >= 60) + draw_noise(r, 0.9),
    "A drift by twice the noise": lambda r: draw_course(r, STEPS / 75) + draw_noise(r, 0.5),
    "A drift by 15 times the noise": lambda r: draw_course(r, STEPS / 10) + draw_noise(r, 0.5),
    "A spin-up of some 40 steps": lambda r: (
        draw_course(r, 15 * np.exp(-STEPS / 10)) + draw_noise(r, 0.7)
    ),
}


def apply_textbook_tests(fields, rng):
    centred = (fields - fields.mean(axis=0)).reshape(len(fields), -1)
    course, steps = np.linalg.svd(centred, full_matrices=False)[0][:, 0], np.arange(len(fields))
    power = np.abs(np.fft.rfft(course)[1:-1]) ** 2
    has_period = len(power) * (1 - power.max() / power.sum()) ** (len(power) - 1) <= 0.05
    orders = np.array([course, *(rng.permutation(course) for _ in range(199))])
    gains = (np.cumsum(orders, axis=1)[:, :-1] ** 2 / (steps[1:] * steps[:0:-1])).max(axis=1)
    return has_period, np.mean(gains >= gains[0]) <= 0.05, linregress(steps, course).pvalue <= 0.05


def judge_history(name, seed):
    fields = HISTORIES[name](rng := np.random.default_rng(seed))
    found = trace(fields)
    ours = found.period is not None, len(found.breaks) > 0, found.settled_from is None
    return ours, apply_textbook_tests(fields, rng)


if __name__ == "__main__":
    print("| History | A period | A break | Not settled |\n|---|---|---|---|")
    with ProcessPoolExecutor() as workers:
        for name in HISTORIES:
            rates = np.mean(list(workers.map(partial(judge_history, name), SEEDS)), axis=0)
            print(f"| {name} |", *(f"{a:.2f} ({b:.2f}) |" for a, b in rates.T), flush=True)
