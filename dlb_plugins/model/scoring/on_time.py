"""The chance that a station finishes on time, where its work is a sum of normal times.

Times are independent. On a mixed-model line, each product's variant is drawn with its share. In one
cycle the stations hold different products, so their chances multiply.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from dlb_plugins._util.arrays import Floats, Indices
from dlb_plugins._util.tolerance import TOLERANCE
from dlb_plugins.errors import InputError, notice
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.model.decoding.steps import Steps
from dlb_plugins.model.line import properties
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.tables import columns_of, tables_of, value_positions


def has_deviations(line: LineData) -> bool:
    return bool(tables_of(line).variance.any())


def why_unknown(line: LineData) -> str | None:
    """Why the chance cannot be computed: a station's time varies, but is not a sum of normals."""
    if not (line.prepared(has_deviations) or line.variants):
        return None
    if line.lanes:
        return "tasks in different lanes wait for each other"
    return "a function gives the load" if properties.has_opaque_load(line) else None


def mention_unused_deviations(line: LineData) -> None:
    is_used = any(each.name == "on_time" for each in line.problem.objectives)
    if is_used or line.instance.line.confidence is not None or not line.prepared(has_deviations):
        return
    advice = "Add --confidence 0.95 to keep a safety margin at each station"
    if line.lanes:
        advice = "A line with lanes cannot take --confidence"
    elif not why_unknown(line):
        advice += ", or the objective on_time"
    notice(f"{line.instance.origin}: times have deviations, but loads count only means. {advice}")


def chances(
    line: LineData, steps: Steps, loads: Floats, copies: Indices, cycle_time: float | None
) -> Floats:
    """By plan and station, the chance that it finishes in time. A closed station has 1."""
    if reason := why_unknown(line):
        raise InputError(f"the chance of finishing on time cannot be worked out where {reason}")
    if not (line.prepared(has_deviations) or line.variants):
        return (loads <= (cycle_time or np.inf) * (1 + TOLERANCE)).astype(float)
    if cycle_time is None:
        raise InputError("the chance of finishing on time needs a cycle time: give --cycle-time")
    from scipy.special import ndtr  # slow to import, and most runs do not need it

    shape = loads.shape
    cells = np.arange(len(loads)).repeat(np.diff(steps.first)) * shape[1] + steps.station - 1
    available, chance = cycle_time * copies, np.zeros(shape)
    for share, *by_step in _cases(line, steps):
        mean, variance = (np.bincount(cells, x, chance.size).reshape(shape) for x in by_step)
        fixed = np.where(mean <= available * (1 + TOLERANCE), np.inf, -np.inf)
        slack = np.divide(available - mean, np.sqrt(variance), out=fixed, where=variance > 0)
        chance += share * ndtr(slack)
    return np.where(copies > 0, chance.clip(max=1), 1.0)


def _cases(line: LineData, steps: Steps) -> Iterator[tuple[float, Floats, Floats]]:
    """The chance of each mix of variants at a station, and each step's mean and variance in it."""
    tables, columns = tables_of(line), _columns(line, steps)
    if not line.variants:
        variance = steps.variance + tables.variance[steps.setup, columns]
        yield 1.0, steps.time + steps.setup_time, variance
        return
    time, stride = np.nan_to_num(tables.time, posinf=0.0), columns_of(line).strides
    usual = np.nan_to_num(line.prepared(properties.mean_times)[0], posinf=0.0)
    delay, shares = steps.time - usual[steps.task, columns], [*line.variants.shares.values()]
    # A U-line's station works on two products in a cycle: one on each side.
    for mix in itertools.product(range(len(shares)), repeat=1 + line.u_shaped):
        own = columns + np.take(mix, steps.side) * stride[line.variants.name]
        mean = time[steps.task, own] + time[steps.setup, own] + delay
        variance = tables.variance[steps.task, own] + tables.variance[steps.setup, own]
        yield float(np.take(shares, mix).prod()), mean, variance


def _columns(line: LineData, steps: Steps) -> Indices:
    """Each step's column in the line's tables, for the first variant."""
    columns = columns_of(line)
    found = np.minimum(steps.station, columns.n_stations).astype(np.intp) - 1
    found += steps.side * (columns.sides - 1) * columns.strides[SIDE]
    for k, option in enumerate((*line.task_options, *line.station_options)):
        digits = steps.chosen[k]
        if option.per == "task":
            positions = line.prepared(value_positions, option.name)[steps.task]
            digits = (positions == digits[:, None]).argmax(axis=1)
        found += digits * columns.strides[option.name]
    return found
