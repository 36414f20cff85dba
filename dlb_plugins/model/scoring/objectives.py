"""Objectives, which measure plans, and constraints, which measure how far plans break a rule."""

import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple, Self, TypeAlias, get_args, overload

from numpy.typing import ArrayLike

from dlb_plugins._util.arguments import check_choice
from dlb_plugins._util.pickling import findable
from dlb_plugins.errors import InputError, PluginError, quoted
from dlb_plugins.model.line.feature import argument_names
from dlb_plugins.model.scoring.sum_definitions import Limit, SumOver, Term, Total, terms_of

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
        self.function, terms = function, terms_of(function)
        self.task_fields = _names(task_fields, [t for t in terms if t.over != "stations"])
        self.line_fields = _names(line_fields, [t for t in terms if t.over == "stations"])
        self.__doc__ = (
            inspect.getdoc(terms[0].function if terms else function) if function else None
        )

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
        A bound on the best possible value. A search that reaches it may stop.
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
        held["largest_load"] &= "function" not in changes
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

    def violations(self, problem: Any, schedule: Any) -> list[Any]:
        """How one plan breaks this rule, even if the problem does not have the constraint.

        Parameters
        ----------
        problem, schedule
            A `LineProblem`, and the `Schedule` of one of its plans.

        Returns
        -------
        list of Violation
            Empty if the rule holds.
        """
        from dlb_plugins.model.scoring.scorer import Scorer  # which imports this module

        return list(problem._line_data.prepared(Scorer).breaches([self], schedule))

    def __repr__(self) -> str:
        return f"Constraint(name={self.name!r})"


@overload
def objective(function: Measure, /) -> Objective: ...
@overload
def objective(**settings: Any) -> Callable[[Callable[..., Any]], Objective]: ...
def objective(  # type: ignore[misc]
    function: Callable[..., Any] | None = None,
    /,
    *,
    name: str | None = None,
    maximise: bool = False,
    ideal: float | None = None,
    task_fields: Sequence[str] = (),
    line_fields: Sequence[str] = (),
    sum_over: SumOver | None = None,
    plus: Objective | Sequence[Objective] = (),
    minus: Objective | Sequence[Objective] = (),
    divided_by: Objective | None = None,
    convex: bool = False,
    largest_load: bool = False,
) -> Objective | Callable[[Callable[..., Any]], Objective]:
    """Make an objective of one term of a sum, or of a function of a whole `LineBatch`.

    The exact solvers need an objective to be stated with `sum_over`, or with `largest_load`.

    Parameters
    ----------
    function
        The function, where the decorator is used without arguments. Without `sum_over`, it takes a
        `LineBatch` and gives a value for each plan.
    name
        The objective's name, if not the function's.
    maximise
        Whether higher is better.
    ideal
        A bound on the best possible value. A search that reaches it may stop.
    task_fields, line_fields
        The fields that it reads, beyond those of every instance. A term's arguments declare theirs.
    sum_over
        What the sum runs over. The function returns one term, and the names of its arguments select
        the numbers that it gets. For performed `tasks`: `position`, `station`, `time`, `variance`,
        `revenue`, `start_station`, `setup_time`, a task's field or option, or `setup_` and a
        setup's field. For open `stations`: `load`, `station`, `cycle_time`, `copies`, `operators`,
        `workplaces`, `counted`, `choice_cost`, `running_cost`, a line's field or a station's
        option. For `skipped` tasks: a task's field that does not depend on a station or a choice.
    plus, minus
        Other objectives with `sum_over`, which are added or subtracted.
    divided_by
        Another such objective, by which the whole sum is divided. Where that is 0, the ratio is 1.
    convex
        Declares that the term is convex in `load`. Its bounds then hold also for loads that are
        too many to tabulate. `dlb plugin check` tests this.
    largest_load
        Declares that the value is the largest load. Orders are then cut evenly among the stations,
        and solvers prove the shortest cycle.

    Returns
    -------
    Objective
        Or, without `function`, the decorator that makes it.
    """
    if sum_over is None and (plus or minus or divided_by or convex):
        raise InputError("plus, minus, divided_by and convex are for an objective with sum_over")
    parts = [*_sums(plus), *_sums(minus), *_sums(divided_by)]

    def decorate(function: Callable[..., Any]) -> Objective:
        own_name = _name_of(function, name)
        if sum_over is not None:
            subtracted = (each.negated() for each in _terms(minus))
            terms = _term(function, own_name, sum_over, convex), *_terms(plus), *subtracted
            function = Total(terms, _terms(divided_by))
        return Objective(
            own_name,
            maximise,
            ideal=ideal,
            function=findable(function),
            task_fields=[*_names(task_fields), *(f for each in parts for f in each.task_fields)],
            line_fields=[*_names(line_fields), *(f for each in parts for f in each.line_fields)],
            largest_load=largest_load,
        )

    return decorate if function is None else decorate(function)


@overload
def constraint(function: Measure, /) -> Constraint: ...
@overload
def constraint(**settings: Any) -> Callable[[Callable[..., Any]], Constraint]: ...
def constraint(  # type: ignore[misc]
    function: Measure | None = None,
    /,
    *,
    name: str | None = None,
    task_fields: Sequence[str] = (),
    line_fields: Sequence[str] = (),
    automatic: bool = False,
    explain: Callable[[Any], Iterable[str]] | None = None,
    sum_over: SumOver | None = None,
    limit: float | str | None = None,
    per: Literal["station", "line"] = "station",
    variance: Objective | None = None,
    confidence: float | str = 0.5,
) -> Constraint | Callable[[Callable[..., Any]], Constraint]:
    """Make a constraint of one term of a limited sum, or of a function of a whole `LineBatch`.

    The exact solvers and the station beam can use a constraint that is stated with `sum_over`.

    Parameters
    ----------
    function
        The function, where the decorator is used without arguments. Without `sum_over`, it takes a
        `LineBatch` and gives how badly each plan breaks the rule: 0 where it holds.
    name
        The constraint's name, if not the function's.
    task_fields, line_fields
        The fields that it reads, beyond those of every instance.
    automatic
        Whether, once registered, it holds on every instance that has one of those fields.
    explain
        From a `LineBatch` of one plan that breaks the rule to a sentence for each breach.
    sum_over
        The function is a term, as for `objective`.
    limit
        What the sum must stay within: a number, or the name of a line field. A line that lacks the
        field has no limit.
    per
        Whether the terms are summed at each open `station`, or over the whole `line`.
    variance, confidence
        For a chance constraint: an objective with `sum_over` that gives the variance of the sum,
        which is taken to be normal; and the chance with which the limit must hold, as a number or
        as the name of a line field.

    Returns
    -------
    Constraint
        Or, without `function`, the decorator that makes it.
    """
    if (sum_over is None) != (limit is None):
        raise InputError("a constraint that is a sum needs both sum_over and limit")
    if (check_choice("per", per, ("station", "line")), sum_over) == ("station", "skipped"):
        raise InputError('a skipped task is at no station, so the constraint needs per="line"')

    def decorate(function: Callable[..., Any]) -> Constraint:
        own_name, explanation = _name_of(function, name), explain
        if sum_over is not None and limit is not None:
            term = _term(function, own_name, sum_over)
            function = Limit((term,), limit, per, _terms(variance), confidence)
            explanation = explain or function.explain
        named = [each for each in (limit, confidence) if isinstance(each, str)]
        return Constraint(
            own_name,
            findable(function),
            task_fields=task_fields,
            line_fields=(*_names(line_fields), *named),
            automatic=automatic,
            explain=explanation,
        )

    return decorate if function is None else decorate(function)


def _names(fields: Iterable[str], terms: Sequence[Term] = ()) -> tuple[str, ...]:
    """The stated field names, plus those that the terms' arguments declare."""
    stated = (fields,) if isinstance(fields, str) else tuple(fields)
    return tuple(dict.fromkeys([*stated, *(field for term in terms for field in term.fields)]))


def _term(function: Any, name: str, sum_over: SumOver, is_convex: bool = False) -> Term:
    check_choice("sum_over", sum_over, get_args(SumOver))
    return Term(name, sum_over, findable(function), argument_names(function), 1, is_convex)


def _sums(given: Objective | Sequence[Objective] | None) -> list[Objective]:
    """Other objectives that a sum is made of."""
    listed = [given] if isinstance(given, Objective) else list(given or ())
    for each in listed:
        stated = getattr(each, "function", None)
        if not isinstance(stated, Total) or stated.divisor:
            raise InputError(
                f"{quoted(getattr(each, 'name', each))} is not a sum: give it sum_over"
            )
    return listed


def _terms(given: Objective | Sequence[Objective] | None) -> tuple[Term, ...]:
    return tuple(term for each in _sums(given) for term in terms_of(each.function))


def _name_of(function: Measure, name: str | None) -> str:
    if not callable(function):
        raise InputError(f"an objective or constraint is a function, not {quoted(function)}")
    if name is None:
        named: Any = getattr(function, "func", function)  # through functools.partial
        name = getattr(named, "name", None) or getattr(named, "__name__", type(named).__name__)
    if not re.fullmatch(r"[^,]+", name):
        raise InputError(f"{quoted(name)} cannot name an objective or constraint in a list")
    return name
