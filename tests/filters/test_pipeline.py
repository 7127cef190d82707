"""What the filters take, when they run, and how they fail."""

import numpy as np
import pytest
from vtkmodules.vtkCommonCore import VTK_STRING
from vtkmodules.vtkFiltersCore import vtkThreshold

import ced_core as ced
import ced_vtk
import datasets
from ced_vtk.convert import arrays, storage
from ced_vtk.paraview import registration
from pipelines import make, output, summary, table


@pytest.mark.parametrize("name", [name for name in ced_vtk.__all__ if name.startswith("CED")])
def test_the_xml_and_the_class_agree(name):
    (proxy,), algorithm = registration.load_definitions()[name], getattr(ced_vtk, name)()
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


def test_the_reader_holds_one_step_of_each_member(tmp_path):
    fields = datasets.database(tmp_path / "a.cdb")
    reader = make("EnsembleReader", FileNames=[tmp_path / "a.cdb"])
    reader.UpdateTimeStep(0.7)
    for name, block in arrays.list_children(reader.GetOutputDataObject(0)):
        assert np.array_equal(arrays.get_array(block.GetPointData(), "f"), fields[name][1].ravel())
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
        arrays.put_arrays(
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


def test_the_cache_spares_diagrams(tmp_path, calls):
    sizes, computed = [], []
    for _ in range(2):
        sample = make("SampleEnsemble", NumberOfSteps=3, Size=8)
        diagrams = make("PersistenceDiagrams", sample, CacheFolder=str(tmp_path))
        sizes.append(output(diagrams).GetNumberOfCells())
        computed.append(len(calls))
    assert sizes[0] == sizes[1]
    assert computed[1] == computed[0] > 0


def test_one_of_a_thing_is_not_a_plural(tmp_path):
    datasets.database(tmp_path, "ab", (0, 1))
    runs = make("OpenRuns", Folder=str(tmp_path), Only="b")
    diagrams = make("PersistenceDiagrams", runs, MaximumPairs=1)
    tvpds = make("BuildTVPD", diagrams, Delta=1)
    output(tvpds)
    said = " ".join(summary(one) for one in (runs, diagrams, tvpds))
    assert all(text in said for text in ("1 member: b.", "1 pair on", "1 subdivision for"))
