"""From the moves of an `Solution` to a plan or a genome."""

from typing import Any

import numpy as np

from dlb_algorithms.native.dynamic_program.sets import ENTER, LEAVE_UNDONE
from dlb_plugins import LineProblem, Plan
from dlb_plugins.toolkit import Ints, LineDescription


def order_and_breaks(problem: LineProblem, moves: Ints) -> Ints:
    """An unrepaired genome with the order and the station breaks, but no sides or choices."""
    genes, (tasks, _, _, indices) = problem.layout.genes, moves.T
    genome = np.zeros(problem.n_var, dtype=np.int32)
    genome[: len(tasks)] = tasks
    if genes.active >= 0:
        genome[genes.active + tasks] = 1
    if genes.breaks >= 0:
        genome[genes.breaks + tasks[1:]] = indices[1:] != indices[:-1]
    return genome


def plan_of(line: LineDescription, moves: Ints) -> Plan:
    """The plan that the moves describe, not yet scored."""
    sides: dict[tuple[int, int], tuple[list[Any], list[Any]]] = {}
    for task, kind, choice, index in moves[moves[:, 1] != LEAVE_UNDONE].tolist():
        crew, mix = divmod(choice, line.crews.way.shape[2])
        leaves = int(kind != ENTER)
        sides.setdefault((index, crew), ([], []))[leaves].append((task, mix, leaves))
    return line.plan(
        (*key, [*entering, *leaving[::-1]]) for key, (entering, leaving) in sides.items()
    )
