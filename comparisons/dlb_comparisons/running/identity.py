"""A digest of all that decides a run's result, so that unlike runs are never mixed."""

import hashlib
import inspect
import json
from typing import Any

import numpy as np

from dlb_comparisons.study import Case
from dlb_plugins import LineProblem, create, plugins
from dlb_plugins.toolkit import Spec

MOST_DEPTH = 6


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def case_identity(case: Case, problem: LineProblem) -> str:
    content = {
        key: value
        for key, value in case.instance.to_dict().items()
        if key not in ("name", "source")
    }
    objectives = [each.name for each in problem.objectives]
    return digest(
        content,
        _spec(str(case.problem)),
        objectives,
        case.evaluations,
        case.seconds,
        _own_code(type(problem)),
    )


def algorithm_identity(algorithm: Any) -> str:
    """A spec stands for itself, and so holds from release to release. An object is looked into."""
    built = create("algorithms", algorithm)
    parts = (built, *vars(built).values())
    code = sorted({source for part in parts for source in _own_code(type(part))})
    if not isinstance(algorithm, str):
        return digest(_state(built), code)
    spec = Spec.parse(algorithm)
    named = {name.partition("@")[0] for name in (spec.name, *spec.settings.values())}
    objects = [
        p.value for p in plugins() if p.name in named and not isinstance(p.value, type | None)
    ]
    return digest(_spec(algorithm), code, [_state(each) for each in objects])


def _spec(text: str) -> list[Any]:
    spec = Spec.parse(text)
    return [spec.name, sorted(spec.settings.items())]


def _own_code(cls: type) -> list[str]:
    """The source of a user's plugin classes, which change while a study's folder is in use."""
    released = (
        "dlb_plugins",
        "dlb_problems",
        "dlb_operators",
        "dlb_algorithms",
        "pymoo",
        "builtins",
        "abc",
    )
    if not any(each.__module__.startswith("pymoo") for each in cls.__mro__):
        return []
    sources = []
    for each in cls.__mro__:
        if each.__module__.partition(".")[0] not in released:
            try:
                sources.append(inspect.getsource(each))
            except (OSError, TypeError):  # defined in a notebook or at a prompt
                sources += [
                    _bytecode(f.__code__) for f in vars(each).values() if inspect.isfunction(f)
                ]
    return sources


def _bytecode(code: Any) -> str:
    constants = [_bytecode(each) if inspect.iscode(each) else repr(each) for each in code.co_consts]
    return digest(code.co_code.hex(), code.co_names, constants)


def _state(value: Any, depth: int = 0) -> Any:
    if isinstance(value, bool | int | float | str | None):
        return value
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.tolist()
    if inspect.isfunction(value):
        return _bytecode(value.__code__)
    if depth >= MOST_DEPTH or isinstance(value, type):
        return getattr(value, "__qualname__", type(value).__qualname__)
    if isinstance(value, list | tuple):
        return [_state(each, depth + 1) for each in value]
    if hasattr(value, "keywords"):  # a partial
        return _state([value.func, value.args, value.keywords], depth + 1)
    fields = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    public = {str(k): _state(v, depth + 1) for k, v in fields.items()}
    return [type(value).__qualname__, public]
