"""Annealing walks, each towards its own weighting of the objectives."""

import numpy as np

from dlb_plugins.toolkit import Flags, Floats, Indices, Ints

SHORTEST_LIFE = 30  # steps: longer walks cool more gently, and leave fewer fresh starts
VIOLATION_WEIGHT = 0.3  # more keeps walks valid, less lets them cross invalid ground
LEAST_WEIGHT = 0.002  # so that no walk is blind to an objective
# Powers of ten, as shares of the objectives' spans: hotter walks roam, and cooler ones refine.
HOTTEST, COOLEST, COOLEST_FOR_ONE_OBJECTIVE = -1.4, -3.1, -2.6
PRIORITY_STEPS = 0.5, 2.0  # powers of ten by which an objective outweighs the next


class AnnealingWalks:
    """A row for each walk. A walk cools over its life, and then starts afresh."""

    def __init__(self, genomes: Ints, scores: Floats, violation: Floats, by_priority: bool) -> None:
        self.genomes, self.scores, self.violation = genomes.copy(), scores.copy(), violation.copy()
        self._by_priority = by_priority
        self._weights = np.full(scores.shape, 1 / scores.shape[1])
        self._heat = np.zeros(len(genomes))
        self._life = np.ones(len(genomes))
        self._age = np.ones(len(genomes))
        self._steps = 0
        self._first_span = np.ptp(scores, axis=0)
        self._ideal, self._span = scores.min(axis=0), np.ones(scores.shape[1])

    def __len__(self) -> int:
        return len(self.genomes)

    def rescale(self, front: Floats) -> None:
        """Measure by the front, or where that has no extent, by the first population."""
        span = np.maximum(np.ptp(front, axis=0), self._first_span * (0.05 if len(front) > 1 else 1))
        self._ideal = front.min(axis=0)
        self._span = np.where(span > 0, span, np.maximum(0.1 * np.abs(self._ideal), 1e-9))

    def finished(self) -> Indices:
        """The walks whose life is over."""
        return np.flatnonzero(self._age >= self._life)

    def renew(self, walks: Indices, rng: np.random.Generator) -> None:
        """Draw new aims, heat and lives. Lives grow with the run, which may end at any time."""
        self._weights[walks] = self._draw_weights(len(walks), rng)
        coolest = COOLEST if self.scores.shape[1] > 1 else COOLEST_FOR_ONE_OBJECTIVE
        self._heat[walks] = 10 ** rng.uniform(coolest, HOTTEST, len(walks))
        longest = np.log2(1 + self._steps / SHORTEST_LIFE)
        self._life[walks] = SHORTEST_LIFE * 2 ** rng.uniform(0, longest, len(walks))
        self._age[walks] = 0

    def best_start(self, walks: Indices, front: Floats) -> Indices:
        """For each walk, the row of a front that suits its aim best."""
        return np.asarray(self._level(front[None], self._weights[walks, None]).argmin(axis=1))

    def place(
        self, walks: Indices | Flags, genomes: Ints, scores: Floats, violation: Floats | float
    ) -> None:
        self.genomes[walks] = genomes
        self.scores[walks] = scores
        self.violation[walks] = violation

    def step(
        self, genomes: Ints, scores: Floats, violation: Floats, rng: np.random.Generator
    ) -> None:
        """Let each walk go to one of its neighbours, or stay. The rows go round the walks.

        Most neighbours are refused, so trying several at once is nearly as good as trying in turn.
        """
        n = len(self)
        rise = self._rise(scores.reshape(-1, *self.scores.shape), violation.reshape(-1, n))
        # A tie gets no allowance, or it would keep a walk from neighbours that change something.
        rise -= (rise != 0) * self._temperature() * rng.standard_exponential(rise.shape)
        accepted = rise.min(axis=0) <= 0
        rows = (rise.argmin(axis=0) * n + np.arange(n))[accepted]
        self.place(accepted, genomes[rows], scores[rows], violation[rows])
        self._age += 1
        self._steps += 1

    def _rise(self, scores: Floats, violation: Floats) -> Floats:
        """`[try, walk]`: how much worse a neighbour is than where its walk stands."""
        rise = self._level(scores, self._weights) - self._level(self.scores, self._weights)
        penalty = VIOLATION_WEIGHT * (violation - self.violation)
        penalty += 2 * self._heat * (np.sign(violation) - np.sign(self.violation))
        return np.asarray(rise + penalty * np.maximum(self._weights[:, 0], 1))

    def _temperature(self) -> Floats:
        return np.asarray(self._heat * np.maximum(1 - self._age / self._life, 0) ** 2)

    def _draw_weights(self, count: int, rng: np.random.Generator) -> Floats:
        """By priority, a walk anneals one objective, and holds on to those before it."""
        n = self.scores.shape[1]
        if not self._by_priority:
            return np.maximum(rng.dirichlet(np.full(n, 0.5), size=count), LEAST_WEIGHT)
        ranks_above = rng.integers(n, size=(count, 1)) - np.arange(n)
        return np.asarray(10 ** (rng.uniform(*PRIORITY_STEPS, (count, 1)) * ranks_above))

    def _level(self, scores: Floats, weights: Floats) -> Floats:
        weighted = weights * (scores - self._ideal) / self._span
        if self._by_priority:
            return np.asarray(weighted.sum(axis=-1))
        return np.asarray(0.5 * (weighted.max(axis=-1) + weighted.sum(axis=-1)))
