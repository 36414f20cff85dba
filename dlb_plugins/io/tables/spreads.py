"""A column that gives the spread of the times as a variance, or as a coefficient of variation."""

import math
from typing import Any

from dlb_plugins.errors import notice, quoted
from dlb_plugins.io.tables.cells import NumberReader
from dlb_plugins.io.tables.headers import split_unit
from dlb_plugins.io.tables.table import Column, Table
from dlb_plugins.io.tables.units import PERCENT, Timed, read_time, unit_of
from dlb_plugins.io.tables.vocabulary import is_listed

VARIANCE, VARIATION = "variance", "variation"


def claim_spread_column(table: Table) -> None:
    """It stands for `sd`, unless a plugin has claimed it or another column gives that."""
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


def deviation_in(cell: Any, numbers: NumberReader, column: Column) -> float | Timed:
    """The standard deviation that a cell of such a column stands for."""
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
