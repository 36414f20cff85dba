"""The rows of a task table that are no tasks: units, notes, and totals and other statistics."""

import contextlib
import functools
import itertools
import math
import re
import statistics
from collections.abc import Iterator, Sequence
from typing import Any

from dlb_plugins.errors import notice, quoted
from dlb_plugins.instance.units import CLOCK, SECONDS
from dlb_plugins.io.names import fold, is_among, split_brackets, squeeze
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.headers import RELATIONS, TASK, parse_header
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.records import numbers_of
from dlb_plugins.io.tables.sheet import Row
from dlb_plugins.io.tables.table import Table
from dlb_plugins.io.tables.units import Timed, read_time, unit_of
from dlb_plugins.io.tables.vocabulary import any_of, words

MOST_SUMMARY_ROWS = 12  # each is tried as the first, so more cost time
FEWEST_TASKS_IN_A_SURE_SUM = 4  # of fewer, one is too often as long as the others together
_PROSE = re.compile(r"#|[^:]*:|\S+\s+\S+\s+\S")
_WORD = re.compile(r"[^\W\d_]{3}|[^\0-\x7f]")
_STATISTIC = re.compile(rf"(?<![^\W\d_])(?:{any_of(words('summary'))})(?![^\W\d_])")


def drop_remarks(table: Table) -> None:
    """What may be a task stays, to be judged."""
    if table.sheet.is_as_written:
        return
    _take_units(table)
    remarks = list(_notes_and_totals(table))
    _drop(table, remarks, "a total or a note")
    totals = {row.number for row in remarks if cells.TOTAL.fullmatch(str(row.filled[0]))}
    _drop(table, list(_Summaries(table, totals).rows()), "a summary of the times above it")
    _check_end(table)


def _drop(table: Table, rows: list[Row], reason: str) -> None:
    for row in rows:
        place = f"{table.sheet.place(row)} ({quoted(row.filled[0])})"
        notice(f"{table.origin}: {place} is ignored, as {reason}")
    dropped = {row.number for row in rows}
    table.rows = [row for row in table.rows if row.number not in dropped]


def _take_units(table: Table) -> None:
    """A first row with no id and no digit states the columns' units."""
    for row in table.rows[:1]:
        if cells.is_nothing(table.cell(row, "id")) and not re.search(r"\d", str(row.filled)):
            table.columns = [
                column._replace(unit=column.unit or unit_of(str(row.at(column.number))) or "")
                for column in table.columns
            ]
            _drop(table, [row], "a row of units")


def _notes_and_totals(table: Table) -> Iterator[Row]:
    ids = zip(table.values("id"), table.values("time"), strict=True)
    ids_are_prose = any(time is not None and _PROSE.match(str(each)) for each, time in ids)
    for row in table.rows:
        filled, task = row.filled, table.cell(row, "id")
        text = " ".join(map(str, filled))
        stands_alone = len(filled) == 1 or text.startswith("#")
        is_note = stands_alone and not ids_are_prose and _PROSE.match(text)
        is_beside = task is None and all(row.at(each.number) is None for each in table.columns)
        is_ignored = _shape(task) == "word" and is_among(task, table.sheet.headings.ignore)
        is_total = is_ignored or cells.TOTAL.fullmatch(str(task or filled[0]))
        if is_note or is_beside or (is_total and not _relations(table, row)):
            yield row


def _relations(table: Table, row: Row) -> list[Any]:
    """The cells that tie a row to other tasks."""
    fields = (*RELATIONS, "splits", "blocked_by")
    stated = (row.at(each.number) for each in table.columns if each.field in fields)
    return [cell for cell in stated if not cells.is_nothing(cell)]


def _check_end(table: Table) -> None:
    sheet, width = table.sheet, len(table.header.cells)
    if sheet.unfinished and table.rows and table.rows[-1] is sheet.rows[-1]:
        *earlier, last = table.rows
        if 1 < len(last.cells) < width <= min((len(row.cells) for row in earlier), default=0):
            table.complain(last, None, "ends in the middle of the row, so the file seems cut off")


class _Summaries:
    """Finds the rows at the end of each product whose times are statistics of those above.

    A task may take as long as the longest other, so such a row must also have no relations, and a
    label that is not like the ids or is a statistic's name.
    """

    def __init__(self, table: Table, totals: set[int]) -> None:
        self._table, self._numbers, self._totals = table, numbers_of(table), totals
        self._time = next(each for each in table.columns if each.field == "time")

    @functools.cached_property
    def _ids(self) -> Ids:
        return Ids(str(each) for each in self._table.values("id") if each is not None)

    @functools.cached_property
    def _referred(self) -> set[str]:
        stated = (cell for row in self._table.rows for cell in _relations(self._table, row))
        return {name.casefold() for cell in stated for name in self._names_in(cell)}

    def rows(self) -> Iterator[Row]:
        stated = self._table.values("product")
        names: Iterator[object] = itertools.accumulate(stated, lambda above, own: own or above)
        pairs = zip(names, self._table.rows, strict=True)
        groups = [[row for _, row in rows] for _, rows in itertools.groupby(pairs, lambda p: p[0])]
        tasks: list[Row] = []
        for rows in groups:
            end = self._end_of_tasks(rows, tasks if rows is groups[-1] else [])
            tasks += rows[:end]
            yield from rows[end:]

    def _end_of_tasks(self, rows: list[Row], of_other_products: list[Row]) -> int:
        loose = itertools.takewhile(self._may_be_summary, rows[: -MOST_SUMMARY_ROWS - 1 : -1])
        first = max(len(rows) - len(list(loose)), 2)
        times = [self._seconds(row)[0] for row in rows] if first < len(rows) else []
        others = [self._seconds(row)[0] for row in of_other_products] if times else []
        for end in range(first, len(rows)):
            samples = [times[:end], others + times[:end]] if others else [times[:end]]
            if self._are_summary(rows[end:], rows[:end], samples):
                return end
        return len(rows)

    def _are_summary(self, rows: list[Row], tasks: list[Row], samples: list[list[float]]) -> bool:
        shapes = {_shape(self._table.cell(row, "id")) for row in tasks}
        found = [self._statistics_in(row, samples) for row in rows]
        between = range(tasks[-1].number + 1, rows[0].number)
        is_under_total = any(number in self._totals for number in between)
        is_sure = (
            ("sum" in found[0] and len(tasks) >= FEWEST_TASKS_IN_A_SURE_SUM)
            or "rounded mean" in found[0]
            or len(between) >= tasks[-1].number - tasks[-2].number  # a wider gap than usual
        )
        for row, matched in zip(rows, found, strict=True):
            task, is_named = self._table.cell(row, "id"), self._is_named(row)
            if self._is_odd(row, shapes):  # under a summary, whatever else follows belongs to it
                is_hinted = is_named or _STATISTIC.search(fold(str(task))) or is_under_total
                is_summary = bool(matched or is_hinted or row is not rows[0])
            else:
                may_be_label = _shape(task) == "word" or _shape(task) not in shapes
                is_summary = bool(matched) and (is_named or (may_be_label and is_sure))
            if not is_summary:
                return False
            is_sure |= is_named
        return True

    def _names_in(self, cell: object) -> list[str]:
        with contextlib.suppress(ValueError):
            return [str(each) for each in self._ids.many(cell)]
        return []

    def _may_be_summary(self, row: Row) -> bool:
        task = self._table.cell(row, "id")
        stated = _relations(self._table, row)
        if task is None:  # its label may then stand in any column
            return not any(name in self._ids for cell in stated for name in self._names_in(cell))
        if stated or str(task)[0] == '"' or (_shape(task) == "number" and not self._is_named(row)):
            return False
        return str(task).casefold() not in self._referred

    def _is_named(self, row: Row) -> bool:
        """Whether its label is a statistic's name, with at most such words as `task time`."""
        labels = (fold(split_brackets(cell)[0]) for cell in row.filled[:2] if isinstance(cell, str))
        rests = (_STATISTIC.sub("", label) for label in labels if _STATISTIC.search(label))
        return any(
            not squeeze(rest) or parse_header(rest).field in ("time", TASK) for rest in rests
        )

    def _is_odd(self, row: Row, shapes: set[str]) -> bool:
        """Whether it lacks an id, or has words where the tasks have numbers or letters."""
        task = self._table.cell(row, "id")
        if cells.is_nothing(task):
            return True
        if self._is_named(row):
            return "word" not in shapes and not str(task)[-1].isdigit()
        is_described = self._table.cell(row, "name") is not None
        has_words = _shape(task) in ("word", "numbered")
        return has_words and not is_described and not {_shape(task), "word"} & shapes

    def _seconds(self, row: Row) -> tuple[float, float]:
        """A row's time, and how far it may be off for being rounded."""
        cell = row.at(self._time.number)
        try:
            time = read_time(cell, self._numbers, self._time.unit)
        except ValueError:
            return math.nan, 0
        decimals = re.search(r"[.,](\d+)", str(cell))
        step = 10.0 ** -len(decimals[1]) if decimals else 1
        if not isinstance(time, Timed) or time.unit == CLOCK:
            return time.amount if isinstance(time, Timed) else time, step / 2
        return time.amount * SECONDS.get(time.unit, 1), step / 2 * SECONDS.get(time.unit, 1)

    def _statistics_in(self, row: Row, samples: list[list[float]]) -> set[str]:
        value, rounding = self._seconds(row)
        found = set()
        for times in samples:
            if all(abs(each) < math.inf for each in times):
                found |= _matching(value, rounding, times)
        return found


def _matching(value: float, rounding: float, times: Sequence[float]) -> set[str]:
    mean = sum(times) / len(times)
    squares = sum((each - mean) * (each - mean) for each in times)
    exact = {"sum": sum(times), "max": max(times), "min": min(times), "count": len(times)}
    exact |= {"median": statistics.median(times), "range": max(times) - min(times)}
    rounded = {"mean": mean, "sd": math.sqrt(squares / (len(times) - 1))}
    rounded["population sd"] = math.sqrt(squares / len(times))
    found = {name for name, x in exact.items() if math.isclose(value, x, rel_tol=1e-6)}
    found |= {name for name, x in rounded.items() if abs(value - x) <= rounding + 1e-9 * abs(x)}
    if "mean" in found and value % 1 and not any(each % 1 for each in times):
        found.add("rounded mean")
    return found


def _shape(task: object) -> str:
    """`number` for `7` or `T12`, `letter` for `B`, `numbered` for `Task 7`, and else `word`."""
    if task is None or not _WORD.search(str(task)):
        return "letter" if task and str(task).isalpha() else "number"
    return "numbered" if re.search(r"\d\w?$", str(task)) else "word"
