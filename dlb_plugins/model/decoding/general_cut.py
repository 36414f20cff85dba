"""The general decoder, for stations with choices or lanes, and loads that are not plain sums.

A station's choice is made when the first task needs it. It takes the value of its gene, or the next
value if that one is out of stock or cannot do the task. A task's own choices are replaced in the
same manner. A *way* numbers these alternatives, and way 0 is what the genes say.
"""

import math
from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins._util.compiling import subkernel
from dlb_plugins.model.decoding.queue import CLOSED, Cut, CutResult, Queue
from dlb_plugins.model.decoding.steps import StationDetails, Steps
from dlb_plugins.model.line.load_kernels import (
    LoadRules,
    Site,
    Workbench,
    insert_task,
    load_of_station,
    own_time,
    remove_task,
)
from dlb_plugins.model.line.load_rules import UNCHOSEN, StationChoices, column_with, copies_of
from dlb_plugins.model.line.tables import NO_LIMIT, Tables, has_placement_rules, may_join

STRICT, OVER_STOCK, EVEN_IF_IMPOSSIBLE = range(3)
"""How far the rules are relaxed for a task. The last two are last resorts: the plan is invalid."""
UNCHECKED_SHARE = 0.95
"""How full a station gets before its load is computed. More saves calls, but causes restarts."""


class GeneralCut(NamedTuple):
    """The line's rules, the working arrays, and the `details` that are written with the steps."""

    rules: LoadRules
    choices: StationChoices
    first_gene: int
    genes_for_a_slot: int
    loads_may_fall: bool
    """Whether a task can lower a load, so that an overloaded station may fit with more tasks."""
    staffs_first: bool
    """Whether a station's choices come before its tasks. It stays closed if they do not suit."""
    bench: Workbench
    left: Ints
    """For each item, what is left of its stock."""
    held: Ints
    tried: Ints
    """For each slot of the station, its value; and its value if the next task joins."""
    way: Ints
    """The first way to try for the next task (-1 accepts any that is possible); the way found."""
    details: StationDetails


class _Filled(NamedTuple):
    n_tasks: int
    n_entering: int
    """How many of the tasks are on the entry side. They are listed first."""
    load: float
    peak: float
    refused: float
    faults: int


@subkernel
def cut_by_true_loads(
    tables: Tables,
    g: GeneralCut,
    queue: Queue,
    cut: Cut,
    limit: float,
    writes: bool,
    out: Steps,
    columns: Ints,
) -> CutResult:
    """Give each task of a queue its station. With `writes`, also write the steps and details."""
    _reset(g, queue, cut)
    side = out.side[out.first[cut.row] :]
    k = index = built = faults = int(np.intp(0))  # a literal would compile each helper twice
    largest, refused, previous, previous_column = 0.0, math.inf, k - 1, k
    likely_room = 0.0  # the sum of task times that a station is expected to hold
    while k < cut.length:
        index += 1
        cut.loads[index - 1] = CLOSED
        is_closed = index <= len(cut.closed) and cut.closed[index - 1] == 1
        is_closed &= not (g.staffs_first and index == tables.station_limit)  # one must be open
        if index < queue.station[k] if cut.is_given else is_closed:
            continue
        site = Site(index, previous, previous_column)
        # First try all tasks up to the next break as one station, so that every plan has a genome.
        is_whole = cut.is_given or (g.loads_may_fall and queue.opens[k])
        unchecked = math.inf if is_whole else likely_room
        while True:
            filled = _fill(tables, g, queue, cut, side, site, k, limit, unchecked)
            refused = min(refused, filled.refused)
            if filled.n_tasks or unchecked == 0:
                break
            unchecked = likely_room if unchecked == math.inf else 0.0
        lanes = int(np.intp(0))
        for listed in range(filled.n_tasks):
            lanes |= g.bench.lanes[listed]
        if filled.n_tasks or g.staffs_first:
            faults += filled.faults + _take_from_stock(g, lanes)
        if filled.n_tasks == 0:
            continue
        cut.loads[index - 1] = filled.load
        if not g.rules.n_lanes and limit == tables.limit < math.inf and filled.load > 0:
            likely_room = UNCHECKED_SHARE * limit * _own_times(g, filled.n_tasks) / filled.load
        if writes:
            _write_station(g, cut, site, filled, lanes, out, columns)
        k += filled.n_tasks
        built += copies_of(g.choices, g.held)
        largest = max(largest, filled.peak)
        previous = g.bench.task[filled.n_tasks - 1]
        previous_column = g.bench.column[filled.n_tasks - 1]
    g.details.faults[cut.row] = faults
    is_broken = faults > 0 or (g.staffs_first and (largest > limit or largest == math.inf))
    return CutResult(index, NO_LIMIT if is_broken else max(index, built), largest, refused)


@subkernel
def _own_times(g: GeneralCut, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += own_time(g.rules, g.bench.task[k], g.bench.column[k])
    return total


@subkernel
def _reset(g: GeneralCut, queue: Queue, cut: Cut) -> None:
    for item in range(len(g.left)):
        g.left[item] = g.choices.stock[item]
    for task in range(len(cut.station_of)):
        cut.station_of[task], g.bench.place[task] = 0, NO_LIMIT
    for k in range(cut.length):
        g.bench.place[queue.task[k]], g.bench.delay[queue.task[k]] = queue.place[k], queue.delay[k]


@subkernel
def _fill(
    tables: Tables,
    g: GeneralCut,
    queue: Queue,
    cut: Cut,
    side: Ints,
    site: Site,
    first: int,
    limit: float,
    unchecked: float,
) -> _Filled:
    """Fill one station, from place `first` of the queue. On failure the result has no tasks.

    The load is computed only once the task times add up to `unchecked`, and at the end. If that is
    infinite, the station takes all tasks up to the next break, or none. If it is 0, every load is
    checked, and the station stays empty only if it may be skipped.
    """
    _staff(g, cut.genome, site.station)
    count = n_entering = faults = n_known = int(np.intp(0))
    load, peak, refused, busy, is_done = 0.0, 0.0, math.inf, 0.0, False
    takes_the_rest = g.staffs_first and not cut.is_given and _is_last_staffed(tables, g, cut, site)
    is_forced, unchecked = cut.is_given or takes_the_rest, 0.0 if takes_the_rest else unchecked
    may_skip = g.staffs_first or site.station < tables.distinct_stations
    at = min(site.station, tables.station_columns) - 1
    may_append = not (
        has_placement_rules(tables) or g.rules.n_lanes or g.choices.lanes.shape[1] > 1
    )
    while True:
        k = min(first + count, cut.length - 1)
        task, relaxation, must_join = queue.task[k], -1, False
        if not is_done and (is_forced or may_join(tables, task, site.station, cut.station_of)):
            must_join = is_forced or (count == 0 and not may_skip and unchecked == 0)
            own = queue.cell[k] - task * tables.time.shape[1] + at
            relaxation = _add_task(g, cut, site, task, own, count, n_entering, must_join, g.way[0])
        if relaxation < 0 and g.way[0] > 0:
            g.way[0] = -1  # no way fits, so take the first that is possible
            continue
        joins = relaxation >= 0
        busy += g.rules.time[task, g.bench.column[n_entering]] if joins else 0.0
        if not joins and n_known == count:
            break
        if not (joins and busy < unchecked):
            since = n_entering if n_known == count and joins else 0
            new_load = load_of_station(g.rules, g.bench, site, count + joins, since)
            new_load /= copies_of(g.choices, g.tried if joins else g.held)
            must_fit = count == 0 and g.way[0] >= 0 and unchecked == 0
            if must_fit and not (new_load <= tables.limit and new_load < math.inf):
                g.way[0], busy = g.way[1] + 1, 0.0  # a first task looks for a way that fits
                continue
            if not (new_load <= limit and new_load < math.inf) and not cut.is_given:
                refused = min(refused, new_load)
                if joins and not must_join:
                    remove_task(g.bench, count + 1, n_entering)
                    is_done = True
                    continue
                if not joins:
                    faults = -1
                    break
            faults += int(new_load == math.inf)
            load, n_known = new_load if new_load < math.inf else 0.0, count + joins
            peak = max(peak, load)
        if not joins:
            break
        for slot in range(len(g.held)):
            g.held[slot] = g.tried[slot]
        faults += int(relaxation == EVEN_IF_IMPOSSIBLE)
        cut.station_of[task], count, g.way[0] = site.station, count + 1, 0
        n_entering += 1 - side[queue.place[k]]
        peak = math.inf if count > 1 and queue.opens[k] else peak  # the stations do not suffice
        if may_append and n_entering == count:
            count, busy = _append_unchecked(
                g, queue, cut, side, site, first, count, busy, unchecked
            )
            n_entering, k = count, first + count - 1
        is_done = k + 1 == cut.length or (queue.opens[k + 1] and not takes_the_rest)
    is_whole = first + count == cut.length or (count > 0 and queue.opens[first + count])
    if faults < 0 or (unchecked == math.inf and not is_whole):
        for k in range(first, first + count):
            cut.station_of[queue.task[k]] = 0
        count = 0
    g.way[0] = 0
    return _Filled(count, n_entering, load, peak, refused, faults)


@subkernel
def _append_unchecked(
    g: GeneralCut,
    queue: Queue,
    cut: Cut,
    side: Ints,
    site: Site,
    first: int,
    count: int,
    busy: float,
    unchecked: float,
) -> tuple[int, float]:
    """A quick loop for the tasks that `_fill` would accept with no new choice and no load.

    Returns the new number of the station's tasks, and the sum of their times.
    """
    bench, time, last = g.bench, g.rules.time, first + count - 1
    shift = bench.column[count - 1] - (queue.cell[last] - queue.task[last] * time.shape[1])
    for k in range(np.uint32(first + count), np.uint32(cut.length)):
        task = np.uint32(queue.task[k])
        column = queue.cell[k] - queue.task[k] * time.shape[1] + shift
        if queue.opens[k] or side[queue.place[k]] or not busy + time[task, column] < unchecked:
            break
        bench.task[count], bench.column[count] = task, column
        bench.lanes[count], cut.station_of[task] = g.choices.lanes[task, 0], site.station
        count, busy = count + 1, busy + time[task, column]
    return count, busy


@subkernel
def _staff(g: GeneralCut, genome: Ints, station: int) -> None:
    """Start a station with no choices or, with `staffs_first`, with values that are in stock."""
    for slot in range(len(g.held)):
        g.held[slot], size = UNCHOSEN, g.choices.size[slot]
        for steps in range(size if g.staffs_first else 0):
            value = (_gene(g, genome, slot, station) + steps) % size
            if g.left[g.choices.first[slot] + value] > 0:
                g.held[slot] = value
                break


@subkernel
def _is_last_staffed(tables: Tables, g: GeneralCut, cut: Cut, site: Site) -> bool:
    """Whether no later station can be opened and staffed, so this one takes all remaining tasks."""
    for slot in range(len(g.held)):
        left = 0
        for item in range(g.choices.first[slot], g.choices.first[slot] + g.choices.size[slot]):
            left += min(g.left[item], 2)  # an unlimited stock could overflow
        if left <= 1:
            return True
    for later in range(site.station, tables.station_limit):
        if later >= len(cut.closed) or cut.closed[later] == 0:
            return False
    return True


@subkernel
def _gene(g: GeneralCut, genome: Ints, slot: int, station: int) -> int:
    return int(
        genome[g.first_gene + slot * g.genes_for_a_slot + (station - 1) % g.genes_for_a_slot]
    )


@subkernel
def _add_task(
    g: GeneralCut,
    cut: Cut,
    site: Site,
    task: int,
    own: int,
    count: int,
    at: int,
    must_join: bool,
    way: int,
) -> int:
    """Insert a task at index `at`, in its first possible way from `way`, kept in `g.way[1]`.

    `own` is the column that its genes give. Returns the relaxation needed, or -1 if no way exists.
    """
    choices, relaxation, n_mixes = g.choices, int(np.intp(STRICT)), g.choices.lanes.shape[1]
    mix = own // choices.mix_stride if n_mixes > 1 else 0
    rest, column = own - mix * choices.mix_stride, column_with(choices, g.held, task, mix)
    if way <= 0 and column >= 0 and g.rules.time[task, column + rest] < math.inf:
        g.way[1] = 0  # the usual case, without the divisions of the search below
        for slot in range(len(g.held)):
            g.tried[slot] = g.held[slot]
    else:
        while True:
            g.way[1] = _next_way(g, cut.genome, site.station, task, own, max(way, 0), relaxation)
            if g.way[1] >= 0:
                break
            if way > 0 or not must_join:
                return -1
            relaxation += 1
        mix = (mix + g.way[1]) % n_mixes
        column = column_with(choices, g.tried, task, mix)
    insert_task(g.bench, count, at, task, column + rest, choices.lanes[task, mix])
    return relaxation


@subkernel
def _next_way(
    g: GeneralCut, genome: Ints, station: int, task: int, own: int, way: int, relaxation: int
) -> int:
    """The first possible way from `way` to perform a task, or -1. `tried` gets its slot values.

    A way is a mixed-radix number of offsets from the genes. Its lowest digit is for the task's own
    mix. The others are for the slots that the task needs and that have no value yet.
    """
    choices, n_mixes, n_exhausted = g.choices, g.choices.lanes.shape[1], 0
    while n_exhausted < n_mixes:
        mix, steps = (own // choices.mix_stride + way) % n_mixes, way // n_mixes
        is_in_stock = True
        for slot in range(len(g.held)):
            g.tried[slot] = g.held[slot]
        for slot in range(len(g.held)):
            lane, size = choices.lane[slot], choices.size[slot]
            if g.held[slot] == UNCHOSEN and (lane == 0 or lane & choices.staff[task, mix]):
                g.tried[slot] = (_gene(g, genome, slot, station) + steps) % size
                steps //= size
                is_in_stock &= _is_in_stock(g, slot)
        n_exhausted = n_exhausted + 1 if steps else 0
        if steps == 0 and (is_in_stock or relaxation >= OVER_STOCK):
            column = column_with(choices, g.tried, task, mix) + own % choices.mix_stride
            if g.rules.time[task, column] < math.inf or relaxation == EVEN_IF_IMPOSSIBLE:
                return way
        way += 1
    return -1


@subkernel
def _is_in_stock(g: GeneralCut, slot: int) -> bool:
    item, wanted = g.choices.first[slot] + g.tried[slot], 0
    for other in range(len(g.tried)):
        wanted += g.tried[other] >= 0 and g.choices.first[other] + g.tried[other] == item
    return bool(wanted <= g.left[item])


@subkernel
def _take_from_stock(g: GeneralCut, lanes: int) -> int:
    """Take the station's values from stock, except unused lanes. Returns the shortfall."""
    short = 0
    for slot in range(len(g.held)):
        if g.choices.grants[slot] & ~lanes:
            g.held[slot] = 0
        if g.held[slot] != UNCHOSEN:
            g.left[g.choices.first[slot] + g.held[slot]] -= 1
            short += g.left[g.choices.first[slot] + g.held[slot]] < 0
    return short


@subkernel
def _write_station(
    g: GeneralCut, cut: Cut, site: Site, filled: _Filled, lanes: int, out: Steps, columns: Ints
) -> None:
    """Write one station. Tasks in lanes are sorted by start until the order is stable."""
    bench, count, n_entering = g.bench, filled.n_tasks, filled.n_entering
    first_entering = out.first[cut.row] + bench.place[bench.task[0]]
    first_leaving = out.first[cut.row] + bench.place[bench.task[min(n_entering, count - 1)]]
    while g.rules.n_lanes or len(g.rules.setup_rows):
        load = load_of_station(g.rules, bench, site, count, int(np.intp(0)))
        if not (g.rules.n_lanes and _sort_by_start(bench, count, n_entering)):
            copies = copies_of(g.choices, g.held)
            cut.loads[site.station - 1] = load / copies if load < math.inf else 0.0
            break
    g.details.lanes[cut.row, site.station - 1] = lanes
    for slot in range(len(g.held)):
        g.details.held[cut.row, site.station - 1, slot] = g.held[slot]
    for k in range(count):
        step = first_entering + k if k < n_entering else first_leaving + k - n_entering
        out.task[step], out.station[step] = bench.task[k], site.station
        columns[step] = bench.column[k]
        out.time[step], g.details.start[step] = bench.delay[bench.task[k]], bench.start[k]
        out.setup[step] = bench.setup[k] if len(g.rules.setup_rows) else -1


@subkernel
def _sort_by_start(bench: Workbench, count: int, n_entering: int) -> bool:
    """Sort the tasks of each side by start time. Returns whether any task has moved."""
    task, column, lanes, start = bench.task, bench.column, bench.lanes, bench.start
    has_moved = False
    for end in range(1, count):
        k = end
        while k > 0 and k != n_entering and start[k] < start[k - 1]:
            task[k], task[k - 1] = task[k - 1], task[k]
            column[k], column[k - 1] = column[k - 1], column[k]
            lanes[k], lanes[k - 1] = lanes[k - 1], lanes[k]
            start[k], start[k - 1] = start[k - 1], start[k]
            k, has_moved = k - 1, True
    return has_moved
