"""How far a whole job has come, and how long it has to go."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import monotonic

from ced_core.runtime import Progress

from ..text.numbers import format_duration

COMPILING = "Compiling the kernels that this needs, once for this machine: about 20 seconds."

_COMPILING_SECONDS = 20.0
_SECONDS_BETWEEN_LINES = 10.0
# Until an alignment has a price, later stages count as so many times the present one. Or if that is
# more, an alignment counts as this share of what the present stage takes for a member.
_UNPRICED, _OF_A_MEMBER = 3.0, 0.5
_TRUSTED = 0.1  # From this share of a stage on, its own pace counts for more than the forecast.
_CHEAPEST = 0.25  # A stage that was mostly in the cache says little of those after it.
_NEARLY = 0.99  # Only the end of the job takes the bar further.


class Schedule:
    """The stages ahead, each as a number of alignments and of seconds, and what an alignment takes.

    The estimate changes as the work goes. The share that is done never falls: it closes in on 1 at
    the pace that the estimate gives.
    """

    def __init__(self, clock: Callable[[], float] = monotonic) -> None:
        self._clock = clock
        self._ahead: dict[str, float] = {}
        self._seconds: dict[str, float] = {}
        self._members: int | None = None  # until the question has announced its stages
        self._price: float | None = None
        self._stage, self._own, self._own_seconds = "", 0.0, 0.0
        self._begun = self._updated = self._compiled = clock()
        self._first_share = 0.0  # of the stage, when its pace began to be measured
        self.share = 0.0
        self.left: float | None = None

    @property
    def is_complete(self) -> bool:
        """Whether `left` covers all the stages ahead."""
        return self._members is not None and (self._price is not None or not self._ahead)

    @property
    def ahead(self) -> float:
        """The alignments in the stages that have not begun."""
        return sum(self._ahead.values())

    def expect(self, stages: dict[str, float], members: int = 0) -> None:
        """Announce the question's stages, and about how many alignments each is worth."""
        self._ahead |= {stage: count for stage, count in stages.items() if count}
        self._members = members

    def expect_seconds(self, stages: dict[str, float]) -> None:
        """Announce stages by their time."""
        self._seconds |= stages

    def expect_compiling(self) -> None:
        """Allow for the kernels that are being compiled from now on."""
        self._compiled = self._clock() + _COMPILING_SECONDS

    def price(self, seconds: float) -> None:
        """Say what an alignment takes."""
        self._price = seconds

    def advance(self, stage: str, done: int, total: int) -> None:
        """Take in a report of progress."""
        now, share = self._clock(), done / max(total, 1)
        if stage != self._stage:
            self._begin(stage, now)
        if not self._first_share:  # The first task may have compiled kernels or opened files.
            self._begun, self._first_share = now, share
        here = self._left_here(now - self._begun, share)
        if here is not None:
            fixed = sum(self._seconds.values()) + max(self._compiled - now, 0)
            guess = self.left = here + self.ahead * (self._price or 0.0) + fixed
            if not self.is_complete:
                each = _OF_A_MEMBER * self.ahead / (self._members or math.inf)
                guess += max(_UNPRICED, each) * (now - self._begun + here)
            passed = now - self._updated
            self.share += (_NEARLY - self.share) * passed / ((passed + guess) or 1.0)
            self._updated = now

    def _begin(self, stage: str, now: float) -> None:
        if self._own and self._price and self._begun > self._compiled:
            self._price = max((now - self._begun) / self._own, _CHEAPEST * self._price)
        self._stage, self._own, self._first_share = stage, self._ahead.pop(stage, 0.0), 0.0
        self._own_seconds = self._seconds.pop(stage, 0.0)

    def _left_here(self, seconds: float, share: float) -> float | None:
        """Of the present stage: by its forecast at first, and then more and more by its pace."""
        forecast = self._own * (self._price or 0.0) + self._own_seconds
        measured = share - self._first_share
        if measured <= 0:
            return forecast * (1 - share) if forecast else None
        whole = seconds / measured
        if forecast:
            whole = (measured * whole + _TRUSTED * forecast) / (measured + _TRUSTED)
        return whole * (1 - share)


class Reporter:
    """Hears how a job is going, and passes its `progress` and its advice on to a caller."""

    schedule: Schedule | None = None  # With one, the job says what lies ahead and times its work.

    def __init__(
        self, progress: Progress | None = None, advise: Callable[[str], None] | None = None
    ) -> None:
        self._progress, self._advise = progress, advise

    def __call__(self, stage: str, done: int, total: int) -> None:
        if self._progress is not None:
            self._progress(stage, done, total)

    def say(self, text: str) -> None:
        """Give advice now, while following it still saves time."""
        if self._advise is not None:
            self._advise(text)

    def close(self) -> None:
        """Take away what was shown."""


class Bar(Reporter):
    """One bar for the whole job. Where nothing can be redrawn, it says a line now and then."""

    schedule: Schedule

    def __init__(self) -> None:
        super().__init__()
        self.schedule, self._logged = Schedule(), monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        ahead = self.schedule
        ahead.advance(stage, done, total)
        text = f"{stage} {done}/{total}"
        if ahead.left is not None:
            left = format_duration(ahead.left)
            text += f", {'about' if ahead.is_complete else 'over'} {left} left"
        self.draw(ahead.share, text)

    def await_compiling(self) -> None:
        """Say that kernels are being compiled, and allow for that."""
        self.say(COMPILING)
        self.schedule.expect_compiling()

    def draw(self, share: float, text: str) -> None:
        """Show that this share of the job is done."""
        if monotonic() - self._logged > _SECONDS_BETWEEN_LINES:
            self.say(f"{share:.0%}: {text}")
            self._logged = monotonic()
