"""One step of the beam search: enumerating the loads of the next station, in compiled code."""

from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.bounds import NEVER, SLACK, Bounds
from dlb_operators.stations.packing.graph import BACK, GraphArrays, has_all_partners, may_be_at
from dlb_operators.stations.packing.level import (
    COMPLETE,
    DROPPED,
    Addition,
    Level,
    cost_to_beat,
    mark_placed,
    offer,
)
from dlb_operators.stations.packing.pricing import (
    price_tasks,
    rate_candidates,
    supply,
    worth_without,
)
from dlb_operators.stations.packing.staffing import CrewTables
from dlb_operators.stations.packing.station import (
    BOTH,
    NARROWER,
    Loading,
    OpenStation,
    count_stock,
    is_in_stock,
    is_open,
    list_candidates,
    look_ahead,
    pass_over,
    take,
)
from dlb_operators.stations.packing.true_load import (
    StationContext,
    TaskList,
    add_to_list,
    fits,
    remove_from_list,
    write_moves,
)
from dlb_plugins.toolkit import Floats, Ints, Site, kernel, subkernel

# The limit on the mean work for a node. More finds fuller loads among very many candidates, but
# slows each line.
WORK_OF_A_NODE = 25


class _Start(NamedTuple):
    """A line, and a station that is to follow it."""

    row: int
    n_left: int
    station: int
    crew: int
    cost: float
    """The line's cost if the station stayed empty."""
    need: float
    """If crews differ, a lower bound on the sum of `least` over the load's tasks."""
    moves: Ints


@kernel
def load_next_station(
    graph: GraphArrays,
    staff: CrewTables,
    bounds: Bounds,
    step: Loading,
    s: OpenStation,
    parents: Level,
    rows: Ints,
    level: Level,
    listed: TaskList | None,
) -> int:
    """Extend some lines by each load, and offer them to `level`. Returns the work done.

    `listed` is None if a load is the sum of its times. numba then omits the code for it.
    """
    work: int = 0
    n_crews, later = len(staff.units), bounds.deadline[0] - step.station
    for row in rows:
        n_left, slack = graph.n_performed - mark_placed(parents, row, s.placed), 0.0
        in_stock = n_crews
        count_stock(staff, parents, row, s.stock)
        units = step.most_units - parents.units[row]
        if n_crews > 1:
            in_stock = price_tasks(staff, step, s)
            slack = (
                supply(staff, step, s, later + 1, units, int(np.intp(-1)))
                - worth_without(staff, step, s, in_stock, int(np.intp(-1)))[1]
            )
            work += n_crews * step.n_tasks // 4
        first_move, end_of_moves = int(np.intp(0)), step.moves.shape[1]
        if n_crews > 1 and step.ends == NARROWER:  # all crews must be tried at the same end
            first_move = step.n_tasks * _is_narrower_behind(graph, step, s)
            end_of_moves = first_move + step.n_tasks
        for crew in range(n_crews):
            if not is_in_stock(staff, s.stock, crew) or staff.units[crew] > units:
                continue
            cost, need = parents.cost[row] + step.capacity, -np.inf
            if n_crews > 1:
                least, worth = worth_without(staff, step, s, in_stock, crew)
                later_supply = supply(staff, step, s, later, units - staff.units[crew], crew)
                cost = parents.cost[row] + slack + worth - later_supply
                need = least - later_supply - SLACK * step.capacity * (later + 1)
            index = parents.front_index[row] + 1
            while index < NEVER:
                gap_cost = (index - 1 - parents.front_index[row]) * step.gap_cost
                start = _Start(
                    row,
                    n_left,
                    index,
                    crew,
                    cost + gap_cost,
                    need,
                    step.moves[crew, first_move:end_of_moves],
                )
                work += step.moves.shape[1]
                work += _try_loads(graph, staff, bounds, step, s, parents, start, level, listed)
                if level.status[COMPLETE] >= 0:
                    return int(work)
                index = _next_index(bounds, step, s, index)
    return work


@subkernel
def _is_narrower_behind(graph: GraphArrays, step: Loading, s: OpenStation) -> bool:
    """Whether fewer tasks could be taken at once from the back than from the front."""
    (start, awaited), surplus = graph.frees, 0
    for move in step.moves[0]:
        is_ready = not s.placed[move >> 1]
        for k in range(start[move ^ 1], start[(move ^ 1) + 1]):
            is_ready &= s.placed[awaited[k] >> 1]
        surplus += is_ready * (1 - 2 * (move & 1))
    return surplus > 0


@subkernel
def _next_index(bounds: Bounds, step: Loading, s: OpenStation, index: int) -> int:
    """The next index that `at_stations` names, or `NEVER` if a task would miss its station."""
    for named in bounds.named_indices:
        if named > index:
            for move in step.moves[0]:
                if bounds.last_index[move >> 1] < named and not s.placed[move >> 1]:
                    return NEVER
            return int(named)
    return NEVER


@subkernel
def _try_loads(
    graph: GraphArrays,
    staff: CrewTables,
    bounds: Bounds,
    step: Loading,
    s: OpenStation,
    parents: Level,
    start: _Start,
    level: Level,
    listed: TaskList | None,
) -> int:
    """Enumerate loads depth first: each candidate is first included, and then excluded."""
    row, n_left, index, crew, spent, need, moves = start
    at = min(index, staff.time.shape[1]) - 1
    time, crews_differ = staff.time[crew, at], len(staff.units) > 1
    previous = parents.lines[row, parents.length[row] - 2] >> 1 if parents.length[row] else -1
    context = StationContext(
        Site(index, previous, at), staff.column[crew], at, staff.per_copy[crew]
    )
    first, end = list_candidates(graph, bounds, step, s, moves, time, index)
    look_ahead(graph, bounds, step, s, time, index, first, end)
    rate_candidates(s, time, first, end if crews_differ else first)
    s.floor[0] = (s.left[0] - SLACK) * step.capacity
    gap = index - 1 - parents.front_index[row]
    depth = nodes = children = work = int(np.intp(0))  # a literal would compile helpers twice
    place, due = first, s.next_due[first]
    most_work = WORK_OF_A_NODE * step.most_nodes + end - first
    while nodes < step.most_nodes + depth and work < most_work + 3 * depth:
        stop = min(due + 1, end) if s.time[depth] + s.shortest[place] <= step.capacity else place
        if crews_differ and place < stop:
            room = step.capacity - s.time[depth]
            most = s.gain[depth] + min(s.rest_worth[place], room * s.best_rate[place])
            if spent - most - s.merit[depth] >= cost_to_beat(level) and end - first < n_left:
                stop, level.status[DROPPED] = place, 1
        found = _next_fitting(graph, step, s, time, place, stop, depth, context, listed)
        work += 2 + (found - place) // 4
        if found < stop and step.merit[s.candidates[found]] < 0:  # such moves come last
            least = spent - step.capacity - s.merit[depth] - step.merit[s.candidates[found]]
            found = stop if least >= cost_to_beat(level) else found
        if found < stop and s.time[depth] + s.rest[found] > s.floor[depth]:
            if listed is not None:
                add_to_list(listed, context, s.candidates[found], depth)
            take(graph, step, s, time, found, depth)
            depth, place, nodes, due = depth + 1, found + 1, nodes + 1, s.next_due[found + 1]
            continue
        if depth == 0:
            return work
        if (
            due == end
            and s.time[depth] > s.floor[depth]
            and _least_of(s, depth, crews_differ) >= need
        ):
            cost, load = spent - s.gain[depth] - s.merit[depth], s.load[:depth]
            if depth < n_left and cost >= cost_to_beat(level):
                level.status[DROPPED] = 1
            elif _keeps_rules(graph, s, load, index, gap) and _satisfies_bounds(bounds, s, load):
                # With many short tasks, all loads found within the node limit may be dominated.
                is_last_resort = children == 0 and 2 * nodes > step.most_nodes
                if is_last_resort or not _is_dominated(
                    graph, step, s, time, load, first, end, context, listed
                ):
                    front_index = index - (step.ends != BOTH and load[0] & 1 == BACK)
                    units = parents.units[row] + staff.units[crew]
                    added = Addition(cost, front_index, crew, units, step.crew_keys[crew])
                    if listed is not None:
                        write_moves(listed, depth)
                        load = listed.moves[:depth]
                    children += offer(level, parents, row, load, step.keys, added, n_left)
                    work += 20
                    if depth == n_left or children == step.most_children:
                        break
        depth -= 1
        if listed is not None:
            remove_from_list(listed, depth)
        pass_over(graph, step, s, time, depth)
        place, due = s.place[depth] + 1, s.next_due[s.place[depth]]
    for k in range(depth):
        s.placed[s.load[k] >> 1] = False
    level.status[DROPPED] = 1
    return work


@subkernel
def _least_of(s: OpenStation, depth: int, crews_differ: bool) -> float:
    least = 0.0
    for k in range(depth if crews_differ else 0):
        least += s.least[s.load[k] >> 1]
    return least


@subkernel
def _next_fitting(
    graph: GraphArrays,
    step: Loading,
    s: OpenStation,
    time: Floats,
    first: int,
    end: int,
    depth: int,
    context: StationContext,
    listed: TaskList | None,
) -> int:
    for place in range(first, end):
        move = s.candidates[place]
        if is_open(graph, step, s, time, move, depth):
            if listed is None or fits(graph, listed, context, s, move, depth, step.capacity):
                return place
    return end


@subkernel
def _keeps_rules(graph: GraphArrays, s: OpenStation, load: Ints, index: int, gap: int) -> bool:
    """Whether a load obeys the placement rules, and skips no station index needlessly."""
    is_needless = gap > 0
    for move in load:
        is_needless = is_needless and may_be_at(graph, move >> 1, index - gap)
    return not is_needless and has_all_partners(graph, s.placed, load)


@subkernel
def _satisfies_bounds(bounds: Bounds, s: OpenStation, load: Ints) -> bool:
    """Whether the tasks that remain after a load satisfy every bin-packing bound."""
    for row in range(len(s.left)):
        left = s.left[row]
        for move in load:
            left -= bounds.shares[row, move >> 1]
        if left > SLACK:
            return False
    return True


@subkernel
def _is_dominated(
    graph: GraphArrays,
    step: Loading,
    s: OpenStation,
    time: Floats,
    load: Ints,
    first: int,
    end: int,
    context: StationContext,
    listed: TaskList | None,
) -> bool:
    """Whether Jackson's rule applies to a load, or the load is not maximal."""
    start, dominators = graph.dominators
    for move in load:
        room = step.capacity - s.time[len(load)] + time[move >> 1]
        for k in range(start[move], start[move + 1] if step.ends != BOTH else 0):
            if time[dominators[k] >> 1] > room:
                break
            if s.waiting[dominators[k]] == 0 and not s.placed[dominators[k] >> 1]:
                return True
    if listed is not None:  # otherwise `floor` has already ensured that the load is maximal
        for place in range(first, end):
            task = s.candidates[place] >> 1
            if graph.is_unattached[task] and not s.placed[task]:
                if (
                    _next_fitting(
                        graph, step, s, time, place, place + 1, len(load), context, listed
                    )
                    == place
                ):
                    return True
    return False
