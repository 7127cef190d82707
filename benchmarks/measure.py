"""Timing, memory, and the line that each row prints."""

import resource
import sys
import time

import numpy as np

ROWS = {}


def row(function):
    """Register a benchmark under its name."""
    ROWS[function.__name__.replace("_", "-")] = function
    return function


def timed(action, prepare=tuple, seconds=3.0, clock=time.perf_counter):
    """The best time of as many runs as fit into `seconds`, and the result. `prepare` is untimed."""
    best, started = float("inf"), time.perf_counter()
    while best == float("inf") or time.perf_counter() - started + best < seconds:
        arguments = prepare()
        before = clock()
        result = action(*arguments)
        best = min(best, clock() - before)
    return best, result


def in_turn(*measurements, rounds=3, seconds=0.0):
    """The best (time, result) of each measurement, in at least so many `rounds` and `seconds`.

    They take turns, so that a busy machine slows all alike.
    """
    best, done, started = [(float("inf"),)] * len(measurements), 0, time.perf_counter()
    while done < rounds or time.perf_counter() - started < seconds:
        for k, measure in enumerate(measurements):
            best[k] = min(best[k], measure(), key=lambda one: one[0])
        done += 1
    return best


def alternately(first, second, prepare=tuple, seconds=8.0):
    """The best times of two actions taken in turn, and then their results."""
    (a, one), (b, two) = in_turn(
        lambda: timed(first, prepare, 0), lambda: timed(second, prepare, 0), seconds=seconds
    )
    return a, b, one, two


def peak_megabytes(children=True):
    """The peak so far of this process or a child, with the interpreter and the libraries."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if children:
        peak = max(peak, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def agree(ours, theirs, tolerance):
    """Stop the row if the answers differ."""
    if np.shape(ours) != np.shape(theirs) or not np.allclose(ours, theirs, rtol=tolerance, atol=0):
        sys.exit(f"The answers differ: {ours} and {theirs}")


def seconds_text(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def report(work, ours, memory, peer="", theirs=None, ratio=""):
    """Print one row of the Markdown table."""
    against = f"{peer}: {seconds_text(theirs)}" if theirs else ""
    cells = (work, seconds_text(ours), against, ratio, f"{memory:.0f} MB" if memory else "")
    print("| " + " | ".join(cells) + " |", flush=True)


def faster(work, ours, memory, peer, theirs):
    """A row that says how many times as fast as its peer it is."""
    ratio = theirs / ours
    text = f"{ratio:.3g}×" if ratio < 999 else f"{ratio:.0f}×"
    report(work, ours, memory, peer, theirs, f"{text} as fast")


def within(work, ours, memory, peer, theirs):
    """A row that gives its time over its peer's."""
    report(work, ours, memory, peer, theirs, f"{ours / theirs:.2g}× its time")
