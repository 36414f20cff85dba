"""A mistake in an instance, and the message that names its place."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from pydantic import ValidationError

from dlb_plugins.errors import quoted

Place: TypeAlias = tuple[str | int, ...]

_SINGULAR = {"products": "product", "tasks": "task", "workers": "worker", "setups": "setup"}
_CAUSES = {
    "missing": "is missing",
    "tuple_type": "must be a list",
    "model_type": "must be an object",
}


class Mistake(NamedTuple):
    """`place` is a path of keys into the document, and `cause` completes a sentence about it."""

    place: Place
    cause: str


def from_pydantic(error: ValidationError) -> Iterator[Mistake]:
    for each in error.errors(include_url=False, include_input=False):
        cause = _CAUSES.get(each["type"], each["msg"].removeprefix("Value error, "))
        yield Mistake(each["loc"], cause)


def describe(mistake: Mistake, document: Any, places: Mapping[Place, str]) -> str:
    """For example, `row 5, product 'tv', task '4': time must not be negative, but is -2`."""
    path = mistake.place
    known = [places[path[:end]] for end in range(len(path), 0, -1) if path[:end] in places]
    words, field = known[:1], ""
    node = document
    for step, key in enumerate(path):
        node = _child(node, key)
        if isinstance(key, int):
            words.append(_label(str(path[step - 1]), key, node))
        elif step == len(path) - 1:
            field = f"{key} "
        elif key not in _SINGULAR:
            words.append(key)
    return f"{', '.join(words)}{': ' if words else ''}{field}{mistake.cause}"


def _child(node: Any, key: str | int) -> Any:
    if isinstance(node, Mapping):
        return node.get(key)
    return node[key] if isinstance(node, list | tuple) and isinstance(key, int) else None


def _label(collection: str, number: int, node: Any) -> str:
    kind = _SINGULAR.get(collection, collection)
    name = _child(node, "id" if collection == "tasks" else "name")
    return f"{kind} {quoted(str(name))}" if name not in (None, "") else f"{kind} no. {number + 1}"
