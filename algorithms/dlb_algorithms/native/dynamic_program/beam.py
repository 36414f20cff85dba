"""One pass through the positions of the removal order."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlb_algorithms.native.dynamic_program import labels as lb
from dlb_algorithms.native.dynamic_program.bounds import (
    LabelBounds,
    Remainder,
    final_scores,
    keeps_line_limits,
)
from dlb_algorithms.native.dynamic_program.completion import Completion
from dlb_algorithms.native.dynamic_program.completion_table import CompletionTable
from dlb_algorithms.native.dynamic_program.extension import Parents, extend
from dlb_algorithms.native.dynamic_program.front import Front
from dlb_algorithms.native.dynamic_program.recurrence import Recurrence
from dlb_algorithms.native.dynamic_program.selection import most_promising
from dlb_algorithms.native.dynamic_program.sets import BYTES_FOR_A_MOVE, Moves, Sets
from dlb_plugins.toolkit import Flags, Floats, Indices, Ints

# Labels are created in batches of this size. A larger one needs fewer calls, but misses the cache.
POOL = 16384
COPIES = 2.5  # how often the new labels are in memory at once, while they are joined and selected
PAIRS_IN_A_UNIT = 16  # this many comparisons take as long as creating one label, a unit of work


class Layer(NamedTuple):
    """The labels of one position. Those from `start[k]` to `start[k + 1]` are set k's."""

    sets: Sets
    possible: Flags
    shares: Floats
    labels: Floats
    start: Indices


class Solution(NamedTuple):
    """A complete plan. Each row of `moves` has a task, a kind, a `CHOICE` and a station index."""

    scores: Floats
    moves: Ints


class Candidates(NamedTuple):
    """Labels that may still improve the front. `estimates` has a column for each."""

    labels: Floats
    owner: Indices
    first_bound: Floats
    estimates: Floats


class Beam:
    """One pass, with about `width` labels at each position. `layer` is None when it has ended."""

    def __init__(self, recurrence: Recurrence, completion: Completion, width: int) -> None:
        self.width = width
        self.dropped = math.inf
        """The lowest bound on the first objective among the labels that the width discarded."""
        self.work = 0
        self._recurrence, self._completion = recurrence, completion
        self._trail: list[Ints] = []
        """For each position and label: its parent, and then a row of `Solution.moves`."""
        self.layer: Layer | None = self._layer(
            recurrence.lattice.first(), completion.first(), recurrence.first_label, np.arange(2)
        )

    def step(self, front: Front, table: CompletionTable | None, fewest: int, room: float) -> None:
        """Advance by one position. Raises `MemoryError` if that needs more than `room` bytes."""
        assert self.layer is not None
        layer, self.layer = self.layer, None
        n_moves = int(np.count_nonzero(layer.possible))
        room -= sum(each.nbytes for each in self._trail) + layer.labels.nbytes + layer.shares.nbytes
        room -= 4 * layer.possible.nbytes + n_moves * BYTES_FOR_A_MOVE
        if room < 0:
            raise MemoryError
        moves, parts = self._recurrence.lattice.moves(layer.sets, layer.possible), []
        self.work += n_moves + layer.possible.size // 16
        for labels, owner in self._extended(layer, moves):
            completions, packed, gaps = self._completions(layer, moves, table, labels, owner)
            left = self._recurrence.line.n_tasks - len(self._trail) - 1
            ahead = Remainder(completions, packed, left, fewest)
            bounded = LabelBounds(self._recurrence, self._completion, labels.T, ahead)
            kept = np.flatnonzero(bounded.fits & front.is_beaten_by(bounded.bounds.T))
            so_far = labels[:, lb.SUMS :][:, : len(bounded.bounds)].T
            likely = np.where(np.isfinite(bounded.bounds), bounded.bounds, so_far) + gaps
            estimates = np.vstack([likely, *bounded.stations_filled()])
            parts.append(
                Candidates(labels[kept], owner[kept], bounded.bounds[0, kept], estimates[:, kept])
            )
            self.work += 2 * len(labels) + len(kept) * len(front.scores) // 256
            if self._recurrence.work.way[:, 0].size > 1:  # a set has many labels, compared in pairs
                self.work += int((np.bincount(owner - owner[0]) ** 2).sum()) // PAIRS_IN_A_UNIT
            if (room := room - COPIES * sum(each.nbytes for each in parts[-1])) < 0:
                raise MemoryError
        if any(len(part.owner) for part in parts):
            self._go_on(layer, moves, parts)

    def solutions(self, front: Front) -> list[Solution]:
        """Add the plans that end at the present position to the front, and return those added."""
        assert self.layer is not None
        layer = self.layer
        may_end = self._recurrence.lattice.may_end(layer.sets, layer.possible)
        if not may_end.any():
            return []
        labels = layer.labels
        ends = np.repeat(may_end, np.diff(layer.start))
        rows = np.flatnonzero(ends & (labels[:, lb.OPEN] == 0) & (labels[:, lb.OPENED] > 0))
        rows = rows[
            np.broadcast_to(
                keeps_line_limits(self._recurrence, labels[rows, lb.SUMS :].T), rows.shape
            )
        ]
        scores = final_scores(self._recurrence, labels[rows])
        gains = front.add(scores)
        rows, steps = rows[gains], []
        for trail in reversed(self._trail if len(gains) else []):
            steps.append(trail[rows, 1:])
            rows = trail[rows, 0]
        moves = np.array(steps[::-1])
        return [Solution(scores[row], moves[:, k]) for k, row in enumerate(gains)]

    def _layer(self, sets: Sets, shares: Floats, labels: Floats, start: Indices) -> Layer:
        return Layer(sets, self._recurrence.lattice.possible(sets), shares, labels, start)

    def _completions(
        self,
        layer: Layer,
        moves: Moves,
        table: CompletionTable | None,
        labels: Floats,
        owner: Indices,
    ) -> tuple[Floats, dict[int | None, Floats], Floats | float]:
        """The `bounds` and `packed` of a `Remainder`, and the estimated gap of the bounds."""
        completion, position = self._completion, len(self._trail) + 1
        chosen, own = moves.start[owner[0] : owner[-1] + 1], owner - owner[0]
        ahead = completion.shares_after(layer.shares, moves, chosen)
        if table is None:
            least, likely = completion.positions_after(layer.sets, moves, chosen)
            ahead[:, completion.rest] += least
            ahead[:, completion.pro_rata] += least
            return ahead.T[:, own], {}, (likely - least).T[: len(self._recurrence.aims), own]
        keys = self._recurrence.lattice.keys_after(layer.sets, moves, chosen)
        rows = table.look_up(position, keys, ahead)
        load = np.where(labels[:, lb.OPEN], completion.in_units(labels[:, lb.BUSY]), -1)
        return ahead.T[:, own], table.packed(position, rows[own], load.astype(np.intp)), 0.0

    def _extended(self, layer: Layer, moves: Moves) -> Iterator[tuple[Floats, Indices]]:
        """Yield batches of non-dominated new labels, each with the numbers of their sets."""
        recurrence = self._recurrence
        old = Parents(layer.labels, layer.start, moves, *recurrence.added_by(layer.sets, moves))
        tables = recurrence.work, recurrence.rules(), recurrence.dominance
        listing = recurrence.listing(layer.sets)
        size, target = min(POOL, 64 << len(layer.labels).bit_length()), 0
        while target < len(moves.start) - 1:
            pool = lb.Pool(
                np.empty((size, layer.labels.shape[1])),
                np.empty(size, dtype=np.intp),
                np.full(2 * size, -1, dtype=np.intp),
                np.empty(size, dtype=np.intp),
            )
            count, reached = extend(*tables, old, target, pool, listing)
            size, target = size * (1 + (reached == target)), reached
            if len(alive := np.flatnonzero(pool.labels[:count, lb.PARENT] != lb.DOMINATED)):
                yield pool.labels[alive], pool.owner[alive]

    def _go_on(self, layer: Layer, moves: Moves, parts: list[Candidates]) -> None:
        """Keep the best candidates as the next layer, and record how each was reached."""
        labels = np.concatenate([part.labels for part in parts])
        owner = np.concatenate([part.owner for part in parts])
        if len(labels) > self.width:
            estimates = np.hstack([part.estimates for part in parts])
            kept = most_promising(self._recurrence, estimates, self.width)
            first_bound = np.concatenate([part.first_bound for part in parts])
            first_bound[kept] = math.inf
            self.dropped = min(self.dropped, float(first_bound.min()))
            labels, owner = labels[kept], owner[kept]
        start = np.flatnonzero(np.diff(owner, prepend=-1, append=-1))
        chosen = moves.start[owner[start[:-1]]]
        sets = self._recurrence.lattice.after(layer.sets, moves, chosen)
        shares = self._completion.shares_after(layer.shares, moves, chosen)
        self.layer = self._layer(sets, shares, labels, start)
        made = labels[:, lb.MOVE].astype(np.intp)
        steps = labels[:, lb.PARENT], moves.task[made], moves.kind[made]
        trail = np.column_stack([*steps, labels[:, lb.CHOICE], labels[:, lb.INDEX]]).astype(
            np.int32
        )
        self._trail.append(trail)
