"""Bringing the partitions of a field to rank 0, through ParaView's own controller.

They travel as VTK XML, which keeps extents and every digit. Every rank always sends something, if
only its failure, so that none is left waiting.
"""

from __future__ import annotations

import json
from collections.abc import Callable

import numpy as np
from vtkmodules import vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from ..fields.partitions import as_grid_or_mesh
from ..fields.values import drop_other_fields

_TAG = 52_417  # of our messages
_KINDS = ("ImageData", "RectilinearGrid", "StructuredGrid", "UnstructuredGrid")


def gather_partitions(controller: Data, own: Callable[[], Data], array: str) -> Data | None:
    """On rank 0, all the ranks' partitions of `array`; on the others, None."""
    if controller is None or controller.GetNumberOfProcesses() == 1:
        return own()
    try:
        leaves = [leaf for _, leaf in arrays.walk_leaves(own()) if leaf.GetNumberOfPoints()]
        message = {"parts": [_as_text(leaf, array) for leaf in leaves]}
    except Exception as error:
        message = {"failure": [[type(error).__name__, str(error)]]}
    if controller.GetLocalProcessId():
        content = np.frombuffer(json.dumps(message).encode(), np.uint8)
        controller.Send(numpy_to_vtk(content, deep=True), 0, _TAG)
        return None
    messages = [message]
    for rank in range(1, controller.GetNumberOfProcesses()):
        received = vtkUnsignedCharArray()
        controller.Receive(received, rank, _TAG)
        messages.append(json.loads(vtk_to_numpy(received).tobytes()))
    for rank, one in enumerate(messages):
        for kind, why in one.get("failure", ()):
            raise CEDError(f"Rank {rank} could not give its part of the field ({kind}: {why}).")
    return arrays.make_partitions(_from_text(*part) for one in messages for part in one["parts"])


def _as_text(leaf: Data, array: str) -> list[str]:
    copy = leaf.NewInstance()  # The simulation's own data must not change.
    copy.ShallowCopy(leaf)
    drop_other_fields(copy, array)
    data = as_grid_or_mesh(copy)
    kind = next(kind for kind in _KINDS if data.IsA(f"vtk{kind}"))
    writer = getattr(vtkIOXML, f"vtkXML{kind}Writer")()
    writer.SetInputData(data)
    writer.SetCompressorTypeToNone()
    writer.WriteToOutputStringOn()
    if not writer.Write():
        raise CEDError("VTK could not write it.")
    return [kind, writer.GetOutputString()]


def _from_text(kind: str, text: str) -> Data:
    reader = getattr(vtkIOXML, f"vtkXML{kind}Reader")()
    reader.ReadFromInputStringOn()
    reader.SetInputString(text)
    reader.Update()
    return reader.GetOutputDataObject(0)
