"""PIMBO's choice of parents."""

from typing import Any

import numpy as np
from pymoo.core.selection import Selection

from dlb_operators.population.ranking import Clusters
from dlb_plugins.toolkit import Indices, check_probability, takes_arrays


class ParetoBrainstorm(Selection):
    """Pairs a member of one cluster with the first cluster's centre, or members of two clusters.

    Xu et al. (2023, PIMBO), algorithm A2. Clusters are Pareto ranks, unless the survival labels
    others.

    Parameters
    ----------
    one_cluster
        The probability of drawing from one cluster, and not from two: the paper's p_g.
    one_centre
        The probability that the member of one cluster is its centre: p_o.
    two_centres
        The probability that the members of two clusters are their centres: p_t.
    """

    def __init__(
        self, one_cluster: float = 0.8, one_centre: float = 0.4, two_centres: float = 0.5
    ) -> None:
        super().__init__()
        self.one_cluster = check_probability("one_cluster", one_cluster)
        self.one_centre = check_probability("one_centre", one_centre)
        self.two_centres = check_probability("two_centres", two_centres)

    @takes_arrays
    def _do(
        self, problem: Any, pop: Any, n_select: int, n_parents: int, *args: Any, **kwargs: Any
    ) -> Indices:
        rng, clusters = kwargs["random_state"], Clusters.of(pop)
        drawn = clusters.draw(n_select, rng)
        single = rng.random(n_select) < self.one_cluster
        central = rng.random(n_select) < np.where(single, self.one_centre, self.two_centres)
        pairs = np.where(central[:, None], clusters.centres[drawn], clusters.ordinary(drawn, rng))
        pairs[single, 1] = clusters.centres[0]
        return pairs[:, np.arange(n_parents) % 2]
