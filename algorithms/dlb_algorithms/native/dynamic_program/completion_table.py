"""Tighter completion bounds, from shortest paths through all sets, if these are few enough.

These bounds respect precedence, so they prune a label as soon as its order is no longer good.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlb_algorithms.native.dynamic_program.completion import MINUS_MOST_WORK, WORK, Completion
from dlb_algorithms.native.dynamic_program.recurrence import Recurrence
from dlb_algorithms.native.dynamic_program.sets import BYTES_FOR_A_MOVE, Sets
from dlb_plugins.toolkit import Flags, Floats, Indices, Ints, kernel

NEVER = 1e100  # the completion of a set from which no plan can be finished
# The most pairs of a set and a load for which the best packing is stored. More give tight bounds on
# larger products, at 16 bytes and 20 ns each.
MOST_PACKINGS = 20_000_000
# The table is abandoned above this many moves (200 ns each), or if this many tasks can start at
# once. Higher limits suit larger products, but waste more time when the table fails.
MOST_WORK, MOST_CHOICES = 12_000_000, 20


class Stage(NamedTuple):
    """The sets of one position, sorted by key, and the moves from them as in `Moves`."""

    keys: NDArray[np.int64]
    may_end: Flags
    start: Ints
    source: Ints
    task: Ints


class Entries(NamedTuple):
    """The bounds of the sets of one position."""

    keys: NDArray[np.int64]
    completions: Floats
    packings: Floats
    """By set and load: the fewest remaining stations, and the minimum of each sum's load terms.

    The last load means that no station is open. The axis is empty if packings are not stored.
    """


class CompletionTable:
    """Lists the sets of a straight line forwards, and then fills in their entries backwards."""

    def __init__(self, recurrence: Recurrence, completion: Completion) -> None:
        self.work = self.nbytes = self.n_sets = 0
        self.is_ready = False
        self.entries: dict[int, Entries] = {}
        self._recurrence, self._completion = recurrence, completion
        self._by_position = np.zeros_like(completion.least)
        for columns in (completion.rest, completion.pro_rata):
            self._by_position[:, columns] = completion.by_position
        # Most columns repeat another, or are the same along all paths.
        varies = self._by_position.any(axis=0) | (not recurrence.line.unavoidable.all())
        self._varying = np.flatnonzero(varies)
        steps = np.vstack([completion.least, self._by_position])[:, varies]
        _, first, self._column = np.unique(steps, axis=1, return_index=True, return_inverse=True)
        self._kept = self._varying[first]
        self._sets: Sets | None = recurrence.lattice.first()
        self._stages: list[Stage] = []
        curves = (
            (k, s.load_curve)
            for k, s in enumerate(recurrence.sums[: recurrence.n_bounded])
            if s.load_terms
        )
        self._closing: dict[int | None, Any] = {None: np.ones(1)}
        """What closing a station adds to each column of the packings, by its load."""
        self._closing |= {k: c.values for k, c in curves if c and c.values is not None}

    @property
    def n_loads(self) -> int:
        """The number of loads with a packing: 0 unless times are integral, fixed and small."""
        recurrence, completion = self._recurrence, self._completion
        is_fixed = (
            completion.whole
            and (completion.least[:, WORK] >= -completion.least[:, MINUS_MOST_WORK]).all()
        )
        counts = any(each.counts_stations for each in recurrence.sums)
        is_type_2 = any(aim.is_largest_load for aim in recurrence.aims)
        is_wanted = (counts or len(self._closing) > 1) and not is_type_2
        is_small = self.n_sets * completion.capacity <= MOST_PACKINGS
        return int(completion.capacity) + 2 if is_fixed and is_wanted and is_small else 0

    def step(self, room: float) -> None:
        """Do one position. Raises `MemoryError` if the table would take more than `room` bytes."""
        if self._sets is None:
            self._step_back(room)
            return
        sets, lattice = self._sets, self._recurrence.lattice
        possible = lattice.possible(sets)
        n_moves = int(np.count_nonzero(possible))
        if self.work + n_moves > MOST_WORK or possible.sum(axis=1).max() > MOST_CHOICES:
            raise MemoryError
        self._take(
            8 * n_moves + 13 * len(possible),
            room - 3 * possible.nbytes - n_moves * BYTES_FOR_A_MOVE,
        )
        moves = lattice.moves(sets, possible)
        links = (each.astype(np.int32) for each in (moves.start, moves.source, moves.task))
        self._stages.append(Stage(sets.keys[:, 0].copy(), lattice.may_end(sets, possible), *links))
        self._sets = lattice.after(sets, moves, moves.start[:-1]) if n_moves else None
        if self._sets is not None and not np.diff(self._sets.keys[:, 0]).all():
            raise MemoryError  # a hash collision in the first word of the keys
        self.n_sets += len(possible)
        self.work += n_moves + possible.size // 16

    def _take(self, nbytes: int, room: float) -> None:
        self.nbytes += nbytes
        if self.nbytes > room:
            raise MemoryError

    def _step_back(self, room: float) -> None:
        stage, position, n_loads = self._stages.pop(), len(self._stages), self.n_loads
        self._take(8 * len(stage.keys) * (len(self._kept) + len(self._closing) * n_loads), room)
        at_the_end = np.where(stage.may_end, 0.0, NEVER)[:, None]
        completions = at_the_end.repeat(len(self._kept), axis=1)
        packings = np.full((len(completions), n_loads, len(self._closing)), NEVER)
        packings[:, -1:] = at_the_end[:, None]
        if len(stage.source):
            later, least = self.entries[position + 1], self._completion.least
            steps = (least + self._by_position * (position + 1)).take(self._kept, axis=1)
            _relax(stage, steps, later.completions, completions)
            if n_loads:
                times = np.minimum(least[:, WORK], n_loads).astype(np.intp)
                _relax_packings(stage, times, later.packings, packings)
        if n_loads:
            loads = range(n_loads - 1)
            closing = np.column_stack([c.take(loads, mode="clip") for c in self._closing.values()])
            np.minimum(packings[:, :-1], packings[:, -1:] + closing, out=packings[:, :-1])
        self.entries[position] = Entries(stage.keys, completions, packings)
        self.work += len(stage.source) * (4 + n_loads // 8) // 16
        self.nbytes -= 8 * len(stage.source)
        self.is_ready = not self._stages

    def look_up(self, position: int, keys: NDArray[np.int64], ahead: Floats) -> Indices:
        """Write the bounds of some sets into `ahead`. Returns their rows among the entries."""
        entries = self.entries[position]
        rows = np.searchsorted(entries.keys, keys[:, 0])
        ahead[:, self._varying] = entries.completions[rows][:, self._column]
        return rows

    def packed(self, position: int, rows: Indices, load: Indices) -> dict[int | None, Floats]:
        """`Remainder.packed` for some rows of the entries. A load of -1 means no open station."""
        packings = self.entries[position].packings
        return (
            dict(zip(self._closing, packings[rows, load].T, strict=True)) if packings.size else {}
        )


@kernel
def _relax(stage: Stage, steps: Floats, later: Floats, completions: Floats) -> None:
    for target in range(len(later)):
        for move in range(stage.start[target], stage.start[target + 1]):
            source, task = stage.source[move], stage.task[move]
            for k in range(completions.shape[1]):
                completions[source, k] = min(
                    completions[source, k], steps[task, k] + later[target, k]
                )


@kernel
def _relax_packings(stage: Stage, times: Indices, later: Floats, packings: Floats) -> None:
    closed = packings.shape[1] - 1
    for target in range(len(later)):
        for move in range(stage.start[target], stage.start[target + 1]):
            here, time = packings[stage.source[move]], times[stage.task[move]]
            for load in range(closed - time):
                for k in range(packings.shape[2]):
                    here[load, k] = min(here[load, k], later[target, load + time, k])
            for k in range(packings.shape[2] if time < closed else 0):
                here[closed, k] = min(here[closed, k], later[target, time, k])
