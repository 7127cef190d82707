"""Stopping a filter in ParaView's window, by Esc or by Ctrl-C in the terminal that started it.

The window hears nothing while a filter runs, not even its abort button, and to let it would let
the user delete the running filter. So a thread asks the X server about the key. Either way ends as
Ctrl-C does in any Python program: in a KeyboardInterrupt, which also breaks a wait for threads.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

_SECONDS_BETWEEN_LOOKS = 0.01


class Key(Protocol):
    """The key that stops a filter."""

    def is_down(self) -> bool: ...


class Listener:
    """Does nothing until the window has called `enable`."""

    def __init__(self) -> None:
        self.hint = ""  # for the progress bar
        self._is_enabled = self._is_asked = self._may_raise = False
        self._key: Key | None = None
        self._holders: set[int] = set()
        self._finished = threading.Event()
        self._watching: threading.Thread | None = None
        self._their_handler: Any = None

    def enable(self, key: Key | None) -> None:
        """From now on, listen whenever a filter runs."""
        self._is_enabled, self._key = True, key
        self.hint = " (Esc stops it)" if key else " (Ctrl-C in the terminal stops it)"

    @contextmanager
    def allow_stop(self, holder: object) -> Iterator[None]:
        """Within this, a stop raises. One that comes between two of these is kept for the next."""
        if not self._is_enabled or threading.current_thread() is not threading.main_thread():
            yield
            return
        if not self._holders:
            self._start()
        self._holders.add(id(holder))
        try:
            self._may_raise = True
            if self._is_asked:
                raise KeyboardInterrupt
            yield
        finally:
            self._may_raise = False

    def release(self, holder: object) -> None:
        """End the listening that `allow_stop` began, unless another filter still runs."""
        if id(holder) not in self._holders:
            return
        self._holders.remove(id(holder))
        if not self._holders:
            self._finished.set()
            if self._watching is not None:
                self._watching.join()
            signal.signal(signal.SIGINT, self._their_handler or signal.SIG_DFL)

    def _start(self) -> None:
        self._is_asked = False
        self._finished.clear()
        self._their_handler = signal.signal(signal.SIGINT, self._interrupt)
        if self._key is not None:
            self._watching = threading.Thread(target=self._watch, args=[self._key], daemon=True)
            self._watching.start()

    def _interrupt(self, *_: object) -> None:
        self._is_asked = True
        if self._may_raise:
            self._may_raise = False
            raise KeyboardInterrupt

    def _watch(self, key: Key) -> None:
        while not self._finished.wait(_SECONDS_BETWEEN_LOOKS):
            if key.is_down():
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
                return


LISTENER = Listener()
