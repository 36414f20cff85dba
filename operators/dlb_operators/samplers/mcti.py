"""INSGAII's initialisation by Monte Carlo tree simulation."""

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.sampling import Sampling

from dlb_operators.genes.edits import random_below, shuffle
from dlb_operators.samplers.random import random_genomes, stop_at_random_depth
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    Genes,
    Ints,
    Structure,
    Walk,
    can_start,
    check_count,
    kernel,
    new_walk,
    perform,
    restart,
    subkernel,
)


class RandomWalk(Sampling):
    """Picks each next task at random among those that may come next: MCTI without its tree.

    The random initialisation of Xu et al. (2023, INSGAII), section 3.3.1.

    Parameters
    ----------
    random_depth
        Ours: whether each sequence is cut at a random length, where tasks are optional. By default
        it is, except in the papers' own algorithms.
    """

    revision = 1
    as_published = False
    """Set by the papers' own algorithms."""

    def __init__(self, random_depth: bool | None = None) -> None:
        super().__init__()
        self.random_depth = random_depth

    def _do(self, problem: LineProblem, n_samples: int, *args: Any, **kwargs: Any) -> Ints:
        return self._draw(problem, n_samples, 0, 0, kwargs["random_state"])

    def _draw(
        self, problem: LineProblem, count: int, visits: int, depth: int, rng: np.random.Generator
    ) -> Ints:
        genomes, structure = random_genomes(problem, count, rng), problem.structure
        # Only with plain precedence is it known beforehand which tasks can come last.
        signed = problem.u_shaped and not structure.has_alternatives
        depth = min(depth, problem.layout.n_tasks)
        _sample(problem.layout.genes, structure, genomes, visits, depth, signed, rng)
        cuts = not self.as_published if self.random_depth is None else self.random_depth
        return stop_at_random_depth(problem, genomes, rng) if cuts else problem.repair(genomes)


class MCTI(RandomWalk):
    """Shares the population among the branches of a tree of sequences, by their roll-outs.

    Xu et al. (2023, INSGAII), section 3.3.3. For each product, random roll-outs grow a tree and
    back up their visits. Each branch then gets its share of the population, whose sequences are
    completed at random and merged across products. As published, roll-outs are not scored. They
    are reported as the run's `roll-outs`.

    Parameters
    ----------
    simulations
        The number of roll-outs for each product.
    depth
        How many tasks deep the tree is.
    random_depth
        Ours: whether each sequence is cut at a random length, where tasks are optional. By default
        it is, except in the papers' own algorithms.
    """

    def __init__(
        self, simulations: int = 100, depth: int = 9, random_depth: bool | None = None
    ) -> None:
        super().__init__(random_depth)
        self.simulations = check_count("simulations", simulations, most=1_000_000)
        self.depth = check_count("depth", depth)

    def _do(self, problem: LineProblem, n_samples: int, *args: Any, **kwargs: Any) -> Ints:
        problem.ledger.tally("roll-outs", self.simulations * len(problem.instance.products))
        return self._draw(problem, n_samples, self.simulations, self.depth, kwargs["random_state"])


class _Tree(NamedTuple):
    """Node 0 is the root. A move is a task's number, plus `n_tasks` on the exit side."""

    move: Ints
    visits: Ints
    first_child: Ints
    sibling: Ints


class _Position(NamedTuple):
    """A partial sequence. `moves` holds those that are legal, and some that no longer are."""

    walk: Walk
    followers: Ints
    moves: Ints
    counts: Ints


@kernel
def _sample(
    genes: Genes,
    structure: Structure,
    genomes: Ints,
    simulations: int,
    depth: int,
    signed: bool,
    rng: np.random.Generator,
) -> None:
    n, size = genes.n_tasks, simulations * depth + 1
    tree = _Tree(
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
    )
    position = _Position(
        new_walk(structure), np.empty(n, np.int32), np.empty(2 * n, np.int32), np.zeros(1, np.int32)
    )
    sequences = np.empty((len(genomes), n), np.int32)
    rows = np.arange(len(genomes)).astype(np.int32)
    first = 0
    while first < n:
        end = first
        while end < n and structure.product[end] == structure.product[first]:
            end += 1
        tree.first_child[0], n_nodes = 0, 1
        for _ in range(simulations):
            _reset(structure, position, first, end, signed)
            n_nodes = _roll_out(structure, position, tree, n_nodes, depth, rng)
        shuffle(rows, len(rows), rng)
        offset = rng.random()
        for k in range(len(rows)):  # systematic sampling gives each branch its share
            ticket = int((k + offset) * simulations / len(rows))
            _reset(structure, position, first, end, signed)
            _complete(structure, position, tree, ticket, sequences[rows[k], first:end], first, rng)
        first = end
    for row in range(len(genomes)):
        _merge_products(genes, structure, genomes[row], sequences[row], signed, position.followers)


@subkernel
def _reset(structure: Structure, position: _Position, first: int, end: int, signed: bool) -> None:
    restart(structure, position.walk)
    position.counts[0] = 0
    for task in range(first, end):
        position.followers[task] = (
            structure.dependants.start[task + 1] - structure.dependants.start[task]
        )
        if can_start(structure, position.walk, task):
            _offer(position, task)
        if signed and position.followers[task] == 0:
            _offer(position, len(position.followers) + task)


@subkernel
def _offer(position: _Position, move: int) -> None:
    position.moves[position.counts[0]] = move
    position.counts[0] += 1


@subkernel
def _random_move(structure: Structure, position: _Position, rng: np.random.Generator) -> int:
    """A legal move, or -1 at the end of the sequence."""
    n = len(position.followers)
    while position.counts[0] > 0:
        k = random_below(rng, position.counts[0])
        move = position.moves[k]
        position.counts[0] -= 1
        position.moves[k] = position.moves[position.counts[0]]
        if (
            can_start(structure, position.walk, move)
            if move < n
            else not position.walk.done[move - n]
        ):
            return int(move)
    return -1


@subkernel
def _play(structure: Structure, position: _Position, move: int) -> None:
    n = len(position.followers)
    if move < n:
        for k in range(perform(structure, position.walk, move)):
            _offer(position, position.walk.released[k])
        return
    position.walk.done[move - n] = True
    start, supporters = structure.supporters
    for edge in range(start[move - n], start[move - n + 1]):
        position.followers[supporters[edge]] -= 1
        if position.followers[supporters[edge]] == 0:
            _offer(position, n + supporters[edge])


@subkernel
def _roll_out(
    structure: Structure,
    position: _Position,
    tree: _Tree,
    n_nodes: int,
    depth: int,
    rng: np.random.Generator,
) -> int:
    """Descend at random, expand the nodes that are new, and count a visit to each."""
    node = 0
    for _ in range(depth):
        move = _random_move(structure, position, rng)
        if move < 0:
            break
        _play(structure, position, move)
        child = tree.first_child[node]
        while child > 0 and tree.move[child] != move:
            child = tree.sibling[child]
        if child == 0:
            child, n_nodes = n_nodes, n_nodes + 1
            tree.move[child], tree.visits[child], tree.first_child[child] = move, 0, 0
            tree.sibling[child], tree.first_child[node] = tree.first_child[node], child
        tree.visits[child] += 1
        node = child
    return n_nodes


@subkernel
def _complete(
    structure: Structure,
    position: _Position,
    tree: _Tree,
    ticket: int,
    sequence: Ints,
    first: int,
    rng: np.random.Generator,
) -> None:
    """Follow the branch that holds the `ticket`-th visit, then go on at random."""
    child, count = tree.first_child[0], 0
    while True:
        while child > 0 and ticket >= tree.visits[child]:
            ticket -= tree.visits[child]
            child = tree.sibling[child]
        move = tree.move[child] if child > 0 else _random_move(structure, position, rng)
        if move < 0:
            break
        _play(structure, position, move)
        sequence[count], count = move, count + 1
        child = tree.first_child[child] if child > 0 else 0
    for task in range(first, first + len(sequence)):  # the tasks whose alternative was chosen
        if not position.walk.done[task]:
            sequence[count], count = task, count + 1


@kernel
def _merge_products(
    genes: Genes, structure: Structure, genome: Ints, sequence: Ints, signed: bool, cursor: Ints
) -> None:
    """Interleave the products as in the genome's random order, keeping each one's sequence."""
    n = genes.n_tasks
    for task in range(n - 1, -1, -1):
        cursor[structure.product[task]] = task
    moves = np.empty(n, np.int32)
    for step in range(n):
        product = structure.product[genome[step]]
        moves[step] = sequence[cursor[product]]
        cursor[product] += 1
    front, back = 0, n - 1
    for move in moves:
        genome[front if move < n else back] = move % n
        front, back = (front + 1, back) if move < n else (front, back - 1)
    for step in range(n if signed else 0):
        genome[genes.side + genome[step]] = moves[step] >= n
