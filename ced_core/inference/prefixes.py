"""The distance from a growing run to the nearest prefix of each finished member.

That is the least value in the last row of the edit table, and each new subdivision adds a row. As
in `alignment.costs`, the table runs on lower bounds, and entries are solved only where a best path
needs them. So a member's value is a lower bound at every moment, and exact once its best path is
all solved. Solved entries are kept, and rows are worked out again only from the first that changed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..alignment import MAX_ENTRIES, Costs, Metric
from ..errors import CEDError
from ..matchings import STEP_TOLERANCE, bound_w2, stack_diagrams
from ..runtime import Flags, Floats, Ints, Work, kernel
from ..tvpd import TVPD

_SHAVE = 1 - 1e-14  # Rounding must not lift a bound above the value that it bounds.
_FIRST_ROOM = 32  # rows


class _Run(NamedTuple):
    """For each subdivision of the run."""

    starts: Floats
    deletions: Floats
    steps: Floats  # no less than Σ W2 from the one before


class _Table(NamedTuple):
    """One member's edit table, with room for more rows."""

    starts: Floats
    insertions: Floats
    steps: Floats  # no less than Σ W2 from each subdivision to the next
    w2: Floats  # (rows, m) Σ W2, or a lower bound on it
    is_solved: Flags
    least: Floats  # (rows + 1, m + 1) the cost of each node


class Prefixes:
    """A run, and its table with every member of a library."""

    def __init__(self, library: Sequence[TVPD], metric: Metric, work: Work) -> None:
        self.library, self.metric = library, metric
        self.rows: list[TVPD] = []
        self.solved = 0  # entries, in all the tables
        self.lower = np.zeros(len(library))
        self.positions = np.zeros(len(library), np.int64)
        self._is_exact = np.ones(len(library), bool)
        self._run = _Run(*np.empty((3, 0)))
        self._tables = [_start_table(member, metric, work) for member in library]

    def append(self, row: TVPD, work: Work) -> None:
        """Add a subdivision, as a TVPD of its own. Nothing is solved yet."""
        i, step = len(self.rows), np.inf
        if (i + 1) * sum(map(len, self.library)) > MAX_ENTRIES:
            raise CEDError(
                f"The run's tables with the library would pass {MAX_ENTRIES:,} entries; "
                "use a larger delta, or fewer members."
            )
        if self.rows:
            stacks, first = (
                (stack_diagrams(self.rows[-1]), stack_diagrams(row)),
                np.zeros((1, 2), np.int64),
            )
            step = float(bound_w2(*stacks, first, work, tolerance=STEP_TOLERANCE)[0][0, :, 1].sum())
        new = row.starts[0], self.metric.gaps(row, work)[0], step
        self._run = _Run(*map(np.append, self._run, new))
        self.rows.append(row)
        for k, member in enumerate(self.library):
            table = self._tables[k] = _grow_table(self._tables[k], i + 1)
            table.w2[i] = Costs(stack_diagrams(row), stack_diagrams(member), work).lower
            self._update(k, i)

    def solve_exactly(self, members: Iterable[int], work: Work) -> None:
        """Make `lower` and `positions` exact for some members."""

        def finish(k: int, inside: Work) -> int:
            solved = 0
            while not self._is_exact[k]:
                solved += self._refine(k, inside)
            return solved

        self.solved += sum(work.map(finish, [k for k in members if not self._is_exact[k]]))

    def visit_nearest(self, members: Iterable[int], work: Work) -> Iterator[int]:
        """Some members from the nearest on, each exact. Those after it are solved only so far."""
        left = list(members)
        while left:
            k = left[int(np.argmin(self.lower[left]))]
            if self._is_exact[k]:
                left.remove(k)
                yield k
            else:
                self.solved += self._refine(k, work)

    def _update(self, k: int, first: int) -> None:
        table = self._tables[k]
        _fill_table(table, self._run, self.metric.weights(self.rows[0]), first)
        last = table.least[len(self.rows)]
        self.positions[k] = np.argmin(last)
        self.lower[k], self._is_exact[k] = last[self.positions[k]], False

    def _refine(self, k: int, work: Work) -> int:
        """Solve what a member's best path still lacks, and return how many entries that was."""
        table, entries = self._tables[k], np.empty((len(self.rows), 2), np.int64)
        weights = self.metric.weights(self.rows[0])
        entries = entries[: _list_unsolved(table, self._run, weights, self.positions[k], entries)]
        if not len(entries):
            self._is_exact[k] = True
            return 0

        def solve(entry: Ints, inside: Work) -> float:
            stacks = stack_diagrams(self.rows[entry[0]]), stack_diagrams(self.library[k])
            return float(bound_w2(*stacks, np.array([[0, entry[1]]]), inside)[0][0, :, 1].sum())

        i, j = entries.T
        table.w2[i, j], table.is_solved[i, j] = work.map(solve, list(entries)), True
        self._update(k, int(i.min()))
        return len(entries)


def _start_table(member: TVPD, metric: Metric, work: Work) -> _Table:
    insertions, m = metric.gaps(member, work), len(member)
    return _Table(
        starts=member.starts.copy(),
        insertions=insertions,
        steps=stack_diagrams(member).steps(np.inf, work),
        w2=np.empty((0, m)),
        is_solved=np.empty((0, m), bool),
        least=np.append(0.0, np.cumsum(insertions))[None],
    )


def _grow_table(table: _Table, rows: int) -> _Table:
    if rows <= len(table.w2):
        return table
    more = (0, max(rows // 2, _FIRST_ROOM)), (0, 0)
    grown = {name: np.pad(getattr(table, name), more) for name in ("w2", "is_solved", "least")}
    return table._replace(**grown)


@kernel
def _fill_table(t: _Table, run: _Run, weights: tuple[float, float], first: int) -> None:
    """From the row `first` on, raise each bound to a neighbour's less the step; then the costs."""
    m = len(t.starts)
    for i in range(first, len(run.starts)):
        w2, above, row = t.w2[i], t.least[i], t.least[i + 1]
        for j in range(m):
            if not t.is_solved[i, j]:
                from_above = t.w2[i - 1, j] * _SHAVE - run.steps[i] if i else 0.0
                from_left = w2[j - 1] * _SHAVE - t.steps[j - 1] if j else 0.0
                w2[j] = max(w2[j], max(from_above, from_left))
        for j in range(m - 2, -1, -1):
            if not t.is_solved[i, j]:
                w2[j] = max(w2[j], w2[j + 1] * _SHAVE - t.steps[j])
        row[0] = above[0] + run.deletions[i]
        for j in range(m):
            cost = weights[0] * w2[j] + weights[1] * abs(run.starts[i] - t.starts[j])
            gap = min(above[j + 1] + run.deletions[i], row[j] + t.insertions[j])
            row[j + 1] = min(above[j] + cost, gap)


@kernel
def _list_unsolved(
    t: _Table, run: _Run, weights: tuple[float, float], end: int, entries: Ints
) -> int:
    """List the unsolved substitutions of the best path to the last row's node `end`; count them."""
    i, j, count = len(run.starts), end, 0
    while i and j:
        lag = abs(run.starts[i - 1] - t.starts[j - 1])
        by_substitution = t.least[i - 1, j - 1] + (
            weights[0] * t.w2[i - 1, j - 1] + weights[1] * lag
        )
        by_deletion = t.least[i - 1, j] + run.deletions[i - 1]
        by_insertion = t.least[i, j - 1] + t.insertions[j - 1]
        if by_substitution <= min(by_deletion, by_insertion):
            i, j = i - 1, j - 1
            entries[count, 0], entries[count, 1] = i, j
            count += not t.is_solved[i, j]
        elif by_deletion <= by_insertion:
            i -= 1
        else:
            j -= 1
    return count
