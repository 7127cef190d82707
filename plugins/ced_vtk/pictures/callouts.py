"""Placing names beside the things that they name."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ced_core.runtime import Floats

from .model import GLYPH_WIDTH, Label, short

_MOST_LABELS = 40


def callouts(
    names: Sequence[str], anchors: Floats, crowd: Floats, extent: float
) -> tuple[list[Label], Floats]:
    """Each name at the nearest place clear of the `crowd` and of other names, and a line to it."""
    if len(names) > _MOST_LABELS:
        return [], np.empty((0, 2, 3))
    size = 0.028 * extent
    angles = np.tile(np.arange(16) * np.pi / 8, 12)
    offsets = (
        np.column_stack([np.cos(angles), np.sin(angles)])
        * np.repeat(1.7 + 1.2 * np.arange(12), 16)[:, None]
        * size
    )
    front = crowd[:, 2].max()
    taken = [*np.unique(np.round(2 * crowd[:, :2] / size), axis=0) * size / 2]
    labels, guides = [], []
    for name, anchor in zip(map(short, names), anchors, strict=True):
        half = np.array([len(name) * GLYPH_WIDTH * size / 2, size / 2])
        tips = anchor[:2] + offsets
        centres = tips + np.sign(offsets.round(12)) * (half + 0.1 * size)
        blocked = (
            (np.abs(centres[:, None] - np.array(taken)) < half + 1.3 * size).all(axis=2).sum(axis=1)
        )
        best = int(np.argmin(blocked))
        x, y = centres[best]
        labels.append(Label(name, (x, y, front), size, 0.5))
        guides.append([anchor, [*tips[best], front]])
        taken += [
            *np.linspace([x - half[0], y], [x + half[0], y], 2 * len(name)),
            *np.linspace(anchor[:2], tips[best], 6),
        ]
    return labels, np.reshape(guides, (-1, 2, 3))
