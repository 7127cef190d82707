"""The sample as a pipeline and as the core gives it, and a record of the core's calls."""

import pytest

import ced_core as ced
import generate
from pipelines import make
from programs import spy_on_diagrams

SAMPLE = {"RunsPerClass": 2, "NumberOfSteps": 11, "Size": 24}


@pytest.fixture
def tvpds():
    return make("BuildTVPD", make("PersistenceDiagrams", make("SampleEnsemble", **SAMPLE)), Delta=2)


@pytest.fixture(scope="module")
def expected():
    return [generate.run_tvpd(run, 2) for run in ced.sample_runs(2, 11, 24)]


@pytest.fixture
def calls(monkeypatch):
    """The names of the core's functions, as the filters call them."""
    made = []
    spy_on_diagrams(monkeypatch, lambda _: made.append("persistence_diagram"))
    for name in (
        "cluster",
        "align",
        "geodesic",
        "embed_trajectories",
        "distance_matrix",
    ):

        def counted(*arguments, name=name, real=getattr(ced, name), **options):  # noqa: B008
            made.append(name)
            return real(*arguments, **options)

        monkeypatch.setattr(ced, name, counted)
    return made
