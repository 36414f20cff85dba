"""A task table in a pandas data frame."""

import datetime
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from dlb_plugins.io.workbooks import clock_time


def frame_rows(frame: Any) -> Iterator[list[Any]]:
    """Its headings, then its rows. An index is a column too, unless it just counts the rows."""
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
        return (
            json.dumps(value if isinstance(value, dict) else list(value), default=_cell)
            if value
            else None
        )
    return int(value) if isinstance(value, float) and value.is_integer() else value
