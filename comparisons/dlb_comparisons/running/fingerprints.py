"""Users' code and objects as plain data, which changes when they do."""

import dis
import hashlib
import inspect
import json
from typing import Any

import numpy as np

MOST_DEPTH = 6
"""How far objects are looked into. It is part of stored runs' identities, and must stay."""
_OURS = ("dlb_plugins", "dlb_problems", "dlb_operators", "dlb_algorithms")
_RELEASED = (*_OURS, "pymoo", "builtins", "abc")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def own_code(cls: type) -> list[str]:
    """The source of a user's pymoo classes, which may be edited between two runs of a study."""
    if not any(each.__module__.startswith("pymoo") for each in cls.__mro__):
        return []
    return class_sources(cls)


def class_sources(cls: type) -> list[str]:
    """The source of the class and its bases, except those of this package, pymoo and Python."""
    sources = []
    for each in cls.__mro__:
        if not is_released(each):
            try:
                sources.append(inspect.getsource(each))
            except (OSError, TypeError):  # defined in a notebook or at a prompt
                sources += [
                    _bytecode(f.__code__) for f in vars(each).values() if inspect.isfunction(f)
                ]
    return sources


def is_released(code: Any) -> bool:
    return str(getattr(code, "__module__", "")).partition(".")[0] in _RELEASED


def own_function(function: Any, depth: int = 0) -> Any:
    """A user's function, with the values that it reads and its own module's functions."""
    function = inspect.unwrap(function)  # as from numba's or functools' decorators
    if hasattr(function, "keywords"):
        return [own_function(function.func), state_of([function.args, function.keywords])]
    if not inspect.isfunction(function):
        call = inspect.getattr_static(function, "__call__", None)
        method = getattr(function, "__func__", call)
        code = own_function(method) if inspect.isfunction(method) else None
        return [code, state_of(getattr(function, "__self__", function))]
    read = [function.__globals__.get(name) for name in _names(function.__code__)]
    read += [cell.cell_contents for cell in function.__closure__ or ()]
    helpers = [
        own_function(each, depth + 1)
        for each in read
        if callable(each) and getattr(each, "__module__", None) == function.__module__
        if depth < MOST_DEPTH and each is not function and not isinstance(each, type)
    ]
    values = [each for each in read if not callable(each) and not inspect.ismodule(each)]
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [_instructions(function.__code__), helpers, state_of([*values, *defaults])]


def _names(code: Any) -> list[str]:
    """The global names that a function reads, also in its lambdas and comprehensions."""
    own = [each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL"]
    return [*own, *(n for each in code.co_consts if inspect.iscode(each) for n in _names(each))]


def _instructions(code: Any) -> list[Any]:
    """The loaded bytecode, as the source file may have changed since. Sets are sorted."""
    constants = [
        _instructions(each)
        if inspect.iscode(each)
        else sorted(map(repr, each))
        if isinstance(each, frozenset)
        else repr(each)
        for each in code.co_consts
    ]
    return [code.co_code.hex(), code.co_names, constants]


def _bytecode(code: Any) -> str:
    constants = [_bytecode(each) if inspect.iscode(each) else repr(each) for each in code.co_consts]
    return digest(code.co_code.hex(), code.co_names, constants)


def state_of(value: Any, depth: int = 0) -> Any:
    if isinstance(value, bool | int | float | str | None):
        return value
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.tolist()
    if inspect.isfunction(value):
        return _bytecode(value.__code__)
    if depth >= MOST_DEPTH or isinstance(value, type):
        return getattr(value, "__qualname__", type(value).__qualname__)
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, list | tuple):
        return [state_of(each, depth + 1) for each in value]
    if hasattr(value, "keywords"):  # a partial
        return state_of([value.func, value.args, value.keywords], depth + 1)
    fields = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    public = {str(k): state_of(v, depth + 1) for k, v in fields.items()}
    return [type(value).__qualname__, public]
