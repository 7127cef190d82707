"""The plugin's own cache gives back exactly what was computed, and never what is out of date."""

import os

import numpy as np
import pytest
from vtkmodules import vtkIOXML

import ced_core as ced
import ced_vtk
import datasets
from ced_vtk.convert import arrays
from ced_vtk.execution import own_cache
from pipelines import make, output, table


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CED_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def tvpds_of(runs, **settings):
    diagrams = make("PersistenceDiagrams", make("OpenRuns", Folder=str(runs)), **settings)
    return make("BuildTVPD", diagrams, Delta=1)


def as_text(data):
    """By VTK's own writers, with every digit."""
    if data.IsA("vtkMultiBlockDataSet"):
        fields = {
            name: arrays.get_field_values(data, name)
            for name in arrays.list_arrays(data.GetFieldData())
        }
        return fields, [(name, as_text(block)) for name, block in arrays.list_children(data)]
    writer = getattr(vtkIOXML, f"vtkXML{data.GetClassName().removeprefix('vtk')}Writer")()
    writer.SetInputData(data)
    writer.WriteToOutputStringOn()
    writer.SetDataModeToBinary()
    writer.Write()
    return writer.GetOutputString().replace(' IdType="1"', "")


CHAINS = (
    "Clustering Embedding",
    "Clustering AlignmentStrip",
    "Matching FeatureMatching",
    "DistanceMatrix MatrixClustering HeatMap",
    "Barycenter Vineyard",
    "Geodesic DiagramAtTime",
    "PrincipalModes",
    "Forecast",
    "PatternSearch",
)


def test_a_new_pipeline_gets_the_same_outputs_without_running(tmp_path, monkeypatch):
    runs = datasets.bumps(tmp_path / "runs", range(4))

    def everything():
        tvpds = tvpds_of(runs)
        stages = [tvpds.above, tvpds]
        for chain in CHAINS:
            for k, name in enumerate(chain.split()):
                stages.append(make(name, stages[-1] if k else tvpds))
        ports = [(one, port) for one in stages for port in range(one.GetNumberOfOutputPorts())]
        return stages, [(as_text(output(one, port)), one.GetSummary()) for one, port in ports]

    stages, computed = everything()
    for stage in stages:
        monkeypatch.setattr(type(stage), "_execute", None)
    monkeypatch.setattr(ced, "persistence_diagram", None)
    assert everything()[1] == computed


def distance(runs, **settings):
    return table(make("DistanceMatrix", tvpds_of(runs, **settings)))["r0"][1]


def exact(runs, **options):
    return ced.distance(*ced_vtk.build_tvpds(ced_vtk.read_ensemble(runs, **options), 1).tvpds)


def test_a_changed_file_index_or_property_is_noticed(tmp_path):
    runs = datasets.bumps(tmp_path / "runs", range(2))
    seen = [distance(runs)]
    file, before = runs / "1_3.vti", (runs / "1_3.vti").stat()
    datasets.save(datasets.image(3 * datasets.bump_field(1, 3, None)), file)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    seen.append(distance(runs))
    assert seen[-1] == exact(runs)
    index = runs / "data.csv"
    index.write_text(index.read_text().replace("r1,3,", "r1,2.5,"))
    seen.append(distance(runs))
    assert seen[-1] == exact(runs)
    seen.append(distance(runs, GlobalPair=0))
    assert seen[-1] == exact(runs, pairs=["minima", "saddles", "maxima"])
    assert len(set(seen)) == 4


def test_steps_read_before_a_file_changed_are_not_kept_under_the_new_file(tmp_path):
    runs = datasets.bumps(tmp_path / "runs", range(2))
    tvpds = tvpds_of(runs)
    output(tvpds.above.above)  # The reader now holds the first steps.
    datasets.save(datasets.image(3 * datasets.bump_field(1, 0, None)), runs / "1_0.vti")
    output(tvpds)
    assert distance(runs) == exact(runs)


def test_each_frame_is_its_own_entry(tmp_path):
    runs, deaths = datasets.bumps(tmp_path / "runs", range(2)), []
    for time in (0.0, 1.0, 0.0):
        path = make("Geodesic", tvpds_of(runs), Animate=1)
        path.UpdateTimeStep(time)
        deaths.append(arrays.get_array(path.GetOutputDataObject(0).GetCellData(), "Death").sum())
    assert deaths[0] == deaths[2] != deaths[1]


def test_a_damaged_or_unwritable_cache_costs_only_time(tmp_path, folder, monkeypatch):
    runs = datasets.bumps(tmp_path / "runs", range(2))
    distance(runs)
    entries = [path for path in folder.rglob("*") if path.is_file()]
    for path in entries:
        path.write_bytes(path.read_bytes()[:-1])
    assert entries and distance(runs) == exact(runs)
    monkeypatch.setenv("CED_CACHE", str(entries[0] / "under a file"))
    assert distance(runs) == exact(runs)


def test_what_has_gone_unused_for_longest_is_dropped(folder, monkeypatch):
    monkeypatch.setattr(own_cache, "MOST_BYTES", 4500)
    cache = own_cache.find_own_cache()
    (folder / "mine").mkdir(parents=True)
    (folder / "mine/notes").write_bytes(bytes(9000))
    for age, key in enumerate("abcd"):
        cache.keep_outputs(key, bytes(1000))
        os.utime(cache._path("outputs", key), (age, age))
    cache.outputs("a")
    cache.keep_outputs("e", bytes(1000))
    cache.keep_outputs("too large", bytes(2000))
    kept = [key for key in (*"abcde", "too large") if cache.outputs(key)]
    assert (kept, (folder / "mine/notes").exists()) == (list("acde"), True)


def test_none_turns_it_off(tmp_path, folder, monkeypatch):
    monkeypatch.setenv("CED_CACHE", "none")
    monkeypatch.chdir(tmp_path)
    assert np.isfinite(distance(datasets.bumps(tmp_path / "runs", range(2))))
    assert [path.name for path in tmp_path.iterdir()] == ["runs"]
