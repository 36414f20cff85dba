"""Building the arrays from which kernels make stations' choices and compute their loads."""

import functools
from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Floats, Ints, ints
from dlb_plugins._util.compiling import is_uncompiled, subkernel
from dlb_plugins.model import overrides
from dlb_plugins.model.line.callbacks import Callback
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.feature import argument_names
from dlb_plugins.model.line.field_tables import argument_table, by_column
from dlb_plugins.model.line.load_kernels import FIRST_ARGUMENT, TIME, LoadRules
from dlb_plugins.model.line.tables import (
    NO_LIMIT,
    choices_at,
    columns_of,
    tables_of,
    times_of,
    value_positions,
)

UNCHOSEN = -1


class StationChoices(NamedTuple):
    """What is chosen for each station, for compiled code. `station_choices` gives it.

    A *slot* is one such choice. An *item* is one value of one option: slots of one option share
    their items, and so their stock.

    Parameters
    ----------
    first, size, stride, lane
        For each slot: its first item, its number of items, its column stride, and the bit of its
        lane (0 for a slot of the whole station).
    grants
        For a slot that says whether the station has a certain lane, that lane's bit; else 0.
    stock, copies
        For each item, how many slots may hold it, and how many times it builds the station.
    lanes, staff
        For each task and each mix of its own choices: a bit for each lane that it occupies, and a
        bit for each lane whose slots it needs. The lowest of the latter decides its time.
    mix_stride
        The column stride of the mix.
    """

    first: Ints
    size: Ints
    stride: Ints
    lane: Ints
    grants: Ints
    stock: Ints
    copies: Ints
    lanes: Ints
    staff: Ints
    mix_stride: int


def station_choices(line: LineData) -> StationChoices:
    columns = columns_of(line)
    options = list({slot.option.name: slot.option for slot in line.slots}.values())
    items = [(option, value) for option in options for value in option.values]
    firsts = {option.name: k for k, (option, _) in reversed(list(enumerate(items)))}
    lanes, staff = np.zeros((2, len(line.tasks), len(line.mixes())), np.int32)
    if line.lanes:
        people = lane_bits(line, line.lanes.staffed)
        by_value = ints(lane_bits(line, line.lanes.occupied_by(v)) for v in line.lanes.values)
        genes = columns.digits(line.lanes.option)[:: columns.mix_stride][: lanes.shape[1]]
        lanes[:] = by_value[value_positions(line, line.lanes.option)[:, genes]]
        staff[:] = np.where(lanes & people, lanes & people, people & -people)
    return StationChoices(
        first=ints(firsts[each.option.name] for each in line.slots),
        size=ints(len(each.option.values) for each in line.slots),
        stride=ints(columns.strides[each.option.name] for each in line.slots),
        lane=ints(lane_bits(line, (each.lane,)) for each in line.slots),
        grants=ints(0 if s.key else lane_bits(line, (s.option.values[1],)) for s in line.slots),
        stock=ints(option.stock.get(value, NO_LIMIT) for option, value in items),
        copies=ints(option.copies.get(value, 1) for option, value in items),
        lanes=lanes,
        staff=staff,
        mix_stride=columns.mix_stride,
    )


def lane_bits(line: LineData, lanes: tuple[str | None, ...]) -> int:
    names = line.lanes.names if line.lanes else ()
    return sum(1 << k for k, name in enumerate(names) if name in lanes)


@subkernel
def column_with(choices: StationChoices, held: Ints, task: int, mix: int) -> int:
    """A task's column at the first station and on the entry side.

    Parameters
    ----------
    choices
        The line's `station_choices`.
    held
        For each slot, the position of the station's value, or -1 if it has none.
    task, mix
        The task's number, and the mix of its own choices.

    Returns
    -------
    int
        The column, or -1 if the task needs a slot that holds nothing.
    """
    staff, column = choices.staff[task, mix], mix * choices.mix_stride
    for slot in range(len(choices.lane)):
        lane = choices.lane[slot]
        if lane == 0 or lane & staff:
            if held[slot] == UNCHOSEN:
                return -1
            column += held[slot] * choices.stride[slot] * (lane == 0 or lane == staff & -staff)
    return int(column)


@subkernel
def copies_of(choices: StationChoices, held: Ints) -> int:
    """How many times a station is built.

    Parameters
    ----------
    choices, held
        As for `column_with`.

    Returns
    -------
    int
        At least 1.
    """
    copies = 1
    for slot in range(len(choices.first)):
        copies *= choices.copies[choices.first[slot] + held[slot]] if held[slot] >= 0 else 1
    return copies


def load_rules(line: LineData) -> LoadRules:
    return line.prepared(_load_rules, is_uncompiled())


def _load_rules(line: LineData, _: bool) -> LoadRules:
    tables, columns, n = tables_of(line), columns_of(line), len(line.tasks)
    setup_rows = np.full((n, n) if line.setup_between else (0, 0), -1, np.int32)
    if line.setup_between:
        sources, targets = np.transpose(sorted(line.setup_between))
        setup_rows[sources, targets] = n + np.arange(len(sources))
    callback, arguments = line.prepared(load_callback)
    is_by_hooks = is_loaded_by_hooks(line)
    variants = None if is_by_hooks else line.variants
    return LoadRules(
        time=tables.time,
        variance=tables.variance,
        setup_rows=setup_rows,
        backward_shift=len(line.backward_between),
        setups_cross_stations=tables.setups_cross_stations,
        safety_factor=0.0 if is_by_hooks else float(line.safety_factor),
        shares=np.array([*variants.shares.values()] if variants else [1.0]),
        variant_stride=columns.strides[variants.name] if variants else 0,
        takes_largest=variants is not None and variants.load == "largest",
        n_lanes=len(line.lanes.names) if line.lanes else 0,
        inputs=line.structure.inputs,
        has_function=bool(line.load_function or is_by_hooks),
        function=callback.function,
        token=callback.token,
        arguments=arguments,
    )


def is_loaded_by_hooks(line: LineData) -> bool:
    """Whether loads come from the model's `step`, because its times cannot be tabulated."""
    return not line.lanes and (
        overrides.has_own_step(line.problem) or not line.prepared(times_of).is_complete
    )


def load_callback(line: LineData) -> tuple[Callback, Floats]:
    """The function for a station's load, and the numbers of its arguments by task and column."""
    n, width = len(line.tasks), columns_of(line).count
    if is_loaded_by_hooks(line):
        source = "def call(values, count, token): return function(values, count)"
        task_and_column = np.indices((n, width), dtype=float)
        by_hooks = overrides.LoadByHooks(line, functools.partial(choices_at, line))
        return Callback({"function": by_hooks}, source), task_and_column
    function = line.load_function or _no_function
    tables, passed = list[Floats](), []
    for name in argument_names(function):
        row, is_whole = TIME, False
        if name != "time":
            table = argument_table(line, name)
            row, is_whole = FIRST_ARGUMENT + len(tables), table.is_whole
            tables.append(by_column(line, table))
        passed.append(f"values[{row}, :count]" + ".astype(np.int64)" * is_whole)
    width = max((each.shape[1] for each in tables), default=1)
    arguments = np.array([np.broadcast_to(each, (n, width)) for each in tables], dtype=float)
    name = f"the station load {getattr(function, '__name__', function)}"
    source = _CALLER.format(arguments=", ".join(passed), message=f"{name} {INVALID_LOAD}")
    return Callback({"function": function}, source, name), arguments.reshape(-1, n, width)


INVALID_LOAD = "must give a number of 0 or more"
_CALLER = """
def call(values, count, token):
    load = function({arguments})
    if not load >= 0:
        raise PluginError({message!r})
    return load
"""


def _no_function() -> float:
    """A placeholder for lines without a load function, so that kernels are compiled only once."""
    return 0.0
