"""What the papers' mutations share."""

import numpy as np

from dlb_operators.genes.other_segments import redraw_one_gene
from dlb_plugins import LineMutation, LineProblem
from dlb_plugins.toolkit import Ints, check_count, check_probability

# More attempts find a change where few are possible, but waste time where none is.
ATTEMPTS = 21


class PublishedMutation(LineMutation):
    """A published change to the sequence, then our redraw of a gene that the paper does not have.

    Parameters
    ----------
    prob
        The probability that a genome is mutated. By default, its algorithm's.
    switch_tasks
        Ours: whether the redrawn gene may switch a task on or off. By default it may, except in
        the papers' own algorithms.
    redraw_rate
        Ours: the probability of redrawing one gene besides the sequence, such as a robot.
    attempts
        How often it is tried on a genome, until the plan changes.
    """

    revision = 1
    as_published = False
    """Set by the papers' own algorithms."""
    changes_sides = False

    def __init__(
        self,
        prob: float | None = None,
        switch_tasks: bool | None = None,
        redraw_rate: float = 1.0,
        attempts: int = ATTEMPTS,
    ) -> None:
        super().__init__(prob)
        self.switch_tasks = switch_tasks
        self.redraw_rate = check_probability("redraw_rate", redraw_rate)
        self.attempts = check_count("attempts", attempts, most=1000)

    def _change_sequences(
        self, problem: LineProblem, genomes: Ints, rng: np.random.Generator
    ) -> None:
        raise NotImplementedError

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        problem.check_genomes(genomes)
        self._change_sequences(problem, genomes, rng)
        switch = not self.as_published if self.switch_tasks is None else self.switch_tasks
        rows = rng.random(len(genomes)) < self.redraw_rate
        redrawn = genomes[rows]
        redraw_one_gene(problem, redrawn, rng, but_sides=self.changes_sides, switch_tasks=switch)
        genomes[rows] = redrawn
