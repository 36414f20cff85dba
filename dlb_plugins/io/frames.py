"""Read a task table from a pandas data frame."""

import datetime
import json
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from dlb_plugins.instance.instance import Instance
from dlb_plugins.io.tables.from_sheets import instance_from_sheets
from dlb_plugins.io.tables.headers import Headings
from dlb_plugins.io.tables.sheet import Sheet, filled_rows
from dlb_plugins.io.workbooks import clock_time


def read_frame(frame: Any, overridden: Collection[str], **headings: Any) -> Instance:
    """`headings` are `columns` and `ignore`. Messages number the rows as a spreadsheet would."""
    rows = list(filled_rows(enumerate(_rows(frame), start=1)))
    sheet = Sheet("", rows, Headings(**headings))
    return instance_from_sheets("data frame", "product", [sheet], overridden)


def _rows(frame: Any) -> Iterator[list[Any]]:
    """The headings, then the rows. The index is a column too, unless it only counts the rows."""
    if any(frame.index.names) or frame.index.dtype.kind == "O":
        names = [name or "task" for name in frame.index.names]
        frame = frame.reset_index(names=names) if set(names).isdisjoint(frame.columns) else frame
    yield [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    for row in frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None):
        yield [_cell(value) for value in row]


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, datetime.timedelta):
        return clock_time(value.total_seconds(), "h:mm:ss")
    if isinstance(value, list | tuple | set | dict):
        items = value if isinstance(value, dict) else list(value)
        return json.dumps(items, default=_cell) if items else None
    return int(value) if isinstance(value, float) and value.is_integer() else value
