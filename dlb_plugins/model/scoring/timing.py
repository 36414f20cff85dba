"""The times and loads of one plan in plain Python: an independent check on the kernels.

It reads the instance and calls the features. It does not use the kernels' tables of times.
"""

import itertools
import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dlb_plugins.errors import DLBError, PluginError, explain, listed, quoted
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.instance.records import Setup, Task
from dlb_plugins.model.line.combining import answers
from dlb_plugins.model.line.data import LineData, Slot
from dlb_plugins.model.line.feature import argument_names
from dlb_plugins.model.line.field_tables import argument_table
from dlb_plugins.model.line.load_rules import INVALID_LOAD
from dlb_plugins.model.scoring.schedule import Schedule, Step
from dlb_plugins.plan import EXIT, Assignment, Plan, Station


def step_of(
    line: LineData, number: int, station: int, choices: Mapping[str, str], last: Step | None
) -> Step:
    """A task as it would be performed, with the setup that leads to it from `last`."""
    product, task = line.tasks[number]
    if line.varies_by:
        choices = line.conditions(choices, station)
    time, sd = line.duration(task, choices, station)
    fields = (number, product, task, station, choices, None, time, sd, time, sd * sd)
    step: Step = tuple.__new__(Step, fields)  # twice as fast as the constructor
    if line.setup_between and last and (line.setups == "always" or last.station == station):
        return _with_setup(step, line.setup_between.get((last.number, number)))
    return step


def _with_setup(step: Step, setup: Setup | None) -> Step:
    if setup is None:
        return step
    busy, variance = step.busy + step.of(setup.time), step.variance + step.of(setup.sd) ** 2
    return step._replace(setup=setup, busy=busy, variance=variance)


def schedule_of(line: LineData, plan: Plan) -> Schedule:
    """The schedule of a plan whose tasks and choices exist. The plan need not be valid."""
    variants = line.variants
    shares = list(variants.shares.values()) if variants else [1.0]
    named = [{variants.name: name} for name in variants.shares] if variants else [{}]
    by_variant = [_steps(line, plan, each) for each in named]
    steps = by_variant[0] if not variants else _mean_steps(line, by_variant, shares)
    obstacles = [obstacle(line, each) for each in steps if each.time == math.inf]
    if obstacles:
        steps, *by_variant = (
            [_zero_if_impossible(step) for step in each] for each in (steps, *by_variant)
        )
    starts: dict[int, float] = {}
    if line.lanes:
        steps, starts = _in_order_of_start(line, steps)
        by_variant = [steps]
    places: dict[int, list[int]] = {station.index: [] for station in plan.stations}
    for place, step in enumerate(steps):  # so a station's entry side comes first
        places[step.station].append(place)
    loads = {}
    for station in plan.stations:
        own = [[each[place] for place in places[station.index]] for each in by_variant]
        if line.lanes:
            load = max((starts[each.number] + each.busy for each in own[0]), default=0.0)
        elif variants and variants.load == "mean":
            load = sum(x * _load(line, each) for x, each in zip(shares, own, strict=True) if x)
        else:
            load = max(_load(line, each) for each in own)
        if load == math.inf:
            obstacles.append(f"station {station.index} is impossible: its load is infinite")
        loads[station.index] = load / copies_of(line, station) if load < math.inf else 0.0
    rate = line.station_cost_rate
    return Schedule(plan, line.instance.line, tuple(steps), loads, starts, rate, tuple(obstacles))


def value_of(slot: Slot, station: Station) -> str | None:
    """What a station states for a slot. Without a statement, a sparse option is off."""
    return station.choices.get(slot.key, slot.option.values[0] if slot.option.sparse else None)


def copies_of(line: LineData, station: Station) -> int:
    return math.prod(s.option.copies.get(value_of(s, station) or "", 1) for s in line.slots)


def choices_of(line: LineData, station: Station, task: Assignment) -> Mapping[str, Any]:
    """A task's own choices, with those of its station and of its lane."""
    if not line.station_options:
        return task.choices
    slots = (each for each in reversed(line.slots_for(task.choices)) if each.key)
    return {**task.choices, **{each.option.name: value_of(each, station) for each in slots}}


def _steps(line: LineData, plan: Plan, variant: Mapping[str, str]) -> list[Step]:
    """The steps in removal order. Setups follow the order in which stations list their tasks."""
    removal, numbers, step_hook = plan.removal_order(), line.numbers, line.problem.step
    order = list(range(len(removal)))
    if line.setup_between and line.u_shaped:
        order.sort(key=lambda place: removal[place][0].index)
    steps: list[Any] = [None] * len(removal)
    ends: dict[int, tuple[int, Step]] = {}
    last = None
    for place in order:
        station, task = removal[place]
        choices = choices_of(line, station, task)
        choices = {**choices, **variant} if variant else choices
        steps[place] = last = step_hook(
            numbers[task.product, task.task], station.index, choices, last
        )
        ends[station.index] = ends.get(station.index, (place,))[0], last
    for first, final in ends.values() if line.backward_between else ():
        setup = line.backward_between.get((final.number, steps[first].number))
        steps[first] = _with_setup(steps[first], setup)
    if line.hindrances:
        delays = line.delays([step.number for step in steps])
        return [step.delayed(delays[step.number]) for step in steps]
    return steps


def _mean_steps(line: LineData, by_variant: list[list[Step]], shares: list[float]) -> list[Step]:
    """Each step with its numbers averaged over the variants."""
    means = []
    for steps in zip(*by_variant, strict=True):
        numbers = [(each.time, each.sd**2, each.busy, each.variance) for each in steps]
        is_possible = all(each.time < math.inf for each in steps)
        time, own, busy, variance = np.dot(shares, numbers).tolist() if is_possible else _IMPOSSIBLE
        name = line.variants.name if line.variants else ""
        chosen = {key: value for key, value in steps[0].choices.items() if key != name}
        choices = line.conditions(chosen, steps[0].station)
        means.append(
            steps[0]._replace(choices=choices, time=time, sd=own**0.5, busy=busy, variance=variance)
        )
    return means


_IMPOSSIBLE = math.inf, 0.0, math.inf, 0.0


def _zero_if_impossible(step: Step) -> Step:
    return step._replace(time=0.0, busy=step.setup_time) if step.time == math.inf else step


def obstacle(line: LineData, step: Step) -> str:
    """Why a step is impossible."""
    where = f"task {step} at station {step.station}"
    return f"{where} {why_impossible(line, step.task, step.choices, step.station)}"


def why_impossible(line: LineData, task: Task, choices: Mapping[str, Any], station: int) -> str:
    reasons = answers(
        line.features, lambda f: f.why_not(task, line.choices_for(f, choices, station))
    )
    chosen = listed(
        f"the {name} {quoted(value)}" for name, value in choices.items() if name != SIDE
    )
    return next(
        (reason for _, reason in reasons), f"cannot be done{' with ' * bool(chosen)}{chosen}"
    )


def _load(line: LineData, steps: Sequence[Step]) -> float:
    busy = variance = 0.0
    for step in steps:
        busy += step.busy
        variance += step.variance
    if line.load_function and steps:
        busy = _authors_load(line, line.load_function, steps)
    return float(busy + line.safety_factor * math.sqrt(variance) if line.safety_factor else busy)


def _authors_load(line: LineData, function: Any, steps: Sequence[Step]) -> float:
    arguments = [np.array([*_argument(line, name, steps)]) for name in argument_names(function)]
    name = f"the station load {getattr(function, '__name__', function)}"
    try:
        load = float(getattr(function, "py_func", function)(*arguments))
    except DLBError:
        raise
    except Exception as error:
        raise PluginError(f"{name} failed: {explain(error)}") from error
    if not load >= 0:
        raise PluginError(f"{name} {INVALID_LOAD}")
    return load


def _argument(line: LineData, name: str, steps: Sequence[Step]) -> Iterator[float]:
    if name == "time":
        yield from (float(step.busy) for step in steps)
        return
    table = line.prepared(argument_table, name)
    options = {each.name: each.values for each in (*line.plan_options, *line.station_options)}
    if line.variants:
        options[line.variants.name] = tuple(line.variants.shares)
    for step in steps:
        row = table.values[step.number]
        column = options[table.by].index(step.choices[table.by]) if table.by else step.station
        yield (int if table.is_whole else float)(row[min(column, len(row) - 1)])


def _in_order_of_start(line: LineData, steps: list[Step]) -> tuple[list[Step], dict[int, float]]:
    """Sort tasks by start time until stable, since sorting may let an OR successor start sooner.

    An order that breaks the start rule is left unchanged, so that the checks can name its fault.
    """
    while True:
        starts, is_valid = _starts(line, steps)
        runs = itertools.groupby(steps, lambda step: (step.station, step.choices.get(SIDE)))
        ordered = [s for _, run in runs for s in sorted(run, key=lambda step: starts[step.number])]
        if not is_valid or all(map(operator.is_, ordered, steps)):
            return steps, starts
        steps = ordered


def _starts(line: LineData, steps: Sequence[Step]) -> tuple[dict[int, float], bool]:
    """Each task's earliest start, and whether the order obeys the start rule."""
    starts: dict[int, float] = {}
    finished: dict[int, tuple[int, float]] = {}
    free: dict[tuple[int, str], float] = {}
    is_valid = True
    for step in steps:
        lanes = [(step.station, lane) for lane in line.lanes_of(step.choices)]
        ready = [
            _satisfied_at(line, node, step.station, finished)
            for node in line.network.inputs[step.number]
        ]
        is_valid &= math.inf not in ready and step.number not in starts
        times = [each for each in ready if each < math.inf]
        times += [free.get(each, 0.0) for each in lanes]
        starts[step.number] = max(times)
        free.update(dict.fromkeys(lanes, starts[step.number] + step.busy))
        finished[step.number] = step.station, starts[step.number] + step.busy
    return starts, is_valid


def _satisfied_at(
    line: LineData, node: int, index: int, done: Mapping[int, tuple[int, float]]
) -> float:
    """The time at which a node of the start rule is satisfied at a station, or infinity."""
    network = line.network
    if node < network.n_tasks:
        station, finish = done.get(node, (index, math.inf))
        return finish if station == index else 0.0
    times = [_satisfied_at(line, each, index, done) for each in network.inputs[node]]
    return min(times) if network.is_choice[node] else max(times, default=0.0)


def lists_entry_side_first(line: LineData, station: Station) -> bool:
    """Whether each person at a U-line's station does the entry side before the exit side."""
    leaving: set[str] = set()
    for task in station.tasks:
        lanes = line.lanes_of(task.choices) or ("",)
        if task.choices.get(SIDE) == EXIT:
            leaving.update(lanes)
        elif leaving.intersection(lanes):
            return False
    return True
