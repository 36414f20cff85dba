"""What the passes of the beam search aim for, and what they have proven."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from dlb_operators.stations.packing.beam import Aim, BeamPass, Setting
from dlb_operators.stations.packing.bounds import NEVER
from dlb_plugins.toolkit import TOLERANCE

GROWTH = 1.15  # of the width from pass to pass: more proves sooner, and tries fewer priorities
MOST_PASSES_THAT_GROW = 90
FIRST_MARGIN, FINEST_STRIDE = 0.05, 1e-4  # shares of the bound on the cycle time
ROUNDING = 1e-12  # what a sum of times may gain by the order in which they are added


class Reached(NamedTuple):
    """A line's figures: its open stations, largest load, units, and tasks away from their home."""

    stations: float = math.inf
    cycle_time: float = math.inf
    units: float = math.inf
    moved: float = math.inf


UNBOUNDED = Reached(*[-math.inf] * 4)


class Goal(ABC):
    """A figure to bring down. `passes` counts those that it has had, and sets the beam's width."""

    passes = 0
    dead_ends = 0
    """The passes that had room for every line and found none, and yet proved nothing."""

    @abstractmethod
    def aim(self) -> Aim | None:
        """For the next pass, or None if no line can be better than the best so far."""

    @abstractmethod
    def bounds(self) -> list[Reached]:
        """Lower-bound vectors. Among those of all goals, one weakly dominates every line."""

    @abstractmethod
    def note(self, line: Reached) -> None:
        """Take account of a line, whoever found it."""

    def width(self) -> int:
        return int(GROWTH ** min(self.passes, MOST_PASSES_THAT_GROW))

    def begin(self, setting: Setting, aim: Aim) -> BeamPass:
        return BeamPass(setting, aim)

    def note_hit(self, done: BeamPass, line: Reached) -> None:
        """Take account of a pass of its own that found a line."""
        self.passes += 1

    def note_miss(self, aim: Aim, is_refuted: bool) -> None:
        """Take account of one that found none, and may have proven that there is none."""
        self.passes += 1


class FewestStations(Goal):
    """Each pass looks for a station less than the best line has."""

    def __init__(self, capacity: float, bound: int, n_tasks: int, limit: float) -> None:
        self._capacity, self._bound, self._best = capacity, bound, n_tasks + 1
        self._limit = min(limit, n_tasks)

    def aim(self) -> Aim | None:
        """The first ignores the limit on stations, to offer a line that is at least near it."""
        stations = int(min(self._best - 1, self._limit if self.passes else math.inf))
        return Aim(self._capacity, stations) if stations >= self._bound else None

    def bounds(self) -> list[Reached]:
        return [UNBOUNDED._replace(stations=self._bound)] if self._bound <= self._limit else []

    def note(self, line: Reached) -> None:
        self._best = int(min(self._best, line.stations))

    def note_miss(self, aim: Aim, is_refuted: bool) -> None:
        self.passes += 1
        if is_refuted:
            self._bound = aim.stations + 1


class ShortestCycle(Goal):
    """For given stations and units. Its strides below the best cycle time grow while they succeed.

    `aim` is the easiest. The goal's bound is for the lines that have just the counts of `counted`,
    as far as those are finite. All loads are multiples of `unit`, or that is 0.
    """

    def __init__(self, aim: Aim, counted: Reached, least: float, unit: float) -> None:
        (most, stations, self._units), self._counted = aim, counted
        self._stations, self._most, self._is_whole = stations, most, unit > 0
        self._unit = unit or (least or most / stations or 1) * TOLERANCE / 4
        self._bound = math.ceil(least / unit - TOLERANCE) * unit if unit else least
        self._best, self._stride = math.inf, 0.0

    def aim(self) -> Aim | None:
        highest = min(self._best - self._unit, self._most)
        if highest < self._bound - self._unit / 2:
            return None
        cycle_time = max(
            highest - self._stride, self._bound, highest / self._stations, self._unit / 4
        )
        return Aim(
            capacity_for(cycle_time, self._unit * self._is_whole), self._stations, self._units
        )

    def bounds(self) -> list[Reached]:
        is_possible = self._bound <= self._most + self._unit / 2
        return [self._counted._replace(cycle_time=self._bound)] if is_possible else []

    def note(self, line: Reached) -> None:
        is_within = line.stations <= self._stations and min(line.units, NEVER) <= self._units
        if is_within and line.cycle_time < self._best:
            gap = line.cycle_time - self._bound
            self._stride = min(2 * self._stride + gap / 8, gap / 2)
            if self._best == math.inf:
                self._stride = max(gap / 2, gap - self._bound * FIRST_MARGIN)
            self._best = line.cycle_time

    def note_miss(self, aim: Aim, is_refuted: bool) -> None:
        if is_refuted:
            self._bound = aim.capacity / (1 + ROUNDING) + self._unit
        self.passes += self._stride == 0
        finest = max(self._unit, self._bound * FINEST_STRIDE)
        self._stride = self._stride / 4 if self._stride > 4 * finest else 0.0

    def note_hit(self, done: BeamPass, line: Reached) -> None:
        """The beam stays as narrow as it is, while that is enough."""


class FewestUnits(Goal):
    """Each pass looks for a line that none so far is as good as, in stations and in units.

    `least` and `most` bound both counts. Unless stations count, they are left at their most.
    """

    def __init__(
        self, capacity: float, least: Reached, most: Reached, stations_count: bool
    ) -> None:
        self._capacity, self._least, self._most = capacity, least, most
        self._stations_count = stations_count
        self._lines: set[tuple[int, int]] = set()

    def aim(self) -> Aim | None:
        corners, units = [], int(self._most.units)
        for stations, used in [*sorted(self._lines), (int(self._most.stations) + 1, 0)]:
            if used <= units:
                if stations > self._least.stations and units >= self._least.units:
                    corners.append(Aim(self._capacity, min(stations - 1, units), units))
                units = used - 1
        return corners[self.passes % len(corners)] if corners else None

    def bounds(self) -> list[Reached]:
        return [self._least] if self._least.units <= self._most.units else []

    def note(self, line: Reached) -> None:
        stations = line.stations if self._stations_count else 0
        if stations <= self._most.stations and line.units < math.inf:
            self._lines.add((int(stations), int(line.units)))

    def note_miss(self, aim: Aim, is_refuted: bool) -> None:
        self.passes += 1
        if is_refuted and aim.stations >= min(aim.units, self._most.stations):
            self._least = self._least._replace(units=aim.units + 1)


def slowly_growing(passes: int) -> int:
    """A width for passes that each try something else."""
    return int((passes / 3 + 1) ** 1.3)


def capacity_for(limit: float, unit: float) -> float:
    """The largest load within a limit: tighter, if loads are multiples of a unit."""
    if not 0 < unit <= limit * (1 + ROUNDING):
        return limit
    return math.floor(limit / unit * (1 + ROUNDING)) * unit * (1 + ROUNDING)
