"""The exact solver, as an algorithm."""

import copy
import math
import time
from typing import Any, Literal

from pymoo.core.population import Population
from pymoo.core.termination import NoTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from dlb_algorithms.base.population_search import PopulationSearch
from dlb_algorithms.native.dynamic_program.sampler import LabellingSampler
from dlb_algorithms.native.dynamic_program.search import (
    MEGABYTES,
    STEPS_IN_A_UNIT,
    TINY,
    LabelSearch,
)
from dlb_algorithms.native.exact import methods
from dlb_algorithms.native.exact.findings import Findings
from dlb_algorithms.native.memetic import Memetic
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    check_choice,
    check_count,
    check_number,
    population_of,
    set_scores,
    uncompiled,
)

# CP-SAT runs between these shares of the time, and `memetic` before and after. A longer interval
# proves more, but leaves worse plans where no proof is found.
BEFORE_CP_SAT, AFTER_CP_SAT = 0.25, 0.7
FIRST_EVALUATIONS_FOR_A_TASK = 3000  # more give CP-SAT a better plan to beat, but start it later
STEPS_IN_A_SECOND = 100_000_000  # converts `effort` to the ledger's steps of about 10 ns


class Exact(PopulationSearch):
    """Proves a plan optimal or a front complete, or else gives its best plans and a bound.

    It runs `memetic`, whose dynamic program and station beam can prove optimality. It also runs
    OR-Tools' CP-SAT on the problems where that is stronger. If no method supports a problem, the
    error names the cause. For pymoo, the whole run is one generation.

    Parameters
    ----------
    warm_start
        Whether `memetic` runs. Without it, the exact methods start from one random plan.
    effort
        About how many seconds each exact method gets if the run has no time limit. They are counted
        as work and not timed, so that a seed repeats the run.
    threads
        The number of threads that CP-SAT uses.
    method
        The dynamic program (`labelling`), `cp-sat`, or whichever suits the problem (`auto`).
    megabytes
        The memory limit of an exact method. A method stops if it would need more.
    """

    revision = 2
    default_budget = {"seconds": 60}  # noqa: RUF012

    def __init__(
        self,
        warm_start: bool = True,
        effort: float = 30.0,
        threads: int = 1,
        method: Literal["auto", "labelling", "cp-sat"] = "auto",
        megabytes: float = MEGABYTES,
    ) -> None:
        super().__init__(1, "random@dlb-plugins")
        self.warm_start = warm_start
        self.effort = check_number("effort", effort)
        self.threads = check_count("threads", threads, most=256)
        self.method = check_choice("method", method, ("auto", "labelling", "cp-sat"))
        self.megabytes = check_number("megabytes", megabytes)
        labelling = (
            "random@dlb-plugins" if method == "cp-sat" else LabellingSampler(megabytes=megabytes)
        )
        self.heuristic = Memetic(labelling=labelling)

    def _setup(self, problem: LineProblem, **kwargs: Any) -> None:
        with uncompiled(len(problem.tasks) <= TINY):
            self._methods = methods.choose(problem, self.method)
        self._most_evaluations = _limit(self.termination, "n_max_evals")

    def _initialize_infill(self) -> Population:
        """Do the whole run, and return its best plans, already evaluated."""
        findings, ledger = Findings(self.problem), self.problem.ledger
        seconds = _limit(self.termination, "max_time") - (time.time() - self.start_time)
        with ledger.time_limit(seconds):
            self._search(findings)
        with uncompiled(len(self.problem.tasks) <= TINY):
            findings.report()
            genomes, scores, violation = findings.members()
            if ledger.archive is None:  # so that pymoo counts the plans of the exact methods
                room = min(self._most_evaluations - self.evaluator.n_eval, len(genomes))
                if len(fresh := findings.unevaluated[: int(room)]):
                    self.problem.evaluate_genomes(fresh, self.random_state)
                    self.evaluator.n_eval += len(fresh)
        members = population_of(genomes)
        set_scores(members, scores, violation, self.problem.has_constraints())
        return members

    def _search(self, findings: Findings) -> None:
        ledger, chosen = self.problem.ledger, self._methods
        seconds, began = ledger.seconds_left, ledger.seconds
        effort = self.effort if math.isinf(seconds) else math.inf
        heuristic = self._begin(findings)
        first_evaluations = FIRST_EVALUATIONS_FOR_A_TASK * len(self.problem.tasks)
        self._run_heuristic(heuristic, findings, first_evaluations, began + seconds * BEFORE_CP_SAT)
        is_limited = min(seconds, ledger.max_evaluations, self._most_evaluations) < math.inf
        has_more = heuristic is not None and is_limited and self._can_go_on(heuristic)
        is_early = chosen.cp_sat_early and has_more
        if is_early:
            with ledger.time_limit(began + seconds * AFTER_CP_SAT - ledger.seconds):
                self._run_cp_sat(findings, effort)
        if has_more:
            self._run_heuristic(heuristic, findings, math.inf, math.inf)
        if chosen.cp_sat and not is_early:
            self._run_cp_sat(findings, effort)
        if chosen.labelling:
            labels = heuristic.label_search if heuristic and not heuristic.front.thinned else None
            self._run_labelling(labels, findings, effort)

    def _begin(self, findings: Findings) -> Memetic | None:
        """Set `memetic` up, or else evaluate the given genomes or a random one."""
        # One evaluation is reserved for a plan that an exact method finds.
        limit = self._most_evaluations - 1
        if not self.warm_start or limit < 1:
            genomes = self.first_genomes(1)
            with self.problem.ledger.time_limit(math.inf):
                self.problem.evaluate_genomes(genomes, self.random_state)
                self.evaluator.n_eval += len(genomes)
            findings.add_genomes(genomes, evaluated=True)
            return None
        heuristic = copy.deepcopy(self.heuristic)
        termination = MaximumFunctionCallTermination(limit) if limit < math.inf else NoTermination()
        options = {"termination": termination, "seed": self.seed, "sampling": self.sampling}
        heuristic.setup(self.problem, evaluator=self.evaluator, **options)
        return heuristic

    def _can_go_on(self, heuristic: Memetic) -> bool:
        is_late = self.problem.ledger.is_spent and heuristic.is_initialized
        return heuristic.has_next() and not is_late

    def _run_heuristic(
        self, heuristic: Memetic | None, findings: Findings, evaluations: float, deadline: float
    ) -> None:
        """Run `memetic` for whole generations, so that it behaves as it does alone."""
        if heuristic is None or findings.is_proven:
            return
        ledger = self.problem.ledger
        if len(findings.front):
            heuristic.front.add(*findings.members())
        with ledger.time_limit(math.inf):  # the limit on evaluations still applies
            while self._can_go_on(heuristic):
                heuristic.next()
                if self.evaluator.n_eval >= evaluations or ledger.seconds >= deadline:
                    break
        with uncompiled(len(self.problem.tasks) <= TINY):
            findings.take_from(heuristic)

    def _run_cp_sat(self, findings: Findings, effort: float) -> None:
        if findings.is_proven:
            return
        from dlb_algorithms.native.cp_sat.solver import Prover

        seed = int(self.random_state.integers(2**31))
        prover = Prover(self.problem, findings.scores, effort, self.threads, seed)
        prover.run(self.megabytes)
        findings.add_plans(prover.plans)
        findings.record(prover.bound, prover.is_complete)

    def _run_labelling(self, search: Any, findings: Findings, effort: float) -> None:
        if findings.is_proven:
            return
        search, before = search or LabelSearch(self.problem, self.megabytes), -1
        enough, known = search.work + effort * STEPS_IN_A_SECOND / STEPS_IN_A_UNIT, findings.scores
        while before < search.work < enough:
            before = search.work
            search.advance(known)
        findings.add_genomes(search.genomes)
        findings.add_plans(search.other_plans)
        findings.record(search.bound, search.is_complete)
        findings.is_out_of_memory = search.is_out_of_memory

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        self.termination.terminate()

    def _set_optimum(self) -> None:
        self.opt = self.pop


def _limit(termination: Any, name: str) -> float:
    """The smallest value of a limit, in a termination and in those that it combines."""
    parts = [*getattr(termination, "criteria", ()), *getattr(termination, "terminations", ())]
    own = getattr(termination, name, None) or math.inf
    return min([own, *(_limit(each, name) for each in parts)])
