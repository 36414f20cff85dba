"""Conversion from a problem to precedence graphs, and from the beam's lines to stations."""

import graphlib
import math
from collections.abc import Sequence

import numpy as np

from dlb_operators.stations.packing.bounds import NEVER
from dlb_operators.stations.packing.graph import BACK, Graph, Groups, Rules
from dlb_operators.stations.packing.level import MIX_SHIFT, MOST_CREWS, task_of
from dlb_operators.stations.packing.staffing import Staffing, resources_of
from dlb_plugins.toolkit import Ints, LineDescription


def graph_of_genome(line: LineDescription, staffing: Staffing, genome: Ints) -> Graph:
    """The graph of a genome's tasks. Each OR relation keeps the predecessor that came first."""
    network, removal = line.network, line.problem.layout.performed(genome).tolist()
    place = {task: k for k, task in enumerate(removal)}

    def needs(node: int) -> list[int]:
        if node < network.n_tasks:
            return [node]
        ways = [needs(each) for each in network.inputs[node]]
        if network.is_choice[node]:
            return min(ways, key=lambda way: max((place.get(k, math.inf) for k in way), default=-1))
        return [task for way in ways for task in way]

    before: list[list[int]] = [[] for _ in range(line.n_tasks)]
    for task in removal:
        before[task] = list({k: None for node in network.inputs[task] for k in needs(node)})
    return _graph(line, staffing, removal, before, [()] * len(before))


def graph_with_choices(line: LineDescription, staffing: Staffing) -> Graph | None:
    """A graph that covers all plans, if each OR alternative is one task and there is no cycle."""
    network, n = line.network, line.n_tasks
    is_simple = all(network.is_choice[n:]) and all(max(k) < n for k in network.inputs[n:])
    if network.alternatives or not (is_simple and line.unavoidable.all()):
        return None
    sorter = graphlib.TopologicalSorter({task: network.supporters(task) for task in range(n)})
    try:
        order = list(sorter.static_order())
    except graphlib.CycleError:
        return None
    before = [[k for k in inputs if k < n] for inputs in network.inputs[:n]]
    choices = [[network.inputs[k] for k in inputs if k >= n] for inputs in network.inputs[:n]]
    return _graph(line, staffing, order, before, choices)


def _graph(
    line: LineDescription,
    staffing: Staffing,
    tasks: list[int],
    before: Groups,
    choices: Sequence[Groups],
) -> Graph:
    n, rules, performed = line.n_tasks, line.placement, {*tasks}
    at_stations = [
        rules.at_stations.get(task, ()) if task in performed else () for task in range(n)
    ]
    together, apart = (
        rules.partners([pair for pair in pairs if performed.issuperset(pair)], n)
        for pairs in (rules.together, rules.apart)
    )
    resources = resources_of(line) * np.isin(np.arange(n), tasks)
    placement = Rules(at_stations, together, apart, line.station_limit or NEVER, resources)
    time = np.nan_to_num(staffing.least_time, posinf=0.0)  # no crew takes such a task anyway
    adds_up, has_one_time = staffing.adds_up and not len(resources), staffing.staff.time.size == n
    return Graph(tasks, before, choices, time, placement, adds_up, has_one_time)


def stations_of(
    staffing: Staffing, line: Ints, indices: Ints | None, is_u: bool, has_mixes: bool
) -> list[tuple[int, int, list[tuple[int, int, int]]]]:
    """Convert a line of moves to the input of `LineDescription.plan`, perhaps with new indices.

    Unless `is_u` is set, it was built as a straight line, and uses only a U-line's entry side.
    """
    front, back = {}, []
    for part in np.split(line, np.flatnonzero(line < 0)[:-1] + 1):
        (index, crew), moves = divmod(-1 - int(part[-1]), MOST_CREWS), part[:-1].tolist()
        moves = [move for move in moves if not move & 1] + [
            move for move in moves[::-1] if move & 1
        ]
        mixes = (
            move >> MIX_SHIFT if has_mixes else int(staffing.mix[crew, move >> 1]) for move in moves
        )
        tasks = [
            (task_of(move), mix, is_u * (move & 1)) for move, mix in zip(moves, mixes, strict=True)
        ]
        if is_u or moves[0] & 1 != BACK:
            front[index] = int(staffing.crews[crew]), tasks
        else:
            back.append((int(staffing.crews[crew]), tasks))
    front.update(enumerate(reversed(back), start=len(front) + 1))
    numbered = zip(front if indices is None else indices.tolist(), front.values(), strict=True)
    return [(index, crew, tasks) for index, (crew, tasks) in numbered]
