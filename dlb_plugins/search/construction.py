"""The protocol of searches that build lines from nothing, and that `memetic` gives turns to."""

from abc import ABC, abstractmethod

import numpy as np

from dlb_plugins._util.arrays import Floats, Ints
from dlb_plugins.model.problem import LineProblem


class Construction(ABC):
    """A search that can be paused. A sampler offers one through `search_for(problem, rng)`.

    That method returns None for a problem that the search does not suit. Only `advance` is needed.
    All else has a default that claims nothing.

    Parameters
    ----------
    problem
        What it searches. `describe(problem)` tells what the line is.
    """

    is_over = False
    """Whether more turns would find nothing better."""
    is_proven = False
    """Whether the known plans and the genomes given out hold the optimum, or the whole front."""
    may_prove_front = False
    """Whether that may come about soon, so that the caller should keep every plan of its front."""
    fewest_stations = 1
    """A number of open stations that no plan goes below. The caller may raise it."""

    def __init__(self, problem: LineProblem) -> None:
        self.problem = problem

    @abstractmethod
    def advance(self, known: Floats, rng: np.random.Generator) -> Ints:
        """Go on for some hundredths of a second, and count the work with `problem.ledger.tally`.

        A unit of work should take about 10 ns. Counting, and not timing, lets a seed repeat a run.

        Parameters
        ----------
        known
            The minimised scores of the valid plans to beat.
        rng
            The only generator to draw from.

        Returns
        -------
        numpy.ndarray
            The repaired genomes of the lines found, if any.
        """

    @property
    def genomes(self) -> Ints:
        """Those of its best lines so far."""
        return np.empty((0, self.problem.n_var), dtype=np.int32)

    @property
    def bounds(self) -> Floats:
        """Lower-bound vectors, a row each: one of them weakly dominates every valid plan.

        No rows say that there is no valid plan.
        """
        return np.full((1, self.problem.n_obj), -np.inf)

    def share(self, has_plan: bool) -> float:
        """How much work it should get, for each unit that the caller spends on evaluations.

        Parameters
        ----------
        has_plan
            Whether a valid plan is known.

        Returns
        -------
        float
            About 0.1 if it is weak on this problem, and up to 12 if nothing else can match it.
        """
        return 1.0

    def prove_at_once(self, rng: np.random.Generator) -> Ints | None:
        """Try a small problem before any other search starts, and so before those are compiled.

        Parameters
        ----------
        rng
            The only generator to draw from.

        Returns
        -------
        numpy.ndarray or None
            The repaired genomes found, or None if it does not try.
        """
        return None
