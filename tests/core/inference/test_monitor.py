import pickle

import numpy as np
import pytest

import ced_core as ced
import generate
import oracles
from ced_core.inference import prefixes


@pytest.mark.parametrize("seed", range(16))
def test_after_every_push_the_distances_are_the_least_to_any_prefix(seed):
    rng = np.random.default_rng(seed)
    pieces, style = 1 + seed % 2, generate.STYLES[seed % 4]
    library = [generate.tvpd(rng, 5, pieces, style, least=1) for _ in range(3)]
    options = {"alpha": rng.choice([0, 5e-5, 0.3]), "beta": rng.choice([0.3, 0.7, 0.95])}
    if seed % 5 == 0:
        options["reference"] = [generate.diagram(rng), generate.diagram(rng)]
    monitor, lazy = (ced.Monitor(library, **options) for _ in range(2))
    times = 0.4 + np.cumsum(rng.choice([0.05, 0.25, 0.37, 0.5, 1.3], 7))
    diagrams = [generate.diagram(rng, 5, style) for _ in times]
    for k, (x, time) in enumerate(zip(diagrams, times, strict=True)):
        monitor.push(x, time)
        lazy.push(x, time)
        if time - times[0] < 0.5 - 1e-9:
            assert not monitor.distances.any() and not len(monitor.tvpd)
            continue
        run = ced.TVPD.from_series(diagrams[: k + 1], times[: k + 1], 0.5, 0.5 / pieces)
        assert monitor.tvpd.starts.tolist() == run.starts.tolist()
        assert [*map(oracles.rows, monitor.tvpd.diagrams)] == [*map(oracles.rows, run.diagrams)]
        table = [[ced.distance(run, p[:j], **options) for j in range(len(p) + 1)] for p in library]
        least = [min(row) for row in table]
        assert monitor.distances == pytest.approx(least, rel=1e-12)
        assert [row[j] for row, j in zip(table, monitor.positions, strict=True)] == pytest.approx(
            least
        )
        assert least[lazy.nearest] == pytest.approx(min(least)) == lazy.distance
    assert lazy.distances == pytest.approx(monitor.distances, rel=1e-12)


def follow(monitor, tvpd, start=0, stop=None):
    for x, time in list(zip(tvpd.diagrams, tvpd.times, strict=True))[start:stop]:
        monitor.push(x, time)
    return monitor


@pytest.fixture(scope="module")
def drifting():
    rng = np.random.default_rng(0)
    return [generate.drifting(rng, 30) for _ in range(6)]


def test_long_runs_whose_bounds_spread_are_exact_too(drifting):
    run, *library = drifting
    monitor = follow(ced.Monitor(library, beta=0.5), run)
    least = [min(ced.distance(run[:-1], p[:j], beta=0.5) for j in range(31)) for p in library[:2]]
    assert monitor.distances[:2] == pytest.approx(least, rel=1e-12)


def test_nothing_is_solved_twice_and_far_members_wait(drifting, monkeypatch):
    solved, compare = [], prefixes.bound_w2

    def spy(p, q, entries, work, **options):
        solved.extend([] if options else [(id(p), id(q), *entries[0])])
        return compare(p, q, entries, work, **options)

    monkeypatch.setattr(prefixes, "bound_w2", spy)
    monitor = follow(ced.Monitor(drifting), drifting[2])
    assert (monitor.nearest, monitor.position, monitor.distance) == (
        2,
        29,
        pytest.approx(0, abs=1e-12),
    )
    assert monitor.cells_solved == len(solved) == 29
    assert np.count_nonzero(monitor.distances > 1e-9) == 5
    assert monitor.cells_solved == len(solved) == len(set(solved)) > 5 * 29


def test_a_pickled_monitor_goes_on_where_it_was(drifting):
    run, *library = drifting
    options = {"labels": list("aabbb"), "progress": lambda *_: None}
    whole = follow(ced.Monitor(library, **options), run)
    half = follow(ced.Monitor(library, **options), run, stop=14)
    resumed = follow(pickle.loads(pickle.dumps(half)), run, start=14)
    for name in ("cells_solved", "nearest", "distance", "label", "confidence", "alarm_time"):
        assert getattr(resumed, name) == getattr(whole, name)


def watched(monitor, run):
    """When the class is first right for good, and the monitor at the end."""
    right_since = None
    for time in run.times:
        monitor.push(ced.persistence_diagram(run.field(time)), time)
        right_since = (right_since or time) if monitor.label == run.kind else None
    return right_since, monitor


@pytest.mark.long
def test_the_sample_classes_are_known_early_and_a_new_one_raises_the_alarm():
    known = ced.sample_runs(4, size=32)
    library, cache = [generate.run_tvpd(run, 0.5) for run in known], {}
    for run in ced.sample_runs(2, size=32, seed=1):
        onset = 2 + run.shift  # The event lasts 10.
        since, monitor = watched(
            ced.Monitor(library, labels=[r.kind for r in known], cache=cache), run
        )
        assert since <= onset + 4
        assert monitor.confidence > 0.9
        others = [p for p, r in zip(library, known, strict=True) if r.kind != run.kind]
        raised = watched(ced.Monitor(others, cache=cache), run)[1].alarm_time
        print(run.name, "after the onset: class", since - onset, "alarm", raised - onset)
        assert onset < raised <= onset + 7


@pytest.mark.long
def test_false_alarms_over_whole_runs_stay_near_the_level():
    rng, alarms = np.random.default_rng(0), []
    for _ in range(40):
        library, cache = [generate.wobbling(rng, 5) for _ in range(4)], {}
        for _ in range(5):
            monitor = follow(
                ced.Monitor(library, threads=1, cache=cache), generate.wobbling(rng, 6)
            )
            alarms.append(monitor.alarm)
    print("false alarms:", np.mean(alarms), "at the level", monitor.level)
    assert monitor.level == 0.2
    assert 0.02 < np.mean(alarms) < 0.27


def test_bad_input_leaves_the_monitor_as_it_was():
    library = generate.points(1, 2, 3, length=3)
    with pytest.raises(ced.CEDError, match="at least 19"):
        ced.Monitor(library, level=0.05)
    with pytest.raises(ced.CEDError, match="2 labels for 3"):
        ced.Monitor(library, labels=["a", "b"])
    monitor = ced.Monitor(library)
    monitor.push([[0, 2]], 0)
    for time, message in ((0, "not after the last"), (np.nan, "The time is nan"), (1e9, "unit")):
        with pytest.raises(ced.CEDError, match=message):
            monitor.push([[0, 2]], time)
    monitor.push([[0, 2]], 2)
    assert (monitor.times, monitor.nearest, monitor.position) == ([0, 2], 1, 2)


def test_two_members_give_no_alarm():
    monitor = follow(ced.Monitor(generate.points(1, 2, length=3)), generate.points(50, length=3)[0])
    assert (monitor.level, monitor.alarm) == (None, False)
