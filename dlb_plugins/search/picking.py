"""Choose one plan of a front, and give the reason."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dlb_plugins._util.arrays import Floats
from dlb_plugins._util.tolerance import close
from dlb_plugins._util.wording import number
from dlb_plugins.errors import DLBError, InputError, quoted, suggest
from dlb_plugins.ledger.archive import normalise
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.scoring.station_count import station_count, station_count_name
from dlb_plugins.plan import Plan
from dlb_plugins.registry.discovery import find_plugin
from dlb_plugins.registry.spec import Spec
from dlb_plugins.search.limits import Limit, Values, finite, read_limits, require_within

if TYPE_CHECKING:
    from dlb_plugins.search.result import Result

SCALE = "with each objective scaled from 0 at its best to 1 at its worst"


def choose(
    plans: Mapping[int, Plan],
    result: "Result",
    limits: str | Sequence[str] | Mapping[str, float] | None,
    by: str | Sequence[str] | None,
    weights: str | Mapping[str, float] | None,
) -> tuple[int, str]:
    """The number of the plan that `Result.pick` describes, and the reason."""
    objectives, maximised = _objectives(plans), result.maximised
    # The number of stations may be used even if it is not an objective.
    values = {k: {**size_of(result, plan), **plan.objectives} for k, plan in plans.items()}
    bounds, priorities, weighted = read_limits(limits, maximised), _names(by), _weights(weights)
    if priorities and weighted:
        raise InputError("give an order of priority (by) or weights, not both")
    known = set(next(iter(values.values())))
    _check_names([*(each.name for each in bounds), *priorities, *weighted], known)
    allowed = require_within(bounds, values)
    candidates = _Candidates(allowed, objectives, maximised)
    if len(allowed) == 1:
        chosen, why = next(iter(allowed)), "is the only one"
    elif priorities:
        chosen, why = candidates.by_priority(priorities)
    elif weighted:
        chosen, why = candidates.by_weights(weighted)
    else:
        chosen, why = candidates.compromise()
    return chosen, f"{_how_many_meet(bounds, len(allowed), len(plans))}Plan {chosen} {why}."


def size_of(result: "Result", plan: Plan) -> dict[str, int]:
    """How many stations a plan builds, under the name of the objective that counts them."""
    if result.model is not None:
        line = data_of(result.model)
        return {station_count_name(line): station_count(line, plan)}
    if result.features:  # without the model, we cannot tell whether a feature builds copies
        return {}
    is_mated = "mated_stations" in (*result.objectives, *_objectives_of_model(result.problem))
    return {"mated_stations" if is_mated else "stations": len(plan.stations)}


def _objectives_of_model(spec: str) -> list[str]:
    """Empty if the model is not installed, or does not list its objectives in its class."""
    try:
        model = find_plugin("problems", Spec.parse(spec).name).load()
        return [each.name for each in model.known_objectives]
    except (DLBError, AttributeError, TypeError):
        return []


class _Candidates:
    """The plans within the limits. Ties are broken by the distance to the ideal point."""

    def __init__(
        self, plans: Mapping[int, Values], objectives: Sequence[str], maximised: Sequence[str]
    ) -> None:
        self.plans, self.numbers = plans, list(plans)
        self.objectives, self.maximised = objectives, maximised
        self.distances = np.linalg.norm(normalise(self._minimised(objectives)), axis=1)

    def compromise(self) -> tuple[int, str]:
        best = self._minimised(self.objectives).argmin(axis=0)
        ideal = ", ".join(map(self._stated, self.objectives, best))
        chosen = self._nearest(range(len(self.numbers)))
        return chosen, f"is the compromise nearest to the ideal point ({ideal}), {SCALE}"

    def by_priority(self, names: Sequence[str]) -> tuple[int, str]:
        rows, steps = list(range(len(self.numbers))), []
        for name, scores in zip(names, self._minimised(names).T, strict=True):
            rows = _least(scores, rows)
            tie = f", which {len(rows)} plans share" if len(rows) > 1 else ""
            steps.append(f"the best {name} ({number(self._value(name, rows[0]))}){tie}")
            if len(rows) == 1:
                break
        return self._nearest(rows), f"has {', and of those '.join(steps)}{_tie_break(rows)}"

    def by_weights(self, weights: Mapping[str, float]) -> tuple[int, str]:
        sums = normalise(self._minimised(list(weights))) @ np.array([*weights.values()])
        rows = _least(sums, range(len(self.numbers)))
        terms = " + ".join(f"{weight:g} × {name}" for name, weight in weights.items())
        tie = f"; {len(rows)} plans share it" if len(rows) > 1 else ""
        return self._nearest(rows), f"has the least {terms}, {SCALE}{tie}{_tie_break(rows)}"

    def _nearest(self, rows: Iterable[int]) -> int:
        return self.numbers[_least(self.distances, rows)[0]]

    def _minimised(self, names: Sequence[str]) -> Floats:
        rows = [[values[name] for name in names] for values in self.plans.values()]
        return np.where([name in self.maximised for name in names], np.negative(rows), rows)

    def _value(self, name: str, row: int) -> float:
        return self.plans[self.numbers[row]][name]

    def _stated(self, name: str, row: int) -> str:
        return f"{name} {number(self._value(name, row))}"


def _least(scores: Floats, rows: Iterable[int]) -> list[int]:
    among = list(rows)
    least = scores[among].min()
    return [row for row in among if close(scores[row], least)]


def _tie_break(rows: Sequence[int]) -> str:
    return ", and of those it is the nearest to the ideal point" if len(rows) > 1 else ""


def _how_many_meet(limits: Sequence[Limit], allowed: int, total: int) -> str:
    if not limits:
        return ""
    verb = "meets" if allowed == 1 else "meet"
    return f"{allowed} of {total} plans {verb} {' and '.join(map(str, limits))}. "


def _objectives(plans: Mapping[int, Plan]) -> list[str]:
    if not plans:
        raise InputError("the result has no plan to pick")
    names = next(iter(plans.values())).objectives.keys()
    for k, plan in plans.items():
        if not plan.objectives or plan.objectives.keys() != names:
            raise InputError(f"plan {k} lacks objective values: score the plans first")
    return list(names)


def _check_names(names: Iterable[str], known: set[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"the result has no objective {quoted(name)}. {suggest(name, known)}")


def _names(names: str | Sequence[str] | None) -> list[str]:
    listed = names.split(",") if isinstance(names, str) else names or ()
    return [str(name).strip() for name in listed]


def _weights(weights: str | Mapping[str, float] | None) -> dict[str, float]:
    if weights is None:
        return {}
    pairs = _pairs(weights) if isinstance(weights, str) else dict(weights)
    parsed = {name: finite(value, f"the weight of {name}") for name, value in pairs.items()}
    if min(parsed.values(), default=0) < 0 or not any(parsed.values()):
        raise InputError("weights cannot be negative, and at least one must be above 0")
    return parsed


def _pairs(text: str) -> dict[str, str]:
    parts = [part.partition("=") for part in text.split(",")]
    pairs = {name.strip(): value for name, equals, value in parts if equals}
    if len(pairs) < len(parts):
        raise InputError(
            f"weights name each objective once, as in balance=2,hazard=1, not {quoted(text)}"
        )
    return pairs
