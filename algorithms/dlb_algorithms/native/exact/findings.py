"""The combined results of the searches in one run of `exact`."""

import math
import sys

import numpy as np

from dlb_algorithms.native.memetic import Memetic, proofs
from dlb_plugins import LineProblem, Plan
from dlb_plugins.toolkit import TOLERANCE, Archive, Floats, Ints, describe, non_dominated, notice


class Findings:
    """The best plans and a lower bound. A plan is kept as a genome if one decodes to it."""

    def __init__(self, problem: LineProblem) -> None:
        self.front = Archive(problem.n_var, problem.n_obj, sys.maxsize, problem.lexicographic)
        self.unevaluated = np.empty((0, problem.n_var), dtype=np.int32)
        """The genomes that the exact methods have found, the latest first."""
        self.bound = -math.inf
        """A lower bound on the first objective, as minimised."""
        self.is_proven = self.is_out_of_memory = False
        self._problem = problem
        self._without_genome: list[Plan] = []
        self._invalid = self.unevaluated

    @property
    def scores(self) -> Floats:
        """The minimised scores of the best plans."""
        scores = np.vstack([self.front.scores, self._scores_of(self._without_genome)])
        return np.asarray(scores[non_dominated(scores, self._problem.lexicographic)])

    def add_genomes(self, genomes: Ints, evaluated: bool = False) -> None:
        """Add repaired genomes, which may be invalid."""
        if not len(genomes):
            return
        scores, violation = self._problem.score_genomes(genomes)
        self.front.add(genomes, scores, violation)
        self._invalid = genomes[violation > 0]
        if not evaluated:
            self.unevaluated = np.vstack([genomes[::-1], self.unevaluated])

    def add_plans(self, plans: list[Plan]) -> None:
        """Add valid plans."""
        if not plans:
            return
        problem, plans = self._problem, [self._problem.score(plan) for plan in plans]
        genomes, meant = problem.repair([*map(problem.encode, plans)]), self._scores_of(plans)
        scores, violation = problem.score_genomes(genomes)
        falls_short = (violation > 0) | (scores > meant + TOLERANCE * np.abs(meant)).any(axis=1)
        self._without_genome += [plans[k] for k in np.flatnonzero(falls_short)]
        self.add_genomes(genomes)

    def take_from(self, heuristic: Memetic) -> None:
        """Add the plans, the bound and any proof that `memetic` has so far."""
        if len(heuristic.front):
            self.add_genomes(heuristic.front.genomes, evaluated=True)
        elif heuristic.opt is not None:
            self.add_genomes(heuristic.opt.get("X"), evaluated=True)
        self.record(heuristic.bound, heuristic.is_proven)

    def record(self, bound: float, is_proven: bool) -> None:
        """Record a lower bound, and whether the plans added so far are proven optimal."""
        self.bound, self.is_proven = max(self.bound, bound), self.is_proven or is_proven
        if self._problem.n_obj == 1 and len(self.front):
            best = self.front.scores[0, 0]
            self.is_proven |= bool(self.bound >= best - TOLERANCE * abs(best))

    def members(self) -> tuple[Ints, Floats, Floats]:
        """Genomes with their scores and violations: the best, or else some invalid ones."""
        if len(self.front) or not len(self._invalid):
            return self.front.genomes.copy(), self.front.scores.copy(), np.zeros(len(self.front))
        return self._invalid, *self._problem.score_genomes(self._invalid)

    def report(self) -> None:
        """Give the plans, the status and the bound to the run's ledger."""
        problem, ledger, scores = self._problem, self._problem.ledger, self.scores
        for plan in self._without_genome:
            ledger.offer(plan)
        if ledger.archive is not None:
            ledger.archive.add(self.front.genomes, self.front.scores, np.zeros(len(self.front)))
        if self.is_proven:
            # The status is corrected below, for plans without a genome.
            proofs.conclude(problem, self.front)
        if self.is_out_of_memory and not self.is_proven:
            notice("the dynamic program stopped at its memory limit. Raise exact's megabytes")
        if not len(scores):
            ledger.conclude("infeasible" if self.is_proven else "unknown", None)
            return
        best = float(scores[:, 0].min())
        bound = (
            best
            if self.is_proven
            else min(max(self.bound, describe(problem).least_scores[0]), best)
        )
        is_stated = (problem.n_obj == 1 or problem.lexicographic) and bound > -math.inf
        status = "optimal" if self.is_proven else "feasible"
        ledger.conclude(status, float(bound * problem.signs[0]) + 0.0 if is_stated else None)

    def _scores_of(self, plans: list[Plan]) -> Floats:
        values = np.array([[*plan.objectives.values()] for plan in plans], dtype=float)
        return np.asarray(values.reshape(-1, self._problem.n_obj) * self._problem.signs)
