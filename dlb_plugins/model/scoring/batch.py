"""Many plans as arrays: what objectives and constraints read."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlb_plugins._util.arrays import Flags, Floats, Indices, Ints
from dlb_plugins._util.compiling import kernel
from dlb_plugins.errors import InputError, suggest
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.instance.fields import kind_of
from dlb_plugins.model.decoding.plans import plans_of
from dlb_plugins.model.decoding.steps import StationDetails, Steps, new_details, steps_of_rows
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.line.field_tables import BY_STATION, line_table, table_of, task_table
from dlb_plugins.model.line.headcount import Headcount, headcount
from dlb_plugins.model.scoring.on_time import chances
from dlb_plugins.plan import WORKER, Plan

_HASH_BASE = 1_000_003

Prepared = TypeVar("Prepared")
Array = TypeVar("Array", bound=NDArray[Any])


class LineBatch:
    """Plans as read-only arrays, with a row for each. `problem.line_batch` makes one.

    An array *by task* has a column for each of `problem.tasks`, and is 0 where the plan does not
    perform the task. An array *by station* has column `k` for the station of index `k + 1`.

    Parameters
    ----------
    problem
        The `LineProblem` whose plans these are.
    steps
        The performed tasks as flat arrays, from which the arrays by task are built on demand.
        A kernel that walks along the removal orders reads these.
    loads, is_open
        By station, its load, and whether it has a task. The latter is kept as `open`. A station
        that is built several times has the load of one copy: its work divided by their number.
    details
        From the decoder, on a line with lanes or with choices for its stations.
    """

    def __init__(
        self,
        problem: Any,
        steps: Steps,
        loads: Floats,
        is_open: Flags,
        details: StationDetails | None = None,
    ) -> None:
        self.problem, self.steps, self.loads, self.open = problem, steps, loads, is_open
        self._line, self._details = data_of(problem), details
        self._stated_workers: Indices | None = None
        self._options: dict[str, Indices] = {}
        self._n_tasks = len(problem.tasks)
        for array in (*steps, loads, is_open):
            array.setflags(write=False)

    def __len__(self) -> int:
        return len(self.loads)

    def __repr__(self) -> str:
        return f"<LineBatch of {len(self)} plan(s) of {self._n_tasks} tasks>"

    @cached_property
    def performed(self) -> Flags:
        """By task, whether the plan performs it."""
        return _frozen(self.position > 0)

    @cached_property
    def position(self) -> Indices:
        """By task, its place in the removal order, from 1."""
        return _frozen(_positions(self.steps.first, self.steps.task, self._n_tasks))

    @cached_property
    def station(self) -> Indices:
        """By task, its station's index, from 1."""
        return self._spread(self.steps.station, np.intp)

    @cached_property
    def time(self) -> Floats:
        """By task, its mean time with its options, at its station, and with any delay."""
        return self._spread(self.steps.time, np.float64)

    @cached_property
    def variance(self) -> Floats:
        """By task, the variance of its time as performed."""
        return self._spread(self.steps.variance, np.float64)

    @cached_property
    def setup_time(self) -> Floats:
        """By task, the mean time of the setup that leads to it."""
        return self._spread(self.steps.setup_time, np.float64)

    @cached_property
    def step_positions(self) -> Ints:
        """For each of `steps`, its place in its removal order, from 1."""
        first = self.steps.first
        return _frozen(
            np.arange(1, first[-1] + 1, dtype=np.int32) - first[:-1].repeat(np.diff(first))
        )

    @cached_property
    def order(self) -> Ints:
        """For each plan, the numbers of its tasks in removal order, padded with -1."""
        order = np.full((len(self), self._n_tasks), -1, np.int32)
        order[np.arange(self._n_tasks) < np.diff(self.steps.first)[:, None]] = self.steps.task
        return _frozen(order)

    @cached_property
    def worker(self) -> Indices:
        """By station, its worker's position in `instance.workers`, or -1."""
        if self._stated_workers is not None:
            return self._stated_workers
        names = tuple(each.name for each in self._line.instance.workers)
        if any(s.key == WORKER and s.option.values == names for s in self._line.slots):
            return self.station_option(WORKER)
        return _frozen(np.full(self.loads.shape, -1))

    @cached_property
    def details(self) -> StationDetails:
        """The stations' choices and lanes, as the decoder writes them."""
        shape = len(self), self.open.shape[1]
        return self._details or new_details(shape, len(self._line.slots), len(self.steps.task))

    @cached_property
    def headcount(self) -> Headcount:
        """By station, its `copies`, `operators` and `workplaces`, and its `choice_cost`."""
        counted = headcount(self._line, self.open, self._details)
        if self._stated_workers is None:
            return counted
        wages = np.array([*(each.cost for each in self._line.instance.workers), 0.0])
        return counted._replace(choice_cost=wages[self._stated_workers])

    @property
    def faults(self) -> Floats | float:
        """For each plan, its excess over the stocks plus its impossible tasks and stations."""
        return 0.0 if self._details is None else self._details.faults

    @cached_property
    def n_open(self) -> Indices:
        """For each plan, how many stations are open."""
        return _frozen(np.asarray(self.open.sum(axis=1)))

    @cached_property
    def cycle_time(self) -> Floats:
        """For each plan, the line's cycle time, or the largest load if the line has none."""
        stated = self.problem.instance.line.cycle_time
        return _frozen(self.loads.max(axis=1) if stated is None else np.full(len(self), stated))

    @cached_property
    def on_time(self) -> Floats:
        """By station, the chance that it finishes within the cycle time. 1 if it is closed."""
        line, copies = self._line, self.headcount.copies
        return _frozen(chances(line, self.steps, self.loads, copies, line.cycle_time))

    def field(self, name: str, default: float = 0) -> Floats:
        """A task field's number as performed. It broadcasts against the arrays by task.

        Parameters
        ----------
        name
            A field of every task, such as `demand`, or a declared one. A flag counts as 1. A value
            may be given by station, or by robot or any other option.
        default
            For a task that lacks a declared field.

        Returns
        -------
        numpy.ndarray
            One row for all plans, if the number is the same in each. Tasks that are not performed
            have a number too, so multiply by `performed` to leave them out.
        """
        table = self._table(task_table, name, default)
        if table.by is None:
            return table.values[: self._n_tasks, 0]
        columns = self.station if table.by == BY_STATION else self.option(table.by)
        columns = columns.clip(max=table.values.shape[1] - 1)
        return np.asarray(table.values[np.arange(self._n_tasks), columns])

    def line_field(self, name: str, default: float = 0) -> Floats:
        """A line field's number at each station. It broadcasts against the arrays by station.

        Parameters
        ----------
        name
            A field of every line, such as `station_cost`, or a declared one. Given as a `Field`, it
            counts as absent where the model has a field of that name with its own meaning.
        default
            For a line that lacks the field.

        Returns
        -------
        numpy.ndarray
            One number, unless the field is given by station.
        """
        values = self._table(line_table, name, default, kind_of(name))
        return values if len(values) == 1 else values.take(range(self.open.shape[1]), mode="clip")

    def option(self, name: str) -> Indices:
        """By task, the position of its chosen value among an option's `values`.

        Parameters
        ----------
        name
            An option of the line, such as `robot`. For an option of stations or lanes, a task has
            the value of its station or lane. `side` is 1 on the exit side of a U-line.

        Returns
        -------
        numpy.ndarray
            A row for each plan.
        """
        if name not in self._options:
            self._options[name] = self._spread(self.chosen(name), np.intp)
        return self._options[name]

    def station_option(self, name: str) -> Indices:
        """By station, the position of its chosen value among an option's `values`, or -1.

        Parameters
        ----------
        name
            The key under which a plan states the choice, such as `worker` or `worker left`.

        Returns
        -------
        numpy.ndarray
            A row for each plan.
        """
        keys = [each.key for each in self._line.slots]
        if not name or name not in keys:
            hint = suggest(name, filter(None, keys))
            raise InputError(f"the stations of this line have no option {name!r}. {hint}")
        return _frozen(self.details.held[:, :, keys.index(name)].astype(np.intp))

    def per_station(self, values: ArrayLike) -> Floats:
        """By station, the sum of a value over its tasks.

        Parameters
        ----------
        values
            A number for each task, or anything that broadcasts against the arrays by task.

        Returns
        -------
        numpy.ndarray
            A row for each plan.
        """
        array = np.asarray(values, dtype=float)
        rows = len(self) if array.ndim == 2 and len(array) > 1 else 1  # one row serves all plans
        by_task = np.broadcast_to(array, (rows, self._n_tasks)).copy()
        return _station_sums(self.steps, by_task, self.open.shape[1])

    def total(self, values: str | NDArray[Any], per_time: bool = False) -> Floats:
        """For each plan, a number summed over the tasks that it performs. Quicker than `field`.

        Parameters
        ----------
        values
            A field's name, or an array with a number for each task.
        per_time
            Whether the number is a rate, which is paid for the time of each task and each setup.

        Returns
        -------
        numpy.ndarray
            A number for each plan.
        """
        if isinstance(values, str):
            table = self._table(task_table, values, 0)
        else:
            table = table_of(self._line, values)
        if table.is_zero:
            return np.zeros(len(self))
        columns = self.steps.station if table.by in (None, BY_STATION) else self.chosen(table.by)
        return _totals(self.steps, table.values, columns, per_time)

    def plans(self) -> Iterator[Plan]:
        """Each row as a plan, without loads or objectives.

        Returns
        -------
        iterator of Plan
            For code that takes one plan at a time.
        """
        return plans_of(self._line, self.steps, self._details, self._stated_workers)

    def prepared(self, prepare: Callable[..., Prepared], *arguments: Any) -> Prepared:
        """Compute once, and cache for all batches, data that depends only on the problem.

        Parameters
        ----------
        prepare
            A function at the top level of a module. It takes the problem, and then `arguments`.
        *arguments
            Hashable values.

        Returns
        -------
        object
            What the function returned.
        """
        return self._line.prepared_for_problem(prepare, *arguments)

    def replace(self, **arrays: ArrayLike) -> Self:
        """A copy in which some arrays differ, for a model with a decoder or simulation of its own.

        Parameters
        ----------
        **arrays
            `loads` or `worker`; or `time` or `setup_time` with an entry for each of `steps`.

        Returns
        -------
        LineBatch
            The copy. Loads are not recomputed.
        """
        held: dict[str, NDArray[Any]] = {
            "loads": self.loads,
            "time": self.steps.time,
            "setup_time": self.steps.setup_time,
        }
        held |= {WORKER: self.worker} if WORKER in arrays else {}
        for name, array in arrays.items():
            if name not in held or held[name].shape != np.shape(array):
                raise InputError(f"a batch's {name} cannot be replaced by {np.shape(array)} values")
            held[name] = np.array(array, held[name].dtype, order="C")
        steps = self.steps._replace(time=held["time"], setup_time=held["setup_time"])
        changed = type(self)(self.problem, steps, held["loads"], self.open, self._details)
        changed._stated_workers = _frozen(held[WORKER]) if WORKER in held else self._stated_workers
        return changed

    def station_keys(self) -> Indices:
        """By station, a hash of its choices. It has no rows if stations have no choices."""
        keys = np.zeros((0, 0), np.intp)
        if self._line.slots or self._stated_workers is not None:
            keys = np.array(self.worker)
            for slot in range(len(self._line.slots)):
                keys = keys * _HASH_BASE + self.details.held[:, :, slot]
        return keys

    def chosen(self, name: str) -> Ints:
        """What `option` gives, with an entry for each of `steps`.

        Parameters
        ----------
        name
            As for `option`.

        Returns
        -------
        numpy.ndarray
            A flat array.
        """
        known = [each.name for each in (*self._line.task_options, *self._line.station_options)]
        if name not in (*known, SIDE):
            raise InputError(f"this model has no option {name!r}. {suggest(name, [*known, SIDE])}")
        return self.steps.side if name == SIDE else np.asarray(self.steps.chosen[known.index(name)])

    def _table(self, prepare: Callable[..., Prepared], *arguments: Any) -> Prepared:
        """`dlb plugin check` replaces this method, to see which fields an objective reads."""
        return self._line.prepared(prepare, *arguments)

    def _spread(self, values: NDArray[Any], dtype: type) -> NDArray[Any]:
        by_task: NDArray[Any] = np.zeros((len(self), self._n_tasks), dtype)
        _scatter(self.steps.first, self.steps.task, values, by_task)
        return _frozen(by_task)


def rows_of(lines: LineBatch, rows: Indices) -> LineBatch:
    """A batch with the selected plans of another batch."""
    steps, details = steps_of_rows(lines.steps, rows), lines._details
    if details is not None:
        start = steps_of_rows(lines.steps._replace(time=_frozen(details.start)), rows).time
        details = StationDetails(
            details.held[rows], details.lanes[rows], start, details.faults[rows]
        )
    return LineBatch(lines.problem, steps, lines.loads[rows], lines.open[rows], details)


def _frozen(array: Array) -> Array:
    """Make an array read-only, so that one objective cannot change what the next one reads."""
    array.setflags(write=False)
    return array


@kernel
def _positions(first: Ints, task: Ints, n_tasks: int) -> Indices:
    position = np.zeros((len(first) - 1, n_tasks), np.intp)
    for row in range(len(position)):
        for step in range(first[row], first[row + 1]):
            position[row, task[step]] = step - first[row] + 1
    return position


@kernel
def _scatter(first: Ints, task: Ints, values: NDArray[Any], by_task: NDArray[Any]) -> None:
    for row in range(len(by_task)):
        for step in range(first[row], first[row + 1]):
            by_task[row, task[step]] = values[step]


@kernel
def _station_sums(steps: Steps, values: Floats, width: int) -> Floats:
    sums = np.zeros((len(steps.first) - 1, width))
    for row in range(len(sums)):
        own = values[min(row, len(values) - 1)]
        for step in range(steps.first[row], steps.first[row + 1]):
            if 0 < steps.station[step] <= width:
                sums[row, steps.station[step] - 1] += own[steps.task[step]]
    return sums


@kernel
def _totals(steps: Steps, table: Floats, columns: Ints, per_time: bool) -> Floats:
    totals, last = np.zeros(len(steps.first) - 1), table.shape[1] - 1
    for row in range(len(totals)):
        total = 0.0
        for step in range(steps.first[row], steps.first[row + 1]):
            column = min(columns[step], last)
            if per_time:
                total += table[steps.task[step], column] * steps.time[step]
                total += table[steps.setup[step], column] * steps.setup_time[step]
            else:
                total += table[steps.task[step], column]
        totals[row] = total
    return totals
