"""Which plans a run has already evaluated, and finding children that are new."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Flags, Indices, Ints, kernel, subkernel

# Once most slots are taken, new plans push old ones out. More slots forget later, and make each
# of the copies that `save_history` keeps larger.
SLOTS, PROBES = 2**16, 8
# How many substitutes are bred for each repeat, round by round, and then how many are drawn at
# random. More find a new plan near a population that has converged, and cost time that is not
# counted as evaluations.
BRED, DRAWN = (2, 8), 6
# How many calls go without a search after one that found nothing: the plans may have run out.
PAUSE = 4

Substitutes = Callable[[Indices], Ints]


class PlanMemory:
    """The digests of a run's plans, in a table of a fixed size."""

    def __init__(self, problem: LineProblem) -> None:
        self._digests_of = problem.plan_digests
        self._table = np.zeros(SLOTS, dtype=np.uint64)
        self._pause = 0

    def remember(self, genomes: Ints) -> Flags:
        """Note the plans of repaired genomes, and say which were known already."""
        is_open = np.ones(len(genomes), dtype=np.bool_)
        _claim(self._table, self._digests_of(genomes), np.arange(len(genomes)), is_open)
        return is_open

    def without_repeats(
        self, children: Ints, count: int, again: Substitutes, at_random: Substitutes
    ) -> Ints:
        """The first `count` children, with a new plan in place of each known one if one is found.

        The children after those are the first substitutes.
        """
        digests, spares, children = self._digests_of(children), children[count:], children[:count]
        is_open, children = np.ones(count, dtype=np.bool_), children.copy()
        _claim(self._table, digests[:count], np.arange(count), is_open)
        repeats = is_open.sum()
        if repeats and len(spares):
            rows = np.resize(np.flatnonzero(is_open), len(spares))
            taken = _claim(self._table, digests[count:], rows, is_open)
            children[rows[taken]] = spares[taken]
        if self._pause:
            self._pause -= 1
            return children
        for source, substitutes in [*((again, count) for count in BRED), (at_random, DRAWN)]:
            if not is_open.any():
                break
            rows = np.tile(np.flatnonzero(is_open), substitutes)
            candidates = source(rows)
            taken = _claim(self._table, self._digests_of(candidates), rows, is_open)
            children[rows[taken]] = candidates[taken]
        self._pause = PAUSE if is_open.sum() == repeats > len(children) / 2 else 0
        return children


@kernel
def _claim(
    table: NDArray[np.uint64], digests: NDArray[np.uint64], rows: Indices, is_open: Flags
) -> Flags:
    """Give each open row the first of its candidates that is new. Returns those taken."""
    taken = np.zeros(len(rows), np.bool_)
    for k in range(len(rows)):
        if is_open[rows[k]] and _is_new(table, digests[k]):
            is_open[rows[k]], taken[k] = False, True
    return taken


@subkernel
def _is_new(table: NDArray[np.uint64], digest: np.uint64) -> bool:
    """Look a digest up, and enter it if it is not there."""
    home = np.int64((digest ^ (digest >> np.uint64(32))) % np.uint64(len(table) - PROBES))
    for slot in range(home, home + PROBES):
        if table[slot] == digest:
            return False
        if table[slot] == 0:
            home = np.int64(slot)
            break
    table[home] = digest
    return True
