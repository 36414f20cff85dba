"""Random parents."""

from typing import Any

import numpy as np
from pymoo.core.selection import Selection

from dlb_plugins.toolkit import Indices, takes_arrays


class RandomSelection(Selection):
    """Picks parents at random, each member about equally often."""

    def __init__(self) -> None:
        super().__init__()

    @takes_arrays
    def _do(
        self, problem: Any, pop: Any, n_select: int, n_parents: int, *args: Any, **kwargs: Any
    ) -> Indices:
        return evenly_drawn(len(pop), n_select * n_parents, kwargs["random_state"]).reshape(
            n_select, n_parents
        )


def evenly_drawn(n_members: int, count: int, rng: np.random.Generator) -> Indices:
    """Members from as many shuffles of the population as it takes."""
    rounds = np.broadcast_to(np.arange(n_members), (count // n_members + 1, n_members))
    return rng.permuted(rounds, axis=1).ravel()[:count]
