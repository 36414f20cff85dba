"""The variables of the CP-SAT model."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from dlb_plugins.toolkit import Floats, LineDescription

MOST_TASKS_FOR_WINDOWS = 1000  # time windows shrink the model, but take quadratic time


class Piece(NamedTuple):
    """Work that is done at a station if a literal holds: a task, a setup, or a task's delay."""

    literal: Any
    row: int
    """The row in the description's tables. A delay uses the row of its task."""
    way: int
    time: float
    """For one copy of the station, like `variance`."""
    variance: float = 0.0
    delay: float = 0.0
    """The length of the delay, or 0 for a task or a setup."""


class Way(NamedTuple):
    """One way to perform a task in a slot. Crews with identical coefficients share it."""

    literal: Any
    way: int
    per_copy: float
    lanes: int
    mix_of_crew: dict[int, int]


class Variables:
    """The decision variables. Stations and slots count from 0, in the direction of flow.

    No load exceeds `load_limit`. `tables` are indexed by row, way and station, and hold every
    coefficient other than time in which two ways can differ. `check_budget` is called often, and
    raises an exception to stop building the model.
    """

    def __init__(
        self,
        line: LineDescription,
        tables: Sequence[Floats],
        n_stations: int,
        load_limit: float,
        check_budget: Callable[[], None],
    ) -> None:
        self.line, self.problem, self.check_budget = line, line.problem, check_budget
        self.n_stations, self.load_limit = n_stations, load_limit
        self.model = model = cp_model.CpModel()
        self.n_slots = n_stations * (2 if line.u_shaped else 1)
        self.tasks = range(line.n_tasks)
        self.is_open = [model.new_bool_var("") for _ in range(n_stations)]
        crews = range(len(line.crews.lanes))
        self.has_crew = [
            [model.new_bool_var("") for _ in crews] if crews[1:] else [each]
            for each in self.is_open
        ]
        """By station, then by crew."""
        self.performed = [model.new_bool_var("") for _ in self.tasks]
        self.slot = [model.new_int_var(0, self.n_slots - 1, "") for _ in self.tasks]
        self.in_slot: list[dict[int, Any]] = [{} for _ in self.tasks]
        self.ways: list[dict[int, list[Way]]] = [{} for _ in self.tasks]
        """By task and slot."""
        self.work: list[list[Piece]] = [[] for _ in range(n_stations)]
        self._tables = [line.time, line.variance, *tables]
        self._cache: dict[Any, Any] = {}
        self._alike: dict[tuple[int, int, int], list[Way]] = {}
        for task, window in enumerate(self._windows()):
            check_budget()
            for slot in window:
                if line.allowed[task, self.column(self.station_of(slot))]:
                    self._add_slot(task, slot)
        self.position: list[Any] = []
        """Each task's position in the removal order, or 0. Empty if the order does not matter."""
        self.start: list[Any] = []
        """With lanes, when each task starts, counted from the first station."""
        self.end: list[Any] = []
        self.station: list[Any] = []
        """With lanes, each task's station."""

    def cached(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function once for these arguments, and reuse its result for every station."""
        if (key := (function, *arguments)) not in self._cache:
            self._cache[key] = function(*arguments)
        return self._cache[key]

    def station_of(self, slot: int) -> int:
        return slot if slot < self.n_stations else self.n_slots - 1 - slot

    def column(self, station: int) -> int:
        """A station's column in the description's tables. Later stations share the last."""
        return min(station, self.line.n_stations - 1)

    def add_work(self, station: int, row: int, way: Way, literal: Any) -> None:
        """Charge a task or a setup to a station."""
        time, variance = (entry(each, row, way.way, station) for each in self._tables[:2])
        variance *= way.per_copy**2 * self.line.is_uncertain
        self.work[station].append(Piece(literal, row, way.way, time * way.per_copy, variance))

    def at(self, task: int, station: int) -> Any:
        """1 if a task is done at a station, and otherwise 0."""
        slots = {station, self.n_slots - 1 - station} if self.line.u_shaped else {station}
        return sum(self.in_slot[task].get(slot, 0) for slot in sorted(slots))

    def all_ways(self, task: int) -> Iterator[tuple[int, Way]]:
        """All ways to perform a task, each with its slot."""
        return ((slot, way) for slot, ways in self.ways[task].items() for way in ways)

    def conjunction(self, *literals: Any) -> Any:
        """A literal that is true if and only if all of these are."""
        made = self.model.new_bool_var("")
        self.model.add_bool_and(literals).only_enforce_if(made)
        self.model.add_bool_or([made, *(~each for each in literals)])
        return made

    def _add_slot(self, task: int, slot: int) -> None:
        station, model = self.station_of(slot), self.model
        case = task, self.column(station), int(slot >= self.n_stations)
        if case not in self._alike:
            self._alike[case] = self._distinct_ways(*case)
        if not (alike := self._alike[case]):
            return
        chosen = self.in_slot[task][slot] = model.new_bool_var("")
        ways = [
            each._replace(literal=model.new_bool_var("") if alike[1:] else chosen) for each in alike
        ]
        if ways[1:]:
            model.add_exactly_one([~chosen, *(each.literal for each in ways)])
        for way in ways:
            if len(way.mix_of_crew) < len(crews := self.has_crew[station]):
                model.add_bool_or([~way.literal, *(crews[each] for each in way.mix_of_crew)])
            self.add_work(station, task, way, way.literal)
        self.ways[task][slot] = ways

    def _distinct_ways(self, task: int, station: int, side: int) -> list[Way]:
        line, crews, found = self.line, self.line.crews, dict[Any, Way]()
        rows = np.flatnonzero(line.task_of_row == task).tolist()
        for crew, mix in np.argwhere(crews.way[:, task] >= 0).tolist():
            way, per_copy = (
                int(crews.way[crew, task, mix]) + side * line.exit_way,
                1 / int(crews.headcount.copies[crew]),
            )
            if entry(line.time, task, way, station) * per_copy <= self.load_limit:
                lanes = int(crews.lanes_of[task, mix])
                numbers = (
                    entry(t, row, way, station)
                    for t in self._tables
                    for row in rows
                    if row < len(t)
                )
                made = found.setdefault(
                    (per_copy, lanes, *numbers), Way(None, way, per_copy, lanes, {})
                )
                made.mix_of_crew.setdefault(crew, mix)
        return list(found.values())

    def _windows(self) -> list[range]:
        """For each task, the slots from its earliest to its latest possible station."""
        line, n = self.line, self.line.n_tasks
        if line.u_shaped or n > MOST_TASKS_FOR_WINDOWS or not self.load_limit:
            return [range(self.n_slots)] * n
        size = np.minimum(line.least_share / self.load_limit, 1).tolist()
        before, after = [0.0] * n, size.copy()
        for task in self.tasks:
            for earlier in line.network.ancestors([task], through_choices=False):
                before[task] += size[earlier]
                after[earlier] += size[task] * (earlier != task)
        if not line.unavoidable.all():
            after = [0.0] * n
        return [
            range(max(int(head - 1e-6), 0), self.n_slots - max(int(tail - 1e-6), 0))
            for head, tail in zip(before, after, strict=True)
        ]


def entry(table: Floats, row: int, way: int, station: int) -> float:
    """Read a table by row, way and station. An index past the end of an axis reads its last."""
    return float(table[row, min(way, table.shape[1] - 1), min(station, table.shape[2] - 1)])
