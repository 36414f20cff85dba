"""Small moves that respect a line's structure."""

from typing import NamedTuple

import numpy as np

from dlb_operators.genes.depth import change_depth, performed_task
from dlb_operators.genes.edits import move, random_below
from dlb_operators.genes.side_changes import (
    Signed,
    free_places,
    load_signed,
    may_change_side,
    new_signed,
)
from dlb_plugins import LineMutation, LineProblem
from dlb_plugins.toolkit import (
    Floats,
    Genes,
    Ints,
    Structure,
    kernel,
    subkernel,
    write_signed,
)

SHIFT, SWAP, BLOCK, PULL, SIDE, BREAK, OPTION, DEPTH, TAIL = range(9)
# How often each kind of move is drawn. Kinds that often improve a plan have higher weights.
ORDER_WEIGHTS = 3, 3, 0.7, 0.7  # SHIFT, SWAP, BLOCK and PULL; SIDE has 1
BREAK_WEIGHT, DEPTH_WEIGHT, TAIL_WEIGHT = 1.5, 3, 0.7
OPTION_WEIGHT, SPARSE_OPTION_WEIGHT, SIDE_OPTION_WEIGHT = 3, 0.5, 0.3
# The size of a mutation. Larger ones escape a local optimum sooner, but spoil more good plans.
CHANCE_OF_ANOTHER_MOVE = 0.35
CHANCE_OF_ANY_PLACE = 0.1  # even against precedence, so that repair moves other tasks too
CHANCE_THAT_BREAKS_STAY = 0.3  # at their places in the order; otherwise they move with their tasks
NEARBY_PLACES = 12  # the longest distance of a short move
LONGEST_BLOCK = 9  # tasks that move together


class Neighbour(LineMutation):
    """A few moves: shift, swap or pull tasks, or change a side, robot, worker or the depth.

    Parameters
    ----------
    prob
        The chance that a genome is mutated. By default, the algorithm's mutation rate.
    """

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        genes, weights = problem.layout.genes, np.zeros(TAIL + 1)
        weights[[SHIFT, SWAP, BLOCK, PULL]] = ORDER_WEIGHTS
        weights[SIDE] = genes.side >= 0
        weights[BREAK] = BREAK_WEIGHT * (genes.breaks >= 0 and bool(problem.constraints))
        for option in problem.layout.options:
            weight = SIDE_OPTION_WEIGHT if option.name == "side" else OPTION_WEIGHT
            weights[OPTION] += SPARSE_OPTION_WEIGHT if option.sparse else weight
        weights[DEPTH] = DEPTH_WEIGHT * (genes.active >= 0)
        weights[TAIL] = TAIL_WEIGHT * bool(problem.layout.tail)
        _mutate(genes, problem.structure, genomes, np.cumsum(weights) / weights.sum(), rng)


class _Scratch(NamedTuple):
    signed: Signed
    place: Ints
    starts: Ints
    stack: Ints


@kernel
def _mutate(
    genes: Genes, structure: Structure, genomes: Ints, chances: Floats, rng: np.random.Generator
) -> None:
    n = genes.n_tasks
    s = _Scratch(
        new_signed(n),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(len(structure.counters), np.int32),
    )
    for row in range(len(genomes)):
        while True:
            ticket, kind = rng.random(), 0
            while kind < TAIL and chances[kind] <= ticket:
                kind += 1
            if kind == DEPTH:
                change_depth(genes, structure, genomes[row], s.stack, rng)
            elif kind == BREAK:
                _shift_break(genes, genomes[row], s.signed, rng)
            elif kind == OPTION:
                _change_option(genes, genomes[row], rng)
            elif kind == TAIL:
                _change_tail(genes, genomes[row], rng)
            else:
                _reorder(genes, structure, genomes[row], kind, s, rng)
            if rng.random() >= CHANCE_OF_ANOTHER_MOVE:
                break


@subkernel
def _reorder(
    genes: Genes,
    structure: Structure,
    genome: Ints,
    kind: int,
    s: _Scratch,
    rng: np.random.Generator,
) -> None:
    signed, tasks = s.signed, s.signed.tasks
    count = load_signed(genes, genome, signed)
    if count == 0:
        return
    source = random_below(rng, count)
    breaks_stay = genes.breaks >= 0 and (kind == SWAP or rng.random() < CHANCE_THAT_BREAKS_STAY)
    for k in range(count if breaks_stay else 0):
        s.starts[k] = genome[genes.breaks + tasks[k]]
    if kind == SIDE:
        source = _change_side(structure, signed, count, source, rng)
    first, last = free_places(structure, signed, count, tasks[source], s.place)
    if kind in (PULL, BLOCK) or rng.random() < CHANCE_OF_ANY_PLACE:
        first, last = 0, count - 1
    target = _nearby(source, first, last, rng)
    if kind in (SHIFT, SIDE) and genes.breaks >= 0 and not breaks_stay:
        _hand_on_break(genome, genes.breaks, tasks, count, source)
    _rearrange(structure, kind, source, target, s, rng)
    for k in range(count if breaks_stay else 0):
        genome[genes.breaks + tasks[k]] = s.starts[k]
    write_signed(genes, genome, tasks, count, signed.side, signed.removal)


@subkernel
def _change_side(
    structure: Structure, signed: Signed, count: int, source: int, rng: np.random.Generator
) -> int:
    """Move a task to the other side of the U, preferably one that may go. Returns its place."""
    for _ in range(10):
        if not may_change_side(structure, signed, signed.tasks[source]):
            source = random_below(rng, count)
    signed.side[signed.tasks[source]] = 1 - signed.side[signed.tasks[source]]
    return source


@subkernel
def _rearrange(
    structure: Structure, kind: int, source: int, target: int, s: _Scratch, rng: np.random.Generator
) -> None:
    tasks = s.signed.tasks
    if kind == SWAP:
        tasks[source], tasks[target] = tasks[target], tasks[source]
    elif kind == PULL:
        _pull_forward(structure, tasks, min(source, target), max(source, target), s.place, s.stack)
    else:
        length = (
            2 + random_below(rng, 1 + random_below(rng, LONGEST_BLOCK - 1)) if kind == BLOCK else 1
        )
        for _ in range(min(length, abs(target - source))):
            move(tasks, source, target)


@subkernel
def _nearby(source: int, first: int, last: int, rng: np.random.Generator) -> int:
    """A place in a range, other than `source` if there is one, and half of the time close to it."""
    if rng.random() < 0.5 and first <= source <= last:
        first, last = max(first, source - NEARBY_PLACES), min(last, source + NEARBY_PLACES)
    if not first <= source <= last or first == last:
        return first + random_below(rng, last - first + 1)
    target = first + random_below(rng, last - first)
    return target + (target >= source)


@subkernel
def _hand_on_break(genome: Ints, breaks: int, tasks: Ints, count: int, source: int) -> None:
    """When a station's first task moves away, pass its break to the next task."""
    if genome[breaks + tasks[source]] == 1 and source + 1 < count:
        genome[breaks + tasks[source]], genome[breaks + tasks[source + 1]] = 0, 1


@subkernel
def _pull_forward(
    structure: Structure, tasks: Ints, target: int, source: int, pulled: Ints, stack: Ints
) -> None:
    """Move a task forward together with its predecessors."""
    start, supporters = structure.supporters
    for task in range(len(pulled)):
        pulled[task] = task == tasks[source]
    n_pulled, end = 0, source
    for k in range(source, target - 1, -1):
        task = tasks[k]
        if pulled[task]:
            stack[n_pulled], n_pulled = task, n_pulled + 1
            for edge in range(start[task], start[task + 1]):
                pulled[supporters[edge]] = 1
        else:
            tasks[end], end = task, end - 1
    for k in range(n_pulled):
        tasks[end - k] = stack[k]


@subkernel
def _shift_break(genes: Genes, genome: Ints, signed: Signed, rng: np.random.Generator) -> None:
    """Remove a station break, and usually set another: next to it, or at a random place."""
    count = load_signed(genes, genome, signed)
    first, fate = random_below(rng, count), rng.random()
    for step in range(count):
        place = (first + step) % count
        if genome[genes.breaks + signed.tasks[place]] == 1:
            genome[genes.breaks + signed.tasks[place]] = 0
            if fate < 0.7:
                place = (
                    (place + 2 * random_below(rng, 2) - 1) % count
                    if fate < 0.4
                    else random_below(rng, count)
                )
                genome[genes.breaks + signed.tasks[place]] = 1
            return


@subkernel
def _change_option(genes: Genes, genome: Ints, rng: np.random.Generator) -> None:
    n = genes.n_tasks
    first = genes.options + n * random_below(rng, (genes.tail - genes.options) // n)
    if genes.sparse[first] or first == genes.side:  # the others matter more, so draw once more
        first = genes.options + n * random_below(rng, (genes.tail - genes.options) // n)
    task, size = performed_task(genes, genome, rng), genes.size[first]
    if genes.sparse[first] and rng.random() < 0.6:
        everywhere = rng.random() < 0.3
        for step in range(n):
            was_on = genome[first + (task + step) % n] > 0
            genome[first + (task + step) % n] = 0
            if was_on and not everywhere:
                return
        if everywhere:
            return
    genome[first + task] = (genome[first + task] + 1 + random_below(rng, size - 1)) % size


@subkernel
def _change_tail(genes: Genes, genome: Ints, rng: np.random.Generator) -> None:
    column = genes.tail + random_below(rng, len(genome) - genes.tail)
    old, size = genome[column], genes.size[column]
    genome[column] = (old + 1 + random_below(rng, size - 1)) % size
    if not genes.sparse[column] and rng.random() < 0.7:  # exchange with a gene that has this value
        for other in range(genes.tail, len(genome)):
            if other != column and genome[other] == genome[column] and genes.size[other] == size:
                if not genes.sparse[other]:
                    genome[other] = old
                    return
