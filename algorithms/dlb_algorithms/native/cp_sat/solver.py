"""Running CP-SAT, and checking its solutions with the plain scorer.

CP-SAT only searches for plans that are better than the known ones. If the model is infeasible, the
known plans are therefore proven optimal.
"""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from dlb_algorithms.native.cp_sat.constraints import add_constraints
from dlb_algorithms.native.cp_sat.loads import Loads
from dlb_algorithms.native.cp_sat.objectives import add_limits, objective_of, tables_of
from dlb_algorithms.native.cp_sat.variables import Variables
from dlb_plugins import LineProblem, Plan
from dlb_plugins.toolkit import Floats, describe, notice, with_slack

VARIABLES_IN_A_MEGABYTE = 300  # an estimate: more admits larger models, but may exceed the memory
POLLING_SECONDS = 0.05  # a shorter wait stops CP-SAT more punctually, but takes processor time


class _UnfinishedError(Exception):
    """The time or effort is used up, or rounding prevents a proof."""


class Prover:
    """One run of CP-SAT on a problem. `known` are the minimised scores of the best plans so far."""

    def __init__(
        self, problem: LineProblem, known: Floats, effort: float, threads: int, seed: int
    ) -> None:
        self.plans: list[Plan] = []
        """The better plans that it has found."""
        self.bound = -math.inf
        """A lower bound on the first objective, as minimised."""
        self.is_complete = False
        self._problem, self._known = problem, known
        self._effort, self._threads, self._seed = effort, threads, seed
        self._line = describe(problem)
        self._by_priority = problem.lexicographic or problem.n_obj == 1

    def run(self, megabytes: float) -> None:
        """Search until there is a proof, or the time or effort is spent."""
        line, n_stations = self._line, self._most_stations()
        sums = [
            each for each in (*(a.sum for a in line.aims), *(x.sum for x in line.limits)) if each
        ]
        if (
            n_stations * len(line.time) * line.crews.way[:, 0].size
            > megabytes * VARIABLES_IN_A_MEGABYTE
        ):
            notice(f"CP-SAT's model would not fit into {megabytes:g} megabytes, so it is not tried")
            return
        try:
            tables = [table for each in sums for table in tables_of(each)]
            self._v = v = Variables(
                line, tables, n_stations, self._load_limit(), self._check_budget
            )
            # Precedence needs the lanes' start times, and all other loads need the setups.
            with_lanes = Loads(v) if line.lanes else None
            add_constraints(v, by_position=any("position" in each.axes for each in sums))
            self._loads = with_lanes or Loads(v)
            add_limits(v, self._loads)
            self._objectives = [objective_of(v, self._loads, aim.sum) for aim in line.aims]
            v.model.add(sum(v.is_open) >= line.fewest_stations)
            if self._by_priority:
                self._best_by_priority(self._known[0] if len(self._known) else None)
            else:
                self._complete_front()
        except _UnfinishedError:
            return
        self.is_complete = True

    def _first_value(self) -> float:
        """The best known value of the first objective, or infinity when a front is sought."""
        return float(self._known[0, 0]) if self._by_priority and len(self._known) else math.inf

    def _most_stations(self) -> int:
        line, first, n_open = self._line, self._line.aims[0], math.inf
        if first.sum and first.sum.counts_stations and not first.divisor:
            affordable = (self._first_value() - first.sum.constant) / first.sum.by_station.min()
            n_open = (
                np.ceil(affordable - 1e-6) - 1
                if len(line.aims) == 1
                else np.floor(affordable + 1e-6)
            )
        n_open = min(max(n_open, 1), line.n_tasks)
        return int(min(n_open + line.n_stations - 1, line.station_limit or math.inf))

    def _load_limit(self) -> float:
        known = self._first_value() if self._line.aims[0].is_largest_load else math.inf
        return min(self._line.capacity, with_slack(known) if known else 0.0)

    def _check_budget(self) -> None:
        if self._effort <= 0 or not self._problem.ledger.seconds_left:
            raise _UnfinishedError

    def _complete_front(self) -> None:
        """Add the lexicographic optimum of the non-dominated plans, until there is none left."""
        points = list(self._known)
        while True:
            for point in points:
                self._check_budget()
                gains = [self._v.model.new_bool_var("") for _ in point]
                for objective, value, gain in zip(self._objectives, point, gains, strict=True):
                    objective.add_limit(value, gain, below=True)
                self._v.model.add_bool_or(gains)
            if (best := self._best_by_priority(None)) is None:
                return
            if any(np.array_equal(best, point) for point in points):
                raise _UnfinishedError
            points = [best]

    def _best_by_priority(self, best: Floats | None) -> Floats | None:
        settled = self._switch()
        for k, objective in enumerate(self._objectives):
            if (best := self._minimise(k, best)) is None:
                break
            objective.add_limit(best[k], settled, below=False)
        _switch_off(settled)
        return best

    def _minimise(self, k: int, best: Floats | None) -> Floats | None:
        """Minimise objective `k` in the current model. Returns the scores of the best plan."""
        objective, model, better = self._objectives[k], self._v.model, self._switch()
        while True:
            value = math.inf if best is None else float(best[k])
            if best is not None:
                objective.add_limit(value, better, below=True)
            relaxation = objective.relaxation(value)
            model.minimize(relaxation.expression)
            found, least = self._solve()
            least = least / relaxation.scale + relaxation.offset
            if k == 0 and self._by_priority:
                self.bound = max(self.bound, min(least, value))
            if found is not None and found[k] < value:
                best, value = found, float(found[k])
            elif least < math.inf:
                raise _UnfinishedError
            if least == math.inf or least >= value - objective.slack(value):
                _switch_off(better)
                return best

    def _switch(self) -> Any:
        """A literal for temporary constraints. It is true until `_switch_off` is called."""
        return self._v.model.new_bool_var("").with_domain(cp_model.Domain(1, 1))

    def _solve(self) -> tuple[Floats | None, float]:
        """The scores of a valid plan if one is found, and a bound on what is being minimised."""
        problem, v = self._problem, self._v
        while True:
            self._check_budget()
            solver, status = _run(v, self._effort, self._threads, self._seed)
            self._effort -= solver.deterministic_time
            problem.ledger.tally("CP-SAT branches", solver.num_branches)
            if status == cp_model.INFEASIBLE:
                return None, math.inf
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                # Without a solution, CP-SAT reports a bound of 0 when it has none.
                return None, solver.best_objective_bound or -math.inf
            plan = _plan(v, solver)
            if (v.line.lanes or v.line.limits) and problem.violations(plan):
                return None, solver.best_objective_bound
            if not self._loads.forbid_overloads(solver, problem.schedule(plan).loads):
                self.plans.append(problem.score(plan))
                scores = np.array([*self.plans[-1].objectives.values()]) * problem.signs
                return scores, solver.best_objective_bound


def _switch_off(literal: Any) -> None:
    literal.with_domain(cp_model.Domain(0, 0))


def _run(v: Variables, effort: float, threads: int, seed: int) -> tuple[Any, Any]:
    solver, ledger = cp_model.CpSolver(), v.problem.ledger
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed
    solver.parameters.linearization_level = 2
    solver.parameters.presolve_inclusion_work_limit = 0  # this presolve step has cut off optima
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = effort
    with ThreadPoolExecutor(1) as pool:  # this thread stays free for Ctrl-C and the progress bar
        running = pool.submit(solver.solve, v.model)
        try:
            while wait([running], timeout=POLLING_SECONDS).not_done:
                ledger.tally("CP-SAT branches", 0)
                if not ledger.seconds_left:
                    solver.stop_search()
        finally:
            solver.stop_search()
    return solver, running.result()


def _plan(v: Variables, solver: Any) -> Plan:
    members: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
    for task in _removal_order(v, solver):
        slot, way = next(each for each in v.all_ways(task) if solver.value(each[1].literal))
        station = v.station_of(slot)
        crew = next(k for k, each in enumerate(v.has_crew[station]) if solver.value(each))
        members.setdefault((station + 1, crew), []).append(
            (task, way.mix_of_crew[crew], int(slot != station))
        )
    return v.line.plan((*key, tasks) for key, tasks in sorted(members.items()))


def _removal_order(v: Variables, solver: Any) -> list[int]:
    """The performed tasks in removal order. Repair decides where the model leaves it open."""
    layout, keys = v.problem.layout, [each for each in (v.slot, v.start, v.end, v.position) if each]
    performed = [task for task in v.tasks if solver.value(v.performed[task])]
    performed.sort(key=lambda task: [solver.value(each[task]) for each in keys])
    genome = np.zeros(layout.n_genes, dtype=np.int32)
    genome[: layout.n_tasks] = performed + sorted(set(v.tasks).difference(performed))
    if layout.genes.active >= 0:
        genome[[layout.genes.active + task for task in performed]] = 1
    return [int(task) for task in layout.performed(v.problem.repair(genome))]
