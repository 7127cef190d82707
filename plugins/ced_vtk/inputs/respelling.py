"""Times in names that only a whole family of files shows, written so that `names` reads them."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np

from ced_core import CEDError

from ..model.options import spell_settings
from .formats import find_suffix, strip_suffix
from .names import Name, parse_name_date
from .vocabulary import MEMBER_NAMES, TIME_NAMES

_DECIMAL = re.compile(r"(\d+(?:[.p]\d+)?)")
_DURATION = re.compile(
    r"(?<![\d.])(?:(\d+)d[_-]?)?(?:(\d+)h[_-]?)?(?:(\d+)m(?:in)?[_-]?)?(?:(\d+)s)?(?<![_-])(?![a-z])"
)
_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d)([-_.])(\d\d)\2((?:19|20)\d\d)(?!\d)")
_EVEN = 1.2  # Steps are even if none is so many times another, as when 1/3 is rounded.


def read_names(paths: list[Path]) -> list[Name]:
    """Those of some files, in their order."""
    kin: dict[tuple[Path, str, str], list[Path]] = defaultdict(list)
    for path in paths:
        kin[path.parent, find_suffix(path), _DECIMAL.sub("#", strip_suffix(path))].append(path)
    names: dict[Path, Name] = {}
    for own in kin.values():
        stems, unit = _respell_durations([strip_suffix(path) for path in own])
        stems = _respell_decimals(_respell_dates(stems, own[0]))
        names |= {path: Name.of(path, stem, unit) for path, stem in zip(own, stems, strict=True)}
    return [names[path] for path in paths]


def _respell_durations(stems: list[str]) -> tuple[list[str], str]:
    """01d06h00m as t1800, with the unit of that."""
    found = [
        max(_DURATION.finditer(stem), key=lambda one: len(one[0]), default=None) for stem in stems
    ]
    known = [one for one in found if one and sum(map(bool, one.groups())) > 1]
    if len(known) < len(stems) or len({one[0] for one in known}) < 2:
        return stems, ""
    unit = [name for name, text in zip(_SECONDS, known[0].groups(), strict=True) if text][-1]
    respelt = []
    for one in known:
        seconds = sum(
            int(n or 0) * own for n, own in zip(one.groups(), _SECONDS.values(), strict=True)
        )
        before = re.sub(r"(?i)(?<![a-z])t(ime)?$", "", one.string[: one.start()].rstrip("_- "))
        respelt.append(f"{before}_t{seconds // _SECONDS[unit]}{one.string[one.end() :]}")
    return respelt, unit


def _respell_dates(stems: list[str], example: Path) -> list[str]:
    """29-01-2020 and 01-29-2020 as 2020-01-29. Where one number alone varies, it is the time."""
    found = [one for one in map(_YEAR_LAST.search, stems) if one]
    if len(found) < len(stems) or sum(len({one[k] for one in found}) > 1 for k in (1, 3, 4)) < 2:
        return stems
    orders = {"{day}#{month}#{year}": r"\4-\3-\1", "{month}#{day}#{year}": r"\4-\1-\3"}
    valid = {
        fields: iso
        for fields, iso in orders.items()
        if None not in [parse_name_date(one.expand(iso)) for one in found]
    }
    if len(valid) > 1:
        first, second = (
            _YEAR_LAST.sub(fields.replace("#", found[0][2]), example.name) for fields in orders
        )
        raise CEDError(
            f"The dates in names like {example.name} could have the day or the month first. Give "
            f"{spell_settings(pattern=first)}, or {second!r} for the month."
        )
    return [_YEAR_LAST.sub(iso, stem) for iso in valid.values() for stem in stems] or stems


def _respell_decimals(stems: list[str]) -> list[str]:
    """snapshot0.25 and t0p25 as snapshot_0.25 and t_0.25, if such numbers go up evenly."""
    parts = [_DECIMAL.split(stem) for stem in stems]
    for k in range(1, len(parts[0]), 2) if len(set(map(len, parts))) == 1 else ():
        texts, before = {own[k] for own in parts}, parts[0][k - 1].casefold()
        word, is_glued = "".join(re.findall(r"[^\W\d_]+", before)[-1:]), before[-1:].isalpha()
        has_p = any("p" in text for text in texts)
        values = sorted({float(text.replace("p", ".")) for text in texts})
        if len(values) < 3 or not (is_glued or has_p) or word in (*MEMBER_NAMES, "i"):
            continue
        fractions = sorted({int(re.split("[.p]", text + ".0")[1]) for text in texts})
        is_counting = all(b - a == 1 for a, b in pairwise(fractions)) and len(fractions) < 10
        gaps, crosses = np.diff(values), int(values[-1]) > int(values[0])
        is_even = gaps.max() <= _EVEN * gaps.min() and (crosses or has_p)
        if (is_even and len(fractions) > 1) or (has_p and word in TIME_NAMES and not is_counting):
            for own in parts:
                own[k] = "_" * is_glued + own[k].replace("p", ".")
    return ["".join(own) for own in parts]
