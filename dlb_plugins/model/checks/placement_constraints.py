"""The placement rules as constraints. Each applies to every instance that has its field."""

from collections.abc import Iterator

import numpy as np

from dlb_plugins._util.arrays import Floats, Indices
from dlb_plugins.errors import listed
from dlb_plugins.instance.fields import APART_FROM, AT_STATIONS, TOGETHER_WITH
from dlb_plugins.model.line.data import LineData, data_of
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.model.scoring.objectives import constraint

PER_STATION = 0.1
"""The violation added for each station of distance. It guides a search towards valid plans."""


def _misplaced(lines: LineBatch) -> Iterator[str]:
    for task, allowed in data_of(lines.problem).placement.at_stations.items():
        if (station := lines.station[0, task]) and station not in allowed:
            yield f"{_at(lines, task)}, and may only be at {listed(map(str, allowed))}"


@constraint(task_fields=[AT_STATIONS], automatic=True, explain=_misplaced)
def at_stations(lines: LineBatch) -> Floats:
    """A task is done only at the stations that its `at_stations` lists."""
    tasks, allowed = data_of(lines.problem).prepared(_allowed_stations)
    station = lines.station[:, tasks]
    distance = np.abs(station[:, :, None] - allowed).min(axis=2)
    return _graded(distance * (station > 0))


def _separated(lines: LineBatch) -> Iterator[str]:
    for pair in data_of(lines.problem).placement.together:
        if len({0, *lines.station[0, list(pair)]}) == 3:
            yield f"{_at(lines, pair[0])}, but {_at(lines, pair[1])}"


@constraint(task_fields=[TOGETHER_WITH], automatic=True, explain=_separated)
def together_with(lines: LineBatch) -> Floats:
    """A task is at the same station as the tasks in its `together_with`."""
    first, second = _stations_of_pairs(lines, "together")
    return _graded(np.abs(first - second) * (first * second > 0))


def _joined(lines: LineBatch) -> Iterator[str]:
    for first, second in data_of(lines.problem).placement.apart:
        if lines.station[0, first] == lines.station[0, second] > 0:
            yield f"{_at(lines, first)}, and {_at(lines, second)} too"


@constraint(task_fields=[APART_FROM], automatic=True, explain=_joined)
def apart_from(lines: LineBatch) -> Indices:
    """A task shares no station with the tasks in its `apart_from`."""
    first, second = _stations_of_pairs(lines, "apart")
    return np.asarray(((first == second) & (first > 0)).sum(axis=1))


PLACEMENT_FUNCTIONS = tuple(each.function for each in (at_stations, together_with, apart_from))
"""The decoder and the solvers know these rules from the line's `placement`."""


def _at(lines: LineBatch, number: int) -> str:
    product, task = lines.problem.tasks[number]
    return f"task {product.name}:{task.id} is at station {lines.station[0, number]}"


def _graded(distance: Indices) -> Floats:
    return np.asarray((distance > 0).sum(axis=1) + PER_STATION * distance.sum(axis=1))


def _allowed_stations(line: LineData) -> tuple[Indices, Indices]:
    """The tasks that have a rule, and a row of stations for each, padded by repetition."""
    rules = line.placement.at_stations
    width = max(map(len, rules.values()), default=1)
    allowed = np.array([np.resize(each, width) for each in rules.values()], dtype=np.intp)
    return np.array(list(rules), dtype=np.intp), allowed.reshape(-1, width)


def _stations_of_pairs(lines: LineBatch, rule: str) -> tuple[Indices, Indices]:
    first, second = data_of(lines.problem).prepared(_pairs, rule)
    return lines.station[:, first], lines.station[:, second]


def _pairs(line: LineData, rule: str) -> Indices:
    return np.array(getattr(line.placement, rule), dtype=np.intp).reshape(-1, 2).T
