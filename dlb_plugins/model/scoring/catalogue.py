"""Resolving the names and functions that a user gives into objectives and constraints."""

import contextlib
import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from dlb_plugins.errors import InputError, PluginError, suggest
from dlb_plugins.model.scoring.objectives import (
    Constraint,
    Measure,
    Objective,
    constraint,
    objective,
)
from dlb_plugins.registry.discovery import Plugin, find_plugin, plugins

Objectives: TypeAlias = Sequence[str | Objective | Measure] | str | Objective | Measure | None
Constraints: TypeAlias = Sequence[str | Constraint | Measure] | str | Constraint | Measure | None


def select_objectives(chosen: Objectives, own: Mapping[str, Objective]) -> tuple[Objective, ...]:
    """A name means the model's `own` objective, or else a registered one."""
    selected = tuple(_objective(each, own) for each in as_list(chosen))
    if not selected or len({each.name for each in selected}) < len(selected):
        raise InputError("select at least one objective, and each of them once")
    return selected


def select_constraints(chosen: Constraints) -> tuple[Constraint, ...]:
    selected = {}
    for each in as_list(chosen):
        made = _load(find_plugin("constraints", each), each) if isinstance(each, str) else each
        if isinstance(made, Objective):
            raise InputError(f"{made.name} is an objective, and not a constraint")
        made = made if isinstance(made, Constraint) else constraint(made)
        selected[made.name, made.function] = made
    return tuple(selected.values())


def installed(kind: str) -> Iterator[Any]:
    """The installed objectives or constraints, except those that fail to load."""
    for plugin in plugins(kind):
        with contextlib.suppress(PluginError):
            yield _load(plugin, plugin.name)


def as_list(chosen: Any) -> Iterable[Any]:
    """A list, from one name or function, from comma-separated names, or from a sequence."""
    if chosen is None:
        return ()
    if isinstance(chosen, str):
        chosen = chosen.split(",")
    elif callable(chosen):
        chosen = [chosen]
    return [each.strip() if isinstance(each, str) else each for each in chosen]


def _objective(chosen: Any, own: Mapping[str, Objective]) -> Objective:
    if isinstance(chosen, Constraint):
        raise InputError(f"{chosen.name} is a constraint, and not an objective")
    if isinstance(chosen, Objective) and chosen.function is None:
        chosen = chosen.name
    if not isinstance(chosen, str):
        return chosen if isinstance(chosen, Objective) else objective(chosen)
    if chosen in own:
        return own[chosen]
    registered = [each.name for each in plugins("objectives")]
    if chosen.partition("@")[0] not in registered:
        hint = suggest(chosen, {*own, *registered})
        raise InputError(f"this model has no objective {chosen!r}, and none is installed. {hint}")
    loaded: Objective = _load(find_plugin("objectives", chosen), chosen)
    return loaded


def _load(plugin: Plugin, name: str) -> Any:
    """Load a plugin under the requested name, so that a stored result can request it again."""
    loaded, wanted = plugin.load(), Objective if plugin.kind == "objectives" else Constraint
    if not isinstance(loaded, Objective | Constraint) and callable(loaded):
        loaded = wanted(name, function=loaded)
    if not isinstance(loaded, wanted) or loaded.function is None:
        raise PluginError(
            f"{plugin.name!r} of the distribution {plugin.distribution} is among the "
            f"{plugin.kind}, but is not a function with @dlb.{wanted.__name__.lower()}"
        )
    if isinstance(loaded, Objective):
        return loaded.replace(name=name)
    renamed = copy.copy(loaded)
    renamed.name = name
    return renamed
