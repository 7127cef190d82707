"""Connecting and running the filters on the vtk wheel."""

import ced_vtk
from ced_vtk.convert import arrays


def make(name, source=None, **settings):
    algorithm = getattr(ced_vtk, f"CED{name}")()
    if source is not None:
        connect = (
            algorithm.SetInputConnection
            if hasattr(source, "GetOutputPort")
            else algorithm.SetInputDataObject
        )
        connect(0, source.GetOutputPort() if hasattr(source, "GetOutputPort") else source)
    for key, value in settings.items():
        getattr(algorithm, f"Set{key}")(value)
    algorithm.above = source
    return algorithm


def output(algorithm, port=0):
    algorithm.Update(port)
    assert not algorithm.GetError()
    return algorithm.GetOutputDataObject(port)


def table(algorithm, port=0):
    return arrays.get_columns(output(algorithm, port))


def cells(algorithm, port, name):
    return arrays.get_array(output(algorithm, port).GetCellData(), name)


def summary(algorithm):
    """What the panel says, on one line."""
    output(algorithm)
    return " ".join(algorithm.GetSummary().split())
