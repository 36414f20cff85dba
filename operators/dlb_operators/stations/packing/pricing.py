"""Lagrangian pricing of the remaining work and capacity, for lines whose crews differ.

A *priced time* is a task's time multiplied by its crew's price. A task's `least` is its lowest
priced time among the crews in stock. The sum of these must not exceed the `supply` of the remaining
stations, which gives a bound. Precedence keeps most tasks from their cheapest crew, so lines are
ranked by an estimate instead: a task's `worth`, between its `least` and its mean.
"""

from dlb_operators.stations.packing.staffing import CrewTables
from dlb_operators.stations.packing.station import (
    IRREPLACEABLE,
    Loading,
    OpenStation,
    times_in_stock,
)
from dlb_plugins.toolkit import Floats, subkernel


@subkernel
def price_tasks(staff: CrewTables, step: Loading, s: OpenStation) -> int:
    """Find each task's two cheapest crews and its `total`. Returns how many crews are in stock."""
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
                s.total[task] += step.inverse_time[crew, task]
                if priced < s.cheapest[task]:
                    s.runner_up[task], s.cheapest[task] = s.cheapest[task], priced
                    s.cheapest_crew[task] = crew
                else:
                    s.runner_up[task] = min(s.runner_up[task], priced)
    return count


@subkernel
def worth_without(
    staff: CrewTables, step: Loading, s: OpenStation, count: int, crew: int
) -> tuple[float, float]:
    """Set `least` and `worth` for the stock that remains after `crew` is used (-1 for none).

    `count` crews are in stock. Returns the sums of both over the unplaced tasks.
    """
    least, worth = 0.0, 0.0
    is_last = crew >= 0 and times_in_stock(staff, s.stock, crew) == 1
    for move in step.moves[0, : step.n_tasks]:
        task = move >> 1
        if not s.placed[task]:
            is_lost = is_last and s.cheapest_crew[task] == crew
            s.least[task] = s.runner_up[task] if is_lost else s.cheapest[task]
            total = s.total[task] - (step.inverse_time[crew, task] if is_last else 0.0)
            mean = max(count - is_last, 1) / max(total, 1e-300) - step.offset
            s.worth[task] = min(
                step.least_weight * s.least[task] + (1 - step.least_weight) * mean,
                3 * step.capacity,
            )
            least, worth = least + s.least[task], worth + s.worth[task]
    return least, worth


@subkernel
def supply(
    staff: CrewTables, step: Loading, s: OpenStation, stations: int, units: int, taken: int
) -> float:
    """An upper bound on the priced capacity of some stations and units, after `taken` is used."""
    total, for_a_unit = 0.0, 0.0
    for crew in step.by_price:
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
