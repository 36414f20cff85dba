"""What the real-valued rivals share. Each defines only its moves, and which agents it keeps."""

from typing import Any

import numpy as np
from pymoo.core.population import Population

from dlb_algorithms.base.random_key_search import RandomKeySearch
from dlb_algorithms.rivals.agents import Agents
from dlb_plugins.toolkit import Floats, Ints, population_of, scores_of, set_scores


class Swarm(RandomKeySearch):
    """Agents whose coordinates lie between -1 and 1, and are mapped to random keys from 0 to 1.

    Several of these algorithms multiply or negate a position, and so need a box around the origin.
    A generation is one batch of evaluations.
    """

    agents: Agents

    def start(self, first: Agents) -> None:
        """Begin from the first agents.

        Parameters
        ----------
        first
            The first generation, evaluated.
        """
        self.agents = first

    def move(self, progress: float) -> Floats:
        """The positions to try next. They will be clipped to the box.

        Parameters
        ----------
        progress
            How much of the run is over, from 0 to 1.
        """
        raise NotImplementedError

    def settle(self, moved: Agents) -> None:
        """Learn from the positions that were tried.

        Parameters
        ----------
        moved
            The positions from `move`, evaluated.
        """
        raise NotImplementedError

    def next(self) -> None:
        """One generation. It builds pymoo's `pop` only if a callback or a caller may read it."""
        if self.is_watched or not self.is_initialized:
            return super().next()  # type: ignore[no-any-return]
        positions, genomes = self._next_batch()
        scored = self.problem.evaluate_genomes(genomes, self.random_state)
        self.settle(Agents(positions, *scored))
        self.evaluator.n_eval += len(positions)
        self.termination.update(self)
        self.n_iter += 1

    def _next_batch(self) -> tuple[Floats, Ints]:
        positions = self.move(min(self.termination.perc, 1.0)).clip(-1, 1)
        genomes = self._genomes(positions)
        if self._memory is not None and len(repeats := self._memory.remember(genomes).nonzero()[0]):
            # A swarm that has converged would otherwise try one plan for the rest of its run.
            key, value = self.random_state.random((2, len(repeats)))
            positions[repeats, (key * self.cube.n_var).astype(np.intp)] = 2 * value - 1
            genomes[repeats] = self._genomes(positions[repeats])
        return positions, genomes

    def _genomes(self, positions: Floats) -> Ints:
        return self.cube.genomes((positions + 1) / 2)

    def _initialize_infill(self) -> Population:
        given = self.given_keys()
        drawn = self.random_state.random((max(self.pop_size - len(given), 0), self.cube.n_var))
        positions = 2 * np.vstack([given, drawn]) - 1
        return self._ask_for(positions, self._genomes(positions))

    def _infill(self) -> Population:
        return self._ask_for(*self._next_batch())

    def _ask_for(self, positions: Floats, genomes: Ints) -> Population:
        self._asked = positions
        return population_of(genomes[: self.affordable(len(genomes))])

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.remember(infills)
        self.start(Agents(self._asked[: len(infills)], *scores_of(infills)))

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.remember(infills)
        if len(infills) == len(self._asked):  # or else the budget has cut the last one short
            self.settle(Agents(self._asked, *scores_of(infills)))
        agents = self.agents
        self.pop = population_of(self._genomes(agents.positions))
        constrained = self.problem.has_constraints()
        set_scores(self.pop, agents.scores.copy(), agents.violation.copy(), constrained)
