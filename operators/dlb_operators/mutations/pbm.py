"""Position-based mutation."""

import numpy as np

from dlb_operators.genes.edits import move, place_of, random_below
from dlb_operators.genes.other_segments import redraw_in_tail, redraw_option, set_active
from dlb_operators.genes.regrowth import regrow_rerouted
from dlb_operators.mutations.base import ATTEMPTS
from dlb_plugins import LineMutation, LineProblem
from dlb_plugins.toolkit import Genes, Ints, Structure, check_count, is_active, kernel, subkernel

# Where tasks are optional: the probability of drawing a task that is off and switching it on, and
# that of switching a performed task off. Their balance keeps the mean length of plans.
SWITCHING_ON, SWITCHING_OFF = 0.35, 0.15


class PBM(LineMutation):
    """Moves one task to a random position, and redraws its other genes.

    PIMBO's mutation (Xu et al. 2023, section 3.8), which the paper only names. Those genes say
    whether the task is performed, and by which robot.

    Parameters
    ----------
    prob
        The probability that a genome is mutated. By default, its algorithm's.
    attempts
        How often it is tried on a genome, until the plan changes.
    """

    revision = 1

    def __init__(self, prob: float | None = None, attempts: int = ATTEMPTS) -> None:
        super().__init__(prob)
        self.attempts = check_count("attempts", attempts, most=1000)

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        problem.check_genomes(genomes)
        parents = genomes.copy()
        _mutate(problem.layout.genes, problem.structure, genomes, rng)
        regrow_rerouted(problem, genomes, parents)


@kernel
def _mutate(genes: Genes, structure: Structure, genomes: Ints, rng: np.random.Generator) -> None:
    n, stack = genes.n_tasks, np.empty(len(structure.counters), np.int32)
    for row in range(len(genomes)):
        genome = genomes[row]
        task = _draw_task(genes, genome, genes.active < 0 or rng.random() > SWITCHING_ON, rng)
        move(genome, place_of(genome, task), random_below(rng, n))
        if genes.active >= 0:
            stays_or_comes = not is_active(genes, genome, task) or rng.random() > SWITCHING_OFF
            set_active(genes, structure, genome, task, stays_or_comes, stack, rng)
        for first in range(genes.options, genes.tail, n):
            redraw_option(genes, genome, first, task, rng)
        if genes.tail < len(genome) and rng.random() < 0.5:
            redraw_in_tail(genes, genome, rng)


@subkernel
def _draw_task(genes: Genes, genome: Ints, performed: bool, rng: np.random.Generator) -> int:
    """A random task that is or is not `performed`. Any task, if repeated draws find none."""
    for _ in range(4 * genes.n_tasks):
        task = random_below(rng, genes.n_tasks)
        if is_active(genes, genome, task) == performed:
            break
    return task
