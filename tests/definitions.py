"""Each built-in objective, written out plainly. It uses no term and no batch of the product."""

import math

DIRECTIONS = {"+x", "-x", "+y", "-y", "+z", "-z"}


def defined(problem, plan):
    schedule = problem.schedule(plan)
    steps, loads, line = schedule.steps, list(schedule.loads.values()), schedule.line
    cycle = line.cycle_time or max(loads)
    places = len({(step.station, step.choices.get("flank")) for step in steps})
    staff = [station.choices.get("worker") for station in plan.stations]
    wages = sum(worker.cost for worker in problem.instance.workers if worker.name in staff)
    idle = [max(loads) - load for load in loads if not math.isclose(load, max(loads))]
    entropy = -sum(each / sum(idle) * math.log(each / sum(idle)) for each in idle)
    return {
        "stations": places,
        "mated_stations": len(loads),
        "operators": places,
        "cycle_time": max(loads),
        "balance": sum((cycle - load) ** 2 for load in loads),
        "smoothness": entropy / math.log(len(loads)) if idle else 1,
        "utilisation": sum(step.busy for step in steps) / (cycle * places) if cycle else 1,
        "hazard": sum(k * step.task.hazardous for k, step in enumerate(steps, 1)),
        "demand": sum(k * step.task.demand for k, step in enumerate(steps, 1)),
        "removed": len(steps),
        "cost": schedule.cost() + wages,
        "profit": schedule.profit() - wages,
        "energy": sum(step.energy for step in steps) + line.station_energy * len(loads),
        "carbon": sum(s.task.extra["carbon_saved"] - s.task.extra["carbon_emitted"] for s in steps),
        **of_contacts(problem, steps),
    }


def of_contacts(problem, steps):
    in_place = {p.name: {task.id: task for task in p.tasks} for p in problem.instance.products}
    stability, loose, free = 0, 0, []
    for step in steps:
        left, task = in_place[step.product.name], step.task
        del left[task.id]
        stability += sum(hold for other, hold in task.held_by.items() if other in left)
        loose += (len(left) > 1) * sum(
            bool(t.held_by) and left.keys().isdisjoint(t.held_by) for t in left.values()
        )
        clear = {way for way, parts in task.blocked_by.items() if left.keys().isdisjoint(parts)}
        free.append(clear if task.blocked_by else DIRECTIONS)
    fewest = dict.fromkeys(free[0], 0)  # by the direction of the last removal
    for ways in free[1:]:
        fewest = {way: min(n + (way != last) for last, n in fewest.items()) for way in ways}
    return {"stability": stability, "loose_parts": loose, "direction_changes": min(fewest.values())}
