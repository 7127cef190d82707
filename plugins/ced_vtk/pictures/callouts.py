"""Placing names beside the things that they name."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ced_core.runtime import Floats

from ..text.names import shorten_names
from .model import CENTRE, GLYPH_WIDTH, Label

_MOST_LABELS = 40
_SAMPLED_LABELS = 10  # of more names than that
_TEXT_SIZE = 0.028  # of the extent
# A name is tried in each direction on each ring around its anchor. Lengths are in text sizes.
_DIRECTIONS, _RINGS = 16, 12
_FIRST_RING, _BETWEEN_RINGS = 1.7, 1.2
_BEYOND_THE_LINE = 0.1
_CLEARANCE = 1.3


def place_callouts(
    names: Sequence[str],
    anchors: Floats,
    crowd: Floats,
    extent: float,
    within: Floats | None = None,
) -> tuple[list[Label], Floats]:
    """Each name at the nearest place clear of the `crowd` and of other names, and a line to it.

    Names keep `within` a least and a greatest corner, if they can.
    """
    names = shorten_names(names)
    if len(names) > _MOST_LABELS:
        rows = _spread_sample(anchors)
        names, anchors = [names[row] for row in rows], anchors[rows]
    size = _TEXT_SIZE * extent
    offsets = _list_callout_places() * size
    front = crowd[:, 2].max()
    spacing = size / 2  # The crowd is thinned to a grid this fine.
    taken = list(np.unique(np.round(crowd[:, :2] / spacing), axis=0) * spacing)
    labels, guides = [], []
    boxes: list[tuple[Floats, Floats]] = []  # the centre and the half sides of each name
    for name, anchor in zip(names, anchors, strict=True):
        half_box = np.array([len(name) * GLYPH_WIDTH * size / 2, size / 2])
        tips = anchor[:2] + offsets
        outward = np.sign(offsets.round(12))  # Rounding makes the cosine of a right angle 0.
        centres = tips + outward * (half_box + _BEYOND_THE_LINE * size)
        (across, up), reach = np.transpose(taken), half_box + _CLEARANCE * size
        in_the_way = np.abs(centres[:, :1] - across) < reach[0]
        in_the_way &= np.abs(centres[:, 1:] - up) < reach[1]
        clashes = in_the_way.sum(axis=1)
        lines = np.linspace(anchor[:2], tips, 3 * _RINGS)
        for centre, half in boxes:  # A line through a name would strike it out.
            clashes += len(taken) * (np.abs(lines - centre) < half).all(axis=2).any(axis=0)
        if within is not None:
            is_outside = (centres - half_box < within[0]) | (centres + half_box > within[1])
            clashes += len(taken) * is_outside.any(axis=1)
        best = int(np.argmin(clashes))
        x, y = centres[best]
        labels.append(Label(name, (x, y, front), size, CENTRE))
        boxes.append((centres[best], half_box + _BEYOND_THE_LINE * size))
        guides.append([anchor, [*tips[best], front]])
        taken.extend(np.linspace([x - half_box[0], y], [x + half_box[0], y], 2 * len(name)))
        taken.extend(np.linspace(anchor[:2], tips[best], 4 + 2 * (best // _DIRECTIONS)))
    return labels, np.reshape(guides, (-1, 2, 3))


def _spread_sample(anchors: Floats) -> list[int]:
    """The outermost, and then each time the one that is farthest from those taken."""
    apart, rows = np.linalg.norm(anchors - anchors.mean(axis=0), axis=1), []
    for _ in range(_SAMPLED_LABELS):
        rows.append(int(np.argmax(apart)))
        apart = np.minimum(apart, np.linalg.norm(anchors - anchors[rows[-1]], axis=1))
    return list(dict.fromkeys(rows))


def sample_label_points(label: Label) -> Floats:
    """Points along a label's text, for a `crowd`."""
    length = len(label.text) * GLYPH_WIDTH * label.size
    shares = np.linspace(0, 1, 2 * len(label.text)) - label.anchor
    return np.asarray(
        label.at + np.outer(shares * length, (0, 1, 0) if label.upright else (1, 0, 0))
    )


def _list_callout_places() -> Floats:
    """Where a name's line may end, around the origin, from the nearest ring on."""
    angles = np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.concatenate([circle * (_FIRST_RING + _BETWEEN_RINGS * k) for k in range(_RINGS)])
