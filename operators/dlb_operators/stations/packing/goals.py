"""Goals choose the target of each pass, and keep the lower bounds that passes have proven."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from dlb_operators.stations.packing.beam import BeamPass, Setting, Target
from dlb_operators.stations.packing.bounds import NEVER
from dlb_plugins.toolkit import TOLERANCE

GROWTH = 1.15  # of the width from pass to pass: more proves sooner, but tries fewer priorities
MOST_PASSES_THAT_GROW = 90  # more allow wider passes, which take longer
# Shares of the lower bound on the cycle time: how far above it an early target lies, and the
# smallest stride. Smaller values can save passes, but make more of them fail.
FIRST_MARGIN, FINEST_STRIDE = 0.05, 1e-4
ROUNDING = 1e-12  # the relative error of a sum of times


class LineValues(NamedTuple):
    """A line's criteria: open stations, largest load, units, and tasks that are not at home."""

    stations: float = math.inf
    cycle_time: float = math.inf
    units: float = math.inf
    moved: float = math.inf


UNBOUNDED = LineValues(*[-math.inf] * 4)


class Goal(ABC):
    """A criterion to minimise. `passes` counts its passes, and determines the beam's width."""

    passes = 0
    dead_ends = 0
    """The number of exhaustive passes that found no line, but were not valid as a proof."""

    @abstractmethod
    def target(self) -> Target | None:
        """The target of the next pass, or None if no line can be better than the best so far."""

    @abstractmethod
    def bounds(self) -> list[LineValues]:
        """Lower-bound vectors. Among those of all goals, one weakly dominates every line."""

    @abstractmethod
    def note(self, line: LineValues) -> None:
        """Record a line that any search has found."""

    def width(self) -> int:
        return int(GROWTH ** min(self.passes, MOST_PASSES_THAT_GROW))

    def begin(self, setting: Setting, target: Target) -> BeamPass:
        return BeamPass(setting, target)

    def note_success(self, done: BeamPass, line: LineValues) -> None:
        """Record a pass of this goal that found a line."""
        self.passes += 1

    def note_failure(self, target: Target, is_refuted: bool) -> None:
        """Record a pass that found no line. `is_refuted` means that none exists."""
        self.passes += 1


class FewestStations(Goal):
    """Type 1: each pass looks for a line with one station fewer than the best so far."""

    def __init__(self, capacity: float, bound: int, n_tasks: int, limit: float) -> None:
        self._capacity, self._bound, self._best = capacity, bound, n_tasks + 1
        self._limit = min(limit, n_tasks)

    def target(self) -> Target | None:
        """The first target ignores the limit on stations, so that some line is always found."""
        stations = int(min(self._best - 1, self._limit if self.passes else math.inf))
        return Target(self._capacity, stations) if stations >= self._bound else None

    def bounds(self) -> list[LineValues]:
        return [UNBOUNDED._replace(stations=self._bound)] if self._bound <= self._limit else []

    def note(self, line: LineValues) -> None:
        self._best = int(min(self._best, line.stations))

    def note_failure(self, target: Target, is_refuted: bool) -> None:
        self.passes += 1
        if is_refuted:
            self._bound = target.stations + 1


class ShortestCycle(Goal):
    """Type 2: each target is a stride below the best cycle time. Success lengthens the stride.

    `target` is the loosest target. The goal's bound applies to the lines with exactly the counts in
    `counted`, where those are finite. All loads are multiples of `unit`, unless it is 0.
    """

    def __init__(self, target: Target, counted: LineValues, least: float, unit: float) -> None:
        (most, stations, self._units), self._counted = target, counted
        self._stations, self._most, self._is_whole = stations, most, unit > 0
        self._unit = unit or (least or most / stations or 1) * TOLERANCE / 4
        self._bound = math.ceil(least / unit - TOLERANCE) * unit if unit else least
        self._best, self._stride = math.inf, 0.0

    def target(self) -> Target | None:
        highest = min(self._best - self._unit, self._most)
        if highest < self._bound - self._unit / 2:
            return None
        cycle_time = max(
            highest - self._stride, self._bound, highest / self._stations, self._unit / 4
        )
        return Target(
            capacity_for(cycle_time, self._unit * self._is_whole), self._stations, self._units
        )

    def bounds(self) -> list[LineValues]:
        is_possible = self._bound <= self._most + self._unit / 2
        return [self._counted._replace(cycle_time=self._bound)] if is_possible else []

    def note(self, line: LineValues) -> None:
        is_within = line.stations <= self._stations and min(line.units, NEVER) <= self._units
        if is_within and line.cycle_time < self._best:
            gap = line.cycle_time - self._bound
            self._stride = min(2 * self._stride + gap / 8, gap / 2)
            if self._best == math.inf:
                self._stride = max(gap / 2, gap - self._bound * FIRST_MARGIN)
            self._best = line.cycle_time

    def note_failure(self, target: Target, is_refuted: bool) -> None:
        if is_refuted:
            self._bound = target.capacity / (1 + ROUNDING) + self._unit
        self.passes += self._stride == 0
        finest = max(self._unit, self._bound * FINEST_STRIDE)
        self._stride = self._stride / 4 if self._stride > 4 * finest else 0.0

    def note_success(self, done: BeamPass, line: LineValues) -> None:
        """Keep the width, since it was sufficient."""


class FewestUnits(Goal):
    """Each pass looks for a line that is non-dominated in stations and units.

    `least` and `most` bound both counts. If stations are not an objective, they are only limited.
    """

    def __init__(
        self, capacity: float, least: LineValues, most: LineValues, stations_count: bool
    ) -> None:
        self._capacity, self._least, self._most = capacity, least, most
        self._stations_count = stations_count
        self._lines: set[tuple[int, int]] = set()

    def target(self) -> Target | None:
        corners, units = [], int(self._most.units)
        for stations, used in [*sorted(self._lines), (int(self._most.stations) + 1, 0)]:
            if used <= units:
                if stations > self._least.stations and units >= self._least.units:
                    corners.append(Target(self._capacity, min(stations - 1, units), units))
                units = used - 1
        return corners[self.passes % len(corners)] if corners else None

    def bounds(self) -> list[LineValues]:
        return [self._least] if self._least.units <= self._most.units else []

    def note(self, line: LineValues) -> None:
        stations = line.stations if self._stations_count else 0
        if stations <= self._most.stations and line.units < math.inf:
            self._lines.add((int(stations), int(line.units)))

    def note_failure(self, target: Target, is_refuted: bool) -> None:
        self.passes += 1
        if is_refuted and target.stations >= min(target.units, self._most.stations):
            self._least = self._least._replace(units=target.units + 1)


def slowly_growing(passes: int) -> int:
    """The width for passes that gain more from variety than from width."""
    return int((passes / 3 + 1) ** 1.3)


def capacity_for(limit: float, unit: float) -> float:
    """Round a limit on the load down to a multiple of `unit`, if there is a unit."""
    if not 0 < unit <= limit * (1 + ROUNDING):
        return limit
    return math.floor(limit / unit * (1 + ROUNDING)) * unit * (1 + ROUNDING)
