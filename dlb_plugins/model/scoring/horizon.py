"""The highest station index up to which objectives and constraints differ between stations."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from dlb_plugins._util.compiling import uncompiled
from dlb_plugins.errors import PluginError
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.scoring import summing, terms
from dlb_plugins.model.scoring.objectives import Constraint, Objective
from dlb_plugins.model.scoring.sum_definitions import Limit, Term, terms_of

MOST_CELLS_UNCOMPILED = 20_000  # up to this many calls, plain Python is faster than importing numba


def horizon(line: LineData, measures: Iterable[Objective | Constraint]) -> tuple[int, bool]:
    """That index, and whether all later stations are known to be alike.

    If a term keeps changing and the line has no station limit, one station per task is assumed.
    """
    named = max([line.placement.highest_station, *line.start_stations.values()])
    room, last, later_are_alike = line.station_limit or named + len(line.tasks), 0, True
    for each in measures:
        limits = summing.limits_of(line, each.function) if isinstance(each.function, Limit) else ()
        if len(limits) > 1:
            last = max(last, len(limits))
        for term in terms_of(each.function):
            last = max(last, terms.last_station_listed(line, term))
            if "station" in term.arguments and term.over != "skipped":
                changed = _last_change(line, term, line.station_limit or 2 * room)
                last = max(last, min(changed, room))
                later_are_alike &= changed < room
    return last, later_are_alike


def _last_change(line: LineData, term: Term, count: int) -> int:
    """The last of `count` stations at which a term differs from the next; `count` if unknown."""
    if term.over != "tasks" or terms.axes_of(line, term) != {"station"}:
        return count
    unread: Any = None
    tasks, stations = np.arange(len(line.tasks))[:, None], np.arange(1, count + 1)
    try:
        with uncompiled(tasks.size * count <= MOST_CELLS_UNCOMPILED):
            table = terms.task_values(
                line, term, terms.TaskCases(tasks, -1, stations, *[unread] * 6)
            )
    except (PluginError, TypeError):
        return count
    changes = np.flatnonzero(np.diff(np.atleast_2d(table)).any(axis=0))
    return int(changes.max(initial=-1)) + 1
