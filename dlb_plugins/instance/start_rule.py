"""When a task may start, in plain Python: precedence, AND/OR graphs and interference."""

from collections import defaultdict
from typing import TypeAlias

from dlb_plugins.errors import listed, quoted
from dlb_plugins.instance.records import Product, Task
from dlb_plugins.instance.values import DIRECTIONS

Choice: TypeAlias = list[tuple[str, ...]]
"""Alternative sets of tasks. The choice is met when all tasks of one set are done."""


class Disassembly:
    """The state of one product during its disassembly.

    Parameters
    ----------
    product
        The product, with no task done yet.
    """

    def __init__(self, product: Product) -> None:
        self.done: set[str] = set()
        self._yielded = set(roots(product))
        self._split_by: dict[str, str] = {}

    def obstacle(self, task: Task) -> str | None:
        """Why a task cannot start now, or `None` if it can.

        Parameters
        ----------
        task
            One of the product's tasks.
        """
        if task.id in self.done:
            return "it is already done"
        if waiting := [other for other in task.after if other not in self.done]:
            return f"it must come after {listed(map(quoted, waiting))}"
        if task.after_any and self.done.isdisjoint(task.after_any):
            return f"it must come after one of {listed(map(quoted, task.after_any))}"
        if task.splits in self._split_by:
            return f"task {quoted(self._split_by[task.splits])} has split {quoted(task.splits)}"
        if task.splits is not None and task.splits not in self._yielded:
            return f"no task has yielded {quoted(task.splits)}"
        if task.blocked_by and not self.free_directions(task):
            return f"its part is blocked in every direction ({', '.join(task.blocked_by)})"
        return None

    def free_directions(self, task: Task) -> set[str]:
        """The directions in which a task's part can move now.

        Parameters
        ----------
        task
            One of the product's tasks.
        """
        if not task.blocked_by:
            return set(DIRECTIONS)
        return {way for way, parts in task.blocked_by.items() if self.done.issuperset(parts)}

    def perform(self, task: Task) -> None:
        """Count a task as done.

        Parameters
        ----------
        task
            One of the product's tasks. Whether it can start is not checked.
        """
        self.done.add(task.id)
        self._yielded.update(task.into)
        if task.splits is not None:
            self._split_by.setdefault(task.splits, task.id)


def roots(product: Product) -> list[str]:
    """The subassemblies that are split and never yielded. A valid product has at most one."""
    yielded = {part for task in product.tasks for part in task.into}
    split = dict.fromkeys(task.splits for task in product.tasks if task.splits is not None)
    return [part for part in split if part not in yielded]


def choices_of(product: Product) -> list[list[Choice]]:
    """For each task, the choices that must be met in addition to its `after` list."""
    yielders: dict[str | None, Choice] = defaultdict(list)
    for task in product.tasks:
        for part in task.into:
            yielders[part].append((task.id,))
    needs = []
    for task in product.tasks:
        ways = list(task.blocked_by.values())
        choices: list[Choice] = [
            [(other,) for other in task.after_any],
            yielders[task.splits],
            ways,
        ]
        needs.append([choice for choice in choices if choice and all(choice)])
    return needs
