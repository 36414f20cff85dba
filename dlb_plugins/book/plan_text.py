"""A plan as one short line of text, such as `worker=2: side=entry 1 4 | worker=1: 2 side=exit 3`.

Bars separate the stations, and a station's choices come before a colon. A choice among the tasks
applies to all later tasks, until it is changed. With several products, a task is `product/id`.
Names are percent-encoded, as in a URL.
"""

from collections.abc import Mapping
from urllib.parse import quote, unquote

from dlb_plugins.instance.instance import Instance
from dlb_plugins.plan import Assignment, Plan, Station


def plan_to_text(plan: Plan, instance: Instance) -> str:
    parts = [""] * max((station.index for station in plan.stations), default=0)
    in_force: Mapping[str, str] = {}
    for station in plan.stations:
        words = [f"{' '.join(_changes({}, station.choices))}:"] if station.choices else []
        for task in station.tasks:
            names = [task.product, task.task] if len(instance.products) > 1 else [task.task]
            words += [*_changes(in_force, task.choices), "/".join(map(_encoded, names))]
            in_force = task.choices
        parts[station.index - 1] = " ".join(words)
    return " | ".join(parts)


def plan_from_text(text: str, instance: Instance) -> Plan:
    stations = []
    in_force: dict[str, str] = {}
    for index, part in enumerate(text.split("|"), start=1):
        of_station, _, of_tasks = part.rpartition(":")
        tasks = []
        for word in of_tasks.split():
            if "=" in word:
                in_force = {
                    key: value for key, value in (in_force | _choices(word)).items() if value
                }
            else:
                product, _, task = map(unquote, word.rpartition("/"))
                tasks.append(Assignment(product or instance.products[0].name, task, in_force))
        if tasks:
            stations.append(Station(index, tuple(tasks), _choices(of_station)))
    return Plan(tuple(stations))


def _changes(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    """The choices that differ, as `key=value`. A choice that no longer applies has no value."""
    changed = [key for key in {**before, **after} if before.get(key) != after.get(key)]
    return [f"{_encoded(key)}={_encoded(after.get(key, ''))}" for key in changed]


def _choices(text: str) -> dict[str, str]:
    pairs = (word.partition("=") for word in text.split())
    return {unquote(key): unquote(value) for key, _, value in pairs}


def _encoded(name: str) -> str:
    return quote(name, safe="")
