"""What is left to do, and what the later stations can do, where crews differ.

Both are measured in priced time. A task's *least* is that with the cheapest crew in stock, and the
sum of those may not exceed the supply. But precedence keeps most tasks from their cheapest crew. So
lines are ranked by the tasks' *worth*, which lies between their least and their mean.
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
def price_tasks(staff: Staff, step: Loading, s: OpenStation) -> int:
    """Find each task's two cheapest crews in stock, and its `total`. Returns their number."""
    most, count = IRREPLACEABLE * step.capacity, 0
    for task in range(len(s.placed)):
        s.cheapest[task], s.runner_up[task], s.cheapest_crew[task], s.total[task] = (
            most,
            most,
            -1,
            0.0,
        )
    for crew in range(len(staff.units)):
        if times_in_stock(staff, s.stock, crew):
            count += 1
            for task in range(len(s.placed)):
                time = staff.least[crew, task]
                priced = step.prices[crew] * time if time <= step.capacity else most
                s.total[task] += step.softened[crew, task]
                if priced < s.cheapest[task]:
                    s.runner_up[task], s.cheapest[task] = s.cheapest[task], priced
                    s.cheapest_crew[task] = crew
                else:
                    s.runner_up[task] = min(s.runner_up[task], priced)
    return count


@subkernel
def worth_without(
    staff: Staff, step: Loading, s: OpenStation, count: int, crew: int
) -> tuple[float, float]:
    """Set `least` and `worth` for when one more station has a crew, or none for -1.

    `count` crews are in stock. Returns their sums over the tasks that are not yet placed.
    """
    least, worth = 0.0, 0.0
    is_last = crew >= 0 and times_in_stock(staff, s.stock, crew) == 1
    for move in step.moves[0, : step.n_tasks]:
        task = move >> 1
        if not s.placed[task]:
            is_lost = is_last and s.cheapest_crew[task] == crew
            s.least[task] = s.runner_up[task] if is_lost else s.cheapest[task]
            total = s.total[task] - (step.softened[crew, task] if is_last else 0.0)
            mean = max(count - is_last, 1) / max(total, 1e-300) - step.offset
            s.worth[task] = min(
                step.trust * s.least[task] + (1 - step.trust) * mean, 3 * step.capacity
            )
            least, worth = least + s.least[task], worth + s.worth[task]
    return least, worth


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
