"""How an object shows itself: one line as its `repr`, and a small table in a notebook."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from html import escape
from typing import Any, TypeVar

import numpy as np

_C = TypeVar("_C", bound=type)
_MOST_ITEMS, _WIDEST_VALUE, _WIDEST_LINE = 4, 80, 200


def summarise(
    subject: str = "", *facts: str, **derived: Callable[[Any], Any]
) -> Callable[[_C], _C]:
    """Give a class a notebook view of its public attributes; and, with a `subject`, a `repr`.

    `@summarise("of {scores} members", "residual")` gives `<Modes of 9 members, residual=0.25>`.
    In the subject, an attribute in braces stands for its length. The `facts` are attributes, and
    the `derived` ones are functions of the object. It goes above `@dataclass`.
    """

    def format_line(self: Any) -> str:
        said = re.sub(r"\{(\w+)\}", lambda name: str(len(getattr(self, name[1]))), subject)
        values = {name: getattr(self, name) for name in facts}
        values |= {name: derive(self) for name, derive in derived.items()}
        parts = [said, *(f"{name}={_format_value(value)}" for name, value in values.items())]
        return f"<{_shorten_text(type(self).__name__ + ' ' + ', '.join(parts), _WIDEST_LINE - 2)}>"

    def decorate(cls: Any) -> Any:
        cls._repr_html_ = _format_table
        if subject:
            cls.__repr__ = format_line
        return cls

    return decorate


def _format_table(self: Any) -> str:
    """Only what is stored is shown, so that to look at an object computes nothing."""
    rows = "".join(
        f'<tr><th>{name}</th><td style="text-align:left">{escape(_format_value(value))}</td></tr>'
        for name, value in vars(self).items()
        if name[0] != "_" and not isinstance(getattr(type(self), name, None), cached_property)
    )
    return f"<div><code>{escape(repr(self))}</code><table>{rows}</table></div>"


def _format_value(value: Any) -> str:
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, np.ndarray) and value.ndim > 1:
        return f"{' × '.join(map(str, value.shape))} array"
    if isinstance(value, np.ndarray | list | tuple):
        if len(value) and not np.isscalar(value[0]):
            return f"{len(value)} × {type(value[0]).__name__}"
        more = [f"… {len(value)} in all"] if len(value) > _MOST_ITEMS else []
        text = f"[{', '.join([*map(_format_value, value[:_MOST_ITEMS]), *more])}]"
    else:
        text = f"{value:g}" if isinstance(value, float) else repr(value)
    return _shorten_text(text, _WIDEST_VALUE)


def _shorten_text(text: str, width: int) -> str:
    line = " ".join(text.split())
    return line if len(line) <= width else line[: width - 1] + "…"
