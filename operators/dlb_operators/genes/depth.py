"""Changes to how far a product is taken apart."""

import numpy as np

from dlb_operators.genes.edits import move, place_of, random_below
from dlb_operators.genes.other_segments import set_active
from dlb_plugins.toolkit import Genes, Ints, Structure, is_active, subkernel

# The probabilities that a move drops a task, and that it then adds none. Higher ones favour
# shallow disassembly, and lower ones deep disassembly.
DROPPING, ONLY_DROPPING = 0.35, 0.7
# The most redraws to find a suitable task. More waste fewer moves, but make fewer large changes.
REDRAWS_TO_DROP, REDRAWS_TO_ADD = 4, 12


@subkernel
def change_depth(
    genes: Genes, structure: Structure, genome: Ints, stack: Ints, rng: np.random.Generator
) -> None:
    """Drop a task, or add one in place of its alternatives, perhaps with some successors."""
    n = genes.n_tasks
    if rng.random() < DROPPING:
        task = performed_task(genes, genome, rng)
        for _ in range(random_below(rng, REDRAWS_TO_DROP)):  # prefer a task that no other needs
            task = (
                performed_task(genes, genome, rng)
                if _is_needed(genes, structure, genome, task)
                else task
            )
        genome[genes.active + task] = 0
        if rng.random() < ONLY_DROPPING:
            return
    task = random_below(rng, n)
    for _ in range(random_below(rng, REDRAWS_TO_ADD)):  # prefer a task with a performed predecessor
        if is_active(genes, genome, task) or not _is_within_reach(genes, structure, genome, task):
            task = random_below(rng, n)
    set_active(genes, structure, genome, task, True, stack, rng)
    if rng.random() < 0.5:
        move(genome, place_of(genome, task), random_below(rng, n))
    if rng.random() < 0.5:
        _grow_below(genes, structure, genome, task, stack, rng)


@subkernel
def _is_needed(genes: Genes, structure: Structure, genome: Ints, task: int) -> bool:
    start, dependants = structure.dependants
    needed = structure.required[task]
    for edge in range(start[task], start[task + 1]):
        needed |= is_active(genes, genome, dependants[edge])
    return bool(needed)


@subkernel
def _is_within_reach(genes: Genes, structure: Structure, genome: Ints, task: int) -> bool:
    start, supporters = structure.supporters
    reached = start[task] == start[task + 1]
    for edge in range(start[task], start[task + 1]):
        reached |= is_active(genes, genome, supporters[edge])
    return bool(reached)


@subkernel
def _grow_below(
    genes: Genes,
    structure: Structure,
    genome: Ints,
    task: int,
    stack: Ints,
    rng: np.random.Generator,
) -> None:
    """Switch on random successors of a task, recursively, unless an alternative is on."""
    start, dependants = structure.dependants
    rivals, eagerness = structure.rivals, 0.5 + 0.7 * rng.random()
    stack[0], size = task, 1
    while size > 0:
        size -= 1
        first, count = start[stack[size]], start[stack[size] + 1] - start[stack[size]]
        offset = random_below(rng, count)
        for k in range(count):
            other = dependants[first + (k + offset) % count]
            free, rivalry = not is_active(genes, genome, other), structure.rivalry[other]
            if rivalry >= 0:
                for edge in range(rivals.start[rivalry], rivals.start[rivalry + 1]):
                    free &= not is_active(genes, genome, rivals.items[edge])
            if free and rng.random() < eagerness:
                genome[genes.active + other], stack[size], size = 1, other, size + 1


@subkernel
def performed_task(genes: Genes, genome: Ints, rng: np.random.Generator) -> int:
    """A random performed task, or any task if repeated draws find none."""
    task = random_below(rng, genes.n_tasks)
    for _ in range(50):
        if not is_active(genes, genome, task):
            task = random_below(rng, genes.n_tasks)
    return task
