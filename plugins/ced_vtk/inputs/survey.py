"""What is known while inputs are looked through: the options, and what became of them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ced_core import CEDError

from ..model.options import Reading, list_changed, spell_option, split_commas
from ..text.words import format_list, suggest_nearest

Hint = Literal["alone", "numbered", "member", "step", "listed"]
"""What a file's name, or the index that lists it, says that the file is."""


@dataclass(frozen=True)
class Survey:
    """Copies share their `notes`, `used`, `names` and `vectors`."""

    reading: Reading
    array: str = ""
    hint: Hint = "alone"
    notes: list[str] = field(default_factory=list)
    used: set[tuple[str, str]] = field(default_factory=set)  # an option, and a name that it gives
    names: dict[str, None] = field(default_factory=dict)  # of the axes and columns that were met
    vectors: set[str] = field(default_factory=set)  # variables that may stand for an axis
    memory: dict[Any, Any] | None = None  # what files were found to hold, for a folder that grows

    def narrow_to_file(self, hint: Hint) -> Survey:
        """For one file. In an index, time and member are columns and nothing in its files."""
        reading = replace(self.reading, time="", member="") if hint == "listed" else self.reading
        return replace(self, reading=reading, hint=hint)

    def use(self, name: str, value: str = "") -> None:
        """Record that an option had its effect."""
        self.used.add((name, value))

    def check_options(self) -> None:
        """Refuse an option that names what no input has, and mention one that was not needed."""
        reading = self.reading
        named = [("time", reading.time)] if reading.time else []
        if ("member", reading.member) not in self.used:
            named += [("member", name) for name in split_commas(reading.member)]
        named += [("select", name) for name in reading.selection]
        for name, value in named:
            if (name, value) not in self.used:
                known = (
                    f"they have {format_list(self.names, 30)}" if self.names else "they have none"
                )
                raise CEDError(
                    f"{spell_option(name)} names {value!r}, which is no axis or column of the "
                    f"inputs; {known}. Correct it, or leave it out."
                    + suggest_nearest(value, sorted({*self.names, *self.vectors} - {value}))
                )
        if reading.pattern and ("pattern", "") not in self.used:
            raise CEDError(
                f"No file's name matches {spell_option('pattern')}, which is {reading.pattern!r}. "
                "It must match a whole name with its suffix."
            )
        if reading.axes and ("axes", "") not in self.used:
            raise CEDError(
                f"No input is an array with the {len(split_commas(reading.axes))} axes that "
                f"{spell_option('axes')} gives. Correct it, or leave it out."
            )
        for name in list_changed(reading):
            if name in ("encoding", "decimal", "npy") and (name, "") not in self.used:
                self.notes.append(f"{spell_option(name)} has no effect on these inputs.")
