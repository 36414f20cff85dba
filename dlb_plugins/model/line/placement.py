"""Assignment restrictions: the stations at which a task may be done, and with which tasks."""

from collections.abc import Sequence
from typing import NamedTuple, Self, TypeAlias

from dlb_plugins.instance.fields import APART_FROM, AT_STATIONS, TOGETHER_WITH

PLACEMENT_FIELDS = (AT_STATIONS, TOGETHER_WITH, APART_FROM)

ForEachTask: TypeAlias = Sequence[tuple[int, ...] | None]


class PlacementRules(NamedTuple):
    """Where tasks may be done. Each rule holds only for tasks that are performed.

    Parameters
    ----------
    at_stations
        By a task's number, the indices of the stations where it may be done, in rising order.
    together, apart
        Pairs of task numbers, the lower first, that must share, or must not share, a station.
    """

    at_stations: dict[int, tuple[int, ...]]
    together: list[tuple[int, int]]
    apart: list[tuple[int, int]]

    @classmethod
    def of(cls, at_stations: ForEachTask, together: ForEachTask, apart: ForEachTask) -> Self:
        allowed = {task: stations for task, stations in enumerate(at_stations) if stations}
        return cls(allowed, [(a, b) for a, b in _pairs(together) if a != b], _pairs(apart))

    def __bool__(self) -> bool:
        return any(self)

    @property
    def highest_station(self) -> int:
        """The highest index that `at_stations` names, or 0."""
        return max((stations[-1] for stations in self.at_stations.values()), default=0)

    def partners(self, pairs: list[tuple[int, int]], n_tasks: int) -> list[list[int]]:
        """For each task, the tasks that `pairs` joins it with."""
        partners: list[list[int]] = [[] for _ in range(n_tasks)]
        for first, second in pairs:
            partners[first].append(second)
            partners[second].append(first)
        return partners


def _pairs(lists: ForEachTask) -> list[tuple[int, int]]:
    return sorted({(min(a, b), max(a, b)) for a, others in enumerate(lists) for b in others or ()})
