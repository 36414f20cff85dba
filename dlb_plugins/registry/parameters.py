"""A plugin's parameters, read from its constructor, and their values, read from text."""

import ast
import inspect
import sys
import types
import typing
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from dlb_plugins.errors import InputError
from dlb_plugins.registry.kinds import OPERATOR_KINDS, base_class, singular

NO_DEFAULT = inspect.Parameter.empty
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_GIVEN_BY_THE_HOST = ("self", "instance", "objectives")


class Parameter(NamedTuple):
    """A constructor argument. `types` are the members of its annotation."""

    name: str
    default: Any
    types: tuple[Any, ...]
    module: str = ""
    """Where it is declared."""

    @property
    def slot_kinds(self) -> tuple[str, ...]:
        """The kinds of plugin that it takes, if it is a slot."""
        classes = [each for each in self.types if isinstance(each, type)]
        return tuple(
            kind
            for kind in (*OPERATOR_KINDS, "algorithms")
            if any(issubclass(each, base_class(kind)) for each in classes)
        )

    @property
    def choices(self) -> list[str]:
        """The values that its annotation lists."""
        return [str(choice) for each in self.types for choice in _literals(each)]

    @property
    def accepts(self) -> str:
        """The values that it accepts, in words."""
        if self.slot_kinds:
            return "a " + " or ".join(map(singular, self.slot_kinds))
        words = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        kinds = [words[each] for each in words if each in self.types]
        return " or ".join(self.choices + kinds) or "any"

    def parse(self, text: str) -> Any:
        """The value that a spec's text stands for."""
        for each in self.types or (Any,):
            try:
                return _convert(text, each)
            except (ValueError, KeyError):
                continue
        raise InputError(f"{self.name} must be {self.accepts}, not {text!r}")


def parameters_of(factory: Any) -> dict[str, Parameter]:
    """The keyword parameters of a class or function, and of bases that get its `**kwargs`."""
    found: dict[str, Parameter] = {}
    for function in _constructors(factory):
        signature = inspect.signature(function).parameters.values()
        hidden = (*_GIVEN_BY_THE_HOST, *getattr(function, "not_in_specs", ()))
        for each in signature:
            named = each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
            inherited_without_default = found and each.default is NO_DEFAULT
            if named and each.name not in hidden:
                if function is next(_constructors(factory)) or not inherited_without_default:
                    module = getattr(function, "__module__", "")
                    parameter = Parameter(each.name, each.default, _types(each, function), module)
                    found.setdefault(each.name, parameter)
        if not any(each.kind is each.VAR_KEYWORD for each in signature):
            break
    return found


def _constructors(factory: Any) -> Iterator[Any]:
    if not isinstance(factory, type):
        yield factory
        return
    yield from (vars(cls)["__init__"] for cls in factory.__mro__[:-1] if "__init__" in vars(cls))


def _types(parameter: inspect.Parameter, function: Any) -> tuple[Any, ...]:
    hint = parameter.annotation
    if isinstance(hint, str):
        holder = types.SimpleNamespace(__annotations__={"hint": hint})
        try:
            hint = typing.get_type_hints(holder, vars(sys.modules[function.__module__]))["hint"]
        except (NameError, KeyError, TypeError, AttributeError):  # named for type checkers only
            hint = NO_DEFAULT
    if hint is NO_DEFAULT:
        # Without an annotation, use the default's type, except for numbers: 1 may also allow 0.5.
        kind = type(parameter.default)
        return () if kind in (int, float, type(None), type) else (kind,)
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    members = typing.get_args(hint) if is_union else (hint,)
    return tuple(sorted(members, key=lambda each: each is str))  # anything parses as text


def _literals(hint: Any) -> tuple[Any, ...]:
    return typing.get_args(hint) if typing.get_origin(hint) is Literal else ()


def _convert(text: str, hint: Any) -> Any:
    if hint is bool:
        return _FLAGS[text.lower()]
    if hint is type(None):
        return {"none": None}[text.lower()]
    if hint in (int, float, str):
        return hint(text)
    if choices := _literals(hint):
        return {str(choice): choice for choice in choices}[text]
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return {"true": True, "false": False, "none": None}.get(text.lower(), text)
