"""Turn the rows of a table into the records of an instance's document."""

import re
from collections.abc import Callable
from typing import Any

from dlb_plugins.errors import quoted
from dlb_plugins.instance import fields
from dlb_plugins.instance.units import SECONDS
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.cells import NumberReader
from dlb_plugins.io.tables.headers import EXTRA, RELATIONS
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.sheet import Row
from dlb_plugins.io.tables.table import Column, Table
from dlb_plugins.io.tables.time_columns import deviation_in
from dlb_plugins.io.tables.units import PERCENT, Timed, read_time
from dlb_plugins.io.workbooks import Percentage

_STATIONS = Ids(map(str, range(1, 1001)))  # a higher index is read too, except in a form like `2-3`
TIMES = ("time", "sd", "cycle_time")
NUMERIC = (
    *("time", "sd", "demand", "value", "cost", "penalty", "cost_rate", "energy_rate", "failure"),
    *("cycle_time", "stations", "confidence", "station_cost", "station_energy", "max_failure_cost"),
    *("failure_confidence", "version"),
)
_NO_IDS = Ids()


def numbers_of(table: Table) -> NumberReader:
    columns = [each.number for each in table.columns if each.field in (*NUMERIC, EXTRA)]
    return NumberReader((row.at(k) for row in table.rows for k in columns), table.sheet.separator)


def read_value(
    field: str, cell: Any, numbers: NumberReader, tasks: Ids = _NO_IDS, names: Ids = _NO_IDS
) -> Any:
    """A cell's value for a field, or `None`. `names` are the subassemblies or skills in use."""
    kind = fields.kind_of(field) or ("number" if field in NUMERIC else field)
    if kind == EXTRA and cell == "null":
        return cells.NULL
    holds_ids = kind in ("id", "product", "from", "to", "tasks", *RELATIONS)  # `none` may be one
    is_choice = isinstance(kind, tuple) and cell in kind
    if cell is None or (cells.is_nothing(cell) and not holds_ids and not is_choice):
        return None
    readers: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("number", "amount"), lambda each: _quantity(each, numbers)),
        **dict.fromkeys(("flag", "hazardous"), cells.flag),
        **dict.fromkeys(("tasks", "after", "before"), tasks.many),
        **dict.fromkeys(("amount_by_task", "held_by"), tasks.amounts),
        **dict.fromkeys(("into", "skills"), names.many),
        "after_any": lambda each: tasks.many(each, are_alternatives=True),
        "splits": names.one,
        "blocked_by": tasks.blockers,
        "stations": _stations,
        "amount_by_name": lambda each: _NO_IDS.amounts(_without_percent(each)),
        EXTRA: lambda each: cells.anything(each, numbers),
    }
    read: Callable[[Any], Any] = readers.get(str(kind), cells.text)
    value = cells.one_of(cell, kind) if isinstance(kind, tuple) else read(cell)
    return None if fields.checked(field, value) is None else value


def _quantity(cell: Any, read: Callable[[Any], Any]) -> Any:
    exact = cells.literal(cell, "[{")
    return read(cell) if exact is None else exact


def _stations(cell: Any) -> list[Any]:
    indices = _STATIONS.many(cell) if str(cell) != "0" else [0]
    return [int(each) if isinstance(each, str) and each.isdecimal() else each for each in indices]


def _without_percent(cell: Any) -> str:
    return re.sub(r"(?<![\d.,])(\d+(\.\d+)?) ?%", lambda x: f"{float(x[1]) / 100:f}", str(cell))


def time_in(cell: Any, numbers: NumberReader, unit: str, place: Callable[[], str]) -> Any:
    """The time in a cell: a `Timed` if the cell or its heading has a unit, or else a number."""
    if cells.is_nothing(cell):
        return None
    time = _quantity(cell, lambda each: read_time(each, numbers, unit))
    return time._replace(place=place()) if isinstance(time, Timed) else time


def _cell_value(
    table: Table, row: Row, column: Column, numbers: NumberReader, tasks: Ids, names: Ids
) -> Any:
    cell, field, unit = row.at(column.number), column.field, column.unit

    def place() -> str:
        heading = table.heading(column.number)
        return f"{table.sheet.place(row, column.number)}, under {quoted(heading)}"

    if column.spread and not cells.is_nothing(cell):
        sd = deviation_in(cell, numbers, column)
        return sd._replace(place=place()) if isinstance(sd, Timed) else sd
    if field in TIMES or (field == EXTRA and any(column.key is f for f in fields.TIME_FIELDS)):
        return time_in(cell, numbers, unit, place)
    if field == EXTRA and isinstance(column.key, fields.Field):
        value = read_value(column.key, cell, numbers, tasks)
        if value and column.key is fields.HINDERED_BY and unit in SECONDS:
            return {task: time_in(each, numbers, unit, place) for task, each in value.items()}
        return value
    by_direction = field == "blocked_by" and column.key is not None
    value = read_value("after" if by_direction else field, cell, numbers, tasks, names)
    if field == "failure" and unit == PERCENT and isinstance(value, int | float):
        return value if isinstance(cell, Percentage) or "%" in str(cell) else value / 100
    return value


def read_record(
    table: Table,
    row: Row,
    numbers: NumberReader,
    robots: Ids,
    tasks: Ids = _NO_IDS,
    names: Ids = _NO_IDS,
) -> dict[str, Any]:
    """The record in one row. An unreadable cell is reported, and gets a placeholder value."""
    record: dict[str, Any] = {}
    keyed: dict[str, dict[Any, Any]] = {}
    for column in table.columns:
        by_direction = column.field == "blocked_by" and column.key is not None
        try:
            value = _cell_value(table, row, column, numbers, tasks, names)
        except ValueError as error:
            task = table.cell(row, "id")
            whose = "" if task is None else f"task {str(task)[:40]!r}: "
            name = column.key if column.field == EXTRA else column.field
            table.complain(row, column.number, f"{whose}{name} {error}")
            value = 0 if column.field in NUMERIC else None
        if column.field in RELATIONS and column.key is None:  # may fill several columns
            record.setdefault(column.field, []).extend(value or ())
        elif column.key is None or column.field == EXTRA:
            if value is not None:
                record[str(column.key or column.field)] = None if value is cells.NULL else value
        elif by_direction:
            record.setdefault("blocked_by", {})[column.key] = value or []
        elif value is not None:
            key = column.key and isinstance(column.key, str) and robots.one(column.key)
            keyed.setdefault(column.field, {})[key or column.key] = value
    for field, values in keyed.items():
        stations = sorted(key for key in values if isinstance(key, int))
        if field in record or 0 < len(stations) < len(values):
            table.complain(row, None, f"{field} is given in more than one way")
        elif stations != list(range(1, len(stations) + 1)):
            table.complain(row, None, f"{field} must be given for each station, from #1 on")
        record[field] = [values[k] for k in stations] if len(stations) == len(values) else values
    return record
