"""The rules that a plan must satisfy in every model, checked in plain Python."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from dlb_plugins._util.tolerance import with_slack
from dlb_plugins.errors import DLBError, listed, quoted
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.genome.structure import Scope
from dlb_plugins.instance.start_rule import Disassembly
from dlb_plugins.instance.values import MOST_STATIONS
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.scoring.from_schedules import slot_values
from dlb_plugins.model.scoring.schedule import Schedule
from dlb_plugins.model.scoring.timing import copies_of, lists_entry_side_first, value_of
from dlb_plugins.plan import ENTRY, EXIT, Assignment, Plan, Station


class Violation(NamedTuple):
    """A broken rule.

    Parameters
    ----------
    message
        Which rule, and where.
    amount
        Its size, which guides the search: above 0, and typically about 1.
    """

    message: str
    amount: float = 1.0


class InvalidPlanError(DLBError):
    """A plan breaks rules.

    Parameters
    ----------
    violations
        Each rule that it breaks.
    """

    def __init__(self, violations: list[Violation]) -> None:
        super().__init__(violations)
        self.violations = violations

    def __str__(self) -> str:
        return "; ".join(violation.message for violation in self.violations)


def malformations(line: LineData, plan: Plan) -> Iterator[Violation]:
    """The faults that prevent scheduling a plan, such as unknown tasks or missing choices."""
    if not plan.stations:
        yield Violation("the plan has no station")
    previous, has_options = 0, bool(line.plan_options)
    for station in plan.stations:
        where = f"station {station.index}"
        if station.index <= previous:
            yield Violation(f"{where} is out of order: indices start at 1 and rise")
        if station.index > MOST_STATIONS:
            yield Violation(f"{where} is past the limit of {MOST_STATIONS:,} stations")
        previous = station.index
        if not station.tasks:
            yield Violation(f"{where} has no task")
        causes = [
            cause
            for each in station.tasks
            if each.choices or has_options or (each.product, each.task) not in line.numbers
            for cause in _unknown_names(line, each)
        ]
        yield from (Violation(f"{where}: {cause}") for cause in causes)
        if line.slots and not causes:
            yield from (Violation(f"{where} {cause}") for cause in _missing_choices(line, station))


def _missing_choices(line: LineData, station: Station) -> Iterator[str]:
    needed = {slot for task in station.tasks for slot in line.slots_for(task.choices)}
    for slot in line.slots:
        value = value_of(slot, station)
        if slot.key and slot in needed and value not in slot.option.values:
            has = f"no {slot.key}" if value is None else f"the unknown {slot.key} {quoted(value)}"
            yield f"has {has}; choose from {listed(slot.option.values)}"


def _unknown_names(line: LineData, each: Assignment) -> Iterator[str]:
    if (each.product, each.task) not in line.numbers:
        yield f"there is no task {each.product}:{each.task}"
        return
    task = line.tasks[line.numbers[each.product, each.task]][1]
    allowed = {option.name: line.values_for(task, option) for option in line.task_options}
    if line.u_shaped or SIDE in each.choices:
        allowed[SIDE] = (ENTRY, EXIT) if line.u_shaped else (ENTRY,)
    for name, values in allowed.items():
        if (chosen := each.choices.get(name)) not in values:
            has = f"no {name}" if chosen is None else f"{name} {quoted(chosen)}"
            yield f"task {each.product}:{each.task} has {has}; choose from {listed(values)}"


def common_violations(line: LineData, schedule: Schedule) -> Iterator[Violation]:
    states = {product.name: Disassembly(product) for product in line.instance.products}
    for position, step in enumerate(schedule.steps, start=1):
        state = states[step.product.name]
        if obstacle := state.obstacle(step.task):
            where = f"at station {step.station}, position {position}"
            yield Violation(f"task {step} cannot start {where}: {obstacle}")
        state.perform(step.task)
    yield from _outside_scope(line, states)
    yield from map(Violation, schedule.obstacles)
    yield from _over_stock(line, schedule.plan)
    if line.u_shaped and line.order_changes_load:
        for station in schedule.plan.stations:
            if not lists_entry_side_first(line, station):
                yield Violation(
                    f"station {station.index} has a task of its entry side after one of its exit "
                    "side. Where the order changes the load, the entry side comes first"
                )

    cycle_time, limit = schedule.line.cycle_time, line.station_limit
    for index, load in schedule.loads.items():
        if cycle_time is not None and load > with_slack(cycle_time):
            yield Violation(
                f"station {index} is over the cycle time: its load is {load:.10g}, "
                f"against {cycle_time:.10g}",
                load / cycle_time - 1,
            )
        if limit is not None and index > limit:
            amount = 1 + load / cycle_time if cycle_time else 1
            yield Violation(f"station {index} is past the limit of {limit} stations", amount)
    if limit is not None and any(each.copies for each in line.station_options):
        built = sum(copies_of(line, station) for station in schedule.plan.stations)
        if built > limit:
            message = f"the line has {built} stations with their copies, and its limit is {limit}"
            yield Violation(message, built - limit)


def _over_stock(line: LineData, plan: Plan) -> Iterator[Violation]:
    users: dict[tuple[str, str], list[str]] = defaultdict(list)
    for station in plan.stations if line.slots else ():
        for (_, option, _), held in zip(line.slots, slot_values(line, station), strict=True):
            if held >= 0:
                users[option.name, option.values[held]].append(str(station.index))
    for slot in {each.option.name: each for each in line.slots}.values():
        for value, stock in slot.option.stock.items():
            if len(at := users[slot.option.name, value]) > stock:
                name = f"{slot.option.name} {value!r}" if slot.key else f"the lane {value!r}"
                places = (
                    f"stations {listed(at[:-1])} and {at[-1]}" if at[1:] else f"station {at[0]}"
                )
                yield Violation(
                    f"{name} is at {places}, but may be at only {stock}", len(at) - stock
                )


def _outside_scope(line: LineData, states: dict[str, Disassembly]) -> Iterator[Violation]:
    for product in line.instance.products:
        state = states[product.name]
        if line.scope is Scope.ANY and not state.done:
            yield Violation(f"no task of the product {quoted(product.name)} is done")
        for task in product.tasks if len(state.done) < len(product.tasks) else ():
            if task.id in state.done:
                continue
            if line.scope is Scope.ALL and state.obstacle(task) is None:
                yield Violation(f"task {product.name}:{task.id} can start, but is not done")
            if line.scope is Scope.REQUIRED and task.required:
                yield Violation(f"task {product.name}:{task.id} is required, but is not done")
