"""A grid of cells, from a workbook or from delimited text."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dlb_plugins.errors import InputError, quoted
from dlb_plugins.instance.instance import MOST_TASKS
from dlb_plugins.io.tables.headers import HEADER_WITHIN, Headings, sheet_role

_INVISIBLE = " \t\n\r\u00a0\u202f\u200b\ufeff"


class Row(NamedTuple):
    number: int
    cells: list[Any]

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else None

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell is not None]


@dataclass(frozen=True)
class Sheet:
    """The non-empty rows of a sheet. Text is stripped, and an empty cell is `None`."""

    title: str
    rows: list[Row]
    headings: Headings = field(default_factory=Headings)
    separator: str | None = None
    """The separator, if the sheet comes from delimited text."""
    unfinished: bool = False
    """Whether the text ends without a line end."""
    is_hidden: bool = False
    is_as_written: bool = False
    """Whether `dlb` wrote it and nobody has edited it. Every row is then a record."""
    turned_from: Sequence[int] = ()
    """If the sheet was transposed: for each of its columns, the row's number in the file."""

    @property
    def top_rows(self) -> list[Row]:
        """The rows among which a header is looked for."""
        return self.rows[:HEADER_WITHIN]

    def place(self, row: Row, column: int | None = None) -> str:
        """For example, `sheet 'tasks', row 5, cell C5`."""
        sheet = "" if self.separator or not self.title else f"sheet {quoted(self.title)}, "
        if self.turned_from:
            letter = letters(row.number - 1)
            cell = "" if column is None else f", cell {letter}{self.turned_from[column]}"
            return f"{sheet}column {letter}{cell}"
        cell = "" if column is None else f", cell {letters(column)}{row.number}"
        return f"{sheet}row {row.number}{cell}"


def filled_rows(rows: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Row]:
    cleaned = (Row(number, [_clean(cell) for cell in cells]) for number, cells in rows if cells)
    return (row for row in cleaned if row.filled)


def check_length(origin: str, title: str, n_rows: int) -> None:
    """Refuse a task table that is too long while it is still being read."""
    if n_rows == MOST_TASKS + 2 * HEADER_WITHIN and sheet_role(title) is None:
        raise InputError(
            f"{origin}: has over {n_rows:,} rows of tasks, and the limit is {MOST_TASKS:,}"
        )


def _clean(cell: Any) -> Any:
    return cell.strip(_INVISIBLE) or None if type(cell) is str else cell


@functools.cache
def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
