"""Each filter's outputs, against the core."""

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import generate
from ced_vtk.convert import arrays, storage
from pipelines import cells, make, output, summary, table


def test_the_chain_equals_the_core(tvpds, expected):
    found = table(make("DistanceMatrix", tvpds, Alpha=0.01, Beta=0.7, Band=1))
    assert np.array_equal(
        [found[name] for name in found["member"]], ced.distance_matrix(expected, 0.01, 0.7, 1)
    )
    assert found["class"].tolist() == ["burst", "burst", "merge", "merge", "chain", "chain"]
    clusters, core = make("Clustering", tvpds, NumberOfClusters=3), ced.cluster(expected, 3)
    assert table(clusters, 1)["cluster"].tolist() == core.labels.tolist() == [0, 0, 1, 1, 2, 2]
    assert (
        table(clusters, 3)["energy"][-1]
        == arrays.get_field_value(output(clusters), "inertia")
        == core.inertia
    )
    assert storage.from_data(output(clusters, 2)).names == [
        "centroid 0",
        "centroid 1",
        "centroid 2",
    ]
    mean = make("Barycenter", tvpds, Weights="1,2,3,4,5,6", Beta=0.5)
    assert (
        table(mean, 2)["energy"][-1]
        == ced.barycenter(expected, weights=range(1, 7), beta=0.5).energy
    )


def test_the_strip_shows_the_alignment(tvpds, expected):
    matching = make("Matching", tvpds, FirstMember="chain-2", SecondMember="chain-1")
    strip, found = (
        make("AlignmentStrip", matching, SharedTimeAxis=1),
        ced.align(expected[5], expected[4]),
    )
    matched = found.operations == "substitute"
    assert np.array_equal(table(matching, 1)["cost"], found.costs)
    assert np.median(table(matching, 2)["lag"]) == -6
    assert np.array_equal(cells(strip, 0, "cost"), found.costs[matched])
    ribbons = arrays.get_points(output(strip)).reshape(-1, 2, 2, 3)[..., 0].mean(axis=2)
    assert ribbons[:, ::-1] == pytest.approx(found.times[matched] + 1)
    assert cells(strip, 0, "cost").sum() + cells(strip, 2, "cost").sum() == pytest.approx(
        found.distance
    )
    assert set(cells(strip, 2, "operation")) == {1, 2}
    assert len(cells(strip, 1, "time")) == 20


def test_a_reference_set_is_a_second_input(tvpds, expected):
    matching = make("Matching", tvpds, Beta=0.3)
    matching.SetInputDataObject(1, storage.to_grid(ced_vtk.Member("A", expected[2][4:6])))
    distance = ced.distance(*expected[:2], beta=0.3, reference=expected[2].diagrams[4:6])
    assert table(matching, 1)["cost"].sum() == pytest.approx(distance)
    assert distance != pytest.approx(ced.distance(*expected[:2], beta=0.3))


def test_the_geodesic_follows_time_without_aligning_again(tvpds, expected, calls):
    path = make("Geodesic", tvpds, SecondMember="merge-2", Animate=1)
    for s in (0.25, 0.8):
        path.UpdateTimeStep(s)
        point = storage.read_member(path.GetOutputDataObject(0)).tvpd
        assert ced.distance(expected[0], point) == pytest.approx(
            s * ced.distance(expected[0], expected[3])
        )
    assert calls.count("geodesic") == 1


def test_the_diagram_follows_time_and_the_vineyard_joins_its_points(tvpds, expected):
    shown = make("DiagramAtTime", tvpds, Member="merge-1", Thickness=0)
    shown.UpdateTimeStep(7)
    assert shown.GetTimestepValues() == expected[2].starts.tolist()
    assert np.array_equal(
        arrays.get_points(shown.GetOutputDataObject(0))[:, :2], expected[2].diagrams[3].pairs
    )
    vines = make("Vineyard", tvpds, Member="merge-1", Thickness=0, MinimumRelativePersistence=0)
    ends, at = arrays.get_points(output(vines)).reshape(-1, 2, 3), cells(vines, 0, "time") == 6
    assert np.array_equal(
        ends[at, 0, :2][: len(expected[2].diagrams[3])], expected[2].diagrams[3].pairs
    )
    first = ends[cells(vines, 0, "vine") == 0]
    assert len(first) > 1
    assert np.array_equal(first[1:, 0], first[:-1, 1])


def test_features_are_ranked_and_lie_on_their_critical_points(tvpds, expected):
    features = make("FeatureMatching", make("Matching", tvpds, SecondMember="chain-1"), Thickness=0)
    ranked, (a, b) = table(features, 5), arrays.get_field_values(output(features, 5), "times")
    assert ranked["share"].sum() == pytest.approx(1)
    assert np.all(np.diff(ranked["cost"]) <= 0)
    assert ranked["cost"].sum() ** 0.5 == pytest.approx(
        ced.wasserstein(expected[0].diagrams[int(a / 2)], expected[4].diagrams[int(b / 2)])
    )
    points = output(features, 0)
    x, y, _ = np.round(arrays.get_points(points) * 23).astype(int).T
    rank, end = (arrays.get_array(points.GetPointData(), name) for name in ("rank", "end"))
    values = np.where(end, ranked["first_death"][rank - 1], ranked["first_birth"][rank - 1])
    assert len(values) > 1
    assert np.array_equal(ced.sample_runs(2, 11, 24)[0].field(a)[y, x], values)


def test_matrix_pictures_and_scores(tvpds):
    matrix = make("DistanceMatrix", tvpds.above, Metric="dtw")
    clustered = make("MatrixClustering", matrix, Method="hierarchical")
    assert table(clustered)["cluster"].tolist() == [0, 0, 1, 1, 2, 2]
    quality = make("ClusterQuality", clustered, LabelColumn="class")
    scores = [
        arrays.get_field_value(output(quality), name)
        for name in ("ari", "misclassified", "suggested_k")
    ]
    assert scores == [1, 0, 3]
    mixed = arrays.make_table({**table(matrix), "cluster": [0, 1, 0, 1, 0, 1]})
    heat, values = (
        make("HeatMap", mixed),
        np.array([table(matrix)[name] for name in table(matrix)["member"]]),
    )
    assert cells(heat, 0, "cluster").tolist() == [0] * 18 + [1] * 18
    assert np.array_equal(
        cells(heat, 0, "distance"), values[cells(heat, 0, "member"), cells(heat, 0, "other")]
    )
    assert set(cells(make("Dendrogram", clustered), 0, "height")) == set(
        ced.dendrogram(values)[:, 2]
    )
    embedding = make("Embedding", clustered, Thickness=0)
    assert arrays.get_points(output(embedding))[:, :2] == pytest.approx(ced.embed(values).points)
    assert arrays.get_field_value(output(embedding), "stress") == ced.embed(values).stress


def test_search_returns_positions_costs_and_strips(tvpds):
    search = make("PatternSearch", tvpds, Pattern="chain-1", Window=(4, 12), NumberOfOccurrences=2)
    found = table(search, 1)
    assert (found["member"].tolist(), found["start"].tolist()) == (["chain-1", "chain-2"], [4, 10])
    assert cells(make("AlignmentStrip", search), 0, "cost").sum() == pytest.approx(
        found["cost"].sum()
    )


def test_clustering_chooses_k_and_gives_its_matrix_and_its_map(tvpds, expected):
    clusters = make("Clustering", tvpds, NumberOfClusters=0)
    assert table(clusters, 1)["cluster"].tolist() == [0, 0, 1, 1, 2, 2]
    assert table(clusters, 6)["burst-2"] == pytest.approx(ced.distance_matrix(expected)[1])
    assert set(arrays.get_array(output(clusters, 4).GetPointData(), "cluster")) == {0, 1, 2}
    members = output(make("Embedding", clusters))
    assert members.GetCellData().GetScalars().GetName() == "cluster"


def test_members_too_many_for_a_matrix_get_every_picture_and_are_told_what_is_estimated():
    tvpds, _ = generate.two_kinds(130)
    members = tuple(ced_vtk.Member(f"r{k}", p) for k, p in enumerate(tvpds))
    clusters = make("Clustering", storage.to_blocks(ced_vtk.Ensemble(members)), NumberOfClusters=0)
    assert set(arrays.get_array(output(clusters, 4).GetPointData(), "member")) == set(range(130))
    assert table(clusters, 1)["cluster"].tolist() == [0, 1] * 65
    assert "estimated from 16 landmarks" in summary(clusters)
    heat_map = make("HeatMap", output(clusters, 6))
    assert output(heat_map).GetNumberOfCells() == 66**2
    assert "2 by 2 members" in summary(heat_map) and "are estimates" in summary(heat_map)
    for name in ("AlignmentStrip", "Embedding"):
        assert "40 of the 130 members are drawn" in summary(make(name, clusters))


def test_a_feature_that_costs_next_to_nothing_is_not_ranked():
    steps = {"a": [[0, 9], [1, 5], [2, 4]], "b": [[0, 9], [1, 6], [2, 4.01]], "c": [[0, 9]]}
    members = [
        ced_vtk.Member(name, ced.TVPD([pairs], [0], delta=1)) for name, pairs in steps.items()
    ]
    data = storage.to_blocks(ced_vtk.Ensemble(tuple(members)))
    found = make("FeatureMatching", make("Matching", data), Thickness=0)
    assert cells(found, 3, "rank").tolist() == [1]
    assert "1. 100%" in summary(found) and "2. " not in summary(found)
    assert arrays.get_field_values(output(found, 2), "member_names") == ["a", "b"]
    same = make("FeatureMatching", make("Matching", data, FirstMember="c", SecondMember="c"))
    assert output(same, 3).GetNumberOfCells() == 0
    assert "no feature costs anything" in summary(same)


def test_features_follow_a_matching_to_other_members(tvpds):
    matching = make("Matching", tvpds, FirstMember="merge-1", SecondMember="chain-1")
    found = make("FeatureMatching", matching, Member="burst-1")
    assert arrays.get_field_values(output(found, 5), "member_names") == ["merge-1", "chain-1"]
    assert "Member has no effect" in summary(found)


def test_one_member_is_one_cluster():
    member = ced_vtk.Member("a", ced.TVPD([[[0, 1]]], [0], delta=1))
    clusters = make("Clustering", storage.to_grid(member), NumberOfClusters=0)
    assert table(clusters, 1)["cluster"].tolist() == [0]


def test_the_summary_is_wrapped_for_the_panel_and_the_error_is_not(tvpds):
    matching = make("Matching", tvpds)
    output(matching)
    lines = matching.GetSummary().splitlines()
    assert len(lines) > 8 and max(map(len, lines)) <= 30
    matching.SetFirstMember("chian-1")
    matching.Update()
    assert "\n" not in matching.GetError() and "Did you mean chain-1" in matching.GetError()
    assert max(map(len, matching.GetSummary().splitlines())) <= 30


def test_a_question_names_its_options_as_the_panel_does(tvpds):
    groups = make(
        "CompareGroups",
        make(
            "BuildTVPD",
            make(
                "PersistenceDiagrams",
                make("SampleEnsemble", RunsPerClass=1, NumberOfSteps=3, Size=8),
            ),
        ),
    )
    groups.Update()
    assert "Set Label Column to the index column" in groups.GetError()
    on_diagrams = make("Matching", tvpds.above)
    on_diagrams.Update()
    assert "apply CED Build TVPD first" in on_diagrams.GetError()
