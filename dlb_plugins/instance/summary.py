"""Summaries of an instance: one line of text, and a table of its tasks."""

import statistics
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from dlb_plugins._util.wording import counted, number
from dlb_plugins.instance.records import Task, plain

if TYPE_CHECKING:
    from dlb_plugins.instance.instance import Instance


def summary(instance: "Instance") -> str:
    """For example, `7 tasks, 1 product, 8 precedence relations, total time 209, cycle time 90`."""
    tasks = [task for product in instance.products for task in product.tasks]
    varies = any(not isinstance(task.time, float) for task in tasks)
    line = instance.line
    facts = [
        counted(len(tasks), "task"),
        counted(len(instance.products), "product"),
        counted(sum(map(_relations, tasks)), "precedence relation"),
        f"total time {'about ' * varies}{number(sum(map(_mean_time, tasks)))}",
        "no cycle time" if line.cycle_time is None else f"cycle time {number(line.cycle_time)}",
    ]
    return ", ".join(
        facts if line.stations is None else [*facts, counted(line.stations, "station")]
    )


def task_records(instance: "Instance") -> list[dict[str, Any]]:
    """Each task's values of the fields that any task states, with the defaults filled in."""
    stated = [(p.name, task.to_dict()) for p in instance.products for task in p.tasks]
    used = {field: None for _, task in stated for field in task}
    defaults = {field: plain(value) for field, value in Task.known_fields.items() if field in used}
    return [{"product": name, **defaults, **task} for name, task in stated]


def _relations(task: Task) -> int:
    """The number of arcs into a task, in a precedence graph or an AND/OR graph."""
    earlier = set(task.after).union(task.after_any, *task.blocked_by.values())
    return len(earlier) + (task.splits is not None)


def _mean_time(task: Task) -> float:
    if isinstance(task.time, float):
        return task.time
    return statistics.fmean(task.time.values() if isinstance(task.time, Mapping) else task.time)
