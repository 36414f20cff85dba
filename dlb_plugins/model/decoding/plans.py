"""From the decoder's arrays to plans."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dlb_plugins._util.arrays import Indices
from dlb_plugins.model.decoding.steps import StationDetails, Steps
from dlb_plugins.model.line.data import LineData
from dlb_plugins.plan import WORKER, Assignment, Plan, Station


def plans_of(
    line: LineData, steps: Steps, details: StationDetails | None, workers: Indices | None
) -> Iterator[Plan]:
    """The plans of a batch. `workers` is by station, and comes from a model's own decoder."""
    known = line.prepared(_assignments)
    chosen = [*steps.chosen[: len(line.task_options)], *[steps.side] * line.u_shaped]
    keys = zip(*(each.tolist() for each in (steps.task, *chosen)), strict=True)
    tasks = (known.get(key) or known.setdefault(key, _assignment(line, *key)) for key in keys)
    starts = details.start.tolist() if details and line.lanes else itertools.repeat(0.0)
    placed = zip(steps.station.tolist(), starts, tasks, strict=False)
    for row, count in enumerate(np.diff(steps.first)):
        listed = defaultdict(list)
        for index, _, task in sorted(itertools.islice(placed, count), key=lambda each: each[:2]):
            listed[index].append(task)
        stations = []
        for index, own in listed.items():
            held = details.held[row, index - 1].tolist() if details else []
            choices = {
                slot.key: slot.option.values[value]
                for slot, value in zip(line.slots, held, strict=False)
                if slot.key and value >= 0
            }
            if workers is not None and workers[row, index - 1] >= 0:
                choices[WORKER] = line.instance.workers[workers[row, index - 1]].name
            stations.append(Station(index, tuple(own), choices))
        yield Plan(tuple(stations))


def _assignments(line: LineData) -> dict[tuple[int, ...], Assignment]:
    """A cache of assignments. Plans share them, to save memory on large instances."""
    return {}


def _assignment(line: LineData, number: int, *values: int) -> Assignment:
    (product, task), options = line.tasks[number], line.plan_options
    choices = {each.name: each.values[k] for each, k in zip(options, values, strict=True)}
    return Assignment(product.name, task.id, choices)
