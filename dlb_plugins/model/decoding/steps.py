"""The tasks of many plans, one after another in flat arrays: what the compiled decoder writes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlb_plugins._util.arrays import Floats, Indices, Ints
from dlb_plugins._util.compiling import kernel, subkernel


class Steps(NamedTuple):
    """The type of `LineBatch.steps`. Each array except `first` has an entry per performed task.

    Parameters
    ----------
    first
        Plan `k` has the entries from `first[k]` to `first[k + 1]`, in removal order.
    task, station
        The task's number, and its station's index.
    side
        1 on the exit side of a U-line, and otherwise 0.
    setup
        The row of `load_tables` with the setup that leads to the task. The last row, which is also
        row -1, stands for none.
    time, variance
        The mean and variance of the task's time as performed.
    setup_time
        The mean time of its setup.
    chosen
        A row for each of `task_options`, with the position of the chosen value. Then a row for each
        option of a station, with the value under which the task is performed.
    """

    first: Ints
    task: Ints
    station: Ints
    side: Ints
    setup: Ints
    time: Floats
    variance: Floats
    setup_time: Floats
    chosen: Ints


class StationDetails(NamedTuple):
    """What is known of the stations of many plans besides their loads."""

    held: Ints
    """By plan, station and slot: the position of the chosen value, or -1."""
    lanes: Ints
    """By plan and station: a bit for each lane that has a task."""
    start: Floats
    """For each step, when it starts at its station, if there are lanes."""
    faults: Floats
    """For each plan, how many tasks and stations are impossible, and how far stocks fall short."""


def new_details(shape: tuple[int, int], n_slots: int, n_steps: int) -> StationDetails:
    held, lanes = np.full((*shape, n_slots), -1, np.int32), np.zeros(shape, np.int32)
    return StationDetails(held, lanes, np.zeros(n_steps), np.zeros(shape[0]))


def new_steps(first: Ints, n_options: int) -> Steps:
    """Allocate steps. Sides, setups and variances start as none."""
    # The allocator reuses one block for the next batch. Two blocks would cause new page faults.
    n = int(first[-1])
    block = np.empty((6 + 4 + n_options) * n, np.int32)
    real, whole = block[: 6 * n].view(float).reshape(3, n), block[6 * n :].reshape(4 + n_options, n)
    whole[2], whole[3], real[1:] = 0, -1, 0.0
    return Steps(
        first, whole[0], whole[1], whole[2], whole[3], real[0], real[1], real[2], whole[4:]
    )


def steps_of_rows(steps: Steps, rows: Indices) -> Steps:
    """The steps of the selected plans. Selecting the first plans in order avoids most copying."""
    if (rows == np.arange(len(rows))).all():
        first, end = steps.first[: len(rows) + 1], steps.first[len(rows)]
        return Steps._make([first, *(np.ascontiguousarray(each[..., :end]) for each in steps[1:])])
    first = np.zeros(len(rows) + 1, np.int32)
    first[1:] = np.add.accumulate(steps.first[rows + 1] - steps.first[rows])
    taken = new_steps(first, len(steps.chosen))
    _copy_rows(steps, rows, taken)
    return taken


@kernel
def _copy_rows(steps: Steps, rows: Indices, out: Steps) -> None:
    for k, row in enumerate(rows):
        source, target, end = steps.first[row], out.first[k], out.first[k + 1]
        for field in range(4):
            _copy(steps[1:5][field][source:], out[1:5][field][target:end])
        for field in range(3):
            _copy(steps[5:8][field][source:], out[5:8][field][target:end])
        for option in range(len(steps.chosen)):
            _copy(steps.chosen[option, source:], out.chosen[option, target:end])


@subkernel
def _copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for k in range(len(target)):
        target[k] = source[k]
