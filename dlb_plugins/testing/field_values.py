"""Synthetic values for the fields that a plugin declares, so that the code that reads them runs."""

import copy
import re
from collections.abc import Iterable, Mapping
from typing import Any

from dlb_plugins.errors import InputError
from dlb_plugins.instance.fields import kind_of
from dlb_plugins.instance.records import Line, Setup, Task
from dlb_plugins.model.line.declarations import declared_fields

GUESSES = ("number", "text", "tasks", "amount_by_task")
"""The kinds to try for a field that is declared without one, the most likely first."""
WORDS = ("made-up-a", "made-up-b")
LINE_NUMBER = 5
"""A line's value. Tasks get 1 to 4, so as a limit for a station it is only sometimes met."""


def with_field_values(
    document: Mapping[str, Any], parts: Iterable[Any], guess: str | None
) -> dict[str, Any]:
    """A copy of an instance's document, with values for the missing fields that `parts` declare."""
    filled = copy.deepcopy(dict(document))
    products, line = filled["products"], filled.setdefault("line", {})
    for part in parts:
        for field in part.task_fields:
            kind = _kind(field, Task, guess)
            if kind and not any(field in task for each in products for task in each["tasks"]):
                for product in products:
                    _fill(product["tasks"], str(field), kind)
        for field in part.line_fields:
            if kind := _kind(field, Line, guess):
                is_number = kind in ("number", "amount")
                value = LINE_NUMBER if is_number else _value(kind, 0, products[0]["tasks"])
                if value is not None:
                    line.setdefault(str(field), value)
        for field in getattr(part, "setup_fields", ()):
            kind = _kind(field, Setup, guess)
            if kind and (value := _value(kind, 0, products[0]["tasks"])) is not None:
                for setup in filled.get("setups", ()):
                    setup.setdefault(str(field), value)
    return filled


def has_untyped_fields(parts: Iterable[Any]) -> bool:
    return any(kind_of(field) is None for own in declared_fields(parts).values() for field in own)


def objects_to_numbers(error: BaseException) -> bool:
    """Whether an error may just mean that a field's values should not be numbers."""
    cause = error.__cause__ or error
    is_unknown_key = isinstance(cause, KeyError) and all(type(key) is int for key in cause.args)
    is_wrong_type = isinstance(cause, TypeError | AttributeError) and re.search(
        r"\bint\b", str(cause)
    )
    return bool(isinstance(error, InputError) or is_unknown_key or is_wrong_type)


def _kind(field: str, record: Any, guess: str | None) -> str | tuple[str, ...] | None:
    """The field's declared kind, or else `guess`. A built-in field gets no guess."""
    return kind_of(field) or (None if field in record.known_fields else guess)


def _fill(tasks: list[dict[str, Any]], field: str, kind: str | tuple[str, ...]) -> None:
    for k, task in enumerate(tasks):
        if (value := _value(kind, k, tasks)) is not None:
            task[field] = value


def _value(kind: str | tuple[str, ...], k: int, tasks: list[dict[str, Any]]) -> Any:
    """A value for task `k`. Few tasks get a constraint, because many would leave no valid plan."""
    names_another = k % 3 == 2
    match kind:
        case "number" | "amount":
            return 1 + 3 * k % 4
        case "flag":
            return k % 2 == 0
        case "tasks":
            return [tasks[k - 1]["id"]] if names_another else None
        case "amount_by_task":
            return {str(tasks[k - 1]["id"]): 1} if names_another else None
        case "amount_by_name":
            return {word: 1 + place for place, word in enumerate(WORDS)}
        case "stations":
            return [1, 2] if k == 0 else None
    words = WORDS if kind == "text" else kind
    return words[k % len(words)]
