"""The bookkeeping of a run: its budget, its clock, its archive and its counts of other work."""

import bisect
import contextlib
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from dlb_plugins._util.arrays import Floats, Ints
from dlb_plugins._util.numba_adapter import compile_seconds
from dlb_plugins.ledger.archive import Archive
from dlb_plugins.plan import Plan

clock = time.perf_counter
"""A benchmark on a shared machine may put `time.process_time` here."""

# Shares of the budget at which the front is stored. More give finer curves and larger results.
CHECKPOINTS = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8)
MOST_PLANS_COMPARED = 250_000
"""Repeated plans are counted only in this many first evaluations, to limit time and memory."""


class SearchOver(BaseException):
    """Ends a run from inside an evaluation. An algorithm's `except Exception` lets it through."""


class Ledger:
    """The type of `problem.ledger`. Outside `solve` it has no limits and no archive.

    Every evaluation passes through it, so that any algorithm, however it is written, keeps to the
    budget and is reported from the same archive.
    """

    def __init__(
        self,
        evaluations: int | None = None,
        seconds: float | None = None,
        *,
        archive: Archive | None = None,
        seed: int = 0,
        on_progress: Callable[["Ledger"], None] | None = None,
    ) -> None:
        self.max_evaluations = evaluations or math.inf
        self._deadline = self.max_seconds = seconds or math.inf
        self.archive = archive
        self.rng = np.random.default_rng([seed, 1])
        """The generator for simulations, if the evaluation is not called by a pymoo algorithm."""
        self.evaluations = 0
        self.interrupted = False
        self.work: Counter[str] = Counter()
        self._digests: list[NDArray[np.uint64]] = []
        self.history: list[tuple[int, float, Floats]] = []
        self.offered: list[Plan] = []
        self.closest: tuple[float, Ints] | None = None
        """While nothing is valid: the least violation, and its genome."""
        self.status: str | None = None
        self.bound: float | None = None
        self._on_progress = on_progress
        self._checkpoint = 0
        self.start_clock()

    def start_clock(self) -> None:
        self._started = clock() - compile_seconds()

    @property
    def seconds(self) -> float:
        """The time searched so far, without compilation."""
        return max(clock() - compile_seconds() - self._started, 0.0)

    @property
    def seconds_left(self) -> float:
        """The time limit for long work between evaluations: 0 after Ctrl-C, infinite if none."""
        return 0.0 if self.interrupted else max(self._deadline - self.seconds, 0.0)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return min(max(self.evaluations / self.max_evaluations, self.seconds / self.max_seconds), 1)

    @property
    def is_spent(self) -> bool:
        """Whether the run must end. Its first evaluations are always allowed."""
        return self.evaluations > 0 and (not self.seconds_left or self.progress >= 1)

    @property
    def counts_repeats(self) -> bool:
        """Whether the run still wants the digests of the plans that it evaluates."""
        return self.archive is not None and self.evaluations < MOST_PLANS_COMPARED

    @property
    def repeated(self) -> float | None:
        """The share of evaluations whose plan had been seen before, if that is known."""
        digests = np.concatenate([np.empty(0, np.uint64), *self._digests])
        return 1 - len(np.unique(digests)) / len(digests) if len(digests) else None

    def time_share(self, share: float) -> contextlib.AbstractContextManager[None]:
        """Run a first phase, which ends after a share of the run's time, or with the budget."""
        return self._until(self.max_seconds * share)

    def time_limit(self, seconds: float) -> contextlib.AbstractContextManager[None]:
        """Run a phase that ends after `seconds`, or earlier if the budget is spent."""
        return self._until(self.seconds + seconds)

    @contextlib.contextmanager
    def _until(self, deadline: float) -> Iterator[None]:
        outer, self._deadline = self._deadline, min(deadline, self._deadline)
        try:
            with contextlib.suppress(SearchOver):
                yield
        finally:
            self._deadline = outer

    def note_plans(self, digests: NDArray[np.uint64]) -> None:
        self._digests.append(digests)

    def tally(self, work: str, amount: int) -> None:
        """Report work that is not an evaluation, such as roll-outs."""
        self.work[work] += int(amount)
        self._tell_progress()

    def offer(self, plan: Plan) -> None:
        """Hand in a plan that was found without a genome."""
        self.offered.append(plan)

    def conclude(self, status: str, bound: float | None) -> None:
        """Report `optimal` or `feasible`, and a proven bound on the first objective."""
        self.status, self.bound = status, bound

    def allow(self, wanted: int) -> int:
        if self.is_spent:
            raise SearchOver
        return int(min(wanted, self.max_evaluations - self.evaluations))

    def record(self, genomes: Ints, scores: Floats, violation: Floats, asked: int) -> None:
        self.evaluations += len(genomes)
        if self.archive is not None:
            self.archive.add(genomes, scores, violation)
            self._note_front(self.archive)
            if (
                not self.archive
                and len(genomes)
                and (not self.closest or violation.min() < self.closest[0])
            ):
                self.closest = violation.min(), genomes[violation.argmin()].copy()
        self._tell_progress()
        if len(genomes) < asked:
            raise SearchOver

    def _note_front(self, archive: Archive) -> None:
        reached = bisect.bisect(CHECKPOINTS, self.progress)
        if reached > self._checkpoint:
            self._checkpoint = reached
            self.history.append((self.evaluations, self.seconds, archive.scores.copy()))

    def _tell_progress(self) -> None:
        if self._on_progress is not None:
            self._on_progress(self)
