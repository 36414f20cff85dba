"""Times as people write them: `5:00`, `5 min`, `1 min 30 s`, or a takt such as `7.5h/90`."""

import re
from collections.abc import Callable

SECONDS = {"ms": 0.001, "tmu": 0.036, "cmin": 0.6, "s": 1, "min": 60, "h": 3600}
"""The length of each unit of time, in seconds."""
CLOCK = "clock"
"""The "unit" of a time with several parts, such as `1:15`. Its amount is in seconds."""
DIGITS = 12  # of a converted time, so that 10 % of 12 is 1.2, and not 1.2000000000000002

_SPELLINGS = {
    "ms": "ms msec millisecond milliseconds",
    "tmu": "tmu",
    "cmin": "cmin centiminute centiminutes",
    "s": "s sec secs second seconds \" '' ″",
    "min": "min mins minute minutes m ' ′",
    "h": "h hr hrs hour hours",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_CLOCK = re.compile(r"(?:([0-9]{1,9}):)?([0-9]{1,9}):([0-5][0-9](?:[.,][0-9]+)?)\s*(\D*)")
_AMOUNT = re.compile(r"\s*([-+]?[\d.,]*\d)\s*([^\W\d_]+\.?|''|['\"′″])")
_TAKT = re.compile(r"([^/]{1,60})(?:/\s*([\d.,]+)\s*[^\W\d]*)?")


def english_unit(word: str) -> str | None:
    return _UNITS.get(word.lower().removesuffix("."))


def stated_time(
    text: str,
    number: Callable[[str], float],
    unit_of: Callable[[str], str | None] = english_unit,
    clock_unit: str = "",
) -> tuple[float, str] | None:
    """The amount and unit of a time, or `None` if the text is not a time with a unit.

    `1:15` is 75 seconds. It is 75 minutes if hours follow it as its unit, or are the `clock_unit`.
    """
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds, word = clock.groups()
        total = 3600 * int(hours or 0) + 60 * int(minutes) + float(seconds.replace(",", "."))
        if word and unit_of(word) not in ("min", "h"):
            return None
        is_in_hours = hours is None and (unit_of(word) or clock_unit) == "h"
        return total * (60 if is_in_hours else 1), CLOCK
    parts = [(amount, unit_of(word) or "") for amount, word in _AMOUNT.findall(text)]
    if not parts or _AMOUNT.sub("", text).strip() or any(unit not in SECONDS for _, unit in parts):
        return None
    if len(parts) == 1:
        return number(parts[0][0]), parts[0][1]
    return sum(number(amount) * SECONDS[unit] for amount, unit in parts), CLOCK


def read_takt(text: str) -> tuple[float, bool]:
    """A cycle time, and whether it states a unit. If it does, it is given in seconds."""
    if found := _TAKT.fullmatch(text.strip()):
        time, units = found[1].strip(), found[2]
        if units and re.fullmatch(r"\d+:\d+", time):
            raise ValueError(f"may be in hours or in minutes. Write {time}h or {time}min")
        amount, unit = stated_time(time, _number) or (_number(time), "")
        if (count := _number(units or "1")) > 0:
            return amount * SECONDS.get(unit, 1) / count, bool(unit)
    raise ValueError(_NO_TAKT)


_NO_TAKT = "is neither a number nor none, nor a time such as 5:00, 5 min or 7.5h/90"


def _number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"has a comma that may mark thousands or decimals: {text}")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(_NO_TAKT) from None
