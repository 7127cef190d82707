"""What following a run costs, and how soon and how rightly it speaks."""

from dataclasses import replace

import numpy as np

import ced_core as ced
from measure import agree, peak_megabytes, row, timed, within
from workloads import fresh

_ONSET = 2  # of a sample run's event, before its shift. The event lasts 10, and the run 20.


def series(run):
    return [ced.persistence_diagram(run.field(time)) for time in run.times]


def pushes(steps):
    """The mean time of a push, after the run's first tenth, beside one full distance."""
    runs = ced.sample_runs(7, steps=101, size=48)
    run, *library = (ced.TVPD.from_series(series(r), r.times, 20 / steps) for r in runs)
    monitor, seconds = ced.Monitor(library, threads=1), []
    for x, time in zip(run.diagrams, run.times, strict=True):
        seconds.append(timed(lambda x=x, time=time: monitor.push(x, time), seconds=0)[0])
    memory, nearest = peak_megabytes(), library[monitor.nearest]
    agree(monitor.distance, ced.distance(monitor.tvpd, nearest[: monitor.position]), 1e-9)
    theirs, _ = timed(
        lambda v: [ced.distance(v[0], p, threads=1) for p in v[1:]],
        lambda: [fresh([run, *library[::7]])],  # a member of each class
    )
    work = f"A push against 20 members of {steps:,} steps"
    within(work, np.mean(seconds[steps // 10 :]), memory, "one full distance", theirs / 3)


@row
def monitor():
    for steps in (100, 1000):
        pushes(steps)


def followed(run, diagrams, monitor):
    """From how long after its onset the class is right for good, and when the alarm comes."""
    right_since, onset = None, _ONSET + run.shift
    for x, time in zip(diagrams, run.times, strict=True):
        monitor.push(x, time)
        right_since = (right_since or time) if monitor.label == run.kind else None
    return [np.nan if time is None else time - onset for time in (right_since, monitor.alarm_time)]


@row
def monitor_alarms():
    """Twenty libraries of 19 sample runs with random shifts, and 20 more runs against each."""
    rng = np.random.default_rng(0)
    pool = [replace(run, shift=rng.uniform(0, 6)) for run in ced.sample_runs(30, size=24)]
    diagrams = {run: series(run) for run in pool}
    tvpds = {run: ced.TVPD.from_series(diagrams[run], run.times, 0.5) for run in pool}

    def against(library, runs):
        members, labels, cache = [tvpds[r] for r in library], [r.kind for r in library], {}
        monitors = (ced.Monitor(members, labels=labels, cache=cache, threads=1) for _ in runs)
        return [followed(r, diagrams[r], own) for r, own in zip(runs, monitors, strict=True)]

    known, new = [], []
    for _ in range(20):
        drawn = [pool[k] for k in rng.permutation(len(pool))]
        known += against(drawn[:19], drawn[19:39])
    for kind in ("burst", "merge", "chain"):
        drawn = [pool[k] for k in rng.permutation(len(pool))]
        library = [run for run in drawn if run.kind != kind][:19]
        new += against(library, [run for run in drawn if run.kind == kind][:10])
    (right, false), raised = np.transpose(known), np.transpose(new)[1]
    for text, times in (("The class is right for good", right), ("A new class raises it", raised)):
        print(
            f"{text} in {np.sum(~np.isnan(times))} of {len(times)} runs: "
            f"{np.nanmedian(times):.1f} after the onset at the median, "
            f"and {np.nanmax(times):.1f} at most."
        )
    print(f"False alarms at the level 0.05: {np.sum(~np.isnan(false))} of {len(false)} runs.")
