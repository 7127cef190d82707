"""The filters on the vtk wheel."""

import numpy as np
import pytest
from vtkmodules.vtkCommonCore import VTK_STRING
from vtkmodules.vtkFiltersCore import vtkThreshold

import ced_core as ced
import ced_vtk
import datasets
import generate
from ced_vtk.convert import arrays, storage
from ced_vtk.paraview import registration
from pipelines import cells, make, output, table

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
    for name in (
        "persistence_diagram",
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


@pytest.mark.parametrize("name", [name for name in ced_vtk.__all__ if name.startswith("CED")])
def test_the_xml_and_the_class_agree(name):
    (proxy,), algorithm = registration.definitions()[name], getattr(ced_vtk, name)()
    settable = [
        p
        for p in proxy
        if p.tag.endswith("VectorProperty") and p.get("command", "").startswith("Set")
    ]
    annotated = {
        key for cls in type(algorithm).__mro__ for key in vars(cls).get("__annotations__", {})
    }
    assert [key for key in annotated if not hasattr(algorithm, key)] == []
    for p in settable:
        before = algorithm.GetMTime()
        value = "other" if p.tag == "StringVectorProperty" else 77
        values = [value] * int(p.get("number_of_elements"))
        getattr(algorithm, p.get("command"))(*values)
        assert np.ravel(getattr(algorithm, f"Get{p.get('command')[3:]}")()).tolist() == values
        assert algorithm.GetMTime() > before
        assert p.findtext("Documentation").strip()
    assert len(proxy.findall("OutputPort")) == algorithm.GetNumberOfOutputPorts()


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
        == arrays.value_of(output(clusters), "inertia")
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


def test_the_reader_holds_one_step_of_each_member(tmp_path):
    fields = datasets.database(tmp_path / "a.cdb")
    reader = make("EnsembleReader", FileNames=[tmp_path / "a.cdb"])
    reader.UpdateTimeStep(0.7)
    for name, block in arrays.children(reader.GetOutputDataObject(0)):
        assert np.array_equal(arrays.get(block.GetPointData(), "f"), fields[name][1].ravel())
    assert datasets.content(
        storage.from_data(output(make("PersistenceDiagrams", reader)))
    ) == datasets.read(tmp_path)


def test_members_with_their_own_times_and_saved_members_pass_through_the_reader(tmp_path):
    datasets.database(tmp_path / "a.cdb", ["a"], (0, 1, 2))
    datasets.database(tmp_path / "b.cdb", ["b"], (0.5, 1.5, 7, 8))
    (tmp_path / "c.csv").write_text("time,birth,death\n0,0,1\n3,0,2\n")
    ced_vtk.write_ensemble(ced_vtk.read_ensemble(tmp_path / "c.csv"), tmp_path / "d.vtu")
    paths = [tmp_path / name for name in ("a.cdb", "b.cdb", "c.csv", "d.vtu")]
    diagrams = make(
        "PersistenceDiagrams", make("OpenRuns", Folder=str(paths[0]), FileNames=paths[1:])
    )
    assert datasets.content(storage.from_data(output(diagrams))) == datasets.read(paths)


@pytest.mark.parametrize("product", ["vti", "vtm"])
@pytest.mark.parametrize("nested", [False, True])
def test_the_multiblocks_of_ttks_cinema_filters(nested, product):
    def step(member, time):
        image = datasets.image(datasets.noise(seed=10 * member + time))
        if product == "vtm":  # The row of the index is then on the multiblock, not on its leaves.
            image = datasets.blocks(image)
        arrays.put(
            image.GetFieldData(),
            {
                "TimeValue": [time / 2],
                "TimeStep": [time],
                "Sim": [f"r{member}"],
                "FILE": [f"{time}"],
            },
        )
        return image

    steps = [[step(member, time) for time in (2, 0, 1)] for member in range(2)]
    data = datasets.blocks(
        *([datasets.blocks(*run) for run in steps] if nested else steps[0] + steps[1])
    )
    found = datasets.content(storage.from_data(output(make("PersistenceDiagrams", data))))
    rows = [[datasets.rows_of(datasets.noise(seed=10 * m + t)) for t in range(3)] for m in range(2)]
    assert found == {f"r{m}": ([0, 0.5, 1], rows[m]) for m in range(2)}


def test_blocks_are_members_or_pieces_by_where_they_lie():
    field = datasets.noise()
    halves = datasets.blocks(datasets.image(field[:4]), datasets.image(field[3:], (0, 3, 0)))
    twins = datasets.blocks(datasets.image(field), datasets.image(-field))

    def found(data, **settings):
        ensemble = storage.from_data(output(make("PersistenceDiagrams", data, **settings)))
        return [diagrams[0] for _, diagrams in datasets.content(ensemble).values()]

    assert found(halves) == [datasets.rows_of(field)]
    assert found(twins) == [datasets.rows_of(field), datasets.rows_of(-field)]
    assert found(halves, Blocks="members") == [
        datasets.rows_of(field[:4]),
        datasets.rows_of(field[3:]),
    ]


def test_threshold_between_stages_prunes(tvpds, expected):
    threshold = vtkThreshold()
    threshold.SetInputConnection(tvpds.GetOutputPort())
    threshold.SetInputArrayToProcess(0, 0, 0, 1, "Persistence")
    threshold.SetLowerThreshold(0.3)
    pruned = [ced.TVPD([x.prune(absolute=0.3) for x in p.diagrams], p.starts, 2) for p in expected]
    assert table(make("DistanceMatrix", threshold))["burst-1"] == pytest.approx(
        ced.distance_matrix(pruned)[0]
    )


def test_later_stages_and_layouts_never_compute_earlier_ones_again(tvpds, calls):
    clusters = make("Clustering", tvpds, NumberOfClusters=3)
    embedding, strip = make("Embedding", clusters), make("AlignmentStrip", clusters)
    output(embedding), output(strip)
    assert calls == ["persistence_diagram"] * 66 + [
        "distance_matrix",
        "cluster",
        "embed_trajectories",
    ]
    calls.clear()
    before = output(embedding).GetBounds(), output(strip).GetBounds()
    embedding.SetSmoothing(9), strip.SetHeight(2)
    assert output(embedding).GetBounds() != before[0]
    assert output(strip).GetBounds() != before[1]
    assert not calls
    tvpds.SetDelta(4), tvpds.above.SetMinimumPersistence(0.1)
    output(strip)
    assert calls == ["distance_matrix", "cluster"]
    tvpds.above.SetArray("height")
    output(strip)
    assert calls.count("persistence_diagram") == 66


def test_an_error_is_said_once_empties_what_follows_and_is_recovered_from(tvpds):
    strip, errors = make("AlignmentStrip", tvpds), []

    def listen(_, __, message):
        errors.append(message)

    listen.CallDataType = VTK_STRING
    for algorithm in (strip, tvpds, tvpds.above):
        algorithm.AddObserver("ErrorEvent", listen)
    count = output(strip).GetNumberOfCells()
    tvpds.above.SetArray("nothing")
    strip.Update()
    assert errors == [strip.GetError()]
    assert "There is no array 'nothing'; the arrays are height" in errors[0]
    assert strip.GetOutputDataObject(0).GetNumberOfCells() == 0
    tvpds.above.SetArray("height")
    assert output(strip).GetNumberOfCells() == count > 0


def test_progress_has_text_and_can_cancel(tvpds):
    diagrams, texts = tvpds.above, []

    def cancel(*_):
        if 0.4 < diagrams.GetProgress() < 0.9:
            texts.append(diagrams.GetProgressText())
            diagrams.SetAbortExecute(1)

    tag = diagrams.AddObserver("ProgressEvent", cancel)
    diagrams.Update()
    assert (texts, diagrams.GetError()) == (
        ["CED: Diagrams"],
        "CEDPersistenceDiagrams: It was cancelled.",
    )
    diagrams.RemoveObserver(tag)
    diagrams.Modified()
    assert len(storage.from_data(output(diagrams)).members[0].data) == 11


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
    ribbons = arrays.coordinates(output(strip)).reshape(-1, 2, 2, 3)[..., 0].mean(axis=2)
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
        point = storage.member_of(path.GetOutputDataObject(0)).tvpd
        assert ced.distance(expected[0], point) == pytest.approx(
            s * ced.distance(expected[0], expected[3])
        )
    assert calls.count("geodesic") == 1


def test_the_diagram_follows_time_and_the_vineyard_joins_its_points(tvpds, expected):
    shown = make("DiagramAtTime", tvpds, Member="merge-1", Thickness=0)
    shown.UpdateTimeStep(7)
    assert shown.GetTimestepValues() == expected[2].starts.tolist()
    assert np.array_equal(
        arrays.coordinates(shown.GetOutputDataObject(0))[:, :2], expected[2].diagrams[3].pairs
    )
    vines = make("Vineyard", tvpds, Member="merge-1", Thickness=0, MinimumRelativePersistence=0)
    ends, at = arrays.coordinates(output(vines)).reshape(-1, 2, 3), cells(vines, 0, "time") == 6
    assert np.array_equal(
        ends[at, 0, :2][: len(expected[2].diagrams[3])], expected[2].diagrams[3].pairs
    )
    first = ends[cells(vines, 0, "vine") == 0]
    assert len(first) > 1
    assert np.array_equal(first[1:, 0], first[:-1, 1])


def test_features_are_ranked_and_lie_on_their_critical_points(tvpds, expected):
    features = make("FeatureMatching", make("Matching", tvpds, SecondMember="chain-1"), Thickness=0)
    ranked, (a, b) = table(features, 5), arrays.values_of(output(features, 5), "times")
    assert ranked["share"].sum() == pytest.approx(1)
    assert np.all(np.diff(ranked["cost"]) <= 0)
    assert ranked["cost"].sum() ** 0.5 == pytest.approx(
        ced.wasserstein(expected[0].diagrams[int(a / 2)], expected[4].diagrams[int(b / 2)])
    )
    points = output(features, 0)
    x, y, _ = np.round(arrays.coordinates(points) * 23).astype(int).T
    rank, end = (arrays.get(points.GetPointData(), name) for name in ("rank", "end"))
    values = np.where(end, ranked["first_death"][rank - 1], ranked["first_birth"][rank - 1])
    assert len(values) > 1
    assert np.array_equal(ced.sample_runs(2, 11, 24)[0].field(a)[y, x], values)


def test_matrix_pictures_and_scores(tvpds):
    matrix = make("DistanceMatrix", tvpds.above, Metric="dtw")
    clustered = make("MatrixClustering", matrix, Method="hierarchical")
    assert table(clustered)["cluster"].tolist() == [0, 0, 1, 1, 2, 2]
    quality = make("ClusterQuality", clustered, LabelColumn="class")
    scores = [
        arrays.value_of(output(quality), name) for name in ("ari", "misclassified", "suggested_k")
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
    assert arrays.coordinates(output(embedding))[:, :2] == pytest.approx(ced.embed(values).points)
    assert arrays.value_of(output(embedding), "stress") == ced.embed(values).stress


def test_search_returns_positions_costs_and_strips(tvpds):
    search = make("PatternSearch", tvpds, Pattern="chain-1", Window=(4, 12), NumberOfOccurrences=2)
    found = table(search, 1)
    assert (found["member"].tolist(), found["start"].tolist()) == (["chain-1", "chain-2"], [4, 10])
    assert cells(make("AlignmentStrip", search), 0, "cost").sum() == pytest.approx(
        found["cost"].sum()
    )


def test_the_cache_spares_diagrams(tmp_path, calls):
    sizes, computed = [], []
    for _ in range(2):
        diagrams = make(
            "PersistenceDiagrams", make("SampleEnsemble", **SAMPLE), CacheFolder=str(tmp_path)
        )
        sizes.append(output(diagrams).GetNumberOfCells())
        computed.append(len(calls))
    assert sizes[0] == sizes[1]
    assert computed[1] == computed[0] > 0


def test_clustering_chooses_k_and_gives_its_matrix_and_its_map(tvpds, expected):
    clusters = make("Clustering", tvpds, NumberOfClusters=0)
    assert table(clusters, 1)["cluster"].tolist() == [0, 0, 1, 1, 2, 2]
    assert table(clusters, 6)["burst-2"] == pytest.approx(ced.distance_matrix(expected)[1])
    assert set(arrays.get(output(clusters, 4).GetPointData(), "cluster")) == {0, 1, 2}
    members = output(make("Embedding", clusters))
    assert members.GetCellData().GetScalars().GetName() == "cluster"


def test_members_too_many_for_a_matrix_still_get_a_map(tvpds, monkeypatch):
    monkeypatch.setattr("ced_vtk.filters.grouping.AFFORDABLE", 5)
    clusters = make("Clustering", tvpds, NumberOfClusters=3)
    assert set(arrays.get(output(clusters, 4).GetPointData(), "member")) == set(range(6))
    assert table(clusters, 6) == {}


def test_a_feature_that_costs_nothing_is_not_ranked():
    steps = {"a": [[0, 9], [1, 5], [2, 4]], "b": [[0, 9], [1, 6], [2, 4]], "c": [[0, 9]]}
    members = [
        ced_vtk.Member(name, ced.TVPD([pairs], [0], delta=1)) for name, pairs in steps.items()
    ]
    data = storage.to_blocks(ced_vtk.Ensemble(tuple(members)))
    found = make("FeatureMatching", make("Matching", data), Thickness=0)
    assert cells(found, 3, "rank").tolist() == [1]
    assert "1. 100%" in found.GetSummary() and "2. " not in found.GetSummary()
    assert arrays.values_of(output(found, 2), "member_names") == ["a", "b"]
    same = make("FeatureMatching", make("Matching", data, FirstMember="c", SecondMember="c"))
    assert output(same, 3).GetNumberOfCells() == 0
    assert "no feature costs anything" in same.GetSummary()


def test_one_of_a_thing_is_not_a_plural(tmp_path):
    datasets.database(tmp_path, "ab", (0, 1))
    runs = make("OpenRuns", Folder=str(tmp_path), Only="b")
    diagrams = make("PersistenceDiagrams", runs, MaximumPairs=1)
    tvpds = make("BuildTVPD", diagrams, Delta=1)
    output(tvpds)
    said = " ".join(one.GetSummary() for one in (runs, diagrams, tvpds))
    assert all(text in said for text in ("1 member: b.", "1 pair on", "1 subdivision for"))


def test_features_follow_a_matching_to_other_members(tvpds):
    matching = make("Matching", tvpds, FirstMember="merge-1", SecondMember="chain-1")
    found = make("FeatureMatching", matching, Member="burst-1")
    assert arrays.values_of(output(found, 5), "member_names") == ["merge-1", "chain-1"]
    assert "Member has no effect" in found.GetSummary()


def test_one_member_is_one_cluster():
    member = ced_vtk.Member("a", ced.TVPD([[[0, 1]]], [0], delta=1))
    clusters = make("Clustering", storage.to_grid(member), NumberOfClusters=0)
    assert table(clusters, 1)["cluster"].tolist() == [0]
