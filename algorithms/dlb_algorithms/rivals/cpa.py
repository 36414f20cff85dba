"""The carnivorous plant algorithm."""

import numpy as np

from dlb_algorithms.rivals.agents import Agents
from dlb_algorithms.rivals.swarm import Swarm
from dlb_plugins.toolkit import (
    Floats,
    check_count,
    check_number,
    check_probability,
    kernel,
    subkernel,
)

PREY_PER_PLANT = 2
GROWTHS_PER_GROUP = 2


class CPA(Swarm):
    """The carnivorous plant algorithm of Ong et al. (2021), on random keys. It takes one objective.

    The best third of the members are plants, and the others are assigned to them as prey. A new
    position combines a plant with its prey, or two prey, or lies near the best plant. The best of
    the old and the new positions survive.

    Parameters
    ----------
    pop_size
        How many plants and prey there are in all.
    attraction_rate
        The probability that a plant catches its prey.
    growth_rate
        How far growth reaches: at 1, as far as the better of the two that take part.
    reproduction_rate
        How far from the best plant its offspring lie, in differences between two plants.
    eliminate_duplicates
        Whether a position that repeats an earlier plan has one of its keys drawn again.
    """

    single_objective = True

    def __init__(
        self,
        pop_size: int = 10,
        attraction_rate: float = 0.8,
        growth_rate: float = 2.0,
        reproduction_rate: float = 1.8,
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(
            check_count("pop_size", pop_size, least=2 * (1 + PREY_PER_PLANT)), eliminate_duplicates
        )
        self.attraction_rate = check_probability("attraction_rate", attraction_rate)
        self.growth_rate = check_number("growth_rate", growth_rate)
        self.reproduction_rate = check_number("reproduction_rate", reproduction_rate)

    def start(self, first: Agents) -> None:
        self.agents = first.best(len(first))

    def move(self, progress: float) -> Floats:
        rates = self.attraction_rate, self.growth_rate, self.reproduction_rate
        return _offspring(self.agents.positions, *rates, self.random_state)

    def settle(self, moved: Agents) -> None:
        self.agents = (moved + self.agents).best(len(self.agents))  # in a tie, the newer stays


@kernel
def _offspring(
    ranked: Floats, attraction: float, growth: float, reproduction: float, rng: np.random.Generator
) -> Floats:
    n_plants = len(ranked) // (1 + PREY_PER_PLANT)
    new = np.empty(((GROWTHS_PER_GROUP + 1) * n_plants, ranked.shape[1]))
    _grow(ranked, n_plants, attraction, growth, new[:-n_plants], rng)
    _reproduce(ranked, reproduction, new[-n_plants:], rng)
    for position in new:
        for key in range(len(position)):
            if abs(position[key]) > 1:  # drawn afresh, which keeps a small population diverse
                position[key] = 2 * rng.random() - 1
    return new


@subkernel
def _grow(
    ranked: Floats,
    n_plants: int,
    attraction_rate: float,
    rate: float,
    new: Floats,
    rng: np.random.Generator,
) -> None:
    for row in range(len(new)):
        plant = row % n_plants
        n_prey = (len(ranked) - 1 - plant) // n_plants  # dealt in turn, the best first
        first = int(rng.random() * n_prey)
        second = (first + 1 + int(rng.random() * (n_prey - 1))) % n_prey
        prey, other = plant + n_plants * (1 + first), plant + n_plants * (1 + second)
        partner = plant if rng.random() < attraction_rate else other
        better, worse = ranked[min(prey, partner)], ranked[max(prey, partner)]
        for key in range(len(better)):
            new[row, key] = worse[key] + rate * rng.random() * (better[key] - worse[key])


@subkernel
def _reproduce(ranked: Floats, rate: float, new: Floats, rng: np.random.Generator) -> None:
    n_plants = len(new)
    for plant in range(n_plants):
        for key in range(new.shape[1]):
            mate = (plant + 1 + int(rng.random() * (n_plants - 1))) % n_plants
            step = ranked[min(plant, mate), key] - ranked[max(plant, mate), key]
            new[plant, key] = ranked[0, key] + rate * rng.random() * step
