"""A generated ensemble of fields, with known classes and known shifts in time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .runtime import Floats, check_choice, check_real, check_whole, summarise

KINDS = ("burst", "merge", "chain")

# The numbers of this module only draw a scene whose classes are easy to see.
_DURATION = 20.0  # of a run
_ONSET = 2.0  # of an event with no shift
_EVENT = 10.0  # its duration at pace 1
_LATEST = 6.0  # the largest shift
_RIPPLES = 24  # plane waves in the noise


@summarise("of {times} steps", "name", "kind", "shift", "pace", "size")
@dataclass(frozen=True, eq=False)
class SampleRun:
    """One generated run: faint ripples, and an event from time 2 + `shift` that lasts 10 / `pace`.

    In a "burst" one peak throws out a ring of six; in a "merge" two peaks meet and become one; in
    a "chain" four peaks rise and fall in turn. `dataclasses.replace` makes variants of a run.

    Attributes
    ----------
    name : str
        What to call it.
    kind : "burst", "merge" or "chain"
        Its class.
    shift : float
        How much later than time 2 its event begins.
    times : array
        When it is sampled.
    size : int
        The points along each side of the field.
    noise : float
        The amplitude of the ripples; peaks are about 1 high.
    seed : int
        Decides the ripples, and the event's turn and strength.
    pace : float
        How fast the event goes.

    Examples
    --------
    >>> import ced_core as ced
    >>> import dataclasses
    >>> late = dataclasses.replace(ced.sample_runs()[0], shift=4.0)
    >>> late.kind, late.shift
    ('burst', 4.0)
    """

    name: str
    kind: str
    shift: float
    times: Floats
    size: int = 64
    noise: float = 0.02
    seed: int = 0
    pace: float = 1.0

    def field(self, time: float) -> Floats:
        """The field on the unit square.

        Parameters
        ----------
        time : float
            Any time, among `times` or not.

        Returns
        -------
        (size, size) array
            The values, indexed [y, x].

        Examples
        --------
        >>> import ced_core as ced
        >>> ced.sample_runs(size=16)[0].field(5.0).shape
        (16, 16)
        """
        rng = np.random.default_rng(self.seed)
        axis = np.linspace(-0.5, 0.5, self.size)
        y, x = np.meshgrid(axis, axis, indexing="ij")
        turn, strength = rng.uniform(-0.3, 0.3), rng.uniform(0.95, 1.05)
        waves = rng.normal(0, 12, (_RIPPLES, 2))
        phases = rng.uniform(0, 2 * np.pi, _RIPPLES) + time * rng.normal(0, 0.3, _RIPPLES)
        ripples = np.cos(x[..., None] * waves[:, 0] + y[..., None] * waves[:, 1] + phases)
        values: Floats = self.noise * ripples.sum(axis=2) / np.sqrt(_RIPPLES)
        u = np.clip((time - _ONSET - self.shift) * self.pace / _EVENT, 0, 1)
        for radius, angle, height, width in _place_peaks(check_choice("kind", self.kind, KINDS), u):
            across, up = x - radius * np.cos(angle + turn), y - radius * np.sin(angle + turn)
            values += strength * height * np.exp(-(across**2 + up**2) / (2 * width**2))
        return values


def _pulse(u: float, start: float, end: float) -> float:
    """A smooth rise from 0 at `start` to 1, and back to 0 at `end`."""
    return float(np.sin(np.pi * np.clip((u - start) / (end - start), 0, 1)) ** 2)


def _place_peaks(kind: str, u: float) -> list[tuple[float, float, float, float]]:
    """The radius, angle, height and width of each peak, at the share `u` of the event."""
    if kind == "burst":
        ring = [
            (0.12 + 0.26 * u, k * np.pi / 3, (0.6 + 0.06 * k) * _pulse(u, 0.15, 1), 0.05)
            for k in range(6)
        ]
        return [(0.0, 0.0, 1.3 * _pulse(u, 0, 0.7), 0.07), *ring]
    if kind == "merge":
        apart = 0.34 * max(1 - u / 0.65, 0)
        return [(apart, 2 * u + k * np.pi, (1 - 0.2 * k) * _pulse(u, 0, 1), 0.08) for k in (0, 1)]
    return [
        (0.27, (k + 0.5) * np.pi / 2, (0.7 + 0.15 * k) * _pulse(u, 0.15 * k, 0.55 + 0.15 * k), 0.07)
        for k in range(4)
    ]


def sample_runs(
    runs_per_class: int = 3, steps: int = 41, size: int = 64, noise: float = 0.02, seed: int = 0
) -> list[SampleRun]:
    """Runs of three classes from time 0 to 20. Within a class, shifts go evenly from 0 to 6.

    Parameters
    ----------
    runs_per_class : int
        How many runs of each of "burst", "merge" and "chain".
    steps : int
        The evenly spaced samples of each run.
    size : int
        The points along each side of a field; at least 8.
    noise : float
        The amplitude of the ripples; peaks are about 1 high.
    seed : int
        Seeds the random choices: the same seed gives the same result.

    Returns
    -------
    list of SampleRun
        Class by class. A run's `field` gives its values at a time.

    Examples
    --------
    >>> import ced_core as ced
    >>> [(run.name, run.shift) for run in ced.sample_runs()[:3]]
    [('burst-1', 0.0), ('burst-2', 3.0), ('burst-3', 6.0)]
    """
    shifts = np.linspace(0, _LATEST, check_whole("The number of runs per class", runs_per_class, 1))
    times = np.linspace(0, _DURATION, check_whole("The number of steps", steps, 2))
    size, noise = check_whole("The size", size, 8), check_real("The noise", noise, "[)", 0)
    rng = np.random.default_rng(check_whole("seed", seed, 0))
    return [
        SampleRun(f"{kind}-{k + 1}", kind, shift, times, size, noise, int(rng.integers(2**31)))
        for kind in KINDS
        for k, shift in enumerate(shifts.tolist())
    ]
