"""The shared fallback for segments that a published operator does not cover.

A crossover mixes them uniformly, and a mutation redraws one gene.
"""

import numpy as np

from dlb_operators.genes.edits import random_below
from dlb_operators.genes.regrowth import regrow_rerouted, regrown
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import Genes, Ints, Structure, ints, is_active, kernel, subkernel

# The probability that a redrawn sparse gene is switched on. A higher one finds early breaks and
# closed stations sooner, but spoils more good plans.
SPARSE_RATE = 0.05


def mix_uniformly(
    problem: LineProblem, children: Ints, mothers: Ints, rng: np.random.Generator
) -> None:
    """Give each child half of its mother's genes, in every segment but the order.

    Where repair would then drop tasks, the child gets others in their place.

    Parameters
    ----------
    problem
        The line model.
    children
        Genomes with their fathers' genes in those segments. They are changed in place.
    mothers
        A genome for each child.
    rng
        The random generator.
    """
    _check_shape(problem, children)
    if np.shape(mothers) != children.shape:
        raise InputError(f"{len(children)} children need as many mothers, of as many genes")
    fathers = children.copy()
    _mix_rows(problem.layout.genes, children, mothers, rng)
    children[:] = regrown(problem, children, fathers, mothers, is_fair_mix=True)


def redraw_one_gene(
    problem: LineProblem,
    genomes: Ints,
    rng: np.random.Generator,
    *,
    but_sides: bool = False,
    switch_tasks: bool = True,
) -> None:
    """Redraw one gene of each genome, in any segment but the order.

    Parameters
    ----------
    problem
        The line model.
    genomes
        The genomes, which are changed in place.
    rng
        The random generator.
    but_sides
        Whether to exclude the genes for the sides of a U-line.
    switch_tasks
        Whether the gene may be one that switches a task on or off.
    """
    _check_shape(problem, genomes)
    spared = ["order", *["side"] * but_sides, *["active"] * (not switch_tasks)]
    segments = problem.layout.segments
    starts = ints(columns.start for name, columns in segments.items() if name not in spared)
    if len(starts):
        parents = genomes.copy()
        _redraw_rows(problem.layout.genes, problem.structure, genomes, starts, rng)
        regrow_rerouted(problem, genomes, parents)


def _check_shape(problem: LineProblem, genomes: Ints) -> None:
    if np.shape(genomes)[1:] != (problem.n_var,):
        raise InputError(f"give rows of {problem.n_var} genes, not the shape {np.shape(genomes)}")


@kernel
def _mix_rows(genes: Genes, children: Ints, mothers: Ints, rng: np.random.Generator) -> None:
    for row in range(len(children)):
        mix(children[row], mothers[row], genes.n_tasks, children.shape[1], rng)


@kernel
def _redraw_rows(
    genes: Genes, structure: Structure, genomes: Ints, starts: Ints, rng: np.random.Generator
) -> None:
    stack = np.empty(len(structure.counters), np.int32)
    for row in range(len(genomes)):
        _redraw_in(
            genes, structure, genomes[row], starts[random_below(rng, len(starts))], stack, rng
        )


@subkernel
def mix(child: Ints, mother: Ints, first: int, end: int, rng: np.random.Generator) -> None:
    """Uniform crossover of some columns."""
    for column in range(first, end):
        if child[column] != mother[column] and rng.random() < 0.5:
            child[column] = mother[column]


@subkernel
def _redraw_in(
    genes: Genes,
    structure: Structure,
    genome: Ints,
    first: int,
    stack: Ints,
    rng: np.random.Generator,
) -> None:
    n = genes.n_tasks
    task = random_below(rng, n)
    if first == genes.tail:
        redraw_in_tail(genes, genome, rng)
    elif first == genes.active:
        set_active(genes, structure, genome, task, not is_active(genes, genome, task), stack, rng)
    else:
        for _ in range(20):  # an option matters only if its task is performed
            task = task if is_active(genes, genome, task) else random_below(rng, n)
        redraw_option(genes, genome, first, task, rng)


@subkernel
def redraw_in_tail(genes: Genes, genome: Ints, rng: np.random.Generator) -> None:
    column = genes.tail + random_below(rng, len(genome) - genes.tail)
    stays_off = genes.sparse[column] and rng.random() < 0.5
    genome[column] = 0 if stays_off else random_below(rng, genes.size[column])


@subkernel
def redraw_option(
    genes: Genes, genome: Ints, first: int, task: int, rng: np.random.Generator
) -> None:
    size, n = genes.size[first], genes.n_tasks
    if not genes.sparse[first]:
        genome[first + task] = random_below(rng, size)
    elif rng.random() < SPARSE_RATE and size > 1:
        genome[first + task] = 1 + random_below(rng, size - 1)
    else:
        # Half of the time, switch off the next gene that is on. Otherwise genes that have no effect
        # yet would accumulate.
        for step in range(n if rng.random() < 0.5 else 1):
            column = first + (task + step) % n
            if genome[column] > 0:
                genome[column] = 0
                break


@subkernel
def set_active(
    genes: Genes,
    structure: Structure,
    genome: Ints,
    task: int,
    active: bool,
    stack: Ints,
    rng: np.random.Generator,
) -> None:
    """Switch a task off, or on with the predecessors that it needs. Alternatives go off."""
    if not active or genome[genes.active + task] == 1:
        genome[genes.active + task] = active
        return
    inputs, rivals = structure.inputs, structure.rivals
    stack[0], size = task, 1
    for _ in range(2 * len(stack)):  # bounded, since alternatives may keep switching each other off
        if size == 0:
            return
        size -= 1
        node = stack[size]
        first, end = inputs.start[node], inputs.start[node + 1]
        if node < genes.n_tasks:
            if genome[genes.active + node] == 1:
                continue
            rivalry = structure.rivalry[node]
            if rivalry >= 0:
                for edge in range(rivals.start[rivalry], rivals.start[rivalry + 1]):
                    genome[genes.active + rivals.items[edge]] = 0
            genome[genes.active + node] = 1
        elif structure.is_choice[node]:
            chosen = first + random_below(rng, end - first)
            for edge in range(first, end):
                if inputs.items[edge] < genes.n_tasks and is_active(
                    genes, genome, inputs.items[edge]
                ):
                    chosen = edge
            first, end = chosen, chosen + 1
        for edge in range(first, min(end, first + len(stack) - size)):
            stack[size] = inputs.items[edge]
            size += 1
