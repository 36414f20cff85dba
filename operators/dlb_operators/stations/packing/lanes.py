"""One step of the beam search where stations have lanes: random list schedules of the next one."""

from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.bounds import SLACK, Bounds
from dlb_operators.stations.packing.graph import (
    BACK,
    END_OF_CHOICE,
    GraphArrays,
    has_all_partners,
    may_be_at,
    may_join,
)
from dlb_operators.stations.packing.level import (
    COMPLETE,
    MIX_SHIFT,
    Addition,
    Level,
    cost_to_beat,
    mark_placed,
    offer,
    task_of,
)
from dlb_operators.stations.packing.staffing import CrewTables
from dlb_operators.stations.packing.station import Loading, count_stock, is_in_stock
from dlb_plugins.toolkit import Flags, Floats, Ints, kernel, subkernel


class LaneCrews(NamedTuple):
    """What each of the beam's crews can do in its lanes."""

    time: Floats
    """By crew, task and mix. Infinite where it cannot."""
    lanes: Ints
    """By crew, a bit for each lane."""
    smaller: Ints
    """By crew and set of lanes: the equivalent crew that uses only those lanes, or -1."""
    lanes_of: Ints
    """By task and mix."""
    confined: Ints
    """For each task, the bit of the one lane that it occupies in every way, or else 0."""
    lanes_for_a_unit: float
    """The most lanes that a crew has for each of its units."""


class ListScheduler(NamedTuple):
    """The random settings of a pass for list scheduling, and work space for one schedule."""

    turns: Ints
    """The crews, in the order in which they get an attempt."""
    price: Floats
    """For each crew, what a station with it costs, in stations."""
    priority: Floats
    """By attempt, task and mix: random priorities."""
    delay_penalty: float
    """The priority that a task loses for each unit of time by which it starts later."""
    waste_penalty: float
    """The priority that it loses for each unit of lane time above its minimum."""
    ready: Floats
    """For each task, its earliest start, or infinity while a predecessor is missing."""
    finish: Floats
    """For each task, its finish time: 0 at an earlier station, and infinity if not placed."""
    free: Floats
    """For each lane, when it can start another task."""
    open_tasks: Ints
    placed: Flags
    load: Ints
    left: Ints


@kernel
def schedule_next_station(
    graph: GraphArrays,
    staff: CrewTables,
    crews: LaneCrews,
    bounds: Bounds,
    step: Loading,
    s: ListScheduler,
    parents: Level,
    rows: Ints,
    level: Level,
) -> int:
    """Extend some lines by random maximal loads, and offer them to `level`. Returns the work."""
    work = 0
    for row in rows:
        count_stock(staff, parents, row, s.left)
        for attempt in range(step.most_children):
            crew = _crew_in_turn(staff, s, row * step.most_children + attempt)
            if crew < 0:
                break
            n_left = graph.n_performed - mark_placed(parents, row, s.placed)
            priority = s.priority[(row * step.most_children + attempt) % len(s.priority)]
            count, looked_at = _schedule(graph, crews, step, s, priority, crew)
            work += 2 * len(s.placed) + 2 * looked_at
            load, lanes, gain = s.load[:count], 0, 0.0
            for move in load:
                task = task_of(move)
                lanes |= crews.lanes_of[task, move >> MIX_SHIFT]
                gain += graph.time[task] + step.merit[2 * task + (move & 1)]
            crew = crews.smaller[crew, lanes]
            if crew < 0:
                continue
            cost = parents.cost[row] + s.price[crew] * step.capacity - gain
            units = parents.units[row] + staff.units[crew]
            if units <= step.most_units and (cost < cost_to_beat(level) or count == n_left):
                if _is_promising(graph, crews, bounds, step, s, load, step.most_units - units):
                    added = Addition(
                        cost, step.station * (step.ends != BACK), crew, units, step.crew_keys[crew]
                    )
                    offer(level, parents, row, load, step.keys, added, n_left)
            if level.status[COMPLETE] >= 0:
                return work
    return work


@subkernel
def _crew_in_turn(staff: CrewTables, s: ListScheduler, turn: int) -> int:
    """The crew whose turn it is, or else the next one in stock, or else -1."""
    for later in range(len(s.turns)):
        crew = s.turns[(turn + later) % len(s.turns)]
        if is_in_stock(staff, s.left, crew):
            return int(crew)
    return -1


@subkernel
def _schedule(
    graph: GraphArrays,
    crews: LaneCrews,
    step: Loading,
    s: ListScheduler,
    priority: Floats,
    crew: int,
) -> tuple[int, int]:
    """Add tasks by priority until none fits. Returns the numbers added and examined."""
    end, n_open, looked_at = step.ends, 0, 0
    for task in range(len(s.placed)):
        s.finish[task], s.ready[task] = 0.0 if s.placed[task] else np.inf, np.inf
    for lane in range(len(s.free)):
        s.free[lane] = 0.0
    for move in step.moves[0]:
        if not s.placed[move >> 1]:
            n_open = _note_if_ready(graph, step, s, move >> 1, n_open)
    for count in range(len(s.load)):
        chosen, chosen_mix, best, done = -1, 0, -np.inf, 0.0
        looked_at += n_open * crews.time.shape[2]
        for k in range(n_open):
            task = s.open_tasks[k]
            if not may_join(graph, s.load[:count], task):
                continue
            for mix in range(crews.time.shape[2]):
                start, time, width = s.ready[task], crews.time[crew, task, mix], 0
                for lane in range(len(s.free)):
                    if crews.lanes_of[task, mix] >> lane & 1:
                        start, width = max(start, s.free[lane]), width + 1
                if start + time <= step.capacity:
                    waste = time * width - graph.time[task]
                    score = priority[task, mix] - s.delay_penalty * start - s.waste_penalty * waste
                    if score > best:
                        chosen, chosen_mix, best, done = k, mix, score, start + time
        if chosen < 0:
            return count, looked_at
        task, n_open = s.open_tasks[chosen], n_open - 1
        s.open_tasks[chosen] = s.open_tasks[n_open]
        s.load[count] = 2 * task + end + (chosen_mix << MIX_SHIFT)
        s.placed[task], s.finish[task] = True, done
        for lane in range(len(s.free)):
            s.free[lane] = done if crews.lanes_of[task, chosen_mix] >> lane & 1 else s.free[lane]
        start_of, freed = graph.frees
        if len(graph.choices.items):  # this task may be an OR predecessor of any other
            for move in step.moves[0]:
                if not s.placed[move >> 1]:
                    n_open = _note_if_ready(graph, step, s, move >> 1, n_open)
        for k in range(start_of[2 * task + end], start_of[2 * task + end + 1]):
            n_open = _note_if_ready(graph, step, s, freed[k] >> 1, n_open)
    return len(s.load), looked_at


@subkernel
def _note_if_ready(
    graph: GraphArrays, step: Loading, s: ListScheduler, task: int, n_open: int
) -> int:
    """Update a task's earliest start, and list it if newly ready. Returns the list's length."""
    ready, first_of_choice, waits = 0.0, np.inf, 2 * task + (step.ends != BACK)
    for k in range(graph.frees.start[waits], graph.frees.start[waits + 1]):
        ready = max(ready, s.finish[graph.frees.items[k] >> 1])
        if ready == np.inf:
            return n_open
    for k in range(graph.choices.start[task], graph.choices.start[task + 1]):
        if graph.choices.items[k] == END_OF_CHOICE:
            ready, first_of_choice = max(ready, first_of_choice), np.inf
        else:
            first_of_choice = min(first_of_choice, s.finish[graph.choices.items[k]])
    is_new = s.ready[task] == np.inf and ready < np.inf and may_be_at(graph, task, step.station)
    s.ready[task], s.open_tasks[n_open] = ready, task
    return n_open + is_new


@subkernel
def _is_promising(
    graph: GraphArrays,
    crews: LaneCrews,
    bounds: Bounds,
    step: Loading,
    s: ListScheduler,
    load: Ints,
    units_left: int,
) -> bool:
    """Whether a load obeys the rules, and the remaining tasks can fit the remaining lanes."""
    stations_left, n_lanes = bounds.deadline[0] - step.station, len(s.free)
    lanes_left = min(units_left * crews.lanes_for_a_unit, n_lanes * stations_left)
    for shares in bounds.shares[: bounds.n_of_time]:
        total, apart = 0.0, 0.0
        for task in range(len(s.placed)):
            total += 0.0 if s.placed[task] else shares[task]
        for lane in range(n_lanes):
            own = 0.0
            for task in range(len(s.placed)):
                own += (
                    shares[task] if crews.confined[task] >> lane & 1 and not s.placed[task] else 0.0
                )
            if own > stations_left + SLACK:
                return False
            apart += np.ceil(own - SLACK)
        if max(total, apart) > lanes_left + SLACK:
            return False
    for shares in graph.resources:
        used = 0.0
        for move in load:
            used += shares[task_of(move)]
        if used > 1:
            return False
    return has_all_partners(graph, s.placed, load)
