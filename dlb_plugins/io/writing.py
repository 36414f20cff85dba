"""`write`: an instance to a JSON file or a workbook, without loss."""

import json
import os
from pathlib import Path

from dlb_plugins.errors import InputError, quoted
from dlb_plugins.instance.instance import Instance
from dlb_plugins.io.documents import to_json
from dlb_plugins.io.output import not_ours, write_atomically
from dlb_plugins.io.tables.exporting import sheets_of
from dlb_plugins.io.text import read_bytes
from dlb_plugins.io.workbooks import MOST_CHARACTERS_IN_A_CELL, is_our_workbook, workbook_bytes


def write(instance: Instance, path: str | os.PathLike[str], *, replace: bool = False) -> None:
    """Write an instance as JSON or as a workbook, without loss.

    Parameters
    ----------
    instance
        What to write.
    path
        A file that ends in `.json` or `.xlsx`.
    replace
        Whether to replace a file that `write` did not make, or that has been changed since.
    """
    path = Path(path)
    if path.suffix.lower() == ".json":
        content, is_ours = _json_bytes(instance.to_dict()), _is_our_json
    elif path.suffix.lower() == ".xlsx":
        content, is_ours = _workbook_bytes(instance, path), is_our_workbook
    else:
        raise InputError(f"{path}: an instance is written as .json or .xlsx")
    if path.exists() and not replace and (existing := read_bytes(path)) and not is_ours(existing):
        raise not_ours(path)
    write_atomically(path, content)


def _json_bytes(document: object) -> bytes:
    return (to_json(document) + "\n").encode()


def _is_our_json(content: bytes) -> bool:
    """Whether the content is an instance, formatted exactly as `write` formats one."""
    try:
        document = json.loads(content)
        is_instance = isinstance(document, dict) and "products" in document
        return is_instance and _json_bytes(document) == content
    except (ValueError, RecursionError):
        return False


def _workbook_bytes(instance: Instance, path: Path) -> bytes:
    sheets = sheets_of(instance)
    for title, rows in sheets.items():
        for number, row in enumerate(rows, start=1):
            for cell in (each for each in row if isinstance(each, str)):
                if len(cell) > MOST_CHARACTERS_IN_A_CELL or not cell.isprintable():
                    raise InputError(
                        f"{path}: sheet {title!r}, row {number}: a cell cannot hold "
                        f"{quoted(cell)}, which is over {MOST_CHARACTERS_IN_A_CELL:,} characters "
                        "or has a control character. Use JSON"
                    )
    return workbook_bytes(sheets)
