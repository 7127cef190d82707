"""A small ensemble on disk, and a count of the diagrams that are computed."""

import pytest

import datasets
import paraview_ced as ced
from programs import spy_on_diagrams


@pytest.fixture(scope="session")
def folders(tmp_path_factory):
    """Five usual runs, and four in which a second bump grows from time 3."""
    place = tmp_path_factory.mktemp("runs")
    return [datasets.bumps(place / "a", range(5)), datasets.bumps(place / "b", range(20, 24), 3)]


@pytest.fixture
def runs(folders):
    return ced.open(folders, delta=1.0)


@pytest.fixture
def computed(monkeypatch):
    calls = []
    spy_on_diagrams(monkeypatch, calls.append)
    return calls
