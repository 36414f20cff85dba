"""Precedence as a list of pairs, each a predecessor and its successor."""

import itertools
import re
from typing import NamedTuple

from dlb_plugins.errors import quoted
from dlb_plugins.io.names import fold, ignore_flag, squeeze
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.draft import NO_SUCH_TASK, Draft, Entry, Record, TaskFinder
from dlb_plugins.io.tables.headers import COUNTER, IGNORED, TASK, sheet_role
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.sheet import Row, Sheet
from dlb_plugins.io.tables.vocabulary import is_listed, words

_UNNAMED = re.compile(r"|[^\W\d]+ ?\d+|arcs|edges|links|relations|pairs|graph|network")
_TYPE_HEADINGS = ("type", "kind", "relation", "andor", "relationtype")


class Sides(NamedTuple):
    """The columns of the earlier and the later task, and the field that the pairs fill."""

    earlier: int
    later: int
    field: str = "after"


def sides_of(sheet: Sheet, row: Row) -> Sides | None:
    """The columns of pairs, if the row heads them. `From` and `To` need a neutral sheet name."""
    role = sheet_role(sheet.title)
    is_free = role.kind == "precedence" if role else _UNNAMED.fullmatch(fold(sheet.title))
    earlier, later = (
        [k for k, cell in enumerate(row.cells) if cell is not None and is_listed(cell, side)]
        for side in ("earlier", "later")
    )
    if earlier and later:
        is_clear = is_free or squeeze(str(row.at(earlier[0]))) == "before"
        return Sides(earlier[0], later[0]) if is_clear else None
    where = {sheet.headings(cell).field: k for k, cell in enumerate(row.cells)}
    task = next((where[each] for each in ("id", TASK) if each in where), None)
    if {"after", "before"} <= where.keys() and task is not None:
        task = None if squeeze(str(row.at(task))) == "id" else task  # it numbers the pairs
    field = "after" if "after" in where or "after_any" not in where else "after_any"
    first = where.get(field, task)
    second = task if field in where and task is not None else where.get("before")
    return None if first is None or second is None else Sides(first, second, field)


class Pairs:
    """The rows below a header of pairs. Either cell of a row may list several tasks."""

    def __init__(self, sheet: Sheet, header: Row, sides: Sides) -> None:
        self.sheet, self._header, self._sides = sheet, header, sides
        self._rows = [row for row in sheet.rows if row.number > header.number]
        names = {k: str(cell) for k, cell in enumerate(header.cells) if cell is not None}
        others = {k: name for k, name in names.items() if k not in sides[:2]}
        meant = {sheet.headings(name).field: k for k, name in others.items()}
        self._product, self._alternatives = meant.get("product"), meant.get("after_any")
        self._type = next((k for k in others if squeeze(others[k]) in _TYPE_HEADINGS), None)
        self._others = {k: name for k, name in others.items() if k != self._type}

    @classmethod
    def find(cls, sheet: Sheet) -> "Pairs | None":
        for row in sheet.top_rows:
            if sides := sides_of(sheet, row):
                return cls(sheet, row, sides)
        return None

    @classmethod
    def without_header(cls, sheet: Sheet, find: TaskFinder) -> "Pairs | None":
        """Pairs in two columns with no header. A matrix differs: its corner holds no task."""
        used = [k for k, cell in enumerate(sheet.rows[0].cells) if cell is not None]
        is_narrow = all(len(row.filled) == 2 and row.at(used[0]) is not None for row in sheet.rows)
        if is_narrow and all(map(find, sheet.rows[0].filled)):
            return cls(sheet, Row(0, []), Sides(used[0], used[1]))
        return None

    def add_precedence(self, draft: Draft, products: list[Record]) -> None:
        known = ("product", "after_any", "id", "name", COUNTER, IGNORED)
        for k, name in self._others.items():
            if self.sheet.headings(name).field not in known and not is_listed(name, "harmless"):
                cause = f"is unknown in a list of pairs. To leave it out: {ignore_flag(name)}"
                place = self.sheet.place(self._header, k)
                draft.mistakes.append(f"{place}: the column {quoted(name)} {cause}")
        find, product = TaskFinder(products), None
        ids = Ids(find.ids)
        for row in self._rows:
            if self._product is not None:
                product = row.at(self._product) or product
            try:
                self._add_row(row, find, ids, "" if product is None else f"{product}:")
            except ValueError as error:
                draft.mistakes.append(f"{self.sheet.place(row)}: {error}")

    def _add_row(self, row: Row, find: TaskFinder, ids: Ids, prefix: str) -> None:
        def tasks(column: int | None) -> list[Entry]:
            cell = None if column is None else row.at(column)
            if cell is None:
                return []
            is_any = column == self._alternatives or self._sides.field == "after_any"
            names = ids.many(cell, are_alternatives=is_any)
            entries = [find(f"{prefix}{name}") for name in names]
            if None in entries:
                raise ValueError(f"{quoted(names[entries.index(None)])} {NO_SUCH_TASK}")
            return list(filter(None, entries))

        later = tasks(self._sides.later)
        columns = [(self._field(row), self._sides.earlier), ("after_any", self._alternatives)]
        for field, column in columns:
            earlier = tasks(column)
            if len(earlier) > 1 and len(later) > 1:
                raise ValueError("lists several tasks on both sides. Give each its own row")
            for first, second in itertools.product(earlier, later):
                if first.product is not second.product:
                    raise ValueError("relates tasks of different products")
                second.task.setdefault(field, []).append(first.task["id"])

    def _field(self, row: Row) -> str:
        cell = None if self._type is None else row.at(self._type)
        word = "" if cells.is_nothing(cell) else fold(cells.text(cell))
        if word == "2" or word in words("or"):
            return "after_any"
        if word not in ("", "1", "fs") and word not in words("and"):
            raise ValueError(f"the type must be AND or OR, not {quoted(cell)}")
        return self._sides.field
