"""A CSV file of numbers about instances, with errors that name the row."""

import csv
import io
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from dlb_comparisons.settings.study import Case, Records
from dlb_plugins import InputError
from dlb_plugins.toolkit import listed, read_text

INSTANCE = "instance"


class CsvRow(NamedTuple):
    """A row's cells by their headings, in lower case. `place` begins a message about it."""

    place: str
    cells: Mapping[str, Any]
    has_decimal_comma: bool = False

    @property
    def instance(self) -> str:
        return str(self.cells[INSTANCE])

    def number(self, column: str) -> float | None:
        """The cell's value, or `None` if it is empty or the column is missing."""
        cell = self.cells.get(column.lower())
        if cell is None or cell in ("", "-", "–"):
            return None
        text = str(cell).replace("−", "-")
        try:
            value = float(text.replace(",", ".") if self.has_decimal_comma else text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.place}: {column} must be a finite number, not {text[:60]!r}")
        return value

    def numbers(self, columns: Sequence[str]) -> dict[str, float]:
        """The values of those of these columns that have one."""
        found = {column: self.number(column) for column in columns}
        return {column: value for column, value in found.items() if value is not None}


def read_rows(source: Records, name: str) -> list[CsvRow]:
    """The rows of a file, or those that the setting `name` holds itself."""
    if isinstance(source, str | os.PathLike):
        records = list(_rows_of_file(Path(source)))
        if not records:
            raise InputError(f"{source}: has a header, but no rows")
    else:
        records = [_given(f"{name}: row {k}", row) for k, row in enumerate(source, start=1)]
    for record in records:
        if not record.cells.get(INSTANCE):
            raise InputError(f"{record.place}: names no instance")
    return records


def _given(place: str, row: Any) -> CsvRow:
    if not isinstance(row, Mapping):
        raise InputError(f"{place}: must be a table of columns and values, not {row!r}")
    return CsvRow(place, {str(key).lower(): value for key, value in row.items()})


def _rows_of_file(path: Path) -> Iterator[CsvRow]:
    text = read_text(path)
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    header: list[str] = []
    try:
        for row in reader:
            place, cells = f"{path}: row {reader.line_num}", [cell.strip() for cell in row]
            if not any(cells):
                continue
            if not header:
                header = _header(place, cells)
            elif len(cells) < len(header) or any(cells[len(header) :]):
                raise InputError(f"{place}: has {len(cells)} cells, and the header {len(header)}")
            else:
                yield CsvRow(place, dict(zip(header, cells, strict=False)), separator != ",")
    except csv.Error as error:
        raise InputError(f"{path}: row {reader.line_num}: is not valid CSV: {error}") from None


def _header(place: str, cells: list[str]) -> list[str]:
    header = [cell.lower() for cell in cells]
    while not header[-1]:
        header.pop()
    if INSTANCE not in header and "file" in header:
        header[header.index("file")] = INSTANCE
    if INSTANCE not in header:
        raise InputError(f"{place}: has no column 'instance'. Its columns are: {listed(header)}")
    if repeated := [each for k, each in enumerate(header) if each in header[:k]]:
        raise InputError(f"{place}: has the column {repeated[0]!r} twice")
    return header


def file_names(text: str) -> list[str]:
    """A path as it is given, without its folders, and also without its extension."""
    path = PureWindowsPath(text)  # which takes either kind of slash
    return [text, path.name, path.stem if path.suffix[1:2].isalpha() else path.name]


def names_of_case(case: Case) -> list[str]:
    """The names by which a row may refer to a case, apart from its label."""
    return [*file_names(case.instance.origin), case.instance.name]
