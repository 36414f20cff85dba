"""Read and write the cells of xlsx workbooks."""

import datetime
import hashlib
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dlb_plugins.errors import DLBError, InputError
from dlb_plugins.io.text import read_bytes

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_CELLS = 20_000_000
MOST_ROWS = 1_048_576
MOST_CHARACTERS_IN_A_CELL = 32_767
UNCOMPUTED = "=(a formula with no stored value: open and save the file)"
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})([1-9]\d{0,6}):[A-Z]{1,3}(\d{1,7})""")
_TO_BE_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_OTHER_WORKBOOK = re.compile(
    rb"\A\xd0\xcf\x11\xe0|mimetypeapplication/vnd\.oasis|xl/workbook\.bin|Index/Document\.iwa"
)


class Percentage(float):
    """A fraction that a cell shows in per cent."""


class Labelled(float):
    """A number that its cell's format shows with some text, such as `min`."""

    label = ""

    def __str__(self) -> str:
        return repr(float(self)).removesuffix(".0")


class ClockTime(str):
    """A time of day or a duration, as its cell shows it: `1:15` or `0:01:15`."""


class Grid(list[list[Any]]):
    """A sheet's rows."""

    is_hidden = False
    merged: Sequence[tuple[int, int, int]] = ()
    """The column, first row and last row of each merged range, counted from 0."""


def read_workbook(path: Path, on_row: Callable[[str, int], None]) -> dict[str, Grid]:
    """The rows of each sheet. A formula gives its stored value, and a merged cell fills its rows.

    `on_row` gets the sheet's title and its number of filled rows so far, and may refuse them.
    """
    data = read_bytes(path)
    if not data:
        raise InputError(f"{path}: is empty")
    if _OTHER_WORKBOOK.search(data):
        raise InputError(
            f"{path}: is a kind of workbook that we cannot open, such as .xls or .ods, or has a "
            "password. Save it as .xlsx"
        )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to {unpacked / 2**20:,.0f} MB, and the limit is "
                f"{MOST_UNPACKED_BYTES // 2**20} MB"
            )
        sheets, formulas = _load(path, data, on_row, set())
        if formulas:
            sheets = _load(path, data, on_row, formulas)[0]
            _mark_placeholders(data, sheets, formulas)
        for rows in sheets.values():
            _fill_merged(path, rows)
    except DLBError:
        raise
    except Exception as error:  # a damaged archive can fail in any of the layers below
        raise InputError(
            f"{path}: is not an xlsx workbook, or is cut off or damaged ({error}). If a "
            "spreadsheet opens it, save it as .xlsx"
        ) from None
    return sheets


def _load(
    path: Path, data: bytes, on_row: Callable[[str, int], None], formulas: set[tuple[str, int, int]]
) -> tuple[dict[str, Grid], set[tuple[str, int, int]]]:
    """The sheets, and the cells with formulas. If `formulas` is given, read their stored values."""
    import openpyxl

    sheets: dict[str, Grid] = {}
    stored_values, n_cells = bool(formulas), 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        book: Any = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=stored_values
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the size that a sheet claims may be wrong, or huge
            rows = sheets[sheet.title] = Grid()
            rows.is_hidden = sheet.sheet_state != "visible"
            rows.merged, n_filled = _merged_ranges(sheet), 0
            for r, cells in enumerate(sheet.iter_rows()):
                n_cells += len(cells)
                if r >= MOST_ROWS or n_cells > MOST_CELLS:
                    raise InputError(
                        f"{path}: is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                    )
                rows.append([_as_shown(cell) for cell in cells])
                n_filled += any(value is not None for value in rows[r])
                on_row(sheet.title, n_filled)
                for c, cell in enumerate(cells):
                    if cell.data_type == "f":
                        formulas.add((sheet.title, r, c))
                    elif cell.value is None and cell.data_type == "n":
                        rows[r][c] = UNCOMPUTED if (sheet.title, r, c) in formulas else None
    return sheets, formulas


def _merged_ranges(sheet: Any) -> list[tuple[int, int, int]]:
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as source:  # openpyxl leaves them out when it reads row by row
        found = _MERGED.findall(source.read())
    return [(column_index_from_string(c.decode()) - 1, int(a) - 1, int(b) - 1) for c, a, b in found]


def _fill_merged(path: Path, rows: Grid) -> None:
    """Copy a merged cell down its rows, but not across: there it is one title or one value."""
    is_filled = [any(cell is not None for cell in row) for row in rows] if rows.merged else []
    n_cells = 0
    for column, first, last in rows.merged:
        below = range(first + 1, min(last + 1, len(rows)))
        if (n_cells := n_cells + len(below) * (column + 1)) > MOST_CELLS:
            raise InputError(f"{path}: its merged cells are past the limit of {MOST_CELLS:,} cells")
        for r in below:
            if is_filled[r] and column < len(rows[first]):
                rows[r] += [None] * (column + 1 - len(rows[r]))
                rows[r][column] = rows[first][column]


def _mark_placeholders(
    data: bytes, sheets: dict[str, Grid], formulas: set[tuple[str, int, int]]
) -> None:
    """Mark formulas that were never computed. Some programs store 0 for them."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        if not any(_TO_BE_COMPUTED.search(archive.read(name)) for name in books):
            return
    computed = {(s, c) for s, r, c in formulas if sheets[s][r][c] not in (0, "0", UNCOMPUTED)}
    for title, r, c in formulas:
        if (title, c) not in computed:
            sheets[title][r][c] = UNCOMPUTED


def _as_shown(cell: Any) -> Any:
    """A cell's value, as a clock time, percentage or labelled number if its format says so."""
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta():
        return clock_time(value.total_seconds(), _format_codes(cell.number_format))
    if type(value) in (int, float) and cell.has_style and "%" in _format_codes(cell.number_format):
        return Percentage(value)
    if type(value) in (int, float) and cell.has_style and (label := _label(cell.number_format)):
        value = Labelled(value)
        value.label = label
    return value


def _label(number_format: str) -> str:
    """The words or marks that a format prints beside a positive number."""
    printed = re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0])
    text = "".join(map("".join, printed)).strip()
    return text if re.search(r"[^\W\d_]|['\"′″]", text) else ""


def _format_codes(number_format: str) -> str:
    """A number format without its literal text."""
    return re.sub(r'"[^"]*"|\\.|\[\$[^]]*\]', "", number_format).lower()


def clock_time(in_seconds: float, codes: str) -> ClockTime:
    minutes, seconds = divmod(round(in_seconds, 3), 60)
    hours, minutes = divmod(int(minutes), 60)
    if not seconds and ("s" not in codes or hours >= 24):  # a typed 25:30 is shown as 25:30:00
        return ClockTime(f"{hours}:{minutes:02}")
    return ClockTime(f"{hours}:{minutes:02}:{seconds:06.3f}".rstrip("0").rstrip("."))


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """A workbook whose sheets each begin with a header. Text stays text, even `=1+1`."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = openpyxl.Workbook(write_only=True), Font(bold=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for c in range(len(rows[0])):
            widest = max(len(str(row[c] or "")) for row in rows[:200] if c < len(row))
            sheet.column_dimensions[get_column_letter(c + 1)].width = min(max(widest + 2, 8), 40)
        for r, row in enumerate(rows):
            cells = [WriteOnlyCell(sheet, value) for value in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
                    cell.number_format = "@"  # so that an edited cell does not become a date
                if r == 0:
                    cell.font = bold
            sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = _seal(archive)
    return content.getvalue()


def is_our_workbook(content: bytes) -> bool:
    """Whether `workbook_bytes` made this content. Saving it in a spreadsheet removes the seal."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return archive.comment == _seal(archive)
    except zipfile.BadZipFile:
        return False


def _seal(archive: zipfile.ZipFile) -> bytes:
    members = repr([(member.filename, member.CRC) for member in archive.infolist()])
    return b"dlb-plugins " + hashlib.sha256(members.encode()).hexdigest().encode()
