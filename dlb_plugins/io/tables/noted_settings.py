"""Find a cycle time or a number of stations that is noted above, beside or below a table."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from dlb_plugins.errors import notice, quoted
from dlb_plugins.io.names import fold, ignore_flag, is_among, squeeze
from dlb_plugins.io.tables.cells import NumberReader
from dlb_plugins.io.tables.draft import Draft
from dlb_plugins.io.tables.headers import COUNTER, TASK, Rank
from dlb_plugins.io.tables.records import time_in
from dlb_plugins.io.tables.sheet import Row, Sheet
from dlb_plugins.io.tables.table import Table
from dlb_plugins.io.tables.units import in_seconds, unit_of
from dlb_plugins.io.tables.vocabulary import any_of, meanings, mentions, words
from dlb_plugins.io.workbooks import UNCOMPUTED

LONGEST_NOTE = 300  # characters; a longer cell is not examined, which saves time
MOST_NOTES = 100  # examining a note takes time, and no real table has more
_LABELS = any_of(words("settings.cycle_time") | words("settings.stations"))
_MENTION = re.compile(_LABELS)
_QUALIFIERS = any_of(words("qualifiers"))
_NOTE = re.compile(
    rf"(?<![a-z])(?P<label>{_LABELS})(?![a-z])(?:\s+(?:{_QUALIFIERS})\b)?"
    r"(?:,?\s*\(?(?:c|ct|tc|takt|takt time)\b\)?)?"  # its symbol
    r"(?P<unit>\s*[(\[][^()\[\]]*[)\]]|[\s,/_]+(?:in\s)?(?!is\b|of\b)[^\W\d_]+)?"
    r"[\s*]*(?:[:=]|is\b|of\b)?[\s*]*(?P<value>\d.*)?$"
)
_SYMBOL = re.compile(r"^t?c(?=\s*(?:[(\[:=]|$))")
_VALUE_ENDS = re.compile(r"\s*(?:[;()*]\D.*|[,.]\s.*|[.)*]+|(?:/|per\s)\s*[^\W\d].*)$")


class Note(NamedTuple):
    """A setting as it is written. `cells` has the row number and column of each of its cells."""

    field: str
    label: str
    value: Any
    unit: str
    place: str
    cells: list[tuple[int, int]]
    numbers: NumberReader


def take_notes(sheet: Sheet, header: Row | None) -> tuple[Sheet, list[Note]]:
    """The sheet without the cells that note a setting, and the notes."""
    finder = _Finder(sheet, header)
    notes = [] if sheet.is_as_written else list(finder.notes())
    if not notes:
        return sheet, notes
    taken = {cell for note in notes for cell in note.cells}
    touched = {number for number, _ in taken}
    rows = [finder.without(row, taken) if row.number in touched else row for row in sheet.rows]
    return replace(sheet, rows=[row for row in rows if row.filled]), notes


def apply_notes(draft: Draft, notes: list[Note]) -> None:
    """Add the noted settings to the line. A `line` sheet wins; notes that disagree are refused."""
    line = draft.document.setdefault("line", {})
    first: dict[str, tuple[Note, Any]] = {}
    for note in notes:
        remedy = f"To leave it out: {ignore_flag(note.label)}"
        if note.field in line and note.field not in first:
            notice(f"{draft.origin}: {note.place} is ignored, as the line's settings come first")
            continue
        try:
            value = _value_of(note)
        except ValueError as error:
            draft.mistakes.append(f"{note.place}: {quoted(note.label)} {error}. {remedy}")
            continue
        earlier, its_value = first.setdefault(note.field, (note, value))
        line[note.field], draft.places["line", note.field] = its_value, earlier.place
        if in_seconds(value) != in_seconds(its_value):
            other = f"{quoted(earlier.label)} ({earlier.place}) is {quoted(earlier.value)}"
            clash = f"{quoted(note.label)} is {quoted(note.value)}, but {other}"
            draft.mistakes.append(f"{note.place}: {clash}. {remedy}")


def point_to_takt(table: Table) -> None:
    """If demand is noted, suggest `--cycle-time`. Breaks and shifts make a computed takt unsafe."""
    above = (row for row in table.sheet.rows if row.number < table.header.number)
    if row := next((row for row in above if mentions(row.filled, "demand")), None):
        notice(
            f"{table.origin}: {table.sheet.place(row)} ({quoted(row.filled[0])}) is not used. To "
            "divide available time by demand, give both, as in --cycle-time 7.5h/90"
        )


def _value_of(note: Note) -> Any:
    if isinstance(note.value, list):
        raise ValueError("differs from task to task, but the line has only one")
    if note.field == "stations":
        return note.numbers(note.value)
    return time_in(note.value, note.numbers, note.unit, lambda: note.place)


class _Finder:
    def __init__(self, sheet: Sheet, header: Row | None) -> None:
        self._sheet = sheet
        self._header = header or Row(len(sheet.rows) and sheet.rows[-1].number + 1, [])
        headers = dict(enumerate(map(sheet.headings, self._header.cells)))
        has_time = any(h.field == "time" and h.rank < Rank.LAST_RESORT for h in headers.values())
        self._fields = {
            k
            for k, h in headers.items()
            if h.field and not (has_time and h.rank is Rank.LAST_RESORT)
        }
        self._ids = [k for k, h in headers.items() if h.field in ("id", TASK, COUNTER)]

    def notes(self) -> Iterator[Note]:
        labels = [
            (at, k, found)
            for at, row in enumerate(self._sheet.rows)
            for k, cell in enumerate(row.cells)
            if isinstance(cell, str) and len(cell) <= LONGEST_NOTE
            if _MENTION.search(text := self._spelt_out(row, cell))
            if (found := _NOTE.search(text)) and self._is_label(row, k, found)
        ]
        every_cell = (cell for row in self._sheet.rows for cell in row.cells)
        numbers = NumberReader(every_cell if labels else (), self._sheet.separator)
        for at, k, found in labels[:MOST_NOTES]:
            if note := self._note(at, k, found, numbers):
                yield note

    def without(self, row: Row, taken: set[tuple[int, int]]) -> Row:
        cells = [None if (row.number, k) in taken else cell for k, cell in enumerate(row.cells)]
        if row.number > self._header.number and any((row.number, k) in taken for k in self._ids):
            return Row(row.number, [])  # the rest of the row only explains the setting
        width = len(self._header.cells)
        return Row(row.number, cells if any(cells[width:]) else cells[:width])

    def _spelt_out(self, row: Row, cell: str) -> str:
        """The cell's folded text. `C` and `Tc` mean the cycle time only above a table."""
        is_above = self._header.cells and row.number < self._header.number
        return _SYMBOL.sub("ct", fold(cell)) if is_above and cell == row.filled[0] else fold(cell)

    def _is_label(self, row: Row, k: int, found: re.Match[str]) -> bool:
        """Whether the match labels a setting, and is not a heading, a task or a computed result."""
        before = re.findall(r"[^\W_]+", re.split(r"[-–—,;:(]", found.string[: found.start()])[-1])
        is_bare = words("qualifiers").issuperset(before)
        is_short = len(found["label"].encode()) <= len("ct")
        if not is_bare and (is_short or _field_of(found) == "stations"):
            return False
        if not words("computed").isdisjoint(before):
            return False
        if row.number < self._header.number:
            return True
        if row.number == self._header.number:
            is_column = _field_of(found) == "stations" and k and row.at(k - 1) is not None
            return k not in self._fields and not is_column
        has_other_id = any(row.at(each) is not None for each in self._ids if each != k)
        if k in self._fields:
            return is_bare and not has_other_id and not is_short
        return not (has_other_id and self._header.at(k) is not None and found.start() > 0)

    def _note(self, at: int, k: int, found: re.Match[str], numbers: NumberReader) -> Note | None:
        row = self._sheet.rows[at]
        field, unit = _field_of(found), unit_of(found["unit"] or "")
        value: Any
        if found["value"]:
            value, cells = _VALUE_ENDS.sub("", found["value"].rpartition("=")[2].strip()), []
        else:
            value, cells = self._to_the_right(row, k) or self._below(at, k) or (None, [])
        is_prose = found["unit"] and not unit and not found["unit"].endswith((")", "]"))
        if value is None or is_prose or (isinstance(value, list) and field == "stations"):
            return None
        if cells and cells[0][0] == row.number and (beside := row.at(cells[0][1] + 1)):
            if isinstance(beside, str) and len(beside.split()) == 1 and unit_of(beside):
                unit, cells = unit_of(beside), [*cells, (row.number, cells[0][1] + 1)]
        label = found["label"] if found["value"] else str(row.at(k))
        if is_among(label, self._sheet.headings.ignore):
            field = ""
        place = self._sheet.place(row, k)
        return Note(field, label, value, unit or "", place, [(row.number, k), *cells], numbers)

    def _to_the_right(self, row: Row, k: int) -> tuple[Any, list[tuple[int, int]]] | None:
        filled = [j for j in range(k + 1, len(row.cells)) if row.at(j) not in (None, "=", ":")]
        is_whole_row = len(filled) > 2 and all(_is_value(row.at(j)) for j in filled)
        if not filled or not _is_value(row.at(filled[0])) or is_whole_row:
            return None
        return row.at(filled[0]), [(row.number, filled[0])]

    def _below(self, at: int, k: int) -> tuple[Any, list[tuple[int, int]]] | None:
        """The value below a label: in the next cell, or repeated in the row of each task."""
        label, *rows = self._sheet.rows[at:]
        values = [(row.number, row.at(k)) for row in rows if _is_value(row.at(k))]
        is_in_table = k in self._fields and label.number > self._header.number
        if is_in_table or not values or values[0][0] != rows[0].number:
            return None
        if label.number != self._header.number or 2 * len(values) <= len(rows):
            if len(values) > 1 and values[1][0] == rows[1].number != self._header.number:
                return None  # a column of some other table
            values = values[:1]
        distinct = list(dict.fromkeys(value for _, value in values))
        return distinct[0] if len(distinct) == 1 else distinct, [(n, k) for n, _ in values]


def _field_of(found: re.Match[str]) -> str:
    return meanings("settings")[squeeze(found["label"])]


def _is_value(cell: Any) -> bool:
    return cell == UNCOMPUTED or bool(re.match(r"[-+.]?\d", str(cell)))
