"""Our own solver."""

import math
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.evolution import Breeding
from dlb_algorithms.walkers import Walkers
from dlb_operators import RandomSampler
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    Archive,
    Floats,
    Ints,
    apply_crossover,
    apply_mutation,
    close,
    fill_slot,
    genomes_of,
    population_of,
    scores_of,
    set_scores,
)

STEPS_IN_A_GENERATION = 30
BATCH = 256
GENES_IN_A_BATCH = 100_000
CROSSING_SHARE = 0.15
# The sampler's work for each task of each evaluation, if stations are the aim, or part of it.
WORK_FOR_STATIONS_ALONE, WORK_FOR_STATIONS_TOO = 60, 5


class Memetic(Breeding):
    """Beam search, annealing walks and local search around the front. The best that we have.

    `sampler` builds lines, and is asked again while it has work to do. `pop_size` walkers anneal
    with `mutation`. Plans of the front are mutated, crossed and given to `polish`. With a single
    objective it stops when a bound proves its plan optimal.
    """

    mutation_rate = 1.0
    default_budget = {"evaluations": 400_000, "seconds": 30}  # noqa: RUF012

    def __init__(
        self,
        pop_size: int = 24,
        sampler: Sampling | str = "beam",
        crossover: Crossover | str = "ppx",
        mutation: Mutation | str = "neighbour",
        polish: Mutation | str = "optimal-cut",
    ) -> None:
        super().__init__(pop_size, sampler, crossover, mutation)
        self.polish = fill_slot("mutations", polish, self)

    def best_genome(self) -> Ints | None:
        """The valid genome that is best on the first objective so far, if there is one."""
        front = self._front
        return front.genomes[front.scores[:, 0].argmin()].copy() if len(front) else None

    def _setup(self, problem: LineProblem, **kwargs: Any) -> None:
        names = [each.name for each in problem.objectives]
        self._bound = problem.objectives[0].ideal if len(names) == 1 else None
        work = WORK_FOR_STATIONS_TOO if {"stations", "balance"}.intersection(names) else 0
        if names == ["stations"]:
            self._bound, work = problem.stations_bound(), WORK_FOR_STATIONS_ALONE
        self._allowance = work * len(problem.tasks)
        self._front = Archive(problem.n_var, problem.n_obj)
        self._sampler_work = 0
        # A small budget, or a long genome, is better spent on fewer and longer walks.
        budget = min(problem.ledger.max_evaluations, self.affordable(2**62))
        batch = min(BATCH, max(budget / 250, 8), max(GENES_IN_A_BATCH / problem.n_var, 8))
        self._n_picked = int(batch * (0.5 if problem.n_obj > 1 else 0.1)) + 1
        self._n_walkers = min(self.pop_size, math.ceil(batch / 8))
        self._tries = math.ceil((batch - self._n_picked) / self._n_walkers)
        # Where stations differ, filling each in turn is so poor that most moves need a new cut.
        self._polish_share = 0.8 if problem.distinct_stations else 0.15

    def _initialize_infill(self) -> Population:
        return population_of(self._ask_sampler(self.affordable(self._n_walkers * self._tries)))

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        genomes, (scores, violation) = genomes_of(infills), scores_of(infills)
        self._front.add(genomes, scores, violation)
        rows = np.arange(self._n_walkers) % len(genomes)
        self._walkers = Walkers(genomes[rows], scores[rows], violation[rows])

    def _ask_sampler(self, count: int) -> Ints:
        work = self.problem.ledger.work
        before = work.total()
        genomes = self.sample(count)
        self._sampler_work += work.total() - before
        self._sampler_is_busy = work.total() > before
        return genomes

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        """Evaluates as it goes, as making an `Individual` would cost more than an evaluation."""
        for _ in range(STEPS_IN_A_GENERATION):
            if self._is_optimal() or not self.affordable(1):
                return
            is_samplers_turn = self._sampler_work < self._allowance * self.evaluator.n_eval
            if is_samplers_turn and self._sampler_is_busy:
                self._evaluate(self._ask_sampler(1))
            else:
                self._restart_walkers()
                self._step()

    def _evaluate(self, genomes: Ints) -> tuple[Floats, Floats]:
        genomes = genomes[: self.affordable(len(genomes))]
        scores, violation = self.problem.evaluate_genomes(genomes, self.random_state)
        self.evaluator.n_eval += len(genomes)
        self._front.add(genomes, scores, violation)
        return scores, violation

    def _step(self) -> None:
        rng, walkers, n = self.random_state, self._walkers, self._n_walkers * self._tries
        least_violating = walkers.genomes[[walkers.violation.argmin()]]
        known = self._front.genomes if len(self._front) else least_violating
        picked = known[rng.integers(len(known), size=self._n_picked)]
        if rng.random() < CROSSING_SHARE:
            pool = known if len(known) > 1 and rng.random() < 0.7 else walkers.genomes
            mates = pool[rng.integers(len(pool), size=(self.crossover.n_parents - 1, len(picked)))]
            parents = np.concatenate([picked[None], mates])
            picked = apply_crossover(self.crossover, self.problem, parents, rng, algorithm=self)[0]
        mutation = self.polish if rng.random() < self._polish_share else self.mutation
        batch = np.vstack([*[walkers.genomes] * self._tries, picked])
        batch = apply_mutation(mutation, self.problem, batch, rng, algorithm=self)
        scores, violation = self._evaluate(batch)
        if len(scores) >= n:
            walkers.step(batch[:n], scores[:n], violation[:n], rng)

    def _restart_walkers(self) -> None:
        rng, walkers, front = self.random_state, self._walkers, self._front
        finished = walkers.finished()
        if len(finished) < self._n_walkers / 10:
            return
        walkers.rescale(front.scores if len(front) else walkers.scores)
        walkers.renew(finished, rng)
        fate = rng.random(len(finished))
        # A front is varied in itself. A single best plan would draw every walk into one valley.
        from_front, afresh = (0.7, 0.1) if self.problem.n_obj > 1 else (0.2, 0.3)
        if len(front):
            returning = finished[fate < from_front]
            rows = walkers.best_start(returning, front.scores)
            walkers.place(returning, front.genomes[rows], front.scores[rows], 0.0)
        if len(fresh := finished[fate > 1 - afresh][: max(self.affordable(len(finished)) - 1, 0)]):
            genomes = self.sample(len(fresh), RandomSampler())
            walkers.place(fresh, genomes, *self._evaluate(genomes))

    def _is_optimal(self) -> bool:
        if self._bound is None or not len(self._front):
            return False
        return close(self._front.scores[0, 0] * self.problem.signs[0], self._bound)

    def _set_optimum(self) -> None:
        front, walkers, constrained = self._front, self._walkers, self.problem.has_constraints()
        self.pop = self.opt = population_of(front.genomes if len(front) else walkers.genomes)
        if len(front):
            set_scores(self.opt, front.scores.copy(), np.zeros(len(front)), constrained)
        else:
            set_scores(self.opt, walkers.scores.copy(), walkers.violation.copy(), constrained)
        if self._is_optimal() and self.problem.simulate(front.genomes, self.random_state) is None:
            self.problem.ledger.conclude("optimal", self._bound)
            self.termination.terminate()
