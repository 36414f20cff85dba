"""The dynamic program's beam form, as a sampler."""

from typing import Any

import numpy as np

from dlb_algorithms.native.dynamic_program.search import (
    MEGABYTES,
    STEPS_IN_A_UNIT,
    LabelSearch,
    followed_columns,
)
from dlb_operators import RandomSampler
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Archive, Ints, check_count, check_number, thin


class LabellingSampler(RandomSampler):
    """Random genomes, and first among them the best plans of a beam search over the removal order.

    The search is the dynamic program of `exact`, with a limited width. It optimises the objectives
    that are stated as sums, as a front or lexicographically. Each call continues with a wider beam.
    If the dynamic program does not support the problem, all genomes are random.

    Parameters
    ----------
    effort
        About how many steps a call does, reported as `labelling steps`. Each takes about 10 ns.
    megabytes
        The search stops when it would need more memory than this.
    """

    def __init__(self, effort: int = 20_000_000, megabytes: float = MEGABYTES) -> None:
        super().__init__()
        self.effort = check_count("effort", effort)
        self.megabytes = check_number("megabytes", megabytes)
        self._search: LabelSearch | None = None

    def search_for(
        self, problem: LineProblem, rng: np.random.Generator | None = None
    ) -> LabelSearch | None:
        """Start a search that an algorithm can alternate with its own.

        Parameters
        ----------
        problem
            The line model.
        rng
            Unused, since the search is deterministic.

        Returns
        -------
        object or None
            The search, or None if it supports none of the problem's objectives.
        """
        return LabelSearch(problem, self.megabytes) if followed_columns(problem) else None

    def _do(self, problem: LineProblem, n_samples: int, *args: Any, **kwargs: Any) -> Ints:
        genomes = super()._do(problem, n_samples, **kwargs)
        if self._search is None or self._search.problem is not problem:
            self._search = self.search_for(problem)
            self._best = Archive(problem.n_var, problem.n_obj, lexicographic=problem.lexicographic)
        if self._search is not None:
            self._go_on(self._search)
        best = self._best.genomes[thin(self._best.scores, n_samples)]
        genomes[: len(best)] = best
        return genomes

    def _go_on(self, search: LabelSearch) -> None:
        enough, before = search.work + self.effort / STEPS_IN_A_UNIT, -1
        while before < search.work and (search.work < enough or not search.passes):
            before = search.work
            if len(found := search.advance(np.empty((0, search.problem.n_obj)))):
                self._best.add(found, *search.problem.score_genomes(found))
