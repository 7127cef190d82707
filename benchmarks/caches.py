"""What each cache saves: the same work with it and without it. Times are CPU seconds."""

import os
import tempfile
import time
from pathlib import Path
from unittest import mock

import iris_sample_data
import numpy as np

import ced_vtk
import paraview_ced as ced
import workloads
from ced_vtk.fields import meshes
from ced_vtk.inputs import handles
from measure import agree, faster, in_turn, row, timed

CLIMATE = [Path(iris_sample_data.path, f"{name}_north_america.nc") for name in ("A1B", "E1")]


def compare(work, kept, unkept):
    """Both give a number that shows what they computed. The first call fills the cache."""
    kept()
    (ours, found), (theirs, expected) = in_turn(
        *(lambda f=f: timed(f, seconds=0, clock=time.process_time) for f in (kept, unkept))
    )
    agree(found, expected, 0)
    faster(work, ours, None, "without it", theirs)


def count_pairs(inputs, **options):
    runs = ced.open(inputs, threads=1, progress=False, **options)
    return sum(len(x) for member in runs for x in member.data.diagrams)


def connect(source, *names, **first):
    """A pipeline on one thread, with these properties for its `first` filter."""
    stages = [source]
    for name in names:
        stages.append(getattr(ced_vtk, name)())
        stages[-1].SetInputConnection(stages[-2].GetOutputPort())
        stages[-1].SetThreads(1)
    for key, value in first.items():
        getattr(stages[1], f"Set{key}")(value)
    return stages


def read(*paths):
    reader = ced_vtk.CEDEnsembleReader()
    reader.SetFileNames(paths)
    return reader


def count_cells(stages):
    stages[-1].Update()
    return stages[-1].GetOutputDataObject(0).GetNumberOfCells()


@row
def caches_on_disk():
    cylinders = workloads.real("heated-cylinder.cdb")
    chain = "CEDPersistenceDiagrams", "CEDBuildTVPD", "CEDClustering", "CEDEmbedding"
    with tempfile.TemporaryDirectory() as folder:
        work = "Diagrams by their files, 480 climate steps"
        compare(work, lambda: count_pairs(CLIMATE, cache=folder), lambda: count_pairs(CLIMATE))

        large = Path(folder, "large.npy")
        np.save(large, workloads.noise((160,) * 3, 0))
        for work, path in (("the cylinders", cylinders), ("one step of 160³", large)):

            def make_diagrams(kept_in="", path=path):
                (reader := read(path)).SetNumpyLayout("step")
                return count_cells(connect(reader, chain[0], CacheFolder=kept_in))

            work = f"Diagrams by their fields, {work}"
            compare(work, lambda make=make_diagrams: make(folder), make_diagrams)

        def reopen(kept_in):
            with mock.patch.dict(os.environ, CED_CACHE=kept_in):
                return count_cells(connect(read(cylinders), *chain))

        work = "Filters' outputs, the cylinders up to their embedding"
        compare(work, lambda: reopen(folder), lambda: reopen("none"))


@row
def caches_in_memory():
    cylinders = workloads.real("heated-cylinder.cdb")
    runs = ced.open(cylinders, threads=1, progress=False)
    compare(
        "Diagrams and distances of `Runs`, the cylinders' matrix",
        lambda: runs.distance().result,
        lambda: ced.open(cylinders, threads=1, progress=False).distance().result,
    )

    stages = connect(read(cylinders), "CEDPersistenceDiagrams", "CEDBuildTVPD", "CEDEmbedding")

    def redraw(forget=False):
        if forget:
            stages[-1]._kept.clear()
        stages[-1].Modified()
        return count_cells(stages)

    compare("A filter's last result, redrawing the embedding", redraw, lambda: redraw(True))

    steps = workloads.mesh_steps(48, 5)

    def weld(kept):
        meshes._kept.clear()
        with mock.patch.object(meshes, "_KEPT_MESHES", kept):
            return count_pairs(steps)

    compare("The last meshes, five steps on one", lambda: weld(2), lambda: weld(0))

    def reopen_each_step():
        with mock.patch.object(handles, "_MOST_IDLE", 0):
            return count_pairs(CLIMATE)

    compare("Open files, 480 climate steps", lambda: count_pairs(CLIMATE), reopen_each_step)

    with tempfile.TemporaryDirectory() as folder:
        for member in range(8):
            fields = workloads.noise((10, 256, 256), member)
            np.savez(Path(folder, f"run{member}.npz"), f=fields, time=np.arange(10) + member / 8)

        def play(forget=False):
            (reader := read(folder)).UpdateInformation()
            for now in reader.GetTimestepValues():
                if forget:
                    reader._held.clear()
                reader.UpdateTimeStep(now)
            return len(reader.GetTimestepValues())

        compare(
            "The reader's last steps, playing 8 runs whose times differ", play, lambda: play(True)
        )
