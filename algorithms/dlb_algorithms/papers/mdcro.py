"""MDCRO."""

from collections import Counter
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.population_search import PopulationSearch
from dlb_algorithms.papers.reactor import Molecule, PotentialEnergy, Reactor
from dlb_operators import Decomposition
from dlb_plugins.toolkit import (
    Indices,
    Ints,
    apply_crossover,
    apply_mutation,
    check_count,
    check_number,
    check_probability,
    genomes_of,
    population_of,
    scores_of,
)

# How many molecules each reaction makes.
PRODUCTS = {"on_wall": 1, "decomposition": 2, "collision": 2, "synthesis": 1}


class MDCRO(PopulationSearch):
    """The discrete chemical reaction optimiser of Guo et al. (2024), section 3.

    A molecule is a plan. Its potential energy is the sum of its objectives, scaled so that the
    first population spans about 100. Each reaction's slot takes any crossover or mutation. The
    attribute `reactions` counts the reactions that were tried. See docs/departures.md.

    Parameters
    ----------
    pop_size
        The number of molecules at first. It stays between half and twice that.
    sampler
        Draws the first population.
    synthesis
        Makes one molecule of two.
    collision
        Changes two molecules that collide.
    on_wall
        Changes one molecule.
    decomposition
        Makes two molecules of one.
    collision_rate
        The probability that a reaction has two molecules.
    synthesis_threshold
        The kinetic energy up to which two molecules merge, rather than collide.
    loss_rate
        The least share of its surplus energy that a molecule keeps after hitting the wall.
    initial_kinetic
        Each molecule's kinetic energy at first. The paper gives none.
    decompose_after
        How many reactions without improvement make a molecule decompose. The paper gives none.
    eliminate_duplicates
        Whether a product is replaced by a new one if the run has already evaluated its plan.
    """

    revision = 2
    keeps_to_its_paper = True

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
        decompose_after: int = 5,
        eliminate_duplicates: bool = False,
    ) -> None:
        super().__init__(pop_size, sampler, eliminate_duplicates)
        kinds = ("crossovers", "mutations")
        self.synthesis = self._slot(kinds, synthesis)
        self.collision = self._slot(kinds, collision)
        self.on_wall = self._slot(kinds, on_wall)
        self.decomposition = self._slot(kinds, decomposition)
        self.collision_rate = check_probability("collision_rate", collision_rate)
        self.synthesis_threshold = check_number("synthesis_threshold", synthesis_threshold)
        self.loss_rate = check_probability("loss_rate", loss_rate)
        self.initial_kinetic = check_number("initial_kinetic", initial_kinetic)
        self.decompose_after = check_count("decompose_after", decompose_after)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.reactions: Counter[str] = Counter()
        self._potential = PotentialEnergy(*scores_of(infills), self.lexicographic)
        self.reactor = Reactor(self._molecules(infills), self.loss_rate, self.random_state)
        for molecule in self.reactor.molecules:
            molecule.kinetic = self.initial_kinetic

    def _molecules(self, members: Population) -> list[Molecule]:
        scores, violation = scores_of(members)
        potential = self._potential(scores, violation)
        return list(map(Molecule, members.tolist(), potential.tolist(), violation.tolist()))

    def _infill(self) -> Population:
        """Each molecule takes part in one reaction, and all their products are one batch."""
        self._planned: dict[str, list[list[int]]] = {name: [] for name in PRODUCTS}
        self._resting = self.random_state.permutation(len(self.pop)).tolist()
        size, budget = len(self.pop), self.affordable(2 * len(self.pop))
        for collides in (self.random_state.random(size) < self.collision_rate).tolist():
            if not self._resting or not budget:
                break
            reactants = [self._resting.pop()]
            if collides and self._resting and budget > 1:
                reactants.append(self._resting.pop())
            name = self._reaction_of([self.reactor.molecules[k] for k in reactants], budget)
            self._planned[name].append(reactants)
            budget -= PRODUCTS[name]
        genomes = genomes_of(self.pop)
        return population_of(
            np.vstack([self._products(name, genomes) for name in PRODUCTS if self._planned[name]])
        )

    def _reaction_of(self, molecules: list[Molecule], budget: int) -> str:
        if len(molecules) == 1:
            has_room = len(self.pop) + len(self._planned["decomposition"]) < 2 * self.pop_size
            is_stale = molecules[0].idle_hits > self.decompose_after
            return "decomposition" if is_stale and has_room and budget > 1 else "on_wall"
        can_spare = len(self.pop) - len(self._planned["synthesis"]) > self.pop_size / 2
        are_slow = max(molecules[0].kinetic, molecules[1].kinetic) <= self.synthesis_threshold
        return "synthesis" if are_slow and can_spare else "collision"

    def _products(self, name: str, genomes: Ints) -> Ints:
        """The products of this generation's reactions of one kind, reaction by reaction."""
        reactants, count = np.array(self._planned[name]), PRODUCTS[name]
        self.reactions[name] += len(reactants)

        def again(rows: Indices) -> Ints:
            products = self._react(name, genomes, reactants[rows // count].T)
            return products[np.arange(len(rows)), rows % count]

        products = self._react(name, genomes, reactants.T).reshape(-1, self.problem.n_var)
        return self.without_repeats(products, again)

    def _react(self, name: str, genomes: Ints, reactants: Indices) -> Ints:
        """Products as `[reaction, product, gene]`. `reactants` is `[reactant, reaction]`."""
        operator, rng = getattr(self, name), self.random_state
        products: list[Ints] = []
        while len(products) < PRODUCTS[name]:
            own = np.roll(reactants, len(products), axis=0)
            if name == "decomposition" and isinstance(operator, Decomposition):
                operator.half = len(products)
            if isinstance(operator, Mutation):
                products.append(
                    apply_mutation(operator, self.problem, genomes[own[0]], rng, algorithm=self)
                )
            else:  # random molecules are the other parents, if the reactants are too few
                others = rng.integers(len(genomes), size=(operator.n_parents, own.shape[1]))
                parents = genomes[np.vstack([own, others])[: operator.n_parents]]
                products += list(
                    apply_crossover(operator, self.problem, parents, rng, algorithm=self)
                )
        return np.stack(products[: PRODUCTS[name]], axis=1)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        before, products, first = self.reactor.molecules, self._molecules(infills), 0
        after = [before[k] for k in self._resting]
        for name, reactions in self._planned.items():
            settle, count = getattr(self.reactor, name), PRODUCTS[name]
            for reactants in reactions:
                after += settle([before[k] for k in reactants], products[first : first + count])
                first += count
        self.reactor.molecules = after
        self.pop = np.fromiter((each.member for each in after), dtype=object).view(Population)
