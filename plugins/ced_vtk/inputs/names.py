"""The numbers and dates in the names of files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from .formats import strip_suffix
from .tabular.numbers import parse_date
from .vocabulary import MEMBER_NAMES, STEP_NAMES, TIME_NAMES

# A number has a sign, a fraction or an exponent only where it stands free: run1.0003 is two.
_STANDS_FREE = r"""
    (?: (?<![^_=\s]) -             # a minus at the start, or after _, = or a space
      | (?<![^\W_])                # or no letter or digit before it
      | (?<=[Tt]) (?<![^\W_][Tt])  # or only the word t
      | (?<=[Tt]ime)               # or the word time
    ) (?<![0-9]\.)                 # and no other number's point
"""
_NUMBER = re.compile(
    rf"( {_STANDS_FREE} [0-9]+ (?:\.[0-9]+)? (?:[eE][+-][0-9]+)? | [0-9]+ )", re.VERBOSE
)
_YEAR = "(?:1[6-9]|2[0-2])[0-9]{2}"
_DAY = f"{_YEAR}(?:-[01][0-9]-|_[01][0-9]_|[.][01][0-9][.]|[01][0-9])[0-3][0-9]"
_TWO = "[-:_.]?[0-9]{2}"
_ISO = f"{_YEAR}-[01][0-9]-[0-3][0-9](?:T[0-9]{{2}}(?:[-:]?[0-9]{{2}})*)?"
# How dates are spelt, from the most precise. One counts if every name of a family has it.
_SPELLINGS = {
    "second": f"{_DAY}[-T_ .]?[0-9]{{2}}{_TWO}{_TWO}",
    "minute": f"{_DAY}[-T_ .]?[0-9]{{2}}{_TWO}",
    "hour": f"{_DAY}[-T_ .]?[0-9]{{2}}",
    "day": _DAY,
    "day of the year": f"{_YEAR}[0-3][0-9]{{2}}",
    "month": f"{_YEAR}[-_.]?[01][0-9]",
}
_OF_MEMBERS = re.compile(r"(?i)(?<![a-z])(r\d+i\d+p\d+(f\d+)?|(ens|mem|seed)[_-]?\d+)")
_ELEVEN_MONTHS = 337  # days
_SEPARATORS = "_-. =+"


@dataclass(frozen=True)
class Name:
    """A file's name without its suffix, as words with numbers between them."""

    path: Path
    words: tuple[str, ...]
    numbers: tuple[str, ...]
    dates: frozenset[int] = frozenset()  # which of the numbers are dates
    unit: str = ""  # of its time, if it says

    @property
    def stem(self) -> str:
        return "".join(map("".join, zip(self.words, (*self.numbers, ""), strict=True)))

    @classmethod
    def of(cls, path: Path, stem: str = "", unit: str = "", spelling: str = _ISO) -> Name:
        """That of a file, which may be given another `stem` that is easier to read."""
        parts, dates, stem = [""], set(), stem or strip_suffix(path)
        for k, chunk in enumerate(re.split(f"(?<![0-9])({spelling})(?![0-9])", stem)):
            if k % 2:
                dates.add(len(parts) // 2)
            inner = ["", chunk, ""] if k % 2 else _NUMBER.split(chunk)
            parts[-1:] = [parts[-1] + inner[0], *inner[1:]]
        return cls(path, tuple(parts[::2]), tuple(parts[1::2]), frozenset(dates), unit)

    def word_before(self, position: int) -> str:
        """In lower case. Any that counts members, as in r1i1p1f1 or ens01, is "member"."""
        start = sum(map(len, (*self.words[: position + 1], *self.numbers[:position])))
        if any(found.start() < start < found.end() for found in _OF_MEMBERS.finditer(self.stem)):
            return "member"
        return "".join(re.findall(r"[^\W\d_]+", self.words[position])[-1:]).casefold()

    def without(self, positions: list[int]) -> str:
        """The name without some numbers, and without the word "step" or "t" before them."""
        text = ""
        for k, word in enumerate(self.words):
            if k in positions and (before := self.word_before(k)) in TIME_NAMES:
                word = word[: word.casefold().rindex(before)]
            number = self.numbers[k] if k < len(self.numbers) and k not in positions else ""
            text += word.rstrip(_SEPARATORS) if k in positions else word + number
        return text.strip(_SEPARATORS) or self.path.resolve().parent.name

    def drop_number(self, position: int, counted: Sequence[str]) -> Name:
        """Without one number, nor the word before it if that is one for what is `counted`."""
        word = self.words[position]
        if (before := self.word_before(position)) in counted:
            word = word[: word.casefold().rindex(before)]
        joined = word.rstrip("_-. ") + self.words[position + 1]
        return replace(
            self,
            words=(*self.words[:position], joined, *self.words[position + 2 :]),
            numbers=self.numbers[:position] + self.numbers[position + 1 :],
            dates=frozenset(k - (k > position) for k in self.dates),
        )

    def split_at_point(self, position: int) -> Name:
        """With one number, such as 0003.0001, as two."""
        whole, _, fraction = self.numbers[position].partition(".")
        return Name(
            self.path,
            (*self.words[: position + 1], ".", *self.words[position + 1 :]),
            (*self.numbers[:position], whole, fraction, *self.numbers[position + 1 :]),
            frozenset(k + (k > position) for k in self.dates),
        )


def find_varying_numbers(family: list[Name]) -> list[int]:
    """Which numbers differ among names of the same words."""
    return [k for k in range(len(family[0].numbers)) if len({n.numbers[k] for n in family}) > 1]


def parse_name_date(text: str) -> float | None:
    """A date in a name, as days since 1970; None if there is no such date."""
    digits = re.sub(r"\D", "", text)
    if len(digits) == len("2001365"):
        day = date(int(digits[:4]), 1, 1) + timedelta(int(digits[4:]) - 1)
        return parse_date(day.isoformat()) if day.year == int(digits[:4]) else None
    digits = digits + "01" if len(digits) == len("200112") else digits
    return parse_date("{}{}-{}-{}T{}:{}:{}".format(*re.findall("..", digits.ljust(14, "0"))))


def join_date_numbers(family: list[Name]) -> list[Name]:
    """A family whose names all hold a date in one spelling, with that date as one number."""
    for precision, spelling in _SPELLINGS.items():
        names = [Name.of(name.path, name.stem, name.unit, spelling) for name in family]
        if len({(name.words, name.dates) for name in names}) > 1 or not names[0].dates:
            continue
        position = min(names[0].dates, key=lambda k: k not in find_varying_numbers(names))
        texts = [name.numbers[position] for name in names]
        if None in map(parse_name_date, texts) or names[0].word_before(position) in (
            *STEP_NAMES,
            *MEMBER_NAMES,
        ):
            continue
        if not _may_be_counts(precision, sorted(set(texts))):
            return names
    return family


def _may_be_counts(precision: str, texts: list[str]) -> bool:
    """Whether what would end these dates is more likely a count of steps or of members."""
    day = re.match(_DAY, texts[0])
    if day is None:  # Months and days of the year pass for dates only if they run on as dates do.
        gaps = np.diff([parse_name_date(text) or 0 for text in texts])
        is_two_numbers = bool(re.search("[_.]", texts[0])) and texts[0][:4] == texts[-1][:4]
        return is_two_numbers or bool(gaps.max(initial=0) > _ELEVEN_MONTHS)
    endings = {text[day.end() :] for text in texts}
    if endings == {""} or not all(re.fullmatch("[-_ .][0-9]+", ending) for ending in endings):
        return False
    counts = sorted(int(ending[1:]) for ending in endings)
    if len({text[: day.end()] for text in texts}) == 1:
        return len(set(np.diff(counts))) <= 1 and precision != "hour"
    return 1 < len(counts) < 24 and counts[0] <= 1 and counts[-1] - counts[0] == len(counts) - 1


def split_off_counts(family: list[Name]) -> list[Name]:
    """Split run_1.0001, run_1.0002, … after the 1: fractions that count up are no fractions."""
    for k in find_counting_fractions(family):
        wholes = {name.numbers[k].partition(".")[0] for name in family}
        if len(wholes) > 1 and len(family[0].numbers[k].partition(".")[2]) > 2:
            return [name.split_at_point(k) for name in family]
    return family


def find_counting_fractions(family: list[Name]) -> list[int]:
    """Which numbers have fractions of one width that go up by one, and stop short of carrying."""
    found = []
    for k in set(find_varying_numbers(family)) - family[0].dates:
        counts = sorted({name.numbers[k].partition(".")[2] for name in family})
        if (
            all(count.isdigit() and len(count) == len(counts[0]) for count in counts)
            and 1 < len(counts) < 10 ** len(counts[0])
            and int(counts[-1]) - int(counts[0]) == len(counts) - 1
        ):
            found.append(k)
    return found
