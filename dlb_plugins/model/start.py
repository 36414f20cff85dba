"""Turning the starting plans of a search, which may be out of date, into genomes."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins.errors import InputError, listed, notice, quoted
from dlb_plugins.genome.layout import BREAK, SIDE
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line_files import read_plans
from dlb_plugins.plan import WORKER, Assignment, Plan, Station


class _HasPlans(Protocol):
    @property
    def plans(self) -> Sequence[Plan]: ...


Start: TypeAlias = str | os.PathLike[str] | Plan | Sequence[Plan] | _HasPlans | None
MOST_REASONS = 3  # violations named in the notice about an invalid start: more are hard to read


def start_plans(line: LineData, start: Start) -> tuple[Plan, ...]:
    """The plans, without the tasks that the instance no longer has."""
    if start is None:
        return ()
    origin = "the line to start from"
    if isinstance(start, str | os.PathLike):
        origin, start = os.fspath(start), read_plans(line, start)
    plans = [start] if isinstance(start, Plan) else getattr(start, "plans", start)
    if not isinstance(plans, Sequence) or not all(isinstance(each, Plan) for each in plans):
        raise InputError(f"start must be a file, a plan, plans or a result, not {quoted(start)}")
    named = ((t.product, t.task) for plan in plans for each in plan.stations for t in each.tasks)
    unknown = [":".join(each) for each in dict.fromkeys(named) if each not in line.numbers]
    known = tuple(each for plan in plans if (each := _known_part(line, plan)).stations)
    if not known:
        raise InputError(f"{origin}: has no task of {line.instance.origin}")
    if unknown:
        notice(f"{origin}: the instance has no task {listed(unknown)}, so that is left out")
    return known


def _known_part(line: LineData, plan: Plan) -> Plan:
    """The plan with only the instance's tasks. A repeated task keeps its first place."""
    unseen = set(line.numbers)
    stations: dict[int, tuple[list[Assignment], Mapping[str, str]]] = {}
    for station in sorted(plan.stations, key=lambda each: each.index):
        if station.index < 1:
            raise InputError(f"the line to start from has a station {station.index}, not from 1")
        for task in station.tasks:
            if (task.product, task.task) in unseen:
                unseen.remove((task.product, task.task))
                stations.setdefault(station.index, ([], station.choices))[0].append(task)
    return Plan(tuple(Station(k, tuple(tasks), each) for k, (tasks, each) in stations.items()))


def mention_invalid_start(line: LineData) -> None:
    """Give a notice about the first invalid starting plan. The search repairs such plans."""
    for number, plan in enumerate(line.start_plans, start=1):
        if broken := [each.message for each in line.problem.violations(plan)]:
            which = f"plan {number} of the lines" if line.start_plans[1:] else "the line"
            more = len(broken) - MOST_REASONS
            reasons = "; ".join([*broken[:MOST_REASONS], *[f"and {more:,} more"] * (more > 0)])
            notice(f"{which} to start from is invalid, so the search repairs it first: {reasons}")
            return


def stations_of(line: LineData, plan: Plan) -> dict[int, int]:
    """By a task's number, its station's index."""
    return {line.numbers[t.product, t.task]: s.index for s in plan.stations for t in s.tasks}


def start_genomes(line: LineData) -> Ints:
    """The genomes of the completed plans, plus the first one without its break genes."""
    if not (plans := line.start_plans):
        return np.empty((0, line.problem.layout.n_genes), np.int32)
    genomes = [line.problem.encode(each) for plan in plans for each in _completions(line, plan)]
    if BREAK in line.problem.layout.segments:
        genomes.append(genomes[0].copy())
        genomes[-1][line.problem.layout.segments[BREAK]] = 0
    repaired = line.problem.repair(np.reshape(genomes, (-1, line.problem.layout.n_genes)))
    return np.asarray(repaired[np.sort(np.unique(repaired, axis=0, return_index=True)[1])])


def _completions(line: LineData, plan: Plan) -> Iterator[Plan]:
    """The plan with all choices made, its tasks in a feasible order, and new tasks inserted.

    If there are new tasks, two plans result: with each as early, and as late, as possible.
    """
    plan = _with_choices(line, plan)
    placed = {
        line.numbers[task.product, task.task]: (station.index, task)
        for station, task in plan.removal_order()
    }
    new = [number for number in range(len(line.tasks)) if number not in placed]
    genome = line.problem.encode(plan)
    for order in [[*new, *placed], _with_new_tasks_late(line, list(placed), new)][: 1 + bool(new)]:
        genome[: len(order)] = order
        removal = line.problem.layout.performed(line.problem.repair(genome)).tolist()
        yield _plan_in_order(line, plan, placed, removal)


def _with_new_tasks_late(line: LineData, old: list[int], new: list[int]) -> list[int]:
    """The order with each new task immediately before the first task that waits for it."""
    waiting, order = set(new), []
    for number in old:
        due = sorted(waiting.intersection(line.network.supporters(number)))
        waiting.difference_update(due)
        order += [*due, number]
    return [*order, *sorted(waiting)]


def _plan_in_order(
    line: LineData,
    plan: Plan,
    placed: Mapping[int, tuple[int, Assignment]],
    removal: list[int],
) -> Plan:
    """The plan for a removal order. A task whose old station is too early moves to a later one."""
    tasks: dict[int, list[Assignment]] = {}
    index, side = plan.stations[0].index, {}
    for number in removal:
        if number in placed:
            wanted, task = placed[number]
            index = wanted if line.u_shaped else max(wanted, index)
            side = {SIDE: task.choices[SIDE]} if line.u_shaped else {}
        else:
            product, record = line.tasks[number]
            task = _chosen(line, Assignment(product.name, record.id, side))
        tasks.setdefault(index, []).append(task)
    kept = [each for each in plan.stations if each.index in tasks]
    return Plan(tuple(Station(s.index, tuple(tasks[s.index]), s.choices) for s in kept))


def _with_choices(line: LineData, plan: Plan) -> Plan:
    known = {WORKER: [each.name for each in line.instance.workers]}  # for a model's own decoder
    known |= {each.key: list(each.option.values) for each in line.slots if each.key}
    sparse = {each.key for each in line.slots if each.option.sparse}
    stations = []
    for station in plan.stations:
        choices = dict(station.choices)
        for key, names in known.items():
            if names and choices.get(key) not in names:
                choices[key] = names[0 if key in sparse else (station.index - 1) % len(names)]
        tasks = tuple(_chosen(line, each) for each in station.tasks)
        stations.append(Station(station.index, tasks, choices))
    return Plan(tuple(stations))


def _chosen(line: LineData, task: Assignment) -> Assignment:
    """The task with each missing or disallowed choice replaced by the first allowed value."""
    record, choices = line.tasks[line.numbers[task.product, task.task]][1], {}
    for option in line.plan_options:
        values = option.values if option.name == SIDE else line.values_for(record, option)
        stated = task.choices.get(option.name, "")
        choices[option.name] = stated if stated in values else values[0]
    return Assignment(task.product, task.task, choices)
