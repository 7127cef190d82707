"""What every filter shares: properties, errors, progress, kept results and MPI ranks."""

from __future__ import annotations

import sys
import textwrap
import traceback
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import nullcontext
from typing import Any, ClassVar, TypeVar

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ced_core import CEDError

from ..convert import arrays, flat, storage
from ..convert.arrays import Data
from ..execution.cache import DiskCache
from ..execution.executors import MPIExecutor
from ..execution.own_cache import OwnCache, find_own_cache
from ..model.ensemble import Ensemble
from ..pictures.cautions import add_warnings
from ..pictures.geometry import convert_picture
from ..pictures.model import Picture
from ..text.words import list_warnings, make_distinct
from .definitions import list_filters
from .docstrings import write_docstring
from .properties import UNSET, add_properties
from .remembering import Entry, Finished
from .stopping import LISTENER

_T = TypeVar("_T")
_PANEL = textwrap.TextWrapper(30, break_long_words=False, break_on_hyphens=False)
_LEAST_SHOWN = 0.01  # At 0 or 1, ParaView takes the bar away.
_STOPPED = "It was stopped. Run Again goes on from the diagrams and distances that are finished."

_WARNINGS = "CEDWarnings"  # the field array in which they go down the pipeline

BLOCKS, GRID, POLY, TABLE = "vtkMultiBlockDataSet", "vtkUnstructuredGrid", "vtkPolyData", "vtkTable"


class _InputFailed(CEDError):
    """An earlier filter failed, and has said why."""


def find_ranks() -> MPIExecutor | None:
    """ParaView's MPI ranks, if there are several."""
    if "paraview" not in sys.modules:
        return None
    from vtkmodules.vtkParallelCore import vtkMultiProcessController

    controller = vtkMultiProcessController.GetGlobalController()
    return MPIExecutor() if controller and controller.GetNumberOfProcesses() > 1 else None


def add_field_warnings(data: Data, warnings: Sequence[str]) -> None:
    """Have these go down the pipeline with `data`, beside any that it has."""
    if every := list(dict.fromkeys([*warnings, *arrays.get_field_values(data, _WARNINGS)])):
        arrays.put_arrays(data.GetFieldData(), {_WARNINGS: every})


def _own_cache() -> OwnCache | None:
    """MPI ranks have none, as they might not agree on what it holds."""
    return find_own_cache() if find_ranks() is None else None


class Filter(VTKPythonAlgorithmBase):
    """Runs `_execute` and fills the outputs. Under MPI, rank 0 holds them whole.

    A failure is reported once and leaves every output empty, but for the field array `CEDError`.
    Later filters then go empty in silence, so that no stale picture stays on the screen.
    """

    inputs: ClassVar[int] = 1  # Ports after the first are optional.
    outputs: ClassVar[tuple[str, ...]]
    is_stoppable: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        """Give a filter the properties and the docstring of its XML. Its class annotates them."""
        if cls.__name__ in list_filters():
            add_properties(cls)
            cls.__doc__ = write_docstring(cls.__name__)

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Hashable, Any]] = {}
        self._summary: list[str] = []
        self._notices: list[tuple[str, bool]] = []  # Each may be a warning.
        self._error = ""
        self._times: list[float] = []  # the time steps that this filter offers
        self._time: float | None = None  # the time that it is asked for
        super().__init__(nInputPorts=self.inputs, nOutputPorts=len(self.outputs))

    def GetSummary(self) -> str:
        """What the last run chose and found, in lines that fit the panel, whose box cannot wrap."""
        lines = (self._error or "\n".join(self._summary)).splitlines()
        return "\n".join(map(_PANEL.fill, lines))

    def GetError(self) -> str:
        """Why the last run failed, or "" if it did not."""
        return self._error

    def FillInputPortInformation(self, port: int, info: Data) -> int:
        info.Set(vtkAlgorithm.INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject")
        if port:
            info.Set(vtkAlgorithm.INPUT_IS_OPTIONAL(), 1)
        return 1

    def FillOutputPortInformation(self, port: int, info: Data) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), self.outputs[port])
        return 1

    def RequestUpdateExtent(self, request: Data, inputs: Data, outputs: Data) -> int:
        for info in self._connections(inputs):  # Topology needs the whole of its input.
            info.Set(Pipeline.UPDATE_PIECE_NUMBER(), 0)
            info.Set(Pipeline.UPDATE_NUMBER_OF_PIECES(), 1)
            info.Set(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS(), 0)
            if info.Has(Pipeline.WHOLE_EXTENT()):
                info.Set(Pipeline.UPDATE_EXTENT(), info.Get(Pipeline.WHOLE_EXTENT()), 6)
        return 1

    def RequestData(self, request: Data, inputs: Data, outputs: Data) -> int:
        self._begin()
        self._note_time(request, outputs)
        self._deliver(self._report_failure_of(self._recall_or_execute), outputs)
        return 1

    def _begin(self) -> None:
        self._summary, self._notices, self._error = [], [], ""

    def _note_time(self, request: Data, outputs: Data) -> None:
        asking = outputs.GetInformationObject(max(request.Get(Pipeline.FROM_OUTPUT_PORT()), 0))
        timed = asking.Has(Pipeline.UPDATE_TIME_STEP())
        self._time = asking.Get(Pipeline.UPDATE_TIME_STEP()) if timed else None

    def _execute(self) -> Sequence[Data]:
        raise NotImplementedError

    def _recall_or_execute(self) -> Sequence[Data]:
        """The outputs, from the plugin's cache if these inputs and properties have run before."""
        entry = self._entry()
        if (results := self._recall_outputs(entry)) is None:
            results = self._execute()
            self._remember(entry, results)
        return results

    def _entry(self) -> Entry | None:
        """None if the outputs are not to be kept."""
        if (cache := _own_cache()) is None or (inputs := self._input_digests()) is None:
            return None
        return Entry.of(cache, self, inputs, self._time if self._times else None)

    def _input_digests(self) -> list[str] | None:
        ports = [port for port in range(self.inputs) if self.GetNumberOfInputConnections(port)]
        given = [self._data(port) for port in ports]
        if not given or not all(map(flat.can_flatten, given)):
            return None
        changed = tuple(data.GetMTime() for data in given)
        return self._keep("digests", changed, lambda: [flat.hash_data(data) for data in given])

    def _recall_outputs(self, entry: Entry | None) -> Sequence[Data] | None:
        """The outputs that `entry` holds. What was said with them is said again."""
        if entry is None or (before := entry.read()) is None:
            return None
        for note, warning in before.notices:
            self._notify([note], warning)
        self._summary = before.summary
        return before.outputs

    def _remember(self, entry: Entry | None, results: Sequence[Data]) -> None:
        if entry is not None:
            entry.write(Finished(results, self._summary, self._notices))

    def _cache(self) -> DiskCache | None:
        """Where finished diagrams and distances go."""
        folder = getattr(self, "cache_folder", "")
        return DiskCache(folder) if folder else _own_cache()

    def _report_failure_of(self, action: Callable[[], _T]) -> _T | None:
        """`action()`, or None after reporting its failure."""
        try:
            with LISTENER.allow_stop(self) if self.is_stoppable else nullcontext():
                return action()
        except KeyboardInterrupt:
            reason = _STOPPED
        except _InputFailed as error:
            self._error = str(error)
            return None
        except (CEDError, OSError) as error:
            reason = self._explain(error)
        except MemoryError:
            reason = "Memory ran out; prune the diagrams, or use a larger Delta."
        except Exception:
            reason = (
                f"This is a defect in paraview-ced; please report it.\n{traceback.format_exc()}"
            )
        self._error = f"{type(self).__name__}: {reason}"
        self.SetAbortExecute(0)
        if self.HasObserver("ErrorEvent"):
            self.InvokeEvent("ErrorEvent", self._error)
        elif self._is_root():
            vtkOutputWindow.GetInstance().DisplayErrorText(self._error + "\n")
        return None

    def _explain(self, error: Exception) -> str:
        return str(error)

    def _deliver(self, results: Sequence[Data] | None, outputs: Data) -> None:
        LISTENER.release(self)
        warnings = self._list_warnings()
        for port in range(len(self.outputs)):
            output = vtkDataObject.GetData(outputs, port)
            if results is None:
                arrays.put_arrays(output.GetFieldData(), {"CEDError": [self._error]})
            elif self._holds_output(outputs.GetInformationObject(port)):
                output.ShallowCopy(results[port])
                add_field_warnings(output, warnings)

    def _list_warnings(self) -> list[str]:
        """Those that came with the first input, and this run's own."""
        given = range(self.GetNumberOfInputConnections(0) if self.inputs else 0)
        inputs = [data for k in given if (data := self.GetInputDataObject(0, k)) is not None]
        earlier = [text for data in inputs for text in arrays.get_field_values(data, _WARNINGS)]
        return list(dict.fromkeys([*earlier, *list_warnings(self._summary)]))

    def _draw(self, picture: Picture, doubts: Sequence[str] = ()) -> list[Data]:
        """Its layers and its labels, with the warnings so far and any further ones."""
        warnings = list(dict.fromkeys([*self._list_warnings(), *doubts]))
        return convert_picture(add_warnings(picture, warnings))

    def _holds_output(self, info: Data) -> bool:
        return self._is_root()

    @staticmethod
    def _is_root() -> bool:
        try:
            return (world := find_ranks()) is None or world.rank == 0
        except CEDError:
            return True

    def _connections(self, inputs: Data) -> list[Data]:
        return [
            inputs[port].GetInformationObject(k)
            for port in range(self.inputs)
            for k in range(inputs[port].GetNumberOfInformationObjects())
        ]

    def _data(self, port: int = 0, connection: int = 0) -> Data:
        """An input, unless the filter that gives it failed."""
        data = self.GetInputDataObject(port, connection)
        if reason := arrays.get_field_value(data, "CEDError"):
            raise _InputFailed(reason)
        return data

    def _input(self, convert: Callable[[Data], _T], port: int = 0) -> _T:
        """Rank 0's input, converted once for as long as it stays the same."""
        world, data = find_ranks(), self._data(port)

        def read() -> _T:
            return convert(data) if world is None else world.at_root(lambda: convert(data))

        return self._keep(f"input {port}", data.GetMTime(), read)

    def _ensemble(self) -> Ensemble:
        return self._input(storage.from_data)

    def _keep(self, stage: str, key: Hashable, compute: Callable[[], _T]) -> _T:
        """`compute()`, or what it gave before for the same `key`."""
        if not self._has(stage, key):
            self._kept.pop(stage, None)
            self._kept[stage] = key, compute()
        value: _T = self._kept[stage][1]
        return value

    def _has(self, stage: str, key: Hashable) -> bool:
        has = stage in self._kept and self._kept[stage][0] == key
        return has if (world := find_ranks()) is None else all(world.everywhere(lambda: has))

    def _progress(self, stage: str, done: int, total: int) -> None:
        self.SetProgressText(f"CED: {stage}{LISTENER.hint}")
        self.UpdateProgress(min(max(done / max(total, 1), _LEAST_SHOWN), 1 - _LEAST_SHOWN))
        if self.GetAbortExecute():
            raise CEDError("It was cancelled.")

    def _say(self, *lines: str) -> None:
        """Add to the summary in the panel."""
        self._summary += lines

    def _notify(self, notes: Iterable[str], warning: bool = False) -> None:
        """Add to the summary, and to Output Messages."""
        window = vtkOutputWindow.GetInstance()
        for note in notes:
            self._say(note)
            self._notices.append((note, warning))
            if self._is_root():
                is_warning = warning or list_warnings([note])
                show = window.DisplayWarningText if is_warning else window.DisplayText
                show(f"{type(self).__name__}: {note}\n")

    def _offer_times(self, outputs: Data, times: Sequence[float]) -> None:
        """Announce time steps on every output, or none."""
        self._times = [float(time) for time in times]
        for port in range(len(self.outputs)):
            info = outputs.GetInformationObject(port)
            info.Remove(Pipeline.TIME_STEPS())
            info.Remove(Pipeline.TIME_RANGE())
            if self._times:
                info.Set(Pipeline.TIME_STEPS(), self._times, len(self._times))
                info.Set(Pipeline.TIME_RANGE(), [self._times[0], self._times[-1]], 2)

    def GetTimestepValues(self) -> list[float] | None:
        """The time steps that this filter offers."""
        return self._times or None

    def _peek_input(self) -> Data:
        """The first input as it stands, for a drop-down; empty while there is none."""
        data = self.GetInputDataObject(0, 0) if self.GetNumberOfInputConnections(0) else None
        return arrays.make_blocks([]) if data is None else data

    def _list_input_values(self, name: str) -> list[str]:
        """Those of a field array, in each of its members."""
        grids = (grid for _, grid in arrays.walk_leaves(self._peek_input()))
        return [value for grid in grids for value in arrays.get_field_values(grid, name)]

    def GetMemberNames(self) -> list[str]:
        """The members of the input as it stands, for the drop-downs."""
        return make_distinct(self._list_input_values("CEDMember"))

    def GetLabelColumns(self) -> list[str]:
        """The index columns of the input, for a drop-down that starts with none chosen."""
        return [UNSET, *storage.list_metadata_names(self._peek_input())]

    def GetOtherMemberNames(self) -> list[str]:
        """The same from the second on, since a drop-down starts at its first entry."""
        names = self.GetMemberNames()
        return names[1:] + names[:1]
