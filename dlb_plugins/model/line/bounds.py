"""Lower bounds on the number of stations, by bin packing the tasks that every plan performs."""

import math
from typing import Any

import numpy as np

from dlb_plugins._util.arrays import Floats
from dlb_plugins.genome.structure import Scope
from dlb_plugins.model.line import properties
from dlb_plugins.model.line.data import LineData, data_of
from dlb_plugins.model.line.load_rules import station_choices
from dlb_plugins.model.line.tables import tables_of

MOST_THRESHOLDS = 40  # for dual feasible functions: more are slower, and rarely raise the bound
ROUNDINGS = np.arange(1, 13)  # the values of k in Fekete and Schepers' u(k), with the same trade
SLACK = 1e-9  # keeps a rounding error from raising a bound by a whole station


def unavoidable_tasks(line: Any) -> list[int]:
    """Tasks that every valid plan performs.

    Parameters
    ----------
    line
        A problem, or its description.

    Returns
    -------
    list of int
        Their numbers. With alternative tasks, the list may be incomplete.
    """
    line = line if isinstance(line, LineData) else data_of(line)
    network = line.network
    if line.scope is Scope.ALL:
        contested = {task for alternatives in network.alternatives for task in alternatives}
        return [node for node in network.reachable(without=contested) if node < network.n_tasks]
    required = np.flatnonzero(line.structure.required).tolist()
    return sorted(network.ancestors(required, through_choices=False))


def fewest_open_stations(line: LineData) -> int:
    """A lower bound for a line with a cycle time. Each copy of a duplicated station counts."""
    tasks = unavoidable_tasks(line)
    if not line.lanes:
        return max(fewest_workplaces(line, tasks), 1)
    shared = math.ceil(fewest_in_all_lanes(line) / len(line.lanes.names))
    return max(1, shared, *_fewest_in_each_lane(line, is_alone=False))


def fewest_in_all_lanes(line: LineData) -> int:
    """A lower bound on the people and machines of the whole line."""
    apart = sum(_fewest_in_each_lane(line, is_alone=True))
    return max(1, apart, fewest_workplaces(line, unavoidable_tasks(line)))


def _fewest_in_each_lane(line: LineData, is_alone: bool) -> list[int]:
    """A bound for the tasks that must use each lane. With `is_alone`, they use no other lane."""
    occupied, tasks = line.prepared(station_choices).lanes, unavoidable_tasks(line)
    bits = [1 << k for k in range(len(line.lanes.names) if line.lanes else 0)]
    needs: list[Any] = [
        (occupied == bit if is_alone else occupied & bit).all(axis=1) for bit in bits
    ]
    return [fewest_workplaces(line, [task for task in tasks if own[task]]) for own in needs]


def fewest_workplaces(line: LineData, tasks: list[int]) -> int:
    """A lower bound on the number of people or machines that some tasks need."""
    tables, time = tables_of(line), properties.least_work(line)[tasks]
    if line.safety_factor < 0 or not np.isfinite(time).all():
        return 0
    work = float(time.sum())
    if properties.most_copies(line) > 1:
        return math.ceil(work / tables.limit - SLACK)
    if not (line.variants or properties.has_opaque_load(line)):
        variance = tables.variance[tasks].min(axis=1)
        work += line.safety_factor * _least_deviation(time, variance, tables.limit)
    capacity = math.floor(tables.limit) if np.all(time == np.floor(time)) else tables.limit
    if time.any() and capacity:
        bins = float(bin_shares(time, capacity, 1).sum(axis=1).max())
        return math.ceil(max(bins, work / tables.limit) - SLACK)
    return math.ceil(work / tables.limit - SLACK)


def bin_shares(time: Floats, capacity: float, count: int) -> Floats:
    """Rows of task weights. In each row, the tasks of one station weigh at most 1 in total.

    Parameters
    ----------
    time, capacity
        The tasks' times, and the largest sum of times that a station may have.
    count
        How many of Fekete and Schepers' (2001) dual feasible functions are wanted.

    Returns
    -------
    numpy.ndarray
        A column for each task. The first row is `time / capacity`. The other rows come from the
        functions with the largest sums. Each row's sum is a lower bound on the stations.
    """
    sizes = time / capacity
    values, place, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    small = values[values <= 0.5]
    thresholds = np.append(0.0, small[:: len(small) // MOST_THRESHOLDS + 1])[:, None]
    cut = np.where(values > 1 - thresholds + SLACK, 1.0, values) * (values >= thresholds)
    k = ROUNDINGS[:, None, None]
    stepped = np.minimum(np.floor(np.maximum(cut * (k + 1) - SLACK, 0)) / k, 1)
    families = np.concatenate([cut[None], np.where(cut == 1, 1.0, stepped)])
    best = families[np.arange(len(families)), (families @ counts).argmax(axis=1)]
    strongest = best[np.argsort(-(best @ counts), kind="stable")[:count]]
    return np.vstack([sizes, strongest[:, place]])


def _least_deviation(time: Floats, variance: Floats, limit: float) -> float:
    """A lower bound on the sum of the stations' standard deviations."""
    total = float(variance.sum())
    if total == 0:
        return 0.0
    densest = (variance[time > 0] / time[time > 0]).max(initial=0.0)
    return total / math.sqrt(min(total, densest * limit + variance[time == 0].sum()))
