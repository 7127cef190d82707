"""The one-to-one links of greatest total gain, among few candidates.

Each row in turn takes the shortest augmenting path, and any row may stay alone at no gain. So a
search ends among its own neighbours, and the time grows about as the candidates do.

References
----------
Jonker and Volgenant, A shortest augmenting path algorithm for dense and sparse linear assignment
problems, Computing 38, 1987.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Flags, Floats, Ints, inner, kernel


class _Links(NamedTuple):
    """The candidates, by their rows."""

    starts: Ints
    rows: Ints
    columns: Ints
    gains: Floats


class _State(NamedTuple):
    chosen: Ints  # each row's link, or -1
    owners: Ints  # Each column's row, or -1;
    prices: Floats
    lengths: Floats  # the shortest path to it so far,
    reached_by: Ints  # that path's last link,
    is_final: Flags  # and whether there can be none shorter.
    touched: Ints  # the columns that this search has reached


def assign_links(rows: Ints, columns: Ints, gains: Floats) -> Ints:
    """Which of the candidate links to take."""
    if not len(rows):
        return np.zeros(0, np.int64)
    order, height, width = np.argsort(rows, kind="stable"), rows.max() + 1, columns.max() + 1
    starts = np.searchsorted(rows[order], np.arange(height + 1))
    links = _Links(starts, rows[order], columns[order], gains[order])
    reached_by, touched = np.empty((2, width), np.int64)
    state = _State(
        *(np.full(height, -1), np.full(width, -1), np.zeros(width), np.full(width, np.inf)),
        *(reached_by, np.zeros(width, bool), touched),
    )
    _assign_rows(links, state)
    return order[state.chosen[state.chosen >= 0]]


@kernel
def _assign_rows(links: _Links, state: _State) -> None:
    for root in range(len(state.chosen)):
        row, column, length, count = _search_path(links, state, root)
        if column < 0 and row != root:  # The path ends at a row that gives up its link.
            column, state.chosen[row] = links.columns[state.chosen[row]], -1
        while column >= 0:
            link = state.reached_by[column]
            row = state.owners[column] = links.rows[link]
            given_up, state.chosen[row] = state.chosen[row], link
            column = links.columns[given_up] if given_up >= 0 else -1
        for column in state.touched[:count]:
            if state.is_final[column]:
                state.prices[column] += length - state.lengths[column]
            state.lengths[column], state.is_final[column] = np.inf, False


@inner
def _search_path(links: _Links, state: _State, root: int) -> tuple[int, int, float, int]:
    """Where the shortest path ends, as a row or a free column; its length; the columns met."""
    row, length, count = root, 0.0, 0
    last, shortest = root, 0.0  # of the paths that leave a row alone
    while True:
        if length < shortest:
            last, shortest = row, length
        for link in range(links.starts[row], links.starts[row + 1]):
            column = links.columns[link]
            further = length - links.gains[link] + state.prices[column]
            if further < state.lengths[column] and not state.is_final[column]:
                if state.lengths[column] == np.inf:
                    state.touched[count] = column
                    count += 1
                state.lengths[column], state.reached_by[column] = further, link
        nearest, least = -1, shortest
        for column in state.touched[:count]:
            if not state.is_final[column] and state.lengths[column] < least:
                nearest, least = column, state.lengths[column]
        if nearest < 0 or state.owners[nearest] < 0:
            return last, nearest, least, count
        row, state.is_final[nearest] = state.owners[nearest], True
        length = least + links.gains[state.chosen[row]] - state.prices[nearest]
