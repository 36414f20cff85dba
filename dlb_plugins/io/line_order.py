"""Order the tasks within each station, for a line whose table gives no order."""

from dataclasses import replace

from dlb_plugins.instance.instance import Instance
from dlb_plugins.instance.start_rule import Disassembly
from dlb_plugins.plan import EXIT, Assignment, Plan

LOOK_AHEAD = 200  # tasks; without a limit, the time is quadratic in a station's tasks


def in_workable_order(plan: Plan, instance: Instance) -> Plan:
    """Sort each station's tasks so that, if possible, each follows the tasks that it needs."""
    states = {product.name: Disassembly(product) for product in instance.products}
    tasks = {(p.name, task.id): task for p in instance.products for task in p.tasks}

    def can_start(each: Assignment) -> bool:
        task = tasks.get((each.product, each.task))
        return task is not None and states[each.product].obstacle(task) is None

    ordered: dict[int, list[Assignment]] = {station.index: [] for station in plan.stations}
    for stations, leaving in ((plan.stations, False), (plan.stations[::-1], True)):
        for station in stations:
            waiting = [t for t in station.tasks if (t.choices.get("side") == EXIT) == leaving]
            while waiting:
                ready = (k for k, each in enumerate(waiting[:LOOK_AHEAD]) if can_start(each))
                chosen = waiting.pop(next(ready, 0))
                ordered[station.index].append(chosen)
                if task := tasks.get((chosen.product, chosen.task)):
                    states[chosen.product].perform(task)
    return Plan(tuple(replace(each, tasks=tuple(ordered[each.index])) for each in plan.stations))
