"""All the ways to staff and equip one station."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Ints, ints
from dlb_plugins.model.decoding.steps import StationDetails
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.headcount import Headcount, headcount
from dlb_plugins.model.line.load_rules import UNCHOSEN, lane_bits, station_choices
from dlb_plugins.model.line.tables import NO_LIMIT, columns_of

# Above either limit, only a sample of crews is listed. That saves memory, but rules out proofs.
MOST_CREWS, MOST_CELLS = 3000, 20_000_000


class Crews(NamedTuple):
    """A *crew* is a value for each of a station's choices, with the lanes that it uses.

    A plain line has one crew. An *item* is a value of which there is a limited stock.

    Parameters
    ----------
    held
        For each crew and slot, the position of its value, or -1 if it has none.
    lanes
        For each crew, a bit for each lane. Each of them must have a task.
    way
        For each crew, task and mix of the task's own choices: the *way*, by which the description's
        tables are indexed, or -1 if the crew lacks a lane for it. A U-line's exit side adds
        `exit_way`.
    lanes_of
        For each task and mix, a bit for each lane that it occupies.
    uses, stock
        For each crew and item, how many it takes; and for each item, how many there are.
    headcount
        For each crew, the copies, people and cost of its station.
    is_complete
        False if there are too many crews to list, so that these are a sample.
    """

    held: Ints
    lanes: Ints
    way: Ints
    lanes_of: Ints
    uses: Ints
    stock: Ints
    headcount: Headcount
    is_complete: bool


def crews_of(line: LineData) -> Crews:
    choices, n_stations = line.prepared(station_choices), columns_of(line).n_stations
    lane_sets = list(_lane_sets(line))
    most = max(min(MOST_CREWS, MOST_CELLS // choices.lanes.size), len(lane_sets))
    is_complete = sum(math.prod(map(len, values)) for _, values in lane_sets) <= most
    listed = [
        (lanes, *held)
        for lanes, values in lane_sets
        for held in (
            itertools.product(*values) if is_complete else _sample(values, most // len(lane_sets))
        )
    ]
    lanes, held = np.split(np.array(listed, np.int32), [1], axis=1)
    items = np.where(held >= 0, held + choices.first, -1)
    limited = np.flatnonzero(
        choices.stock < min(line.station_limit or NO_LIMIT, len(line.tasks)) * held.shape[1]
    )
    uses = (items[:, :, None] == limited).sum(axis=1).astype(np.int32)
    in_stock = (uses <= choices.stock[limited]).all(axis=1)
    lanes, held, uses = lanes[in_stock, 0], held[in_stock], uses[in_stock]

    decides = choices.staff & -choices.staff  # the lane whose choices give a task its time
    column = np.zeros((len(held), *decides.shape), np.int32)
    column += np.arange(decides.shape[1], dtype=np.int32) * choices.mix_stride
    for values, lane, stride in zip(held.T, choices.lane, choices.stride, strict=True):
        column += (values * stride)[:, None, None] * ((lane == 0) | (decides == lane))
    way = np.where(choices.lanes & ~lanes[:, None, None], -1, column // n_stations)
    details = StationDetails(held, lanes, np.empty(0), np.empty(0))
    counted = headcount(line, np.ones(len(held), np.bool_), details)
    return Crews(
        held,
        lanes,
        way.astype(np.int32),
        choices.lanes,
        uses,
        ints(choices.stock[limited]),
        counted,
        is_complete,
    )


def _lane_sets(line: LineData) -> Iterator[tuple[int, list[range]]]:
    """Each set of lanes, with the values that each slot then may hold."""
    choices = line.prepared(station_choices)
    people = lane_bits(line, line.lanes.staffed) if line.lanes else 0
    for lanes in range(1, 1 << len(line.lanes.names)) if line.lanes else [0]:
        # A machine's task needs the first person, who attends to it.
        is_attended = ((choices.lanes & ~lanes == 0) & (choices.lanes & people == 0)).any()
        staffed = lanes & people | (people & -people if is_attended else 0)
        values = []
        for size, lane, grants in zip(choices.size, choices.lane, choices.grants, strict=True):
            if grants:
                values.append(range(1, 2) if grants & lanes else range(1))
            else:
                values.append(range(size) if not lane or lane & staffed else range(UNCHOSEN, 0))
        yield lanes, values


def _sample(values: list[range], count: int) -> list[tuple[int, ...]]:
    rng = np.random.default_rng(0)
    drawn = (tuple(int(rng.choice(each)) for each in values) for _ in range(count))
    return sorted(set(drawn))
