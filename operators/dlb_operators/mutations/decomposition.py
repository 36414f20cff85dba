"""MDCRO's decomposition reaction."""

import numpy as np

from dlb_operators.crossovers.splicing import append, begin, new_splice
from dlb_operators.genes.edits import adopt, random_below
from dlb_operators.genes.regrowth import regrow_rerouted
from dlb_operators.mutations.base import PublishedMutation
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Genes, Indices, Ints, is_active, kernel

TASKS_DRAWN = 3  # as published


class Decomposition(PublishedMutation):
    """Inserts groups of three random tasks at random places in one half of the performed tasks.

    Guo et al. (2024), section 3.6. Where every task is performed there is none to add, so a drawn
    task is brought forward.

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

    half: int | None = None
    """0 or 1, if MDCRO asks for a reaction's first or second product. None picks at random."""

    def _change_sequences(
        self, problem: LineProblem, genomes: Ints, rng: np.random.Generator
    ) -> None:
        parents, count = genomes.copy(), len(genomes)
        halves = rng.integers(2, size=count) if self.half is None else np.full(count, self.half)
        add_tasks(problem.layout.genes, genomes, halves, rng)
        regrow_rerouted(problem, genomes, parents)


@kernel
def add_tasks(genes: Genes, genomes: Ints, halves: Indices, rng: np.random.Generator) -> None:
    splice = new_splice(genes.n_tasks)
    for row in range(len(genomes)):
        genome = genomes[row]
        length, _ = begin(genes, genome, genome, splice)
        first_half, count = halves[row] == 0, 0
        for k in range(length):
            if (2 * k < length) == first_half and rng.random() > 0.5:
                for _ in range(TASKS_DRAWN):
                    task = random_below(rng, genes.n_tasks)
                    if length == genes.n_tasks or not is_active(genes, genome, task):
                        count = append(splice, count, task)
            count = append(splice, count, splice.father[k])
        adopt(genes, genome, splice.child, count, splice.used)
