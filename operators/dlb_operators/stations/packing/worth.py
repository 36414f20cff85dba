"""What is left to do, and what the later stations can do, where crews differ.

Both are measured in priced time, so that the first may not exceed the second.
"""

from dlb_operators.stations.packing.staffing import Staff
from dlb_operators.stations.packing.station import (
    IRREPLACEABLE,
    Loading,
    OpenStation,
    times_in_stock,
)
from dlb_plugins.toolkit import Floats, subkernel


@subkernel
def price_tasks(staff: Staff, step: Loading, s: OpenStation) -> float:
    """Find each task's two cheapest crews in stock. Returns the worth of those not yet placed."""
    total, most = 0.0, IRREPLACEABLE * step.capacity
    for task in range(len(s.placed)):
        s.cheapest[task], s.runner_up[task], s.cheapest_crew[task] = most, most, -1
    for crew in range(len(staff.units)):
        if times_in_stock(staff, s.stock, crew):
            for move in step.moves[0, : step.n_tasks]:
                task, time = move >> 1, staff.least[crew, move >> 1]
                priced = step.prices[crew] * time if time <= step.capacity else most
                if priced < s.cheapest[task]:
                    s.runner_up[task], s.cheapest[task] = s.cheapest[task], priced
                    s.cheapest_crew[task] = crew
                elif s.cheapest_crew[task] != crew:
                    s.runner_up[task] = min(s.runner_up[task], priced)
    for move in step.moves[0, : step.n_tasks]:
        total += 0.0 if s.placed[move >> 1] else s.cheapest[move >> 1]
    return total


@subkernel
def worth_without(staff: Staff, step: Loading, s: OpenStation, crew: int) -> float:
    """Set `worth` for when one more station has a crew. Returns that of the tasks not yet placed."""
    total, is_last = 0.0, times_in_stock(staff, s.stock, crew) == 1
    for move in step.moves[0, : step.n_tasks]:
        task = move >> 1
        is_lost = is_last and s.cheapest_crew[task] == crew
        s.worth[task] = s.runner_up[task] if is_lost else s.cheapest[task]
        total += 0.0 if s.placed[task] else s.worth[task]
    return total


@subkernel
def supply(
    staff: Staff, step: Loading, s: OpenStation, stations: int, units: int, taken: int
) -> float:
    """The most worth that so many stations and units can do, once the crew `taken` has one."""
    total, for_a_unit = 0.0, 0.0
    for crew in step.dearest:
        count = min(times_in_stock(staff, s.stock, crew) - (crew == taken), stations)
        total, stations = total + count * step.prices[crew], stations - count
        for_a_unit = max(for_a_unit, step.prices[crew] / staff.units[crew])
    return float(min(total, units * for_a_unit) * step.capacity)


@subkernel
def rate_candidates(s: OpenStation, time: Floats, first: int, end: int) -> None:
    """Work out `best_rate` and `rest_worth`."""
    s.best_rate[end] = s.rest_worth[end] = 0.0
    for k in range(end - 1, first - 1, -1):
        task = s.candidates[k] >> 1
        s.best_rate[k] = max(s.best_rate[k + 1], s.worth[task] / max(time[task], 1e-100))
        s.rest_worth[k] = s.rest_worth[k + 1] + s.worth[task]
