"""The load of one station, in compiled code. The decoder and every search call this.

`scoring/timing.py` computes the same loads in plain Python, to check every reported plan.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Floats, Ints, Lists
from dlb_plugins._util.compiling import subkernel

HEADER, TIME, FIRST_ARGUMENT = range(3)
"""The rows of `Workbench.values`. The header holds the fields of `Site`, and the sum of delays."""


class LoadRules(NamedTuple):
    """The data from which a station's load is computed. `LineDescription.load_rules` gives it.

    Parameters
    ----------
    time, variance
        As in `Tables`, with all columns. A time is infinite if that way is impossible.
    setup_rows
        For two tasks, the row of the setup between them, or -1. No rows if there are no setups.
    backward_shift
        What is added to such a row for the backward setup, or 0 if none is charged.
    setups_cross_stations
        Whether a setup is charged also to the first task of a station.
    safety_factor
        How many standard deviations a load adds to its mean time.
    shares, variant_stride, takes_largest
        Each variant's share, the column stride of the variant, and whether the load is the
        largest of the variants' loads. A line without variants has one.
    n_lanes, inputs
        How many lanes a station has, or 0; and the start rule, as in `Structure`.
    has_function, function, token, arguments
        Whether an author's function gives the load; that function; and for each of its arguments
        except `time`, its value by task and column.
    """

    time: Floats
    variance: Floats
    setup_rows: Ints
    backward_shift: int
    setups_cross_stations: bool
    safety_factor: float
    shares: Floats
    variant_stride: int
    takes_largest: bool
    n_lanes: int
    inputs: Lists
    has_function: bool
    function: Any
    token: int
    arguments: Floats


class Site(NamedTuple):
    """The position of a station on the line.

    Parameters
    ----------
    station
        Its index, from 1.
    previous, previous_column
        The last task of the station before it, or -1; and that task's column.
    """

    station: int
    previous: int
    previous_column: int


class Workbench(NamedTuple):
    """Working arrays for one station: its tasks in listed order, and their partial sums.

    Parameters
    ----------
    task, column, lanes
        For each listed task: its number, its column for the first variant, and a bit for each lane
        that it occupies.
    delay
        By a task's number, what `hindered_by` adds to its time.
    place
        By a task's number, its place in the removal order. A task with OR predecessors compares
        places to learn which of them were done at other stations.
    member
        By a task's number, its latest index in `task`. It may be out of date.
    setup, start
        For each listed task, the row of its setup; and with lanes, when it starts.
    busy, variance
        For each variant, the sums over the first k tasks. With lanes, `busy` has for each lane
        when it is free after the first k tasks.
    values
        The arguments of an author's function.
    """

    task: Ints
    column: Ints
    lanes: Ints
    delay: Floats
    place: Ints
    member: Ints
    setup: Ints
    start: Floats
    busy: Floats
    variance: Floats
    values: Floats


def new_workbench(rules: LoadRules, n_tasks: int) -> Workbench:
    """Allocate a workbench that is large enough for a station with all the tasks.

    Parameters
    ----------
    rules
        The line's `load_rules`.
    n_tasks
        How many tasks the line has.

    Returns
    -------
    Workbench
        Without delays.
    """
    task, column, lanes, place, member, setup = np.zeros((6, n_tasks + 1), np.int32)
    delay, start = np.zeros((2, n_tasks + 1))
    busy, variance = np.zeros((2, max(len(rules.shares), rules.n_lanes), n_tasks + 2))
    values = np.zeros((FIRST_ARGUMENT + len(rules.arguments), n_tasks + len(Site._fields) + 1))
    return Workbench(
        task, column, lanes, delay, place, member, setup, start, busy, variance, values
    )


@subkernel
def load_of(busy: float, variance: float, safety_factor: float) -> float:
    """The time within which some tasks finish, with the line's confidence.

    Parameters
    ----------
    busy, variance
        The sums of the tasks' and setups' mean times, and of their variances.
    safety_factor
        The problem's `safety_factor`.

    Returns
    -------
    float
        The load.
    """
    return busy + safety_factor * math.sqrt(variance) if safety_factor else busy


@subkernel
def insert_task(bench: Workbench, count: int, at: int, task: int, column: int, lanes: int) -> None:
    """Insert a task into a station's list.

    Parameters
    ----------
    bench, count
        The station, and how many tasks it has so far.
    at
        The task's index in the list. Later tasks move by one place.
    task, column, lanes
        As in `Workbench`.
    """
    for k in range(count, at, -1):
        bench.task[k], bench.column[k] = bench.task[k - 1], bench.column[k - 1]
        bench.lanes[k] = bench.lanes[k - 1]
    bench.task[at], bench.column[at], bench.lanes[at] = task, column, lanes


@subkernel
def remove_task(bench: Workbench, count: int, at: int) -> None:
    """Undo `insert_task`.

    Parameters
    ----------
    bench, count
        The station, and how many tasks it has with this one.
    at
        Where the task is listed.
    """
    for k in range(at, count - 1):
        bench.task[k], bench.column[k] = bench.task[k + 1], bench.column[k + 1]
        bench.lanes[k] = bench.lanes[k + 1]


@subkernel
def load_of_station(
    rules: LoadRules, bench: Workbench, site: Site, count: int, since: int
) -> float:
    """The true load of a station, before it is divided among the station's copies.

    Parameters
    ----------
    rules, bench, site
        The line's `load_rules`, the station's tasks, and its position.
    count
        How many tasks it has: at least one. A task that cannot be done counts as time 0.
    since
        How many of the first tasks are unchanged since the last call.

    Returns
    -------
    float
        The load. An author's function may make it infinite.
    """
    if rules.n_lanes:
        return _last_finish(rules, bench, count, since)
    for k in range(since, count if len(rules.setup_rows) else 0):
        before = bench.task[k - 1] if k else site.previous
        is_charged = k > 0 or (rules.setups_cross_stations and before >= 0)
        bench.setup[k] = rules.setup_rows[before, bench.task[k]] if is_charged else -1
    if rules.backward_shift:
        row = rules.setup_rows[bench.task[count - 1], bench.task[0]]
        bench.setup[0] = row + rules.backward_shift if row >= 0 else -1
    largest, mean = -math.inf, 0.0
    for variant in range(len(rules.shares)):
        load = _load_of_variant(rules, bench, site, count, since, variant)
        largest, mean = max(load, largest), mean + rules.shares[variant] * load
    return largest if rules.takes_largest or largest == math.inf else mean


@subkernel
def own_time(rules: LoadRules, task: int, column: int) -> float:
    time = rules.time[task, column]
    return float(time if time < math.inf else 0.0)


@subkernel
def _load_of_variant(
    rules: LoadRules, bench: Workbench, site: Site, count: int, since: int, variant: int
) -> float:
    """One variant's load. The first setup is added last, since it may depend on the last task."""
    shift, has_setups = variant * rules.variant_stride, len(rules.setup_rows) > 0
    busy, variance = bench.busy[variant, since], bench.variance[variant, since]
    for k in range(since, count):
        task, column = bench.task[k], bench.column[k] + shift
        setup = bench.setup[k] if has_setups and k else -1
        busy += own_time(rules, task, column) + bench.delay[task] + rules.time[setup, column]
        if rules.safety_factor:
            variance += rules.variance[task, column] + rules.variance[setup, column]
        bench.busy[variant, k + 1], bench.variance[variant, k + 1] = busy, variance
    if has_setups:
        busy += rules.time[bench.setup[0], bench.column[0] + shift]
        variance += rules.variance[bench.setup[0], bench.column[0] + shift]
    if rules.has_function:
        _gather_arguments(rules, bench, site, count, shift)
        busy = rules.function(bench.values, count, rules.token)
    return load_of(busy, variance, rules.safety_factor)


@subkernel
def _gather_arguments(
    rules: LoadRules, bench: Workbench, site: Site, count: int, shift: int
) -> None:
    values, last_column = bench.values, rules.arguments.shape[2] - 1
    values[HEADER, 0], values[HEADER, 1], values[HEADER, 2] = site
    values[HEADER, 3] = 0.0
    for k in range(count):
        task, column = bench.task[k], bench.column[k] + shift
        values[HEADER, 3] += bench.delay[task]
        setup = rules.time[bench.setup[k], column] if len(rules.setup_rows) else 0.0
        values[TIME, k] = own_time(rules, task, column) + bench.delay[task] + setup
        for argument in range(len(rules.arguments)):
            value = rules.arguments[argument, task, min(column, last_column)]
            values[FIRST_ARGUMENT + argument, k] = value


@subkernel
def _last_finish(rules: LoadRules, bench: Workbench, count: int, since: int) -> float:
    """List scheduling: each task in turn starts as early as its lanes and predecessors allow."""
    free = bench.busy
    for k in range(since, count):
        bench.member[bench.task[k]] = k
    for k in range(since, count):
        start = ready_time(rules, bench, count, k, bench.task[k])
        for lane in range(rules.n_lanes):
            start = max(start, free[lane, k] if bench.lanes[k] >> lane & 1 else 0.0)
        bench.start[k] = start
        finish = start + own_time(rules, bench.task[k], bench.column[k])
        for lane in range(rules.n_lanes):
            free[lane, k + 1] = finish if bench.lanes[k] >> lane & 1 else free[lane, k]
    last = 0.0
    for lane in range(rules.n_lanes):
        last = max(last, free[lane, count])
    return last


@subkernel
def ready_time(rules: LoadRules, bench: Workbench, count: int, at: int, task: int) -> float:
    """The earliest start that precedence allows for the task at index `at` of the list.

    A task waits for all its inputs. An OR node waits for its earliest group of tasks, and a group
    waits for all its tasks.
    """
    (first, inputs), n, ready = rules.inputs, len(bench.place) - 1, 0.0
    for edge in range(first[task], first[task + 1]):
        node = inputs[edge]
        soonest = _finish(rules, bench, count, at, node, math.inf) if node < n else math.inf
        for choice in range(first[node], first[node + 1] if node >= n else 0):
            way, latest = inputs[choice], 0.0
            for part in range(first[way] if way >= n else -1, first[way + 1] if way >= n else 0):
                other = inputs[part] if way >= n else way
                elsewhere = 0.0 if bench.place[other] < bench.place[task] else math.inf
                latest = max(latest, _finish(rules, bench, count, at, other, elsewhere))
            soonest = min(soonest, latest)
        ready = max(ready, soonest if soonest < math.inf else 0.0)
    return ready


@subkernel
def _finish(
    rules: LoadRules, bench: Workbench, count: int, at: int, task: int, elsewhere: float
) -> float:
    k = bench.member[task]
    if k >= count or bench.task[k] != task:
        return elsewhere
    return float(bench.start[k] + own_time(rules, task, bench.column[k]) if k < at else math.inf)
