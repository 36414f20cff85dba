"""Annealing walks, each towards its own weighting of the objectives."""

import numpy as np

from dlb_plugins.toolkit import Flags, Floats, Indices, Ints

SHORTEST_LIFE = 30
VIOLATION_WEIGHT = 0.3


class Walkers:
    """A walk cools over its life, and then starts afresh."""

    def __init__(self, genomes: Ints, scores: Floats, violation: Floats) -> None:
        self.genomes, self.scores, self.violation = genomes.copy(), scores.copy(), violation.copy()
        self._weights = np.full(scores.shape, 1 / scores.shape[1])
        self._heat = np.zeros(len(genomes))
        self._life = np.ones(len(genomes))
        self._age = np.ones(len(genomes))
        self._steps = 0
        self._first_span = np.ptp(scores, axis=0)
        self._ideal, self._span = scores.min(axis=0), np.ones(scores.shape[1])

    def rescale(self, front: Floats) -> None:
        """Measure by the front, or where that has no extent, by the first population."""
        span = np.maximum(np.ptp(front, axis=0), self._first_span * (0.05 if len(front) > 1 else 1))
        self._ideal = front.min(axis=0)
        self._span = np.where(span > 0, span, np.maximum(0.1 * np.abs(self._ideal), 1e-9))

    def finished(self) -> Indices:
        """The walkers whose life is over."""
        return np.flatnonzero(self._age >= self._life)

    def renew(self, walkers: Indices, rng: np.random.Generator) -> None:
        """Draw new aims, heat and lives. Lives grow with the run, which may end at any time."""
        weights = rng.dirichlet(np.full(self.scores.shape[1], 0.5), size=len(walkers))
        self._weights[walkers] = np.maximum(weights, 0.002)
        coolest = -3.1 if self.scores.shape[1] > 1 else -2.6
        self._heat[walkers] = 10 ** rng.uniform(coolest, -1.4, len(walkers))
        longest = np.log2(1 + self._steps / SHORTEST_LIFE)
        self._life[walkers] = SHORTEST_LIFE * 2 ** rng.uniform(0, longest, len(walkers))
        self._age[walkers] = 0

    def best_start(self, walkers: Indices, front: Floats) -> Indices:
        """For each walker, the row of a front that suits its aim best."""
        return np.asarray(self._level(front[None], self._weights[walkers, None]).argmin(axis=1))

    def place(
        self, walkers: Indices | Flags, genomes: Ints, scores: Floats, violation: Floats | float
    ) -> None:
        self.genomes[walkers], self.scores[walkers], self.violation[walkers] = (
            genomes,
            scores,
            violation,
        )

    def step(
        self, genomes: Ints, scores: Floats, violation: Floats, rng: np.random.Generator
    ) -> None:
        """Let each walker go to one of its neighbours, or stay. The rows go round the walkers.

        Most neighbours are refused, so trying several at once is nearly as good as trying in turn.
        """
        n = len(self.genomes)
        tried = violation.reshape(-1, n)
        rise = self._level(scores.reshape(len(tried), n, -1), self._weights) - self._level(
            self.scores, self._weights
        )
        rise += VIOLATION_WEIGHT * (tried - self.violation)
        rise += 2 * self._heat * ((tried > 0).astype(float) - (self.violation > 0))
        tie = rise == 0  # should not keep a walker from a neighbour that changes something
        rise -= (
            self._heat
            * np.maximum(1 - self._age / self._life, 0) ** 2
            * rng.standard_exponential(rise.shape)
        )
        rise[tie] = 0
        accepted = rise.min(axis=0) <= 0
        rows = (rise.argmin(axis=0) * n + np.arange(n))[accepted]
        self.place(accepted, genomes[rows], scores[rows], violation[rows])
        self._age += 1
        self._steps += 1

    def _level(self, scores: Floats, weights: Floats) -> Floats:
        weighted = weights * (scores - self._ideal) / self._span
        return np.asarray(0.5 * (weighted.max(axis=-1) + weighted.sum(axis=-1)))
