"""Lanes in the CP-SAT model. The stations occupy consecutive periods of one time axis."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from dlb_algorithms.native.cp_sat.variables import Variables, entry


def add_lanes(v: Variables, capacity: int, units: Callable[[float], int]) -> list[Any]:
    """Forbid overlaps within each lane. Returns an upper bound on each station's makespan."""
    model, period = v.model, capacity + 1
    lanes = range(len(v.line.lanes.names) if v.line.lanes else 0)
    loads = [model.new_int_var(0, capacity, "") for _ in v.is_open]
    intervals: list[list[Any]] = [[] for _ in lanes]
    work: dict[tuple[int, int], list[tuple[Any, int]]] = defaultdict(list)
    # On a U-line: the time at which each lane changes from the entry side to the exit side.
    turns = [
        [model.new_int_var(0, capacity, "") for _ in lanes] for _ in v.is_open
    ] * v.line.u_shaped
    for task in v.tasks:
        v.check_budget()
        start, end = (model.new_int_var(0, period * v.n_stations, "") for _ in range(2))
        alike: dict[tuple[int, int], list[Any]] = defaultdict(list)
        for slot, way in v.all_ways(task):
            station = v.station_of(slot)
            time = units(entry(v.line.time, task, way.way, station) * way.per_copy)
            alike[time, way.lanes].append(way.literal)
            for lane in (each for each in lanes if way.lanes >> each & 1):
                work[station, lane].append((way.literal, time))
                if turns:
                    turn = period * station + turns[station][lane]
                    model.add(end <= turn if slot == station else start >= turn).only_enforce_if(
                        way.literal
                    )
        for slot, chosen in v.in_slot[task].items():
            model.add(start >= period * v.station_of(slot)).only_enforce_if(chosen)
            model.add(
                end <= period * v.station_of(slot) + loads[v.station_of(slot)]
            ).only_enforce_if(chosen)
        for (time, occupied), literals in alike.items():
            present = model.new_bool_var("")
            model.add(sum(literals) == present)
            interval = model.new_optional_interval_var(start, time, end, present, "")
            for lane in (each for each in lanes if occupied >> each & 1):
                intervals[lane].append(interval)
        v.start.append(start)
        v.end.append(end)
        v.station.append(
            sum(v.station_of(slot) * chosen for slot, chosen in v.in_slot[task].items())
        )
    for each in intervals:
        model.add_no_overlap(each)
    for station, load in enumerate(loads):
        for lane in lanes:
            pairs = zip(v.has_crew[station], v.line.crews.lanes, strict=True)
            in_use = sum(crew for crew, own in pairs if own >> lane & 1)
            busy = sum(literal * time for literal, time in work[station, lane])
            model.add(busy <= load)  # this and the next are redundant, but tighten the model
            model.add(busy <= capacity * in_use)
            model.add(sum(literal for literal, _ in work[station, lane]) >= in_use)
    return loads
