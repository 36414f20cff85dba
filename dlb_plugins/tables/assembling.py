"""From the sheets of a file to an instance. `docs/files.md` describes them."""

import contextlib
from collections import defaultdict
from pathlib import Path
from typing import Any

from dlb_plugins.errors import InputError, notice, quoted, suggest
from dlb_plugins.instance.instance import Instance, check_task_count
from dlb_plugins.instance.mistakes import Place
from dlb_plugins.instance.records import Line, Setup, Task
from dlb_plugins.tables import cells
from dlb_plugins.tables.cells import Ids, Numbers
from dlb_plugins.tables.headers import (
    COUNTER,
    EXTRA,
    TASK,
    known_headers,
    parse_header,
    sheet_role,
    squeeze,
)
from dlb_plugins.tables.matrices import Entry, Finder, Matrix
from dlb_plugins.tables.records import numbers_of, read_record, read_value
from dlb_plugins.tables.sheet import Row, Sheet
from dlb_plugins.tables.table import Table, declared_by_models

_TASK_FIELDS = {
    **{f: f for f in (*Task.known_fields, "product", "before")},
    TASK: "id",
    COUNTER: "id",
    "part": "name",
}
_LISTS = {
    "robots": ({"name": "name", "robot": "name"}, ["name"]),
    "workers": (
        {"name": "name", "worker": "name", "skills": "skills", "skill": "skills", "cost": "cost"},
        ["name"],
    ),
    "products": ({"name": "name", "product": "name"}, ["name"]),
    "parts": (
        {"part": "id", "id": "id", "name": "id", "value": "value", "product": "product"},
        ["value", "id"],
    ),
    "setups": ({field: field for field in Setup.known_fields}, ["from", "to"]),
}
_TOP_LEVEL = ("version", "name", "source", "problem")


def assemble(path: Path, sheets: list[Sheet]) -> Instance:
    return _Assembly(path).of([sheet for sheet in sheets if sheet.rows])


class _Assembly:
    def __init__(self, path: Path) -> None:
        self.origin, self.stem = str(path), path.stem
        self.document: dict[str, Any] = {"name": path.stem}
        self.products: dict[str, dict[str, Any]] = {}
        self.numbers: dict[str, int] = {}
        self.places: dict[Place, str] = {}
        self.mistakes: list[str] = []
        self.lists: dict[str, list[Table]] = defaultdict(list)
        self.robots = Ids()

    def of(self, sheets: list[Sheet]) -> Instance:
        task_tables, matrices = self._sort(sheets)
        check_task_count(sum(len(table.rows) for table in task_tables), self.origin)
        self._read_robots(task_tables)
        parts = self._records("parts")
        for table in task_tables:
            self._read_tasks(table, table.sheet.title if len(task_tables) > 1 else self.stem, parts)
        self._add_parts(parts)
        for record, place in self._records("products"):
            self._product(record.pop("name", None), place).update(record)
        skills = [task.get("skill") for each in self.products.values() for task in each["tasks"]]
        for record, place in self._records("workers", Ids(filter(None, skills))):
            self._append("workers", record, place)
        find = self._finder(None)
        for record, place in self._records("setups"):
            ends = {
                end: entry.label
                for end in ("from", "to")
                if (entry := find(record.get(end), exact=True))
            }
            self._append("setups", record | ends, place)
        for sheet in matrices:
            self._read_matrix(sheet)
        for table in (*task_tables, *(each for tables in self.lists.values() for each in tables)):
            self.mistakes += table.mistakes
        self.document["products"] = list(self.products.values())
        return Instance.from_dict(
            self.document, self.origin, self.places, list(dict.fromkeys(self.mistakes))
        )

    def _sort(self, sheets: list[Sheet]) -> tuple[list[Table], list[Sheet]]:
        task_tables, matrices, others = [], [], []
        for sheet in sheets:
            role = (sheet_role(sheet.title) or [None])[0]
            if table := Table.find(self.origin, sheet, _TASK_FIELDS, ["id", "time"]):
                task_tables.append(table)
            elif role in _LISTS and (table := Table.find(self.origin, sheet, *_LISTS[role])):
                table.settle_unknown_columns()
                self.lists[role].append(table)
            elif role in ("instance", "line"):
                self._read_settings(sheet, role)
            elif role in ("precedence", "interference", "incidence", "setups"):
                matrices.append(sheet)
            elif role is not None:
                self.mistakes.append(
                    f"{quoted(sheet.title)} needs the columns {' and '.join(_LISTS[role][1])}"
                )
            else:
                others.append(sheet)
        if not task_tables:
            raise InputError(f"{self.origin}: {_no_task_table(sheets)}")
        for sheet in others:
            if sheet.title:
                notice(f"{self.origin}: the sheet {quoted(sheet.title)} is ignored")
        return task_tables, matrices

    def _read_settings(self, sheet: Sheet, role: str) -> None:
        known = {squeeze(field): field for field in (*_TOP_LEVEL, *Line.known_fields)}
        numbers = Numbers((cell for row in sheet.rows for cell in row.cells), sheet.separator)
        for row in sheet.rows:
            label, *values = row.filled
            name, header = squeeze(str(label).partition("(")[0]), parse_header(label)
            if not values or name in ("setting", "field", "key", "parameter"):
                continue
            field = known.get(name) or (str(header.key) if header.field == EXTRA else None)
            field = field or next(
                (f for f in declared_by_models("line_fields") if squeeze(f) == name), None
            )
            if field is None:
                self.mistakes.append(
                    f"{sheet.place(row)}: unknown setting {quoted(label)}. "
                    f"{suggest(name, known.values())}"
                )
                continue
            on_top = field in _TOP_LEVEL or (role == "instance" and name not in known)
            self.places[(field,) if on_top else ("line", field)] = sheet.place(row)
            try:
                wanted = values if field == "station_cost" else values[:1]
                read = [
                    read_value(field if name in known else EXTRA, cell, numbers) for cell in wanted
                ]
            except ValueError as error:
                self.mistakes.append(f"{sheet.place(row)}: {field} {error}")
                continue
            value = read if len(read) > 1 else None if read[0] is cells.NULL else read[0]
            (self.document if on_top else self.document.setdefault("line", {}))[field] = value

    def _records(self, role: str, names: Ids | None = None) -> list[tuple[dict[str, Any], str]]:
        records = []
        for table in self.lists[role]:
            numbers = numbers_of(table)
            for row in table.rows:
                record = read_record(table, row, numbers, self.robots, names=names or Ids())
                records.append((record, table.sheet.place(row)))
        return records

    def _append(self, collection: str, record: dict[str, Any], place: str) -> None:
        records = self.document.setdefault(collection, [])
        self.places[collection, len(records)] = place
        records.append(record)

    def _read_robots(self, task_tables: list[Table]) -> None:
        robots = [record["name"] for record, _ in self._records("robots") if "name" in record]
        if not robots and "version" not in self.document:  # a plain table names them in its headers
            columns = (
                each for table in task_tables for each in table.columns if each.field == "time"
            )
            robots = list(
                dict.fromkeys(
                    each.key for each in columns if isinstance(each.key, str) and each.key
                )
            )
        self.document["robots"], self.robots = robots, Ids(robots)

    def _read_tasks(self, table: Table, name: str, parts: list[tuple[dict[str, Any], str]]) -> None:
        if not table.rows:
            table.complain(table.header, None, "the header has no task below it")
        groups: dict[str, list[Row]] = defaultdict(list)
        for row, stated in zip(table.rows, _texts(table, "product"), strict=True):
            name = stated or name  # merged cells leave the rows below empty
            groups[name].append(row)
        ids = dict(zip((row.number for row in table.rows), _texts(table, "id"), strict=True))
        matrix = self._matrix_beside_tasks(table, Ids(filter(None, ids.values())))
        table.settle_unknown_columns(lambda: declared_by_models("task_fields"))
        numbers = numbers_of(table)
        names = Ids(
            filter(None, [*_texts(table, "splits"), *(part.get("id") for part, _ in parts)])
        )
        for name, rows in groups.items():
            product = self.products.setdefault(name, {"name": name, "tasks": []})
            number, tasks = self.numbers.setdefault(name, len(self.numbers)), product["tasks"]
            known = Ids(filter(None, (ids[row.number] for row in rows)))
            for row in rows:
                self.places["products", number, "tasks", len(tasks)] = table.sheet.place(row)
                tasks.append(
                    read_record(table, row, numbers, self.robots, known, names)
                    | {"id": ids[row.number]}
                )
                tasks[-1].pop("product", None)
            _turn_successors(table, rows, tasks[len(tasks) - len(rows) :])
        if matrix:
            matrix.add_precedence(self._finder(name))
            self.mistakes += matrix.mistakes

    def _matrix_beside_tasks(self, table: Table, ids: Ids) -> Matrix | None:
        columns = {k: cell for k, cell in table.unknown.items() if str(cell) in ids}
        if len(columns) < 2:
            return None
        table.claim(columns)
        return Matrix(table.sheet, table.header, columns, table.rows, table.column("id") or 0)

    def _product(self, name: str | None, place: str) -> dict[str, Any]:
        if name is None and len(self.products) == 1:
            return next(iter(self.products.values()))
        found = name if name in self.products else Ids(self.products).named(name or "")
        if found in self.products:
            return self.products[found]
        self.mistakes.append(
            f"{place}: must name one of the products. {suggest(name or '', self.products)}"
        )
        return {"name": name, "tasks": []}

    def _add_parts(self, parts: list[tuple[dict[str, Any], str]]) -> None:
        for part, place in parts:
            values = self._product(part.get("product"), place).setdefault("parts", {})
            if "id" not in part or part["id"] in values:
                self.mistakes.append(f"{place}: the subassembly's id is missing or repeated")
            values[part.get("id", "?")] = part.get("value", 0)

    def _finder(self, product: str | None) -> Any:
        """Finds a task by `product:id`, or by its id where that is enough."""
        within = (
            self.products.values() if product is None else [self._product(product, quoted(product))]
        )
        entries = [
            Entry(each, task) for each in within for task in each["tasks"] if task["id"] is not None
        ]
        by_label: dict[str, Entry | None] = {}
        for entry in entries:
            by_label[entry.task["id"]] = None if entry.task["id"] in by_label else entry
        by_label |= {entry.label: entry for entry in entries}
        labels = Ids(by_label)

        def find(cell: Any, exact: bool = False) -> Entry | None:
            with contextlib.suppress(ValueError):
                return (
                    None
                    if cell is None
                    else by_label.get(labels.named(cell) if exact else labels.one(cell))
                )
            return None

        return find

    def _read_matrix(self, sheet: Sheet) -> None:
        role, direction, product = sheet_role(sheet.title) or ("", None, None)
        matrix = Matrix.find(sheet)
        if matrix is None or (role == "interference" and direction is None):
            cause = (
                "labels along its top and down its left"
                if direction or not matrix
                else "a direction in its name, as in 'interference +x'"
            )
            self.mistakes.append(f"the matrix {quoted(sheet.title)} needs {cause}")
            return
        find: Finder = (
            self._finder(
                product if product in Ids(self.products) or len(self.products) > 1 else None
            )
            if product
            else self._finder(None)
        )
        if role == "precedence":
            matrix.add_precedence(find)
        elif role == "interference":
            matrix.add_interference(find, str(direction))
        elif role == "incidence":
            matrix.add_incidence(find)
        else:
            for setup, place in matrix.setups(find):
                self._append("setups", setup, place)
        self.mistakes += matrix.mistakes


def _texts(table: Table, field: str) -> list[str | None]:
    """A column of ids. A cell that cannot be read is reported with its record."""
    column = table.column(field)
    texts: list[str | None] = []
    column_cells = [None if column is None else row.at(column) for row in table.rows]
    for cell in cells.whole_ids(column_cells) if field == "id" else column_cells:
        try:
            texts.append(
                None
                if cell is None or (field != "id" and cells.is_nothing(cell))
                else cells.text(cell)
            )
        except ValueError:
            texts.append(str(cell))
    return texts


def _turn_successors(table: Table, rows: list[Row], tasks: list[dict[str, Any]]) -> None:
    by_id = {task["id"]: task for task in tasks}
    for row, task in zip(rows, tasks, strict=True):
        for successor in map(str, task.pop("before", ())):
            if successor in by_id:
                by_id[successor].setdefault("after", []).append(task["id"])
            else:
                table.complain(
                    row, table.column("before"), f"names the unknown task {quoted(successor)}"
                )


def _no_task_table(sheets: list[Sheet]) -> str:
    rows = [(sheet, row) for sheet in sheets for row in sheet.rows[:100]]
    if not rows:
        return "is empty"
    sheet, row = max(rows, key=lambda each: known_headers(each[1].cells))
    fields = {_TASK_FIELDS.get(parse_header(cell).field or "") for cell in row.cells}
    missing = " and ".join(
        name for name, field in (("task", "id"), ("time", "time")) if field not in fields
    )
    return (
        f"{sheet.place(row)}: the column {missing} is missing from the header {quoted(row.filled)}"
    )
