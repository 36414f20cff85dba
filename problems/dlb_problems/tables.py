"""An instance's numbers as the flat arrays that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Flags, Floats, Lists, flatten, pick, subkernel, with_slack


class Tables(NamedTuple):
    """A matrix has a row for each task, then for each setup, and last a row of zeros for no setup.

    Its columns are the robots, or the stations where those differ, or else there is one.
    """

    time: Floats
    sd: Floats
    cost: Floats
    """Cost and penalty for each execution."""
    cost_rate: Floats
    energy_rate: Floats
    failure: Floats
    """Below 0 for a setup that leaves its task's as it is."""
    setups: Lists
    """For each task, sorted, those to which a setup leads. Item k has row `n_tasks + k`."""
    revenue: Floats
    hazardous: Flags
    demand: Floats
    required: Flags
    station_cost: Floats
    cycle_time: float
    load_limit: float
    safety_factor: float
    station_limit: int
    distinct_stations: int
    closable_stations: int
    robots: int
    """The first column of the robot genes, or -1."""
    setups_cross_stations: bool


def build_tables(problem: LineProblem) -> Tables:
    line, tasks = problem.instance.line, [task for _, task in problem.tasks]
    columns: list[tuple[str | None, int]]
    if problem.varies_by == "robot":
        columns = [(robot, 1) for robot in problem.instance.robots]
    else:
        columns = [(None, k + 1) for k in range(max(problem.distinct_stations, 1))]
    pairs = sorted(problem.setup_between)
    records = [*tasks, *(problem.setup_between[pair] for pair in pairs)]
    targets: list[list[int]] = [[] for _ in tasks]
    for source, target in pairs:
        targets[source].append(target)

    def matrix(field: str, holders: Sequence[object], absent: float = 0.0) -> Floats:
        values = np.full((len(holders) + 1, len(columns)), absent)
        for row, holder in enumerate(holders if field in problem.quantities else ()):
            if (quantity := getattr(holder, field, None)) is not None:
                values[row] = [pick(quantity, robot, station) for robot, station in columns]
        return values

    return Tables(
        time=matrix("time", records),
        sd=matrix("sd", records),
        cost=matrix("cost", records) + matrix("penalty", records),
        cost_rate=matrix("cost_rate", records),
        energy_rate=matrix("energy_rate", records),
        failure=matrix("failure", records, absent=-1.0),
        setups=flatten(targets),
        revenue=np.array([product.revenue(task) for product, task in problem.tasks], dtype=float),
        hazardous=np.array([task.hazardous for task in tasks]),
        demand=np.array([task.demand for task in tasks]),
        required=problem.structure.required,
        station_cost=matrix("station_cost", [line])[0],
        cycle_time=line.cycle_time or np.inf,
        load_limit=with_slack(line.cycle_time),
        safety_factor=problem.safety_factor,
        station_limit=problem.station_limit or 2**40,
        distinct_stations=problem.distinct_stations,
        closable_stations=problem.closable_stations(),
        robots=problem.layout.start("robot"),
        setups_cross_stations=problem.setups == "always",
    )


@subkernel
def setup_row(tables: Tables, source: int, target: int) -> int:
    """The row of the setup between two tasks, or the row of zeros."""
    start, items = tables.setups
    low, high = start[source], start[source + 1]
    while low < high:
        middle = (low + high) // 2
        if items[middle] == target:
            return len(tables.revenue) + int(middle)
        if items[middle] < target:
            low = middle + 1
        else:
            high = middle
    return len(tables.time) - 1
