"""Features: the parts from which a line is made, and the building blocks that they state."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from dlb_plugins._util.pickling import findable
from dlb_plugins.errors import InputError, listed, quoted
from dlb_plugins.genome.layout import Option
from dlb_plugins.genome.structure import Scope
from dlb_plugins.instance.instance import Instance
from dlb_plugins.instance.records import Task

MOST_LANES = 16
STATION = "station"


@dataclass(frozen=True)
class Lanes:
    """Several people or machines work at each station at once, each in a lane.

    A task starts as soon as its lane is free and its predecessors at that station have finished.
    The station's load is the time at which its last task finishes.

    Parameters
    ----------
    option
        The key under which a plan states each task's lane.
    names
        The lanes. They are the values of that option.
    shared
        Further values of the option, each with the lanes that such a task occupies together.
    machines
        The lanes in which no person works. They do not count among the `operators`.
    stock
        For some lanes, how many stations may use them.
    count_as_stations
        Whether the objective `stations` counts the lanes in use, as on a two-sided line.
    """

    option: str
    names: Sequence[str]
    _: KW_ONLY
    shared: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False)
    machines: Sequence[str] = ()
    stock: Mapping[str, int] = field(default_factory=dict, hash=False)
    count_as_stations: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", tuple(self.names))
        if not 1 <= len(self.names) <= MOST_LANES or len({*self.values}) < len(self.values):
            raise InputError(f"a station has from 1 to {MOST_LANES} lanes, each with its own name")
        named = [*self.machines, *self.stock, *(x for each in self.shared.values() for x in each)]
        if unknown := [quoted(each) for each in named if each not in self.names]:
            raise InputError(f"{listed(unknown)} is not among the lanes {listed(self.names)}")
        if not self.staffed or not all(self.shared.values()):
            raise InputError(
                "at least one lane must have a person, and no shared value may be empty"
            )

    @property
    def values(self) -> tuple[str, ...]:
        """What a task can choose: a lane, or some lanes together."""
        return (*self.names, *self.shared)

    @property
    def staffed(self) -> tuple[str, ...]:
        """The lanes in which a person works."""
        return tuple(each for each in self.names if each not in self.machines)

    def occupied_by(self, value: str) -> tuple[str, ...]:
        """The lanes that a task occupies.

        Parameters
        ----------
        value
            The task's value of the option.

        Returns
        -------
        tuple of str
            At least one lane.
        """
        return tuple(self.shared.get(value, (value,)))


@dataclass(frozen=True)
class Variants:
    """One line serves several variants of the product, whose numbers may differ.

    Parameters
    ----------
    name
        The key under which `Feature.duration` finds the variant among its `choices`.
    shares
        Each variant's share of the products. Only their ratios matter.
    load
        Whether a station's load is the `largest` of the variants' loads, or their weighted `mean`.
    """

    name: str
    shares: Mapping[str, float] = field(hash=False)
    load: Literal["largest", "mean"] = "largest"

    def __post_init__(self) -> None:
        total = sum(self.shares.values())
        if not total > 0 or min(self.shares.values()) < 0:
            raise InputError(f"each {self.name} needs a share of 0 or more, and one above 0")
        object.__setattr__(self, "shares", {name: x / total for name, x in self.shares.items()})


class Feature:
    """Changes how a line works, on any model. Override only what differs from a plain line.

    Each problem has its own copy of a feature, in which `instance` is set.
    """

    task_fields: Sequence[str] = ()
    """The task fields that it reads. Fields that are not built in are found in `task.extra`."""
    line_fields: Sequence[str] = ()
    """The same for `instance.line`."""
    setup_fields: Sequence[str] = ()
    """The same for `instance.setups`."""
    instance_fields: Sequence[str] = ()
    """Which of the instance's `workers`, `robots` and `setups` it reads."""
    varies_by: str | None = None
    """What times and other numbers may depend on: one of its options, its variants, or `station`.

    With `station`, its `duration` finds the station's index, from 1, in `choices["station"]`.
    """
    setups: Literal["within-station", "always"] | None = None
    """Between which consecutive tasks a setup is charged, if the feature decides that."""
    backward_setups = False
    """Whether a setup's `backward_time` is charged from a station's last task to its first."""
    ends_with_required_task = False
    """Whether a removal order ends at its last required task, unless a `keep` gene extends it."""
    example: Mapping[str, Any] | None = None
    """A small instance in JSON form for `dlb plugin check`, if the built-in ones do not fit."""
    instance: Instance

    def lacks(self, instance: Instance) -> Iterable[str]:
        """Check that the instance has what this feature needs. Any fault refuses the instance.

        Parameters
        ----------
        instance
            The products and the line.

        Returns
        -------
        iterable of str
            A sentence for each fault.
        """
        return ()

    def scope(self, instance: Instance) -> Scope | None:
        """Which tasks a plan performs, if the feature decides that.

        Parameters
        ----------
        instance
            The products and the line.

        Returns
        -------
        Scope or None
            It replaces the model's scope.
        """
        return None

    def options(self, instance: Instance) -> Iterable[Option]:
        """The choices that a plan makes for each task, station or lane.

        Parameters
        ----------
        instance
            The products and the line.

        Returns
        -------
        iterable of Option
            The host supplies their genes, their moves and their columns in reports.
        """
        return ()

    def values_for(self, task: Task, option: Option) -> Sequence[str]:
        """The values of a task's option that one task may take.

        Parameters
        ----------
        task
            The task.
        option
            Any option that is chosen for each task.

        Returns
        -------
        sequence of str
            At least one of the option's values.
        """
        return option.values

    def duration(
        self, task: Task, choices: Mapping[str, Any], mean: float, sd: float
    ) -> tuple[float, float]:
        """The mean and standard deviation of a task's time.

        The results are tabulated, so they may depend only on the arguments and the instance.

        Parameters
        ----------
        task
            The task.
        choices
            The choices of the task and of its station, by the option's name. `choices.of(value)`
            gives the number in a field that varies with them.
        mean, sd
            The result of the model, and of the features before this one.

        Returns
        -------
        tuple of float
            The mean, and the standard deviation. An infinite mean says that the task cannot be
            done with these choices.
        """
        return mean, sd

    def why_not(self, task: Task, choices: Mapping[str, Any]) -> str | None:
        """Explain an infinite `duration` to the user.

        Parameters
        ----------
        task, choices
            As for `duration`.

        Returns
        -------
        str or None
            The rest of a sentence that begins with the task, if this feature is the cause.
        """
        return None

    def station_load(self, instance: Instance) -> Callable[..., float] | None:
        """How a station's load follows from its tasks, if it is not the sum of their times.

        Parameters
        ----------
        instance
            The products and the line.

        Returns
        -------
        callable or None
            A function of the form that the decorator `station_load` accepts.
        """
        return None

    def lanes(self, instance: Instance) -> Lanes | None:
        """The lanes of a station, if several people or machines work there at the same time.

        Parameters
        ----------
        instance
            The products and the line.

        Returns
        -------
        Lanes or None
            The host schedules and draws them.
        """
        return None

    def variants(self, instance: Instance) -> Variants | None:
        """The variants of the product that share the line, if there are several.

        Parameters
        ----------
        instance
            The products and the line.

        Returns
        -------
        Variants or None
            The host computes each station's load for each variant.
        """
        return None


class StationLoad(Feature):
    """The feature that `station_load` makes. Calling it calls the function."""

    def __init__(self, function: Callable[..., float]) -> None:
        self.function, self.__doc__ = function, inspect.getdoc(function)
        self.__name__ = getattr(function, "__name__", type(function).__name__)
        self.task_fields = argument_names(function)
        findable(function)

    def __call__(self, *args: Any, **kwargs: Any) -> float:
        return self.function(*args, **kwargs)

    def station_load(self, instance: Instance) -> Callable[..., float]:
        return self.function


def station_load(function: Callable[..., float]) -> Feature:
    """Make a feature of a function that gives one station's load.

    The host compiles the function. If numba cannot, it runs as plain Python, with a notice.

    Parameters
    ----------
    function
        Its arguments name task fields, and so declare them. Each is an array over the station's
        tasks, in the order in which the plan lists them. A missing number is 0. Text is passed as
        integer codes in alphabetical order, with -1 for a missing text. An argument that names an
        option gets the positions of the chosen values. `time` is as performed, after durations and
        setups. A safety margin is added to the result.

    Returns
    -------
    Feature
        For `features=[...]`, or for an entry point.
    """
    return StationLoad(function)


def argument_names(function: Callable[..., Any]) -> tuple[str, ...]:
    """The parameters that the host fills by name. Parameters with a default are left out."""
    if not callable(function):
        raise InputError(f"a function is needed, not {quoted(function)}")
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    needed = [each for each in parameters if each.default is each.empty]
    if any(each.kind not in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) for each in needed):
        name = getattr(function, "__name__", function)
        raise InputError(f"{name} must name each of its arguments, without * or **")
    return tuple(each.name for each in needed)
