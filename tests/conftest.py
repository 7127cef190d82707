"""Fixtures for the real data, the command and ParaView. $CED_NO_SKIPS turns skips into failures."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ced_cli.main import main
from programs import CED, DATA, ROOT, ParaView


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever starts ParaView is long."""
    for item in items:
        if "paraview" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.long)


@pytest.fixture(autouse=True)
def spare_threads(request, monkeypatch):
    """Long tests default to one thread, as the workers fill the cores. The others keep them all."""
    if request.node.get_closest_marker("long"):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _strict((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _strict((yield))


def _strict(report):
    if report.skipped and os.environ.get("CED_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"CED_NO_SKIPS is set. {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def data():
    if not (DATA / "vestec").is_dir():
        pytest.skip(f"the real data is not in {DATA}; set CED_DATA")
    return DATA


@pytest.fixture
def cli(capfd):
    """Runs `ced` in this process. `json` and `error` also check how it ends."""

    class Command:
        def __call__(self, *words):
            capfd.readouterr()
            try:
                status = main([str(word) for word in words])
            except SystemExit as stop:
                status = stop.code
            return status, *capfd.readouterr()

        def json(self, *words):
            status, out, err = self(*words, "--json")
            assert status == 0, err
            return json.loads(out)

        def error(self, *words):
            status, out, err = self(*words)
            assert (status != 0, out, err.count("error:")) == (True, "", 1), err
            assert "Traceback" not in err, err
            return err

    return Command()


@pytest.fixture(scope="session")
def paraview(tmp_path_factory):
    """Real ParaView with the plugin, installed inside this environment and not for the user."""
    if not shutil.which("pvpython"):
        pytest.skip("ParaView's pvpython is not on PATH")
    fcntl = pytest.importorskip("fcntl")
    home = Path(sys.prefix, "ced-home", Path(shutil.which("pvpython")).parent.name)
    home.mkdir(parents=True, exist_ok=True)
    settings = tmp_path_factory.mktemp("settings")
    environment = os.environ | {"CED_HOME": str(home), "XDG_CONFIG_HOME": str(settings)}
    environment["CED_CACHE"] = "none"  # A test computes what it checks.
    with (home / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        subprocess.run([CED, "paraview", "env"], env=environment, check=True, cwd=ROOT)
    return ParaView(environment)
