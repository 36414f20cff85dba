"""The exact solver, as an algorithm."""

import importlib
import math
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from dlb_algorithms.memetic import Memetic
from dlb_plugins import InputError, LineProblem, Plan, PluginError
from dlb_plugins.toolkit import check_count, check_number, close, population_of, set_scores, spec_of
from dlb_problems import HazardProfitLine, ParallelLine, StraightLine, UShapedLine

SOLVES: dict[type[LineProblem], tuple[str, str]] = {
    StraightLine: ("straight", "stations"),
    UShapedLine: ("u-shaped", "stations"),
    HazardProfitLine: ("hazard-profit", "profit"),
    ParallelLine: ("parallel", "profit"),
}
HEURISTIC_SHARE = 0.25
HEURISTIC_EVALUATIONS_PER_TASK = 3000


class Exact(Algorithm):
    """Proves a plan optimal with OR-Tools CP-SAT, or gives a bound. It needs the extra `exact`.

    It takes `stations` on `straight` and `u-shaped`, and `profit` on `hazard-profit` and
    `parallel`. It starts from `memetic`'s plan, unless `warm_start=false`. Without a limit in
    seconds it does `effort` of CP-SAT's deterministic seconds, so that a seed repeats it.
    """

    default_budget = {"seconds": 60}  # noqa: RUF012

    def __init__(self, warm_start: bool = True, effort: float = 30.0, threads: int = 1) -> None:
        super().__init__()
        self.warm_start = warm_start
        self.effort = check_number("effort", effort)
        self.threads = check_count("threads", threads, most=256)

    def _setup(self, problem: LineProblem, **kwargs: Any) -> None:
        # A subclass that changes the rules has lost its parent's kernel.
        solved = [
            each
            for cls, each in SOLVES.items()
            if type(problem).measure_genomes is cls.measure_genomes
        ]
        if not solved:
            models = ", ".join(name for name, _ in SOLVES.values())
            raise InputError(
                f"exact does not take the model {spec_of('problems', type(problem))}. It takes "
                f"{models}."
            )
        (model, objective), names = solved[0], [each.name for each in problem.objectives]
        if names != [objective]:
            others = ", ".join(name for name in names if name != objective)
            raise InputError(
                f"exact does not take the objective {others}. On {model}, use --objectives "
                f"{objective}"
            )
        try:
            importlib.import_module("dlb_algorithms.exact.solver")
        except ImportError as error:
            raise PluginError(
                f"exact needs OR-Tools ({error}). Install it with: pip install 'dlb-plugins[exact]'"
            ) from error

    def _initialize_infill(self) -> None:
        from dlb_algorithms.exact.solver import improve

        problem, ledger = self.problem, self.problem.ledger
        sign, name = problem.signs[0], problem.objectives[0].name
        plan = self._heuristic_plan()
        bound = (problem.stations_bound() or 1) if name == "stations" else -math.inf
        if plan is None or plan.objectives[name] * sign > bound:
            effort = self.effort if math.isinf(ledger.max_seconds) else math.inf
            plan, proven = improve(
                problem, plan, effort, self.threads, int(self.random_state.integers(2**31))
            )
            bound = max(bound, proven)
        self._plan = plan
        if math.isinf(bound) and bound < 0:  # no plan earns more than all that any task adds
            bound = -sum(_most_earned(problem, task) for task in range(len(problem.tasks)))
        if plan is None:
            ledger.conclude("infeasible" if math.isinf(bound) else "unknown", None)
            return
        ledger.offer(plan)
        optimal = close(plan.objectives[name] * sign, bound) or plan.objectives[name] * sign < bound
        ledger.conclude(
            "optimal" if optimal else "feasible",
            plan.objectives[name] if optimal else float(bound * sign),
        )

    def _heuristic_plan(self) -> Plan | None:
        problem, ledger = self.problem, self.problem.ledger
        wanted = HEURISTIC_EVALUATIONS_PER_TASK * len(problem.tasks) if self.warm_start else 1
        limit = min(
            wanted,
            ledger.max_evaluations,
            getattr(self.termination, "n_max_evals", None) or math.inf,
        )
        search = Memetic() if self.warm_start else Memetic(sampler="random")
        search.setup(problem, termination=MaximumFunctionCallTermination(limit), seed=self.seed)
        with ledger.time_share(HEURISTIC_SHARE):
            while search.has_next():
                search.next()
        self.evaluator.n_eval = search.evaluator.n_eval
        best = search.best_genome()
        return None if best is None else problem.decode(best)

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        self.pop = Population.empty()
        if self._plan is not None:
            genomes = self.problem.encode(self._plan)[None]
            self.pop = population_of(genomes)
            scores, violation = self.problem.score_genomes(genomes)
            set_scores(self.pop, scores, violation, self.problem.has_constraints())
        self.termination.terminate()


def _most_earned(problem: LineProblem, task: int) -> float:
    steps = [problem.step(task, k + 1, {}, None) for k in range(max(problem.distinct_stations, 1))]
    return max(0.0, *(step.product.revenue(step.task) - step.cost for step in steps))
