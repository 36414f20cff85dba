"""Properties of a line's loads, by which decoders and solvers choose their methods."""

import math

import numpy as np

from dlb_plugins._util.arrays import Floats
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.load_rules import is_loaded_by_hooks
from dlb_plugins.model.line.tables import columns_of, tables_of


def has_opaque_load(line: LineData) -> bool:
    """Whether the load is a black box: a function gives it, and nothing else is known of it."""
    return bool(line.load_function) or is_loaded_by_hooks(line)


def loads_may_fall(line: LineData) -> bool:
    """Whether a station's load can fall when the decoder gives it one more task."""
    splits_setups = line.backward_between or (line.u_shaped and line.setup_between)
    return bool(has_opaque_load(line) or splits_setups or line.safety_factor < 0)


def is_plain_sum(line: LineData) -> bool:
    """Whether a load grows by a task's time and setup, and nothing is chosen for stations."""
    is_simple = not (line.slots or line.lanes or line.variants or loads_may_fall(line))
    return is_simple and bool(np.isfinite(tables_of(line).time).all())


def most_copies(line: LineData) -> int:
    """The largest number of copies that a station can have."""
    return math.prod(max(each.copies.values(), default=1) for each in line.station_options)


def mean_times(line: LineData) -> tuple[Floats, Floats]:
    """The tables' means and variances, averaged over the variants of the product."""
    tables = tables_of(line)
    return _for_mean_product(line, tables.time), _for_mean_product(line, tables.variance)


def least_work(line: LineData) -> Floats:
    """For each task, a lower bound on the time that it adds to its station's work.

    With lanes, work is summed over the lanes. It is infinite if the task cannot be done at all.
    """
    time = line.prepared(mean_times)[0][: len(line.tasks)].min(axis=1)
    if has_opaque_load(line):
        return np.where(np.isinf(time), time, 0.0)
    return np.asarray(time + _least_setups(line) if line.backward_between else time)


def _least_setups(line: LineData) -> Floats:
    """Each task's shortest possible setup. With backward setups, every task has a setup."""
    n, count = len(line.tasks), len(line.setup_between)
    least = line.prepared(mean_times)[0][n:-1].min(axis=1)
    forward, backward = np.zeros((2, n, n))
    pairs = tuple(np.transpose(sorted(line.setup_between)))
    forward[pairs], backward[pairs] = least[:count], least[count:]
    np.fill_diagonal(forward, np.inf)
    for task in range(n):
        for earlier in line.network.ancestors([task], through_choices=False) - {task}:
            forward[task, earlier] = backward[earlier, task] = np.inf
    return np.asarray(np.minimum(forward, backward).min(axis=0))


def least_loads(line: LineData) -> Floats:
    """For each task, a lower bound on the load of any station that has it."""
    tables, n = tables_of(line), len(line.tasks)
    if has_opaque_load(line):
        return least_work(line)
    loads = tables.time[:n] + line.safety_factor * np.sqrt(tables.variance[:n])
    if line.variants and line.variants.load == "largest":
        loads = loads.reshape(n, len(line.variants.shares), -1).max(axis=1)
    else:
        loads = _for_mean_product(line, loads)
    for option in line.station_options:
        copies = np.array([option.copies.get(each, 1) for each in option.values])
        loads = loads / copies[columns_of(line).digits(option.name)[: loads.shape[1]]]
    return np.asarray(loads.min(axis=1))


def _for_mean_product(line: LineData, values: Floats) -> Floats:
    if not line.variants:
        return values
    by_variant = values.reshape(len(values), len(line.variants.shares), -1)
    mean = np.array([*line.variants.shares.values()]) @ np.nan_to_num(by_variant, posinf=0.0)
    return np.where(np.isinf(by_variant[:, 0]), np.inf, mean)
