"""Columns that no field claims. Station sheets print them, and a script may yet declare one."""

from collections import defaultdict
from typing import Any, NamedTuple

from dlb_plugins.errors import quoted
from dlb_plugins.instance.fields import kind_of
from dlb_plugins.instance.provenance import TaskKey
from dlb_plugins.io.names import is_among
from dlb_plugins.io.tables.cells import NumberReader
from dlb_plugins.io.tables.headers import EXTRA
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.records import read_value


class LeftOut(NamedTuple):
    """A column's cells as they stood, for every task."""

    heading: str
    separator: str | None
    cells: dict[TaskKey, Any]

    def texts(self) -> dict[TaskKey, str]:
        return {task: str(cell) for task, cell in self.cells.items() if cell is not None}

    def values(self, field: str) -> dict[TaskKey, Any]:
        if not is_among(self.heading, [field]):
            return {}
        by_product = defaultdict(list)
        for product, task in self.cells:
            by_product[product].append(task)
        ids = {product: Ids(tasks) for product, tasks in by_product.items()}
        numbers, values = NumberReader(self.cells.values(), self.separator), {}
        for (product, task), cell in self.cells.items():
            try:
                value = read_value(field if kind_of(field) else EXTRA, cell, numbers, ids[product])
            except ValueError as error:
                raise ValueError(f"task {quoted(task)}: {error}") from None
            if value is not None:
                values[product, task] = value
        return values
