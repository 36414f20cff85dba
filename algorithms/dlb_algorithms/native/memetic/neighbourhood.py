"""The search among neighbours: annealing walks, and variations on the front."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from dlb_algorithms.native.memetic.walks import AnnealingWalks
from dlb_operators import RandomSampler
from dlb_plugins.toolkit import Floats, Indices, Ints, apply_crossover, apply_mutation, describe

if TYPE_CHECKING:
    from dlb_algorithms.native.memetic.algorithm import Memetic

# A larger batch spends less time in Python, and makes fewer steps of a budget.
BATCH, SMALLEST_BATCH, GENES_IN_A_BATCH, FEWEST_BATCHES = 256, 8, 100_000, 250
TRIES_FOR_A_WALK = 8
CROSSING_SHARE = 0.15  # of the batches
# Where stations differ, filling each in turn is so poor that most moves need a new cut.
POLISHING_SHARE, POLISHING_SHARE_IF_STATIONS_DIFFER = 0.15, 0.8
# The shares of a batch that vary the best plans, and of new walks that start from those or afresh.
# A front is varied in itself. A single best plan would draw every walk into one valley.
SHARES_FOR_A_FRONT, SHARES_FOR_ONE_PLAN = (0.5, 0.7, 0.1), (0.1, 0.2, 0.3)
# Under rules or objectives that the other searches do not know, a station may have to close early.
EARLY_CLOSING_SHARE = 0.5  # of random starts, and of the best plans in some batches
EARLY_CLOSING_BATCHES = 0.1


class NeighbourhoodSearch:
    """It proposes a batch of genomes, made with the algorithm's operators, and hears the scores."""

    walks: AnnealingWalks

    def __init__(self, algorithm: "Memetic") -> None:
        self._algorithm, problem = algorithm, algorithm.problem
        seeks_front = problem.n_obj > 1 and not problem.lexicographic
        shares = SHARES_FOR_A_FRONT if seeks_front else SHARES_FOR_ONE_PLAN
        picked, self._from_front, self._afresh = shares
        budget = min(problem.ledger.max_evaluations, algorithm.affordable(2**62))
        batch = min(BATCH, budget / FEWEST_BATCHES, GENES_IN_A_BATCH / problem.n_var)
        batch = max(batch, SMALLEST_BATCH)
        self._n_picked = int(batch * picked) + 1
        self._n_walks = min(algorithm.pop_size, math.ceil(batch / TRIES_FOR_A_WALK))
        self._tries = math.ceil((batch - self._n_picked) / self._n_walks)
        self.n_first = self._n_walks * self._tries
        """How large a first population it wants."""
        differ = problem.distinct_stations > 0
        self._polishing = POLISHING_SHARE_IF_STATIONS_DIFFER if differ else POLISHING_SHARE
        line = describe(problem)
        is_limited = any(each.is_by_station for each in line.limits) or line.placement
        has_other_rules = bool(is_limited or line.unknown_constraints or line.unknown_rules)
        self._may_close_early = (
            has_other_rules or line.loads_may_fall or any(map(_may_want_room, line.aims))
        )
        if has_other_rules and not differ:  # a cut would undo the breaks that they need
            self._polishing /= 10
        self._fresh: Indices = np.empty(0, dtype=np.intp)

    def begin(self, genomes: Ints, scores: Floats, violation: Floats) -> None:
        rows, problem = np.arange(self._n_walks) % len(genomes), self._algorithm.problem
        by_priority = problem.lexicographic and problem.n_obj > 1
        self.walks = AnnealingWalks(genomes[rows], scores[rows], violation[rows], by_priority)

    def propose(self) -> Ints:
        """Random starts for the walks that are to begin afresh, or else neighbours."""
        algorithm, rng = self._algorithm, self._algorithm.random_state
        self._fresh = self._restart_walks()
        if len(self._fresh):
            genomes = algorithm.sample(len(self._fresh), RandomSampler())
            return self._closing_early(genomes) if self._may_close_early else genomes
        batch = np.vstack([*[self.walks.genomes] * self._tries, self._pick()])
        mutation = algorithm.polish if rng.random() < self._polishing else algorithm.mutation
        return apply_mutation(mutation, algorithm.problem, batch, rng, algorithm=algorithm)

    def hear(self, genomes: Ints, scores: Floats, violation: Floats) -> None:
        """Take the scores of the last proposal, which the budget may have cut short."""
        n = self.n_first
        if len(self._fresh):
            self.walks.place(self._fresh[: len(genomes)], genomes, scores, violation)
        elif len(genomes) >= n:
            self.walks.step(genomes[:n], scores[:n], violation[:n], self._algorithm.random_state)

    def _pick(self) -> Ints:
        """Some of the best plans, now and then crossed or given more breaks."""
        algorithm, rng, walks = self._algorithm, self._algorithm.random_state, self.walks
        front, crossover = algorithm.front, algorithm.crossover
        best = front.genomes if len(front) else walks.genomes[[walks.violation.argmin()]]
        picked = best[rng.integers(len(best), size=self._n_picked)]
        if self._may_close_early and (not len(front) or rng.random() < EARLY_CLOSING_BATCHES):
            return self._closing_early(picked)
        if rng.random() >= CROSSING_SHARE:
            return picked
        pool = best if len(best) > 1 and rng.random() < 0.7 else walks.genomes
        mates = pool[rng.integers(len(pool), size=(crossover.n_parents - 1, len(picked)))]
        parents = np.concatenate([picked[None], mates])
        children = apply_crossover(crossover, algorithm.problem, parents, rng, algorithm=algorithm)
        return np.asarray(children[0])

    def _closing_early(self, genomes: Ints) -> Ints:
        """Give some genomes many more breaks, and often one at every task."""
        layout, rng = self._algorithm.problem.layout, self._algorithm.random_state
        if (first := layout.genes.breaks) >= 0:
            density = rng.uniform(0, 1.5, len(genomes))
            density *= rng.random(len(genomes)) < EARLY_CLOSING_SHARE
            chances = rng.random((len(genomes), layout.n_tasks))
            genomes[:, first : first + layout.n_tasks] |= chances < density[:, None]
        return genomes

    def _restart_walks(self) -> Indices:
        """Give the finished walks new aims. Returns those that still need a random start."""
        rng, front, walks = self._algorithm.random_state, self._algorithm.front, self.walks
        finished = walks.finished()
        if len(finished) < len(walks) / 10:
            return finished[:0]
        walks.rescale(front.scores if len(front) else walks.scores)
        walks.renew(finished, rng)
        fate = rng.random(len(finished))
        if len(front):
            returning = finished[fate < self._from_front]
            rows = walks.best_start(returning, front.scores)
            walks.place(returning, front.genomes[rows], front.scores[rows], 0.0)
        return np.asarray(finished[fate > 1 - self._afresh])


def _may_want_room(aim: Any) -> bool:
    """Whether an objective may gain by a station that closes before it is full."""
    if aim.sum is None:
        return not aim.is_largest_load
    curve = aim.sum.load_curve if aim.sum.load_terms else None
    wants_full = not aim.sum.load_terms or (curve and curve.slope[-1] <= 0 and curve.least >= 0)
    return bool(not wants_full or (aim.sum.by_station < 0).any())
