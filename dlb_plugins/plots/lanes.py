"""A plan as its workers see it: a lane of work for each station, or for each of its two flanks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dlb_plugins._util.tolerance import with_slack
from dlb_plugins._util.wording import number
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.schedule import Step
from dlb_plugins.plan import FLANK, FLANKS, Plan, Station


class Lane(NamedTuple):
    """Steps that are done one after another. `flank` is empty unless the line is two-sided."""

    station: Station
    flank: str
    steps: Sequence[Step]
    waits: Sequence[float]
    """How long each step waits for the other flank."""
    load: float
    """The time of its steps, with any safety margin and without the waits."""

    @property
    def name(self) -> str:
        return f"{self.station.index} {self.flank}".strip()

    @property
    def finish(self) -> float:
        return self.load + sum(self.waits)


def lanes_of(problem: LineProblem, plan: Plan) -> list[Lane]:
    """The lanes from first to last. A mated station has two, even if one has no task."""
    schedule = problem.schedule(plan)
    two_sided = bool(schedule.starts) and FLANK in schedule.steps[0].choices
    steps = defaultdict(list)
    for step in schedule.steps:
        steps[step.station, step.choices[FLANK] if two_sided else ""].append(step)
    if two_sided:
        return [
            _flank(station, flank, steps[station.index, flank], schedule.starts)
            for station in plan.stations
            for flank in FLANKS
        ]
    return [
        Lane(station, "", own, [0.0] * len(own), schedule.loads[station.index])
        for station in plan.stations
        for own in [steps[station.index, ""]]
    ]


def _flank(station: Station, flank: str, steps: list[Step], starts: Mapping[int, float]) -> Lane:
    waits, free = [], 0.0
    for step in steps:
        start, ready = starts[step.number], free + step.setup_time
        waits.append(0.0 if start <= with_slack(ready) else start - ready)
        free = start + step.time
    return Lane(station, flank, steps, waits, sum(step.busy for step in steps))


class Pace(NamedTuple):
    """The time between two products, and whether the fullest station sets it, not the instance."""

    cycle_time: float
    is_largest_load: bool

    def __str__(self) -> str:
        return f"cycle time {number(self.cycle_time)}{' (the largest load)' * self.is_largest_load}"


def pace_of(problem: LineProblem, lanes: Sequence[Lane]) -> Pace:
    """The stated cycle time, unless there is none, it is an objective, or a station overruns it."""
    stated, largest = problem.instance.line.cycle_time, max(lane.finish for lane in lanes)
    sought = any(objective.name == "cycle_time" for objective in problem.objectives)
    if stated is None or sought or largest > with_slack(stated):
        return Pace(largest, is_largest_load=True)
    return Pace(stated, is_largest_load=False)
