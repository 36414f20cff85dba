"""The kernel that extends the labels of one position by a task each."""

from typing import Any, NamedTuple

import numpy as np

from dlb_algorithms.native.dynamic_program.labels import (
    BARRED,
    BUSY,
    CHOICE,
    DOMINATED,
    INDEX,
    LAST,
    MEMBERS,
    MOVE,
    OPEN,
    OPENED,
    PARENT,
    STOCK,
    SUMS,
    VARIANCE,
    Dominance,
    Pool,
    admit,
    copy_label,
)
from dlb_algorithms.native.dynamic_program.listing import (
    Listing,
    add_to_list,
    settle_list,
    true_load,
)
from dlb_algorithms.native.dynamic_program.sets import ENTER, EXIT, LEAVE_UNDONE, Moves
from dlb_plugins.toolkit import Flags, Floats, Indices, Ints, Lists, kernel, load_of, subkernel


class TaskTables(NamedTuple):
    """Tasks' times and terms. An axis of length 1 applies to all ways, or to all stations."""

    time: Floats
    """By row, way and station, as in `LineDescription`."""
    variance: Floats
    allowed: Flags
    """By task and station."""
    way: Ints
    """By crew, task and mix."""
    exit_way: int
    per_copy: Floats
    """For each crew, one over its copies."""
    by_task: Floats
    """By row, way, station and sum."""
    by_station: Floats
    """By crew, station and sum: what opening it adds."""
    setup: Indices
    """By two tasks: their setup's row, or -1. Empty if there are none."""


class Stock(NamedTuple):
    """How a label's `STOCK` is encoded: as a mixed-radix number with a digit for each item."""

    taken: Lists
    """For each crew, the items that it uses. An item that it uses twice is listed twice."""
    size: Indices
    """For each item, one more than its stock."""
    weight: Indices
    """For each item, the place value of its digit."""


class Limits(NamedTuple):
    """A row for each sum that is limited at each station."""

    columns: Indices
    """The label's columns for the sum and its variance, and whether both never decrease."""
    numbers: Floats
    """The safety factor, and then the limit at each station."""


class Rules(NamedTuple):
    """The constraints on a station, and the terms that are added when it closes."""

    load_limit: float
    safety_factor: float
    station_limit: int
    setups_cross_stations: bool
    largest_load: Indices
    """The label's columns for the largest load."""
    bit: Indices
    """By task: its bit, if a rule pairs it with another, or else 0."""
    apart: Indices
    """By task: the bits of those that may not be at its station."""
    together: Indices
    """By the number of a bit: the bits of the tasks that must be at that task's station."""
    unavoidable: int
    stock: Stock
    limits: Limits
    has_load_terms: bool
    load_terms: Any
    """With `token` and `values`, as `LineDescription.load_terms` gives them."""
    token: int
    values: Floats


class Parents(NamedTuple):
    """The labels to extend, and the moves from their sets."""

    labels: Floats
    start: Indices
    moves: Moves
    delay: Floats
    in_order: Floats
    """The two parts of `Recurrence.added_by`."""


@kernel
def extend(
    work: TaskTables,
    rules: Rules,
    dominance: Dominance,
    old: Parents,
    first_set: int,
    pool: Pool,
    listing: Listing | None,
) -> tuple[int, int]:
    """Fill the pool with the new labels of whole sets. Returns their number, and the next set.

    Half of the pool is reserved for copies with the station closed. If `listing` is None, numba
    does not compile the code for task lists.
    """
    (n_crews, _, n_mixes), n_stations, moves = work.way.shape, work.allowed.shape[1], old.moves
    count = int(np.intp(0))  # with a literal 0, numba would compile each helper twice
    for target in range(first_set, len(moves.start) - 1):
        first = count
        for move in range(moves.start[target], moves.start[target + 1]):
            source = moves.source[move]
            for parent in range(old.start[source], old.start[source + 1]):
                if count + n_stations * n_crews * n_mixes + 2 > len(pool.labels) // 2:
                    return first, target
                label = old.labels[parent]
                lowest, choice, end = int(label[INDEX]) + 1, 0, n_crews * n_mixes
                highest = min(max(lowest, n_stations), rules.station_limit)
                if label[OPEN]:
                    lowest = highest = lowest - 1
                    choice = (int(label[OPEN]) - 1) // n_stations * n_mixes
                    end = choice + n_mixes
                for index in range(lowest, highest + 1):
                    for chosen in range(choice, end):
                        new = pool.labels[count]
                        copy_label(label, new)
                        new[PARENT], new[MOVE], new[CHOICE] = parent, move, chosen
                        if _perform(work, rules, old, move, index, chosen, new, listing):
                            count, _ = admit(dominance, pool, target, first, count)
        count = _close_all(work, rules, dominance, moves, pool, target, first, count, listing)
    return count, len(moves.start) - 1


@subkernel
def _close_all(
    work: TaskTables,
    rules: Rules,
    dominance: Dominance,
    moves: Moves,
    pool: Pool,
    target: int,
    first: int,
    count: int,
    listing: Listing | None,
) -> int:
    """Add a closed copy of each label of a set, by rising load. Returns the new count."""
    labels, order, n_open = pool.labels, pool.order, int(np.intp(0))
    for row in range(first, count):
        if labels[row, PARENT] != DOMINATED and labels[row, OPEN]:
            order[n_open], n_open = row, n_open + 1
    _sort_by_load(labels, order, n_open)
    for k in range(n_open):
        copy_label(labels[order[k]], labels[count])
        if _close(work, rules, moves, moves.start[target], labels[count], listing):
            count, is_kept = admit(dominance, pool, target, first, count)
            if dominance.by_closing and not is_kept:
                labels[order[k], PARENT] = DOMINATED
    return count


@subkernel
def _sort_by_load(labels: Floats, rows: Indices, count: int) -> None:
    """Shell sort, which allocates no memory."""
    gap = count
    while gap > 1:
        gap = gap // 3 + 1
        for k in range(gap, count):
            row, hole = rows[k], k
            while hole >= gap and labels[rows[hole - gap], BUSY] > labels[row, BUSY]:
                rows[hole], hole = rows[hole - gap], hole - gap
            rows[hole] = row


@subkernel
def _perform(
    work: TaskTables,
    rules: Rules,
    old: Parents,
    move: int,
    index: int,
    chosen: int,
    label: Floats,
    listing: Listing | None,
) -> bool:
    """Apply a move to a label, opening a station if needed. Returns whether it is feasible."""
    task, kind, n_stations = old.moves.task[move], old.moves.kind[move], work.allowed.shape[1]
    if kind == LEAVE_UNDONE:
        return bool(label[OPENED] == 0 and chosen == 0 and index == 1)
    station, members = min(index, n_stations) - 1, int(label[MEMBERS])
    crew, mix = divmod(chosen, work.way.shape[2]) if len(work.way) > 1 else (0, chosen)
    if work.way[crew, task, mix] < 0 or not work.allowed[task, station]:
        return False
    if rules.apart[task] & members or rules.bit[task] & int(label[BARRED]):
        return False
    way = work.way[crew, task, mix] + work.exit_way * (kind == EXIT)
    at, row = min(station, work.time.shape[2] - 1), task
    if work.time[task, way, at] == np.inf:
        return False
    label[INDEX] = index
    if listing is None:
        time, variance = work.time[task, way, at] + old.delay[move], work.variance[task, way, at]
        if label[LAST] and work.setup[int(label[LAST]) - 1, task] >= 0:
            row = work.setup[int(label[LAST]) - 1, task]
            time, variance = time + work.time[row, way, at], variance + work.variance[row, way, at]
        label[BUSY] += time * work.per_copy[crew]
        label[VARIANCE] += variance * work.per_copy[crew] ** 2
        label[LAST] = task + 1 if len(work.setup) else 0
        load = load_of(label[BUSY], label[VARIANCE], rules.safety_factor)
    else:
        column = way * work.time.shape[2] + at
        add_to_list(listing, label, task, mix, column, old.delay[move], kind == ENTER)
        load = label[BUSY] = label[BUSY] + listing.least_share[task]
        if not listing.loads_may_fall:
            load = true_load(listing, old.moves, move, label, False) * work.per_copy[crew]
    if load > rules.load_limit or not (label[OPEN] or _take_stock(rules.stock, crew, label)):
        return False
    for column in rules.largest_load:
        label[column] = max(label[column], load if listing is None else label[BUSY])
    _add(work.by_task, row, way, station, label)
    if len(old.in_order):
        _add(old.in_order, move, way, station, label)
    for k in range(0 if label[OPEN] else work.by_station.shape[2]):
        label[SUMS + k] += work.by_station[crew, station, k]
    label[OPENED] += 0 if label[OPEN] else 1
    label[OPEN], label[MEMBERS] = 1 + crew * n_stations + station, members | rules.bit[task]
    return _is_within(rules.limits, label, station, False)


@subkernel
def _add(table: Floats, row: int, way: int, station: int, label: Floats) -> None:
    way, station = min(way, table.shape[1] - 1), min(station, table.shape[2] - 1)
    for k in range(table.shape[3]):
        label[SUMS + k] += table[row, way, station, k]


@subkernel
def _take_stock(stock: Stock, crew: int, label: Floats) -> bool:
    """Take a crew's items from the stock. Returns whether all were available."""
    for k in range(stock.taken.start[crew], stock.taken.start[crew + 1]):
        item = stock.taken.items[k]
        if int(label[STOCK]) // stock.weight[item] % stock.size[item] == stock.size[item] - 1:
            return False
        label[STOCK] += stock.weight[item]
    return True


@subkernel
def _is_within(limits: Limits, label: Floats, station: int, is_final: bool) -> bool:
    """Check a station's limits. Until it closes, only sums that never decrease are checked."""
    for k in range(len(limits.columns)):
        total, variance = label[limits.columns[k, 0]], max(label[limits.columns[k, 1]], 0.0)
        is_over = load_of(total, variance, limits.numbers[k, 0]) > limits.numbers[k, 1 + station]
        if is_over and (is_final or limits.columns[k, 2]):
            return False
    return True


@subkernel
def _close(
    work: TaskTables, rules: Rules, moves: Moves, move: int, label: Floats, listing: Listing | None
) -> bool:
    """Close the open station, even if it is not full. Returns whether the label is feasible."""
    case, n_stations = int(label[OPEN]) - 1, work.allowed.shape[1]
    crew, station = divmod(case, n_stations)
    if listing is None:
        load = load_of(label[BUSY], label[VARIANCE], rules.safety_factor)
    else:
        load = true_load(listing, moves, move, label, True) * work.per_copy[crew]
        if load > rules.load_limit or not settle_list(
            listing, label, crew, station, work.time.shape[2]
        ):
            return False
    for column in rules.largest_load:
        label[column] = max(label[column], load)
    if rules.has_load_terms:
        rules.values[0, 0] = load
        rules.load_terms(rules.values, case, rules.token)
        for k in range(work.by_station.shape[2]):
            label[SUMS + k] += rules.values[1, k]
    if not _is_within(rules.limits, label, station, True):
        return False
    for k in range(len(rules.limits.columns)):
        label[rules.limits.columns[k, 0]] = label[rules.limits.columns[k, 1]] = 0.0
    members, barred = int(label[MEMBERS]), int(label[BARRED])
    for number in range(len(rules.together)):
        if members >> number & 1:
            barred |= rules.together[number] & ~members
    label[OPEN] = label[BUSY] = label[VARIANCE] = label[MEMBERS] = 0
    label[BARRED] = barred
    if not rules.setups_cross_stations:
        label[LAST] = 0
    return not barred & rules.unavoidable
