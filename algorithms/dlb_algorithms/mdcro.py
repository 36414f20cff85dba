"""MDCRO."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.population_search import PopulationSearch
from dlb_algorithms.reactor import Molecule, Reactor
from dlb_plugins.toolkit import (
    Ints,
    apply_crossover,
    apply_mutation,
    check_count,
    check_number,
    check_probability,
    fill_slot,
    genomes_of,
    population_of,
    scores_of,
)

PRODUCTS = {"on_wall": 1, "decomposition": 2, "collision": 2, "synthesis": 1}
POTENTIAL_RANGE = 100.0


class MDCRO(PopulationSearch):
    """The discrete chemical reaction optimiser of Guo et al. (2024), section 3.

    Each reaction's slot takes any crossover or mutation. Potential energy weighs the objectives
    equally, each scaled to span 100 in the first population. The paper gives no
    `initial_kinetic` or `decompose_after`. Molecules number from half to twice `pop_size`.
    """

    def __init__(
        self,
        pop_size: int = 100,
        sampler: Sampling | str = "random",
        synthesis: Crossover | Mutation | str = "synthesis",
        collision: Crossover | Mutation | str = "collision",
        on_wall: Crossover | Mutation | str = "on-wall",
        decomposition: Crossover | Mutation | str = "decomposition",
        collision_rate: float = 0.5,
        synthesis_threshold: float = 10.0,
        loss_rate: float = 0.3,
        initial_kinetic: float = 20.0,
        decompose_after: int = 50,
    ) -> None:
        super().__init__(pop_size, sampler)
        kinds = ("crossovers", "mutations")
        self.synthesis, self.collision = (
            fill_slot(kinds, synthesis, self),
            fill_slot(kinds, collision, self),
        )
        self.on_wall, self.decomposition = (
            fill_slot(kinds, on_wall, self),
            fill_slot(kinds, decomposition, self),
        )
        self.collision_rate = check_probability("collision_rate", collision_rate)
        self.synthesis_threshold = check_number("synthesis_threshold", synthesis_threshold)
        self.loss_rate = check_probability("loss_rate", loss_rate)
        self.initial_kinetic = check_number("initial_kinetic", initial_kinetic)
        self.decompose_after = check_count("decompose_after", decompose_after)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        scores, violation = scores_of(infills)
        known = scores[violation <= 0] if (violation <= 0).sum() > 1 else scores
        # Fixed for the run: on a scale that moved, energy could not be conserved.
        span = np.ptp(known, axis=0)
        self._weights = POTENTIAL_RANGE / len(span) / np.where(span > 0, span, 1.0)
        self._floor, self._ceiling = (known @ self._weights).min(), (known @ self._weights).max()
        self.reactor = Reactor(self._molecules(infills), self.loss_rate, self.random_state)
        for molecule in self.reactor.molecules:
            molecule.kinetic = self.initial_kinetic

    def _molecules(self, members: Population) -> list[Molecule]:
        scores, violation = scores_of(members)
        level = scores @ self._weights
        # Invalid plans lie above the valid. Not far above, as that energy would all turn into heat.
        penalised = np.maximum(level, self._ceiling) + 0.1 * POTENTIAL_RANGE * np.log1p(violation)
        potential = np.where(violation > 0, penalised, level) - self._floor
        return list(map(Molecule, members.tolist(), potential.tolist()))

    def _infill(self) -> Population:
        """Each molecule takes part in one reaction, and all their products are one batch."""
        self._reactions: dict[str, list[list[int]]] = {name: [] for name in PRODUCTS}
        self._resting = self.random_state.permutation(len(self.pop)).tolist()
        size, budget = len(self.pop), self.affordable(2 * len(self.pop))
        for collides in (self.random_state.random(size) < self.collision_rate).tolist():
            if not self._resting or not budget:
                break
            reactants = [self._resting.pop()]
            if collides and self._resting and budget > 1:
                reactants.append(self._resting.pop())
            name = self._reaction_of([self.reactor.molecules[k] for k in reactants], budget)
            self._reactions[name].append(reactants)
            budget -= PRODUCTS[name]
        genomes = genomes_of(self.pop)
        products = [
            self._react(name, genomes, each) for name, each in self._reactions.items() if each
        ]
        return population_of(np.vstack(products))

    def _reaction_of(self, molecules: list[Molecule], budget: int) -> str:
        if len(molecules) == 1:
            has_room = len(self.pop) + len(self._reactions["decomposition"]) < 2 * self.pop_size
            is_stale = molecules[0].idle_hits > self.decompose_after
            return "decomposition" if is_stale and has_room and budget > 1 else "on_wall"
        can_spare = len(self.pop) - len(self._reactions["synthesis"]) > self.pop_size / 2
        are_slow = max(molecules[0].kinetic, molecules[1].kinetic) <= self.synthesis_threshold
        return "synthesis" if are_slow and can_spare else "collision"

    def _react(self, name: str, genomes: Ints, reactions: list[list[int]]) -> Ints:
        """The products of reactions of one kind, those of one reaction together."""
        operator, rng, reactants = getattr(self, name), self.random_state, np.array(reactions).T
        products: list[Ints] = []
        while len(products) < PRODUCTS[name]:
            own = np.roll(reactants, len(products), axis=0)
            if isinstance(operator, Mutation):
                products.append(
                    apply_mutation(operator, self.problem, genomes[own[0]], rng, algorithm=self)
                )
            else:  # bystanders lend their genes where the reactants are too few
                others = rng.integers(len(genomes), size=(operator.n_parents, len(reactions)))
                parents = genomes[np.vstack([own, others])[: operator.n_parents]]
                products += list(
                    apply_crossover(operator, self.problem, parents, rng, algorithm=self)
                )
        return np.stack(products[: PRODUCTS[name]], axis=1).reshape(-1, self.problem.n_var)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        before, products, first = self.reactor.molecules, self._molecules(infills), 0
        after = [before[k] for k in self._resting]
        for name, reactions in self._reactions.items():
            settle, count = getattr(self.reactor, name), PRODUCTS[name]
            for reactants in reactions:
                after += settle([before[k] for k in reactants], products[first : first + count])
                first += count
        self.reactor.molecules = after
        self.pop = np.fromiter((each.member for each in after), dtype=object).view(Population)
