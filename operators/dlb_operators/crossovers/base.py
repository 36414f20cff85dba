"""What the papers' crossovers share."""

from typing import TypeVar

import numpy as np

from dlb_operators.genes.regrowth import regrown
from dlb_plugins import InputError, LineCrossover, LineProblem
from dlb_plugins.toolkit import Flags, Floats, Ints

Draws = TypeVar("Draws", Flags, Floats)


class PublishedCrossover(LineCrossover):
    """A published way to recombine parents, followed by our replacement of dropped tasks.

    Parameters
    ----------
    prob
        The probability that a mating is crossed. By default, its algorithm's.
    regrow
        Whether a child gets other tasks in place of those that repair drops.
    """

    revision = 1
    _is_fair_mix = False

    def __init__(self, prob: float | None = None, regrow: bool = True) -> None:
        super().__init__(prob)
        self.regrow = regrow

    def _recombine(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        raise NotImplementedError

    def cross(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        problem.check_genomes(fathers)
        problem.check_genomes(mothers)
        if len(fathers) != len(mothers):
            raise InputError(f"{len(fathers)} fathers need as many mothers, not {len(mothers)}")
        children = self._recombine(problem, fathers, mothers, rng)
        if not self.regrow:
            return children
        return regrown(problem, children, fathers, mothers, self._is_fair_mix)


def shared_by_siblings(draws: Draws, count: int) -> Draws:
    """Repeat the draws for `count` children, so that both children of a mating share a row."""
    return np.vstack([draws, draws])[:count]
