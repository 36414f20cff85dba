"""Read limits on objectives, such as `stations<=5`, and explain why no plan meets them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dlb_plugins._util.tolerance import close
from dlb_plugins.errors import InputError, quoted

Values = Mapping[str, float]

# For each relation, on which sides of the limit a value may lie: below, at or above it.
_SIDES = {"<=": (-1, 0), "<": (-1,), ">=": (0, 1), ">": (1,), "=": (0,)}
_SPELLINGS = {"≤": "<=", "≥": ">=", "==": "="}
_LIMIT = re.compile(r"([^<>=≤≥!]+)(<=|>=|==|[<>=≤≥])(.*)")


class NoPlanWithinLimitsError(InputError):
    """The limits are well formed, and every plan breaks one."""


class Limit(NamedTuple):
    name: str
    relation: str
    value: float

    def allows(self, values: Values) -> bool:
        found = values[self.name]
        side = 0 if close(found, self.value) else 1 if found > self.value else -1
        return side in _SIDES[self.relation]

    def __str__(self) -> str:
        return f"{self.name}{self.relation}{self.value:.10g}"


def read_limits(
    limits: str | Sequence[str] | Mapping[str, float] | None, maximised: Sequence[str]
) -> list[Limit]:
    """Limits from their text, or from the worst value that each objective may have."""
    if isinstance(limits, Mapping):
        return [
            Limit(name, ">=" if name in maximised else "<=", finite(value, f"the limit on {name}"))
            for name, value in limits.items()
        ]
    return [_parse(text) for text in ([limits] if isinstance(limits, str) else limits or ())]


def _parse(text: str) -> Limit:
    match = _LIMIT.fullmatch(str(text).strip())
    if match is None:
        raise InputError(
            f"the limit {quoted(text)} must be an objective, one of <=, <, >=, > or =, and a "
            'number. Put it in quotes, as in "stations<=5"'
        )
    name, relation, value = (part.strip() for part in match.groups())
    return Limit(name, _SPELLINGS.get(relation, relation), finite(value, f"the limit on {name}"))


def finite(value: str | float, what: str) -> float:
    """A finite number, given as a number or as text."""
    try:
        if math.isfinite(parsed := float(value)):
            return parsed
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must be one number, not {quoted(value)}")


def within(limits: Sequence[Limit], plans: Mapping[int, Values]) -> dict[int, Values]:
    """Those of the numbered plans that meet all the limits."""
    return {k: values for k, values in plans.items() if all(each.allows(values) for each in limits)}


def require_within(limits: Sequence[Limit], plans: Mapping[int, Values]) -> dict[int, Values]:
    """The plans that meet all the limits. If there are none, the error says why."""
    if allowed := within(limits, plans):
        return allowed
    raise NoPlanWithinLimitsError(_obstacles(limits, plans))


def _obstacles(limits: Sequence[Limit], plans: Mapping[int, Values]) -> str:
    """Why no plan meets all the limits, and how close the plans come."""
    alone = [limit for limit in limits if not within([limit], plans)]
    if alone:
        return "\n".join(f"no plan meets {limit}: {_closest(limit, plans)}" for limit in alone)
    conflict = _conflict(limits, plans)
    lines = [f"no plan meets {_joined(conflict)} together"]
    for limit in conflict:
        others = [each for each in conflict if each != limit]
        lines.append(f"with {_joined(others)}, {_closest(limit, within(others, plans))}")
    return "\n".join(lines)


def _conflict(limits: Sequence[Limit], plans: Mapping[int, Values]) -> list[Limit]:
    """A minimal set of limits that no plan meets together."""
    conflict = list(dict.fromkeys(limits))
    for limit in tuple(conflict):
        others = [each for each in conflict if each != limit]
        if not within(others, plans):
            conflict = others
    return conflict


def _closest(limit: Limit, plans: Mapping[int, Values]) -> str:
    nearest = min(plans, key=lambda k: abs(plans[k][limit.name] - limit.value))
    return f"the closest is plan {nearest}, with {limit.name} {plans[nearest][limit.name]:.10g}"


def _joined(limits: Sequence[Limit]) -> str:
    return " and ".join(map(str, limits))
