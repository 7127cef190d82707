"""Following a simulation from inside it, in a Catalyst script."""

from __future__ import annotations

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .live.following import Follower

__all__ = ["InSitu"]

ERRORS = "errors.log"


class InSitu:
    """Does what `ced watch` does, on the fields that a simulation holds in memory.

    Make it at the top of the script, on every rank. Rank 0 gathers each field, and keeps the log,
    the report and the run's TVPD in `out`. Nothing that goes wrong here stops the simulation: it is
    written to `errors.log` there and to standard error, and that step is left out. After a restart
    from a checkpoint, the steps from then on are replaced.

    Parameters
    ----------
    against : path
        The library, as `ced watch --save` or `ced check --save` wrote it. Fields are read with its
        options, and cut into its subdivisions.
    out : path
        The folder for the results. It gives the run its name.
    channel : str
        The Catalyst channel that carries the field.
    array : str
        The field, if it has another name than in the library.
    labels : str
        A column of the library's index that holds each member's class.
    level : float, optional
        The chance of a false alarm in a whole run; by default 0.05, or the least that the library
        allows.
    alpha, beta : float
        The weight of time against topology, and the price of a gap.
    threads : int
        How many rank 0 may use.

    Attributes
    ----------
    alarm : bool
        On rank 0, whether the run has left all known behaviour.

    Examples
    --------
    >>> import tempfile
    >>> from ced_vtk.catalyst import InSitu
    >>> with tempfile.TemporaryDirectory() as out:
    ...     watch = InSitu("no-such-library", out)
    ...     watch.finalize()
    ...     "no-such-library" in open(f"{out}/errors.log").read()
    True
    """

    def __init__(
        self,
        against: str | os.PathLike[str],
        out: str | os.PathLike[str] = "ced-watch",
        *,
        channel: str = "input",
        array: str = "",
        labels: str = "",
        level: float | None = None,
        alpha: float = 5e-5,
        beta: float = 1.0,
        threads: int = 1,
    ) -> None:
        self.alarm, self._out, self._array = False, Path(out).absolute(), array
        self._follower: Follower | None = None
        self._controller = self._producer = None
        self._is_root, self._is_timed, self._last_number = True, False, 0.0
        with self._log_failure("Connecting to the simulation"):
            from vtkmodules.vtkParallelCore import vtkMultiProcessController

            self._controller = vtkMultiProcessController.GetGlobalController()
            self._is_root = not (self._controller and self._controller.GetLocalProcessId())
            from paraview.simple import TrivialProducer

            self._producer = TrivialProducer(registrationName=channel)
        with self._log_failure("Opening the library"):
            from .live.situ import read_library_array, start_follower

            self._array = array or read_library_array(Path(against))
            if self._is_root:
                self._follower = start_follower(
                    Path(against), self._out, self._array, labels, level, (alpha, beta), threads
                )

    def execute(self, info: Any) -> None:
        """Take in the present step. Call it from `catalyst_execute`, on every rank.

        Parameters
        ----------
        info : object
            What Catalyst gives `catalyst_execute`; its `time` is used. While that stays 0, as it
            does if the simulation gives none, its `timestep` is.

        Returns
        -------
        None
        """

        def own() -> Any:
            assert self._producer is not None, "There is no connection to the simulation."
            self._producer.UpdatePipeline(info.time)
            return self._producer.GetClientSideObject().GetOutputDataObject(0)

        with self._log_failure(f"The step at {getattr(info, 'time', 'an unknown time')}"):
            from .live.ranks import gather_partitions

            data = gather_partitions(self._controller, own, self._array)
            if data is not None and self._follower is not None:
                from .live.situ import take_step

                time = self._choose_time(info, self._follower)
                self.alarm = take_step(self._follower, data, time)

    def _choose_time(self, info: Any, follower: Follower) -> float:
        """The step's number, until a time other than 0 shows that the simulation gives one."""
        from .live.situ import move_step

        if not info.time and not self._is_timed:
            self._last_number = float(getattr(info, "timestep", 0))
            return self._last_number
        if self._last_number:  # That step was at the time 0 after all.
            move_step(follower, self._last_number, 0.0)
        self._is_timed, self._last_number = True, 0.0
        return float(info.time)

    def finalize(self) -> None:
        """Bring the report and the TVPD up to date. Call it from `catalyst_finalize`.

        Returns
        -------
        None
        """
        follower, self._follower = self._follower, None
        with self._log_failure("Finishing"):
            if follower is not None:
                follower.close()

    @contextmanager
    def _log_failure(self, doing: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            is_expected = type(error).__name__ in ("CEDError", "Unreadable")
            text = f"ced: {doing} failed: {error if is_expected else traceback.format_exc()}\n"
            if self._is_root:
                with suppress(OSError):
                    self._out.mkdir(parents=True, exist_ok=True)
                    with (self._out / ERRORS).open("a", encoding="utf-8") as log:
                        log.write(text)
                with suppress(OSError, ValueError):
                    sys.stderr.write(text)
