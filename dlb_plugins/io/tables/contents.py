"""Decide what each sheet of a file holds."""

import re
from collections import defaultdict

from dlb_plugins.errors import InputError, NoInstanceError, listed, notice, quoted
from dlb_plugins.instance.fields import SETUP_FIELDS
from dlb_plugins.instance.records import Setup
from dlb_plugins.io.names import is_among, squeeze, typed
from dlb_plugins.io.tables.headers import RELATIONS, Rank, is_about_time, sheet_role
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.noted_settings import Note, take_notes
from dlb_plugins.io.tables.pairs import Pairs
from dlb_plugins.io.tables.remarks import drop_remarks
from dlb_plugins.io.tables.shapes import split_off_pairs, turned, with_one_header
from dlb_plugins.io.tables.sheet import Row, Sheet
from dlb_plugins.io.tables.table import Table, find_header
from dlb_plugins.io.tables.tasks import NEEDED, TASK_FIELDS
from dlb_plugins.io.tables.time_columns import take_unit_column
from dlb_plugins.io.tables.unknown import claim_declared_columns, settle_unknown_columns

# For each kind of table, the field that each heading fills, and the fields that it needs.
_TABLES = {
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
_MATRICES = ("precedence", "interference", "incidence", "setups")


class Contents:
    """A file's sheets, sorted by what they hold. A file with no task table is refused."""

    def __init__(self, origin: str, sheets: list[Sheet]) -> None:
        self.tables: dict[str, list[Table]] = defaultdict(list)
        self.settings: list[tuple[Sheet, str]] = []
        self.notes: list[Note] = []
        self.pairs: list[Pairs] = []
        self.matrices: list[Sheet] = []
        self.unknown: list[Sheet] = []
        self.mistakes: list[str] = []
        self._origin = origin
        sheets = [s for s in sheets if s.rows and not is_among(s.title, s.headings.ignore)]
        visible = [_with_one_header(sheet) for sheet in sheets if not sheet.is_hidden]
        # If one table has plain headings, a table with unusual ones is probably a log or summary.
        is_plain = any(find_header(each, TASK_FIELDS, NEEDED, Rank.PLAIN) for each in visible)
        for sheet in visible:
            is_strict = sheet_role(sheet.title) or is_plain
            if not self._add_tasks(sheet, Rank.PLAIN if is_strict else Rank.LAST_RESORT):
                self._add_other(sheet)
        if not self.tables["tasks"]:
            raise NoInstanceError(f"{origin}: {_why_no_task_table(visible, sheets)}")
        self._check_chosen_columns(visible)
        for sheet in sheets:
            if sheet.is_hidden:
                self._add_hidden(sheet, visible)

    def _add_tasks(self, sheet: Sheet, worst: Rank) -> bool:
        header = find_header(sheet, TASK_FIELDS, NEEDED, worst)
        if header is None and sheet_role(sheet.title):
            return False
        rest, notes = take_notes(sheet, header)
        rest = rest if header else _with_one_header(turned(rest) or rest)
        header = find_header(rest, TASK_FIELDS, NEEDED, worst)
        if header is None:
            return False
        rest, lists = split_off_pairs(rest, header)
        header = next(row for row in rest.rows if row.number == header.number)
        table = Table(self._origin, rest, header, TASK_FIELDS)
        if any(table.column(field) is None for field in NEEDED):
            return False
        take_unit_column(table)
        drop_remarks(table)
        if not table.rows:
            cause = "the header has no task below it"
            raise InputError(f"{self._origin}: {rest.place(header)}: {cause}")
        self.tables["tasks"].append(table)
        self.notes += notes
        self.pairs += filter(None, map(Pairs.find, lists))
        return True

    def _add_other(self, sheet: Sheet) -> None:
        kind = role.kind if (role := sheet_role(sheet.title)) else None
        if kind in _TABLES and (header := find_header(sheet, *_TABLES[kind])):
            table = Table(self._origin, sheet, header, _TABLES[kind][0])
            declared = {squeeze(field): field for field in SETUP_FIELDS if kind == "setups"}
            claim_declared_columns(table, declared)
            settle_unknown_columns(table, declared, Ids())
            self.tables[kind].append(table)
        elif kind in ("instance", "line"):
            self.settings.append((sheet, kind))
        elif kind in (None, "precedence") and (pairs := Pairs.find(sheet)):
            self.pairs.append(pairs)
        elif kind in _MATRICES:
            self.matrices.append(sheet)
        elif kind is not None:
            needed = " and ".join(_TABLES[kind][1])
            self.mistakes.append(f"{quoted(sheet.title)} needs the columns {needed}")
        else:
            rest, notes = take_notes(sheet, None)
            self.notes += notes
            self.unknown += [rest] if rest.rows else []

    def _add_hidden(self, sheet: Sheet, visible: list[Sheet]) -> None:
        """Ignore a hidden sheet as an old copy, unless no visible sheet has the same role."""
        stated = {role[:2] for each in visible if (role := sheet_role(each.title))}
        columns = (column for table in self.tables["tasks"] for column in table.columns)
        if self.pairs or any(column.field in RELATIONS for column in columns):
            stated.add(("precedence", None))
        if self.notes:
            stated.add(("line", None))
        role = sheet_role(sheet.title)
        if find_header(sheet, TASK_FIELDS, NEEDED):
            is_needed = False
        elif role is None:
            is_needed = Pairs.find(sheet) is not None and ("precedence", None) not in stated
        else:
            is_needed = role[:2] not in stated
        if is_needed:
            self._add_other(sheet)
        verdict = "was read, as no other sheet says what it does" if is_needed else "is ignored"
        notice(f"{self._origin}: the hidden sheet {quoted(sheet.title)} {verdict}")

    def _check_chosen_columns(self, sheets: list[Sheet]) -> None:
        tables = self.tables["tasks"]
        names = [table.heading(column.number) for table in tables for column in table.columns]
        names += [task for t in tables for task in (*t.values("id"), *t.values("name"))]
        names += [cell for sheet in sheets for row in sheet.top_rows for cell in row.filled]
        for wanted in sheets[0].headings.chosen:
            if not any(is_among(name, [wanted]) for name in names):
                known = listed(map(quoted, tables[0].header.filled))
                self.mistakes.append(f"--column: no column is headed {wanted!r}, only {known}")


def _with_one_header(sheet: Sheet) -> Sheet:
    return with_one_header(sheet, find_header(sheet, TASK_FIELDS, NEEDED))


def _why_no_task_table(visible: list[Sheet], sheets: list[Sheet]) -> str:
    for sheet in sheets:
        if sheet.is_hidden and find_header(sheet, TASK_FIELDS, NEEDED):
            return f"its only task table is on the hidden sheet {quoted(sheet.title)}. Unhide it"
    either_way = [*visible, *filter(None, map(turned, visible))]
    rows = [(sheet, row) for sheet in either_way for row in sheet.top_rows]
    if not rows:
        return "is empty"
    sheet, row = max(rows, key=lambda each: _likeness_to_header(*each))
    is_record = any(map(_is_number, row.filled)) and not sheet.headings(row.filled[0]).field
    if len(row.filled) < 2 or (is_record and sheet.headings.count(row.cells) < 2):
        n_records = sum(len(r.filled) > 1 and any(map(_is_number, r.filled)) for r in sheet.rows)
        if 2 * n_records > len(sheet.rows):
            return "has no heading row. Add one above the tasks, such as: task, time, predecessors"
        return "is no table of tasks, and in no other format that we read. Save a workbook as .xlsx"
    return f"{sheet.place(row)}: {_missing_columns(sheet, row)}"


def _missing_columns(sheet: Sheet, header: Row) -> str:
    """Name the missing columns. A heading is suggested only if the cells below it fit."""
    below = [row for row in sheet.top_rows if row.number > header.number]
    known = {TASK_FIELDS.get(sheet.headings(cell).field or "") for cell in header.cells}
    free = {
        name: [row.at(k) for row in below]
        for k, name in enumerate(header.cells)
        if name is not None and sheet.headings(name).field in (None, "name") and below
    }
    offers = {}
    if "id" not in known:
        unique = (name for name, cells in free.items() if len({*cells} - {None}) == len(below))
        offers["task"] = [name for name in unique if name == header.filled[0]]
    if "time" not in known:
        numeric = (name for name, cells in free.items() if _is_number(cells[0]))
        offers["time"] = list(filter(is_about_time, numeric))
    flags = " ".join(
        " or ".join(f"--column {field}={typed(name)}" for name in names or ["HEADING"])
        for field, names in offers.items()
    )
    return (
        f"the column {' and the column '.join(offers)} {'are' if len(offers) > 1 else 'is'} "
        f"missing from the header {listed(map(quoted, header.filled))}. To name it: {flags}"
    )


def _is_number(cell: object) -> bool:
    return bool(re.fullmatch(r"\d[\d.,:]*( ?[^\W\d]+)?", str(cell)))


def _likeness_to_header(sheet: Sheet, row: Row) -> tuple[int, bool, int]:
    n_words = sum(isinstance(cell, str) and not cell[0].isdigit() for cell in row.filled)
    return sheet.headings.count(row.cells), not sheet.turned_from, min(n_words, 2)
