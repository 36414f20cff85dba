"""Reading and writing the sequences that a genome stands for, in compiled code.

On a U-line, stations are filled from both ends of the removal order. The `side` gene of its k-th
task says which end the k-th step takes from: 0 the front (entry side), 1 the back (exit side). The
tasks in the order of those steps, each with its side, are the papers' *signed sequence*.
"""

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins._util.compiling import subkernel
from dlb_plugins.genome.layout import Genes


@subkernel
def is_active(genes: Genes, genome: Ints, task: int) -> bool:
    """Whether a genome performs a task.

    Parameters
    ----------
    genes
        The problem's `layout.genes`.
    genome
        One genome.
    task
        The task's number.
    """
    return bool(genes.active < 0 or genome[genes.active + task] == 1)


@subkernel
def read_performed(genes: Genes, genome: Ints, sequence: Ints) -> int:
    """Put the active tasks into `sequence`, in order, and return how many there are.

    Parameters
    ----------
    genes
        The problem's `layout.genes`.
    genome
        One repaired genome.
    sequence
        Room for all tasks.
    """
    count = 0
    for place in range(genes.n_tasks):
        sequence[np.uint32(count)] = genome[place]
        count += is_active(genes, genome, genome[place])
    return count


@subkernel
def read_signed(
    genes: Genes, genome: Ints, removal: Ints, count: int, signed: Ints, side: Ints
) -> None:
    """Put the signed sequence of a removal order into `signed`, and each task's into `side`.

    Parameters
    ----------
    genes
        The problem's `layout.genes`.
    genome
        One repaired genome.
    removal, count
        Its active tasks and their number, from `read_performed`.
    signed, side
        Room for all tasks. A side is 0 for entry and 1 for exit.
    """
    front, back = 0, count - 1
    for step in range(count):
        if genes.side >= 0 and genome[genes.side + removal[step]] == 1:
            signed[step], side[removal[back]] = removal[back], 1
            back -= 1
        else:
            signed[step], side[removal[front]] = removal[front], 0
            front += 1


@subkernel
def write_signed(
    genes: Genes, genome: Ints, signed: Ints, count: int, side: Ints, removal: Ints
) -> None:
    """Make a genome stand for a signed sequence of just its active tasks. Fills `removal`.

    Parameters
    ----------
    genes
        The problem's `layout.genes`.
    genome
        One genome, which is changed.
    signed, count
        Its active tasks in the order in which they get a station, and their number.
    side
        For each task, 0 for entry or 1 for exit.
    removal
        Room for all tasks.
    """
    front, back = 0, count - 1
    for step in range(count):
        if side[signed[step]] == 1:
            removal[back] = signed[step]
            back -= 1
        else:
            removal[front] = signed[step]
            front += 1
    step = 0
    for place in range(genes.n_tasks):
        if is_active(genes, genome, genome[place]):
            genome[place] = removal[step]
            if genes.side >= 0:
                genome[genes.side + removal[step]] = side[signed[step]]
            step += 1
