"""What the CP-SAT model cannot state. This module does not need OR-Tools."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlb_algorithms.native.obstacles import unknown_measures, unknown_rules
from dlb_plugins.toolkit import Floats, LineDescription, Sum

MOST_LOADS_LISTED = 300  # more admit longer cycles, but each load is a variable at every station
MOST_LOADS_SQUARED = 100_000  # the square of a larger load would not be safe for CP-SAT
MOST_WAYS = 200_000  # combinations of task, crew and mix: more take too long to build


class InOrder(NamedTuple):
    """Order terms that are linear. Each broadcasts to tasks, ways and stations."""

    fixed: Floats
    by_position: Floats
    """For each task. It may not depend on the way or the station."""
    by_delay: Floats


def cp_sat_obstacles(line: LineDescription) -> Iterator[str]:
    """Name each property of a line that prevents a proof by CP-SAT."""
    yield from unknown_rules(line)
    yield from unknown_measures(line)
    if not (line.is_sum or line.lanes):
        yield "a load that is not the sum of times and forward setups"
    if line.setups_cross_stations:
        yield "setups from one station to the next"
    if line.crews.way.size > MOST_WAYS:
        yield "this many combinations of choices for a station"
    if any(each.variance for each in line.limits):
        yield "a chance constraint"
    named = [(f"the objective {aim.objective.name}", aim.sum, aim.divisor) for aim in line.aims]
    for name, added, divisor in [
        *named,
        *(("a constraint", each.sum, None) for each in line.limits),
    ]:
        if divisor:
            yield f"{name}, which is a ratio"
        elif added and added.order_terms and (line.lanes or linear_in_order(added) is None):
            yield f"{name}, which is not linear in the tasks' positions or is on a line with lanes"
        elif added and added.load_terms and (line.lanes or load_table(line, added) is None):
            yield f"{name} with lanes or setups, or with uncertain, fractional or very long times"
    if any(each.is_by_station and "position" in each.sum.axes for each in line.limits):
        yield "a constraint on positions at each station"


def linear_in_order(added: Sum) -> InOrder | None:
    """A sum's order terms as a linear function of a task's position and delay, if they are one."""
    table, delays = added.order_table, added.delays
    if table is None or (table.shape[2] > 1 and delays is None):
        return None
    delays = np.zeros((len(table), 1)) if delays is None else delays
    longest = table[np.arange(len(table)), 0, delays.argmax(axis=1)]
    first = table[:, 0, 0]
    by_delay = (longest - first) / np.maximum(delays.max(axis=1), 1e-300)[:, None, None]
    by_position = table[:, min(1, table.shape[1] - 1), 0, 0, 0] - first[:, 0, 0]
    later = np.arange(table.shape[1])[:, None, None, None] * by_position[:, None, None, None, None]
    fitted = first[:, None, None] + later + by_delay[:, None, None] * delays[:, None, :, None, None]
    if not np.allclose(table, fitted, rtol=0, atol=1e-12 * np.abs(table).max()):
        return None
    return InOrder(first - by_position[:, None, None], by_position, by_delay)


def load_table(line: LineDescription, added: Sum) -> Floats | None:
    """Tabulate load terms by crew, station and load, if loads are few or the terms quadratic."""
    unit = line.load_unit
    if not unit or line.setup_pairs or line.capacity / unit > MOST_LOADS_SQUARED:
        return None
    if (curve := added.load_curve) is None or curve.values is None:
        return None
    with np.errstate(all="ignore"):
        table = np.nan_to_num(
            added.at_loads(np.arange(int(line.capacity / unit) + 1, dtype=np.float64) * unit),
            posinf=0,
            neginf=0,
        )
    return table if table.shape[2] <= MOST_LOADS_LISTED or is_parabola(table) else None


def is_parabola(table: Floats) -> bool:
    """Whether the table is exactly quadratic in the load, and the same for all crews."""
    return table.shape[2] > 3 and len(table) == 1 and not np.diff(table, 3).any()
