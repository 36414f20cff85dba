"""Real-valued pymoo algorithms on line models, through random keys."""

import copy
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from dlb_operators import RandomKeyProblem
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import check_count, check_number, check_probability, population_of


class RandomKeyAlgorithm(Algorithm):
    """Runs any real-valued pymoo algorithm on a line model.

    pymoo's own single-objective algorithms are known as such; for another, set `single_objective`.
    Set `penalise` for one that takes no constraints.
    """

    def __init__(
        self, algorithm: Any, single_objective: bool | None = None, penalise: bool = False
    ) -> None:
        super().__init__()
        self._inner, self.penalise = algorithm, penalise
        is_pymoos = any(".algorithms.soo." in cls.__module__ for cls in type(algorithm).__mro__)
        self.single_objective = is_pymoos if single_objective is None else single_objective

    def _setup(self, problem: LineProblem, **kwargs: Any) -> None:
        if self.single_objective and problem.n_obj > 1:
            names = ", ".join(each.name for each in problem.objectives)
            raise InputError(
                f"{type(self._inner).__name__} takes a single objective. "
                f"Select one of {names}, for example with --objectives."
            )
        self._cube = RandomKeyProblem(problem, self.penalise)
        # Some algorithms, such as RVEA, plan by their budget, and take no other termination.
        horizon = copy.copy(self.termination)
        if not isinstance(horizon, MaximumFunctionCallTermination | MaximumGenerationTermination):
            horizon = MaximumFunctionCallTermination(problem.ledger.max_evaluations)
        self._inner.setup(self._cube, termination=horizon, seed=self.seed)
        self.evaluator = self._inner.evaluator

    def next(self) -> None:
        """One step of the real-valued algorithm."""
        self._inner.next()
        self.start_time, self.n_iter = self._inner.start_time, self._inner.n_iter - 1
        self.pop, self.opt = self._inner.pop, self._inner.opt
        if self._inner.termination.force_termination:
            self.termination.terminate()
        self.termination.update(self)
        self.callback(self)

    def result(self) -> Any:
        """pymoo's result, with genomes in place of keys."""
        self.pop, self.opt = self._as_genomes(self._inner.pop), self._as_genomes(self._inner.opt)
        return super().result()

    def _as_genomes(self, members: Population) -> Population:
        converted = population_of(self._cube.genomes(members.get("X")))
        return converted.set("F", members.get("F"), "G", members.get("G"))


class DE(RandomKeyAlgorithm):
    """pymoo's differential evolution, on random keys. It takes a single objective."""

    def __init__(
        self, pop_size: int = 100, weight: float = 0.5, crossover_rate: float = 0.2
    ) -> None:
        from pymoo.algorithms.soo.nonconvex import de

        self.pop_size = check_count("pop_size", pop_size, least=4)
        self.weight = check_number("weight", weight, most=2)
        self.crossover_rate = check_probability("crossover_rate", crossover_rate)
        super().__init__(de.DE(pop_size, variant="DE/rand/1/bin", F=weight, CR=crossover_rate))


class PSO(RandomKeyAlgorithm):
    """pymoo's particle swarm, on random keys. It takes a single objective."""

    def __init__(self, pop_size: int = 25) -> None:
        from pymoo.algorithms.soo.nonconvex import pso

        self.pop_size = check_count("pop_size", pop_size, least=2)
        super().__init__(pso.PSO(pop_size))
