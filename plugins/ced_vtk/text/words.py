"""Names and lists as people read them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any

_WARNING = "Warning: "
_VALUE = r"'[^']*'|[^\s(]+"
_SETTING = rf"--([a-z-]+)[ =]((?:(?!--)(?:{_VALUE}) ){{1,2}})"


def format_list(items: Iterable[Any], most: int = 12) -> str:
    """Items for a message."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more or "none"


def format_series(items: Iterable[Any], last: str = "and") -> str:
    """As in "a, b and c"."""
    *first, final = map(str, items)
    return f"{', '.join(first)} {last} {final}" if first else final


def format_count(count: int, noun: str) -> str:
    """As in "1 member" and "2 members"."""
    return f"{count} {noun}" if count == 1 else f"{count:,} {noun}s"


def make_distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """`names`, with a number after any that is repeated or `taken`."""
    used, out = set(taken), []
    for name in names:
        candidate, count = name, 1
        while candidate in used:
            count += 1
            candidate = f"{name} ({count})"
        used.add(candidate)
        out.append(candidate)
    return out


def make_printable(text: str) -> str:
    """`text` without what a terminal would act on."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def suggest_nearest(name: str, names: Iterable[str]) -> str:
    """A sentence to append, with the `names` that `name` may be a misspelling of; or ""."""
    folded = {own.casefold(): own for own in names}
    nearest = difflib.get_close_matches(name.casefold(), folded, cutoff=0.6)
    return f" Did you mean {' or '.join(folded[own] for own in nearest)}?" if nearest else ""


def respell_flags(text: str, names: Mapping[str, str]) -> str:
    """`text` for another front end, with each option's flag replaced by its entry in `names`."""

    def respell_flag(found: re.Match[str]) -> str:
        return names.get(found[1].replace("-", "_"), found[0])

    def respell_settings(found: re.Match[str]) -> str:
        settings = []
        for flag, values in re.findall(_SETTING, found[1]):
            if (name := names.get(flag.replace("-", "_"))) is None:
                return found[0]
            plain = [value.strip("'") for value in re.findall(_VALUE, values)]
            code = [v if re.fullmatch(r"-?[\d.]+(e[+-]?\d+)?", v) else f'"{v}"' for v in plain]
            literal, typed = code[0] if len(code) == 1 else f"({', '.join(code)})", " ".join(plain)
            is_code = name.startswith("`")
            settings.append(f"{name[:-1]}={literal}`" if is_code else f"{name} = {typed}")
        return " and ".join(settings)

    text = re.sub(rf"((?:{_SETTING})+)\([A-Z][\w ]+ in ParaView\)", respell_settings, text)
    return re.sub(r"(?<!\S)--?([a-z][a-z-]*)(?: \([\w ]+ in ParaView\))?", respell_flag, text)


def as_warning(note: str) -> str:
    """A note of a doubt that could change the result. Every front end makes it stand out."""
    return f"{_WARNING}{note}"


def list_warnings(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if note.startswith(_WARNING)]
