"""Our solvers and their peers on every fifth Scholl instance, with the same time limit."""

import common
import didppy as dp
from plain_pymoo import run_plain

import dlb_plugins as dlb

SOLVERS = ["memetic", "exact", "exact:warm_start=false", "didppy CABS", "plain pymoo"]


def cabs(instance, seconds):
    """The SALBP-1 model of Kuroiwa and Beck (2023), with its three bounds."""
    tasks, cycle_time = instance.products[0].tasks, int(instance.line.cycle_time)
    number, times = {task.id: k for k, task in enumerate(tasks)}, [int(task.time) for task in tasks]
    model = dp.Model()
    kind = model.add_object_type(number=len(tasks))
    left = model.add_set_var(object_type=kind, target=list(range(len(tasks))))
    idle = model.add_int_resource_var(target=0, less_is_better=False)
    time = model.add_int_table(times)
    after = model.add_set_table(
        [[number[each] for each in task.after] for task in tasks], object_type=kind
    )
    model.add_base_case([left.is_empty()])
    startable = [
        left.contains(k) & (time[k] <= idle) & left.isdisjoint(after[k]) for k in range(len(tasks))
    ]
    for k, condition in enumerate(startable):
        effects = [(left, left.remove(k)), (idle, idle - time[k])]
        model.add_transition(
            dp.Transition(
                name=f"{k}",
                cost=dp.IntExpr.state_cost(),
                effects=effects,
                preconditions=[condition],
            )
        )
    opening = dp.Transition(
        name="open",
        cost=1 + dp.IntExpr.state_cost(),
        effects=[(idle, cycle_time)],
        preconditions=[~each for each in startable],
    )
    model.add_transition(opening, forced=True)
    halves = model.add_int_table(
        [2 if 2 * t > cycle_time else int(2 * t == cycle_time) for t in times]
    )
    sixths = model.add_int_table(
        [
            6
            if 3 * t > 2 * cycle_time
            else 4
            if 3 * t == 2 * cycle_time
            else 3
            if 3 * t > cycle_time
            else 2 * (3 * t == cycle_time)
            for t in times
        ]
    )
    model.add_dual_bound((time[left] - idle + cycle_time - 1) // cycle_time)
    model.add_dual_bound((halves[left] + 1) // 2 - (2 * idle >= cycle_time).if_then_else(1, 0))
    model.add_dual_bound((sixths[left] + 5) // 6 - (3 * idle >= cycle_time).if_then_else(1, 0))
    solution = dp.CABS(model, time_limit=seconds, quiet=True).search()
    return solution.cost, solution.is_optimal, solution.time


def run(solver, path, cycle_time, seconds, seed):
    instance = dlb.read(path, cycle_time=cycle_time)
    if solver == "didppy CABS":
        return cabs(instance, seconds)
    if solver == "plain pymoo":
        return run_plain(instance, seconds, seed)[0], False, seconds
    result = dlb.solve(
        instance, algorithm=solver, objectives="stations", seconds=seconds, seed=seed
    )
    return len(result.plans[0].stations), result.status == "optimal", result.seconds


if __name__ == "__main__":
    args = common.arguments(__doc__, SOLVERS, seconds=5)
    rows, table = common.rows_of(args.data / "scholl/optima.csv")[::5], []
    for solver in args.only:
        jobs = [
            (
                solver,
                args.data / "scholl" / r["file"],
                int(r["cycle_time"]),
                args.seconds,
                args.seed,
            )
            for r in rows
        ]
        stations, proven, seconds = zip(*common.run_all(run, jobs, args.jobs), strict=True)
        excess = [
            found - int(row["straight_optimum"]) for found, row in zip(stations, rows, strict=True)
        ]
        table.append(
            [solver, excess.count(0), sum(proven), max(excess), f"{sum(seconds) / len(rows):.2f}"]
        )
    common.print_table(
        [
            "solver",
            f"at the optimum, of {len(rows)}",
            "proven",
            "most stations over",
            "mean seconds",
        ],
        table,
    )
