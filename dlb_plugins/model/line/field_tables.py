"""The numbers of one field as an array, for batches, load functions and terms."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Floats
from dlb_plugins.errors import InputError, listed, quoted
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.instance.fields import line_value, task_values
from dlb_plugins.instance.records import Line, Task
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.tables import columns_of, value_positions

BY_STATION = ""
"""The `by` of a field that depends on the station. No option has an empty name."""

_NUMBER, _LARGEST = (float, int, np.number), sys.float_info.max


class FieldTable(NamedTuple):
    """Rows are as in `Tables`. The columns are the values of the option `by`, or the stations.

    In a table by station, station `k` has column `k`, and a task that is not performed has column
    0.
    """

    values: Floats
    by: str | None
    is_zero: bool
    is_whole: bool = False
    """Whether it holds flags or the codes of texts, which a function gets as integers."""


def task_table(line: LineData, name: str, default: float) -> FieldTable:
    """The table of a task field. A field that is given by variant becomes its weighted mean."""
    table = _stated_table(line, name, default, _stated(line, name))
    if not line.variants or table.by != line.variants.name:
        return table
    mean = table.values @ np.array([*line.variants.shares.values()])
    return FieldTable(_frozen(mean[:, None]), None, table.is_zero)


def argument_table(line: LineData, name: str) -> FieldTable:
    """A field or an option as a function's argument, with text as codes in alphabetical order."""
    for option in (*line.plan_options, *line.station_options):
        if option.name == name:
            positions = np.arange(len(option.values), dtype=float)
            return FieldTable(np.tile(positions, (_n_rows(line), 1)), name, False, True)
    stated = _stated(line, name)
    if any(isinstance(each, str) for each in stated):
        texts = [None if each in (None, "") else str(each) for each in stated]
        codes = {text: k for k, text in enumerate(sorted({*texts} - {None}))}  # type: ignore[type-var]
        values = np.array([[codes.get(each, -1)] for each in texts], dtype=float)
        return FieldTable(values, None, False, True)
    given = [each for each in stated if each is not None]
    is_whole = bool(given) and all(isinstance(each, bool) for each in given)
    return _stated_table(line, name, 0, stated)._replace(is_whole=is_whole)


def by_column(line: LineData, table: FieldTable) -> Floats:
    """The table with one column for each column of `Tables`, or one in all if nothing varies."""
    columns, values = columns_of(line), table.values[: len(line.tasks)]
    if table.by is None:
        return values
    if table.by == BY_STATION:
        return values[:, np.minimum(columns.digits(BY_STATION) + 1, values.shape[1] - 1)]
    digits = columns.digits(table.by)
    if table.by != SIDE and any(each.name == table.by for each in line.task_options):
        return np.take_along_axis(values, value_positions(line, table.by)[:, digits], axis=1)
    return values[:, digits]


def table_of(line: LineData, by_task: Floats) -> FieldTable:
    """A table with one given number for each task, and zeros for the setups."""
    values = np.zeros((_n_rows(line), 1))
    values[: len(line.tasks), 0] = by_task
    return FieldTable(_frozen(values), None, False)


def line_table(line: LineData, name: str, default: float, kind: object) -> Floats:
    """One number, or one for each station."""
    if name in Line.known_fields:
        value = getattr(line.instance.line, name)
    elif kind and not line.has_usual_meaning(name):
        value = None
    else:
        value = line_value(line.instance, line.meanings.get(name, name))
    values = value if isinstance(value, tuple) else [default if value is None else value]
    try:
        return _frozen(np.array([_number(each) for each in values]))
    except ValueError as error:
        raise InputError(f"{line.instance.origin}: line: {name} {error}") from None


def _n_rows(line: LineData) -> int:
    return len(line.tasks) + len(line.setup_between) + len(line.backward_between) + 1


def _frozen(values: Floats) -> Floats:
    values.setflags(write=False)
    return values


def _stated(line: LineData, name: str) -> list[Any]:
    """The field's value in each row."""
    if name in Task.known_fields:
        stated = [getattr(task, name) for _, task in line.tasks]
    else:
        stated = task_values(line.instance, line.meanings.get(name, name))
    setups = (getattr(s, name) if name in s.known_fields else None for s in line.setup_records)
    return [*stated, *setups, None]


def _stated_table(line: LineData, name: str, default: float, stated: list[Any]) -> FieldTable:
    by, keys = _columns(line, stated)
    may_lack = any(each.name == by for each in line.station_options) or (
        line.variants is not None and by == line.variants.name
    )
    values = np.full((len(stated), len(keys)), float(default))
    for row, value in enumerate(stated):
        try:
            if value is not None:
                values[row] = _numbers(value, keys, may_lack)
        except ValueError as error:
            raise InputError(
                f"{line.instance.origin}: {_place(line, row)}: {name} {error}"
            ) from None
    return FieldTable(_frozen(values), by, not values.any())


def _columns(line: LineData, stated: list[Any]) -> tuple[str | None, list[Any]]:
    """What the field varies by, and the key of each column: a value's name, or a list's index."""
    if n_stations := max((len(each) for each in stated if isinstance(each, tuple)), default=0):
        return BY_STATION, [0, *range(n_stations)]
    named = {key for each in stated if isinstance(each, Mapping) for key in each}
    kinds = {each.name: list(each.values) for each in (*line.plan_options, *line.station_options)}
    kinds |= {line.variants.name: list(line.variants.shares)} if line.variants else {}
    for name in sorted(kinds, key=lambda each: each not in line.varies_by) if named else ():
        if named <= set(kinds[name]):
            return name, kinds[name]
    return None, [None]


def _numbers(value: Any, keys: list[Any], may_lack: bool) -> float | list[float]:
    """One row of a table. With `may_lack`, a name that the value does not list gets 0."""
    if isinstance(value, float):  # the usual case, before the slow test for a mapping
        return _number(value)
    if isinstance(value, tuple) and value:
        return [_number(value[min(key, len(value) - 1)]) for key in keys]
    if not isinstance(value, Mapping):
        return _number(value)
    if not isinstance(keys[0], str):
        raise ValueError(f"is given for {_listed(value)}, among which this model does not choose")
    if (missing := [key for key in keys if key not in value]) and not may_lack:
        raise ValueError(f"has no number for {_listed(missing)}")
    return [_number(value.get(key, 0)) for key in keys]


def _listed(keys: Iterable[Any]) -> str:
    return listed(map(quoted, keys))


def _number(value: Any) -> float:
    if not isinstance(value, _NUMBER) or not -_LARGEST <= value <= _LARGEST:
        raise ValueError(f"must be a number, not {quoted(value)}")
    return float(value)


def _place(line: LineData, row: int) -> str:
    if row < len(line.tasks):
        product, task = line.tasks[row]
        return f"product {quoted(product.name)}, task {quoted(task.id)}"
    setup = line.setup_records[row - len(line.tasks)]
    return f"setup from {quoted(setup.source)} to {quoted(setup.target)}"
