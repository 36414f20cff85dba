"""The copies, people and cost of a station, given its choices and the lanes that it uses."""

from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Flags, Floats, Indices
from dlb_plugins.model.decoding.steps import StationDetails
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.load_rules import lane_bits


class Headcount(NamedTuple):
    """Each array has a number for each station, which is 0 if the station is closed.

    Parameters
    ----------
    copies
        How many times it is built.
    operators
        How many people work there: at least one in each copy.
    workplaces
        How many people and machines work there.
    counted
        What it adds to the objective `stations`: its copies, or its workplaces where each lane
        counts as a station.
    choice_cost
        The `cost` of its choices, such as its workers' wages.
    """

    copies: Indices
    operators: Indices
    workplaces: Indices
    counted: Indices
    choice_cost: Floats


def headcount(line: LineData, is_open: Flags, details: StationDetails | None) -> Headcount:
    copies, cost = is_open.astype(np.intp), np.zeros(is_open.shape)
    if details is None:
        return Headcount(copies, copies, copies, copies, cost)
    for k, (_, option, _) in enumerate(line.slots):  # the last entries are for a slot not in use
        held = details.held[..., k]
        copies *= np.array([*(option.copies.get(each, 1) for each in option.values), 1])[held]
        cost += np.array([*(option.cost.get(each, 0.0) for each in option.values), 0.0])[held]
    if not line.lanes:
        return Headcount(copies, copies, copies, copies, cost * copies)
    people = lane_bits(line, line.lanes.staffed)
    operators = np.maximum(_count_bits(details.lanes & people), 1) * copies
    workplaces = operators + _count_bits(details.lanes & ~people) * copies
    counted = workplaces if line.lanes.count_as_stations else copies
    return Headcount(copies, operators, workplaces, counted, cost * copies)


def _count_bits(masks: np.ndarray) -> Indices:
    bits = range(int(masks.max(initial=0)).bit_length())
    return sum(((masks >> bit) & 1 for bit in bits), np.zeros(masks.shape, np.intp))
