"""Completion bounds: lower bounds on what the tasks outside a set add, in any order."""

from typing import Any

import numpy as np

from dlb_algorithms.native.dynamic_program.recurrence import Recurrence
from dlb_algorithms.native.dynamic_program.sets import ENTER, FRONT, TO_DO, Moves, Places, Sets
from dlb_plugins.toolkit import Floats, Indices, LineDescription, kernel

# A set has a row of lower bounds, with times in `Completion.unit`. These are its columns.
WORK = 0  # the time of the remaining tasks
MINUS_MOST_WORK = 1  # the most that they can add to loads, negated so that it is a lower bound too
TASKS = 2  # their number
LONG_TASKS = 3  # how many of them take more than half a station
FULL_TASKS, FULL_WORK = 4, 5  # the exact number and time of the long tasks above the mean load
REST = 6  # from here on, two for each sum: see `Completion.rest` and `Completion.pro_rata`
# Slightly more than a task's share is subtracted, so that rounding can never raise a bound.
MARGIN = 1e-13


class Completion:
    """Bounds that ignore precedence. Each task adds its minimum, in order of falling weight."""

    def __init__(self, recurrence: Recurrence) -> None:
        self._line = line = recurrence.line
        self._sums, m = recurrence.sums[: recurrence.n_bounded], recurrence.n_bounded
        self.whole = line.is_sum and 0 < line.load_unit <= recurrence.capacity
        """Whether all loads are whole numbers of the `unit`."""
        self.unit = line.load_unit if self.whole else 1.0
        limit = recurrence.capacity / self.unit
        self.capacity = float(np.floor(limit)) if self.whole else limit
        self.by_station = np.array([each.by_station.min() for each in self._sums])
        self.rest = slice(REST, REST + m)
        """The columns for what the tasks add to each sum."""
        self.pro_rata = slice(REST + m, REST + 2 * m)
        """The same, where each task also pays for the fraction of a station that it fills."""
        in_order = [each.least_in_order or np.zeros((2, line.n_tasks)) for each in self._sums]
        at_least, self.by_position = np.transpose(in_order, (1, 2, 0))
        """By task and sum: the least that it adds for each position in the removal order."""
        self.least = np.column_stack(
            [*self._least_times(), *(x + at_least for x in self._least_sums())]
        )
        """By task and column: the least that performing it adds, apart from its position."""
        self._share = np.where(line.unavoidable[:, None], self.least, np.minimum(self.least, 0))
        inexact = [not _is_whole(column) for column in self._share.T]
        self._taken = self._share + MARGIN * np.abs(self._share) * inexact
        self._by_position = np.flatnonzero(self.by_position.any(axis=0))
        weights = self.by_position[:, self._by_position].T * line.unavoidable
        weightiest_first = [
            np.argsort(-each, kind="stable")[: (each > 0).sum()] for each in weights
        ]
        feasible = [_good_order(line, each) for each in weights]
        self._orders = list(zip([*weights, *weights], weightiest_first + feasible, strict=True))

    def in_units(self, times: Floats) -> Floats:
        """Convert times to the unit. Whole multiples of it lose their rounding errors."""
        return np.rint(times / self.unit) if self.whole else times

    def _least_times(self) -> list[Floats]:
        line = self._line
        shortest = np.minimum(self.in_units(line.least_share), self.capacity + 1)
        longest = np.minimum(self.in_units(line.longest), self.capacity)
        is_long = shortest > self.capacity / 2
        mean_load = shortest[line.unavoidable].sum() / line.fewest_stations
        is_full = is_long & (shortest > mean_load) & line.unavoidable
        counts: list[Any] = [np.ones(line.n_tasks), is_long, is_full, shortest * is_full]
        return [shortest, -longest, *counts]

    def _least_sums(self) -> list[Floats]:
        line = self._line
        time = line.least_share[:, None, None]
        if line.is_sum and (line.crews.headcount.copies == 1).all():
            time = line.time[: line.n_tasks].take(range(line.n_stations), axis=2, mode="clip")
        filled = np.minimum(self.in_units(time) / self.capacity, 1)
        pairs = zip(self._sums, np.maximum(self.by_station, 0), strict=True)
        pro_rata = [
            (each.least_by_task + amount * filled).min(axis=(1, 2)) for each, amount in pairs
        ]
        plain = [each.least_by_task.min(axis=(1, 2)) for each in self._sums]
        return [np.transpose(plain), np.transpose(pro_rata)]

    def first(self) -> Floats:
        """The bounds of the empty set: the sums of the shares of all tasks."""
        return np.asarray(self._share.sum(axis=0, keepdims=True))

    def shares_after(self, shares: Floats, moves: Moves, chosen: Indices) -> Floats:
        """The sums of the shares that remain after the chosen moves."""
        return np.asarray(shares[moves.source[chosen]] - self._taken[moves.task[chosen]])

    def positions_after(self, sets: Sets, moves: Moves, chosen: Indices) -> Floats:
        """What the remaining positions add to each sum: a lower bound, and an estimate."""
        added = np.zeros((2, len(chosen), len(self.by_station)))
        by_source = np.argsort(moves.source[chosen]) if self._orders else chosen[:0]
        for k, (weights, order) in enumerate(self._orders):
            which, objective = divmod(k, len(self._by_position))
            sums = np.empty(len(chosen))
            weights = np.ascontiguousarray(weights)
            _sum_positions(weights, order, sets.places, moves, chosen, by_source, sums)
            added[which, :, self._by_position[objective]] = sums
        return added


def _is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.floor(values)) and np.abs(values).sum() < 2**53)


def _good_order(line: LineDescription, weights: Floats) -> Indices:
    """A precedence-feasible order that starts with the chains of the highest mean weight."""
    n, network = len(weights), line.network
    needs = np.eye(n, dtype=np.bool_)
    for task in (node for node in network.reachable() if node < n):
        for earlier in (node for node in network.inputs[task] if node < n):
            needs[task] |= needs[earlier]
    weight, length = needs @ weights, needs.sum(axis=1)
    remains, order = line.unavoidable.copy(), []
    target = np.zeros(n, dtype=np.bool_)
    while remains.any():
        density = np.where(remains, weight / np.maximum(length, 1), -1.0)
        target = target if (target & remains).any() else needs[density.argmax()]
        task = int(np.where(target, density, -1.0).argmax())
        while length[task] > 1:
            task = int(np.where(needs[task] & (length < length[task]), density, -1.0).argmax())
        order.append(task)
        remains[task] = False
        weight, length = weight - needs[:, task] * weights[task], length - needs[:, task]
    return np.array(order, dtype=np.intp)


@kernel
def _sum_positions(
    weights: Floats,
    order: Indices,
    places: Places,
    moves: Moves,
    chosen: Indices,
    by_source: Indices,
    sums: Floats,
) -> None:
    """For each chosen move, the weighted positions if the tasks that remain follow in `order`."""
    saved = np.zeros(len(weights))  # by task: how much the sum falls if it leaves the order
    source, total, weight = -1, 0.0, 0.0
    for k in by_source:
        move = chosen[k]
        if moves.source[move] != source:
            source = moves.source[move]
            total, weight = _savings(weights, order, places[source], saved)
        task = moves.task[move]
        sums[k] = total - saved[task]
        if moves.kind[move] == ENTER:
            sums[k] += weight - weights[task]


@kernel
def _savings(weights: Floats, order: Indices, places: Places, saved: Floats) -> tuple[float, float]:
    """Fill `saved` for one set. Returns its weighted positions, and its weight."""
    position = 0
    for task in range(len(places)):
        position += 1 if places[task] == FRONT else 0
    for task in order:
        position += 1 if places[task] == TO_DO else 0
    total = weight = 0.0
    for k in range(len(order) - 1, -1, -1):
        task = order[k]
        if places[task] == TO_DO:
            saved[task] = weights[task] * position + weight
            total, weight = total + weights[task] * position, weight + weights[task]
            position -= 1
    return total, weight
