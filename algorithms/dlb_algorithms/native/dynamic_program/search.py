"""Passes of the dynamic program with growing width, until one proves optimality."""

import functools
import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlb_algorithms.native.dynamic_program import listing
from dlb_algorithms.native.dynamic_program.beam import Beam, Solution
from dlb_algorithms.native.dynamic_program.completion import Completion
from dlb_algorithms.native.dynamic_program.completion_table import CompletionTable
from dlb_algorithms.native.dynamic_program.front import Front
from dlb_algorithms.native.dynamic_program.labels import BITS
from dlb_algorithms.native.dynamic_program.plans import order_and_breaks, plan_of
from dlb_algorithms.native.dynamic_program.recurrence import Recurrence, paired_tasks
from dlb_algorithms.native.obstacles import unknown_measures, unknown_rules
from dlb_algorithms.native.stock import stock_sizes
from dlb_plugins import LineProblem, Plan
from dlb_plugins.toolkit import (
    TOLERANCE,
    Construction,
    Floats,
    Ints,
    LineDescription,
    describe,
    uncompiled,
)

MEGABYTES = 2000  # the default memory limit: more proves larger products
MOST_TASKS = 3000  # above this, even the narrowest pass takes many seconds

# Faster growth of the width reaches a proof with less repeated work, but improves plans less often.
FIRST_WIDTH, GROWTH = 8, 4
# Up to this many tasks, one wide pass in plain Python is faster than loading the kernels.
TINY, WIDTH_IF_TINY = 8, 4096
# With few states (pairs of a set and a load), the width jumps to one that should complete the
# front. That saves the passes in between, but gives no new plans until it ends.
FEW_STATES, LABELS_IN_A_STATE, WIDTH_BEFORE_A_LEAP = 500_000, 3, 2048
# A unit of work is one move or label. It takes this many of the ledger's steps of about 10 ns.
STEPS_IN_A_UNIT = 30
WORK_OF_A_POSITION = 1500  # the overhead in Python
WORK_OF_A_CALL = 100_000  # longer calls have less overhead, but keep the other searches waiting
# After this much work, the completion table gets half of all work. Easy problems end before that.
WORK_BEFORE_THE_TABLE = 50_000
# Limits on `prove_at_once`. Higher ones prove more problems, but delay the other searches.
WORK_AT_ONCE, BREADTH_AT_ONCE = 30_000, 150  # for tiny products, in plain Python
WORK_OF_A_HEAD_START = 4_000_000  # for small products: about a second
WORK_FOR_AN_EVALUATION = 20  # shortens that second in a run with few evaluations
MOST_GENES_UNCOMPILED = 4000  # up to this, plain Python is faster than loading the compiled decoder
# Its share of a run if it is the strongest search, if it may soon have a proof, and otherwise.
# Larger shares prove sooner, but leave less time for the other searches.
SHARE_IF_BEST, SHARE_IF_SMALL, SHARE_IF_WEAK = 6, 1, 0.1
MOST_TASKS_IF_BEST, MOST_TASKS_IF_SMALL = 150, 35


class Found(NamedTuple):
    """A solution. `plan` is set only if the genome decodes to a worse plan."""

    scores: Floats
    genome: Ints
    plan: Plan | None


def obstacles(problem: LineProblem) -> list[str]:
    """Name each property of a problem that prevents a proof by the dynamic program."""
    line = describe(problem)
    found = [*_obstacles_to_searching(line), *unknown_measures(line)]
    if len(paired_tasks(line)) > BITS:
        found.append(f"together_with and apart_from on more than {BITS} tasks")
    return found


def _obstacles_to_searching(line: LineDescription) -> Iterator[str]:
    yield from unknown_rules(line)
    if line.u_shaped and line.network.alternatives:
        yield "an AND/OR graph on a U-line"
    if line.n_tasks > MOST_TASKS:
        yield f"more than {MOST_TASKS} tasks"
    elif not line.is_sum and line.n_tasks > listing.MOST_TASKS:
        yield f"more than {listing.MOST_TASKS} tasks where a load is not the sum of their times"
    if np.log2(stock_sizes(line)[1] + 1.0).sum() > BITS:
        yield "this many choices with a limited stock"


def followed_columns(problem: LineProblem) -> list[int]:
    """The objectives that the search can optimise, with or without a proof. There may be none."""
    if any(_obstacles_to_searching(line := describe(problem))):
        return []
    known = [not aim.obstacle for aim in line.aims]
    if problem.lexicographic:
        return list(range([*known, False].index(False)))
    return [k for k, is_known in enumerate(known) if is_known]


class LabelSearch(Construction):
    """The dynamic program on one problem, which must have some `followed_columns`."""

    def __init__(self, problem: LineProblem, megabytes: float = MEGABYTES) -> None:
        super().__init__(problem)
        self._line = describe(problem)
        self.fewest_stations = self._line.fewest_stations
        self.bound = -math.inf
        """A lower bound on the first objective, as minimised."""
        self.is_over = False
        self.is_complete = False
        """Whether the known plans, the returned genomes and `other_plans` include all optima."""
        self.is_out_of_memory = False
        self.passes = self.work = self._width = 0
        self._has_head_start = False
        self._columns, self._room = followed_columns(problem), megabytes * 1e6
        self._can_prove = not obstacles(problem)
        self._beam: Beam | None = None
        self._table: CompletionTable | None = None
        self._known = np.empty((0, problem.n_obj))
        self._found: list[Found] = []
        self._seconds_for_a_label = 0.0

    @property
    def is_proven(self) -> bool:  # type: ignore[override]
        """Whether the known plans and the returned genomes include the optimum or the front."""
        return self.is_complete and not self.other_plans

    @property
    def may_prove_front(self) -> bool:  # type: ignore[override]
        return self._line.n_tasks <= MOST_TASKS_IF_SMALL or self._has_few_states

    @property
    def bounds(self) -> Floats:
        bounds = super().bounds
        bounds[0, 0] = self.bound if self.bound < math.inf else -math.inf
        return bounds

    def share(self, has_plan: bool) -> float:
        sums = [aim.sum for aim in self._line.aims if not aim.is_largest_load]
        # The station beam is stronger if objectives only count stations or read their indices.
        is_packing = all(
            s and (s.counts_stations or (s.axes == {"station"} and not s.by_station.any()))
            for s in sums
        )
        if self._has_few_states and not is_packing:
            return SHARE_IF_BEST
        return SHARE_IF_SMALL if self._line.n_tasks <= MOST_TASKS_IF_SMALL else SHARE_IF_WEAK

    @functools.cached_property
    def _has_few_states(self) -> bool:
        line = self._line
        has_many = line.u_shaped or line.network.alternatives or line.crews.way[:, 0].size > 1
        return (
            self._can_prove and line.is_sum and not has_many and line.n_tasks <= MOST_TASKS_IF_BEST
        )

    def prove_at_once(self, rng: np.random.Generator) -> Ints:
        """Try a tiny product, or a small one that suits this search, before others compile."""
        ledger, is_tiny = self.problem.ledger, self._line.n_tasks <= TINY
        most_work, most_breadth = (WORK_AT_ONCE, BREADTH_AT_ONCE) if is_tiny else (0.0, math.inf)
        if (
            not is_tiny
            and self._line.n_tasks <= MOST_TASKS_IF_SMALL
            and self.share(False) == SHARE_IF_BEST
        ):
            most_work = min(WORK_OF_A_HEAD_START, ledger.max_evaluations * WORK_FOR_AN_EVALUATION)
        reserved = min(ledger.seconds_left, sys.float_info.max) / 2
        before, nothing = -1, np.empty((0, self.problem.n_obj))
        self._has_head_start = True
        with uncompiled(is_tiny):
            while before < self.work < most_work and self.breadth <= most_breadth:
                before = self.work
                if ledger.seconds_left > reserved:
                    self.advance(nothing, rng, most_breadth)
        self._has_head_start = False
        return self.genomes

    @property
    def other_plans(self) -> list[Plan]:
        """The best plans that no genome decodes to, as can happen with the papers' decoding."""
        return [each.plan for each in self._found if each.plan and self._front.holds(each.scores)]

    @property
    def genomes(self) -> Ints:
        """The returned genomes that are still non-dominated."""
        best = [each.genome for each in self._found if self._front.holds(each.scores)]
        return np.array(best, dtype=np.int32).reshape(-1, self.problem.n_var)

    @functools.cached_property
    def _recurrence(self) -> Recurrence:
        return Recurrence(self._line, self._columns)

    @functools.cached_property
    def _completion(self) -> Completion:
        return Completion(self._recurrence)

    @functools.cached_property
    def _front(self) -> Front:
        return Front(self._recurrence)

    @property
    def breadth(self) -> int:
        """How many labels the next position extends, times the ways to perform a task."""
        labels = len(self._beam.layer.labels) if self._beam and self._beam.layer else 0
        return labels * int(self._line.crews.way[:, 0].size) * (1 + self._line.u_shaped)

    def advance(
        self, known: Floats, rng: np.random.Generator | None = None, most_breadth: float = math.inf
    ) -> Ints:
        """Do a little more work, and return new genomes. `known` has valid plans' scores."""
        if not np.array_equal(known, self._known):
            self._known = known.copy()
            self._front.add(known[:, self._columns])
        before, passes, solutions = self.work, self.passes, list[Solution]()
        while self.work < before + WORK_OF_A_CALL and passes == self.passes and self._may_go_on():
            if self.breadth > most_breadth:
                break
            if self._table is not None and self._is_tables_turn(self._table):
                self._step_table(self._table)
            else:
                solutions += self._step_beam()
        self.problem.ledger.tally("labelling steps", (self.work - before) * STEPS_IN_A_UNIT)
        solutions = [each for each in solutions if self._front.holds(each.scores)]
        is_few = len(solutions) * self._line.n_tasks <= MOST_GENES_UNCOMPILED
        with uncompiled(is_few and self._has_head_start):
            return self._genomes(solutions)

    def _may_go_on(self) -> bool:
        """Whether there is time for the next position, which cannot be interrupted."""
        labels = len(self._beam.layer.labels) if self._beam and self._beam.layer else 0
        seconds_left = self.problem.ledger.seconds_left
        return not self.is_over and seconds_left > labels * self._seconds_for_a_label

    def _is_tables_turn(self, table: CompletionTable) -> bool:
        return not table.is_ready and 2 * table.work + WORK_BEFORE_THE_TABLE < self.work

    def _step_table(self, table: CompletionTable) -> None:
        before = table.work
        try:
            table.step(self._room / 2)
        except MemoryError:
            self._table = None
        self.work += table.work - before

    def _step_beam(self) -> list[Solution]:
        beam, table, ledger = self._beam or self._new_beam(), self._table, self.problem.ledger
        assert beam.layer is not None
        before, began, labels = beam.work, ledger.seconds, len(beam.layer.labels)
        room = self._room - (table.nbytes if table else 0)
        solutions = beam.solutions(self._front)
        try:
            beam.step(
                self._front, table if table and table.is_ready else None, self.fewest_stations, room
            )
        except MemoryError:
            self.is_out_of_memory = True
            self._finish()
        else:
            if beam.layer is None:
                self._end_pass(beam)
        self.work += beam.work - before + WORK_OF_A_POSITION
        is_large = beam.work - before > WORK_OF_A_CALL
        self._seconds_for_a_label = (ledger.seconds - began) / labels if is_large else 0.0
        return solutions

    def _new_beam(self) -> Beam:
        if not self.passes and not self.problem.u_shaped:
            self._table = CompletionTable(self._recurrence, self._completion)
        self._width = self._next_width()
        self._beam = Beam(self._recurrence, self._completion, self._width)
        return self._beam

    def _next_width(self) -> int:
        if not self.passes:
            return WIDTH_IF_TINY if len(self.problem.tasks) <= TINY else FIRST_WIDTH
        table, width = self._table, self._width * GROWTH
        states = table.n_sets * table.n_loads if table and table.is_ready else 0
        if (
            width > WIDTH_BEFORE_A_LEAP
            and states <= FEW_STATES
            and not self._recurrence.by_priority
        ):
            return max(width, LABELS_IN_A_STATE * states)
        return width

    def _end_pass(self, beam: Beam) -> None:
        self._beam, self.passes = None, self.passes + 1
        self._found = [each for each in self._found if self._front.holds(each.scores)]
        is_single = len(self._columns) == 1
        is_done = beam.dropped == math.inf or (
            is_single and not self._front.is_beaten_by(np.array([[beam.dropped]]))[0]
        )
        if self._can_prove:
            best = float(self._front.scores[:, 0].min(initial=math.inf))
            self.bound = best if is_done else max(self.bound, min(beam.dropped, best))
        if is_done:
            self.is_complete = self._can_prove
            self._finish()

    def _finish(self) -> None:
        self.is_over, self._beam, self._table = True, None, None

    def _genomes(self, solutions: list[Solution]) -> Ints:
        """Encode solutions. Most need only order and breaks, and the rest the slower `encode`."""
        problem = self.problem
        if not solutions:
            return np.empty((0, problem.n_var), dtype=np.int32)
        genomes = problem.repair([order_and_breaks(problem, each.moves) for each in solutions])
        meant = np.array([each.scores for each in solutions])
        plans = {
            k: plan_of(self._line, solutions[k].moves) for k in self._falling_short(genomes, meant)
        }
        if plans:
            genomes[list(plans)] = problem.repair([*map(problem.encode, plans.values())])
            short = self._falling_short(genomes, meant) if self._can_prove else []
            plans = {k: plans[k] for k in short}
        self._found += [Found(meant[k], genomes[k], plans.get(k)) for k in range(len(solutions))]
        return genomes

    def _falling_short(self, genomes: Ints, meant: Floats) -> list[int]:
        """The rows of the genomes that are invalid, or score worse than intended."""
        scores, violation = self.problem.score_genomes(genomes)
        is_worse = self._front.is_worse(scores[:, self._columns], meant, TOLERANCE)
        return [int(k) for k in np.flatnonzero(is_worse | (violation > 0))]
