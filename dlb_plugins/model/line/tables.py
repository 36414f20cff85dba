"""A line's times and limits as the flat arrays that compiled code reads.

A *column* stands for one way to perform a task. It is a number in a mixed radix whose digits are,
from the most significant: the variant of the product, each choice of the station, each choice of
the task, the side of a U-line, and the station. The side and the station have one value if unused.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Floats, Ints, Lists, flatten, ints
from dlb_plugins._util.compiling import subkernel
from dlb_plugins._util.tolerance import with_slack
from dlb_plugins.errors import InputError
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.model import overrides
from dlb_plugins.model.line.data import LineData
from dlb_plugins.plan import ENTRY, EXIT

NO_LIMIT = 2**30
MOST_DURATIONS = 1_000_000
"""The most calls to tabulate a model's own `duration`. More would take longer than a short run."""
MOST_CELLS = 30_000_000
"""The largest table of times. A larger one would take gigabytes, so the line is refused."""


class Tables(NamedTuple):
    """The times and limits from which a kernel computes loads. `problem.load_tables` gives them.

    Parameters
    ----------
    time, variance
        A row for each task, then for each setup, and last a row of zeros for no setup.
        `column_of` gives a task's column, and `setup_row` a setup's row.
    setups
        For each task, the sorted targets of its setups. Item k has row `n_tasks + k`.
    hindrances, delays
        For each task, the tasks in its `hindered_by`; and for each such item, the time that it
        adds.
    at_stations, apart
        For each task, the stations where it may be done, if not all; and the tasks that may not
        be at its station.
    option_columns, option_sizes
        The first gene and the number of values of each option on which times may depend.
    station_columns
        How many stations have times of their own. Later ones have those of the last.
    limit
        The largest load that fits the cycle time, or infinity.
    safety_factor
        How many standard deviations a load adds to its mean time.
    station_limit
        The highest index that a station may have, or a very large number.
    distinct_stations
        Up to this index, a task that does not fit an empty station tries the next.
    setups_cross_stations
        Whether a setup is charged also to the first task of a station.
    sides
        2 if a task's time depends on its side of a U-line, and otherwise 1.
    """

    time: Floats
    variance: Floats
    setups: Lists
    hindrances: Lists
    delays: Floats
    at_stations: Lists
    apart: Lists
    option_columns: Ints
    option_sizes: Ints
    station_columns: int
    limit: float
    safety_factor: float
    station_limit: int
    distinct_stations: int
    setups_cross_stations: bool
    sides: int = 1


class Columns:
    """What each column of a line's tables stands for.

    `values` has each digit's values by its name, and `strides` has each digit's place value.
    """

    def __init__(self, line: LineData, n_stations: int, sides: int) -> None:
        self.values: dict[str, tuple[Any, ...]] = {}
        if line.variants:
            self.values[line.variants.name] = tuple(line.variants.shares)
        for option in (*(each.option for each in line.slots), *line.task_options):
            self.values[option.name] = tuple(option.values)
        self.values[SIDE] = (ENTRY, EXIT)[:sides]
        self.values[_INDEX] = tuple(range(1, n_stations + 1))
        sizes = [len(each) for each in self.values.values()]
        self.count, self.n_stations, self.sides = math.prod(sizes), n_stations, sides
        self.strides = {name: math.prod(sizes[k + 1 :]) for k, name in enumerate(self.values)}
        self.mix_stride = sides * n_stations
        """The column stride of a mix, which is one combination of a task's own choices."""

    def digits(self, name: str) -> Ints:
        """For each column, the position of its value of an option, or of the variants."""
        return ints(np.arange(self.count) // self.strides[name] % len(self.values[name]))


_INDEX = ""
"""Names the digit of the station, since an option may be named `station`."""


class Times(NamedTuple):
    columns: Columns
    tables: Tables
    is_complete: bool
    """False if a model's own `duration` could be tabulated for the first station only."""


def tables_of(line: LineData) -> Tables:
    """The tables with all columns. A time is infinite if the task cannot be done that way."""
    return line.prepared(times_of).tables


def columns_of(line: LineData) -> Columns:
    return line.prepared(times_of).columns


def times_of(line: LineData) -> Times:
    is_models_own = overrides.has_own_duration(line.problem)
    by_step = overrides.has_own_step(line.problem)
    keeps_sides = by_step or line.load_reads_side
    sides = 2 if line.u_shaped and (is_models_own or keeps_sides or line.timing_features) else 1
    n_stations = max(line.distinct_stations, line.stations_in_load, 1)
    if line.prepared(overrides.duration_reads_station):
        n_stations = max(line.station_limit or 0, highest_station(line))
    columns = Columns(line, n_stations, sides)
    if not is_models_own:
        return _tabulated(line, columns, not keeps_sides)
    try:
        if columns.count * len(line.tasks) <= MOST_DURATIONS:
            return _tabulated(line, columns, not keeps_sides)
    except (LookupError, ArithmeticError, ValueError):  # perhaps in a case that no plan reaches
        pass
    return _tabulated(line, Columns(line, 1, sides), False)._replace(is_complete=False)


def _tabulated(line: LineData, columns: Columns, may_merge_sides: bool) -> Times:
    n, setups = len(line.tasks), line.setup_records
    if (n + len(setups)) * columns.count > MOST_CELLS:
        raise InputError(
            f"{line.instance.origin}: these features give each task {columns.count:,} ways to be "
            "performed, which is too many to tabulate. Offer fewer choices"
        )
    time, sd = np.zeros((2, n + len(setups) + 1, columns.count))
    targets = [
        target for kind in (line.setup_between, line.backward_between) for _, target in sorted(kind)
    ]
    varying = [k for k, each in enumerate(setups) if {type(each.time), type(each.sd)} != {float}]
    for k, setup in enumerate(setups):
        if type(setup.time) is type(setup.sd) is float:
            time[n + k], sd[n + k] = setup.time, setup.sd
    for column, (choices, station) in enumerate(_cases(line, columns)):
        cases = zip(line.tasks, choices, strict=True)
        durations = [line.duration(task, chosen, station) for (_, task), chosen in cases]
        time[:n, column], sd[:n, column] = np.transpose(durations)
        for k in varying:
            chosen = line.conditions(choices[targets[k]], station)
            time[n + k, column], sd[n + k, column] = map(chosen.of, (setups[k].time, setups[k].sd))
    _forbid_absent_lanes(line, columns, time[:n])
    if line.variants:  # a way that is impossible for one variant is impossible for all
        by_variant = time.reshape(len(time), len(line.variants.shares), -1)
        is_impossible = np.isinf(by_variant).any(axis=1, keepdims=True)
        by_variant[:] = np.where(is_impossible, np.inf, by_variant)
    if columns.sides == 2 and may_merge_sides:
        by_side = np.stack([time, sd]).reshape(2, len(time), -1, 2, columns.n_stations)
        if np.array_equal(by_side[..., 0, :], by_side[..., 1, :]):
            time, sd = by_side[..., 0, :].reshape(2, len(time), -1).copy()
            columns = Columns(line, columns.n_stations, 1)
    return Times(columns, _with_rules(line, columns, time, sd**2), True)


def _cases(line: LineData, columns: Columns) -> Any:
    """For each column, each task's choices and the station."""
    n, mixes = len(line.tasks), line.mixes()
    own: list[list[dict[str, str]]] = [
        [line.problem.choices(task, mix) for task in range(n)] if mix else [{}] * n for mix in mixes
    ]
    outer = list(columns.values)[: -2 - len(line.task_options)]
    unstated = {each.option.name for each in line.slots if not each.key}
    for values in itertools.product(*(columns.values[name] for name in outer)):
        shared = {k: value for k, value in zip(outer, values, strict=True) if k not in unstated}
        for by_task, side in itertools.product(own, columns.values[SIDE]):
            added = shared | {SIDE: side} if line.u_shaped else shared
            choices = [each | added for each in by_task] if added else by_task
            yield from ((choices, station) for station in columns.values[_INDEX])


def choices_at(line: LineData, task: int, column: int) -> dict[str, str]:
    """The choices that a column stands for: those of the task, of its station, and the side."""
    columns = columns_of(line)
    digit = {
        name: column // stride % len(columns.values[name])
        for name, stride in columns.strides.items()
    }
    own = line.problem.choices(task, [digit[each.name] for each in line.task_options])
    named = [*(each.name for each in line.station_options), *[SIDE] * line.u_shaped]
    return own | {name: columns.values[name][digit[name]] for name in named}


def highest_station(line: LineData) -> int:
    """An upper bound on the station indices of decoded plans."""
    named = line.placement.highest_station, line.distinct_stations, line.problem.closable_stations()
    return max(named) + len(line.tasks)


def _forbid_absent_lanes(line: LineData, columns: Columns, time: Floats) -> None:
    """Make a time infinite where the task needs a lane that its station does not have."""
    for slot in line.slots:
        if line.lanes and not slot.key:
            lane, option = slot.option.values[1], line.lanes.option
            needs_it = np.array(
                [lane in line.lanes.occupied_by(each) for each in line.lanes.values]
            )
            chosen = value_positions(line, option)[:, columns.digits(option)]
            time[needs_it[chosen] & (columns.digits(slot.option.name) == 0)] = math.inf


def value_positions(line: LineData, name: str) -> Ints:
    """By task and by gene of one option, the position of the value that the gene stands for."""
    option = next(each for each in line.task_options if each.name == name)
    positions = {value: k for k, value in enumerate(option.values)}
    allowed = [line.values_for(task, option) for _, task in line.tasks]
    genes = range(len(option.values))
    found = (positions.get(each[gene % len(each)], 0) for each in allowed for gene in genes)
    return ints(found).reshape(-1, len(genes))


def _with_rules(line: LineData, columns: Columns, time: Floats, variance: Floats) -> Tables:
    n, rules = len(line.tasks), line.placement
    targets: list[list[int]] = [[] for _ in range(n)]
    for source, target in sorted(line.setup_between):
        targets[source].append(target)
    hindrances = [each or {} for each in line.hindrances or [None] * n]
    first_option = n * (1 + line.has_active_genes)
    return Tables(
        time=time,
        variance=variance,
        setups=flatten(targets),
        hindrances=flatten([list(each) for each in hindrances]),
        delays=np.array([x for each in hindrances for x in each.values()], dtype=float),
        at_stations=flatten([rules.at_stations.get(task, ()) for task in range(n)]),
        apart=flatten(rules.partners(rules.apart, n)),
        option_columns=ints(first_option + n * k for k in range(len(line.task_options))),
        option_sizes=ints(len(each.values) for each in line.task_options),
        station_columns=columns.n_stations,
        limit=with_slack(line.cycle_time),
        safety_factor=line.safety_factor,
        station_limit=line.station_limit or NO_LIMIT,
        distinct_stations=line.distinct_stations,
        setups_cross_stations=line.setups == "always",
        sides=columns.sides,
    )


def quickest_tables(line: LineData) -> Tables:
    """The tables for `problem.load_tables`: minima over the stations' choices and the variants."""
    tables, columns = tables_of(line), columns_of(line)
    width = len(line.mixes()) * columns.mix_stride
    time, variance = (
        np.ascontiguousarray(each.reshape(len(each), -1, width).min(axis=1))
        for each in (tables.time, tables.variance)
    )
    return tables._replace(time=time, variance=variance)


@subkernel
def column_of(tables: Tables, genome: Ints, task: int, station: int = 1, side: int = 0) -> int:
    """The column of the tables that holds a task's time.

    Parameters
    ----------
    tables
        The problem's `load_tables`.
    genome
        A repaired genome, which chooses the task's options.
    task
        The task's number.
    station
        Its station's index, from 1.
    side
        On a U-line, 0 for the entry side and 1 for the exit side.

    Returns
    -------
    int
        The column.
    """
    if tables.time.shape[1] == 1:
        return 0
    mix = 0
    for k in range(len(tables.option_columns)):
        mix = mix * tables.option_sizes[k] + genome[tables.option_columns[k] + task]
    if tables.sides == 2:
        mix = 2 * mix + side
    return int(mix * tables.station_columns + min(station, tables.station_columns) - 1)


@subkernel
def setup_row(tables: Tables, source: int, target: int) -> int:
    """The row of the tables that holds the setup between two tasks.

    Parameters
    ----------
    tables
        The problem's `load_tables`.
    source, target
        The numbers of the earlier task and the later one.

    Returns
    -------
    int
        The setup's row, or the row of zeros if there is none.
    """
    start, items = tables.setups
    low, high = start[source], start[source + 1]
    while low < high:
        middle = (low + high) // 2
        if items[middle] == target:
            return len(start) - 1 + int(middle)
        if items[middle] < target:
            low = middle + 1
        else:
            high = middle
    return len(tables.time) - 1


@subkernel
def has_placement_rules(tables: Tables) -> bool:
    """Whether `may_join` can refuse any task."""
    return len(tables.at_stations.items) + len(tables.apart.items) > 0


@subkernel
def may_join(tables: Tables, task: int, index: int, station: Any) -> bool:
    """Whether `at_stations` and `apart_from` let a task join a station.

    Parameters
    ----------
    tables
        The problem's `load_tables`.
    task
        The task's number.
    index
        The station that it would join.
    station
        Each task's station so far, or 0.

    Returns
    -------
    bool
        Also True if all the task's `at_stations` are earlier, since no later station is better.
    """
    start, others = tables.apart
    for k in range(start[task], start[task + 1]):
        if station[others[k]] == index:
            return False
    start, stations = tables.at_stations
    for k in range(start[task], start[task + 1]):
        if stations[k] >= index:
            return bool(stations[k] == index)
    return True
