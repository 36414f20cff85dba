"""What our survivals share."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from dlb_plugins.toolkit import (
    ArrayPopulation,
    Flags,
    Floats,
    Indices,
    best_first,
    labels_of,
    rank_and_crowding,
    scores_of,
    set_labels,
    takes_arrays,
)


class LabellingSurvival(Survival):
    """Ranks invalid members too, and sets the attributes that pymoo's own algorithms read."""

    ranks_survivors = True

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)
        self.opt = Population.empty()

    def _labelled(self, survivors: Population, rank: Indices, crowding: Floats) -> Population:
        # `SPEA_F` is for the tournament of pymoo's SPEA2, and `opt` for its NSGA3.
        set_labels(survivors, rank=rank, crowding=crowding, SPEA_F=rank + 1 / (2 + crowding))
        self.opt = survivors[rank == rank.min()]
        return survivors


class RankingSurvival(LabellingSurvival):
    """Keeps whole ranks, invalid members last. `cut` picks from the rank that fits only in part."""

    def cut(self, scores: Floats, places: int) -> Indices:
        """Pick the survivors of the last valid rank.

        Parameters
        ----------
        scores
            The objectives of its members, the least crowded first.
        places
            How many of them survive.

        Returns
        -------
        numpy.ndarray
            Their rows.
        """
        return np.arange(places)

    @takes_arrays
    def _do(
        self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any
    ) -> Population:
        scores, violation = scores_of(pop)
        rank, crowding = rank_and_crowding(scores, violation, has_priorities(problem))
        order = best_first(rank, crowding, kwargs["random_state"])
        kept, last = order[:n_survive], order[n_survive - 1]
        if violation[last] <= 0:
            whole, contested = order[rank[order] < rank[last]], order[rank[order] == rank[last]]
            if len(whole) + len(contested) > n_survive:
                chosen = np.sort(self.cut(scores[contested], n_survive - len(whole)))
                kept = np.concatenate([whole, contested[chosen]])
        return self._labelled(pop[kept], rank[kept], crowding[kept])


def has_priorities(problem: Any) -> bool:
    """Whether the objectives are lexicographic. Only a line model can have such objectives."""
    return bool(getattr(problem, "lexicographic", False))


def newcomers(pop: Population, algorithm: Any) -> Flags:
    """Which members are not yet in the algorithm's population. Without an algorithm, none is."""
    if isinstance(pop, ArrayPopulation):  # its members have no identity, but survivors have a rank
        return np.asarray(labels_of(pop, "rank", default=-1)) < 0
    incumbents = getattr(algorithm, "pop", None)
    known = set(map(id, (pop if incumbents is None else incumbents).tolist()))
    return np.array([id(member) not in known for member in pop.tolist()])
