"""An ensemble as the filters and the command see it: named members, and results about them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import ced_core as ced
from ced_core.tvpd import check_comparable

from ..text.words import format_list
from .clock import Clock


@dataclass(frozen=True, eq=False)
class Member:
    """One run, as a series of diagrams or a TVPD, with what describes it.

    Parameters
    ----------
    name : str
        Its name, which no other member of its ensemble has.
    data : Series or TVPD
        Its diagrams over time.
    metadata : dict
        The columns of an index, or the variables of a file, that have one value for it, as text.
    role : str
        "member"; or "centroid" or "pattern" for what an analysis added to the ensemble.
    cluster : int
        Its cluster, or -1.
    clock : Clock
        What its times mean: `clock.units` as CF spells them, such as "days since 1950-01-01",
        and `clock.calendar`. Both are empty where the input did not say.
    unit : str
        That of its field, and so of its births and deaths, where the input said.

    Examples
    --------
    >>> run = Member("a", ced.TVPD.from_series([[[0, 1]], [[0, 2]]], [0, 1], delta=0.5))
    >>> len(run.tvpd)
    2
    """

    name: str
    data: ced.Series | ced.TVPD
    metadata: dict[str, str] = field(default_factory=dict)
    role: str = "member"
    cluster: int = -1
    clock: Clock = Clock()  # noqa: RUF009 (It is frozen.)
    unit: str = ""

    @property
    def tvpd(self) -> ced.TVPD:
        """The data, which must be a TVPD."""
        if isinstance(self.data, ced.TVPD):
            return self.data
        raise ced.CEDError(f"{self.name} holds diagrams, not a TVPD; apply CED Build TVPD first.")


@dataclass(frozen=True, eq=False)
class Link:
    """An alignment from the member named `first` to the one named `second`."""

    first: str
    second: str
    alignment: ced.Alignment


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Members with distinct names, and the alignments that an analysis found between them.

    Parameters
    ----------
    members : tuple of Member
        The runs, and any centroids or pattern.
    links : tuple of Link
        Alignments, each with the names of its `first` and `second` member.
    alpha : float, optional
        The α with which the links were found.
    notes : tuple of str
        What was chosen or left out on the way here.

    Examples
    --------
    >>> series = ced.Series([[[0, 1]], [[0, 2]]], [0, 1])
    >>> Ensemble((Member("a", series), Member("b", series))).names
    ['a', 'b']
    """

    members: tuple[Member, ...]
    links: tuple[Link, ...] = ()
    alpha: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """The name of each member."""
        return [member.name for member in self.members]

    @property
    def clock(self) -> Clock:
        """What the members' times mean. `clock.label(time)` gives a date, or a number and unit."""
        return Clock.shared(member.clock for member in self.members)

    @property
    def tvpds(self) -> list[ced.TVPD]:
        """The members' TVPDs, checked to be comparable."""
        return check_comparable([member.tvpd for member in self.members], self.names)

    def named(self, name: str) -> Member:
        """Find a member by its name.

        Parameters
        ----------
        name : str
            One of `names`. Any other is refused with a list of them.

        Returns
        -------
        Member
        """
        return self.members[find_member(name, self.names)]

    def runs(self) -> Ensemble:
        """Leave out the links, and the centroids or pattern that an analysis added.

        Returns
        -------
        Ensemble
            The members whose role is "member"; or all, if there are none of those.
        """
        runs = tuple(member for member in self.members if member.role == "member")
        return Ensemble(runs or self.members, notes=self.notes)

    def pair(self, first: str = "", second: str = "") -> tuple[Member, Member]:
        """Take two members whose TVPDs can be compared.

        Parameters
        ----------
        first, second : str
            Their names. An empty one takes the first member that the other is not.

        Returns
        -------
        (Member, Member)
        """
        if len(self.members) < 2:
            raise ced.CEDError(f"Two members are needed, and {self.names[0]} is the only one.")
        first = first or next(name for name in self.names if name != second)
        second = second or next(name for name in self.names if name != first)
        pair = self.named(first), self.named(second)
        check_comparable([member.tvpd for member in pair], [first, second])
        return pair


def first_time(data: ced.Series | ced.TVPD) -> float:
    """When the first diagram begins; 0 if there is none."""
    return float(data.times[0]) if len(data.times) else 0.0


def find_member(name: str, names: Sequence[str]) -> int:
    """Where the member called `name` is."""
    if name not in names:
        raise ced.CEDError(f"There is no member {name!r}; choose from {format_list(names)}.")
    return names.index(name)


@contextmanager
def blame_errors_on(source: object, but: type | tuple[()] = ()) -> Iterator[None]:
    """Put `source` before the message of any error about the input, `but` one kind."""
    try:
        yield
    except ced.CEDError as error:
        if isinstance(error, but) or str(error).startswith((f"{source}, ", f"{source} has ")):
            raise
        raise type(error)(f"{source}: {error}") from None
