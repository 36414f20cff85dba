"""A `LineBatch` from plain schedules."""

import itertools
from collections.abc import Sequence

import numpy as np

from dlb_plugins._util.arrays import ints
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.model.decoding.steps import StationDetails, Steps, new_details, new_steps
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.load_rules import lane_bits
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.model.scoring.schedule import Schedule, Step
from dlb_plugins.model.scoring.timing import value_of
from dlb_plugins.plan import EXIT, WORKER, Station


def batch_of(line: LineData, schedules: Sequence[Schedule]) -> LineBatch:
    """A batch with the schedules' own times and loads, even if overridden hooks made them."""
    shape = len(schedules), max((index for each in schedules for index in each.loads), default=1)
    loads, is_open, worker = np.zeros(shape), np.zeros(shape, np.bool_), np.full(shape, -1)
    is_chosen = any(each.name == WORKER for each in line.station_options)
    workers = {} if is_chosen else {each.name: k for k, each in enumerate(line.instance.workers)}
    for row, schedule in enumerate(schedules):
        columns = [index - 1 for index in schedule.loads]
        loads[row, columns], is_open[row, columns] = list(schedule.loads.values()), True
        for station in schedule.plan.stations if workers else ():
            worker[row, station.index - 1] = workers.get(station.choices.get(WORKER, ""), -1)
    # An invalid plan may list a task twice, and still has to fit the arrays.
    listed = [each.steps[: len(line.tasks)] for each in schedules]
    details = _details(line, schedules, listed, shape) if line.slots or line.lanes else None
    lines = LineBatch(line.problem, _flattened(line, listed), loads, is_open, details)
    return lines.replace(worker=worker) if (worker >= 0).any() else lines


def slot_values(line: LineData, station: Station) -> list[int]:
    """For each slot, the position of a station's value, or -1 if no task needs the slot."""
    needed = {slot for task in station.tasks for slot in line.slots_for(task.choices)}
    lanes = {lane for task in station.tasks for lane in line.lanes_of(task.choices)}
    held = []
    for slot in line.slots:
        values, value = slot.option.values, value_of(slot, station)
        if not slot.key:
            held.append(int(values[1] in lanes))
        else:
            held.append(values.index(value) if slot in needed and value in values else -1)
    return held


def _details(
    line: LineData,
    schedules: Sequence[Schedule],
    listed: Sequence[Sequence[Step]],
    shape: tuple[int, int],
) -> StationDetails:
    details = new_details(shape, len(line.slots), sum(map(len, listed)))
    pairs = zip(schedules, listed, strict=True)
    details.start[:] = [each.starts.get(step.number, 0.0) for each, own in pairs for step in own]
    for row, schedule in enumerate(schedules):
        for station in schedule.plan.stations:
            lanes = tuple(lane for task in station.tasks for lane in line.lanes_of(task.choices))
            details.lanes[row, station.index - 1] = lane_bits(line, lanes)
            details.held[row, station.index - 1] = slot_values(line, station)
    return details


def _flattened(line: LineData, listed: Sequence[Sequence[Step]]) -> Steps:
    first = ints(itertools.accumulate(map(len, listed), initial=0))
    options = *line.task_options, *line.station_options
    out = new_steps(first, len(options))
    if not first[-1]:
        return out
    columns = zip(*itertools.chain(*listed), strict=True)
    numbers, _, _, stations, choices, setups, times, deviations, busy, _ = columns
    out.task[:], out.station[:], out.time[:] = numbers, stations, times
    out.variance[:], out.setup_time[:] = np.square(deviations), np.array(busy) - out.time
    out.side[:] = [each.get(SIDE) == EXIT for each in choices] if line.u_shaped else 0
    for k, option in enumerate(options):
        positions = {value: position for position, value in enumerate(option.values)}
        out.chosen[k] = [positions.get(each.get(option.name), 0) for each in choices]
    if line.setup_between:
        rows = line.prepared(_setup_rows)
        out.setup[:] = [rows.get(id(setup), -1) for setup in setups]
    return out


def _setup_rows(line: LineData) -> dict[int, int]:
    return {id(setup): row for row, setup in enumerate(line.setup_records, len(line.tasks))}
