"""MO_Ring_PSO_SCD."""

import numpy as np

from dlb_algorithms.rivals.agents import Agents
from dlb_algorithms.rivals.special_crowding import EMPTY, best_of_groups
from dlb_algorithms.rivals.swarm import Swarm
from dlb_plugins.toolkit import Floats, Indices, check_count, check_number

# The width of the range of a position. The authors' two limits are shares of it: the largest
# velocity, and how far inside the range a particle that has left it is put back.
BOX, TOP_SPEED, REENTRY = 2.0, 0.5, 0.25


class RingPSO(Swarm):
    """MO_Ring_PSO_SCD of Yue et al. (2018): a particle swarm on a ring, on random keys.

    A particle follows the best of its own archive, and the best of an archive that it shares with
    its two neighbours. Archives are sorted by Pareto rank, then by the special crowding distance,
    which looks at both positions and scores.

    Parameters
    ----------
    pop_size
        How many particles there are.
    inertia
        The share of its velocity that a particle keeps.
    acceleration
        How strongly the personal best and the neighbourhood best attract a particle.
    memory
        The size of a particle's own archive. A neighbourhood's is three times as large.
    eliminate_duplicates
        Whether a position that repeats an earlier plan has one of its keys drawn again.
    switch_tasks
        Whether keys may switch optional tasks off. If not, they only order the tasks, as the
        genes of INSGAII do.
    """

    def __init__(
        self,
        pop_size: int = 300,
        inertia: float = 0.7298,
        acceleration: float = 2.05,
        memory: int = 5,
        eliminate_duplicates: bool = True,
        switch_tasks: bool = True,
    ) -> None:
        super().__init__(pop_size, eliminate_duplicates)
        self.switch_tasks = switch_tasks
        self.inertia = check_number("inertia", inertia)
        self.acceleration = check_number("acceleration", acceleration)
        self.memory = check_count("memory", memory, most=100)

    def start(self, first: Agents) -> None:
        self.agents, size = first, len(first)
        self._velocity = TOP_SPEED * BOX * self.random_state.uniform(-1, 1, first.positions.shape)
        # Archives hold rows of this store, which has room for them all and for a new generation.
        self._store = first[np.arange(size * (4 * self.memory + 1)) % size]
        self._own = self._shared = np.full((size, 1), EMPTY)
        self._update_archives(np.arange(size))

    def move(self, progress: float) -> Floats:
        rng, here, stored = self.random_state, self.agents.positions, self._store.positions
        self._velocity *= self.inertia
        for archive in (self._own, self._shared):
            self._velocity += (
                self.acceleration * rng.random(here.shape) * (stored[archive[:, 0]] - here)
            )
        there = here + self._velocity.clip(-TOP_SPEED * BOX, TOP_SPEED * BOX, out=self._velocity)
        strays = np.flatnonzero(np.abs(there) > 1)
        there.put(
            strays, np.sign(there.take(strays)) * (1 - REENTRY * BOX * rng.random(len(strays)))
        )
        return np.asarray(there)

    def settle(self, moved: Agents) -> None:
        free = np.ones(len(self._store) + 1, dtype=np.bool_)  # the last is what EMPTY points to
        free[self._own] = free[self._shared] = False
        rows = np.flatnonzero(free)[: len(moved)]
        self.agents = self._store[rows] = moved
        self._update_archives(rows)

    def _update_archives(self, rows: Indices) -> None:
        """Offer each particle's new row to its own archive, and those to the neighbourhoods."""
        store, scores = self._store, self._store.scores
        if self.lexicographic:
            scores = store.order().argsort().astype(float)[:, None]
        known = store.positions, scores, store.violation
        own = self._own = best_of_groups(np.column_stack([self._own, rows]), self.memory, *known)
        ring = np.hstack([np.roll(own, 1, axis=0), own, np.roll(own, -1, axis=0), self._shared])
        self._shared = best_of_groups(ring, 3 * self.memory, *known)
