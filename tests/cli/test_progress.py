"""One bar for the whole job, on a clock of the test's own."""

import numpy as np
import pytest

import datasets
from ced_cli.terminal import TerminalBar
from ced_vtk.execution.progress import Schedule


def test_the_time_left_is_that_of_all_the_stages_ahead():
    now = 0.0
    line = Schedule(lambda: now)
    line.expect({"Distances": 100, "Clustering": 200})
    shares = []
    for stage, tasks, seconds in (
        ("Diagrams", 50, 1),
        ("Distances", 100, 2),
        ("Clustering", 40, 10),
    ):
        for done in range(tasks + 1):
            line.advance(stage, done, tasks)
            shares.append(line.share)
            if (stage, done) == ("Diagrams", 25):
                assert (line.left, line.is_complete) == (pytest.approx(25), False)
            if (stage, done) == ("Clustering", 20):
                assert (line.left, line.is_complete) == (pytest.approx(200, rel=0.05), True)
                assert line.share == pytest.approx(450 / 650, abs=0.1)
            now += seconds * (done < tasks)
        if stage == "Diagrams":
            line.price(1.5)  # A quarter too low.
    assert np.all(np.diff(shares) >= 0)
    assert shares[-1] == pytest.approx(0.99)


def test_a_first_stage_that_ends_is_not_the_end_of_the_job():
    now = 0.0
    line = Schedule(lambda: now)
    for now in range(11):
        line.advance("Generating", now, 10)
    assert line.share < 0.3 and not line.is_complete
    line.expect({})
    line.expect_seconds({"Figures": 5})
    line.expect_compiling()
    for done in range(3):
        line.advance("Diagrams", done, 2)
        now += 1
    assert line.left == pytest.approx(5 + 18) and line.share < 0.4


@pytest.fixture
def runs(tmp_path):
    datasets.database(tmp_path / "in.cdb", "abcdef")
    return tmp_path / "in.cdb"


def test_no_stage_comes_back_and_k_means_moves_on(runs, tmp_path, cli, monkeypatch):
    reports, show = [], TerminalBar.__call__

    def record(self, *report):
        show(self, *report)
        reports.append((*report, self.schedule.share))

    monkeypatch.setattr(TerminalBar, "__call__", record)
    cli.json("cluster", runs, "--delta", 0.5, "--out", tmp_path / "out")
    stages = [stage for stage, *_ in reports]
    order = list(dict.fromkeys(stages))
    assert order == [
        "Diagrams",
        "TVPDs",
        "Distances",
        "Clustering",
        "Scoring",
        "Saving",
        "Figures",
        "Trajectories",
    ]
    before = stages[: stages.index("Trajectories")]  # That is one of the figures.
    assert before == sorted(before, key=order.index) and stages[-1] == "Figures"
    assert np.all(np.diff([share for *_, share in reports]) >= 0)
    counts = [done for stage, done, *_ in reports if stage == "Clustering"]
    assert counts == sorted(counts)
    assert len(set(counts)) > 6


@pytest.mark.parametrize(
    ("exact", "rough", "advice"), [(50, 10, True), (50, 40, False), (0.1, 0.01, False)]
)
def test_a_tolerance_is_suggested_for_a_long_job_that_it_would_shorten(
    runs, cli, monkeypatch, exact, rough, advice
):
    monkeypatch.setattr(
        "ced_vtk.analyses.shared.job.time_alignment", lambda _, t, __: rough if t else exact
    )
    status, _, said = cli("distance", runs, "--delta", 0.5, "--threads", 1)
    assert status == 0
    assert ("With --tolerance 0.001" in said and "about 5 times as fast" in said) == advice
