"""INSGAII's two-stage mutation."""

import numpy as np

from dlb_operators.genes.edits import move, random_below
from dlb_operators.genes.side_changes import free_places, load_signed, may_change_side, new_signed
from dlb_operators.mutations.base import PublishedMutation
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Genes, Ints, Structure, kernel, write_signed


class TSMO(PublishedMutation):
    """May flip one task's side, then moves it between its predecessors and its successors.

    Xu et al. (2023, INSGAII), section 3.4.3. On a straight line the first stage does nothing.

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

    changes_sides = True

    def _change_sequences(
        self, problem: LineProblem, genomes: Ints, rng: np.random.Generator
    ) -> None:
        flip_and_move(problem.layout.genes, problem.structure, genomes, rng)


@kernel
def flip_and_move(
    genes: Genes, structure: Structure, genomes: Ints, rng: np.random.Generator
) -> None:
    signed, place = new_signed(genes.n_tasks), np.empty(genes.n_tasks, np.int32)
    for row in range(len(genomes)):
        count = load_signed(genes, genomes[row], signed)
        if count == 0:
            continue
        source = random_below(rng, count)
        task = signed.tasks[source]
        if genes.side >= 0 and may_change_side(structure, signed, task) and rng.random() < 0.5:
            signed.side[task] = 1 - signed.side[task]
        first, last = free_places(structure, signed, count, task, place)
        move(signed.tasks, source, first + random_below(rng, last - first + 1))
        write_signed(genes, genomes[row], signed.tasks, count, signed.side, signed.removal)
