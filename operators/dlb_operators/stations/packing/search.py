"""Ever wider passes of the beam search, each for a better line than the best so far."""

import math

import numpy as np

from dlb_operators.samplers.random import random_genomes
from dlb_operators.stations.packing import graphs
from dlb_operators.stations.packing.beam import Aim, BeamPass, Setting
from dlb_operators.stations.packing.bounds import NEVER, SLACK
from dlb_operators.stations.packing.figures import Figures
from dlb_operators.stations.packing.goals import (
    UNBOUNDED,
    FewestStations,
    FewestUnits,
    Goal,
    Reached,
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

FURTHEST = -1  # in place of the ends to load from: those whose last pass came nearest to a line
MOST_DEAD_ENDS = 60  # more try other orders and alternatives, where the beam is wide enough
WORK_IN_AN_ADVANCE = 2_000_000
WORK_OF_A_PASS = 600  # for each task, in Python
# Its share of a run, as all the objectives are its figures, or the first by priority, or some.
SHARE_FOR_ALL, SHARE_FOR_THE_FIRST, SHARE_FOR_SOME = 12, 5, 1


class StationSearch(Construction):
    """Builds lines station by station: with the fewest stations or moves, or the shortest cycle."""

    def __init__(self, problem: LineProblem, rng: np.random.Generator) -> None:
        super().__init__(problem)
        self._line = line = describe(problem)
        self._lines: list[tuple[Reached, Ints]] = []
        self._figures = Figures(line)
        self._staffing = Staffing(line, self._figures.units, rng)
        self._lane_crews = lane_crews(line, self._staffing) if line.lanes else None
        self._template = self._draw_template(rng)
        self._make_graphs()
        self._ends = self._choose_ends()
        self._goals = self._choose_goals() if len(self._staffing.crews) else []
        self._pass: BeamPass | None = None
        self._progress: dict[int, float] = {}

    @property
    def genomes(self) -> Ints:
        """Those of the best lines so far, the latest first."""
        return self._stacked([genomes for _, genomes in self._lines])

    @property
    def is_over(self) -> bool:  # type: ignore[override]
        return not self._aims()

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
        return self._figures.scores(lines, self.problem.n_obj)

    def share(self, has_plan: bool) -> float:
        problem, figures = self.problem, self._figures.by_objective
        if len(figures) == problem.n_obj:
            return SHARE_FOR_ALL
        if not has_plan or (problem.lexicographic and 0 in figures):
            return SHARE_FOR_THE_FIRST
        return SHARE_FOR_SOME * bool(
            figures or any(a.sum and a.sum.load_terms for a in self._line.aims)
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
        for line in self._figures.reached(known):
            if self.problem.cuts_evenly:  # a valid plan keeps the line's limits
                most = self._most()
                line = line._replace(
                    stations=min(line.stations, most.stations), units=min(line.units, most.units)
                )
            for goal in self._goals:
                goal.note(line)

    def _aims(self) -> list[tuple[Goal, Aim]]:
        hopeful = (goal for goal in self._goals if goal.dead_ends < MOST_DEAD_ENDS)
        return [(goal, aim) for goal in hopeful if (aim := goal.aim())]

    def _next_pass(self, rng: np.random.Generator) -> BeamPass:
        line, graph = self._line, self._graph_of_all
        self._goal, aim = min(self._aims(), key=lambda each: each[0].passes)
        passes = self._goal.passes
        ends, width = self._ends[passes % len(self._ends)], self._goal.width()
        if ends == FURTHEST:
            ends = max((NARROWER, FRONT, BACK), key=lambda each: self._progress.get(each, 0))
        if graph is None or (self.problem.structure.has_alternatives and ends != FRONT):
            self._template = self._draw_template(rng)
            graph = graphs.graph_of_genome(line, self._staffing, self._template)
            width = min(width, slowly_growing(passes))  # many graphs are worth more than width
        self._may_prove = graph is self._graph_of_all and (ends == BOTH) == line.u_shaped
        setting = Setting(line, self._staffing, graph, ends, width, rng)
        if self._lane_crews:
            return LanesPass(setting, aim, self._lane_crews)
        return self._goal.begin(setting, aim)

    def _finish(self, done: BeamPass) -> list[Ints]:
        self._pass, problem = None, self.problem
        if done.line is None:
            self._progress[done.ends] = done.progress
            is_refuted = done.missed_nothing and self._may_prove and self._loses_no_plan
            is_final = self._loses_no_plan and self._graph_of_all
            self._goal.dead_ends += done.missed_nothing and not is_final
            self._goal.note_miss(done.aim, is_refuted)
            return []
        is_u, has_lanes = done.ends == BOTH, bool(self._line.lanes)
        stations = graphs.stations_of(self._staffing, done.line, done.indices, is_u, has_lanes)
        plan = self._line.plan(stations)
        largest = math.inf
        if problem.cuts_evenly or self._line.has_opaque_load:
            largest = max(problem.schedule(plan).loads.values())
        if (
            self._line.has_opaque_load
            and self._staffing.adds_up
            and largest > done.aim.capacity * (1 + SLACK)
        ):
            self._staffing.adds_up = False  # the probes had missed what the function does here
            self._make_graphs()
            return []
        line = self._reached(stations, min(largest, done.aim.capacity))
        self._goal.note_hit(done, line)
        for goal in self._goals:
            goal.note(line)
        if any(np.less_equal(other, line).all() for other, _ in self._lines):
            return []
        genomes = problem.repair(np.tile(problem.encode(plan), (2, 1)))
        if (breaks := problem.layout.genes.breaks) >= 0:  # which leaves later moves more freedom
            genomes[1, breaks : breaks + len(problem.tasks)] = 0
        others = [each for each in self._lines if np.less(each[0], line).any()]
        self._lines = [(line, genomes), *others]
        return [genomes]

    def _reached(
        self, stations: list[tuple[int, int, list[tuple[int, int, int]]]], largest: float
    ) -> Reached:
        units, home = self._figures.units, self._figures.home
        line = Reached(len(stations), units=sum(int(units[crew]) for _, crew, _ in stations))
        if self.problem.cuts_evenly:
            return line._replace(cycle_time=largest)
        if home is None:
            return line
        at_home = sum(home[task] == index for index, _, tasks in stations for task, _, _ in tasks)
        return line._replace(moved=int(np.count_nonzero(home) - at_home))

    # What can be claimed.

    @property
    def _has_true_bounds(self) -> bool:
        """Whether every plan performs the graph's tasks, in no less than the graph's times."""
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
    def _loses_no_plan(self) -> bool:
        """Whether the loads that a pass leaves untried are no better than those that it tries."""
        line = self._line
        has_one_way = line.is_sum or line.crews.way.shape[2] == 1
        is_alike = line.time.shape[2] == 1 and not (line.order_changes_load or any(line.delays))
        return self._has_true_bounds and is_alike and has_one_way

    # Choices for the whole search.

    def _make_graphs(self) -> None:
        line = self._line
        self._graph = graphs.graph_of_genome(line, self._staffing, self._template)
        self._graph_of_all: Graph | None = self._graph
        if self.problem.structure.has_alternatives:
            self._graph_of_all = graphs.graph_with_choices(line, self._staffing)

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
        line, figures, staffing = self._line, self._figures, self._staffing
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
        if "units" in figures.names or figures.units_are_limited:
            counted = line.crews.headcount
            units = max(
                bound * figures.units.min(),
                math.ceil(
                    (figures.units / counted.workplaces).min() * line.fewest_workplaces - SLACK
                ),
                math.ceil((figures.units / counted.copies).min() * line.fewest_copies - SLACK),
            )
            least = UNBOUNDED._replace(stations=bound, units=int(units))
            return [FewestUnits(capacity, least, self._most(), "stations" in figures.names)]
        limit = line.station_limit or math.inf
        goals: list[Goal] = [FewestStations(capacity, bound, line.n_tasks, limit)]
        if figures.home is not None and not line.lanes:
            goals.append(FewestMoves(figures.home, capacity, limit, not line.placement.at_stations))
        return goals

    def _cycle_goals(self, time: Floats, unit: float) -> list[Goal]:
        line, most, names = self._line, self._most(), self._figures.names
        stations, units = (
            int(most.stations),
            int(most.units) if self._figures.units_are_limited else NEVER,
        )
        counts = [(stations, units, UNBOUNDED)]
        if "stations" in names:
            counts = [(k, units, UNBOUNDED._replace(stations=k)) for k in range(1, stations + 1)]
        elif "units" in names:
            every = range(1, int(most.units) + 1)
            counts = [(min(stations, k), k, UNBOUNDED._replace(units=k)) for k in every]
        lanes, highest = len(line.lanes.names) if line.lanes else 1, line.capacity
        if highest == math.inf:  # no time tells what a function may give
            highest = (
                4 * float(np.nan_to_num(self._staffing.staff.time, posinf=0).max(axis=(0, 1)).sum())
                or 1.0
            )
        return [
            ShortestCycle(
                Aim(highest, m, k), counted, max(time.sum() / (m * lanes), time.max()), unit
            )
            for m, k, counted in counts
        ]

    def _most(self) -> Reached:
        """The most stations and units that a valid line can have."""
        line, figures = self._line, self._figures
        units = line.station_limit if figures.units_are_limited else None
        return Reached(
            line.most_stations, units=units or line.most_stations * int(figures.units.max())
        )

    def _draw_template(self, rng: np.random.Generator) -> Ints:
        """A genome that performs no more than it must."""
        problem, n = self.problem, self._line.n_tasks
        genome = random_genomes(problem, 1, rng)[0]
        genome[n:] = 0
        if self._lines and rng.random() < 0.5:  # keep the alternatives that served well
            place = np.argsort(self.genomes[0, :n]) + rng.normal(0, n * rng.uniform(0, 0.2), n)
            genome[:n] = np.argsort(place)
        return problem.repair(genome)
