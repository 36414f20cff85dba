"""Simulated annealing walks, each on its own random scalarisation of the objectives."""

import numpy as np

from dlb_plugins.toolkit import Flags, Floats, Indices, Ints

SHORTEST_WALK = 30  # steps: longer walks cool more slowly, but restart less often
VIOLATION_WEIGHT = 0.3  # more keeps walks feasible, and less lets them cross infeasible regions
LEAST_WEIGHT = 0.002  # more misses the ends of a front, and less lets a walk ignore an objective
CONCENTRATION = 0.5  # of the Dirichlet weights: less sends more walks to the edges of a front
# The range of initial temperatures, as powers of ten of the objectives' ranges. Higher ones explore
# more, and lower ones refine more.
HOTTEST, COOLEST, COOLEST_FOR_ONE_OBJECTIVE = -1.4, -3.1, -2.6
# Powers of ten by which a priority outweighs the next. Less lets a walk trade one for the other.
PRIORITY_STEPS = 0.5, 2.0
# An objective's range is at least this share of its range in the first population. More keeps the
# walks moving on a narrow front, but makes them less precise.
LEAST_SPAN = 0.05


class AnnealingWalks:
    """Arrays with a row for each walk. A walk cools to a temperature of 0, and then restarts."""

    def __init__(self, genomes: Ints, scores: Floats, violation: Floats, by_priority: bool) -> None:
        self.genomes, self.scores, self.violation = genomes.copy(), scores.copy(), violation.copy()
        self._by_priority = by_priority
        self._weights = np.full(scores.shape, 1 / scores.shape[1])
        self._first_temperature = np.zeros(len(genomes))
        self._length = np.ones(len(genomes))
        self._age = np.ones(len(genomes))
        self._steps = 0
        self._first_span = np.ptp(scores, axis=0)
        self._ideal, self._span = scores.min(axis=0), np.ones(scores.shape[1])

    def __len__(self) -> int:
        return len(self.genomes)

    def rescale(self, front: Floats) -> None:
        """Normalise by the front's ranges, or by the first population's if those are too small."""
        least = self._first_span * (LEAST_SPAN if len(front) > 1 else 1)
        span = np.maximum(np.ptp(front, axis=0), least)
        self._ideal = front.min(axis=0)
        self._span = np.where(span > 0, span, np.maximum(0.1 * np.abs(self._ideal), 1e-9))

    def finished(self) -> Indices:
        """The walks that have made all their steps."""
        return np.flatnonzero(self._age >= self._length)

    def renew(self, walks: Indices, rng: np.random.Generator) -> None:
        """Draw new weights, temperatures and lengths. Walks get longer as the run goes on."""
        self._weights[walks] = self._draw_weights(len(walks), rng)
        coolest = COOLEST if self.scores.shape[1] > 1 else COOLEST_FOR_ONE_OBJECTIVE
        self._first_temperature[walks] = 10 ** rng.uniform(coolest, HOTTEST, len(walks))
        longest = np.log2(1 + self._steps / SHORTEST_WALK)
        self._length[walks] = SHORTEST_WALK * 2 ** rng.uniform(0, longest, len(walks))
        self._age[walks] = 0

    def best_start(self, walks: Indices, front: Floats) -> Indices:
        """For each walk, the row of a front that is best under its weights."""
        return np.asarray(self._scalarised(front[None], self._weights[walks, None]).argmin(axis=1))

    def place(
        self, walks: Indices | Flags, genomes: Ints, scores: Floats, violation: Floats | float
    ) -> None:
        self.genomes[walks] = genomes
        self.scores[walks] = scores
        self.violation[walks] = violation

    def step(
        self, genomes: Ints, scores: Floats, violation: Floats, rng: np.random.Generator
    ) -> None:
        """Move each walk to one of its neighbours, or leave it. Row k belongs to walk k % n.

        Most neighbours are rejected, so trying several at once is nearly as good as one by one.
        """
        n = len(self)
        worsening = self._worsening(
            scores.reshape(-1, *self.scores.shape), violation.reshape(-1, n)
        )
        # The Metropolis rule. Ties get no random bonus, or they would displace real changes.
        worsening -= (
            (worsening != 0) * self._temperature() * rng.standard_exponential(worsening.shape)
        )
        accepted = worsening.min(axis=0) <= 0
        rows = (worsening.argmin(axis=0) * n + np.arange(n))[accepted]
        self.place(accepted, genomes[rows], scores[rows], violation[rows])
        self._age += 1
        self._steps += 1

    def _worsening(self, scores: Floats, violation: Floats) -> Floats:
        """By try and walk: how much worse a neighbour is than the walk's current plan."""
        worsening = self._scalarised(scores, self._weights) - self._scalarised(
            self.scores, self._weights
        )
        penalty = VIOLATION_WEIGHT * (violation - self.violation)
        penalty += 2 * self._first_temperature * (np.sign(violation) - np.sign(self.violation))
        return np.asarray(worsening + penalty * np.maximum(self._weights[:, 0], 1))

    def _temperature(self) -> Floats:
        return np.asarray(
            self._first_temperature * np.maximum(1 - self._age / self._length, 0) ** 2
        )

    def _draw_weights(self, count: int, rng: np.random.Generator) -> Floats:
        """With priorities, a walk anneals one objective, and weights earlier ones far higher."""
        n = self.scores.shape[1]
        if not self._by_priority:
            return np.maximum(rng.dirichlet(np.full(n, CONCENTRATION), size=count), LEAST_WEIGHT)
        ranks_above = rng.integers(n, size=(count, 1)) - np.arange(n)
        return np.asarray(10 ** (rng.uniform(*PRIORITY_STEPS, (count, 1)) * ranks_above))

    def _scalarised(self, scores: Floats, weights: Floats) -> Floats:
        """A weighted sum for priorities, and otherwise an augmented Chebyshev function."""
        weighted = weights * (scores - self._ideal) / self._span
        if self._by_priority:
            return np.asarray(weighted.sum(axis=-1))
        return np.asarray(0.5 * (weighted.max(axis=-1) + weighted.sum(axis=-1)))
