"""Passes of the station beam with growing width, each for a better line than the best so far."""

import math

import numpy as np

from dlb_operators.samplers.random import random_genomes
from dlb_operators.stations.packing import conversion
from dlb_operators.stations.packing.beam import BeamPass, Setting, Target
from dlb_operators.stations.packing.bounds import NEVER, SLACK
from dlb_operators.stations.packing.criteria import Criteria
from dlb_operators.stations.packing.goals import (
    UNBOUNDED,
    FewestStations,
    FewestUnits,
    Goal,
    LineValues,
    ShortestCycle,
    capacity_for,
    slowly_growing,
)
from dlb_operators.stations.packing.graph import BACK, FRONT, Graph
from dlb_operators.stations.packing.lanes_pass import LanesPass, lane_crews
from dlb_operators.stations.packing.rebalancing import FewestMoves
from dlb_operators.stations.packing.staffing import Staffing
from dlb_operators.stations.packing.station import BOTH, NARROWER
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Construction, Floats, Ints, bin_shares, common_unit, describe

FURTHEST = -1  # as a direction: the one whose last failed pass loaded the most stations
MOST_DEAD_ENDS = 60  # before a goal is abandoned: more try more orders and alternatives, at a cost
WORK_IN_AN_ADVANCE = 2_000_000  # longer turns have less overhead, but keep other searches waiting
WORK_OF_A_PASS = 600  # the overhead in Python, for each task
# Its share of a run if its criteria are all the objectives, the first priority, or only some.
# Larger shares pack better, but leave less time for the other searches.
SHARE_FOR_ALL, SHARE_FOR_THE_FIRST, SHARE_FOR_SOME = 12, 5, 1


class StationSearch(Construction):
    """Builds lines station by station: with the fewest stations or moves, or the shortest cycle."""

    def __init__(self, problem: LineProblem, rng: np.random.Generator) -> None:
        super().__init__(problem)
        self._line = line = describe(problem)
        self._lines: list[tuple[LineValues, Ints]] = []
        self._criteria = Criteria(line)
        self._staffing = Staffing(line, self._criteria.units, rng)
        self._lane_crews = lane_crews(line, self._staffing) if line.lanes else None
        self._template = self._draw_template(rng)
        self._make_graphs()
        self._ends = self._choose_ends()
        self._goals = self._choose_goals() if len(self._staffing.crews) else []
        self._pass: BeamPass | None = None
        self._progress: dict[int, float] = {}

    @property
    def genomes(self) -> Ints:
        """The genomes of the best lines so far, the latest first."""
        return self._stacked([genomes for _, genomes in self._lines])

    @property
    def is_over(self) -> bool:  # type: ignore[override]
        return not self._targets()

    @property
    def has_tried(self) -> bool:
        """Whether a pass has been finished."""
        return bool(self._lines) or any(goal.passes for goal in self._goals)

    @property
    def bounds(self) -> Floats:
        if not (self._has_true_bounds and self._goals):
            return super().bounds
        lines = [each for goal in self._goals for each in goal.bounds()]
        if not self.problem.cuts_evenly:
            fewest = min((each.stations for each in lines), default=1)
            self.fewest_stations = int(max(self.fewest_stations, fewest))
        return self._criteria.scores(lines, self.problem.n_obj)

    def share(self, has_plan: bool) -> float:
        problem, criteria = self.problem, self._criteria.by_objective
        if len(criteria) == problem.n_obj:
            return SHARE_FOR_ALL
        if not has_plan or (problem.lexicographic and 0 in criteria):
            return SHARE_FOR_THE_FIRST
        return SHARE_FOR_SOME * bool(
            criteria or any(a.sum and a.sum.load_terms for a in self._line.aims)
        )

    def advance(self, known: Floats, rng: np.random.Generator) -> Ints:
        self._note_scores(known)
        found: list[Ints] = []
        work = 0
        while work < WORK_IN_AN_ADVANCE and (self._pass is not None or not self.is_over):
            if self._pass is None:
                self._pass = self._next_pass(rng)
                work += WORK_OF_A_PASS * (len(self._template) + 100)
            work += self._pass.step()
            if self._pass.is_over:
                found += self._finish(self._pass)
        self.problem.ledger.tally("beam steps", work)
        return self._stacked(found)

    def _stacked(self, genomes: list[Ints]) -> Ints:
        return np.vstack([np.empty((0, self.problem.n_var), dtype=np.int32), *genomes])

    def _note_scores(self, known: Floats) -> None:
        for line in self._criteria.values_of(known):
            if self.problem.cuts_evenly:  # a valid plan keeps the line's limits
                most = self._most()
                line = line._replace(
                    stations=min(line.stations, most.stations), units=min(line.units, most.units)
                )
            for goal in self._goals:
                goal.note(line)

    def _targets(self) -> list[tuple[Goal, Target]]:
        active = (goal for goal in self._goals if goal.dead_ends < MOST_DEAD_ENDS)
        return [(goal, target) for goal in active if (target := goal.target())]

    def _next_pass(self, rng: np.random.Generator) -> BeamPass:
        line, graph = self._line, self._graph_of_all
        self._goal, target = min(self._targets(), key=lambda each: each[0].passes)
        passes = self._goal.passes
        ends, width = self._ends[passes % len(self._ends)], self._goal.width()
        if ends == FURTHEST:
            ends = max((NARROWER, FRONT, BACK), key=lambda each: self._progress.get(each, 0))
        if graph is None or (self.problem.structure.has_alternatives and ends != FRONT):
            self._template = self._draw_template(rng)
            graph = conversion.graph_of_genome(line, self._staffing, self._template)
            width = min(width, slowly_growing(passes))  # trying many graphs helps more than width
        self._may_prove = graph is self._graph_of_all and (ends == BOTH) == line.u_shaped
        setting = Setting(line, self._staffing, graph, ends, width, rng)
        if self._lane_crews:
            return LanesPass(setting, target, self._lane_crews)
        return self._goal.begin(setting, target)

    def _finish(self, done: BeamPass) -> list[Ints]:
        self._pass, problem = None, self.problem
        if done.line is None:
            self._progress[done.ends] = done.progress
            is_refuted = done.is_exhaustive and self._may_prove and self._dominance_holds
            is_final = self._dominance_holds and self._graph_of_all
            self._goal.dead_ends += done.is_exhaustive and not is_final
            self._goal.note_failure(done.target, is_refuted)
            return []
        is_u, has_lanes = done.ends == BOTH, bool(self._line.lanes)
        stations = conversion.stations_of(self._staffing, done.line, done.indices, is_u, has_lanes)
        plan = self._line.plan(stations)
        largest = math.inf
        if problem.cuts_evenly or self._line.has_opaque_load:
            largest = max(problem.schedule(plan).loads.values())
        if (
            self._line.has_opaque_load
            and self._staffing.adds_up
            and largest > done.target.capacity * (1 + SLACK)
        ):
            self._staffing.adds_up = False  # the sampled loads wrongly suggested a plain sum
            self._make_graphs()
            return []
        line = self._values_of(stations, min(largest, done.target.capacity))
        self._goal.note_success(done, line)
        for goal in self._goals:
            goal.note(line)
        if any(np.less_equal(other, line).all() for other, _ in self._lines):
            return []
        genomes = problem.repair(np.tile(problem.encode(plan), (2, 1)))
        # A copy without breaks is easier to mutate.
        if (breaks := problem.layout.genes.breaks) >= 0:
            genomes[1, breaks : breaks + len(problem.tasks)] = 0
        others = [each for each in self._lines if np.less(each[0], line).any()]
        self._lines = [(line, genomes), *others]
        return [genomes]

    def _values_of(
        self, stations: list[tuple[int, int, list[tuple[int, int, int]]]], largest: float
    ) -> LineValues:
        units, home = self._criteria.units, self._criteria.home
        line = LineValues(len(stations), units=sum(int(units[crew]) for _, crew, _ in stations))
        if self.problem.cuts_evenly:
            return line._replace(cycle_time=largest)
        if home is None:
            return line
        at_home = sum(home[task] == index for index, _, tasks in stations for task, _, _ in tasks)
        return line._replace(moved=int(np.count_nonzero(home) - at_home))

    # When bounds and proofs are valid.

    @property
    def _has_true_bounds(self) -> bool:
        """Whether every plan performs all of the graph's tasks, and takes at least their times."""
        line = self._line
        is_known = not (line.unknown_rules or line.has_opaque_load) and line.crews.is_complete
        has_least_times = not line.exit_way and (
            line.crews.way.shape[2] == 1 or not line.is_uncertain
        )
        has_least_times &= line.crews.way.shape[2] == 1 or line.time.shape[2] == 1
        return bool(
            is_known and has_least_times and line.unavoidable.all() and line.safety_factor >= 0
        )

    @property
    def _dominance_holds(self) -> bool:
        """Whether the dominance rules are valid, so that an exhaustive pass is a proof."""
        line = self._line
        has_one_way = line.is_sum or line.crews.way.shape[2] == 1
        is_alike = line.time.shape[2] == 1 and not (line.order_changes_load or any(line.delays))
        return self._has_true_bounds and is_alike and has_one_way

    # Choices for the whole search.

    def _make_graphs(self) -> None:
        line = self._line
        self._graph = conversion.graph_of_genome(line, self._staffing, self._template)
        self._graph_of_all: Graph | None = self._graph
        if self.problem.structure.has_alternatives:
            self._graph_of_all = conversion.graph_with_choices(line, self._staffing)

    def _choose_ends(self) -> tuple[int, ...]:
        line = self._line
        needs_index = bool(line.placement.at_stations) or line.time.shape[2] > 1
        if any(line.delays) or line.setups_cross_stations or (line.lanes and needs_index):
            return (FRONT,)
        if line.lanes:
            return (FRONT, BACK)
        if needs_index:  # indices are counted from the front
            return (BOTH, BOTH, FRONT) if line.u_shaped else (FRONT,)
        # A straight line is a U-line too, and sometimes the easier one to find.
        return (BOTH, NARROWER, BOTH, FRONT) if line.u_shaped else (FRONT, NARROWER, BACK, FURTHEST)

    def _choose_goals(self) -> list[Goal]:
        line, criteria, staffing = self._line, self._criteria, self._staffing
        unit = (
            common_unit(staffing.staff.time)
            if line.has_opaque_load and staffing.adds_up
            else line.load_unit
        )
        is_whole = line.unavoidable.all() and (self._has_true_bounds or staffing.adds_up)
        time = self._graph.time * is_whole
        if self.problem.cuts_evenly:
            return self._cycle_goals(time, unit)
        capacity, bound = capacity_for(line.capacity, unit), line.fewest_stations
        if line.unknown_rules:
            bound = self.problem.stations_bound() or 1
        if not line.lanes:
            bound = max(bound, math.ceil(bin_shares(time, capacity, 1).sum(axis=1).max() - SLACK))
        if "units" in criteria.names or criteria.units_are_limited:
            counted = line.crews.headcount
            units = max(
                bound * criteria.units.min(),
                math.ceil(
                    (criteria.units / counted.workplaces).min() * line.fewest_workplaces - SLACK
                ),
                math.ceil((criteria.units / counted.copies).min() * line.fewest_copies - SLACK),
            )
            least = UNBOUNDED._replace(stations=bound, units=int(units))
            return [FewestUnits(capacity, least, self._most(), "stations" in criteria.names)]
        limit = line.station_limit or math.inf
        goals: list[Goal] = [FewestStations(capacity, bound, line.n_tasks, limit)]
        if criteria.home is not None and not line.lanes:
            goals.append(
                FewestMoves(criteria.home, capacity, limit, not line.placement.at_stations)
            )
        return goals

    def _cycle_goals(self, time: Floats, unit: float) -> list[Goal]:
        line, most, names = self._line, self._most(), self._criteria.names
        stations, units = (
            int(most.stations),
            int(most.units) if self._criteria.units_are_limited else NEVER,
        )
        counts = [(stations, units, UNBOUNDED)]
        if "stations" in names:
            counts = [(k, units, UNBOUNDED._replace(stations=k)) for k in range(1, stations + 1)]
        elif "units" in names:
            every = range(1, int(most.units) + 1)
            counts = [(min(stations, k), k, UNBOUNDED._replace(units=k)) for k in every]
        lanes, highest = len(line.lanes.names) if line.lanes else 1, line.capacity
        if highest == math.inf:  # a load function has no known upper bound, so guess one
            highest = (
                4 * float(np.nan_to_num(self._staffing.staff.time, posinf=0).max(axis=(0, 1)).sum())
                or 1.0
            )
        return [
            ShortestCycle(
                Target(highest, m, k), counted, max(time.sum() / (m * lanes), time.max()), unit
            )
            for m, k, counted in counts
        ]

    def _most(self) -> LineValues:
        """The most stations and units that a valid line can have."""
        line, criteria = self._line, self._criteria
        units = line.station_limit if criteria.units_are_limited else None
        return LineValues(
            line.most_stations, units=units or line.most_stations * int(criteria.units.max())
        )

    def _draw_template(self, rng: np.random.Generator) -> Ints:
        """A random genome that performs only the tasks that it must."""
        problem, n = self.problem, self._line.n_tasks
        genome = random_genomes(problem, 1, rng)[0]
        genome[n:] = 0
        if self._lines and rng.random() < 0.5:  # keep most OR alternatives of the latest good line
            place = np.argsort(self.genomes[0, :n]) + rng.normal(0, n * rng.uniform(0, 0.2), n)
            genome[:n] = np.argsort(place)
        return problem.repair(genome)
