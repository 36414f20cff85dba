"""Lines with few stations, or a short cycle, built station by station."""

import sys
from typing import Any

import numpy as np

from dlb_operators.samplers.random import RandomSampler
from dlb_operators.stations.packing.search import StationSearch
from dlb_plugins import LineProblem, Scope
from dlb_plugins.toolkit import Ints, check_count

# Of the remaining time: more protects the algorithm's time, but may leave it without a built line.
RESERVED_SHARE = 0.2


class BeamSampler(RandomSampler):
    """Lines that a beam search packs into few stations, followed by random genomes.

    The search tries the fullest station loads (Hoffmann 1963) from the front, the back or both
    ends, and respects the placement rules. Given stations and no cycle time, it minimises the cycle
    time. Each call continues with a wider beam. In selective disassembly, all genomes are random.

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
        """Get this sampler's search, for an algorithm that alternates it with its own.

        Parameters
        ----------
        problem
            The line model. A repeated call with the same one returns the same search.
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
