"""The role of each axis of a field: member, time, space or component.

The user's options come first, then attributes, then names. What none of them settles is refused.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ced_core import CEDError

from ...model.options import spell_flag, spell_option, spell_settings, split_commas
from ...text.words import as_warning, format_list, suggest_nearest
from ..survey import Survey
from ..vocabulary import normalise_name, role_by_name
from .evidence import role_by_attributes, role_by_units
from .stores import Store, Variable, is_unnamed

SPACE = ("x", "y", "z", "space")
ELIMINATION = "elimination"
_ROLES = ("member", "time", "component", *SPACE)


@dataclass(frozen=True)
class Axis:
    """One axis of a field. A `fixed` one is selected at an `index`, or has just one value."""

    dim: str
    size: int
    name: str  # the dimension's, or the one that the user or a vector beside it gives it
    role: str = ""
    why: str = ""
    coordinate: str = ""  # the path of the variable with its values
    index: int = 0

    def taken_as(self, role: str, why: str) -> Axis:
        return replace(self, role=role, why=why)

    def variable(self, beside: Mapping[str, Variable]) -> Variable | None:
        """Its coordinate."""
        return next((v for v in beside.values() if v.path == self.coordinate), None)

    def __str__(self) -> str:
        return f"{self.name} ({self.size})"


def describe_axes(axes: list[Axis]) -> str:
    """The role of each axis, with its evidence."""
    return ", ".join(f"{axis.name} = {axis.role} (by {axis.why})" for axis in axes if axis.size > 1)


def assign_roles(lead: Variable, beside: Mapping[str, Variable], survey: Survey) -> list[Axis]:
    """The axes of `lead`, with the roles that the options and the file give them."""
    axes = [Axis(dim, size, dim) for dim, size in zip(lead.dims, lead.shape, strict=True)]
    if len(set(lead.dims)) < len(lead.dims):
        raise CEDError(f"{lead.name} has one dimension twice, so it is no field; choose another.")
    axes = _apply_axes_option(axes, survey)
    axes = _attach_vectors(axes, lead, beside, survey)
    helpers = {name: variable for name, variable in beside.items() if variable is not lead}
    axes = [_assign_role_by_coordinate(axis, helpers) for axis in axes]
    survey.names.update(dict.fromkeys(a.name for a in axes if not is_unnamed(a.name)))
    survey.vectors.update(name for name, v in beside.items() if len(v.long_dims) <= 1)
    reading = survey.reading
    for role, names in (
        ("time", split_commas(reading.time)),
        ("member", split_commas(reading.member)),
    ):
        for name in names:
            if (k := find_axis(name, axes, beside)) is not None:
                survey.use(role, name)
                axes[k] = axes[k].taken_as(role, spell_flag(role))
                if name in beside:
                    axes[k] = replace(axes[k], coordinate=beside[name].path)
    return axes


def find_axis(name: str, axes: list[Axis], beside: Mapping[str, Variable]) -> int | None:
    """Which axis has this name, or has the variable of this name along it."""
    for same in (str.__eq__, lambda a, b: normalise_name(a) == normalise_name(b)):
        for k, axis in enumerate(axes):
            if same(name, axis.name) or same(name, axis.dim):
                return k
    if name not in beside or len(along := beside[name].long_dims) != 1:
        return None
    size = beside[name].sizes[along[0]]
    found = [
        k
        for k, axis in enumerate(axes)
        if axis.size == size and (is_unnamed(axis.dim) or axis.dim == along[0])
    ]
    return found[0] if found else None


def _apply_axes_option(axes: list[Axis], survey: Survey) -> list[Axis]:
    """Each word is a role, or a new name. Axes of one value may be left out."""
    given = split_commas(survey.reading.axes)
    if not given:
        return axes
    meant = axes if len(given) == len(axes) else [axis for axis in axes if axis.size != 1]
    if len(given) != len(meant):
        if not all(is_unnamed(axis.dim) for axis in axes):
            survey.notes.append(
                f"{spell_option('axes')} does not apply to an array with the axes "
                f"{format_list(axes)}."
            )
            return axes
        raise CEDError(
            f"{spell_option('axes')} gives {len(given)} axes, and the array has the shape "
            f"{tuple(axis.size for axis in axes)}; give one word for each."
        )
    survey.use("axes")
    if set(given) == {axis.dim for axis in meant}:  # The file knows its own order best.
        given = [axis.dim for axis in meant]
    for axis, word in zip(meant, given, strict=True):
        role = word if word in _ROLES else role_by_name(word)
        if not role and word not in (
            *survey.reading.selection,
            *split_commas(survey.reading.member),
        ):
            raise CEDError(
                f"{spell_option('axes')} has {word!r}; choose from {format_list(_ROLES)}."
                + suggest_nearest(word, _ROLES)
            )
        name = word if is_unnamed(axis.dim) or word not in _ROLES else axis.name
        axes[axes.index(axis)] = replace(axis, name=name, role=role, why="--axes")
    return axes


def _attach_vectors(
    axes: list[Axis], lead: Variable, beside: Mapping[str, Variable], survey: Survey
) -> list[Axis]:
    """Give unnamed axes the vectors called t, x and so on that have their lengths."""
    vectors: dict[str, Variable] = {}
    for name, variable in sorted(beside.items(), key=lambda item: _counts_steps(item[0])):
        role = "time" if name == survey.reading.time else role_by_name(name)
        if role and variable is not lead and len(variable.long_dims) == 1:
            vectors[role] = variable if name == survey.reading.time else vectors.get(role, variable)
    for role in ("member", "x", "y", "z", "time"):
        if role not in vectors:
            continue
        vector = vectors[role]
        fitting = [
            k
            for k, axis in enumerate(axes)
            if is_unnamed(axis.dim) and axis.size == max(vector.shape) and not axis.coordinate
        ]
        stated = [k for k in fitting if axes[k].role == role]
        free = [k for k in fitting if not axes[k].role]
        if stated:
            axes[stated[0]] = replace(axes[stated[0]], coordinate=vector.path)
        elif free and all(a.role != role for a in axes) and (len(free) == 1 or role in SPACE):
            last = free[-1]  # Where two axes are as long, x is the later, as in a plain array.
            named = replace(axes[last], name=vector.name, coordinate=vector.path)
            axes[last] = named.taken_as(role, f"the length of {vector.name}")
    return axes


def _counts_steps(name: str) -> bool:
    return "time" not in normalise_name(name).replace("timestep", "") and normalise_name(
        name
    ) not in ("t", "date")


def _assign_role_by_coordinate(axis: Axis, beside: Mapping[str, Variable]) -> Axis:
    if is_unnamed(axis.dim):
        return axis
    along = [v for v in beside.values() if v.sizes == {axis.dim: axis.size}]
    own = next((v for v in along if v.name == axis.dim), None)
    others = [(v, role_by_attributes(v)[0] or role_by_name(v.name)) for v in along if v is not own]
    found = [
        (axis.role, axis.why),
        role_by_attributes(own) if own else ("", ""),
        (role_by_name(axis.dim), "its name"),
        (role_by_units(own) if own else "", "its units"),
    ]
    if len(roles := {role for _, role in others if role}) == 1:
        found.append((roles.pop(), f"the variable {next(v.name for v, r in others if r)}"))
    role, why = next(((role, why) for role, why in found if role), ("", ""))
    fitting = [v for v, its in others if its == role and role not in ("", "time")]
    if role == "member":  # The one that tells most of them apart.
        fitting.sort(key=lambda variable: -len(set(variable.texts())))
    own = own or next(iter(fitting), None)
    return replace(axis, role=role, why=why, coordinate=own.path if own else "")


def settle_roles(axes: list[Axis], lead: Variable, store: Store, survey: Survey) -> list[Axis]:
    """`axes`, each with a role that it can have. Refuse what is still in doubt."""
    axes = [a.taken_as("fixed", "") if a.size == 1 and a.role != "time" else a for a in axes]
    is_bare = all(is_unnamed(axis.dim) or axis.role in ("time", "member") for axis in axes)
    if is_bare and not survey.reading.axes:
        axes = _assign_customary_roles(axes, lead, store, survey)
    elif not is_bare and not survey.reading.axes:
        axes = [_take_as_components(axis, axes) for axis in axes]
    clocks = [axis for axis in axes if axis.role == "time" and axis.size > 1]
    if len(clocks) > 1:
        raise CEDError(
            f"{lead.name} has {len(clocks)} axes of time: {format_list(clocks)}. Keep one; give "
            f"the other to {spell_option('member')}, or take one value of it with "
            f"{spell_option('select')}."
        )
    unknown = [axis for axis in axes if not axis.role]
    space = [axis for axis in axes if axis.role in SPACE]
    # Up to two axes make a plane, unless that is there already or they may be time.
    is_plane = len(unknown) + len(space) <= 2 and all(a.dim in lead.long_dims[-2:] for a in unknown)
    if unknown and not is_plane:
        raise _explain_doubt(lead, axes, unknown)
    axes = [a if a.role else a.taken_as("space", ELIMINATION) for a in axes]
    space = [axis for axis in axes if axis.role in SPACE]
    if not 1 <= len(space) <= 3 or sum(axis.role == "component" for axis in axes) > 1:
        raise CEDError(
            f"{lead.name} has the axes {format_list(axes)}, of which {len(space)} are space; a "
            "field has 1 to 3, and one axis of components at most. Take one value of an axis "
            f"with {spell_option('select')}, or give each its role with {spell_option('axes')}."
        )
    return axes


def _take_as_components(axis: Axis, axes: list[Axis]) -> Axis:
    """The one short axis without a label, beside labelled ones, is a vector's."""
    others = [other for other in axes if other is not axis]
    is_alone = not any(is_unnamed(other.dim) and other.size > 1 for other in others)
    if axis.role or not is_unnamed(axis.dim) or not is_alone or axis.size > 3:
        return axis
    return axis.taken_as("component", "having no label")


def _assign_customary_roles(
    axes: list[Axis], lead: Variable, store: Store, survey: Survey
) -> list[Axis]:
    """The roles of an array that has no names, where only one reading is customary."""
    free = [k for k, axis in enumerate(axes) if not axis.role]
    times = [k for k, axis in enumerate(axes) if axis.role == "time"]
    space = [axis for axis in axes if axis.role in SPACE]
    clock = _find_time_vector(lead, store)
    if store.is_numpy and survey.reading.npy != "auto":
        survey.use("npy")
        is_stack, why = survey.reading.npy == "stack" and not times, "--npy"
    elif times:
        if len(free) + len(space) > 2 and times[0] not in (0, len(axes) - 1):
            return axes
        is_stack, why = False, ELIMINATION
    elif clock is not None and clock.long_dims:
        if max(clock.shape) not in lead.shape:
            raise CEDError(
                f"Its shape {lead.shape} is no stack of the {max(clock.shape)} times in "
                f"{clock.name}; correct it, or give each axis its role with {spell_option('axes')}."
            )
        if not store.is_numpy or lead.shape[0] != max(clock.shape):
            raise _explain_doubt(lead, axes, [axes[k] for k in free])
        is_stack, why = True, f"the length of {clock.name}"
        axes[0] = replace(axes[0], name=clock.name, coordinate=clock.path)
    elif clock is not None or survey.hint in ("step", "listed"):
        is_stack, why = False, "being one step"
    elif store.is_numpy and survey.hint == "numbered" and len(axes) == 3 and 0 in free:
        raise CEDError(
            f"Its shape {lead.shape} could be one 3D step of a numbered series, or a stack of 2D "
            f"steps. Set {spell_option('npy')} to step or stack."
        )
    elif store.is_numpy and survey.hint != "numbered" and len(lead.long_dims) > 1:
        if len(lead.long_dims) == 4 and survey.hint != "member":
            survey.notes.append(_warn_of_custom(lead, "time,z,y,x", "member,time,y,x"))
        is_stack, why = axes[0].role in ("", "fixed"), "NumPy's custom, which --axes overrides"
    elif store.has_pages:
        survey.notes.append(_warn_of_custom(lead, "z,y,x", "time,y,x"))
        is_stack, why = False, "the custom of TIFF"
    else:
        return axes
    if is_stack:
        axes[0] = axes[0].taken_as("time", why)
    if len([axis for axis in axes if axis.role in ("", *SPACE)]) > 3:
        return axes
    return [axis if axis.role else axis.taken_as("space", why) for axis in axes]


def _warn_of_custom(lead: Variable, taken: str, other: str) -> str:
    return as_warning(
        f"Nothing says what the axes of the shape {lead.shape} are, so they are taken for {taken}. "
        f"If they are {other}, give {spell_settings(axes=other)}."
    )


def _find_time_vector(lead: Variable, store: Store) -> Variable | None:
    vectors = [
        variable
        for name, variable in store.beside(lead).items()
        if role_by_name(name) == "time" and len(variable.long_dims) <= 1 and variable is not lead
    ]
    return min(vectors, key=lambda v: (not v.long_dims, _counts_steps(v.name)), default=None)


def _explain_doubt(lead: Variable, axes: list[Axis], unknown: list[Axis]) -> CEDError:
    examples = {3: "time,y,x or z,y,x", 4: "member,time,y,x or time,z,y,x"}
    example = examples.get(len(lead.long_dims), "member,time,z,y,x")
    remedy = f"Give each axis its role with {spell_option('axes')}, such as {example}"
    if all(is_unnamed(axis.dim) for axis in axes):
        return CEDError(
            f"Nothing says what the axes of {lead.name} are, whose shape is {lead.shape}. {remedy}."
        )
    return CEDError(
        f"{lead.name} has the axes {format_list(axes)}, and nothing says what "
        f"{format_list(unknown)} may be. {remedy}; or name it with {spell_option('time')}, "
        f"{spell_option('member')} or {spell_option('select')}."
    )
