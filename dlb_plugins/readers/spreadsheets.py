"""Task tables, in delimited text or a workbook."""

from pathlib import Path

from dlb_plugins.files.workbooks import read_workbook
from dlb_plugins.instance.instance import Instance
from dlb_plugins.tables.assembling import assemble
from dlb_plugins.tables.delimited import read_delimited
from dlb_plugins.tables.sheet import Sheet


def read_csv(path: Path) -> Instance:
    """A task table whose columns are the task fields, with any usual separator and encoding."""
    return assemble(path, read_delimited(path))


def read_xlsx(path: Path) -> Instance:
    """A workbook with a task table, or with a whole instance of any model."""
    sheets = [
        Sheet.of(title, enumerate(rows, start=1)) for title, rows in read_workbook(path).items()
    ]
    return assemble(path, sheets)
