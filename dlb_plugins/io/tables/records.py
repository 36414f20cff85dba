"""From the rows of a table to the records of an instance's document."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

from dlb_plugins.errors import quoted
from dlb_plugins.instance import fields
from dlb_plugins.instance.units import SECONDS
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.cells import NumberReader
from dlb_plugins.io.tables.headers import EXTRA, RELATIONS
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.sheet import Row
from dlb_plugins.io.tables.spreads import deviation_in
from dlb_plugins.io.tables.table import Column, Table
from dlb_plugins.io.tables.units import PERCENT, Timed, read_time
from dlb_plugins.io.workbooks import Percentage

STATIONS_IN_A_LIST = 1000  # a higher index is still read, but not in a form such as `2-3`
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
    """A cell as a field's value, or `None`. `names` are the subassemblies or skills in use."""
    if cell is None:
        return None
    if fields.kind_of(field):
        return _declared_value(field, cell, numbers, tasks)
    if field in RELATIONS:
        return tasks.many(cell, are_alternatives=field == "after_any")
    if field in ("id", "product", "from", "to"):
        return cells.text(cell)
    if field == EXTRA and cell == "null":
        return cells.NULL
    if cells.is_nothing(cell):
        return None
    if field in NUMERIC:
        return _quantity(cell, numbers)
    readers: dict[str, Callable[[Any], Any]] = {
        "into": names.many,
        "skills": names.many,
        "splits": names.one,
        "blocked_by": tasks.blockers,
        "held_by": tasks.amounts,
        "hazardous": cells.flag,
    }
    if field == EXTRA:
        return cells.anything(cell, numbers)
    return readers[field](cell) if field in readers else cells.text(cell)


def _quantity(cell: Any, read: Callable[[Any], Any]) -> Any:
    exact = cells.literal(cell, "[{")
    return read(cell) if exact is None else exact


def _declared_value(field: str, cell: Any, numbers: NumberReader, tasks: Ids) -> Any:
    """A `Field`, read by its kind."""
    kind = fields.kind_of(field) or ()
    if (
        cells.is_nothing(cell)
        and kind != "tasks"
        and not (isinstance(kind, tuple) and cell in kind)
    ):
        return None
    if isinstance(kind, tuple):
        return cells.one_of(cell, kind)
    readers: dict[str, Callable[[Any], Any]] = {
        "flag": cells.flag,
        "text": cells.text,
        "tasks": tasks.many,
        "stations": _stations,
        "amount_by_task": tasks.amounts,
        "amount_by_name": _NO_IDS.amounts,
    }
    value = readers[kind](cell) if kind in readers else _quantity(cell, numbers)
    return None if fields.checked(field, value) is None else value


def _stations(cell: Any) -> list[Any]:
    indices = _station_ids().many(cell) if str(cell) != "0" else [0]
    return [int(each) if isinstance(each, str) and each.isdecimal() else each for each in indices]


@functools.cache
def _station_ids() -> Ids:
    return Ids(str(index) for index in range(1, STATIONS_IN_A_LIST + 1))


def time_in(cell: Any, numbers: NumberReader, unit: str, place: Callable[[], str]) -> Any:
    """A time, with its unit and place if it or its heading has a `unit`."""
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
    """A cell that cannot be read is a mistake of the table's, and a stand-in takes its place."""
    record: dict[str, Any] = {}
    keyed: dict[str, dict[Any, Any]] = {}
    for column in table.columns:
        by_direction = column.field == "blocked_by" and column.key is not None
        try:
            value = _cell_value(table, row, column, numbers, tasks, names)
        except ValueError as error:
            table.complain(row, column.number, f"{_label(table, row, column)} {error}")
            value = 0 if column.field in NUMERIC else None
        if column.field in RELATIONS and column.key is None:  # may fill several columns
            record.setdefault(column.field, []).extend(value or ())
        elif column.key is None or column.field == EXTRA:
            if value is not None:
                record[str(column.key or column.field)] = None if value is cells.NULL else value
        elif by_direction:
            record.setdefault("blocked_by", {})[column.key] = value or []
        else:
            key = (
                robots.one(column.key) if isinstance(column.key, str) and column.key else column.key
            )
            keyed.setdefault(column.field, {})[key] = value
    for field, values in keyed.items():
        if any(value is not None for value in values.values()):
            if problem := _unusable(field, values, record):
                table.complain(row, None, f"{field} {problem}")
            record[field] = _collected(values)
    return record


def _label(table: Table, row: Row, column: Column) -> str:
    own = table.column("id")
    task = (
        f"task {str(row.at(own))[:40]!r}: " if own is not None and row.at(own) is not None else ""
    )
    return f"{task}{column.key if column.field == EXTRA else column.field}"


def _unusable(field: str, values: Mapping[Any, Any], record: Mapping[str, Any]) -> str | None:
    given = [key for key, value in values.items() if value is not None]
    indices = sorted(key for key in given if isinstance(key, int))
    if field in record or 0 < len(indices) < len(given):
        return "is given in more than one way"
    if indices != list(range(1, len(indices) + 1)):
        return "must be given for each station, from #1 on"
    return None


def _collected(values: Mapping[Any, Any]) -> Any:
    given = {key: value for key, value in values.items() if value is not None}
    if all(isinstance(key, int) for key in given):
        return [given[key] for key in sorted(given)]
    return given
