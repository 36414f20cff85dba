"""PIMBO."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.base.evolution import SURVIVAL_LABELS, Evolution
from dlb_operators import Clusters, RandomSampler
from dlb_plugins.toolkit import (
    check_probability,
    genomes_of,
    labels_of,
    merged,
    set_labels,
    takes_arrays,
)


class PIMBO(Evolution):
    """The Pareto-improved multi-objective brainstorming optimiser of Xu et al. (2023).

    As published in section 3 and algorithm A2. See docs/departures.md.

    Parameters
    ----------
    pop_size
        The number of members, and of children in a generation.
    sampler
        Draws the first population.
    selection
        Picks parents.
    crossover
        Makes children of parents.
    mutation
        Changes children, with probability 0.3 unless it has a `prob`.
    survival
        Picks the next population from the members and their children.
    replace_centre
        The probability, in each generation, that a random plan replaces a cluster centre: p_c.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    keeps_to_its_paper = True

    def __init__(
        self,
        pop_size: int = 120,
        sampler: Sampling | str = "random",
        selection: Selection | str = "pareto-brainstorm",
        crossover: Crossover | str = "ppx",
        mutation: Mutation | str = "pbm",
        survival: Survival | str = "pareto-clustering",
        replace_centre: float = 0.2,
        eliminate_duplicates: bool = False,
    ) -> None:
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )
        self.replace_centre = check_probability("replace_centre", replace_centre)

    @takes_arrays
    def _infill(self) -> Population:
        """The children, and perhaps a random plan that replaces a centre after their survival."""
        children = super()._infill()
        has_room = self.affordable(len(children) + 1) > len(children)
        self._has_random_plan = has_room and self.random_state.random() < self.replace_centre
        if not self._has_random_plan:
            return children
        return self._children_of(np.vstack([genomes_of(children), self.sample(1, RandomSampler())]))

    @takes_arrays
    def _advance(self, infills: Population, **kwargs: Any) -> None:
        super()._advance(infills[:-1] if self._has_random_plan else infills)
        if self._has_random_plan:
            survivors, random_plan = self._population, infills[-1:]
            rows = np.arange(len(survivors))
            centre = self.random_state.choice(Clusters.of(survivors).centres)
            for name in SURVIVAL_LABELS:
                if (labels := labels_of(survivors[[centre]], name)) is not None:
                    kind = float if name == "crowding" else int
                    set_labels(random_plan, **{name: labels.astype(kind)})
            rows[centre] = len(survivors)
            self.pop = merged(survivors, random_plan)[rows]
