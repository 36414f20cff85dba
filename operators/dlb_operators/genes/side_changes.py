"""INSGAII's sign change detection, on a signed sequence (Xu et al. 2023, section 3.4.1)."""

from typing import NamedTuple

import numpy as np

from dlb_plugins.toolkit import (
    Genes,
    Ints,
    Structure,
    kernel,
    read_performed,
    read_signed,
    subkernel,
)


class Signed(NamedTuple):
    """A signed sequence. `side` and `rank`, a task's place in the removal order, are by task."""

    tasks: Ints
    side: Ints
    rank: Ints
    removal: Ints


@kernel
def new_signed(n_tasks: int) -> Signed:
    return Signed(
        np.empty(n_tasks, np.int32),
        np.empty(n_tasks, np.int32),
        np.empty(n_tasks, np.int32),
        np.empty(n_tasks, np.int32),
    )


@subkernel
def load_signed(genes: Genes, genome: Ints, signed: Signed) -> int:
    """Read a genome's active tasks, and return how many there are. The others have rank -1."""
    count = read_performed(genes, genome, signed.removal)
    read_signed(genes, genome, signed.removal, count, signed.tasks, signed.side)
    for task in range(genes.n_tasks):
        signed.rank[task] = -1
    for k in range(count):
        signed.rank[signed.removal[k]] = k
    return count


@subkernel
def may_change_side(structure: Structure, signed: Signed, task: int) -> bool:
    """A task may go to the exit side after its successors, and back after its predecessors."""
    leaving = signed.side[task] == 0
    start, others = structure.dependants if leaving else structure.supporters
    for edge in range(start[task], start[task + 1]):
        other = others[edge]
        binds = signed.rank[other] >= 0 and (signed.rank[other] > signed.rank[task]) == leaving
        if binds and signed.side[other] == signed.side[task]:
            return False
    return True


@subkernel
def free_places(
    structure: Structure, signed: Signed, count: int, task: int, place: Ints
) -> tuple[int, int]:
    """The first and last place to which a task can move. Also fills `place` for every task."""
    for k in range(count):
        place[signed.tasks[k]] = k
    first, last = 0, count - 1
    for is_successor in (False, True):
        start, others = structure.dependants if is_successor else structure.supporters
        for edge in range(start[task], start[task + 1]):
            other = others[edge]
            if signed.rank[other] < 0 or signed.side[other] != signed.side[task]:
                continue
            if (signed.rank[other] > signed.rank[task]) != is_successor:
                continue
            without_task = place[other] - (place[other] > place[task])
            if is_successor == (signed.side[task] == 1):  # the exit side runs backwards
                first = max(first, without_task + 1)
            else:
                last = min(last, without_task)
    return first, max(first, last)
