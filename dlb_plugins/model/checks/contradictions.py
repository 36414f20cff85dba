"""Finding placement rules that no plan can satisfy, as far as is possible without a search.

A rule applies only to performed tasks, so only tasks that every plan performs are checked.
"""

import math
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter

from dlb_plugins._util.tolerance import with_slack
from dlb_plugins.errors import listed
from dlb_plugins.model.line import properties
from dlb_plugins.model.line.bounds import unavoidable_tasks
from dlb_plugins.model.line.data import LineData


def contradictions(line: LineData, least_times: Sequence[float]) -> list[str]:
    """A message for each one found. `least_times` are lower bounds on the tasks' times."""
    check = _Check(line, least_times)
    return (
        [*check.apart_but_together(), *check.overloaded_groups(), *check.no_station_left()]
        or list(check.overloaded_stations())
        or list(check.against_precedence())
    )


class _Check:
    def __init__(self, line: LineData, least_times: Sequence[float]) -> None:
        self.line, self.rules, self.times = line, line.placement, least_times
        workplaces = properties.most_copies(line) * (len(line.lanes.names) if line.lanes else 1)
        self.capacity = with_slack(line.cycle_time) * workplaces
        self.certain = set(unavoidable_tasks(line))
        inputs = line.network.inputs
        self.before = {t: [k for k in inputs[t] if k in self.certain] for t in self.certain}
        self.group = self._groups()
        self.groups = [each for task, each in self.group.items() if task == min(each)]

    def _groups(self) -> dict[int, set[int]]:
        """The tasks that must share a task's station."""
        group = {task: {task} for task in sorted(self.certain)}
        for first, second in self.rules.together:
            if first in group and second in group:
                joined = group[first] | group[second]
                # On a U-line, a task between the two may be at a later station.
                joined |= set() if self.line.u_shaped else self._between(joined)
                joined = set().union(*(group[task] for task in joined))
                group.update(dict.fromkeys(joined, joined))
        return group

    def _between(self, tasks: set[int]) -> set[int]:
        earlier = self.line.network.ancestors(list(tasks), through_choices=False)
        between = set(tasks)
        for task in TopologicalSorter({t: self.before.get(t, ()) for t in earlier}).static_order():
            if not between.isdisjoint(self.before.get(task, ())):
                between.add(task)
        return between

    def _named(self, *tasks: int) -> str:
        return listed(f"{p.name}:{task.id}" for p, task in (self.line.tasks[k] for k in tasks))

    def _allowed(self, group: set[int]) -> set[int] | None:
        stated = [set(self.rules.at_stations[t]) for t in group if t in self.rules.at_stations]
        limit = self.line.station_limit or math.inf
        return {k for k in set.intersection(*stated) if k <= limit} if stated else None

    def apart_but_together(self) -> Iterator[str]:
        for first, second in self.rules.apart:
            if first == second:
                yield f"task {self._named(first)}: apart_from names the task itself"
            elif first in self.group and second in self.group:
                pair = f"apart_from separates tasks {self._named(first)} and {self._named(second)}"
                only = self._allowed(self.group[first]) or ()
                if second in self.group[first]:
                    yield f"{pair}, but together_with and the precedence put them at one station"
                elif len(only) == 1 and only == self._allowed(self.group[second]):
                    yield f"{pair}, but at_stations puts both at station {min(only)}"

    def overloaded_groups(self) -> Iterator[str]:
        for group in self.groups:
            if len(group) > 1 and self._work(group) > self.capacity:
                yield f"together_with puts {self._too_much(group, 'one station')}"

    def no_station_left(self) -> Iterator[str]:
        for group in self.groups:
            if self._allowed(group) != set():
                continue
            tasks = sorted(group.intersection(self.rules.at_stations))
            if any(self._allowed({task}) == set() for task in tasks):
                past = self._named(*(task for task in tasks if not self._allowed({task})))
                yield f"task {past}: at_stations is past the {self.line.station_limit} stations"
            else:
                yield (
                    f"together_with puts tasks {self._named(*tasks)} at one station, but their "
                    "at_stations have none in common"
                )

    def overloaded_stations(self) -> Iterator[str]:
        fixed: dict[int, set[int]] = {}
        for group in self.groups:
            if len(only := self._allowed(group) or ()) == 1:
                fixed.setdefault(min(only), set()).update(group)
        for index, tasks in sorted(fixed.items()):
            if len(tasks) > 1 and self._work(tasks) > self.capacity:
                yield f"at_stations puts {self._too_much(tasks, f'station {index}')}"

    def against_precedence(self) -> Iterator[str]:
        """On a straight line, a task's station cannot be earlier than its predecessors'."""
        earliest: dict[int, tuple[int, int]] = {}  # a station, and the task that forces it
        for task in () if self.line.u_shaped else TopologicalSorter(self.before).static_order():
            index, cause = max((earliest[k] for k in self.before[task]), default=(1, task))
            earliest[task] = index, cause
            if (allowed := self._allowed(self.group[task])) is None:
                continue
            if max(allowed) < index:
                yield (
                    f"task {self._named(task)}: at_stations ends at station {max(allowed)}, but "
                    f"it comes after task {self._named(cause)}, which is at {index} or later"
                )
                return
            earliest[task] = max((index, cause), (min(k for k in allowed if k >= index), task))
            earlier = self.line.network.ancestors([task], through_choices=False)
            if self._work(earlier) > max(allowed) * self.capacity:
                yield (
                    f"task {self._named(task)}: at_stations ends at station {max(allowed)}, but "
                    f"with the tasks before it that is {self._work(earlier):.10g} of work, which "
                    "the cycle time does not allow"
                )
                return

    def _work(self, tasks: set[int]) -> float:
        return sum(self.times[task] for task in tasks)

    def _too_much(self, tasks: set[int], where: str) -> str:
        return (
            f"tasks {self._named(*sorted(tasks))} at {where}, but they take "
            f"{self._work(tasks):.10g}, and the cycle time is "
            f"{self.line.instance.line.cycle_time:.10g}"
        )
