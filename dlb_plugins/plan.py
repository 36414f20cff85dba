"""A plan: which tasks are done at which station, in what order and by whom."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dlb_plugins._util.notebook import data_frame, html_table
from dlb_plugins._util.wording import counted, number
from dlb_plugins.errors import InputError, quoted

RESULT_VERSION = 1  # of the format in which plans are stored
MOST_BYTES_OF_PLANS = 512 * 2**20
ENTRY, EXIT = "entry", "exit"
WORKER = "worker"


@dataclass(frozen=True, slots=True)
class Assignment:
    """A task at a station, with its model's `choices` for it, such as `robot` or `side`.

    Parameters
    ----------
    product : str
        The name of the task's product.
    task : str
        The task's id.
    choices : mapping of str to str
        The value of each option that the model chooses for a task.
    """

    product: str
    task: str
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        """The task in the JSON format of results."""
        return {"product": self.product, "task": self.task, **self.choices}


@dataclass(frozen=True)
class Station:
    """An open station, and its tasks.

    Parameters
    ----------
    index : int
        Its place in the line, counted from 1.
    tasks : tuple of Assignment
        Its tasks, in the order in which they are done.
    choices : mapping of str to str
        What the model chooses for a station, such as `worker`.
    load : float, optional
        The time that it needs in each cycle. It is set when the plan is scored.
    """

    index: int
    tasks: tuple[Assignment, ...]
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    load: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The station in the JSON format of results."""
        load = {} if self.load is None else {"load": self.load}
        tasks = [task.to_dict() for task in self.tasks]
        return {"index": self.index, **load, **self.choices, "tasks": tasks}


@dataclass(frozen=True)
class Plan:
    """The open stations and, once scored, the objective values. Maximised ones are not negated.

    Parameters
    ----------
    stations : tuple of Station
        The open stations, from first to last.
    objectives : mapping of str to float
        The value of each objective, by name.
    reason : str
        Why `Result.pick` chose this plan. It is neither stored nor compared.
    """

    stations: tuple[Station, ...]
    objectives: Mapping[str, float] = field(default_factory=dict, hash=False)
    reason: str = field(default="", compare=False)

    def removal_order(self) -> list[tuple[Station, Assignment]]:
        """All tasks: entry sides from the first station to the last, then exit sides back."""
        return [
            (station, task)
            for stations, leaving in ((self.stations, False), (self.stations[::-1], True))
            for station in stations
            for task in station.tasks
            if (task.choices.get("side") == EXIT) == leaving
        ]

    def to_dict(self) -> dict[str, Any]:
        """The plan in the JSON format of results."""
        stations = [station.to_dict() for station in self.stations]
        return {"objectives": dict(self.objectives), "stations": stations}

    @classmethod
    def from_dict(cls, document: Any, place: str = "plan") -> "Plan":
        """Read a plan in the JSON format of results.

        Parameters
        ----------
        document : dict
            The parsed JSON, of which only `stations` is needed.
        place : str
            The plan's place in its file, for error messages.

        Returns
        -------
        Plan
            The plan, not yet checked against any instance.
        """
        stations = tuple(
            _station(station, k, f"{place}, station no. {k}")
            for k, station in enumerate(_get(document, "stations", list, place), start=1)
        )
        stated = document.get("objectives")
        values = stated.items() if isinstance(stated, dict) else ()
        return cls(stations, {name: v for name, v in values if isinstance(v, int | float)})

    def to_frame(self) -> Any:
        """The plan as a table. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each task, in removal order: its `position`, `station`, `product`, `task`,
            the model's choices for it, and its `station_load`.
        """
        return data_frame(
            [
                {"position": position, "station": station.index, **station.choices}
                | task.to_dict()
                | {"station_load": station.load}
                for position, (station, task) in enumerate(self.removal_order(), start=1)
            ]
        )

    def __repr__(self) -> str:
        return f"<{self._headline()}>"

    def _repr_html_(self) -> str:
        several = len({task.product for _, task in self.removal_order()}) > 1
        records = [
            {"station": station.index, **station.choices, "load": station.load}
            | {"tasks": ", ".join(_label(task, several) for task in station.tasks)}
            for station in self.stations
        ]
        return html_table(f"{self._headline()}. {self.reason}".strip(), records)

    def _headline(self) -> str:
        tasks = counted(sum(len(station.tasks) for station in self.stations), "task")
        values = ", ".join(f"{name}={number(value)}" for name, value in self.objectives.items())
        size = f"Plan of {tasks} at {counted(len(self.stations), 'station')}"
        return f"{size}: {values}" if values else size


def _label(each: Assignment, with_product: bool) -> str:
    choices = f" ({', '.join(each.choices.values())})" if each.choices else ""
    return f"{each.product}:" * with_product + each.task + choices


def plans_in(document: Mapping[str, Any], origin: str) -> tuple[Plan, ...]:
    """The plans in a result's JSON document."""
    if not isinstance(document.get("plans"), list):
        raise InputError(f"{origin}: plans is missing, or is not a list")
    numbered = enumerate(document["plans"], start=1)
    return tuple(Plan.from_dict(plan, f"{origin}: plan {k}") for k, plan in numbered)


def _station(document: Any, position: int, place: str) -> Station:
    tasks = tuple(
        _assignment(task, f"{place}, task no. {k}")
        for k, task in enumerate(_get(document, "tasks", list, place), start=1)
    )
    index = _get(document, "index", int, place) if "index" in document else position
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
