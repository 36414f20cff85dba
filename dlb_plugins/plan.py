"""A plan: which tasks are done at which station, in what order and by whom."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dlb_plugins.errors import InputError, quoted

ENTRY, EXIT = "entry", "exit"


@dataclass(frozen=True, slots=True)
class Assignment:
    """A task at a station, with its model's `choices` for it, such as `robot` or `side`."""

    product: str
    task: str
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        """The task as a result file has it."""
        return {"product": self.product, "task": self.task, **self.choices}


@dataclass(frozen=True)
class Station:
    """An open station, with its model's `choices` for it, such as `worker`. Indices start at 1."""

    index: int
    tasks: tuple[Assignment, ...]
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    load: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The station as a result file has it."""
        load = {} if self.load is None else {"load": self.load}
        tasks = [task.to_dict() for task in self.tasks]
        return {"index": self.index, **load, **self.choices, "tasks": tasks}


@dataclass(frozen=True)
class Plan:
    """Open stations, and once it is scored, objective values with their natural sign."""

    stations: tuple[Station, ...]
    objectives: Mapping[str, float] = field(default_factory=dict, hash=False)

    def removal_order(self) -> list[tuple[Station, Assignment]]:
        """The entry sides of the stations from first to last, then their exit sides back again."""
        return [
            (station, task)
            for stations, leaving in ((self.stations, False), (self.stations[::-1], True))
            for station in stations
            for task in station.tasks
            if (task.choices.get("side") == EXIT) == leaving
        ]

    def to_dict(self) -> dict[str, Any]:
        """The plan as a result file has it."""
        stations = [station.to_dict() for station in self.stations]
        return {"objectives": dict(self.objectives), "stations": stations}

    @classmethod
    def from_dict(cls, document: Any, place: str = "plan") -> "Plan":
        """Read a plan, of which only `stations` is needed. Messages begin with `place`."""
        stations = tuple(
            _station(station, number, f"{place}, station no. {number}")
            for number, station in enumerate(_get(document, "stations", list, place), start=1)
        )
        objectives = document.get("objectives")
        return cls(stations, objectives if isinstance(objectives, dict) else {})


def _station(document: Any, number: int, place: str) -> Station:
    tasks = tuple(
        _assignment(task, f"{place}, task no. {k}")
        for k, task in enumerate(_get(document, "tasks", list, place), start=1)
    )
    index = _get(document, "index", int, place) if "index" in document else number
    load = document.get("load")
    choices = _choices(document, ("index", "load", "tasks"))
    return Station(index, tasks, choices, load if isinstance(load, int | float) else None)


def _assignment(document: Any, place: str) -> Assignment:
    product, task = (str(_get(document, key, str | int, place)) for key in ("product", "task"))
    return Assignment(product, task, _choices(document, ("product", "task")))


def _choices(document: dict[str, Any], own: tuple[str, ...]) -> dict[str, str]:
    return {key: str(item) for key, item in document.items() if key not in own and item is not None}


def _get(document: Any, key: str, kind: Any, place: str) -> Any:
    if not isinstance(document, dict):
        raise InputError(f"{place}: must be an object, not {quoted(document)}")
    if key not in document:
        raise InputError(f"{place}: {key} is missing")
    if not isinstance(document[key], kind) or isinstance(document[key], bool):
        wanted = {list: "a list", int: "a whole number"}.get(kind, "text")
        raise InputError(f"{place}: {key} must be {wanted}, not {quoted(document[key])}")
    return document[key]
