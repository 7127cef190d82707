"""One self-contained HTML page of a result."""

from __future__ import annotations

from typing import Any

import ced_core as ced

from ..convert.arrays import Columns
from .outcome import Chart, Figure, Outcome, cell_text
from .svg import escape, svg

_MOST_ROWS, _MOST_COLUMNS = 200, 30
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222 }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.7rem } h2 { font-size: 1.2rem }
h2 { margin: 2.4rem 0 .2rem; border-top: 1px solid #ddd; padding-top: 1rem }
.findings { background: #f3f7fd; border-left: 4px solid #3b82e0 }
.findings { padding: .7rem 1rem; list-style: none }
figure { margin: 0 } figcaption, footer, .notes { color: #555 } figcaption { margin-bottom: 1rem }
svg { display: block; max-width: 100%; margin: auto; overflow: visible }
.scroll { overflow-x: auto }
text { dominant-baseline: central } .filled path { fill: currentColor }
.filled path, .stroked path { stroke: currentColor } .stroked path { stroke-linecap: round }
.legends { display: flex; flex-wrap: wrap; gap: .4rem 2.5rem; justify-content: center }
.legends span { display: flex; gap: .4rem; align-items: center; margin-top: .6rem }
.legends i { width: .9rem; height: .9rem } .legends .ramp { width: 10rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #eee }
.text { text-align: left } footer { margin-top: 2rem }
"""


def page(
    outcome: Outcome, figures: list[Figure], parameters: dict[str, Any], notes: list[str]
) -> str:
    """The findings, the tables, the figures, and how they were obtained."""
    used = {
        name: value
        for name, value in parameters.items()
        if value not in (None, "", []) and value is not False
    }
    rows = "".join(
        f'<tr><th class="text">{escape(name)}</th>'
        f'<td class="text">{escape(_value(value))}</td></tr>'
        for name, value in used.items()
    )
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(outcome.title)}</title><style>{_STYLE}</style>",
            f"<h1>{escape(outcome.title)}</h1>",
            _list(outcome.findings, "findings"),
            *(
                f"<h2>{escape(title)}</h2>{_table(columns)}"
                for title, columns in outcome.shown.items()
            ),
            *map(_figure, figures),
            f"<h2>Parameters</h2>{_list(notes, 'notes')}<table>{rows}</table>",
            f"<footer>paraview-ced {ced.__version__}. To explore these figures, "
            "open state.pvsm in ParaView.</footer></html>\n",
        ]
    )


def _value(value: Any) -> str:
    return ", ".join(map(cell_text, value)) if isinstance(value, list) else cell_text(value)


def _list(items: list[str], kind: str) -> str:
    return f'<ul class="{kind}">{"".join(f"<li>{escape(item)}</li>" for item in items)}</ul>'


def _table(columns: Columns) -> str:
    shown = dict(list(columns.items())[:_MOST_COLUMNS])
    kinds = [' class="text"' if values.dtype.kind == "U" else "" for values in shown.values()]

    def row(tag: str, values: Any) -> str:
        cells = (
            f"<{tag}{kind}>{escape(cell_text(v))}</{tag}>"
            for kind, v in zip(kinds, values, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    rows = list(zip(*(values.tolist() for values in shown.values()), strict=True))
    body = "".join(row("td", values) for values in rows[:_MOST_ROWS])
    is_cut = len(rows) > _MOST_ROWS or len(shown) < len(columns)
    cut = "<p>The rest is in the CSV files.</p>" if is_cut else ""
    return f'<div class="scroll"><table>{row("th", shown)}{body}</table></div>{cut}'


def _figure(figure: Figure) -> str:
    content = figure.content
    picture = content.picture() if isinstance(content, Chart) else content
    return (
        f"<h2>{escape(figure.title)}</h2><figure><figcaption>{escape(figure.caption)}</figcaption>"
        f"{svg(picture, figure.title)}</figure>"
    )
