"""Objectives, which measure lines, and constraints, which grade how far they break a rule."""

import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Self, TypeAlias, overload

from numpy.typing import ArrayLike

from dlb_plugins._util.pickling import findable
from dlb_plugins.errors import InputError, PluginError, quoted

Measure: TypeAlias = Callable[[Any], ArrayLike]
"""From a `LineBatch` to a number for each of its plans."""


class _Measured:
    """What objectives and constraints share: a function, and the fields that it reads."""

    name: str
    function: Measure | None
    task_fields: tuple[str, ...]
    line_fields: tuple[str, ...]

    def _hold(
        self, function: Measure | None, task_fields: Iterable[str], line_fields: Iterable[str]
    ) -> None:
        self.function = function
        self.task_fields, self.line_fields = _names(task_fields), _names(line_fields)
        self.__doc__ = inspect.getdoc(function) if function else None

    def __call__(self, lines: Any) -> Any:
        if self.function is None:
            raise PluginError(f"the objective {self.name!r} is measured by its model alone")
        return self.function(lines)


class _Direction(NamedTuple):
    name: str
    maximise: bool
    default: bool
    ideal: float | None


class Objective(_Direction, _Measured):
    """Something to minimise or maximise. The decorator `objective` makes one from a function.

    Parameters
    ----------
    name
        What it is selected by, and reported as.
    maximise
        Whether higher is better.
    default
        Among a model's `known_objectives`, whether it counts when none are selected.
    ideal
        A value that no plan can better, at which a search may stop.
    function
        From a `LineBatch` to a value for each plan. Without one, the model's `measure` gives it.
    task_fields, line_fields
        The fields that it reads, beyond those of every instance.
    largest_load
        Whether its value is the largest load. Orders are then cut evenly among the stations.
    """

    largest_load: bool

    def __new__(
        cls,
        name: str,
        maximise: bool = False,
        default: bool = True,
        ideal: float | None = None,
        *,
        function: Measure | None = None,
        task_fields: Sequence[str] = (),
        line_fields: Sequence[str] = (),
        largest_load: bool = False,
    ) -> Self:
        made = super().__new__(cls, name, maximise, default, ideal)
        made.largest_load = largest_load
        made._hold(function, task_fields, line_fields)
        return made

    def replace(self, **changes: Any) -> Self:
        """A copy that differs in some of the constructor's arguments.

        Parameters
        ----------
        **changes
            For example `default=False`.

        Returns
        -------
        Objective
            The copy.
        """
        held = {
            name: getattr(self, name)
            for name in ("function", "task_fields", "line_fields", "largest_load")
        }
        return type(self)(**self._asdict() | held | changes)

    _replace = replace

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> Self:  # type: ignore[override]
        return cls(*iterable)


class Constraint(_Measured):
    """A rule that a plan must keep. The decorator `constraint` makes one from a function.

    Parameters
    ----------
    name
        What it is selected by, and reported as.
    function
        From a `LineBatch` to a number for each plan: 0 where the rule holds, and otherwise how
        badly it is broken.
    task_fields, line_fields
        The fields that it reads, beyond those of every instance.
    automatic
        Whether, once registered, it holds on every instance that has one of those fields.
    explain
        From a `LineBatch` of one plan that breaks the rule to a sentence for each breach.
    """

    def __init__(
        self,
        name: str,
        function: Measure,
        *,
        task_fields: Sequence[str] = (),
        line_fields: Sequence[str] = (),
        automatic: bool = False,
        explain: Callable[[Any], Iterable[str]] | None = None,
    ) -> None:
        self.name, self.automatic, self.explain = name, automatic, explain
        self._hold(function, task_fields, line_fields)

    def __repr__(self) -> str:
        return f"Constraint(name={self.name!r})"


@overload
def objective(function: Measure, /) -> Objective: ...
@overload
def objective(
    *,
    name: str | None = ...,
    maximise: bool = ...,
    ideal: float | None = ...,
    task_fields: Sequence[str] = ...,
    line_fields: Sequence[str] = ...,
) -> Callable[[Measure], Objective]: ...
def objective(
    function: Measure | None = None,
    /,
    *,
    name: str | None = None,
    maximise: bool = False,
    ideal: float | None = None,
    task_fields: Sequence[str] = (),
    line_fields: Sequence[str] = (),
) -> Objective | Callable[[Measure], Objective]:
    """Make an objective of a function from a `LineBatch` to a value for each plan.

    Parameters
    ----------
    function
        The function, where the decorator is used without arguments.
    name
        The objective's name, if not the function's.
    maximise
        Whether higher is better.
    ideal
        A value that no plan can better, at which a search may stop.
    task_fields, line_fields
        The fields that it reads, beyond those of every instance.

    Returns
    -------
    Objective
        Or, without `function`, the decorator that makes it.
    """

    def decorate(function: Measure) -> Objective:
        return Objective(
            _name_of(function, name),
            maximise,
            ideal=ideal,
            function=findable(function),
            task_fields=task_fields,
            line_fields=line_fields,
        )

    return decorate if function is None else decorate(function)


@overload
def constraint(function: Measure, /) -> Constraint: ...
@overload
def constraint(
    *,
    name: str | None = ...,
    task_fields: Sequence[str] = ...,
    line_fields: Sequence[str] = ...,
    automatic: bool = ...,
    explain: Callable[[Any], Iterable[str]] | None = ...,
) -> Callable[[Measure], Constraint]: ...
def constraint(
    function: Measure | None = None,
    /,
    *,
    name: str | None = None,
    task_fields: Sequence[str] = (),
    line_fields: Sequence[str] = (),
    automatic: bool = False,
    explain: Callable[[Any], Iterable[str]] | None = None,
) -> Constraint | Callable[[Measure], Constraint]:
    """Make a constraint of a function from a `LineBatch` to how badly each plan breaks a rule.

    Parameters
    ----------
    function
        The function, where the decorator is used without arguments. It gives 0 where the rule
        holds.
    name
        The constraint's name, if not the function's.
    task_fields, line_fields
        The fields that it reads, beyond those of every instance.
    automatic
        Whether, once registered, it holds on every instance that has one of those fields.
    explain
        From a `LineBatch` of one plan that breaks the rule to a sentence for each breach.

    Returns
    -------
    Constraint
        Or, without `function`, the decorator that makes it.
    """

    def decorate(function: Measure) -> Constraint:
        return Constraint(
            _name_of(function, name),
            findable(function),
            task_fields=task_fields,
            line_fields=line_fields,
            automatic=automatic,
            explain=explain,
        )

    return decorate if function is None else decorate(function)


def _names(fields: Iterable[str]) -> tuple[str, ...]:
    return (fields,) if isinstance(fields, str) else tuple(fields)


def _name_of(function: Measure, name: str | None) -> str:
    if not callable(function):
        raise InputError(f"an objective or constraint is a function, not {quoted(function)}")
    if name is None:
        named: Any = getattr(function, "func", function)  # through functools.partial
        name = getattr(named, "name", None) or getattr(named, "__name__", type(named).__name__)
    if not re.fullmatch(r"[^,]+", name):
        raise InputError(f"{quoted(name)} cannot name an objective or constraint in a list")
    return name
