"""A digest of everything that decides a run's result, so that different runs are never mixed."""

import inspect
from collections.abc import Iterator, Mapping
from typing import Any

from dlb_comparisons.running.fingerprints import (
    MOST_DEPTH,
    class_sources,
    digest,
    is_released,
    own_code,
    own_function,
    state_of,
)
from dlb_comparisons.settings.study import Case
from dlb_plugins import LineProblem, create, plugins
from dlb_plugins.toolkit import Spec


def revised(identity: str, revisions: Mapping[str, Any]) -> str:
    """What was never revised keeps its identity, and so its stored runs."""
    return digest(identity, revisions) if revisions else identity


def case_identity(case: Case, problem: LineProblem) -> str:
    content = {
        key: value
        for key, value in case.instance.to_dict().items()
        if key not in ("name", "source")
    }
    as_released = digest(
        content,
        _spec(str(case.problem)),
        [each.name for each in problem.objectives],
        case.evaluations,
        case.seconds,
        own_code(type(problem)),
    )
    further = {
        "constraints": sorted(getattr(each, "name", each) for each in case.constraints),
        "lexicographic": problem.lexicographic,
        "features": _features(case),
        "code": {
            each.name: [own_function(each.function), getattr(each, "maximise", None)]
            for each in (*problem.objectives, *problem.constraints)
            if each.function is not None and not is_released(each.function)
        },
    }
    return revised(as_released, {key: value for key, value in further.items() if value})


def _features(case: Case) -> dict[str, Any]:
    """The specs, unless the instance states the same, and the code of those that are not ours."""
    found: dict[str, Any] = {}
    if case.feature_specs != list(case.instance.features):
        found["specs"] = list(map(_spec, case.feature_specs))
    for k, feature in enumerate(_made_features(case)):
        if callable(function := getattr(feature, "function", None)):
            found[str(k)] = own_function(function)
        elif not is_released(type(feature)):
            found[str(k)] = [class_sources(type(feature)), state_of(feature)]
    return found


def _made_features(case: Case) -> list[Any]:
    return [create("features", each) for each in case.chosen_features]


def algorithm_revisions(algorithm: Any) -> dict[str, Any]:
    """The revisions of the algorithm and of its operators, including default and nested ones."""
    built = create("algorithms", algorithm)
    parts = list(_parts(built))
    outer = {type(each) for each in (built, *vars(built).values())}
    inner = {type(each): own_code(type(each)) for each in parts if type(each) not in outer}
    return _revisions(parts) | {cls.__name__: digest(code) for cls, code in inner.items() if code}


def problem_revisions(case: Case, problem: LineProblem) -> dict[str, Any]:
    return _revisions([problem, *_made_features(case)])


def _revisions(parts: list[Any]) -> dict[str, Any]:
    """Each class's own `revision` is read, since that of a subclass would hide its base's."""
    stated = [
        (cls.__name__, vars(holder).get("revision"))
        for part in parts
        for cls, holder in (*((cls, cls) for cls in type(part).__mro__), (type(part), part))
    ]
    return {name: revision for name, revision in stated if isinstance(revision, int) and revision}


def _parts(value: Any, depth: int = 0) -> Iterator[Any]:
    if depth > MOST_DEPTH or inspect.ismodule(value) or inspect.isroutine(value):
        return
    if hasattr(value, "__dict__") and not isinstance(value, type):
        yield value
        value = vars(value)
    if isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _parts(each, depth + 1)


def algorithm_identity(algorithm: Any) -> str:
    """A spec is identified by its text, which is stable across releases; an object by its state."""
    built = create("algorithms", algorithm)
    parts = (built, *vars(built).values())
    code = sorted({source for part in parts for source in own_code(type(part))})
    if not isinstance(algorithm, str):
        return digest(state_of(built), code)
    spec = Spec.parse(algorithm)
    named = {name.partition("@")[0] for name in (spec.name, *spec.settings.values())}
    objects = [
        p.value for p in plugins() if p.name in named and not isinstance(p.value, type | None)
    ]
    return digest(_spec(algorithm), code, [state_of(each) for each in objects])


def _spec(text: str) -> list[Any]:
    spec = Spec.parse(text)
    return [spec.name, sorted(spec.settings.items())]
