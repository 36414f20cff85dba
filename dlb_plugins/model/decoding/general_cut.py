"""Cutting a removal order where stations have choices or lanes, or a load is no plain sum.

A choice is made when the first task needs it. It is the value of its gene or, if that is out of
stock or cannot do the task, the next value that can. A task's own choices give way likewise.
"""

import math
from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins._util.compiling import subkernel
from dlb_plugins.model.decoding.queue import CLOSED, Cut, Outcome, Queue
from dlb_plugins.model.decoding.steps import StationDetails, Steps
from dlb_plugins.model.line.load_rules import UNCHOSEN, StationChoices, column_with, copies_of
from dlb_plugins.model.line.loading import (
    LoadRules,
    Site,
    Workbench,
    insert_task,
    load_of_station,
    remove_task,
)
from dlb_plugins.model.line.tables import NO_LIMIT, Tables, may_join

STRICT, OVER_STOCK, EVEN_IF_IMPOSSIBLE = range(3)
"""How a task is placed. The last two make the plan invalid, and are for want of any other way."""


class GeneralCut(NamedTuple):
    """The line's rules, room to work in, and the `details` that are written besides the steps."""

    rules: LoadRules
    choices: StationChoices
    first_gene: int
    genes_for_a_slot: int
    loads_may_fall: bool
    """Whether a task can lower a load, so that tasks which do not fit may do so with more."""
    staffs_first: bool
    """Whether a station's choices are made before its tasks are known. If they do not suit the next
    task, it then stays closed."""
    bench: Workbench
    left: Ints
    """For each item, what is left of its stock."""
    held: Ints
    tried: Ints
    """For each slot of the station, its value; and its value if the next task joins."""
    details: StationDetails


class _Filled(NamedTuple):
    count: int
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
) -> Outcome:
    """Give each task of a queue its station. If it `writes`, the steps and details are kept."""
    _begin(g, queue, cut)
    side = out.side[out.first[cut.row] :]
    k = index = built = faults = int(np.intp(0))  # a literal would compile each helper twice
    largest, refused, previous, previous_column = 0.0, math.inf, k - 1, k
    while k < cut.length:
        index += 1
        cut.loads[index - 1] = CLOSED
        is_closed = index <= len(cut.closed) and cut.closed[index - 1] == 1
        if index < queue.station[k] if cut.is_given else is_closed:
            continue
        site = Site(index, previous, previous_column)
        # What lies between two breaks is first tried as a whole, so that every plan has a genome.
        as_a_whole = cut.is_given or (g.loads_may_fall and (k == 0 or queue.opens[k]))
        while True:
            filled = _fill(tables, g, queue, cut, side, site, k, limit, as_a_whole)
            refused = min(refused, filled.refused)
            if filled.count or not as_a_whole:
                break
            as_a_whole = False
        lanes = int(np.intp(0))
        for listed in range(filled.count):
            lanes |= g.bench.lanes[listed]
        if filled.count or g.staffs_first:
            faults += filled.faults + _take_from_stock(g, lanes)
        if filled.count == 0:
            continue
        cut.loads[index - 1] = filled.load
        if writes:
            _write_station(g, cut, site, filled, lanes, out, columns)
        k, built, largest = (
            k + filled.count,
            built + copies_of(g.choices, g.held),
            max(largest, filled.peak),
        )
        previous, previous_column = g.bench.task[filled.count - 1], g.bench.column[filled.count - 1]
    g.details.faults[cut.row] = faults
    return Outcome(index, NO_LIMIT if faults else max(index, built), largest, refused)


@subkernel
def _begin(g: GeneralCut, queue: Queue, cut: Cut) -> None:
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
    as_a_whole: bool,
) -> _Filled:
    """Load one station from place `first` of the queue. `as_a_whole` takes all or nothing."""
    _staff(g, cut.genome, site.station)
    count = n_entering = faults = int(np.intp(0))
    load, peak, refused, is_done = 0.0, 0.0, math.inf, False
    last_to_skip = tables.station_limit if g.staffs_first else tables.distinct_stations
    may_skip = site.station < last_to_skip and not cut.is_given
    while not is_done:
        k = first + count
        task, is_done = queue.task[k], k + 1 == cut.length or queue.opens[k + 1]
        if not cut.is_given and not may_join(tables, task, site.station, cut.station_of):
            break
        must_join = cut.is_given or (count == 0 and not may_skip and not as_a_whole)
        own = (
            queue.cell[k]
            - task * tables.time.shape[1]
            + min(site.station, tables.station_columns)
            - 1
        )
        new_load, leniency = _try_task(
            g, cut, site, task, own, count, n_entering, must_join, as_a_whole, is_done, tables.limit
        )
        if leniency < 0:
            break
        if not (new_load <= limit and new_load < math.inf):
            refused = min(refused, new_load)
            if not must_join:
                remove_task(g.bench, count + 1, n_entering)
                break
        for slot in range(len(g.held)):
            g.held[slot] = g.tried[slot]
        faults += int(leniency == EVEN_IF_IMPOSSIBLE) + int(new_load == math.inf)
        load, cut.station_of[task] = new_load if new_load < math.inf else 0.0, site.station
        count, peak = count + 1, max(peak, load)
        n_entering += 1 - side[queue.place[k]]
    is_whole = first + count == cut.length or (count > 0 and queue.opens[first + count])
    if as_a_whole and not is_whole:
        for k in range(first, first + count):
            cut.station_of[queue.task[k]] = 0
        count = 0
    return _Filled(count, n_entering, load, peak, refused, faults)


@subkernel
def _staff(g: GeneralCut, genome: Ints, station: int) -> None:
    """Begin a station with no choices or, if it `staffs_first`, with those that are in stock."""
    for slot in range(len(g.held)):
        g.held[slot], size = UNCHOSEN, g.choices.size[slot]
        for steps in range(size if g.staffs_first else 0):
            value = (_gene(g, genome, slot, station) + steps) % size
            if g.left[g.choices.first[slot] + value] > 0:
                g.held[slot] = value
                break


@subkernel
def _gene(g: GeneralCut, genome: Ints, slot: int, station: int) -> int:
    return int(
        genome[g.first_gene + slot * g.genes_for_a_slot + (station - 1) % g.genes_for_a_slot]
    )


@subkernel
def _try_task(
    g: GeneralCut,
    cut: Cut,
    site: Site,
    task: int,
    own: int,
    count: int,
    at: int,
    must_join: bool,
    as_a_whole: bool,
    is_last: bool,
    cycle_time: float,
) -> tuple[float, int]:
    """List a task `at` its place, and return the load and the leniency, which is -1 for no way.

    `own` is its column by its own genes. A station's first task looks for a way that fits the
    cycle time. If the station is taken `as_a_whole`, only the last task's load is worked out.
    """
    choices, leniency, way = g.choices, int(np.intp(STRICT)), int(np.intp(0))
    n_mixes, is_picky = choices.lanes.shape[1], count == 0 and not as_a_whole
    while True:
        found = _next_way(g, cut.genome, site.station, task, own, way, leniency)
        if found < 0 and way > 0:
            way, is_picky = 0, False  # none fits, so the first will do
            continue
        if found < 0 and must_join:
            leniency += 1
            continue
        if found < 0:
            return math.inf, -1
        mix = (own // choices.mix_stride + found) % n_mixes
        column = column_with(choices, g.tried, task, mix) + own % choices.mix_stride
        insert_task(g.bench, count, at, task, column, choices.lanes[task, mix])
        if as_a_whole and not is_last:
            return 0.0, leniency
        load = load_of_station(g.rules, g.bench, site, count + 1, 0 if as_a_whole else at)
        load /= copies_of(choices, g.tried)
        if not is_picky or (load <= cycle_time and load < math.inf):
            return load, leniency
        way = found + 1


@subkernel
def _next_way(
    g: GeneralCut, genome: Ints, station: int, task: int, own: int, way: int, leniency: int
) -> int:
    """The first way from `way` on to perform a task, whose values are left in `tried`; or -1.

    A way counts the steps away from the genes: first in the task's own mix, then in each slot that
    the task needs and that is not yet chosen.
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
                g.tried[slot], steps = (
                    (_gene(g, genome, slot, station) + steps) % size,
                    steps // size,
                )
                is_in_stock &= _is_in_stock(g, slot)
        n_exhausted = n_exhausted + 1 if steps else 0
        if steps == 0 and (is_in_stock or leniency >= OVER_STOCK):
            column = column_with(choices, g.tried, task, mix) + own % choices.mix_stride
            if g.rules.time[task, column] < math.inf or leniency == EVEN_IF_IMPOSSIBLE:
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
    """Returns by how much the stock falls short. A lane that no task uses is given back."""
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
    """Tasks in lanes are listed by start. So listed, one with OR predecessors may start sooner."""
    bench, count, n_entering = g.bench, filled.count, filled.n_entering
    first_entering = out.first[cut.row] + bench.place[bench.task[0]]
    first_leaving = out.first[cut.row] + bench.place[bench.task[min(n_entering, count - 1)]]
    while True:
        load = load_of_station(g.rules, bench, site, count, int(np.intp(0)))
        if not (g.rules.n_lanes and _sort_by_start(bench, count, n_entering)):
            break
    if load < math.inf:
        cut.loads[site.station - 1] = load / copies_of(g.choices, g.held)
    g.details.lanes[cut.row, site.station - 1] = lanes
    for slot in range(len(g.held)):
        g.details.held[cut.row, site.station - 1, slot] = g.held[slot]
    for k in range(count):
        step = first_entering + k if k < n_entering else first_leaving + k - n_entering
        out.task[step], out.station[step], columns[step] = (
            bench.task[k],
            site.station,
            bench.column[k],
        )
        out.time[step], g.details.start[step] = bench.delay[bench.task[k]], bench.start[k]
        out.setup[step] = bench.setup[k] if len(g.rules.setup_rows) else -1


@subkernel
def _sort_by_start(bench: Workbench, count: int, n_entering: int) -> bool:
    """Each side by itself. Returns whether any task has moved."""
    task, column, lanes, start, has_moved = (
        bench.task,
        bench.column,
        bench.lanes,
        bench.start,
        False,
    )
    for end in range(1, count):
        k = end
        while k > 0 and k != n_entering and start[k] < start[k - 1]:
            task[k], task[k - 1] = task[k - 1], task[k]
            column[k], column[k - 1] = column[k - 1], column[k]
            lanes[k], lanes[k - 1] = lanes[k - 1], lanes[k]
            start[k], start[k - 1] = start[k - 1], start[k]
            k, has_moved = k - 1, True
    return has_moved
