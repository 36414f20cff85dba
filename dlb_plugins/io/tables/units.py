"""Read times that have a unit, or are written like a clock time."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from dlb_plugins.errors import quoted
from dlb_plugins.instance.units import SECONDS, english_unit, stated_time
from dlb_plugins.io.names import fold, squeeze
from dlb_plugins.io.tables.vocabulary import meanings
from dlb_plugins.io.workbooks import Labelled, Percentage

PERCENT = "%"
MINUTES_SECONDS, HOURS_MINUTES = "m:ss", "h:mm"
LONGEST_TIME = 60  # characters; the patterns for a time are slow on a long cell


class Timed(NamedTuple):
    """A time with its unit, before all the times of a file are converted to one unit."""

    amount: float
    unit: str
    heading: str
    """The unit that its heading states."""
    written: str
    place: str = ""


def unit_of(text: str) -> str | None:
    """The unit in `sec`, `in minutes`, `s/piece`, `%` or `mm:ss`."""
    text = fold(text)
    if clock := re.search(r"\b(h+|m+|min)\s*:\s*(m+|min|s+|sec)\b", text):
        return HOURS_MINUTES if clock[1][0] == "h" else MINUTES_SECONDS
    if re.search(r"\d", text):  # a scaled unit, as in `1/100 min`
        return None
    found = (_unit(word) for word in re.findall(r"[^\W_]+", text))
    return PERCENT if "%" in text else next(filter(None, found), None)


def _unit(word: str) -> str | None:
    return english_unit(word) or meanings("units").get(squeeze(word))


def in_seconds(time: float | Timed) -> float:
    """The time in seconds. A time with no unit is returned unchanged."""
    return time.amount * SECONDS.get(time.unit, 1) if isinstance(time, Timed) else time


def read_time(cell: Any, numbers: Callable[[Any], float], heading: str = "") -> float | Timed:
    """A `Timed`, or a plain number if neither the cell nor its `heading` has a unit."""
    written = str(cell)
    if isinstance(cell, Percentage) or written.endswith("%"):
        return Timed(100 * numbers(cell), PERCENT, heading, f"{100 * numbers(cell):g}%")
    if isinstance(cell, Labelled) and (unit := _unit(cell.label) or unit_of(cell.label)):
        return Timed(float(cell), unit, heading, f"{written} {cell.label}")
    if isinstance(cell, str) and len(cell) <= LONGEST_TIME and not cell.isdecimal():
        clock_unit = "h" if heading == HOURS_MINUTES else heading
        if stated := stated_time(cell, numbers, _unit, clock_unit):
            return Timed(*stated, heading, written)
    if heading in (MINUTES_SECONDS, HOURS_MINUTES) and numbers(cell):
        raise ValueError(f"must be like 1:15, as its heading says {heading}, not {quoted(cell)}")
    has_unit = heading and ":" not in heading
    return Timed(numbers(cell), heading, heading, written) if has_unit else numbers(cell)
