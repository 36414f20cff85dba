"""Objectives and constraints that are sums, as their authors state them."""

import dataclasses
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

from dlb_plugins.instance.records import Setup

SumOver: TypeAlias = Literal["tasks", "stations", "skipped"]

OF_A_SETUP = "setup_"
HEADCOUNT = ("copies", "operators", "workplaces", "counted", "choice_cost")
_OF_A_TASK = ("position", "station", "time", "variance", "revenue", "start_station")
_OF_A_STATION = ("load", "station", "cycle_time", "running_cost", *HEADCOUNT)


@dataclasses.dataclass(frozen=True)
class Term:
    """What each performed task, each open station or each skipped task adds to a sum."""

    name: str
    over: SumOver
    function: Callable[..., float]
    arguments: tuple[str, ...]
    sign: int = 1
    is_convex: bool = False
    """Whether its author declares that the function is convex in `load`."""

    @property
    def fields(self) -> tuple[str, ...]:
        """The arguments that name fields, of the line for a station and otherwise of a task."""
        of_setups = [OF_A_SETUP + each for each in Setup.known_fields]
        given = _OF_A_STATION if self.over == "stations" else (*_OF_A_TASK, *of_setups)
        return tuple(each for each in self.arguments if each not in given)

    def negated(self) -> "Term":
        return dataclasses.replace(self, sign=-self.sign)


class _OfTerms:
    terms: tuple[Term, ...]

    @property
    def function(self) -> Callable[..., float]:
        """The function that was decorated. Pickle looks for it here."""
        return self.terms[0].function


@dataclasses.dataclass(frozen=True)
class Total(_OfTerms):
    """An objective's function for a `LineBatch`: a sum of terms, or a ratio of two such sums."""

    terms: tuple[Term, ...]
    divisor: tuple[Term, ...] = ()

    def __call__(self, lines: Any) -> Any:
        from dlb_plugins.model.scoring.summing import total  # which needs the line's data

        return total(lines, self)


@dataclasses.dataclass(frozen=True)
class Limit(_OfTerms):
    """A constraint's function for a `LineBatch`: by how much a sum is above its limit.

    `limit` and `confidence` are numbers, or the names of line fields.
    """

    terms: tuple[Term, ...]
    limit: float | str
    per: Literal["station", "line"]
    variance: tuple[Term, ...] = ()
    confidence: float | str = 0.5

    def __call__(self, lines: Any) -> Any:
        from dlb_plugins.model.scoring.summing import excess

        return excess(lines, self)

    def explain(self, lines: Any) -> Any:
        from dlb_plugins.model.scoring.summing import explain_excess

        return explain_excess(self, lines)


def terms_of(function: object) -> tuple[Term, ...]:
    """All terms in the function of an objective or a constraint. Empty if it is not a sum."""
    if isinstance(function, Total):
        return (*function.terms, *function.divisor)
    return (*function.terms, *function.variance) if isinstance(function, Limit) else ()
