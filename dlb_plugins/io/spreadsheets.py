"""The readers of task tables in text files and workbooks."""

import functools
from collections.abc import Collection, Mapping
from pathlib import Path

from dlb_plugins.instance.instance import Instance
from dlb_plugins.io.tables.delimited import read_delimited
from dlb_plugins.io.tables.from_sheets import instance_from_sheets
from dlb_plugins.io.tables.headers import Headings
from dlb_plugins.io.tables.sheet import Sheet, check_length, filled_rows
from dlb_plugins.io.text import read_bytes
from dlb_plugins.io.workbooks import is_our_workbook, read_workbook


def read_csv(
    path: Path,
    *,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    overridden: Collection[str] = (),
) -> Instance:
    """A task table in Markdown, or with any usual separator and encoding.

    Parameters
    ----------
    path
        The file.
    ignore
        Columns, sheets and labelled rows to leave out.
    columns
        The heading of the column that holds a field.
    overridden
        The line's settings that the caller will replace. The file's notes of them are not read.

    Returns
    -------
    Instance
        Without a `product` column, one product that is named after the file.
    """
    sheets = read_delimited(path, Headings(columns, ignore))
    return instance_from_sheets(str(path), path.stem, sheets, overridden)


def read_xlsx(
    path: Path,
    *,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    overridden: Collection[str] = (),
) -> Instance:
    """A workbook with a task table, or with a whole instance of any model.

    Parameters
    ----------
    path
        The file.
    ignore, columns, overridden
        As for `read_csv`.

    Returns
    -------
    Instance
        Without a `product` column, a product for each sheet of tasks.
    """
    sheets = workbook_sheets(path, Headings(columns, ignore))
    return instance_from_sheets(str(path), path.stem, sheets, overridden)


def workbook_sheets(path: Path, headings: Headings) -> list[Sheet]:
    grids = read_workbook(path, functools.partial(check_length, str(path)))
    is_ours = is_our_workbook(read_bytes(path))
    return [
        Sheet(
            title,
            list(filled_rows(enumerate(grid, start=1))),
            headings,
            is_hidden=grid.is_hidden,
            is_as_written=is_ours,
        )
        for title, grid in grids.items()
    ]
