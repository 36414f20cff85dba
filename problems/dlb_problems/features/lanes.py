"""Stations at which several people or machines work at once."""

import math
from collections.abc import Sequence
from typing import Any

from dlb_plugins import Feature, Instance, Lanes, Option, Task
from dlb_plugins.toolkit import COBOT_TIME, FLANK, TOGETHER_TIME, check_count

FLANKS = ("left", "right")
MODE = "mode"
_TIME_OF_MODE = {"cobot": COBOT_TIME, "together": TOGETHER_TIME}


class TwoSided(Feature):
    """Each station has a left and a right flank, and a task's `flank` may bind it to one.

    Kucukkoc (2020). The objective `stations` counts the flanks in use.
    """

    task_fields = (FLANK,)

    def lanes(self, instance: Instance) -> Lanes:
        return Lanes(str(FLANK), FLANKS, count_as_stations=True)

    def values_for(self, task: Task, option: Option) -> Sequence[str]:
        stated = task.extra.get(FLANK) if option.name == FLANK else None
        return (stated,) if stated in FLANKS else option.values


class MultiManned(Feature):
    """Several operators work at a station at once. The objective `operators` counts them.

    Parameters
    ----------
    most
        How many operators a station may have.
    """

    def __init__(self, most: int = 2) -> None:
        self.most = check_count("most", most, most=16)

    def lanes(self, instance: Instance) -> Lanes:
        return Lanes("operator", [str(k + 1) for k in range(self.most)])


class Cobots(Feature):
    """Each station has a human, and some also have a collaborative robot.

    Weckenborg et al. (2020). A task takes `time` if the human does it, `cobot_time` if the cobot
    does, and `together_time` if both do. A mode without a time is not allowed.

    Parameters
    ----------
    count
        How many stations may have a cobot.
    """

    task_fields = (COBOT_TIME, TOGETHER_TIME)

    def __init__(self, count: int = 1) -> None:
        self.count = check_count("count", count, least=0)

    def lanes(self, instance: Instance) -> Lanes:
        both = ("human", "cobot")
        return Lanes(
            MODE, both, shared={"together": both}, machines=["cobot"], stock={"cobot": self.count}
        )

    def values_for(self, task: Task, option: Option) -> Sequence[str]:
        lacking = [mode for mode, time in _TIME_OF_MODE.items() if task.extra.get(time) is None]
        return [each for each in option.values if option.name != MODE or each not in lacking]

    def duration(self, task: Task, choices: Any, mean: float, sd: float) -> tuple[float, float]:
        if choices[MODE] == "human":
            return mean, sd
        time = choices.of(task.extra[_TIME_OF_MODE[choices[MODE]]], absent=math.inf)
        is_unable = mean == math.inf and choices[MODE] == "together"  # the human takes part
        return math.inf if is_unable else time, 0.0
