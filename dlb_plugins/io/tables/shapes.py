"""Reshape sheets whose table is transposed, has two header rows, or has a list of pairs."""

import re
from dataclasses import replace

from dlb_plugins.io.tables.cells import is_nothing
from dlb_plugins.io.tables.headers import COUNTER, HEADER_WITHIN, TASK
from dlb_plugins.io.tables.pairs import sides_of
from dlb_plugins.io.tables.sheet import Row, Sheet, filled_rows
from dlb_plugins.io.tables.units import unit_of
from dlb_plugins.io.tables.vocabulary import mentions


def turned(sheet: Sheet) -> Sheet | None:
    """The transposed sheet, or `None` if it has too many rows for each to be a field."""
    if len(sheet.rows) > HEADER_WITHIN:
        return None
    width = max((len(row.cells) for row in sheet.rows), default=0)
    rows = filled_rows((k + 1, [row.at(k) for row in sheet.rows]) for k in range(width))
    numbers = [row.number for row in sheet.rows]
    return replace(sheet, rows=list(rows), turned_from=numbers, unfinished=False)


def with_one_header(sheet: Sheet, header: Row | None) -> Sheet:
    """Merge a header with the row below it, if that has units or sub-headings and no digits."""
    at = sheet.rows.index(header) if header else len(sheet.rows)
    if header is None or sheet.is_as_written or at + 1 == len(sheet.rows):
        return sheet
    below, names = sheet.rows[at + 1], list(header.cells)
    own = {k: cell for k, cell in enumerate(below.cells) if cell not in (None, header.at(k))}
    own = {k: cell for k, cell in own.items() if not is_nothing(cell)}
    has_id = any(sheet.headings(header.at(k)).field in ("id", TASK, COUNTER) for k in own)
    if has_id or re.search(r"\d", str([*own.values()])):
        return sheet
    names += [None] * (len(below.cells) - len(names))
    are_units = not any(
        mentions(cell, "summary") and not unit_of(str(cell)) for cell in own.values()
    )
    for k, cell in own.items():
        top = next((each for each in reversed(header.cells[: k + 1]) if each is not None), "")
        if are_units and unit_of(str(cell)):
            names[k] = f"{top} ({str(cell).strip('()[]')})"
        elif header.at(k) is None or (header.at(k + 1) is None and k + 1 in own):
            names[k] = f"{cell} {top}"
    return replace(sheet, rows=[*sheet.rows[:at], Row(header.number, names), *sheet.rows[at + 2 :]])


def split_off_pairs(sheet: Sheet, header: Row) -> tuple[Sheet, list[Sheet]]:
    """A task table, and the lists of precedence pairs that stand beside or below it."""
    pairs = []
    for split in (_split_below, _split_beside):
        if parts := split(sheet, header):
            pairs.append(replace(sheet, rows=parts[1], unfinished=False))
            sheet = replace(sheet, rows=parts[0], unfinished=False)
    return sheet, pairs


def _split_below(sheet: Sheet, header: Row) -> tuple[list[Row], list[Row]] | None:
    for at, row in enumerate(sheet.rows):
        filled = row.filled
        are_words = all(isinstance(cell, str) and not cell[-1].isdigit() for cell in filled)
        if row.number > header.number and are_words and sides_of(sheet, row):
            if all(sheet.headings(cell).field != "time" for cell in filled):
                return sheet.rows[:at], sheet.rows[at:]
    return None


def _split_beside(sheet: Sheet, header: Row) -> tuple[list[Row], list[Row]] | None:
    """Split off pairs to the right of an empty column. Every row of them must have both tasks."""
    first = next(k for k, cell in enumerate(header.cells) if cell is not None)
    gap = next((k for k in range(first, len(header.cells)) if header.at(k) is None), None)
    if gap is None:
        return None
    below = [row for row in sheet.rows if row.number >= header.number]
    right = list(
        filled_rows((r.number, [*[None] * gap, *r.cells[gap:]]) for r in below if r.cells[gap:])
    )
    sides = sides_of(sheet, right[0]) if right else None
    if sides is None or any(sheet.headings(cell).field == "time" for cell in right[0].cells):
        return None
    if any({row.at(sides.earlier), row.at(sides.later)} & {None, "-"} for row in right):
        return None
    left = ((r.number, r.cells[:gap] if r.number >= header.number else r.cells) for r in sheet.rows)
    return list(filled_rows(left)), right
