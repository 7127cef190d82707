"""A property that was changed to no effect is mentioned in the Summary."""

import pytest

from pipelines import make, summary


@pytest.fixture
def tvpds():
    sample = make("SampleEnsemble", NumberOfSteps=5, Size=8)
    return make("BuildTVPD", make("PersistenceDiagrams", sample), Delta=5)


@pytest.mark.parametrize(
    ("name", "choices", "unused", "value"),
    [
        ("DistanceMatrix", {}, "Penalty", 0.5),
        ("DistanceMatrix", {"Metric": "twed", "Penalty": 0.5}, "Tolerance", 0.1),
        ("Geodesic", {"Fraction": 0.2}, "Number Of Frames", 5),
        ("Geodesic", {"Animate": 1, "NumberOfFrames": 5}, "Fraction", 0.2),
        ("Embedding", {"Smoothing": 1}, "Dimensions", 3),
        ("Embedding", {"Mode": "ensemble", "Dimensions": 3}, "Landmarks", 10),
        ("MatrixClustering", {"Seed": 1}, "Linkage", "single"),
        ("ClusterQuality", {"Method": "hierarchical", "Linkage": "single"}, "Seed", 1),
    ],
)
def test_only_the_unused_property_is_mentioned(tvpds, name, choices, unused, value):
    source = make("DistanceMatrix", tvpds) if "Cluster" in name else tvpds
    algorithm = make(name, source, **choices)
    assert "no effect" not in summary(algorithm)
    getattr(algorithm, f"Set{unused.replace(' ', '')}")(value)
    assert f"{unused} has no effect" in summary(algorithm)
