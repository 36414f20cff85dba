"""Read an existing line from a table of tasks and their stations, or from a result."""

import os
import re
import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dlb_plugins.errors import InputError, notice, quoted, refuse
from dlb_plugins.instance.instance import Instance, check_version
from dlb_plugins.io.choosing import format_of
from dlb_plugins.io.documents import read_json
from dlb_plugins.io.line_names import Names, TaskNames, as_text
from dlb_plugins.io.line_order import in_workable_order
from dlb_plugins.io.names import squeeze
from dlb_plugins.io.spreadsheets import workbook_sheets
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.delimited import read_delimited
from dlb_plugins.io.tables.headers import COUNTER, TASK, Headings, parse_header
from dlb_plugins.io.tables.shapes import turned
from dlb_plugins.io.tables.sheet import Row, Sheet
from dlb_plugins.io.tables.vocabulary import meanings
from dlb_plugins.plan import (
    MOST_BYTES_OF_PLANS,
    RESULT_VERSION,
    Assignment,
    Plan,
    Station,
    plans_in,
)

OWN_HEADINGS = (
    *("position", "station", "product", "task", "name", "wait", "start", "setup time", "time"),
    *("hazardous", "moved from", "tasks", "load", "idle"),
)
"""The headings in `line.xlsx`, except those of choices such as `robot`."""
_STATION = re.compile(r"(?:[^\W\d_][^\d]*|#\s*)?(\d{1,9})(?:[.,]0+)?")


class Offered(NamedTuple):
    """The possible values of each choice that a line makes for a task or for a station."""

    tasks: Mapping[str, Sequence[str]]
    stations: Mapping[str, Sequence[str]]
    is_complete: bool = True
    """False for a model with a decoder of its own, whose stations may state anything."""


class StatedLines(NamedTuple):
    """The plans in a file."""

    plans: tuple[Plan, ...]
    times: Mapping[tuple[str, str], tuple[str, Any]] | None = None
    """If read from a table: the place and content of each task's cell in the column `time`."""


def heading_of(choice: str) -> str:
    """The heading of a choice's column in the tables that we write."""
    return f"{choice} (choice)" if squeeze(choice) in map(squeeze, OWN_HEADINGS) else choice


def read_lines(path: str | os.PathLike[str], instance: Instance, offered: Offered) -> StatedLines:
    """Read the plans in a file. They are not checked for validity.

    Parameters
    ----------
    path
        A result or a plan in JSON, our `line.xlsx`, or a table with columns `task` and `station`.
    instance
        Whose tasks a table names.
    offered
        The choices whose columns are read.

    Returns
    -------
    StatedLines
        A result's plans, or the one plan of any other file.
    """
    path = Path(path)
    kind = format_of(path, path.suffix.lower().removeprefix("."))
    if kind == "json":
        return StatedLines(_json_plans(path))
    read = workbook_sheets if kind == "xlsx" else read_delimited
    sheets = [sheet for sheet in read(path, Headings()) if not sheet.is_hidden]
    sheets.sort(key=lambda sheet: sheet.title != "tasks")  # `stations` also has a column `tasks`
    if not offered.is_complete:
        offered = offered._replace(stations={**_staffing(sheets, offered), **offered.stations})
    for sheet in [*sheets, *filter(None, map(turned, sheets))]:
        for row in sheet.top_rows:
            if {"station", "task"} <= _columns(row, offered)[0].keys():
                table = _LineTable(str(path), sheet, row, instance, offered)
                return StatedLines((table.plan(),), table.times)
    raise InputError(f"{path}: has no table with the columns task and station")


def _json_plans(path: Path) -> tuple[Plan, ...]:
    document = read_json(path, MOST_BYTES_OF_PLANS)
    check_version(document, RESULT_VERSION, str(path))
    if "plans" not in document and isinstance(document.get("stations"), list):
        return (Plan.from_dict(document, str(path)),)
    return plans_in(document, str(path))


def _columns(header: Row, offered: Offered) -> tuple[dict[str, int], dict[str, int]]:
    """The columns of the task, product, station, position and time, and those of the choices."""
    headings = {squeeze(heading_of(key)): key for key in (*offered.tasks, *offered.stations)}
    found: dict[str, int] = {}
    choices: dict[str, int] = {}
    for k, cell in enumerate(header.cells):
        name, field = squeeze(str(cell)), parse_header(cell).field
        if name in headings:
            choices.setdefault(headings[name], k)
        elif own := meanings("line").get(name):
            found.setdefault(own, k)
        elif field in ("id", TASK, COUNTER, "product") or cell == "time":
            found.setdefault(str(field), k)
    # Our workbook also carries the instance's unused columns, which may look like ids.
    kinds = (TASK, "id", COUNTER) if _is_ours(header) else ("id", TASK, COUNTER)
    ids = [found.pop(field) for field in kinds if field in found]
    return found | {"task": ids[0]} if ids else found, choices


def _is_ours(header: Row) -> bool:
    return "setup time" in header.cells


def _staffing(sheets: list[Sheet], offered: Offered) -> dict[str, Sequence[str]]:
    """The stations' choices: in `line.xlsx`, the columns between `station` and `tasks`."""
    header = next((s.rows[0].filled for s in sheets if s.title == "stations" and s.rows), [])
    between = header[1 : header.index("tasks")] if "tasks" in header else []
    return {str(key): () for key in between if key not in offered.tasks}


class _Entry(NamedTuple):
    row: Row
    station: int
    tasks: list[Assignment]
    staff: dict[str, str]


class _LineTable:
    def __init__(
        self, origin: str, sheet: Sheet, header: Row, instance: Instance, offered: Offered
    ) -> None:
        self._origin, self._sheet, self._instance = origin, sheet, instance
        self._columns, self._choices = _columns(header, offered)
        self._of_stations = offered.stations.keys()
        self._values = {**offered.tasks, **offered.stations}
        self._names = {key: Names(values) for key, values in self._values.items()}
        self.times: dict[tuple[str, str], tuple[str, Any]] = {}
        self._rows = [r for r in sheet.rows if r.number > header.number and r.cells != header.cells]
        self._is_ours = _is_ours(header)
        self._mistakes: list[str] = []
        self._finder = TaskNames(instance, {self._cell(row, "product") for row in self._rows})

    def plan(self) -> Plan:
        entries = list(self._entries())
        by_position = self._by_position(entries)
        if self._is_ours and by_position not in (None, entries):
            notice(f"{self._origin}: tasks are taken in the order of the rows, not of `position`")
        tasks: dict[int, list[Assignment]] = defaultdict(list)
        staff: dict[int, list[dict[str, str]]] = defaultdict(list)
        for entry in entries if self._is_ours else by_position or entries:
            tasks[entry.station] += entry.tasks
            staff[entry.station].append(entry.staff)
        refuse(self._origin, self._mistakes or ([] if tasks else ["gives no task a station"]))
        plan = Plan(tuple(Station(k, tuple(tasks[k]), _usual(staff[k])) for k in sorted(tasks)))
        if self._is_ours or by_position:
            return plan
        workable = in_workable_order(plan, self._instance)
        if workable != plan:
            notice(f"{self._origin}: within each station, tasks were sorted by precedence")
        return workable

    def _cell(self, row: Row, name: str) -> Any:
        return row.at(self._columns[name]) if name in self._columns else None

    def _entries(self) -> Iterator[_Entry]:
        # An empty station to the left of a task repeats the one above, like a merged cell.
        # To the right of a task, it means that the task has no station.
        are_merged = self._columns["station"] < self._columns["task"] and not self._is_ours
        station = product = None
        for row in self._rows:
            stated, task = self._cell(row, "station"), self._cell(row, "task")
            station = station if stated is None and are_merged else stated
            product = self._cell(row, "product") or product
            is_total = cells.TOTAL.fullmatch(str(row.filled[0])) and task not in self._finder.labels
            if task is None or is_total:
                continue
            if cells.is_nothing(station):
                notice(f"{self._origin}: {self._sheet.place(row)}: {quoted(task)} has no station")
                continue
            try:
                yield self._entry(row, _index(station), product)
            except ValueError as error:
                self._mistakes.append(f"{self._sheet.place(row)}: {error}")

    def _entry(self, row: Row, station: int, product: Any) -> _Entry:
        choices = {
            name: self._choice(name, row.at(k))
            for name, k in self._choices.items()
            if row.at(k) is not None
        }
        staff = {name: choices.pop(name) for name in list(choices) if name in self._of_stations}
        found = self._finder(product, self._cell(row, "task"))
        if len(found) == 1 and (time := self._cell(row, "time")) is not None:
            self.times[found[0]] = self._sheet.place(row, self._columns["time"]), time
        return _Entry(row, station, [Assignment(*each, choices) for each in found], staff)

    def _choice(self, name: str, cell: Any) -> str:
        if cell in self._names[name] or as_text(cell).isdigit():  # 1 is not short for 12
            return self._names[name](cell)
        try:
            return cells.one_of(cell, self._values[name])
        except ValueError:
            return as_text(cell)

    def _by_position(self, entries: list[_Entry]) -> list[_Entry] | None:
        try:
            return sorted(entries, key=lambda each: float(self._cell(each.row, "position")))
        except (TypeError, ValueError):
            return None


def _index(cell: Any) -> int:
    found = _STATION.fullmatch(str(cell))
    if found is None:
        raise ValueError(f"the station must be a whole number, not {quoted(cell)}")
    return int(found[1])


def _usual(staff: list[dict[str, str]]) -> dict[str, str]:
    """The most frequent value of each choice. A moved row may still name its old worker."""
    names = dict.fromkeys(name for each in staff for name in each)
    return {name: statistics.mode(x[name] for x in staff if name in x) for name in names}
