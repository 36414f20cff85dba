"""Who or what performs the tasks, and where."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from dlb_plugins import Feature, Instance, Option, Task
from dlb_plugins.toolkit import check_count

WORKER, ROBOT = "worker", "robot"


class Workers(Feature):
    """Each open station has one of the instance's `workers`, who differ in skills, times and cost.

    If a task's `time` is given by worker, only those listed can do it. Each staffed lane has one.

    Parameters
    ----------
    reuse
        Whether a worker may serve any number of stations, as a type of worker does.
    """

    task_fields = ("skill",)
    instance_fields = ("workers",)
    varies_by = WORKER

    def __init__(self, reuse: bool = False) -> None:
        self.reuse = reuse

    def lacks(self, instance: Instance) -> Iterator[str]:
        if not instance.workers:
            yield "workers is missing, and this line needs at least one"

    def options(self, instance: Instance) -> list[Option]:
        wages = {each.name: each.cost for each in instance.workers}
        stock = {} if self.reuse else dict.fromkeys(wages, 1)
        return [Option(WORKER, list(wages), per="lane", stock=stock, cost=wages)]

    def duration(
        self, task: Task, choices: Mapping[str, Any], mean: float, sd: float
    ) -> tuple[float, float]:
        return math.inf if self.why_not(task, choices) else mean, sd

    def why_not(self, task: Task, choices: Mapping[str, Any]) -> str | None:
        if task.skill is None or WORKER not in choices:
            return None
        skilled = [each.name for each in self.instance.workers if task.skill in each.skills]
        if not skilled:
            return f"needs a worker, and no worker has the skill {task.skill!r}"
        lacking = f"needs the skill {task.skill!r}, which worker {choices[WORKER]!r} lacks"
        return None if choices[WORKER] in skilled else lacking


class _Robots(Feature):
    instance_fields = ("robots",)
    varies_by = ROBOT

    def lacks(self, instance: Instance) -> Iterator[str]:
        if not instance.robots:
            yield "robots is missing, and this line needs at least one"


class TaskRobots(_Robots):
    """Each task is done by one of the instance's `robots`, and its numbers may differ by robot."""

    def options(self, instance: Instance) -> list[Option]:
        return [Option(ROBOT, instance.robots)]


class StationRobots(_Robots):
    """Each open station has one of the instance's `robots`, which does all its tasks.

    If a task's `time` is given by robot, only those listed can do it. Each staffed lane has one.

    Parameters
    ----------
    reuse
        Whether a robot may serve any number of stations, as a type of robot does.
    """

    def __init__(self, reuse: bool = False) -> None:
        self.reuse = reuse

    def options(self, instance: Instance) -> list[Option]:
        stock = {} if self.reuse else dict.fromkeys(instance.robots, 1)
        return [Option(ROBOT, instance.robots, per="lane", stock=stock)]


class StationTimes(Feature):
    """Times and costs may be lists with a number for each station. Stations may stay closed."""

    varies_by = "station"


class DuplicateStations(Feature):
    """A station may be built several times, and then has that many cycles for its work.

    Each copy counts as a station, also against the line's limit on stations.

    Parameters
    ----------
    most
        How many times a station may be built.
    """

    def __init__(self, most: int = 2) -> None:
        self.most = check_count("most", most, most=100)

    def options(self, instance: Instance) -> list[Option]:
        copies = {str(count): count for count in range(1, self.most + 1)}
        return [Option("copies", list(copies), sparse=True, per="station", copies=copies)]
