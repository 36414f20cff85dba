"""Convert all the times of a file to one unit."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from dlb_plugins.errors import notice, quoted
from dlb_plugins.instance.fields import HINDERED_BY, TIME_FIELDS
from dlb_plugins.instance.units import CLOCK, DIGITS, SECONDS
from dlb_plugins.io.tables.draft import Draft, Record
from dlb_plugins.io.tables.units import HOURS_MINUTES, MINUTES_SECONDS, PERCENT, Timed, in_seconds

_OTHER_TIMES = ("sd", HINDERED_BY, *TIME_FIELDS)


def settle_units(draft: Draft) -> None:
    """If all task times have the same unit, convert to that unit, and otherwise to seconds."""
    tasks = [task for product in draft.products for task in product["tasks"]]
    times = [each for task in tasks for each in _leaves(task.get("time"))]
    are_all_zero = len(times) > 1 and all(in_seconds(each) == 0 for each in times)
    if are_all_zero and "version" not in draft.document and not draft.mistakes:
        draft.mistakes.append("every time is 0. If they are formulas, recalculate the workbook")
    converter = _Converter(draft, times)
    for record in [*tasks, *draft.document.get("setups", ())]:
        converter.convert(record)
    line = draft.document.get("line", {})
    if isinstance(line.get("cycle_time"), Timed):
        line["cycle_time"] = converter.cycle_time(line["cycle_time"])
    draft.time_unit = converter.unit if converter.unit in SECONDS else None
    if converter.example and not draft.mistakes:
        notice(f"{draft.origin}: times were converted: {converter.example}")


class _Converter:
    def __init__(self, draft: Draft, times: list[Any]) -> None:
        self._draft = draft
        self._stated = [each for each in times if isinstance(each, Timed)]
        self._bare = [each for each in times if isinstance(each, int | float) and each]
        units = {each.unit for each in self._stated}
        self._is_converted = len(units) > 1 or CLOCK in units
        self.unit = "s" if self._is_converted else next(iter(units), None)
        self.example: str | None = None
        self._clock_scale = self._scale_of_clocks()
        # Among `90 s` and `2 min`, or beside `2 min` alone, a bare 30 could be either.
        odd = (t for t in self._stated if t.unit not in ("s", CLOCK, PERCENT))
        self._odd = next((t for t in odd if self._is_converted or t.unit != t.heading), None)

    def convert(self, record: Record) -> None:
        for field in ("time", *_OTHER_TIMES):
            if field in record:
                self._check_bare(record, field)
                time = None if field == "time" else record.get("time")
                record[field] = self._converted(record[field], field, time)

    def cycle_time(self, stated: Timed) -> float:
        longest = max(self._bare, default=0)
        if stated.unit in ("s", CLOCK):
            # Fractional times may be minutes, if as seconds they would all fit one station.
            has_fractions = any(each % 1 for each in self._bare)
            is_doubtful = has_fractions and max(sum(self._bare), 60 * longest) <= stated.amount
        else:
            is_doubtful = stated.amount < longest
        if self.unit is None and is_doubtful:
            cause = "has a unit, and the task times state none. Give theirs in the heading, as in"
            self._complain(stated, f"{cause} 'time (s)' or 'time (min)'")
        cycle_time = self._number(stated, "cycle_time", None)
        self.unit = self.unit or ("s" if stated.unit == CLOCK else stated.unit)
        return cycle_time

    def _scale_of_clocks(self) -> float:
        """The factor for clock times. A spreadsheet stores a typed 1:15 as 1:15:00, in hours."""
        clocks = [each for each in self._stated if each.unit == CLOCK]
        longest = max(clocks, default=None)
        if longest is None or longest.amount < SECONDS["h"]:
            return 1
        if not all(re.fullmatch(r"\d+:\d+:00", each.written) for each in clocks):
            return 1
        if longest.heading not in (MINUTES_SECONDS, HOURS_MINUTES, "h"):
            readings = f"may be {longest.amount:g} or {longest.amount / 60:g} seconds"
            self._complain(longest, f"{readings}. Head the column 'time (h:mm)' or 'time (m:ss)'")
        return 1 / 60 if longest.heading == MINUTES_SECONDS else 1

    def _check_bare(self, record: Record, field: str) -> None:
        if self._odd and (field == "time" or self._is_converted):
            if any(isinstance(each, int | float) and each for each in _leaves(record[field])):
                whose = f"task {quoted(record['id'])}" if "id" in record else "a setup"
                self._complain(self._odd, f"has a unit, but the {field} of {whose} has none")

    def _converted(self, value: Any, field: str, time: Any) -> Any:
        if isinstance(value, Timed):
            if value.unit == PERCENT and isinstance(time, dict | list):
                return _mapped(time, lambda _, each: self._number(value, field, each))
            return self._number(value, field, time)
        if isinstance(value, dict | list):
            return _mapped(value, lambda key, each: self._converted(each, field, _at(time, key)))
        return value

    def _number(self, stated: Timed, field: str, time: Any) -> float:
        amount, unit = stated.amount, stated.unit
        if unit == PERCENT and field == "sd" and isinstance(time, int | float):
            amount *= time / 100
        elif unit == PERCENT:
            self._complain(stated, "is in per cent, which only a deviation may be")
        elif unit == CLOCK and self.unit in (None, *SECONDS):
            is_shifted = stated.written.count(":") == 2 and stated.written.endswith(":00")
            amount *= (self._clock_scale if is_shifted else 1) / SECONDS[self.unit or "s"]
        elif self.unit in (None, unit):
            return amount
        elif unit in SECONDS and self.unit in SECONDS:
            amount *= SECONDS[unit] / SECONDS[self.unit]
        else:
            units = f"{unit}, {self.unit}"
            self._complain(stated, f"and the task times are in different units: {units}")
        amount = float(f"{amount:.{DIGITS}g}")
        if self.example is None and amount:
            was = f"{stated.written} {unit}" if unit == stated.heading else stated.written
            now = f"{amount:g} {self.unit or ('s' if unit == CLOCK else '')}".strip()
            self.example = f"{quoted(was)} ({stated.place}) is {now}"
        return amount

    def _complain(self, stated: Timed, cause: str) -> None:
        self._draft.mistakes.append(f"{stated.place}: {quoted(stated.written)} {cause}")


def _leaves(value: Any) -> Iterable[Any]:
    if isinstance(value, dict):
        return value.values()
    return value if isinstance(value, list) else [value]


def _mapped(values: dict[Any, Any] | list[Any], change: Callable[[Any, Any], Any]) -> Any:
    if isinstance(values, dict):
        return {key: change(key, each) for key, each in values.items()}
    return [change(key, each) for key, each in enumerate(values)]


def _at(time: Any, key: Any) -> Any:
    """The time for one robot or station."""
    try:
        return time[key] if isinstance(time, dict | list) else time
    except (LookupError, TypeError):
        return None
