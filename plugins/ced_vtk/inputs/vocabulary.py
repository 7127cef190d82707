"""The usual names of time, members and space, in columns, axes and the names of files."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

# Physical time comes before a count of steps.
PHYSICAL_TIME_NAMES = (
    *("timevalue", "time", "physicaltime", "simtime", "simulationtime", "t"),
    *("datetime", "timestamp", "date"),
)
STEP_NAMES = ("timestep", "step", "cycle", "iteration", "iter", "frame", "timeindex")
TIME_NAMES = PHYSICAL_TIME_NAMES + STEP_NAMES
MEMBER_NAMES = (
    *("member", "memberid", "ensemblemember", "run", "runid", "sim", "simid", "simulation"),
    *("realization", "realisation", "ensemble", "experiment", "case", "casename"),
)
PARTITION_NAMES = ("rank", "proc", "processor", "cpu", "part", "piece", "block", "p")

# What may follow a name on a staggered grid, as in x_u, eta_rho and west_east_stag.
_STAGGER = "(?:stag|rho|psi|[tuvwcfgh]|ocean|p1|index|dim|coord|coords|grid|\\d)?"
# What an axis of each role is called, as patterns for its `normalise_name`.
_AXIS_NAMES = {
    "time": [
        *TIME_NAMES,
        r".*times?\d*|time.*|nt|ts|steps|frames|lead|snapshots?",
        "years?|months?|days?|hours?|dayofyear",
    ],
    "member": [
        *MEMBER_NAMES,
        r"members|runs|number|ens\d*|nens|ensmember|perturbationnumber|scenario|model|sourceid",
    ],
    "component": ["components?|comp|ncomp|channels?|bands?|rgba?"],
    "x": [f"(?:n?x|n?i|[nr]?lon|(?:grid)?longitude|gridx|westeast|xi|cols?|columns?){_STAGGER}"],
    "y": [f"(?:n?y|n?j|[nr]?lat|(?:grid)?latitude|gridy|southnorth|eta|rows?){_STAGGER}"],
    "z": [
        f"(?:n?z|n?k|depth|height|alt|altitude|pressure|bottomtop|s|st|sigma|hybrid){_STAGGER}",
        r".*lev(?:els?)?(?:p?\d)?|.*layers?|isobaric.*|modellevelnumber|pfull|phalf",
    ],
}
_ROLES = {role: re.compile("|".join(names)) for role, names in _AXIS_NAMES.items()}
_LONGITUDE = re.compile(f"(?:x?lon|x?long|longitude|rlon|gridlongitude|navlon|geolon){_STAGGER}")
_LATITUDE = re.compile(f"(?:x?lat|latitude|rlat|gridlatitude|navlat|geolat){_STAGGER}")


@lru_cache(maxsize=4096)
def normalise_name(name: str) -> str:
    """A name without its case, spaces, punctuation and unit."""
    bare = re.sub(r"\s*[(\[].*[)\]]\s*$", "", unicodedata.normalize("NFKC", name))
    return re.sub(r"[\W_]+", "", bare.casefold())


def role_by_name(name: str) -> str:
    """What an axis of this name usually is, or ""."""
    bare = normalise_name(name)
    return next((role for role, names in _ROLES.items() if names.fullmatch(bare)), "")


def names_longitude(name: str) -> bool:
    return bool(_LONGITUDE.fullmatch(normalise_name(name)))


def names_latitude(name: str) -> bool:
    return bool(_LATITUDE.fullmatch(normalise_name(name)))


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key by which f2 comes before f10."""
    return [
        (int(digits or -1), word.casefold())
        for digits, word in re.findall(r"([0-9]*)([^0-9]*)", text)
    ]
