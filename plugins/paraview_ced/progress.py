"""A progress bar for a notebook, a terminal or a log. It needs no library, as pvpython has none."""

from __future__ import annotations

import sys
from functools import cache
from html import escape
from time import monotonic
from typing import Any

from ced_core.runtime import Progress, on_compiling
from ced_vtk.execution.progress import COMPILING, Bar, Reporter

from .keywords import respell

_SECONDS_BETWEEN_FRAMES = 0.1
_CELLS, _COLUMNS = 20, 79  # of a terminal's bar, and of its whole line


def make_reporter(progress: bool | Progress | None) -> Reporter:
    """A bar for True, nothing for False, or what calls a function of the user's."""
    if progress is True or progress is None:
        _announce_compiling()
        return _Bar()
    return Reporter(progress or None)


@cache
def _announce_compiling() -> None:
    on_compiling(lambda: print(COMPILING, file=sys.stderr))


class _Bar(Bar):
    def __init__(self) -> None:
        super().__init__()
        self._drawn = 0.0  # when it last was, if it is there
        self._place: Any = None  # in a notebook
        self._is_closed = False  # A finding's figures report progress long after its question.

    def draw(self, share: float, text: str) -> None:
        if self._is_closed or monotonic() - self._drawn < _SECONDS_BETWEEN_FRAMES:
            return
        if _is_in_notebook():
            self._show({"text/html": f'<progress value="{share:.3f}"></progress> {escape(text)}'})
        elif sys.stderr.isatty():
            line = f"[{'#' * round(share * _CELLS):{_CELLS}}] {share:4.0%} {text}"
            print(f"\r{line:{_COLUMNS}.{_COLUMNS}}", end="", file=sys.stderr, flush=True)
        else:
            return super().draw(share, text)
        self._drawn = monotonic()

    def say(self, text: str) -> None:
        self._erase()
        print(respell(text), file=sys.stderr)

    def close(self) -> None:
        self._erase()
        self._is_closed = True

    def _erase(self) -> None:
        if self._place is not None:
            self._show({"text/html": ""})
        elif self._drawn:
            print(f"\r{'':{_COLUMNS}}\r", end="", file=sys.stderr, flush=True)
        self._drawn = 0.0

    def _show(self, bundle: dict[str, str]) -> None:
        if self._place is None:
            self._place = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)
        else:
            self._place.update(bundle, raw=True)


def _is_in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return hasattr(shell, "kernel")
