"""Lines with few stations, or a short cycle, built station by station."""

import sys
from typing import Any

import numpy as np

from dlb_operators.samplers.random import RandomSampler
from dlb_operators.stations.packing.search import StationSearch
from dlb_plugins import LineProblem, Scope
from dlb_plugins.toolkit import Ints, check_count

RESERVED_SHARE = 0.2  # of the time left, for the algorithm, even if no line has been built by then


class BeamSampler(RandomSampler):
    """Random genomes, and first among them lines that a beam search packed into few stations.

    The search takes the fullest loads (Hoffmann 1963) from the front, the back or both ends, and
    minds the shop floor's rules. Given stations and no cycle time, it seeks the shortest cycle.
    Each call carries on with a wider beam. A model that may leave any task undone gets random
    genomes.

    Parameters
    ----------
    effort
        About how many steps a call does. They are reported as `beam steps`.
    """

    revision = 2

    def __init__(self, effort: int = 5_000_000) -> None:
        super().__init__()
        self.effort = check_count("effort", effort)
        self._search: StationSearch | None = None

    def search_for(self, problem: LineProblem, rng: np.random.Generator) -> StationSearch | None:
        """Get the search behind this sampler, for an algorithm that steers it.

        Parameters
        ----------
        problem
            The line model. Asked again for the same one, it gives the same search.
        rng
            The run's random generator.

        Returns
        -------
        StationSearch or None
            None if the search cannot help on this model.
        """
        has_limit = problem.instance.line.cycle_time is not None or problem.cuts_evenly
        if problem.scope is Scope.ANY or not has_limit:
            return None
        if self._search is None or self._search.problem is not problem:
            self._search = StationSearch(problem, rng)
        return self._search

    def _do(self, problem: LineProblem, n_samples: int, *args: Any, **kwargs: Any) -> Ints:
        genomes, ledger = super()._do(problem, n_samples, **kwargs), problem.ledger
        if (search := self.search_for(problem, kwargs["random_state"])) is None:
            return genomes
        enough = ledger.work["beam steps"] + self.effort
        reserved = min(ledger.seconds_left * RESERVED_SHARE, sys.float_info.max)
        while not search.is_over and ledger.seconds_left > reserved:
            search.advance(np.empty((0, problem.n_obj)), kwargs["random_state"])
            if ledger.work["beam steps"] >= enough and search.has_tried:
                break
        built = search.genomes[: (n_samples + 1) // 2]
        genomes[: len(built)] = built
        return genomes
