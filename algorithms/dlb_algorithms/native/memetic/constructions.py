"""The constructive searches of `memetic`, and how they share a run's effort."""

import inspect
from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from dlb_operators import RandomSampler
from dlb_plugins import LineProblem, PluginError
from dlb_plugins.toolkit import Construction, Floats, Ints

# Work is counted and not timed, so that a seed repeats a run. A unit takes about 10 ns. These are
# the estimated work of an evaluation, its extra work for each task, and the overhead of a turn.
WORK_OF_AN_EVALUATION, WORK_OF_A_TASK, LEAST_WORK_OF_A_TURN = 150, 4, 10_000
WORK_OF_A_TURN = 2_000_000  # a search with a share below 1 waits until it is this far behind
# For a sampler without a search. Larger values add diversity, but leave less time for improvement.
SAMPLES_IN_A_TURN, SHARE_OF_A_PLAIN_SAMPLER = 24, 0.2


class Constructions:
    """The searches that samplers offer. Their genomes stay in `found` until they are evaluated."""

    def __init__(self, problem: LineProblem) -> None:
        self._problem = problem
        self.searches: list[Construction] = []
        self.found: Ints = np.empty((0, problem.n_var), dtype=np.int32)
        self._work: list[int] = []

    @property
    def work(self) -> int:
        return sum(self._work)

    def add_search_of(self, sampler: Sampling, rng: np.random.Generator) -> Construction | None:
        """Add a sampler's search, if it offers one, with the genomes that it has found so far."""
        offer = getattr(sampler, "search_for", None)
        if offer is None:
            return None
        search = offer(*(self._problem, rng)[: len(inspect.signature(offer).parameters)])
        if search is not None and not isinstance(search, Construction):
            raise PluginError(
                f"{type(sampler).__name__}.search_for must return a Construction or None"
            )
        return search and self._add(search)

    def add_sampler(self, sampler: Sampling, rng: np.random.Generator) -> Construction | None:
        """As `add_search_of`, but a sampler without a search is asked for genomes regularly."""
        if hasattr(sampler, "search_for") or type(sampler) is RandomSampler:
            return self.add_search_of(sampler, rng)
        search = self._add(_Samples(self._problem, sampler))
        self._advance(len(self.searches) - 1, np.empty((0, self._problem.n_obj)), rng)
        return search

    def _add(self, search: Construction) -> Construction:
        self.searches.append(search)
        self._work.append(0)
        self._keep(search.genomes)
        return search

    def prove_at_once(self, rng: np.random.Generator) -> bool:
        """Try each search briefly. Returns whether one has already proven its plans optimal."""
        for search in self.searches:
            if (found := search.prove_at_once(rng)) is not None:
                self.found = np.vstack([self.found, found])
        return any(each.is_proven for each in self.searches) and len(self.found) > 0

    def bounds(self) -> list[Floats]:
        """Each search's lower-bound vectors. The searches also share their bounds on stations."""
        bounds = [each.bounds for each in self.searches]
        for search in self.searches:
            search.fewest_stations = max(each.fewest_stations for each in self.searches)
        return bounds

    def take_turn(self, evaluations: int, known: Floats, rng: np.random.Generator) -> bool:
        """Advance the search that is furthest behind its share. Returns whether any was behind."""
        spent = evaluations * (WORK_OF_AN_EVALUATION + WORK_OF_A_TASK * len(self._problem.tasks))
        shares = [each.share(len(known) > 0) for each in self.searches]
        behind = {
            k: self._work[k] / share
            for k, share in reversed(list(enumerate(shares)))
            if self._work[k] + WORK_OF_A_TURN * (share < 1) < share * spent
            if not self.searches[k].is_over
        }
        if behind:
            self._advance(min(behind, key=behind.__getitem__), known, rng)
        return bool(behind)

    def mark_evaluated(self, count: int) -> None:
        """Remove the first `count` genomes of `found`, which have been evaluated."""
        self.found = self.found[count:]

    def _advance(self, k: int, known: Floats, rng: np.random.Generator) -> None:
        tallied = self._problem.ledger.work
        before = tallied.total()
        self._keep(self.searches[k].advance(known, rng))
        self._work[k] += max(tallied.total() - before, LEAST_WORK_OF_A_TURN)

    def _keep(self, genomes: Any) -> None:
        if len(genomes):
            self.found = np.vstack([self.found, self._problem.repair(genomes)])


class _Samples(Construction):
    """Adapts a plain sampler to the protocol of a constructive search."""

    def __init__(self, problem: LineProblem, sampler: Sampling) -> None:
        super().__init__(problem)
        self._sampler = sampler

    def advance(self, known: Floats, rng: np.random.Generator) -> Ints:
        drawn = self._sampler.do(self.problem, SAMPLES_IN_A_TURN, random_state=rng)
        self.problem.ledger.tally("sampling steps", WORK_OF_A_TURN)
        return self.problem.repair(drawn.get("X"))

    def share(self, has_plan: bool) -> float:
        return SHARE_OF_A_PLAIN_SAMPLER
