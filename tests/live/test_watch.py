"""`ced watch`, beside files that are still being written."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import ced_vtk
import datasets
from ced_core.alignment import Metric
from ced_vtk.inputs.library import Library
from ced_vtk.live.following import Follower
from ced_vtk.live.watching import Watcher
from ced_vtk.model.options import Reading, Recipe
from ced_vtk.model.settings import Settings
from programs import CED

# Writes half of each file, and the rest after a pause. It goes on when told to by a line of input.
WRITER = """
import pathlib, sys, time
source, target = map(pathlib.Path, sys.argv[1:])
for file in sorted(source.iterdir(), key=lambda file: int(file.stem[2:])):
    content = file.read_bytes()
    with (target / file.name).open("wb", buffering=0) as stream:
        stream.write(content[: len(content) // 2])
        sys.stdin.readline()
        time.sleep(0.3)
        stream.write(content[len(content) // 2 :])
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return datasets.bumps(tmp_path_factory.mktemp("library") / "runs", range(6))


def write_run(folder, times=range(7), from_time=None, suffix=".vti"):
    folder.mkdir(exist_ok=True)
    for step in times:
        datasets.save(
            datasets.image(datasets.bump_field(2, step, from_time)), folder / f"f_{step}{suffix}"
        )
    return folder


def log_of(out):
    return [json.loads(line) for line in (out / "log.jsonl").read_text().splitlines()]


def same_tvpd(out, folder, cli, delta):
    cli.json("diagrams", folder, "--delta", delta, "--out", out.parent / "whole")
    watched, whole = (
        list(datasets.content(ced_vtk.read_ensemble(path)).values())
        for path in (out / "tvpd.vtu", out.parent / "whole/tvpds.vtm")
    )
    return watched == whole


def test_it_is_killed_beside_a_real_writer_and_resumes(runs, tmp_path, cli):
    finished, folder, out = write_run(tmp_path / "finished"), tmp_path / "run", tmp_path / "out"
    folder.mkdir()
    words = [CED, "watch", folder, "--against", runs, "--delta", "0.4", "--out", out, "--json"]
    words += ["--settle", "0.1"]
    pipes = {"stdout": subprocess.PIPE, "text": True}
    arguments = [sys.executable, "-c", WRITER, finished, folder]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, text=True) as writer:
        writer.stdin.write("\n" * 3)
        writer.stdin.flush()
        with subprocess.Popen(words, **pipes) as first:
            seen = [json.loads(first.stdout.readline()) for _ in range(3)]
            time.sleep(1)  # The fourth file is half written, and has settled.
            assert "most like r2" in (out / "report.html").read_text("utf-8")
            assert "is in use" in cli.error(*words[1:])
            first.send_signal(signal.SIGKILL)
            assert first.stdout.read() == ""
        with (out / "log.jsonl").open("a") as log:
            log.write('{"step": 3, "ti')  # As if the kill had come within a line.
        writer.stdin.write("\n")
        writer.stdin.flush()
        with subprocess.Popen(words, **pipes) as second:
            seen.append(json.loads(second.stdout.readline()))
            writer.stdin.close()
            seen += [json.loads(second.stdout.readline()) for _ in range(3)]
            second.terminate()
            assert (second.stdout.read(), second.wait()) == ("", 143)
    assert [(one["step"], one["time"]) for one in seen] == [(k, k) for k in range(7)]
    assert log_of(out) == seen
    assert (seen[-1]["nearest"], seen[-1]["distance"], seen[-1]["alarm"]) == ("r2", 0, False)
    assert same_tvpd(out, folder, cli, 0.4)


@pytest.fixture
def watch(runs, tmp_path, cli):
    def command(folder, *words):
        options = ("--delta", 1, "--out", tmp_path / "out", "--settle", 0, "--idle", 0)
        return cli("watch", folder, "--against", runs, *options, *words)

    return command


def test_an_alarm_has_its_own_status_also_after_resuming(watch, tmp_path):
    folder = write_run(tmp_path / "run", from_time=3)
    status, out, err = watch(folder, "--stop-on-alarm", "--labels", "solver")
    assert status == 3
    assert out.splitlines()[-1].startswith("Step 4 at 4: like") and out.count("ALARM") == 1
    assert "chance of about 14%" in err
    assert "left all known behaviour at 4" in (tmp_path / "out/report.html").read_text("utf-8")
    assert watch(folder, "--stop-on-alarm")[:2] == (3, "")
    assert watch(folder)[0] == 0
    assert [one["alarm"] for one in log_of(tmp_path / "out")] == [False] * 4 + [True] * 3


@pytest.mark.parametrize("suffix", [".vtk", ".npy", ".nc", ".tif", ".csv"])
def test_other_formats_give_the_tvpd_of_ced_diagrams(suffix, watch, tmp_path, cli):
    import tifffile
    import xarray

    folder = tmp_path / "run"
    folder.mkdir()
    writers = {
        ".vtk": lambda path, f: datasets.save(datasets.image(f), path),
        ".npy": np.save,
        ".nc": lambda path, f: xarray.Dataset({"f": (("y", "x"), f)}).to_netcdf(path),
        ".tif": tifffile.imwrite,
        ".csv": lambda path, f: np.savetxt(path, f, delimiter=","),
    }
    for step in range(0, 6):
        path = folder / f"f_{step}{suffix}"
        writers[suffix](path, datasets.bump_field(2, step))
        if step in (3, 4):  # A first look meets it cut short, in the second case without a sign.
            whole = path.read_bytes()
            path.write_bytes(whole[: whole.index(b"\n", 2000) + 1 if suffix == ".csv" else 900])
            watch(folder)
            path.write_bytes(whole)
    assert watch(folder)[0] == 0
    assert [one["time"] for one in log_of(tmp_path / "out")] == list(range(6))
    assert same_tvpd(tmp_path / "out", folder, cli, 1)


def test_later_steps_wait_for_a_damaged_one_unless_it_may_be_skipped(watch, tmp_path):
    folder = write_run(tmp_path / "run")
    (folder / "f_3.vti").write_bytes((folder / "f_3.vti").read_bytes()[:500])
    status, out, err = watch(folder)
    assert (status, len(out.splitlines())) == (1, 3)
    assert "f_3.vti: It is cut short" in err
    assert watch(folder, "--skip-missing")[0] == 0
    assert [one["time"] for one in log_of(tmp_path / "out")] == [0, 1, 2, 4, 5, 6]


def test_files_may_be_cleared_away_come_late_or_be_written_again(watch, tmp_path, cli):
    folder = write_run(tmp_path / "run", [0, 1, 3, 4], from_time=3)
    watch(folder)
    (folder / "f_0.vti").unlink()
    write_run(folder, range(1, 7))
    status, out, _ = watch(folder)
    assert (status, [line.split()[1] for line in out.splitlines()]) == (0, list("23456"))
    assert [(one["step"], one["alarm"]) for one in log_of(tmp_path / "out")] == [
        (k, False) for k in range(7)
    ]
    assert same_tvpd(tmp_path / "out", write_run(tmp_path / "again"), cli, 1)


def test_the_newest_file_is_left_until_it_has_settled(runs, tmp_path):
    ensemble = ced_vtk.build_tvpds(ced_vtk.read_ensemble(runs), 1)
    library = Library(ensemble, Recipe())
    follower = Follower(library, Settings(Metric.of()), tmp_path / "out", "run")
    watcher = Watcher(write_run(tmp_path / "run", range(4)), follower, Reading(), [], settle=60)
    assert [[record.time for record in watcher.look()] for _ in range(3)] == [[], [0, 1, 2], []]
    follower.close()


def test_a_saved_library_is_not_calibrated_again(runs, watch, tmp_path, cli, monkeypatch):
    saved, labels = tmp_path / "saved", ("--labels", "solver")
    assert cli("watch", "--against", runs, "--delta", 1, *labels, "--save", saved)[0] == 0
    monkeypatch.setattr("ced_core.inference.calibration.Prefixes", None)
    assert watch(write_run(tmp_path / "run"), "--against", saved, *labels)[0] == 0


def test_another_runs_results_are_never_written_over(watch, tmp_path):
    watch(write_run(tmp_path / "run"))
    before = log_of(tmp_path / "out")
    status, _, err = watch(write_run(tmp_path / "other", from_time=0))
    assert (status, log_of(tmp_path / "out")) == (1, before)
    assert "holds the steps of" in err
    assert "lies in the folder" in watch(tmp_path)[2]
    assert "does not exist" in watch(tmp_path / "absent", "--out", tmp_path / "new")[2]


def test_another_run_in_the_same_folder_is_not_spliced_on(watch, tmp_path):
    folder = write_run(tmp_path / "run")
    assert watch(folder)[0] == 0
    before = log_of(tmp_path / "out")
    shutil.rmtree(folder)
    status, _, err = watch(write_run(folder, range(3), from_time=0))
    assert status == 1 and "holds the steps of another run" in err
    assert log_of(tmp_path / "out") == before


def test_a_run_that_went_back_and_took_another_course_loses_its_old_end(watch, tmp_path, cli):
    folder = write_run(tmp_path / "run")
    assert watch(folder)[0] == 0
    for step in (5, 6):
        (folder / f"f_{step}.vti").unlink()
    watch(write_run(folder, [3, 4], from_time=3))
    assert [one["time"] for one in log_of(tmp_path / "out")] == [0, 1, 2, 3, 4]
    assert same_tvpd(tmp_path / "out", folder, cli, 1)


@pytest.mark.parametrize("writes", range(6))
def test_it_resumes_after_the_disk_was_full(watch, tmp_path, cli, monkeypatch, writes):
    folder, left, sync = write_run(tmp_path / "run"), iter(range(writes)), os.fsync

    def fill_disk(descriptor):
        if next(left, None) is None:
            os.ftruncate(descriptor, 3)
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", fill_disk)
        status, _, err = watch(folder)
    assert status == 1 and "No space left" in err
    assert watch(folder)[0] == 0
    assert same_tvpd(tmp_path / "out", folder, cli, 1)
