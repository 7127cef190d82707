"""The files of an output folder."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ced_core.runtime import Progress

from ..analyses.shared.outcome import Chart, Figure, Outcome
from ..convert import arrays, storage, writers
from ..pictures.geometry import convert_picture
from .report import write_page
from .state import State


def write_results(outcome: Outcome, document: dict[str, Any], draft: Path) -> None:
    """Write all but the figures into `draft`. `document` is the JSON object."""
    (draft / "result.json").write_text(json.dumps(document, indent=1) + "\n", "utf-8")
    for name, columns in outcome.tables.items():
        writers.write_csv(columns, draft / f"{name}.csv")
    for name, ensemble in outcome.ensembles.items():
        data = (
            storage.to_grid(ensemble.members[0])
            if name.endswith(".vtu")
            else storage.to_blocks(ensemble, compact=True)
        )
        writers.write_data(data, draft / name)
    if outcome.more_files:
        outcome.more_files(draft)
    # An earlier report must not stand beside these results, should the figures never come.
    _write_report(outcome, [], document, draft)


def write_figures(
    outcome: Outcome, document: dict[str, Any], draft: Path, final: Path, progress: Progress
) -> None:
    """Write the figures, the state and the report into `draft`, for their place in `final`."""
    state = State()
    figures = [figure for figure in outcome.figures() if not _is_one_point(figure.content)]
    for count, figure in enumerate(figures):
        progress("Figures", count, len(figures) + 1)
        if isinstance(figure.content, Chart) or not figure.content.images:
            state.add_figure(figure, [final / file for file in _write_figure(figure, draft)])
    (draft / "state.pvsm").write_bytes(state.text())
    _write_report(outcome, figures, document, draft)


def _write_report(
    outcome: Outcome, figures: list[Figure], document: dict[str, Any], draft: Path
) -> None:
    text = write_page(outcome, figures, document["parameters"], document["notes"], bool(figures))
    (draft / "report.html").write_text(text, "utf-8")


def _is_one_point(content: object) -> bool:
    return isinstance(content, Chart) and len(content.columns[content.y]) < 2


def _write_figure(figure: Figure, draft: Path) -> list[Path]:
    content = figure.content
    if isinstance(content, Chart):
        files = {f"{figure.name}.vtt": arrays.make_table(content.columns)}
    else:
        parts = [*(layer.name.lower() for layer in content.layers), "labels"]
        files = {
            f"{figure.name}-{part}.vtp": data
            for part, data in zip(parts, convert_picture(content), strict=True)
        }
    (draft / "figures").mkdir(exist_ok=True)
    for name, data in files.items():
        writers.write_data(data, draft / "figures" / name)
    return [Path("figures", name) for name in files]
