"""Fields that a plugin declares. They stay in `extra`, and are checked where they are used."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from dlb_plugins.errors import InputError, quoted, refuse
from dlb_plugins.instance import values as v
from dlb_plugins.instance.instance import Instance


class Field(str):
    """The name of a plugin's field, with the kind of value that it takes.

    Use it in place of a plain name, as in `task_fields`. The table reader then reads its column
    according to its kind, and `task_values` and `line_value` check its values.

    Parameters
    ----------
    name
        The field's name in a file.
    kind
        `"number"`, or `"amount"` if it cannot be negative (either may be given by robot or by
        station); `"flag"`; `"text"`; `"tasks"`, a list of task ids; `"stations"`, a list of
        station indices; `"amount_by_task"`, an amount for each of some task ids;
        `"amount_by_name"`, an amount for each of some names; or a list of words, of which the value
        is one.
    """

    kind: str | tuple[str, ...]

    def __new__(cls, name: str, kind: str | Sequence[str]) -> Self:
        if not kind or (isinstance(kind, str) and kind not in _CHECKS):
            raise InputError(
                f"the kind of the field {quoted(name)} must be a list of words or one of "
                f"{', '.join(_CHECKS)}, not {quoted(kind)}"
            )
        field = super().__new__(cls, name)
        field.kind = kind if isinstance(kind, str) else tuple(kind)
        return field

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.kind)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "number": v.varying(v.number),
    "amount": v.varying(v.amount),
    "flag": v.flag,
    "text": v.text,
    "tasks": lambda value: v.names(_as_list(value)) or None,
    "stations": lambda value: tuple(sorted(set(map(v.station_count, _as_list(value))))) or None,
    "amount_by_task": lambda value: v.keyed(v.amount)(value) or None,
    "amount_by_name": lambda value: v.keyed(v.amount)(value) or None,
}

HINDERED_BY = Field("hindered_by", "amount_by_task")
FLANK = Field("flank", ("left", "right", "either"))
CARBON_SAVED = Field("carbon_saved", "number")
CARBON_EMITTED = Field("carbon_emitted", "number")
AT_STATIONS = Field("at_stations", "stations")
TOGETHER_WITH = Field("together_with", "tasks")
APART_FROM = Field("apart_from", "tasks")
COBOT_TIME = Field("cobot_time", "amount")
TOGETHER_TIME = Field("together_time", "amount")
STATION_COST_RATE = Field("station_cost_rate", "amount")
MODELS = Field("models", "amount_by_name")
BACKWARD_TIME = Field("backward_time", "amount")

TASK_FIELDS = (
    HINDERED_BY,
    FLANK,
    CARBON_SAVED,
    CARBON_EMITTED,
    AT_STATIONS,
    TOGETHER_WITH,
    APART_FROM,
    COBOT_TIME,
    TOGETHER_TIME,
)
LINE_FIELDS = (STATION_COST_RATE, MODELS)
SETUP_FIELDS = (BACKWARD_TIME,)
TIME_FIELDS = (COBOT_TIME, TOGETHER_TIME, BACKWARD_TIME)


def kind_of(field: str) -> str | tuple[str, ...] | None:
    """The kind of a `Field`, or `None` for a plain name."""
    return field.kind if isinstance(field, Field) else None


def checked(field: str, value: Any) -> Any:
    """The value in the standard form of the field's kind. A wrong value raises `ValueError`."""
    kind = kind_of(field)
    if kind is None or value is None:
        return value
    if isinstance(kind, str):
        return _CHECKS[kind](value)
    if value not in kind:
        raise ValueError(f"must be one of {', '.join(kind)}, not {quoted(value)}")
    return value


def task_values(instance: Instance, field: str) -> list[Any]:
    """A declared field's value for each task of all products, in order.

    Parameters
    ----------
    instance
        Whose tasks to read.
    field
        A `Field`, whose values are checked, or a plain name, whose values are given as they are.

    Returns
    -------
    list
        `None` where a task has no value, or an empty one. Tasks are given by their numbers, which
        are their places in this list: `"tasks"` as a tuple, and `"amount_by_task"` as a dict. In
        the file, an id names a task of the same product, and `product:id` any task.
    """
    tasks = [(product, task) for product in instance.products for task in product.tasks]
    values: list[Any] = [task.extra.get(field) for _, task in tasks]
    if kind_of(field) is None or all(value is None for value in values):
        return values
    numbers = {f"{product.name}:{task.id}": k for k, (product, task) in enumerate(tasks)}
    mistakes = []
    for k, (product, task) in enumerate(tasks):
        try:
            values[k] = checked(field, values[k])
            if values[k] is not None and kind_of(field) in ("tasks", "amount_by_task"):
                values[k] = _numbered(values[k], k, product.name, numbers)
        except ValueError as error:
            place = f"product {quoted(product.name)}, task {quoted(task.id)}"
            mistakes.append(f"{place}: {field} {error}")
    refuse(instance.origin, mistakes)
    return values


def line_value(instance: Instance, field: str) -> Any:
    """A declared field's value for the line.

    Parameters
    ----------
    instance
        Whose line to read.
    field
        A `Field`, whose value is checked, or a plain name, whose value is given as it is.

    Returns
    -------
    object
        `None` if the line has no value.
    """
    try:
        return checked(field, instance.line.extra.get(field))
    except ValueError as error:
        raise InputError(f"{instance.origin}: line: {field} {error}") from None


def _numbered(ids: Any, own: int, product: str, numbers: Mapping[str, int]) -> Any:
    found = [numbers.get(f"{product}:{each}", numbers.get(each)) for each in ids]
    if None in found:
        raise ValueError(f"names the unknown task {quoted(list(ids)[found.index(None)])}")
    if not isinstance(ids, Mapping):
        return tuple(dict.fromkeys(found))
    if own in found:
        raise ValueError("names the task itself")
    if len(set(found)) < len(found):
        raise ValueError("names one task twice")
    return dict(zip(found, ids.values(), strict=True))
