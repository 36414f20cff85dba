"""Multi-objective cuckoo search."""

import math

import numpy as np

from dlb_algorithms.rivals.agents import Agents
from dlb_algorithms.rivals.swarm import Swarm
from dlb_plugins.toolkit import Floats, best_first, check_count, check_number, check_probability

# The authors' exponent of Lévy flights, and the spread with which Mantegna's method draws them.
LEVY_EXPONENT = 1.5
LEVY_SPREAD = (
    math.gamma(1 + LEVY_EXPONENT)
    * math.sin(math.pi * LEVY_EXPONENT / 2)
    / (math.gamma((1 + LEVY_EXPONENT) / 2) * LEVY_EXPONENT * 2 ** ((LEVY_EXPONENT - 1) / 2))
) ** (1 / LEVY_EXPONENT)


class MOCS(Swarm):
    """The multi-objective cuckoo search of Yang and Deb (2013), on random keys.

    Two kinds of generation alternate: Lévy flights from each nest, and steps by the difference of
    two random nests. After each, the best by Pareto rank and crowding distance survive.

    Parameters
    ----------
    pop_size
        How many nests there are.
    discovery_rate
        The paper's p_a. As in Yang's program, it is the share of keys that the second kind of
        step leaves as they are.
    step_size
        The scale of a Lévy flight, as a share of the distance to the best nest.
    eliminate_duplicates
        Whether a position that repeats an earlier plan has one of its keys drawn again.
    switch_tasks
        Whether keys may switch optional tasks off. If not, they only order the tasks, as the
        genes of INSGAII do.
    """

    revision = 1

    def __init__(
        self,
        pop_size: int = 300,
        discovery_rate: float = 0.3,
        step_size: float = 0.1,
        eliminate_duplicates: bool = True,
        switch_tasks: bool = True,
    ) -> None:
        super().__init__(check_count("pop_size", pop_size, least=2), eliminate_duplicates)
        self.switch_tasks = switch_tasks
        self.discovery_rate = check_probability("discovery_rate", discovery_rate)
        self.step_size = check_number("step_size", step_size)

    def start(self, first: Agents) -> None:
        self.agents, self._flying = self._best(first, len(first)), True

    def move(self, progress: float) -> Floats:
        nests = self.agents.positions
        return nests + (self._flights(nests) if self._flying else self._discoveries(nests))

    def _flights(self, nests: Floats) -> Floats:
        u, v, direction = self.random_state.standard_normal((3, *nests.shape), dtype=np.float32)
        lengths = LEVY_SPREAD * u / np.maximum(np.abs(v), 1e-12) ** (1 / LEVY_EXPONENT)
        return np.asarray(self.step_size * lengths * direction * (nests - nests[0]))

    def _discoveries(self, nests: Floats) -> Floats:
        rng = self.random_state
        share, chance = rng.random(), rng.random(nests.shape)  # one share for all, as Yang has it
        difference = nests[rng.permutation(len(nests))] - nests[rng.permutation(len(nests))]
        return np.asarray(share * difference * (chance > self.discovery_rate))

    def settle(self, moved: Agents) -> None:
        self.agents = self._best(self.agents + moved, len(self.agents))
        self._flying = not self._flying

    def _best(self, nests: Agents, count: int) -> Agents:
        order = best_first(*self.ranking(nests.scores, nests.violation), self.random_state)
        return nests[order[:count]]
