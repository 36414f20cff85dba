"""Reading plans from a file. The line decides which columns of a table are choices."""

import math
import os

from dlb_plugins._util.wording import counted, number
from dlb_plugins.errors import notice, quoted
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.io.lines import Offered, StatedLines, read_lines
from dlb_plugins.model import overrides
from dlb_plugins.model.checks.rules import malformations
from dlb_plugins.model.implied_choices import with_implied_choices
from dlb_plugins.model.line.data import LineData
from dlb_plugins.plan import ENTRY, EXIT, WORKER, Plan

SAME_TIME = 1e-5
"""The relative difference that rounding in a table may cause."""


def read_plans(line: LineData, path: str | os.PathLike[str]) -> tuple[Plan, ...]:
    """The plans in a file. The caller must check whether they are valid."""
    stated = read_lines(path, line.instance, _offered(line))
    if stated.times is None:
        return stated.plans
    plan = with_implied_choices(line, stated.plans[0])
    if stated.times and not any(malformations(line, plan)):
        _mention_other_times(line, plan, stated, os.fspath(path))
    return (plan,)


def _offered(line: LineData) -> Offered:
    tasks = {SIDE: (ENTRY, EXIT)} | {each.name: each.values for each in line.task_options}
    stations = {each.key: each.option.values for each in line.slots if each.key}
    is_own = overrides.has_own_decoder(line.problem)
    if is_own and line.instance.workers and WORKER not in tasks:
        stations.setdefault(WORKER, tuple(each.name for each in line.instance.workers))
    return Offered(tasks, stations, is_complete=not is_own)


def _mention_other_times(line: LineData, plan: Plan, stated: StatedLines, origin: str) -> None:
    """Give a notice if the table's times differ from the instance's, since they are ignored."""
    differing = []
    for step in line.problem.schedule(plan).steps:
        place, cell = (stated.times or {}).get((step.product.name, step.task.id), ("", step.time))
        if not _is_same(cell, step.time):
            says = f"{place} has {quoted(cell)}"
            differing.append(f"{says}, but task {step.task.id} takes {number(step.time)} there")
    if differing:
        more = f" ({counted(len(differing) - 1, 'more row')} too)" if differing[1:] else ""
        notice(
            f"{origin}: {differing[0]}{more}. Times are not read from this file: to change one, "
            f"edit {line.instance.origin}"
        )


def _is_same(cell: object, time: float) -> bool:
    try:
        return math.isclose(float(str(cell).replace(",", ".")), time, rel_tol=SAME_TIME)
    except ValueError:
        return False
