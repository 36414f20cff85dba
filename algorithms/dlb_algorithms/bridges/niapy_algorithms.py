"""NiaPy's algorithms on line models, through random keys."""

import contextlib
import math
from typing import Any, NoReturn

import numpy as np
from pymoo.core.population import Population

from dlb_algorithms.base.random_key_search import BudgetSpent, RandomKeySearch, single_score
from dlb_plugins import DLBError, InputError, PluginError
from dlb_plugins.toolkit import Floats, check_count, scores_of, seeded_globals, suggest

# What a unit of violation adds to a cost: NiaPy takes no constraints.
PENALTY = 1e12
# The evaluations that NiaPy is told to expect under a time limit, until a run's speed is known.
FIRST_GUESS = 20_000
# If NiaPy fails with fewer members than this, the error says that the population is too small.
SAFE_POPULATION = 10


class NiaPy(RandomKeySearch):
    """Any algorithm of the NiaPy library, on random keys. It takes a single objective.

    It needs the extra `dlb-plugins[niapy]`. A generation is one of NiaPy's iterations.

    Parameters
    ----------
    algorithm
        The name of a NiaPy class, or, to set its other parameters, an object of it.
    pop_size
        NiaPy's `population_size`, if not the class's default.
    """

    single_objective = True

    def __init__(self, algorithm: Any = "GreyWolfOptimizer", pop_size: int | None = None) -> None:
        self.algorithm = algorithm
        self._inner = _niapy_algorithm(algorithm, pop_size)
        super().__init__(self._inner.population_size or 1)  # Nelder-Mead sizes its own

    @property
    def title(self) -> str:
        """What a message calls it."""
        return f"NiaPy's {type(self._inner).__name__}"

    def ask(self) -> NoReturn:
        """Refused: NiaPy's algorithms do their own evaluating."""
        raise InputError(
            f"{self.title} evaluates one plan at a time inside its own loop, so it has nothing to "
            "ask for. Use minimize or next()."
        )

    def _initialize_infill(self) -> None:
        from niapy.task import Task

        # The same bounds as in `Swarm`. We end the run, so the task's limits only set step sizes.
        self._task = Task("sphere", self.problem.n_var, -1.0, 1.0)
        self._task.problem.evaluate, self._task.stopping_condition = self._cost, _never
        self._inner.rng = self.random_state
        self._state: tuple[Any, ...] = ()

    def _infill(self) -> None:
        return None

    def _initialize_advance(self, infills: None, **kwargs: Any) -> None:
        self._advance(infills)

    def _advance(self, infills: None, **kwargs: Any) -> None:
        self._evaluated: list[Any] = []
        self._plan_ahead()
        try:
            with contextlib.suppress(BudgetSpent), seeded_globals(self.random_state):
                self._state = self._iterate() if self._state else self._begin()
        except (IndexError, ValueError) as error:  # NiaPy checks none of its parameters
            if isinstance(error, DLBError) or self.pop_size >= SAFE_POPULATION:
                raise
            raise InputError(
                f"a population of {self.pop_size} seems too small for {self.title} ({error})"
            ) from error
        if self._evaluated:
            self.pop = Population.create(*self._evaluated)

    def _plan_ahead(self) -> None:
        """Many algorithms change their steps with the share of evaluations or iterations spent."""
        task, progress = self._task, self.termination.perc
        n_eval = getattr(self.termination, "n_max_evals", None) or math.inf
        if (limit := min(n_eval, self.problem.ledger.max_evaluations)) == math.inf:
            limit = math.ceil(task.evals / progress) if progress > 0 else FIRST_GUESS
        task.max_evals = max(int(limit), task.evals + 1)
        per_iteration = max(task.evals / (task.iters + 1), 1) if task.evals else self.pop_size
        task.max_iters = max(int(task.max_evals / per_iteration), task.iters + 2)

    def _begin(self) -> tuple[Any, ...]:
        self._given = list(2 * self.given_keys() - 1)
        population, costs, extra = self._inner.init_population(self._task)
        while self._given:
            self._task.eval(np.empty(self.problem.n_var))
        return population, costs, *self._inner.get_best(population, costs), extra

    def _iterate(self) -> tuple[Any, ...]:
        *known, extra = self._state
        state = self._inner.run_iteration(self._task, *known, **extra)
        self._task.next_iter()
        return tuple(state)

    def _cost(self, position: Floats) -> float:
        """The cost of a position, as NiaPy's task asks for it."""
        if self._given:  # NiaPy's first members become the given plans, in place
            position[:] = self._given.pop(0)
        members = self.evaluate_keys((position[None] + 1) / 2)
        self._evaluated.append(members[0])
        scores, violation = scores_of(members)
        return float(single_score(scores)[0] + PENALTY * violation[0])


def _never() -> bool:
    return False


def _niapy_algorithm(algorithm: Any, pop_size: int | None) -> Any:
    try:
        from niapy import algorithms
    except ImportError as error:
        raise PluginError(
            f"niapy needs NiaPy ({error}). Install it with: pip install 'dlb-plugins[niapy]'"
        ) from error
    if isinstance(algorithm, algorithms.Algorithm):
        if pop_size is not None:
            raise InputError("a NiaPy object brings its own population_size")
        return algorithm
    classes = {
        name: value
        for module in (algorithms.basic, algorithms.modified, algorithms.other)
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, algorithms.Algorithm)
    }
    if algorithm not in classes:
        raise InputError(
            f"NiaPy has no algorithm {algorithm!r}. {suggest(str(algorithm), classes)}"
        )
    if pop_size is None:
        return classes[algorithm]()
    return classes[algorithm](population_size=check_count("pop_size", pop_size))
