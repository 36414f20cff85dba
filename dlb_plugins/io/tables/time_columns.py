"""Other columns that affect a task's time: its unit, a factor, a second time or its variance."""

import contextlib
import itertools
import math
import re

from dlb_plugins.errors import notice, quoted
from dlb_plugins.instance.units import english_unit
from dlb_plugins.io.names import ignore_flag, typed
from dlb_plugins.io.tables.cells import NumberReader, is_nothing
from dlb_plugins.io.tables.headers import Rank, is_about_time, parse_header, split_unit
from dlb_plugins.io.tables.table import Column, Table
from dlb_plugins.io.tables.units import PERCENT, Timed, in_seconds, read_time, unit_of
from dlb_plugins.io.tables.vocabulary import is_listed, mentions

VARIANCE, VARIATION = "variance", "variation"
SAME_WITHIN = 0.02  # relative tolerance, because a time in a second unit is usually rounded


def amounts_in(table: Table, k: int | None) -> list[float]:
    """A column's numbers, in seconds if they have a unit. Any other cell gives NaN."""
    column = table.cells_of(k)
    numbers, amounts = NumberReader(column, table.sheet.separator), [math.nan] * len(column)
    unit = table.sheet.headings(table.header.at(k or 0)).unit
    for at, cell in enumerate(column):
        with contextlib.suppress(ValueError):
            amounts[at] = in_seconds(read_time(cell, numbers, unit))
    return amounts


def take_unit_column(table: Table) -> None:
    """Put the units of a column such as `Unit` into the cells of the times."""
    time = table.column("time") or 0
    for k in sorted(table.unknown):
        stated = {str(cell) for cell in table.cells_of(k) if not is_nothing(cell)}
        is_headed_so = mentions(table.header.at(k), "unit") or table.header.at(k) is None
        are_units = stated and all(len(each.split()) == 1 and unit_of(each) for each in stated)
        if are_units and (k == time + 1 or is_headed_so) and table.column("time") is not None:
            del table.unknown[k]
            for row in table.rows:
                if row.at(k) is not None and re.fullmatch(r"[\d.,:]+", str(row.at(time))):
                    row.cells[time] = f"{row.at(time)} {row.at(k)}"


def question_time(table: Table) -> None:
    """Report each unclaimed column that could change the task times, with the flags to decide."""
    taken = next((c.number for c in table.columns if c.field == "time" and c.key is None), None)
    if taken is None or not table.unknown:
        return
    own, times = table.heading(taken), amounts_in(table, taken)
    is_chosen = table.sheet.headings(own).rank is Rank.CHOSEN
    for k in sorted(table.unknown):
        name = table.heading(k)
        if _is_factor(name, own, is_chosen) and any(map(_multiplies, table.cells_of(k))):
            cause = f"may multiply {quoted(own)}. If so, add a column with the whole time"
            remedy = f"and name it with --column time=HEADING. If not: {ignore_flag(name)}"
        elif not is_chosen and _is_rival(name, own) and _differ(amounts_in(table, k), times):
            cause = f"is a second column for time, beside {quoted(own)}. To take one:"
            flags = " or ".join(f"--column time={typed(each)}" for each in (name, own))
            by_name = "If each is for one worker, robot or model, head them like 'time @ann'"
            remedy = f"{flags}. If they add up, add a column with their sum. {by_name}"
        else:
            continue
        table.complain(table.header, k, f"{quoted(name)} {cause} {remedy}")
        del table.unknown[k]


def _is_factor(name: str, own: str, is_chosen: bool) -> bool:
    if mentions(own, "total") or (is_chosen and not mentions(own, "unit")):
        return False
    is_rating = mentions(name, "rating") and not mentions(own, "standard")
    return is_rating or is_listed(split_unit(name)[0], "quantity") or mentions(name, "repeats")


def _multiplies(cell: object) -> bool:
    found = re.search(r"\d+(?:[.,/]\d+)?(?: ?%)?", str(cell))
    return bool(found and not re.fullmatch(r"[01](?:[.,]0+)?|(?:100|0) ?%", found[0]))


def _is_rival(name: str, own: str) -> bool:
    """Whether `name` may head another task time. A standard time includes the observed time."""
    is_total = mentions(name, "total") and (is_about_time(name) or is_listed(name, "total"))
    is_time = parse_header(name).field == "time" and parse_header(name).rank < Rank.LAST_RESORT
    if is_time or is_total or mentions(own, "standard", "total"):
        return is_time or is_total
    if english_unit(name) and english_unit(own):  # `Min` beside `Sec` is no minimum
        return True
    is_aside = mentions(split_unit(name)[0], "aside") or name[-1].isdigit()
    return is_listed(name, "standard") or (is_about_time(name) and not is_aside)


def _differ(values: list[float], times: list[float]) -> bool:
    """Whether the values are neither the times nor their running total."""
    return all(
        any(abs(a - b) > SAME_WITHIN * b for a, b in zip(values, other, strict=True))
        or (any(map(math.isnan, other)) and any(each > 0 for each in values))
        for other in (times, list(itertools.accumulate(times)))
    )


def claim_spread_column(table: Table) -> None:
    """Read a variance or a coefficient of variation as `sd`, unless another column gives `sd`."""
    for k in sorted(table.unknown):
        heading = table.heading(k)
        name, unit = split_unit(heading)
        form = next((f for f in (VARIANCE, VARIATION) if is_listed(name, f"spreads.{f}")), None)
        if form and table.column("sd") is None:
            root = unit.removesuffix("2")  # of s²
            table.columns.append(Column(k, "sd", None, unit_of(root) or root, form))
            del table.unknown[k]
            place = table.sheet.place(table.header, k)
            notice(f"{table.origin}: {place}: {quoted(heading)} is turned into standard deviations")


def deviation_in(cell: object, numbers: NumberReader, column: Column) -> float | Timed:
    """The standard deviation for a cell that holds a variance or a coefficient of variation."""
    stated = read_time(cell, numbers, column.unit)
    amount, unit = stated[:2] if isinstance(stated, Timed) else (stated, "")
    if column.spread == VARIANCE:
        if amount < 0 or unit == PERCENT:
            raise ValueError(f"cannot come from the variance {quoted(cell)}")
        root = math.sqrt(amount)
        return stated._replace(amount=root) if isinstance(stated, Timed) else root
    if unit != PERCENT and (unit or amount > 1):
        raise ValueError(f"must be a share of the time, such as 0.1 or 10%, not {quoted(cell)}")
    return Timed(amount if unit else 100 * amount, PERCENT, column.unit, str(cell))
