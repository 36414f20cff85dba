"""What our population algorithms share: a sampler, the budget, and the best seen so far."""

import math
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_operators import Elite
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import (
    Ints,
    check_count,
    fill_slot,
    genomes_of,
    population_of,
    scores_of,
    set_scores,
)

OPTIMUM_SIZE = 400
MOST_MEMBERS = 100_000


class PopulationSearch(Algorithm):
    """A pymoo algorithm on a line model. `opt` is the front of all that it has evaluated."""

    problem: LineProblem
    pop: Population
    random_state: np.random.Generator

    def __init__(self, pop_size: int, sampler: Sampling | str) -> None:
        super().__init__(evaluator=ArrayEvaluator())
        self.pop_size = check_count("pop_size", pop_size, most=MOST_MEMBERS)
        self.sampler = fill_slot("samplers", sampler, self)
        self._elite = Elite(OPTIMUM_SIZE)

    def setup(
        self, problem: LineProblem, verbose: bool = False, **kwargs: Any
    ) -> "PopulationSearch":
        """As pymoo's, for a line model."""
        if not isinstance(problem, LineProblem):
            raise InputError(
                f"{type(self).__name__} needs a line model, not {type(problem).__name__}"
            )
        if verbose:
            from pymoo.util.display.multi import MultiObjectiveOutput
            from pymoo.util.display.single import SingleObjectiveOutput

            self.output = MultiObjectiveOutput() if problem.n_obj > 1 else SingleObjectiveOutput()
        super().setup(problem, verbose=verbose, **kwargs)
        return self

    def affordable(self, wanted: int) -> int:
        """How many of these evaluations an `n_eval` termination leaves room for."""
        limit = getattr(self.termination, "n_max_evals", None) or math.inf
        return int(max(min(wanted, limit - self.evaluator.n_eval), 0))

    def sample(self, count: int, sampler: Sampling | None = None) -> Ints:
        """Repaired genomes from the algorithm's sampler, or from another."""
        drawn = (sampler or self.sampler)(
            self.problem, count, random_state=self.random_state, algorithm=self
        )
        return self.problem.repair(genomes_of(drawn))

    def _initialize_infill(self) -> Population:
        return population_of(self.sample(self.affordable(self.pop_size)))

    def infill(self) -> Population | None:
        """As pymoo's, without its cost for each member."""
        if not self.is_initialized:
            return super().infill()
        infills = self._infill()
        for member in () if infills is None else infills.tolist():
            member.data["n_gen"] = member.data["n_iter"] = self.n_iter
        return infills

    def _set_optimum(self) -> None:
        if self.problem.ledger.archive is not None:  # `solve` keeps the front itself
            self.opt = self.pop
            return
        self._elite.update(self.off, *scores_of(self.off))
        self.opt = self._elite.members


class ArrayEvaluator(Evaluator):
    """pymoo's evaluator, without its cost for each member."""

    def eval(self, problem: LineProblem, pop: Any, **kwargs: Any) -> Any:
        if (
            not isinstance(pop, Population)
            or not len(pop)
            or any(each.evaluated for each in pop.tolist())
        ):
            return super().eval(problem, pop, **kwargs)
        scores, excess = problem.evaluate(genomes_of(pop), return_values_of=["F", "G"], **kwargs)
        set_scores(pop, scores, excess.sum(axis=1), problem.has_constraints())
        self.n_eval += len(pop)
        return pop
