"""A line's key figures for the plant: efficiency, idle time, bottleneck and reliability."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dlb_plugins._util.tolerance import close
from dlb_plugins._util.wording import counted, number
from dlb_plugins.errors import listed
from dlb_plugins.instance.units import SECONDS
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.line.properties import has_opaque_load
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring import on_time
from dlb_plugins.model.scoring.from_schedules import batch_of
from dlb_plugins.model.scoring.station_count import station_count, station_count_name
from dlb_plugins.plan import Plan
from dlb_plugins.plots.lanes import Lane, Pace, lanes_of, pace_of

RESERVES = {"margin": "safety margin", "slowest": "reserve for the slowest model"}
"""The labels of the parts of a load that are reserves, and not work."""


class Chances(NamedTuple):
    """The chance of finishing within `cycle_time`, by each station's index."""

    cycle_time: float
    by_station: Mapping[int, float]

    @property
    def of_line(self) -> float:
        return math.prod(self.by_station.values())


class PlantFigures(NamedTuple):
    """Each person and each machine counts, in every copy of a station. Waits are idle time."""

    pace: Pace
    efficiency: float
    """The share of their time that is work."""
    reserves: Mapping[str, float]
    """The shares that are held in reserve, by their labels."""
    confidence: float | None
    idle_time: float
    chances: Chances | str | None
    """A text says why they are unknown. `None` if the times have no deviations."""
    bottleneck: Lane
    """The first of the lanes that finish last."""
    stations: int
    unit: str
    """What `stations` and `bound` count."""
    operators: int | None
    """Their number, if a station may have several."""
    bound: int | None
    passed: list[int]
    """The stations before the last that stay closed."""

    @property
    def size(self) -> str:
        people = "" if self.operators is None else f", {counted(self.operators, 'operator')}"
        return counted(self.stations, self.unit.removesuffix("s")) + people

    @property
    def units_an_hour(self) -> float | None:
        seconds = self.pace.cycle_time * SECONDS.get(self.pace.unit or "", 0)
        return 3600 / seconds if seconds else None

    def chance_at(self, lane: Lane) -> float | None:
        chances = self.chances
        return chances.by_station[lane.station.index] if isinstance(chances, Chances) else None

    def in_words(self) -> dict[str, str]:
        """Each figure under its label."""
        slowest, words = self.bottleneck, {}
        if self.units_an_hour:
            words["units an hour"] = number(rounded(self.units_an_hour))
        if isinstance(self.chances, Chances):
            limit = self.chances.cycle_time
            within = f", within {number(limit)}" * (limit != self.pace.cycle_time)
            words["all stations on time"] = f"in {percent(self.chances.of_line)} of cycles{within}"
        elif self.chances:
            words["all stations on time"] = f"not computed, because {self.chances}"
        words["line efficiency"] = f"{self.efficiency:.1%}"
        words |= {label: f"{share:.1%}" for label, share in self.reserves.items()}
        if self.confidence is not None:
            words["confidence"] = f"{number(100 * self.confidence)}% for each station"
        words["idle time"] = number(rounded(self.idle_time))
        finish = f"{'done at' if slowest.label else 'load'} {number(rounded(slowest.finish))}"
        words["bottleneck"] = f"station {slowest.name} ({finish})"
        if self.bound is not None:
            above = self.stations - self.bound
            words[f"{self.unit} above the lower bound"] = f"{above:,} (the bound is {self.bound:,})"
        if self.passed:
            words["left closed"] = listed(f"station {index}" for index in self.passed)
        return words


def plant_figures(problem: LineProblem, lanes: Sequence[Lane], bound: int | None) -> PlantFigures:
    """The figures of a plan's lanes. `bound` is a lower bound on the number of stations."""
    line, used = data_of(problem), [lane for lane in lanes if lane.is_workplace]
    opened = {lane.station.index: lane.station for lane in lanes}
    plan, bottleneck = Plan(tuple(opened.values())), max(used, key=lambda lane: lane.finish)
    pace, stations = pace_of(problem, bottleneck.finish), station_count(line, plan)
    available = pace.cycle_time * sum(lane.copies for lane in used)
    held = {kind: sum(lane.additions.get(kind, 0) for lane in used) for kind in RESERVES}
    filled = sum(lane.load * lane.copies for lane in used)
    staffed = line.lanes.staffed if line.lanes else ()
    return PlantFigures(
        pace=pace,
        efficiency=(filled - sum(held.values())) / available if available else 1.0,
        reserves={RESERVES[kind]: x / available for kind, x in held.items() if x and available},
        confidence=problem.instance.line.confidence,
        idle_time=idle_time(available, filled),
        chances=_chances(problem, plan, pace),
        bottleneck=bottleneck,
        stations=stations,
        unit=station_count_name(line).replace("_", " "),
        operators=sum(x.copies for x in used if x.value in staffed) if staffed[1:] else None,
        bound=None if (bound or 0) > stations else bound,  # an invalid plan may be below the bound
        passed=[index for index in range(1, max(opened)) if index not in opened],
    )


def _chances(problem: LineProblem, plan: Plan, pace: Pace) -> Chances | str | None:
    line = data_of(problem)
    if not line.prepared(on_time.has_deviations):
        return None
    if reason := on_time.why_unknown(line):
        return reason
    cycle_time, lines = line.cycle_time or pace.cycle_time, batch_of(line, [problem.schedule(plan)])
    copies = lines.headcount.copies
    by_column = on_time.chances(line, lines.steps, lines.loads, copies, cycle_time)[0].tolist()
    return Chances(cycle_time, {each.index: by_column[each.index - 1] for each in plan.stations})


def efficiency_and_chance(problem: LineProblem, plan: Plan) -> tuple[float, float | None]:
    """Both figures of a scored plan. On a simple line they come from its loads, which is faster."""
    line = data_of(problem)
    varies = line.variants or line.prepared(on_time.has_deviations)
    if varies or line.lanes or line.slots or has_opaque_load(line):
        figures = plant_figures(problem, lanes_of(problem, plan), None)
        chances = figures.chances
        return figures.efficiency, chances.of_line if isinstance(chances, Chances) else None
    loads = [station.load or 0 for station in plan.stations]
    available = pace_of(problem, max(loads)).cycle_time * len(loads)
    return sum(loads) / available if available else 1.0, None


def idle_time(available: float, load: float) -> float:
    """The available time minus the load: 0 if they are equal up to rounding, and never negative."""
    return 0.0 if close(available, load) else max(available - load, 0.0)


def rounded(time: float) -> float:
    """Round to four significant digits, but never more coarsely than to a whole number."""
    return float(round(time) if abs(time) >= 1000 else f"{time:.4g}")


def percent(chance: float) -> str:
    """A probability in per cent. It shows as 100% or 0% only if it is exactly that."""
    if 0.999 < chance < 1:
        return ">99.9%"
    return "<0.1%" if 0 < chance < 0.001 else f"{chance:.1%}"
