"""Find the rows of a task table that are not tasks: notes, totals and other summaries.

Only a label can make a row a summary. If only its time suggests one, the user is asked.
"""

import functools
import itertools
import math
import re
from collections.abc import Iterator

from dlb_plugins.errors import notice, quoted
from dlb_plugins.io.names import fold, ignore_flag, is_among, split_brackets, typed
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.headers import RELATIONS, TASK, parse_header
from dlb_plugins.io.tables.ids import Ids, ids_in
from dlb_plugins.io.tables.sheet import Row
from dlb_plugins.io.tables.table import Table
from dlb_plugins.io.tables.time_columns import amounts_in
from dlb_plugins.io.tables.vocabulary import mentions, pattern

MOST_SUMMARY_ROWS = 12  # below a table; each is compared with all tasks, which takes time
FEWEST_TASKS_IN_A_SUM = 4  # with fewer, a real task often equals the sum of the others
LARGEST_GROUP = 100  # the most tasks below a subtotal; adding up more takes time
_PROSE = re.compile(r"#|[^:]*:|\S+\s+\S+\s+\S")
_WORD = re.compile(r"[^\W\d_]{3}|[^\0-\x7f]")


def drop_remarks(table: Table) -> None:
    """Remove notes and summaries from a table. A row that may be a task is kept and reported."""
    if not table.sheet.is_as_written:
        _drop(table, list(_notes(table)), "a note")
        _drop(table, list(_summaries(table)), "a summary of other rows")
        _check_end(table)


def _drop(table: Table, rows: list[Row], reason: str) -> None:
    for row in rows:
        place = f"{table.sheet.place(row)} ({quoted(row.filled[0])})"
        notice(f"{table.origin}: {place} is ignored, as {reason}")
    dropped = {row.number for row in rows}
    table.rows = [row for row in table.rows if row.number not in dropped]


def _notes(table: Table) -> Iterator[Row]:
    ids = zip(table.values("id"), table.values("time"), strict=True)
    ids_are_prose = any(time is not None and _PROSE.match(str(each)) for each, time in ids)
    for row in table.rows:
        task, text = table.cell(row, "id"), " ".join(map(str, row.filled))
        stands_alone = len(row.filled) == 1 or text.startswith("#")
        is_note = stands_alone and not ids_are_prose and _PROSE.match(text)
        is_beside = task is None and all(row.at(each.number) is None for each in table.columns)
        if is_note or is_beside or (_is_word(task) and is_among(task, table.sheet.headings.ignore)):
            yield row


def _check_end(table: Table) -> None:
    sheet, width = table.sheet, len(table.header.cells)
    if sheet.unfinished and table.rows and table.rows[-1] is sheet.rows[-1]:
        *earlier, last = table.rows
        if 1 < len(last.cells) < width <= min((len(row.cells) for row in earlier), default=0):
            table.complain(last, None, "ends in the middle of the row, so the file seems cut off")


def _summaries(table: Table) -> Iterator[Row]:
    """The rows that are labelled as summaries. An ambiguous row is reported as a mistake."""
    if not (labels := _loose_rows(table)):
        return
    times, said = amounts_in(table, table.column("time")), table.sheet.headings
    last_task = max((row.number for row in table.rows if row.number not in labels), default=0)
    above: list[float] = []
    shapes: set[str] = set()
    total, is_under_summary = 0.0, False
    totals = {total: 0}  # for each running total, the number of tasks that give it
    for at, (row, time) in enumerate(zip(table.rows, times, strict=True)):
        task = table.cell(row, "id")
        if (label := labels.get(row.number)) is not None:
            is_odd = bool(above) and (task is None or shapes.isdisjoint({_shape(task), "word"}))
            is_last = row.number > last_task and at >= len(times) - MOST_SUMMARY_ROWS
            n_summed = len(above) - totals.get(round(total - time, 6), len(above))
            fits = n_summed > 1 or (is_last and _is_statistic(time, above))
            is_total = mentions(label, "total")
            if (
                cells.TOTAL.fullmatch(label)
                or is_among(label, said.ignore)
                or (_is_named(label) and (is_odd or fits or is_under_summary))
                or (is_odd and is_last and is_under_summary)
                or (is_odd and fits and (is_total or task is None))
            ):
                is_under_summary |= is_last and n_summed in (0, len(above))
                yield row
                continue
            if is_odd:
                is_doubtful = fits or is_total or mentions(label, "summary", "demand")
            elif is_total:  # of the tasks above it, or of those below
                below = itertools.accumulate(times[at + 1 : at + LARGEST_GROUP])
                is_doubtful = n_summed > 0 or any(math.isclose(time, each) for each in below)
            else:
                is_apart = row.number > table.rows[at - 1].number + 1
                is_doubtful = is_last and fits and (is_apart or _is_rare_for_a_task(time, above))
            if is_doubtful and task is not None and not is_among(label, said.chosen):
                keep = f"To read it as a task: --column id={typed(label)}"
                cause = f"may be a task, or a summary of other rows. {keep}. To leave it out:"
                table.complain(row, None, f"{quoted(label)} {cause} {ignore_flag(label)}")
                continue
        above.append(time)
        shapes.add(_shape(task))
        total += 0 if math.isnan(time) else time
        totals[round(total, 6)] = len(above)


def _loose_rows(table: Table) -> dict[int, str]:
    """The labels of rows that have no precedence relation and whose id is a word, by row number."""
    fields = (*RELATIONS, "splits", "blocked_by")
    columns = [each.number for each in table.columns if each.field in fields]
    ids, labels = Ids(str(each) for each in table.values("id") if each is not None), {}
    named_in = functools.cache(lambda cell: ids_in(cell, ids))
    for row in table.rows:
        task, stated = table.cell(row, "id"), [row.at(k) for k in columns]
        label = str(task) if _is_word(task) else next(filter(_is_word, row.filled), "")
        if task is None:  # its label may then stand in any column
            is_loose = not any(named_in(cell) for cell in stated if cell is not None)
        else:
            is_label = _is_word(task) or _is_named(label) or mentions(label, "total")
            is_loose = is_label and all(map(cells.is_nothing, stated)) and str(task)[0] != '"'
        if is_loose:
            labels[row.number] = label
    lists = (row.at(k) for row in table.rows if labels for k in columns)
    referred = {name for cell in lists if cell is not None for name in named_in(cell)}
    tied = {row.number for row in table.rows if str(table.cell(row, "id")) in referred}
    return {number: label for number, label in labels.items() if number not in tied}


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and bool(_WORD.search(cell))


def _shape(task: object) -> str:
    """`code` for `7`, `B` or `T12`, `numbered` for `Task 7`, and else `word`."""
    if not _is_word(task):
        return "code"
    return "numbered" if re.search(r"\d\w?$", str(task)) else "word"


def _is_named(label: str) -> bool:
    """Whether a label names a statistic, such as `Mean` or `Max task time`."""
    rest, n_names = pattern("summary", "total").subn("", fold(split_brackets(label)[0]))
    return bool(n_names) and (not _WORD.search(rest) or parse_header(rest).field in ("time", TASK))


def _is_rare_for_a_task(time: float, times: list[float]) -> bool:
    is_sum = len(times) >= FEWEST_TASKS_IN_A_SUM and math.isclose(time, sum(times))
    return is_sum or bool(time % 1 and not any(each % 1 for each in times))


def _is_statistic(time: float, times: list[float]) -> bool:
    means = (round(sum(times) / len(times), decimals) for decimals in range(7))
    return len(times) > 1 and time in (max(times), min(times), *means)
