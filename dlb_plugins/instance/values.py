"""The kinds of value that an instance's fields take."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Annotated, Any, TypeAlias

from immutabledict import immutabledict
from pydantic import PlainValidator

from dlb_plugins.errors import quoted

DIRECTIONS = ("+x", "-x", "+y", "-y", "+z", "-z")
LARGEST_NUMBER = 1e15
MOST_STATIONS = 100_000

Quantity: TypeAlias = float | Mapping[str, float] | tuple[float, ...]


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"must be a number, not {quoted(value)}")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"must be finite, not {value}")
    if value < -LARGEST_NUMBER or not value <= LARGEST_NUMBER:
        raise ValueError(f"is too large: the limit is {LARGEST_NUMBER:g}")
    return float(value)


def _within(holds: Callable[[float], bool], wanted: str) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        if not holds(found := number(value)):
            raise ValueError(f"must {wanted}, but is {found:g}")
        return found

    return parse


amount = _within(lambda x: x >= 0, "not be negative")
_probability = _within(lambda x: 0 <= x <= 1, "be a probability, from 0 to 1")
_whole_stations = _within(
    lambda x: x.is_integer() and 1 <= x <= MOST_STATIONS,
    f"be a whole number from 1 to {MOST_STATIONS:,}",
)


def station_count(value: Any) -> int:
    return int(_whole_stations(value))


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text, not {quoted(value)}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise ValueError("holds half a surrogate pair, which is no character") from None
    return value


def _name(value: Any) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if not text(value).strip():
        raise ValueError("must not be empty")
    return str(value)


def names(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"must be a list, not {quoted(value)}")
    return tuple(dict.fromkeys(map(_name, value)))


def flag(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(f"must be true or false, not {quoted(value)}")
    return bool(value)


def keyed(parse: Callable[[Any], Any]) -> Callable[[Any], Mapping[str, Any]]:
    def parse_each(value: Any) -> Mapping[str, Any]:
        if not isinstance(value, Mapping):
            raise ValueError(f"must be an object, not {quoted(value)}")
        parsed = {}
        for key, item in value.items():
            try:
                parsed[_name(key)] = parse(item)
            except ValueError as error:
                raise ValueError(f"for {quoted(key)} {error}") from None
        return immutabledict(parsed)

    return parse_each


def varying(parse: Callable[[Any], float]) -> Callable[[Any], Quantity]:
    def parse_quantity(value: Any) -> Quantity:
        if isinstance(value, Mapping | list | tuple) and not value:
            raise ValueError("must not be empty")
        if isinstance(value, Mapping):
            return keyed(parse)(value)
        return tuple(map(parse, value)) if isinstance(value, list | tuple) else parse(value)

    return parse_quantity


def _blockers(value: Any) -> Mapping[str, tuple[str, ...]]:
    blockers = keyed(names)(value)
    for direction in blockers:
        if direction not in DIRECTIONS:
            raise ValueError(f"has the direction {quoted(direction)}; use {', '.join(DIRECTIONS)}")
    return blockers


def _holders(value: Any) -> Mapping[str, float]:
    return immutabledict({key: hold for key, hold in keyed(amount)(value).items() if hold})


Text = Annotated[str, PlainValidator(text)]
Name = Annotated[str, PlainValidator(_name)]
Names = Annotated[tuple[str, ...], PlainValidator(names)]
Flag = Annotated[bool, PlainValidator(flag)]
Number = Annotated[float, PlainValidator(number)]
Amount = Annotated[float, PlainValidator(amount)]
Positive = Annotated[float, PlainValidator(_within(lambda x: x > 0, "be above 0"))]
StationCount = Annotated[int, PlainValidator(station_count)]
# Below 0.5 the safety margin is negative, so adding a task could reduce a load and break bounds.
Confidence = Annotated[
    float, PlainValidator(_within(lambda x: 0.5 <= x < 1, "be at least 0.5 and below 1"))
]
Quantile = Annotated[float, PlainValidator(_within(lambda x: 0 < x < 1, "be between 0 and 1"))]
Amounts = Annotated[Quantity, PlainValidator(varying(amount))]
Money = Annotated[Quantity, PlainValidator(varying(number))]
Probabilities = Annotated[Quantity, PlainValidator(varying(_probability))]
PartValues = Annotated[Mapping[str, float], PlainValidator(keyed(number))]
Blockers = Annotated[Mapping[str, tuple[str, ...]], PlainValidator(_blockers)]
Holders = Annotated[Mapping[str, float], PlainValidator(_holders)]
