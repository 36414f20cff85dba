"""IBO's mutation."""

import numpy as np

from dlb_operators.genes.edits import move, place_of, random_below
from dlb_operators.mutations.base import PublishedMutation
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Genes, Ints, kernel, read_performed


class Insert(PublishedMutation):
    """Moves one performed task to the position of another. Zhao et al. (2024), section 3.4.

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

    def _change_sequences(
        self, problem: LineProblem, genomes: Ints, rng: np.random.Generator
    ) -> None:
        _insert(problem.layout.genes, genomes, rng)


@kernel
def _insert(genes: Genes, genomes: Ints, rng: np.random.Generator) -> None:
    performed = np.empty(genes.n_tasks, np.int32)
    for row in range(len(genomes)):
        genome = genomes[row]
        count = read_performed(genes, genome, performed)
        task, target = performed[random_below(rng, count)], performed[random_below(rng, count)]
        move(genome, place_of(genome, task), place_of(genome, target))
