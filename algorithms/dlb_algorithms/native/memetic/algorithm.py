"""The main loop of `memetic`, which alternates between its searches."""

import math
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.evolution import Breeding
from dlb_algorithms.native.dynamic_program.search import TINY
from dlb_algorithms.native.memetic import proofs
from dlb_algorithms.native.memetic.constructions import Constructions
from dlb_algorithms.native.memetic.neighbourhood import NeighbourhoodSearch
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    Archive,
    Floats,
    Ints,
    describe,
    fill_slot,
    genomes_of,
    population_of,
    scores_of,
    set_scores,
    uncompiled,
)

# Terminations and callbacks run between generations. Longer generations have less overhead, but
# react later.
BATCHES_IN_A_GENERATION, WORK_IN_A_GENERATION = 30, 5_000_000
MOST_GENES_UNCOMPILED = 8000  # up to this, plain Python scores a proven front before kernels load
# The archive's size. A larger one can hold a whole front for a proof, but slows every evaluation.
SMALLEST_FRONT, LARGEST_FRONT, GENES_IN_A_FRONT = 200, 10_000, 2_000_000
# Spent after a proof of infeasibility. More find a less violating plan to report, but take longer.
EVALUATIONS_IF_INFEASIBLE = 10_000


class Memetic(Breeding):
    """Beam searches, simulated annealing and local search on the front. Our strongest heuristic.

    The searches take turns, and each builds on the plans of the others. It stops when it has
    proven its plan optimal, or its front complete.

    Parameters
    ----------
    pop_size
        The largest number of simulated annealing walks that run side by side.
    sampler
        Draws the first population. `beam` then continues to search for lines with fewer stations or
        a shorter cycle time.
    crossover
        Crosses plans of the front.
    mutation
        Makes the walks' steps, and varies plans of the front.
    polish
        Replaces `mutation` in a random share of the batches.
    labelling
        A second sampler, whose search alternates with the others: by default the dynamic program. A
        sampler that offers no `Construction` is asked for genomes instead. `random` turns it off.

    Attributes
    ----------
    front : Archive
        The best valid plans so far.
    bound : float
        A lower bound on the first objective, as minimised.
    is_proven : bool
        Whether `front` is proven optimal and complete. An empty one then means infeasibility.
    """

    archive: Any
    revision = 2
    mutation_rate = 1.0
    default_budget = {"evaluations": 400_000, "seconds": 30}  # noqa: RUF012

    def __init__(
        self,
        pop_size: int = 24,
        sampler: Sampling | str = "beam",
        crossover: Crossover | str = "ppx",
        mutation: Mutation | str = "neighbour",
        polish: Mutation | str = "optimal-cut",
        labelling: Sampling | str = "labelling",
    ) -> None:
        super().__init__(pop_size, sampler, crossover, mutation)
        self.polish = fill_slot("mutations", polish, self)
        self.labelling = fill_slot("samplers", labelling, self)

    def best_genome(self) -> Ints | None:
        """Find the valid genome that is best on the first objective so far.

        Returns
        -------
        numpy.ndarray or None
            A copy of it, if there is one.
        """
        front = self.front
        return front.genomes[front.scores[:, 0].argmin()].copy() if len(front) else None

    def next(self) -> None:
        """Run a generation. It evaluates arrays of genomes, since pymoo's members are slow."""
        is_done = not self.is_initialized and self._is_proven_at_once()
        with uncompiled(is_done and self._constructions.found.size <= MOST_GENES_UNCOMPILED):
            super().next()

    def ask(self) -> Population | None:
        """Make the next members for the caller to evaluate and `tell`."""
        if not self.is_initialized:
            return self.infill()
        while not len(genomes := self._propose()) and self.affordable(1):
            pass
        return population_of(genomes)

    def _setup(self, problem: LineProblem, **kwargs: Any) -> None:
        self._constructions = Constructions(problem)
        size = SMALLEST_FRONT
        with uncompiled(len(problem.tasks) <= TINY):
            self._neighbours = NeighbourhoodSearch(self)
            self._own_bounds = describe(problem).least_scores
            self.label_search = self._constructions.add_sampler(self.labelling, self.random_state)
            may_prove = self.label_search is not None and self.label_search.may_prove_front
        if may_prove:  # a proof needs every plan that was used for pruning
            size = max(min(LARGEST_FRONT, GENES_IN_A_FRONT // problem.n_var), size)
        self.front = Archive(
            problem.n_var, problem.n_obj, size, lexicographic=problem.lexicographic
        )
        self.bound, self.is_proven = float(self._own_bounds[0]), False
        self._is_constructing = False
        self._at_once: bool | None = None

    def _is_proven_at_once(self) -> bool:
        if self._at_once is None:
            self._at_once = self._constructions.prove_at_once(self.random_state)
        return self._at_once

    def _initialize_infill(self) -> Population:
        constructions = self._constructions
        self._is_constructing = self._is_proven_at_once()
        if self._is_constructing:
            return population_of(constructions.found[: self.affordable(len(constructions.found))])
        return self._first_population(self._neighbours.n_first)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        genomes, (scores, violation) = genomes_of(infills), scores_of(infills)
        self._is_noisy = self.problem.simulate(genomes[:1], self.random_state) is not None
        self._neighbours.begin(genomes, scores, violation)
        self.front.add(genomes, scores, violation)
        if self._is_constructing:
            self._constructions.mark_evaluated(len(genomes))
        else:
            self._constructions.add_search_of(self.sampler, self.random_state)
        self._check_proof()

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        if infills is not None:
            self._take_scores(genomes_of(infills), *scores_of(infills))
            return
        enough = self._constructions.work + WORK_IN_A_GENERATION
        for _ in range(BATCHES_IN_A_GENERATION):
            if self._is_finished() or not self.affordable(1) or self._constructions.work > enough:
                return
            if len(genomes := self._propose()):
                scores, violation = self.problem.evaluate_genomes(genomes, self.random_state)
                self.evaluator.n_eval += len(genomes)
                self._take_scores(genomes, scores, violation)

    def _propose(self) -> Ints:
        """The next genomes to evaluate. There are none if a constructive search found nothing."""
        constructions, known = (
            self._constructions,
            self.front.scores[: 0 if self._is_noisy else None],
        )
        self._is_constructing = len(constructions.found) > 0 or (
            not self.problem.ledger.is_spent
            and constructions.take_turn(self.evaluator.n_eval, known, self.random_state)
        )
        genomes = constructions.found if self._is_constructing else self._neighbours.propose()
        if not len(genomes):
            self._check_proof()
        return genomes[: self.affordable(len(genomes))]

    def _take_scores(self, genomes: Ints, scores: Floats, violation: Floats) -> None:
        self.front.add(genomes, scores, violation)
        if self._is_constructing:
            self._constructions.mark_evaluated(len(genomes))
            self._check_proof()
        else:
            self._neighbours.tell(genomes, scores, violation)

    def _check_proof(self) -> None:
        if self._is_noisy:
            return
        problem, constructions = self.problem, self._constructions
        bounds = [
            self._own_bounds[None],
            *(np.maximum(b, self._own_bounds) for b in constructions.bounds()),
        ]
        self.bound = max(float(each[:, 0].min(initial=math.inf)) for each in bounds)
        has_all = not (self.front.thinned or len(constructions.found))
        self.is_proven = any(
            proofs.attains_bounds(self.front.scores, b, problem.lexicographic) for b in bounds
        )
        self.is_proven |= has_all and any(each.is_proven for each in constructions.searches)
        if self.is_proven:
            self.bound = float(self.front.scores[:, 0].min(initial=math.inf))

    def _is_finished(self) -> bool:
        has_searched = self.evaluator.n_eval >= EVALUATIONS_IF_INFEASIBLE
        return self.is_proven and (len(self.front) > 0 or has_searched)

    def _set_optimum(self) -> None:
        self._check_proof()
        front = self.front
        best = front if len(front) else self._neighbours.walks
        violation = np.zeros(len(front)) if len(front) else self._neighbours.walks.violation
        self.pop = self.opt = population_of(best.genomes)
        set_scores(self.opt, best.scores.copy(), violation.copy(), self.problem.has_constraints())
        if self.archive is not None:  # pymoo's archive sees only the members from `ask`
            self.archive = self.archive.add(self.opt)
        if self.is_proven:
            proofs.conclude(self.problem, front)
        if self._is_finished():
            self.termination.terminate()
