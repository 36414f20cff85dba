"""Completing a table of tasks and stations with the choices that the model implies."""

from dataclasses import replace

from dlb_plugins.errors import notice
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.instance.start_rule import Disassembly
from dlb_plugins.io.line_order import in_workable_order
from dlb_plugins.model.line.data import LineData
from dlb_plugins.plan import ENTRY, EXIT, Assignment, Plan


def with_implied_choices(line: LineData, plan: Plan) -> Plan:
    """Give each task the options that have one value for it, and on a U-line its side."""
    tasks = [each for station in plan.stations for each in station.tasks]
    if any((each.product, each.task) not in line.numbers for each in tasks):
        return plan  # scoring it will say so
    plan = _with(plan, {_key(each): _only_values(line, each) for each in tasks})
    if not line.u_shaped or any(SIDE in each.choices for each in tasks):
        return plan
    notice("the table gives no sides, so each task is on the entry side if it can start there")
    return in_workable_order(_with(plan, _sides(line, plan)), line.instance)


def _only_values(line: LineData, each: Assignment) -> dict[str, str]:
    task = line.tasks[line.numbers[_key(each)]][1]
    allowed = {option.name: line.values_for(task, option) for option in line.task_options}
    return {name: values[0] for name, values in allowed.items() if len(values) == 1}


def _sides(line: LineData, plan: Plan) -> dict[tuple[str, str], dict[str, str]]:
    """Greedily put tasks on the entry side. This finds valid sides whenever any exist."""
    states = {product.name: Disassembly(product) for product in line.instance.products}
    sides = {_key(each): {SIDE: EXIT} for station in plan.stations for each in station.tasks}
    for station in plan.stations:
        progressed = True
        while progressed:
            progressed = False
            for each in station.tasks:
                task = line.tasks[line.numbers[_key(each)]][1]
                if states[each.product].obstacle(task) is None:
                    states[each.product].perform(task)
                    sides[_key(each)], progressed = {SIDE: ENTRY}, True
    return sides


def _with(plan: Plan, choices: dict[tuple[str, str], dict[str, str]]) -> Plan:
    def completed(each: Assignment) -> Assignment:
        return replace(each, choices={**choices[_key(each)], **each.choices})

    return Plan(tuple(replace(s, tasks=tuple(map(completed, s.tasks))) for s in plan.stations))


def _key(each: Assignment) -> tuple[str, str]:
    return each.product, each.task
