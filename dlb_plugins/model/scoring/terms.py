"""The terms of objectives and constraints that are sums: their arguments, and their values.

A batch and a solver's tables both give their cases to `task_values` and `station_values`, so that a
term is written once and means the same to both.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from dlb_plugins._util.arrays import Floats
from dlb_plugins.errors import InputError
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.instance.fields import HINDERED_BY, STATION_COST_RATE, kind_of
from dlb_plugins.instance.fields import task_values as stated_values
from dlb_plugins.instance.records import Setup
from dlb_plugins.model.line import field_tables
from dlb_plugins.model.line.callbacks import Callback
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.field_tables import BY_STATION, FieldTable
from dlb_plugins.model.scoring.sum_definitions import HEADCOUNT, OF_A_SETUP, Term

Array: TypeAlias = Any
"""An array or a number."""
Axis: TypeAlias = Literal["position", "station", "way", "side", "setup", "present", "load", "cycle"]
"""What a term's value may depend on, besides the task or the station's crew.

`way` means the choices under which a task is performed, `present` the tasks not yet done, and
`cycle` the largest load of a line that has no cycle time.
"""


class TaskCases(NamedTuple):
    """Performed tasks, as arrays that broadcast together. The callables build theirs on demand."""

    task: Array
    setup: Array
    station: Array
    position: Callable[[], Array]
    time: Callable[[], Array]
    variance: Callable[[], Array]
    setup_time: Callable[[], Array]
    chosen: Callable[[str], Array]
    present: Callable[[str], Array]


class StationCases(NamedTuple):
    """Open stations, as arrays that broadcast together."""

    station: Array
    load: Array
    cycle_time: Array
    headcount: Callable[[str], Array]
    chosen: Callable[[str], Array]


def task_values(line: LineData, term: Term, cases: TaskCases) -> Floats:
    """The term's value in each case, with its sign."""
    return _values(line, term, [_task_argument(line, term, name, cases) for name in term.arguments])


def skipped_values(line: LineData, term: Term) -> Floats:
    """For each task, what skipping it adds. It has no position, station, setup or choices."""
    arguments = []
    for name in term.arguments:
        _check_start(line, term, name)
        table = field_tables.task_table(line, name, 0) if name == "time" else _table(line, name)
        if table is None or table.by is not None or _setup_field(name):
            raise InputError(
                f"the term {term.name} cannot read {name}: it depends on how a task is performed, "
                "and the term is summed over skipped tasks"
            )
        arguments.append(table.values[: len(line.tasks), 0])
    return np.broadcast_to(_values(line, term, arguments), len(line.tasks))


def station_values(
    line: LineData, term: Term, cases: StationCases, is_open: Array = True
) -> Floats:
    """The term's signed value in each case. It is 0, without a call, for a closed station."""
    return _values(line, term, station_arguments(line, term, cases), is_open)


def station_arguments(line: LineData, term: Term, cases: StationCases) -> list[Array]:
    return [_station_argument(line, name, cases) for name in term.arguments]


def _values(line: LineData, term: Term, arguments: list[Array], is_wanted: Array = True) -> Floats:
    """The first row of the callback's array says which cases are wanted, and gets their values."""
    values = np.empty((1 + len(arguments), *np.broadcast(is_wanted, *arguments).shape))
    for row, argument in enumerate((is_wanted, *arguments)):
        values[row] = argument
    line.prepared(_callback, term)(values.reshape(len(values), -1), values.size // len(values))
    return np.asarray(values[0] if term.sign > 0 else -values[0])


def call_of(line: LineData, term: Term, function: str, places: list[str]) -> str:
    """The source code of a call of a term's function. `places` are the argument expressions."""
    pairs = zip(term.arguments, places, strict=True)
    passed = (f"int({at})" if _is_whole(line, term, name) else at for name, at in pairs)
    return f"{function}({', '.join(passed)})"


def _callback(line: LineData, term: Term) -> Callback:
    places = [f"values[{k + 1}, k]" for k in range(len(term.arguments))]
    source = _LOOP.format(call=call_of(line, term, "function", places))
    return Callback({"function": term.function}, source, f"the term {term.name}")


_LOOP = """
def call(values, count, token):
    for k in range(count):
        if values[0, k]:
            values[0, k] = {call}
    return 0.0
"""


def _is_whole(line: LineData, term: Term, name: str) -> bool:
    if term.over == "stations":
        is_count = name in HEADCOUNT and name != "choice_cost"
        return is_count or name == "station" or any(name == each.key for each in line.slots)
    table = _table(line, name)
    return name in ("position", "station", "start_station") or bool(table and table.is_whole)


# Arguments.


def _check_start(line: LineData, term: Term, name: str) -> None:
    if name == "start_station" and not line.start_stations:
        raise InputError(
            f"the objective {term.name} needs a line to count against: give one with --start"
        )


def _task_argument(line: LineData, term: Term, name: str, cases: TaskCases) -> Array:
    if name == "station":
        return cases.station
    if name in ("position", "time", "variance", "setup_time"):
        return getattr(cases, name)()
    _check_start(line, term, name)
    if (table := _table(line, name)) is None:
        return cases.present(name)
    if table.by is None:
        columns: Array = 0
    elif table.by == BY_STATION:
        columns = np.minimum(cases.station, table.values.shape[1] - 1)
    else:
        columns = cases.chosen(table.by)
    if not (field := _setup_field(name)):
        if table.by is None:
            return table.values[:, 0].take(cases.task)
        return table.values[cases.task, columns]
    stated = table.values[cases.setup, columns]
    if Setup.model_fields[field].default is not None:
        return stated
    return np.where(np.isnan(stated), table.values[cases.task, columns], stated)


def _setup_field(name: str) -> str | None:
    """The field of a setup that an argument such as `setup_cost_rate` names, if any."""
    field = name.removeprefix(OF_A_SETUP)
    return field if field != name and field in Setup.known_fields else None


def _table(line: LineData, name: str) -> FieldTable | None:
    """An argument's table, or None if its value depends on the plan and cannot be tabulated."""
    return line.prepared(_argument_table, name)


def _argument_table(line: LineData, name: str) -> FieldTable | None:
    if name in ("position", "station", "time", "variance", "setup_time"):
        return None
    if name == "revenue":
        return field_tables.table_of(line, np.array([p.revenue(task) for p, task in line.tasks]))
    if name == "start_station":
        before = [line.start_stations.get(task, 0) for task in range(len(line.tasks))]
        return field_tables.table_of(line, np.array(before))
    if field := _setup_field(name):
        is_optional = Setup.model_fields[field].default is None  # then it defaults to the task's
        return field_tables.task_table(line, field, math.nan if is_optional else 0)
    if _lists_tasks(line, name):
        return None
    table = field_tables.argument_table(line, name)
    is_by_variant = line.variants and table.by == line.variants.name
    return field_tables.task_table(line, name, 0) if is_by_variant else table


def _lists_tasks(line: LineData, name: str) -> bool:
    declared = line.meanings.get(name, HINDERED_BY if name == HINDERED_BY else name)
    return name == "held_by" or kind_of(declared) == "amount_by_task"


def while_present(line: LineData, name: str) -> list[Mapping[int, float]]:
    """For each task, the amount that each other task adds to a field while not yet done."""
    if name == "held_by":
        return [
            {line.numbers[product.name, part]: hold for part, hold in task.held_by.items()}
            for product, task in line.tasks
        ]
    if name == HINDERED_BY and line.has_usual_meaning(HINDERED_BY):
        return [each or {} for each in line.hindrances or [None] * len(line.tasks)]
    return [each or {} for each in stated_values(line.instance, line.meanings[name])]


def _station_argument(line: LineData, name: str, cases: StationCases) -> Array:
    if name in ("station", "load", "cycle_time"):
        return getattr(cases, name)
    if name in HEADCOUNT:
        return cases.headcount(name)
    if any(name == each.key for each in line.slots):
        return cases.chosen(name)
    numbers = line_numbers(line, name)
    at_station = numbers[0] if len(numbers) == 1 else numbers.take(cases.station - 1, mode="clip")
    if name == "running_cost":
        return at_station * cases.cycle_time if numbers.any() else 0.0
    return at_station


def line_numbers(line: LineData, name: str) -> Floats:
    """A line field's number, or one for each station."""
    field = STATION_COST_RATE if name == "running_cost" else name
    return line.prepared(field_tables.line_table, field, 0, kind_of(field))


# What a term depends on.


def axes_of(line: LineData, term: Term) -> set[Axis]:
    """All that a term's value may depend on, on this line."""
    return {axis for name in term.arguments for axis in _axes(line, term, name)}


def present_fields(line: LineData, term: Term) -> list[str]:
    """The fields that a term reads as sums over the tasks that are not yet done."""
    names = (str(HINDERED_BY) if name == "time" else name for name in term.arguments)
    pairs = zip(term.arguments, names, strict=True)
    return [field for name, field in pairs if "present" in _axes(line, term, name)]


def _axes(line: LineData, term: Term, name: str) -> list[Axis]:
    if name in ("station", "load" if term.over == "stations" else "position"):
        return [name]  # type: ignore[list-item]
    if term.over == "stations":
        if name in HEADCOUNT or any(name == each.key for each in line.slots):
            return []
        numbers = np.ones(1) if name == "cycle_time" else line_numbers(line, name)
        needs_cycle = (
            name in ("cycle_time", "running_cost") and numbers.any() and not line.cycle_time
        )
        return [*["cycle"] * bool(needs_cycle), *["station"] * (len(numbers) > 1)]  # type: ignore[list-item]
    of_setup: list[Axis] = ["setup"] * (name.startswith(OF_A_SETUP) and bool(line.setup_between))
    if name in ("time", "variance", "setup_time"):
        return ["way", *of_setup, *["present"] * (name == "time" and bool(line.hindrances))]  # type: ignore[list-item]
    if (table := _table(line, name)) is None:
        return ["present"] * any(line.prepared(while_present, name))
    by: dict[str | None, list[Axis]] = {None: [], BY_STATION: ["station"], SIDE: ["side"]}
    return [*by.get(table.by, ["way"]), *of_setup]


def last_station_listed(line: LineData, term: Term) -> int:
    """For how many stations the fields that a term reads have numbers of their own, or 0."""
    names = [name for name in term.arguments if name != "station"]
    by_station = [name for name in names if "station" in _axes(line, term, name)]
    if term.over == "stations":
        return max((len(line_numbers(line, name)) for name in by_station), default=0)
    tables = (_table(line, name) for name in by_station)
    return max((table.values.shape[1] - 1 for table in tables if table), default=0)
