"""Split a plan into lanes: the work of one person or machine at one station."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dlb_plugins._util.tolerance import close, with_slack
from dlb_plugins._util.wording import number
from dlb_plugins.model.line.data import LineData, data_of
from dlb_plugins.model.line.properties import has_opaque_load
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.schedule import Schedule, Step
from dlb_plugins.model.scoring.timing import copies_of, schedule_of, value_of
from dlb_plugins.plan import Plan, Station


class Lane(NamedTuple):
    """Steps done one after another. `load` and `finish` are per cycle; other times per product."""

    station: Station
    value: str
    """Which of the station's lanes it is. Empty on a line without lanes."""
    label: str
    """The lane's name for display, such as `left` or `operator 2`."""
    choices: Mapping[str, str]
    """Those of the station and of this lane, by the option's name."""
    copies: int
    is_workplace: bool
    """Whether a person or a machine is there."""
    steps: Sequence[Step]
    waits: Sequence[float]
    """How long each step waits for a task in another lane."""
    additions: Mapping[str, float]
    """The parts of the load beyond the steps' mean times: `extra`, `slowest` or `margin`."""

    @property
    def name(self) -> str:
        return f"{self.station.index} {self.label}".strip()

    @property
    def busy(self) -> float:
        return sum(step.busy for step in self.steps)

    @property
    def load(self) -> float:
        """The time that one copy of the station needs in each cycle, without the waits."""
        return (self.busy + sum(self.additions.values())) / self.copies

    @property
    def finish(self) -> float:
        return self.load + sum(self.waits) / self.copies


def choice_words(name: str, value: str) -> str:
    """A chosen value for display. A number, `yes` or `no` gets the option's name before it."""
    return f"{name} {value}" if value.isdigit() or value in ("yes", "no") else value


def lanes_of(problem: LineProblem, plan: Plan) -> list[Lane]:
    """The lanes from first to last. An unused lane is left out, unless lanes count as stations."""
    line, schedule = data_of(problem), problem.schedule(plan)
    steps = defaultdict(list)
    for step in schedule.steps:
        steps[step.station].append(step)
    if line.lanes:
        return [
            lane
            for station in plan.stations
            for lane in _lanes_at(line, station, steps[station.index], schedule.starts)
            if lane.is_workplace or line.lanes.count_as_stations
        ]
    margins = _margins(line, schedule, steps)
    return [
        _sole_lane(line, each, steps[each.index], schedule.loads[each.index], margins[each.index])
        for each in plan.stations
    ]


def _sole_lane(
    line: LineData, station: Station, steps: list[Step], load: float, margin: float
) -> Lane:
    copies, busy = copies_of(line, station), sum(step.busy for step in steps)
    kind = "slowest" if line.variants and not has_opaque_load(line) else "extra"
    rest = 0.0 if close(load * copies, busy + margin) else load * copies - busy - margin
    additions = {name: time for name, time in ((kind, rest), ("margin", margin)) if time}
    choices = _choices(line, station, None)
    return Lane(station, "", "", choices, copies, True, steps, [0.0] * len(steps), additions)


def _margins(
    line: LineData, schedule: Schedule, steps: Mapping[int, list[Step]]
) -> dict[int, float]:
    """Each station's safety margin. With variants, it is the load minus the load with no margin."""
    if not (line.variants and line.safety_factor):
        variances = {k: sum(step.variance for step in own) for k, own in steps.items()}
        return {k: line.safety_factor * math.sqrt(variances.get(k, 0)) for k in schedule.loads}
    plain = copy.copy(line)
    plain.safety_factor = 0.0
    loads = schedule_of(plain, schedule.plan).loads
    return {
        each.index: (schedule.loads[each.index] - loads[each.index]) * copies_of(line, each)
        for each in schedule.plan.stations
    }


def _lanes_at(
    line: LineData, station: Station, steps: list[Step], starts: Mapping[int, float]
) -> Iterator[Lane]:
    assert line.lanes is not None
    own = {
        name: [s for s in steps if name in line.lanes_of(s.choices)] for name in line.lanes.names
    }
    # A station at which only machines work still has one person.
    attendant = None if any(own[name] for name in line.lanes.staffed) else line.lanes.staffed[0]
    for name, done in own.items():
        label, is_used = choice_words(line.lanes.option, name), bool(done) or name == attendant
        choices = _choices(line, station, name) if is_used else {}
        copies, waits = copies_of(line, station), _waits(done, starts)
        yield Lane(station, name, label, choices, copies, is_used, done, waits, {})


def _choices(line: LineData, station: Station, lane: str | None) -> dict[str, str]:
    if not line.slots:  # a model with a decoder of its own may state any
        return dict(station.choices)
    slots = (each for each in line.slots if each.key and each.lane in (None, lane))
    return {each.option.name: value for each in slots if (value := value_of(each, station))}


def _waits(steps: list[Step], starts: Mapping[int, float]) -> list[float]:
    waits, free = [], 0.0
    for step in steps:
        start = starts.get(step.number, free)
        waits.append(0.0 if start <= with_slack(free) else start - free)
        free = start + step.busy
    return waits


class Pace(NamedTuple):
    """The time between two products: the largest load, or else the stated cycle time."""

    cycle_time: float
    is_largest_load: bool
    unit: str | None = None

    def __str__(self) -> str:
        time = " ".join(filter(None, [number(self.cycle_time), self.unit]))
        return f"cycle time {time}{' (the largest load)' * self.is_largest_load}"


def pace_of(problem: LineProblem, largest_load: float) -> Pace:
    """The stated cycle time, unless there is none, it is an objective, or a station overruns it."""
    stated, unit = problem.instance.line.cycle_time, problem.instance.time_unit
    sought = any(each.largest_load or each.name == "cycle_time" for each in problem.objectives)
    if stated is None or sought or largest_load > with_slack(stated):
        return Pace(largest_load, True, unit)
    return Pace(stated, False, unit)
