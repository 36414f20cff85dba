"""Tournament selection."""

from typing import Any, Literal

import numpy as np
from pymoo.core.selection import Selection

from dlb_operators.population.ranking import ranking_of
from dlb_operators.selections.random import evenly_drawn
from dlb_plugins.toolkit import Indices, check_choice, check_count, scores_of, takes_arrays


class Tournament(Selection):
    """The best of `size` random members: by validity, then rank, then crowding.

    Deb et al. (2002).

    Parameters
    ----------
    size
        The number of members in a tournament.
    by
        `rank`, or `validity` alone, where the winner among valid members is random as in NSGA-III.
    """

    def __init__(self, size: int = 2, by: Literal["rank", "validity"] = "rank") -> None:
        super().__init__()
        self.size = check_count("size", size, most=1000)
        self.by = check_choice("by", by, ("rank", "validity"))

    @takes_arrays
    def _do(
        self, problem: Any, pop: Any, n_select: int, n_parents: int, *args: Any, **kwargs: Any
    ) -> Indices:
        entrants = evenly_drawn(len(pop), n_select * n_parents * self.size, kwargs["random_state"])
        entrants = entrants.reshape(-1, self.size)
        keys = [scores_of(pop)[1]]
        if self.by == "rank":
            rank, crowding = ranking_of(pop)
            keys = [-crowding, rank, *keys]
        winner = np.lexsort([key[entrants] for key in keys], axis=1)[:, :1]
        return np.take_along_axis(entrants, winner, axis=1).reshape(n_select, n_parents)
