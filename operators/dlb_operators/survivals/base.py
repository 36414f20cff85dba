"""What our survivals share."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from dlb_plugins.toolkit import (
    Flags,
    Floats,
    Indices,
    best_first,
    rank_and_crowding,
    scores_of,
    set_labels,
)


class RankingSurvival(Survival):
    """Keeps whole ranks, invalid members last, and leaves the rank that must be cut to `cut`."""

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def cut(self, scores: Floats, places: int) -> Indices:
        """Which rows of the last valid rank survive. They come with the least crowded first."""
        return np.arange(places)

    def _do(
        self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any
    ) -> Population:
        scores, violation = scores_of(pop)
        rank, crowding = rank_and_crowding(scores, violation)
        order = best_first(rank, crowding, kwargs["random_state"])
        kept, last = order[:n_survive], order[n_survive - 1]
        if violation[last] <= 0:
            whole, contested = order[rank[order] < rank[last]], order[rank[order] == rank[last]]
            if len(whole) + len(contested) > n_survive:
                chosen = np.sort(self.cut(scores[contested], n_survive - len(whole)))
                kept = np.concatenate([whole, contested[chosen]])
        survivors = pop[kept]
        set_labels(survivors, rank=rank[kept], crowding=crowding[kept])
        return survivors


def newcomers(pop: Population, algorithm: Any) -> Flags:
    """Which members are not yet in the algorithm's population. Without an algorithm, none is."""
    incumbents = getattr(algorithm, "pop", None)
    known = set(map(id, (pop if incumbents is None else incumbents).tolist()))
    return np.array([id(member) not in known for member in pop.tolist()])
