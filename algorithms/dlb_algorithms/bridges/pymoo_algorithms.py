"""Real-valued pymoo algorithms on line models, through random keys."""

import contextlib
import copy
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from dlb_algorithms.base.random_key_search import BudgetSpent, RandomKeySearch, single_score
from dlb_operators import RandomKeyProblem
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    Floats,
    check_count,
    check_number,
    check_probability,
    population_of,
    scores_of,
    set_scores,
)


class RandomKeyAlgorithm(RandomKeySearch):
    """Runs any real-valued pymoo algorithm on a line model.

    That algorithm sees keys. Results, callbacks, archives and ask-and-tell loops see genomes.

    Parameters
    ----------
    algorithm
        A pymoo algorithm for real variables.
    single_objective
        Whether it takes only one objective. pymoo's own such algorithms are known without this.
    penalise
        Whether to add violations to the objectives, for an algorithm that takes no constraints.
    """

    def __init__(
        self, algorithm: Any, single_objective: bool | None = None, penalise: bool = False
    ) -> None:
        super().__init__(getattr(algorithm, "pop_size", None) or 1)
        self._inner, self.penalise = algorithm, penalise
        is_pymoos = any(".algorithms.soo." in cls.__module__ for cls in type(algorithm).__mro__)
        self.single_objective = is_pymoos if single_objective is None else single_objective

    @property
    def title(self) -> str:
        """What a message calls it."""
        return type(self._inner).__name__

    def _setup(self, problem: LineProblem, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        # Some algorithms, such as RVEA, adapt to their budget, and accept no other termination.
        horizon = copy.copy(self.termination)
        if not isinstance(horizon, MaximumFunctionCallTermination | MaximumGenerationTermination):
            horizon = MaximumFunctionCallTermination(problem.ledger.max_evaluations)
        self._inner.setup(_Relay(self), termination=horizon, seed=self.seed)
        self.random_state = self._inner.random_state

    def _initialize_infill(self) -> Population | None:
        given, keys = self.given_keys(), self._ask_inner()
        for member, row in zip(self._asked, given, strict=False):
            member.X = row
        return self._members(np.vstack([given, keys[len(given) :]]))

    def _infill(self) -> Population | None:
        return self._members(self._ask_inner())

    def _ask_inner(self) -> Floats:
        self._infills = None  # as it stays for an algorithm that does its own evaluating
        with contextlib.suppress(BudgetSpent):
            self._infills = self._inner.infill()
        asked = [self._infills] if isinstance(self._infills, Individual) else self._infills
        self._asked = Population.create(*(() if asked is None else asked))
        return np.reshape([member.X for member in self._asked], (-1, self.problem.n_var))

    def _members(self, keys: Floats) -> Population | None:
        affordable = keys[: self.affordable(len(keys))]
        return population_of(self.cube.genomes(affordable)) if len(affordable) else None

    def _initialize_advance(self, infills: Population | None, **kwargs: Any) -> None:
        self._advance(infills)

    def _advance(self, infills: Population | None, **kwargs: Any) -> bool:
        inner, generation = self._inner, self._inner.n_iter
        told = Population.empty() if infills is None else infills
        self.remember(told)
        if len(told) >= len(self._asked):  # or else the budget has cut the last generation short
            if len(self._asked):
                inner.problem.told = told[: len(self._asked)]
                inner.evaluator.eval(
                    inner.problem, self._asked, skip_already_evaluated=False, algorithm=inner
                )
            with contextlib.suppress(BudgetSpent):
                inner.advance(infills=self._infills)
        if inner.termination.force_termination:
            self.termination.terminate()
        return inner.n_iter != generation or not self.affordable(1) or not self.has_next()

    def _set_optimum(self) -> None:
        super()._set_optimum()
        if self.is_watched and self._inner.pop is not None and len(self._inner.pop):
            genomes = self.cube.genomes(self._inner.pop.get("X"))
            self.pop = population_of(genomes)
            scores, violation = self.problem.score_genomes(genomes)
            set_scores(self.pop, scores, violation, self.problem.has_constraints())


class _Relay(RandomKeyProblem):
    """The problem that the inner algorithm sees. Its scores come from the outer one."""

    def __init__(self, outer: RandomKeyAlgorithm) -> None:
        super().__init__(outer.problem, outer.penalise)
        self.outer = outer
        self.told: Population | None = None
        """Members that are already evaluated. The next evaluation only returns their scores."""
        if outer.single_objective:
            self.n_obj = 1

    def _scores(self, keys: Floats, **kwargs: Any) -> tuple[Floats, Floats]:
        members, self.told = self.told, None
        scores, violation = scores_of(
            self.outer.evaluate_keys(keys) if members is None else members
        )
        return single_score(scores)[:, None] if self.n_obj == 1 else scores, violation[:, None]


class DE(RandomKeyAlgorithm):
    """pymoo's differential evolution, on random keys. It takes a single objective.

    Parameters
    ----------
    pop_size
        How many members the population has.
    weight
        F, which scales the difference between two members.
    crossover_rate
        CR: the share of a member's keys that a trial replaces.
    """

    def __init__(
        self, pop_size: int = 100, weight: float = 0.5, crossover_rate: float = 0.2
    ) -> None:
        from pymoo.algorithms.soo.nonconvex import de

        check_count("pop_size", pop_size, least=4)
        self.weight = check_number("weight", weight, most=2)
        self.crossover_rate = check_probability("crossover_rate", crossover_rate)
        super().__init__(de.DE(pop_size, variant="DE/rand/1/bin", F=weight, CR=crossover_rate))


class PSO(RandomKeyAlgorithm):
    """pymoo's particle swarm, on random keys. It takes a single objective.

    Parameters
    ----------
    pop_size
        How many particles there are.
    """

    def __init__(self, pop_size: int = 25) -> None:
        from pymoo.algorithms.soo.nonconvex import pso

        super().__init__(pso.PSO(check_count("pop_size", pop_size, least=2)))
