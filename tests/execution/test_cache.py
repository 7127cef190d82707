"""The cache: what it computes again, and jobs that share it."""

import json
import os
import shutil
import signal
import subprocess
import time

import pytest

import datasets
from programs import CED


@pytest.fixture
def runs(tmp_path):
    datasets.database(tmp_path / "runs.cdb", "abcde", range(4), (30, 30))
    return tmp_path / "runs.cdb"


def entries(cache, kind):
    return {
        path: path.stat().st_mtime_ns
        for path in (cache / kind).rglob("[0-9a-f]*")
        if path.is_file()
    }


def results(found):
    return {name: value for name, value in found.items() if name != "parameters"}


def test_the_cache_computes_only_what_is_new_changed_or_damaged(runs, tmp_path, cli):
    cache = tmp_path / "cache"

    def written(*options):
        before = [entries(cache, kind) for kind in ("diagrams", "distances")]
        found = cli.json("distance", runs, "--delta", 1, "--cache", cache, *options)
        assert results(found) == results(cli.json("distance", runs, "--delta", 1, *options))
        after = [entries(cache, kind) for kind in ("diagrams", "distances")]
        return [len(b.items() - a.items()) for a, b in zip(before, after, strict=True)]

    assert written("--only", "a,b,c,d") == [16, 6]
    assert written() == [4, 4]
    assert written() == [0, 0]
    for kind in ("diagrams", "distances"):
        path = min(entries(cache, kind))
        path.write_bytes(path.read_bytes()[:-1])
    assert written() == [1, 1]
    status = (changed := runs / "data/f1_0.vti").stat()
    shutil.copyfile(runs / "data/f1_3.vti", changed)
    os.utime(changed, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert written() == [1, 4]
    assert written("--alpha", 0.1) == [0, 10]
    assert written("--pairs", "minima") == [20, 10]


def test_a_killed_job_resumes_and_two_jobs_share_the_folder(tmp_path, cli):
    datasets.database(tmp_path / "runs.cdb", "abcdefgh", range(6), (90, 90))
    cache, words = (
        tmp_path / "cache",
        ["distance", tmp_path / "runs.cdb", "--delta", "1", "--threads", "1"],
    )
    job = subprocess.Popen([CED, *words, "--cache", cache], stdout=subprocess.DEVNULL)
    while len(entries(cache, "distances")) < 2:
        assert job.poll() is None
        time.sleep(0.01)
    job.kill()
    assert job.wait() == -signal.SIGKILL
    kept = entries(cache, "diagrams") | entries(cache, "distances")
    assert 48 + 2 <= len(kept) < 48 + 28
    jobs = [
        subprocess.Popen([CED, *words, "--cache", cache, "--json"], stdout=subprocess.PIPE)
        for _ in range(2)
    ]
    expected = cli.json(*words)["matrix"]
    assert [json.loads(job.communicate()[0])["matrix"] for job in jobs] == [expected] * 2
    assert kept.items() <= (entries(cache, "diagrams") | entries(cache, "distances")).items()
