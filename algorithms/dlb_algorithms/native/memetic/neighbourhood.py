"""The neighbourhood search of `memetic`: simulated annealing, and variation of the front."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from dlb_algorithms.native.memetic.walks import AnnealingWalks
from dlb_operators import RandomSampler
from dlb_plugins.toolkit import Floats, Indices, Ints, apply_crossover, apply_mutation, describe

if TYPE_CHECKING:
    from dlb_algorithms.native.memetic.algorithm import Memetic

# A larger batch spends less time in Python, but a budget then allows fewer steps.
BATCH, SMALLEST_BATCH, GENES_IN_A_BATCH, FEWEST_BATCHES = 256, 8, 100_000, 250
TRIES_FOR_A_WALK = 8  # neighbours in a step: more make better steps, but leave fewer walks
# The shares of batches with crossover, and of those whose mates come from the front and not from
# the walks. Higher values exploit the front more, but explore less.
CROSSING_SHARE, MATES_FROM_FRONT = 0.15, 0.7
# The share of batches that use `polish`, which is better but slower than `mutation`. Where stations
# differ, greedy filling is so poor that most moves need it.
POLISHING_SHARE, POLISHING_SHARE_IF_STATIONS_DIFFER = 0.15, 0.8
# The shares of a batch that varies the best plans, of walks that restart from those, and of walks
# that restart at random. A single best plan gets less, or all walks would end in one local optimum.
SHARES_FOR_A_FRONT, SHARES_FOR_ONE_PLAN = (0.5, 0.7, 0.1), (0.1, 0.2, 0.3)
# Some constraints and objectives need stations that close before they are full. These are the
# shares of genomes and of batches that get extra breaks. More find such plans sooner, but waste
# evaluations where full stations are best.
EARLY_CLOSING_SHARE, EARLY_CLOSING_BATCHES = 0.5, 0.1


class NeighbourhoodSearch:
    """Proposes batches of genomes made by the algorithm's operators, and is told their scores."""

    walks: AnnealingWalks

    def __init__(self, algorithm: "Memetic") -> None:
        self._algorithm, problem = algorithm, algorithm.problem
        seeks_front = problem.n_obj > 1 and not problem.lexicographic
        shares = SHARES_FOR_A_FRONT if seeks_front else SHARES_FOR_ONE_PLAN
        picked, self._from_front, self._at_random = shares
        budget = min(problem.ledger.max_evaluations, algorithm.affordable(2**62))
        batch = min(BATCH, budget / FEWEST_BATCHES, GENES_IN_A_BATCH / problem.n_var)
        batch = max(batch, SMALLEST_BATCH)
        self._n_picked = int(batch * picked) + 1
        self._n_walks = min(algorithm.pop_size, math.ceil(batch / TRIES_FOR_A_WALK))
        self._tries = math.ceil((batch - self._n_picked) / self._n_walks)
        self.n_first = self._n_walks * self._tries
        """The size of the first population that it needs."""
        differ = problem.distinct_stations > 0
        self._polishing = POLISHING_SHARE_IF_STATIONS_DIFFER if differ else POLISHING_SHARE
        line = describe(problem)
        is_limited = any(each.is_by_station for each in line.limits) or line.placement
        has_other_rules = bool(is_limited or line.unknown_constraints or line.unknown_rules)
        self._may_close_early = (
            has_other_rules or line.loads_may_fall or any(map(_may_prefer_idle_time, line.aims))
        )
        # A new cut would remove the breaks that those rules need.
        if has_other_rules and not differ:
            self._polishing /= 10
        self._restarted: Indices = np.empty(0, dtype=np.intp)

    def begin(self, genomes: Ints, scores: Floats, violation: Floats) -> None:
        rows, problem = np.arange(self._n_walks) % len(genomes), self._algorithm.problem
        by_priority = problem.lexicographic and problem.n_obj > 1
        self.walks = AnnealingWalks(genomes[rows], scores[rows], violation[rows], by_priority)

    def propose(self) -> Ints:
        """Random genomes for the walks that restart at random, if any, and otherwise neighbours."""
        algorithm, rng = self._algorithm, self._algorithm.random_state
        self._restarted = self._restart_walks()
        if len(self._restarted):
            genomes = algorithm.sample(len(self._restarted), RandomSampler())
            return self._closing_early(genomes) if self._may_close_early else genomes
        batch = np.vstack([*[self.walks.genomes] * self._tries, self._pick()])
        mutation = algorithm.polish if rng.random() < self._polishing else algorithm.mutation
        return apply_mutation(mutation, algorithm.problem, batch, rng, algorithm=algorithm)

    def tell(self, genomes: Ints, scores: Floats, violation: Floats) -> None:
        """Receive the scores of the last proposal, which the budget may have shortened."""
        n = self.n_first
        if len(self._restarted):
            self.walks.place(self._restarted[: len(genomes)], genomes, scores, violation)
        elif len(genomes) >= n:
            self.walks.step(genomes[:n], scores[:n], violation[:n], self._algorithm.random_state)

    def _pick(self) -> Ints:
        """Some of the best plans, sometimes after crossover or with extra station breaks."""
        algorithm, rng, walks = self._algorithm, self._algorithm.random_state, self.walks
        front, crossover = algorithm.front, algorithm.crossover
        best = front.genomes if len(front) else walks.genomes[[walks.violation.argmin()]]
        picked = best[rng.integers(len(best), size=self._n_picked)]
        if self._may_close_early and (not len(front) or rng.random() < EARLY_CLOSING_BATCHES):
            return self._closing_early(picked)
        if rng.random() >= CROSSING_SHARE:
            return picked
        pool = best if len(best) > 1 and rng.random() < MATES_FROM_FRONT else walks.genomes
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
        """Restart the finished walks with new weights. Returns those that need a random genome."""
        rng, front, walks = self._algorithm.random_state, self._algorithm.front, self.walks
        finished = walks.finished()
        if len(finished) < len(walks) / 10:
            return finished[:0]
        walks.rescale(front.scores if len(front) else walks.scores)
        walks.renew(finished, rng)
        draw = rng.random(len(finished))
        if len(front):
            returning = finished[draw < self._from_front]
            rows = walks.best_start(returning, front.scores)
            walks.place(returning, front.genomes[rows], front.scores[rows], 0.0)
        return np.asarray(finished[draw > 1 - self._at_random])


def _may_prefer_idle_time(aim: Any) -> bool:
    """Whether an objective may gain by a station that closes before it is full."""
    if aim.sum is None:
        return not aim.is_largest_load
    curve = aim.sum.load_curve if aim.sum.load_terms else None
    wants_full = not aim.sum.load_terms or (curve and curve.slope[-1] <= 0 and curve.least >= 0)
    return bool(not wants_full or (aim.sum.by_station < 0).any())
