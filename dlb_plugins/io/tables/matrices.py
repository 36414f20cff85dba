"""Read the matrices that papers print: precedence, interference, AND/OR incidence and setups."""

from collections.abc import Iterator, Mapping
from typing import Any

from dlb_plugins.errors import quoted
from dlb_plugins.instance.units import SECONDS
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.draft import NO_SUCH_TASK, Entry, TaskFinder
from dlb_plugins.io.tables.headers import parse_header
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.sheet import Row, Sheet
from dlb_plugins.io.tables.units import Timed

_WRONG_PRECEDENCE = (
    "the entry must be 0, 1 or 'or', within one product. Papers use -1 both for an alternative and "
    "for a conflict, which needs an incidence matrix"
)


class Matrix:
    """A sheet with labels along the top and down the left. Empty cells and zeros are skipped."""

    def __init__(
        self, sheet: Sheet, header: Row, columns: Mapping[int, Any], rows: list[Row], labels: int
    ) -> None:
        self.sheet, self.header, self.rows = sheet, header, rows
        self.columns, self.labels = columns, labels
        self.mistakes: list[str] = []
        entries = (row.at(k) for row in rows for k in columns)
        self._numbers = cells.NumberReader(entries, sheet.separator)

    @classmethod
    def find(cls, sheet: Sheet) -> "Matrix | None":
        labels = next(k for k, cell in enumerate(sheet.rows[-1].cells) if cell is not None)
        for at, row in enumerate(sheet.top_rows):
            tops = {k: cell for k, cell in enumerate(row.cells) if k > labels and cell is not None}
            if tops:
                return cls(sheet, row, tops, sheet.rows[at + 1 :], labels)
        return None

    def complain(self, row: Row, column: int, cause: str) -> None:
        self.mistakes.append(f"{self.sheet.place(row, column)}: {cause}")

    def _entries(self) -> Iterator[tuple[Row, int, Any]]:
        for row in self.rows:
            for k, cell in enumerate(row.cells):
                if cell not in (0, "0") and not cells.is_nothing(cell) and k in self.columns:
                    word = str(cell).lower()
                    try:
                        if value := {"x": 1, "and": 1, "or": "or"}.get(word) or self._numbers(cell):
                            yield row, k, value
                    except ValueError as error:
                        self.complain(row, k, f"the entry {error}")

    def _task(self, find: TaskFinder, row: Row, column: int) -> Entry | None:
        entry = find(row.at(column))
        if entry is None:
            self.complain(row, column, f"{quoted(row.at(column) or '')} {NO_SUCH_TASK}")
        return entry

    def _between_tasks(self, find: TaskFinder) -> Iterator[tuple[Entry, Entry, Any, Row, int]]:
        tops = {k: self._task(find, self.header, k) for k in self.columns}
        lefts = {row.number: self._task(find, row, self.labels) for row in self.rows}
        for row, k, value in self._entries():
            source, target = lefts[row.number], tops[k]
            if source and target and source.task is not target.task:
                yield source, target, value, row, k

    def add_precedence(self, find: TaskFinder) -> None:
        """1: the row's task comes before the column's. `or`: it is one of its alternatives."""
        for source, target, value, row, k in self._between_tasks(find):
            if value not in (1, "or") or source.product is not target.product:
                self.complain(row, k, _WRONG_PRECEDENCE)
            else:
                field = "after" if value == 1 else "after_any"
                target.task.setdefault(field, []).append(source.task["id"])

    def add_interference(self, find: TaskFinder, direction: str) -> None:
        """1: the row's part is in the way when the column's part moves in this direction."""
        for entry in filter(None, map(find, self.columns.values())):
            entry.task.setdefault("blocked_by", {}).setdefault(direction, [])
        for source, target, value, row, k in self._between_tasks(find):
            if value != 1 or source.product is not target.product:
                self.complain(row, k, "the entry must be 0 or 1, within one product")
            else:
                target.task["blocked_by"][direction].append(source.task["id"])

    def setups(self, find: TaskFinder, unit: str | None) -> Iterator[tuple[dict[str, Any], str]]:
        """Each setup from the row's task to the column's task, with its place in the file."""
        for source, target, value, row, k in self._between_tasks(find):
            place = self.sheet.place(row, k)
            if unit in SECONDS and value != "or":
                value = Timed(value, unit, unit, str(row.at(k)), place)
            yield {"from": source.label, "to": target.label, "time": value}, place

    def add_incidence(self, find: TaskFinder) -> None:
        """-1: the task splits the subassembly. 1: it yields it. Tasks are rows or columns."""
        fields = {parse_header(cell).field: k for k, cell in self.columns.items()}
        values = fields.get("value")
        self.columns = {k: cell for k, cell in self.columns.items() if k != values}
        entries = list(self._entries())
        # Each task splits exactly one subassembly, which shows the side that lists the tasks.
        splits = [(row.number, k) for row, k, value in entries if value == -1]
        one_per_row = sorted(number for number, _ in splits) == [row.number for row in self.rows]
        one_per_column = sorted(k for _, k in splits) == sorted(self.columns)
        tasks_on_top = not one_per_row or (one_per_column and all(map(find, self.columns.values())))
        for row, k, value in entries:
            entry = self._task(find, *((self.header, k) if tasks_on_top else (row, self.labels)))
            part = Ids().one(str(row.at(self.labels) if tasks_on_top else self.columns[k]))
            if entry is None:
                continue
            if value == 1:
                entry.task.setdefault("into", []).append(part)
            elif value != -1 or entry.task.setdefault("splits", part) != part:
                self.complain(row, k, "the entry must be 0, 1 or -1, with one -1 for each task")
            if values is not None and tasks_on_top:
                try:
                    worth = 0 if cells.is_nothing(row.at(values)) else self._numbers(row.at(values))
                    entry.product.setdefault("parts", {})[part] = worth
                except ValueError as error:
                    self.complain(row, values, f"value {error}")
