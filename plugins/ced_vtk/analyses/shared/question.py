"""What a question is, and the options that several have."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from ced_core import CEDError
from ced_core.alignment import ALPHA

from ...model.columns import get_metadata_column
from ...model.ensemble import Member, choose_pair
from ...model.lookup import refuse_name
from ...model.options import declare_option, or_auto
from ...text.words import format_list

if TYPE_CHECKING:
    from ...inputs.catalog import Catalog
    from .job import Job
    from .outcome import Outcome

Labels = str | Mapping[str, Any] | Iterable[Any]
"""The name of an index column; or a label for each member, by its name or in order."""


@dataclass(frozen=True, kw_only=True)
class Question:
    """Its fields are its options, made by `declare_option`. Its docstring is its method's."""

    positional: ClassVar[tuple[str, ...]] = ()  # the options that Python takes without their names
    usage: ClassVar[str] = "INPUT..."  # In brackets, the command's inputs may be left out.
    is_quick: ClassVar[bool] = False  # Then the command has no --out, cache, MPI or Dask.

    def answer(self, job: Job) -> Outcome[Any]:
        """Refuse what cannot work, then have `job` read the members, and do the work."""
        raise NotImplementedError


declare_alpha = partial(
    declare_option,
    ALPHA,
    "Alpha",
    "the weight of time, in [0, 1), or auto (default: %(default)s)",
    group="distance",
    type=or_auto(float),
    metavar="A",
)
declare_beta = partial(
    declare_option,
    1.0,
    "Beta",
    "the price of a gap, in (0, 1] (default: %(default)g)",
    group="distance",
    type=float,
    metavar="B",
)
declare_tolerance = partial(
    declare_option,
    0.0,
    "Tolerance",
    "accept a distance that is larger than the exact one by this share (default: exact)",
    group="distance",
    type=float,
    metavar="T",
)
declare_reference = partial(
    declare_option,
    None,
    "Reference",
    "diagrams for the set A that gaps pay to reach (default: the empty diagram)",
    group="distance",
    accepts="Inputs",
    metavar="PATH",
)
declare_seed = partial(
    declare_option,
    0,
    "Seed",
    "the seed of the random choices (default: %(default)s)",
    type=int,
    metavar="S",
)
declare_level = partial(
    declare_option,
    0.05,
    "Level",
    "the rate of false alarms to allow (default: %(default)s)",
    type=float,
    metavar="L",
)


@dataclass(frozen=True, kw_only=True)
class Measuring(Question):
    """A question with all the parameters of CED."""

    alpha: float | str = declare_alpha()
    beta: float = declare_beta()
    band: int | None = declare_option(
        None,
        "Band",
        "match only within so many subdivisions, beyond the difference in length",
        group="distance",
        type=int,
        metavar="W",
    )
    tolerance: float = declare_tolerance()
    reference: Any = declare_reference()


@dataclass(frozen=True, kw_only=True)
class Pairing(Question):
    """A question about two members. The command chooses them with --only."""

    positional = ("first", "second")

    first: str = declare_option("", "First Member", "a member (default: the first)", flags=())
    second: str = declare_option("", "Second Member", "another (default: the next)", flags=())

    def read_pair(self, job: Job, found: Catalog) -> tuple[Member, Member]:
        """Their TVPDs. The other members are not read."""
        names = choose_pair(found.names, self.first, self.second)
        if len(found.runs) > 2 and not (self.first or self.second):
            every = format_list(found.names)
            job.note(f"Of {every}, the first two are taken. Choose others with --only.")
        job.expect(Aligning=1)
        runs = job.make_tvpds(found.select(names))
        return runs.named(names[0]), runs.named(names[1])


def label_members(labels: Labels, found: Catalog) -> dict[str, str]:
    """Each member's label, by its name."""
    names = found.names
    if isinstance(labels, str):
        return dict(zip(names, get_metadata_column(found.metadata, labels), strict=True))
    if hasattr(labels, "items"):  # A dict; or a Series of pandas, unless its index just counts.
        by_name = {name: str(label) for name, label in labels.items() if isinstance(name, str)}
        if by_name or isinstance(labels, Mapping):
            for name in names:
                if name not in by_name:
                    refuse_name("label for", name, by_name)
            return by_name
    listed = [str(label) for label in labels] if isinstance(labels, Iterable) else []
    if len(listed) != len(names):
        raise CEDError(
            f"There are {len(listed)} labels; give one for each of {len(names)} members."
        )
    return dict(zip(names, listed, strict=True))


def is_blank(value: object) -> bool:
    """Whether an option that takes text, and in Python a sequence too, was left empty."""
    return isinstance(value, str) and not value
