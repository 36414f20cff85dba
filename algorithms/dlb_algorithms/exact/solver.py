"""Running CP-SAT, and holding what it finds against the plain scorer."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from dlb_algorithms.exact.constraints import add_constraints
from dlb_algorithms.exact.objective import add_objective
from dlb_algorithms.exact.variables import Variables
from dlb_plugins import Assignment, LineProblem, Plan, Station
from dlb_plugins.toolkit import notice, with_slack
from dlb_problems import ParallelLine

MOST_VARIABLES = 600_000


class Outcome(NamedTuple):
    """`bound` is on the minimised objective: infinite if there is no valid plan."""

    plan: Plan | None
    bound: float


class _OutOfTimeError(Exception):
    pass


def improve(
    problem: LineProblem, start: Plan | None, effort: float, threads: int, seed: int
) -> Outcome:
    """Look only for plans that are better than `start`, so that finding none proves it optimal."""
    known = math.inf if start is None else _score(problem, start)
    n_stations = min(problem.station_limit or math.inf, len(problem.tasks))
    if problem.distinct_stations:
        n_stations = problem.distinct_stations
    if problem.objectives[0].name == "stations":
        n_stations = min(n_stations, known - 1)
    if n_stations * (len(problem.tasks) + len(problem.setup_between)) > MOST_VARIABLES:
        notice("the instance is too large for exact's model, so its plan is the heuristic one")
        return Outcome(start, -math.inf)

    def keep_going() -> None:
        if not problem.ledger.seconds_left:
            raise _OutOfTimeError

    try:
        v = Variables(problem, int(n_stations), keep_going)
        add_constraints(v, staffed=isinstance(problem, ParallelLine))
        total, scale = add_objective(v)
    except _OutOfTimeError:
        return Outcome(start, -math.inf)
    if start is not None:
        v.model.add(total <= math.ceil((known - abs(known) * 1e-10) * scale - 1e-6) - 1)
    if problem.objectives[0].name == "stations":
        v.model.add(total >= (problem.stations_bound() or 1))

    bound = -math.inf
    while effort > 0 and problem.ledger.seconds_left:
        solver, status = _run(v, effort, threads, seed)
        effort -= solver.deterministic_time
        problem.ledger.tally("CP-SAT branches", solver.num_branches)
        if status == cp_model.INFEASIBLE:
            return Outcome(start, known)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            # Without a solution, CP-SAT reports a bound of 0 when it has none.
            stated = solver.best_objective_bound / scale or -math.inf
            return Outcome(start, min(max(bound, stated), known))
        bound, plan = max(bound, solver.best_objective_bound / scale), _plan(v, solver)
        if not _forbid_overloads(v, solver, plan):
            best = problem.score(plan)
            return Outcome(best if _score(problem, best) < known else start, min(bound, known))
    return Outcome(start, min(bound, known))


def _score(problem: LineProblem, plan: Plan) -> float:
    return float(plan.objectives[problem.objectives[0].name] * problem.signs[0])


def _run(v: Variables, effort: float, threads: int, seed: int) -> tuple[Any, Any]:
    solver, ledger = cp_model.CpSolver(), v.problem.ledger
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = effort
    solver.parameters.max_time_in_seconds = ledger.seconds_left
    with ThreadPoolExecutor(1) as pool:  # this thread stays free for Ctrl-C and the progress bar
        running = pool.submit(solver.solve, v.model)
        try:
            while wait([running], timeout=0.05).not_done:
                ledger.tally("CP-SAT branches", 0)
                if not ledger.seconds_left:
                    solver.stop_search()
        finally:
            solver.stop_search()
    return solver, running.result()


def _plan(v: Variables, solver: Any) -> Plan:
    problem, layout = v.problem, v.problem.layout
    slots = {
        task: solver.value(v.slot[task]) for task in v.tasks if solver.value(v.performed[task])
    }
    places = {task: solver.value(v.position[task]) if v.position else 0 for task in slots}
    # Within a slot, where the model leaves the order open, repair finds one.
    genome = np.zeros(layout.n_genes, dtype=np.int32)
    genome[: layout.n_tasks] = sorted(
        v.tasks, key=lambda task: (slots.get(task, v.n_slots), places.get(task, 0))
    )
    if layout.genes.active >= 0:
        genome[[layout.genes.active + task for task in slots]] = 1
    members: dict[int, list[Assignment]] = {}
    for task in layout.performed(problem.repair(genome)).tolist():
        product, record = problem.tasks[task]
        side = (
            {"side": "entry" if slots[task] < v.n_stations else "exit"} if problem.u_shaped else {}
        )
        members.setdefault(v.station_of(slots[task]), []).append(
            Assignment(product.name, record.id, side)
        )
    stations = []
    for station, tasks in sorted(members.items()):
        staff = zip(v.staffed[station], problem.instance.workers, strict=True) if v.staffed else ()
        names = [each.name for chosen, each in staff if solver.value(chosen)]
        stations.append(Station(station + 1, tuple(tasks), {"worker": names[0]} if names else {}))
    return Plan(tuple(stations))


def _forbid_overloads(v: Variables, solver: Any, plan: Plan) -> bool:
    """Rounding lets the model admit a load that is just too long. Returns whether it has."""
    limit = with_slack(v.problem.instance.line.cycle_time)
    overloaded = [
        index - 1 for index, load in v.problem.schedule(plan).loads.items() if load > limit
    ]
    for station in overloaded:
        literals = [each for _, each in (*v.at_station[station], *v.setups_at[station])]
        v.model.add_bool_or([~each for each in literals if solver.value(each)])
    return bool(overloaded)
