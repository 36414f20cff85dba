"""A table of records in a sheet: its header, its columns, and the rows below."""

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from dlb_plugins.errors import quoted
from dlb_plugins.io.names import ignore_flag
from dlb_plugins.io.tables.headers import COUNTER, EXTRA, IGNORED, RELATIONS, TASK, Header, Rank
from dlb_plugins.io.tables.sheet import Row, Sheet, letters
from dlb_plugins.io.tables.vocabulary import is_listed


class Column(NamedTuple):
    number: int
    field: str
    key: str | int | None
    unit: str = ""
    spread: str = ""
    """`variance` or `variation`, if the column gives `sd` in that form."""


def find_header(
    sheet: Sheet, fields: Mapping[str, str], needed: Collection[str], worst: Rank = Rank.LAST_RESORT
) -> Row | None:
    """The first row with plain headings for all needed fields, or else the best other row."""
    others = []
    for row in sheet.top_rows:
        headers = [each for each in map(sheet.headings, row.cells) if each.field in fields]
        for rank in (Rank.PLAIN, worst):
            if {fields[str(each.field)] for each in headers if each.rank <= rank} >= set(needed):
                if rank is Rank.PLAIN:
                    return row
                others.append(row)
    return max(others, key=lambda row: sheet.headings.count(row.cells), default=None)


class Table:
    """The columns and rows below a header. `fields` maps a heading's meaning to a field."""

    def __init__(self, origin: str, sheet: Sheet, header: Row, fields: Mapping[str, str]) -> None:
        self.origin, self.sheet, self.header = origin, sheet, header
        self.mistakes: list[str] = []
        self.columns: list[Column] = []
        self.unknown: dict[int, Header] = {}
        """The columns that are in use and that no field has claimed, with or without a heading."""
        self.rows = [
            row for row in sheet.rows if row.number > header.number and row.cells != header.cells
        ]
        self._read_header(fields)
        self._check_widths()

    def column(self, field: str) -> int | None:
        return next((each.number for each in self.columns if each.field == field), None)

    def cell(self, row: Row, field: str) -> Any:
        column = self.column(field)
        return None if column is None else row.at(column)

    def values(self, field: str) -> list[Any]:
        """A field's cell in each row."""
        return self.cells_of(self.column(field))

    def cells_of(self, column: int | None) -> list[Any]:
        return [None if column is None else row.at(column) for row in self.rows]

    def heading(self, column: int) -> str:
        """The column's heading or, if it has none, a name such as `column C`."""
        rows = self.sheet.turned_from
        unnamed = f"row {rows[column]}" if rows else f"column {letters(column)}"
        return unnamed if self.header.at(column) is None else str(self.header.at(column))

    def complain(self, row: Row, column: int | None, cause: str) -> None:
        self.mistakes.append(f"{self.sheet.place(row, column)}: {cause}")

    def _headers_in_use(self) -> dict[int, Header]:
        rows = (self.header, *self.rows)
        used = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell is not None})
        headers = {k: self.sheet.headings(self.heading(k)) for k in used}
        for k, header in headers.items():
            if header.field == "value" and k and is_listed(self.header.at(k - 1), "parameter"):
                headers[k] = Header(None)  # it belongs to a list of settings beside the table
        return {k: header for k, header in headers.items() if header.field != IGNORED}

    def _read_header(self, fields: Mapping[str, str]) -> None:
        headers = self._headers_in_use()
        meant = self._settle_id(headers) if fields.get(TASK) == "id" else headers
        taken: dict[tuple[str, Any], Rank] = {}
        for k, header in sorted(meant.items(), key=lambda each: each[1].rank):
            field = EXTRA if header.field == EXTRA else fields.get(header.field or "")
            best = taken.get((field or "", header.key), header.rank)
            is_added = field in RELATIONS and best is Rank.CHOSEN  # a second list of relations
            is_rival = field == "time" and (field, None) in taken and header.rank > Rank.CHOSEN
            is_outranked = best < header.rank and not is_added
            if field is None or is_outranked or (is_rival and not header.key):
                self.unknown[k] = headers[k]
            elif (field, header.key) in taken and field not in RELATIONS:
                name = self.heading(k)
                cause = f"is a second column for {field}. To leave it out: {ignore_flag(name)}"
                self.complain(self.header, k, f"{quoted(name)} {cause}")
            else:
                taken[field, header.key] = best
                self.columns.append(Column(k, field, header.key, header.unit))
        self.columns.sort()

    def _settle_id(self, headers: dict[int, Header]) -> dict[int, Header]:
        """Decide which of `ID`, `Task` and `No.` holds the ids. `Task` may then hold the names."""
        candidates = {k: h for k, h in headers.items() if h.field in ("id", TASK, COUNTER)}
        if len(candidates) < 2:
            return headers
        referred = {
            word.casefold()
            for k, header in headers.items()
            if header.field in RELATIONS
            for row in self.rows
            for word in re.findall(r"[^\s,;&]+", str(row.at(k) or ""))
        }
        merits = {k: self._merit_as_id(k, header, referred) for k, header in candidates.items()}
        best, *others = sorted(candidates, key=merits.__getitem__, reverse=True)
        settled = headers | {k: Header(None) for k in others if merits[k] < merits[best]}
        named = next((k for k in others if candidates[k].field == TASK), None)
        if named is not None and (headers[named].rank <= Rank.PLAIN or not self._are_codes(named)):
            settled[named] = Header("name", rank=Rank.LAST_RESORT)
        return settled

    def _merit_as_id(self, k: int, header: Header, referred: set[str]) -> tuple[Any, ...]:
        is_said = header.field == "id" and header.rank <= Rank.PLAIN
        cells = {str(row.at(k)).casefold() for row in self.rows}
        is_referred_to = 2 * len(referred & cells) > len(referred)
        order = 2 if header.field == "id" else header.field == TASK and self._are_codes(k)
        is_counter = header.field == COUNTER
        return is_said, is_referred_to and not is_said, -header.rank, order, is_counter

    def _are_codes(self, k: int) -> bool:
        pattern = r"[\d.,]+|[^\W\u2e80-\U0010ffff]{1,4}|None|Total"
        return all(re.fullmatch(pattern, str(row.at(k))) for row in self.rows)

    def _check_widths(self) -> None:
        separator, width = self.sheet.separator, len(self.header.cells)
        if separator is None or not self.rows or self.sheet.turned_from:
            return
        is_usual = any(len(row.cells) == width for row in self.rows)
        for row in self.rows:
            spilt = row.cells[width:]
            if spilt and (is_usual or any(cell is not None for cell in spilt)):
                cause = f"has {len(row.cells)} cells, but the header has {width}"
                self.complain(row, None, f"{cause}. Quote a cell that holds {separator!r}")
