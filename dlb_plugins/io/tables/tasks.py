"""Read a table of tasks."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from dlb_plugins.errors import quoted
from dlb_plugins.instance.fields import FLANK
from dlb_plugins.instance.records import Task
from dlb_plugins.io.tables import cells, unknown
from dlb_plugins.io.tables.declared import declared_fields
from dlb_plugins.io.tables.draft import Draft, Record, TaskFinder
from dlb_plugins.io.tables.headers import COUNTER, TASK
from dlb_plugins.io.tables.ids import Ids, whole_ids
from dlb_plugins.io.tables.matrices import Matrix
from dlb_plugins.io.tables.records import numbers_of, read_record
from dlb_plugins.io.tables.sheet import Row
from dlb_plugins.io.tables.table import Table
from dlb_plugins.io.tables.time_columns import claim_spread_column, question_time

TASK_FIELDS = {field: field for field in (*Task.known_fields, "product", "before")}
TASK_FIELDS |= {TASK: "id", COUNTER: "id", "part": "name"}
NEEDED = ("id", "time")
_SHOWN = {"time": "time", "after": "predecessors", "before": "successors", "after_any": "OR lists"}


def read_tasks(draft: Draft, table: Table, product: str, robots: Ids, parts: Iterable[str]) -> None:
    """Add a table's tasks to the draft. Rows that name no product belong to `product`."""
    ids = _texts(whole_ids(table.values("id")))
    groups: dict[str, list[tuple[Row, str | None]]] = defaultdict(list)
    for row, task, stated in zip(table.rows, ids, _names(table, "product"), strict=True):
        product = stated or product  # merged cells leave the rows below empty
        groups[product].append((row, task))
    unclaimed = set(table.unknown)
    matrix = _settle_columns(table, Ids(filter(None, ids)))
    for k in sorted(unclaimed - {each.number for each in table.columns if not each.spread}):
        by_task = {(name, task or ""): row.at(k) for name in groups for row, task in groups[name]}
        draft.left_out.append(unknown.LeftOut(table.heading(k), table.sheet.separator, by_task))
    for column in table.columns:
        if column.field in _SHOWN:
            draft.taken[_SHOWN[column.field]][quoted(table.heading(column.number))] = None
    if any(column.key is FLANK for column in table.columns) and "version" not in draft.document:
        draft.document.setdefault("problem", "two-sided")

    numbers, names = numbers_of(table), Ids(filter(None, [*_names(table, "splits"), *parts]))
    for product, members in groups.items():
        known = Ids(task for _, task in members if task)
        records = [
            (row, read_record(table, row, numbers, robots, known, names) | {"id": task})
            for row, task in members
        ]
        _turn_successors(table, records)
        for row, record in records:
            record.pop("product", None)
            draft.add_task(product, record, table.sheet.place(row))
    if matrix is not None and groups:
        matrix.add_precedence(TaskFinder([draft.product(name, "") for name in groups]))
        draft.mistakes += matrix.mistakes


def _settle_columns(table: Table, ids: Ids) -> Matrix | None:
    """Decide what each unclaimed column is. Columns headed by task ids are a precedence matrix."""
    tops = {k: table.header.at(k) for k in table.unknown if table.header.at(k) is not None}
    tops = {k: cell for k, cell in sorted(tops.items()) if str(cell) in ids}
    matrix = None
    # Columns of observed times may be headed 1, 2, 3 too. They have a time on the diagonal.
    rows = {str(table.cell(row, "id")): row for row in table.rows}
    diagonal = (rows[str(top)].at(k) for k, top in tops.items() if str(top) in rows)
    if len(tops) > 1 and not any(re.match(r"[2-9]|\d[\d.,:]+[1-9]|1\d", str(x)) for x in diagonal):
        matrix = Matrix(table.sheet, table.header, tops, table.rows, table.column("id") or 0)
        table.unknown = {k: header for k, header in table.unknown.items() if k not in tops}
    declared = declared_fields("task_fields") if table.unknown else {}
    unknown.claim_declared_columns(table, declared)
    claim_spread_column(table)
    question_time(table)
    unknown.settle_directions(table, ids)
    unknown.settle_unknown_columns(table, declared, ids)
    return matrix


def _names(table: Table, field: str) -> list[str | None]:
    return _texts([None if cells.is_nothing(cell) else cell for cell in table.values(field)])


def _texts(column: list[Any]) -> list[str | None]:
    """Each cell as text. A date is kept here, and is reported when its record is read."""
    readable = (str(cell) if isinstance(cell, cells.MOMENTS) else cell for cell in column)
    return [None if cell is None else cells.text(cell) for cell in readable]


def _turn_successors(table: Table, records: list[tuple[Row, Record]]) -> None:
    by_id = {record["id"]: record for _, record in records}
    for row, record in records:
        for successor in map(str, record.pop("before", ())):
            if successor in by_id:
                by_id[successor].setdefault("after", []).append(record["id"])
            else:
                cause = f"names the unknown task {quoted(successor)}"
                table.complain(row, table.column("before"), cause)
