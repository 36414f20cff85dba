"""The constraints of the CP-SAT model, except those on loads."""

import graphlib
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from dlb_algorithms.native.cp_sat.variables import Piece, Variables
from dlb_algorithms.native.stock import stock_sizes
from dlb_plugins import Scope

FLOW_SLOTS = 12  # slots that get `_flow` constraints: more make the model tighter but larger


def add_constraints(v: Variables, by_position: bool) -> None:
    """Add them all. `by_position` says whether an objective or a limit reads tasks' positions."""
    _assignment(v)
    if by_position or v.line.setup_pairs or any(v.line.delays):
        _positions(v)
        _setups(v)
        _hindrances(v)
    elif _has_cycles(v):
        v.position = [v.model.new_int_var(0, len(v.tasks), "") for _ in v.tasks]
    _start_rule(v)
    _scope(v)
    _pairs(v)
    _crews(v)


def _assignment(v: Variables) -> None:
    for task, slots in enumerate(v.in_slot):
        v.check_budget()
        v.model.add_exactly_one([*slots.values(), ~v.performed[task]])
        v.model.add(v.slot[task] == LinearExpr.weighted_sum(list(slots.values()), list(slots)))
    for station, is_open in enumerate(v.is_open):
        v.check_budget()
        chosen = [each.literal for each in v.work[station]]
        v.model.add_bool_and([~each for each in chosen]).only_enforce_if(~is_open)
        v.model.add_bool_or(chosen).only_enforce_if(is_open)
        # Identical stations are opened in order, to break symmetry.
        if station >= v.line.n_stations:
            v.model.add_implication(is_open, v.is_open[station - 1])
    v.model.add_bool_or(v.is_open)


def _has_cycles(v: Variables) -> bool:
    try:
        graphlib.TopologicalSorter(
            {task: v.problem.network.supporters(task) for task in v.tasks}
        ).prepare()
    except graphlib.CycleError:
        return True
    return False


def _positions(v: Variables) -> None:
    """Number the performed tasks from 1, without gaps, in the order of their slots."""
    model, n = v.model, len(v.tasks)
    v.position = [model.new_int_var(0, n, "") for _ in v.tasks]
    for position, performed in zip(v.position, v.performed, strict=True):
        model.add(position == 0).only_enforce_if(~performed)
    if v.line.unavoidable.all():
        model.add_all_different(v.position)
    else:
        places = zip(v.position, v.performed, strict=True)
        model.add_no_overlap(
            [model.new_optional_fixed_size_interval_var(at, 1, done, "") for at, done in places]
        )
    before: Any = 0
    for slot in range(v.n_slots):
        v.check_budget()
        members = {task: own[slot] for task, own in enumerate(v.in_slot) if slot in own}
        last = model.new_int_var(0, n, "")
        model.add(last == before + sum(members.values()))
        for task, chosen in members.items():
            model.add(v.position[task] > before).only_enforce_if(chosen)
            model.add(v.position[task] <= last).only_enforce_if(chosen)
        before = last


def _setups(v: Variables) -> None:
    """Charge a setup if its second task directly follows its first at the same station."""
    model = v.model
    for row, (source, target) in enumerate(v.line.setup_pairs, start=len(v.tasks)):
        v.check_budget()
        follows = model.new_bool_var("")
        model.add(v.position[target] == v.position[source] + 1).only_enforce_if(follows)
        model.add(v.position[target] != v.position[source] + 1).only_enforce_if(~follows)
        for station, way in v.all_ways(target):
            if station in v.in_slot[source]:
                v.add_work(
                    station,
                    row,
                    way,
                    v.conjunction(follows, v.in_slot[source][station], way.literal),
                )


def _hindrances(v: Variables) -> None:
    """Charge a task's delay for each hindering part that has not been removed before it."""
    model = v.model
    for task in v.tasks:
        for other, delay in v.line.delays[task].items():
            v.check_budget()
            is_gone, is_earlier = model.new_bool_var(""), v.position[other] < v.position[task]
            model.add_implication(is_gone, v.performed[other])
            model.add(is_earlier).only_enforce_if(is_gone)
            is_later = v.position[other] >= v.position[task]
            model.add(is_later).only_enforce_if([~is_gone, v.performed[other]])
            for slot, way in v.all_ways(task):
                due = v.conjunction(way.literal, ~is_gone)
                v.work[v.station_of(slot)].append(
                    Piece(due, task, way.way, delay * way.per_copy, 0.0, delay)
                )


def _start_rule(v: Variables) -> None:
    """Add the precedence relations: AND, OR, and the alternatives of an AND/OR graph."""
    network = v.problem.network

    def require(node: int, task: int, condition: Any) -> None:
        """If the condition holds, the node must be satisfied before the task starts."""
        if node < network.n_tasks:
            v.model.add_implication(condition, v.performed[node])
            v.model.add(v.slot[node] <= v.slot[task]).only_enforce_if(condition)
            if v.position:
                v.model.add(v.position[node] < v.position[task]).only_enforce_if(condition)
            if v.start:
                v.model.add(v.end[node] <= v.start[task]).only_enforce_if(
                    _and_together(v, node, task, condition)
                )
        elif network.is_choice[node]:
            ways = [v.model.new_bool_var("") for _ in network.inputs[node]]
            v.model.add(sum(ways) == condition)
            for each, way in zip(network.inputs[node], ways, strict=True):
                require(each, task, way)
        else:
            for each in network.inputs[node]:
                require(each, task, condition)

    for task in v.tasks:
        v.check_budget()
        for node in network.inputs[task]:
            require(node, task, v.performed[task])
    for tasks in network.alternatives:
        v.model.add_at_most_one([v.performed[task] for task in tasks])
    if v.problem.scope is Scope.ANY:
        _flow(v)


def _and_together(v: Variables, first: int, second: int, condition: Any) -> list[Any]:
    """The condition for ordering two start times. On a U-line it needs a shared station."""
    if not v.line.u_shaped:
        return [condition]
    together = v.model.new_bool_var("")
    v.model.add(v.station[first] != v.station[second]).only_enforce_if(~together)
    return [condition, together]


def _flow(v: Variables) -> None:
    """Valid inequalities: up to each slot, a subassembly is split at most as often as produced."""
    yielders: dict[tuple[str, str], list[int]] = {}
    splitters: dict[tuple[str, str], list[int]] = {}
    for number, (product, task) in enumerate(v.problem.tasks):
        for part in task.into:
            yielders.setdefault((product.name, part), []).append(number)
        if task.splits is not None:
            splitters.setdefault((product.name, task.splits), []).append(number)
    for key in (key for key in splitters if key in yielders):
        v.check_budget()
        for last in range(v.n_slots)[-FLOW_SLOTS:]:
            split, yielded = (
                sum(
                    chosen
                    for task in tasks
                    for slot, chosen in v.in_slot[task].items()
                    if slot <= last
                )
                for tasks in (splitters[key], yielders[key])
            )
            v.model.add(split <= yielded)


def _scope(v: Variables) -> None:
    """State which tasks must be performed in complete, partial or selective disassembly."""
    problem, network = v.problem, v.problem.network

    def met(node: int) -> Any:
        """A literal that must be true if the node is satisfied when the plan ends."""
        if node < network.n_tasks:
            return v.performed[node]
        is_met, inputs = v.model.new_bool_var(""), [~met(each) for each in network.inputs[node]]
        for clause in [[each] for each in inputs] if network.is_choice[node] else [inputs]:
            v.model.add_bool_or([is_met, *clause])
        return is_met

    alternatives_of = {task: tasks for tasks in network.alternatives for task in tasks}
    for task in v.tasks:
        if problem.structure.required[task] or (
            problem.scope is Scope.ALL and not network.alternatives
        ):
            v.model.add(v.performed[task] == 1)
        elif problem.scope is Scope.ALL:
            done = [v.performed[each] for each in alternatives_of.get(task, [task])]
            v.model.add_bool_or([*done, *(~met(node) for node in network.inputs[task])])
    for product in range(len(problem.instance.products) if problem.scope is Scope.ANY else 0):
        v.model.add_bool_or(
            [v.performed[task] for task in v.tasks if problem.structure.product[task] == product]
        )


def _pairs(v: Variables) -> None:
    rules = v.problem.placement_rules
    for station in range(v.n_stations):
        v.check_budget()
        for first, second in rules.apart:
            v.model.add(v.at(first, station) + v.at(second, station) <= 1)
        for pair in rules.together:
            for first, second in (pair, pair[::-1]):
                v.model.add(v.at(first, station) + v.performed[second] <= 1 + v.at(second, station))


def _crews(v: Variables) -> None:
    """Give each open station one crew, and respect each limited stock."""
    crews, model = v.line.crews, v.model
    if len(crews.lanes) == 1 and not len(crews.stock):
        return
    for is_open, own in zip(v.is_open, v.has_crew, strict=True):
        model.add(sum(own) == is_open)
    all_uses, stocks = stock_sizes(v.line)
    for uses, stock in zip(all_uses.T, stocks, strict=True):
        model.add(
            sum(int(uses[k]) * own[k] for own in v.has_crew for k in np.flatnonzero(uses))
            <= int(stock)
        )
