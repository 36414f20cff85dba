"""Create a plugin object from a spec."""

import copy
import inspect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from dlb_plugins.errors import DLBError, InputError, PluginError, suggest
from dlb_plugins.registry.discovery import find_among
from dlb_plugins.registry.kinds import (
    MEASURE_KINDS,
    OPERATOR_KINDS,
    base_class,
    kind_named,
    singular,
)
from dlb_plugins.registry.parameters import NO_DEFAULT, Parameter, parameters_of
from dlb_plugins.registry.pinning import pinned_default
from dlb_plugins.registry.spec import Spec


def create(kind: str | Sequence[str], spec: Any, *args: Any, **kwargs: Any) -> Any:
    """Make a plugin from a spec, a class or an object.

    Parameters
    ----------
    kind
        The kind of plugin, or several that would do.
    spec
        Text such as `"nsga2:crossover=tsco"`, a class, or an object. An object is copied, so that
        no two runs share an operator's state. An objective or a constraint is returned as it is.
    *args
        For the constructor.
    **kwargs
        For the constructor.

    Returns
    -------
    Any
        The plugin, ready for use.
    """
    kinds = _kinds_named(kind)
    if set(kinds) <= set(MEASURE_KINDS):
        return find_among(kinds, spec).load() if isinstance(spec, str) else spec
    if isinstance(spec, str):
        made = _from_spec(kinds, Spec.parse(spec), args, kwargs)
    else:
        made = spec(*args, **kwargs) if _is_factory(spec) else copy.deepcopy(spec)
    bases = tuple(filter(None, map(base_class, kinds)))
    if bases and not isinstance(made, bases):
        wanted = " or ".join(f"{base.__module__}.{base.__name__}" for base in bases)
        raise PluginError(f"{spec!r} gives a {type(made).__name__}, which is not a {wanted}")
    return made


def fill_slot(kind: str | Sequence[str], value: Any, owner: object) -> Any:
    """Like `create`, for an algorithm's slot. A default keeps the plugin that its author meant.

    Parameters
    ----------
    kind
        The kind of plugin that the slot takes, or several.
    value
        A spec, a class or an object.
    owner
        The object that has the slot.

    Returns
    -------
    Any
        The plugin, ready for use.
    """
    kinds = _kinds_named(kind)
    if isinstance(value, str):
        for slot in parameters_of(type(owner)).values():
            if isinstance(slot.default, str) and slot.default == value:
                return create(kinds, pinned_default(kinds, slot, type(owner)))
    return create(kinds, value)


def _kinds_named(kind: str | Sequence[str]) -> list[str]:
    return [kind_named(each) for each in ([kind] if isinstance(kind, str) else kind)]


def _is_factory(value: Any) -> bool:
    return isinstance(value, type) or inspect.isroutine(value) or hasattr(value, "keywords")


def _from_spec(kinds: Sequence[str], spec: Spec, args: Any, kwargs: Any) -> Any:
    plugin = find_among(kinds, spec.name)
    factory = plugin.load()
    if not _is_factory(factory):
        if spec.settings:
            raise InputError(f"{spec.name} is a ready-made object, which takes no parameters")
        return copy.deepcopy(factory)
    settings = _arguments(spec, factory, kwargs)
    try:
        return factory(*args, **settings, **kwargs)
    except DLBError as error:
        if args:  # the message is about the instance, and names it
            raise
        raise type(error)(f"{spec.name}: {error}") from error.__cause__
    except (ValueError, AssertionError) as error:
        raise InputError(f"{spec.name}: {error}") from error
    except Exception as error:
        raise PluginError(
            f"the {singular(plugin.kind)} {plugin.name!r} of the distribution "
            f"{plugin.distribution} cannot be made: {type(error).__name__}: {error}"
        ) from error


def _arguments(spec: Spec, factory: Any, given: Any) -> dict[str, Any]:
    parameters = parameters_of(factory)
    own: dict[str, str] = {}
    nested: dict[str, dict[str, str]] = defaultdict(dict)
    for key, text in spec.settings.items():
        name, dot, rest = key.partition(".")
        _check_known(spec.name, name, parameters)
        if dot and not parameters[name].slot_kinds:
            raise InputError(f"{spec.name}: {name} is not a slot, so there is no {key}")
        (nested[name] if dot else own)[rest or name] = text

    arguments = {}
    for name, parameter in parameters.items():
        try:
            if parameter.slot_kinds and (name in own or name in nested):
                chosen = own.get(name) or _default_spec(parameter, factory)
                slot = Spec.parse(chosen).with_settings(nested.get(name, {}))
                arguments[name] = create(parameter.slot_kinds, str(slot))
            elif name in own:
                arguments[name] = parameter.parse(own[name])
            elif parameter.default is NO_DEFAULT and name not in given:
                raise InputError(f"the parameter {name} has no default, and must be set")
        except DLBError as error:
            raise type(error)(f"{spec.name}: {error}") from error.__cause__
    return arguments


def _check_known(owner: str, name: str, parameters: Mapping[str, Parameter]) -> None:
    if name in parameters:
        return
    slots = [each.name for each in parameters.values() if each.slot_kinds]
    if slots and f"{name}s" in OPERATOR_KINDS:
        raise InputError(f"{owner} has no {name} slot. Its slots are: {', '.join(slots)}.")
    raise InputError(f"{owner} has no parameter {name!r}. {suggest(name, parameters)}")


def _default_spec(slot: Parameter, factory: Any) -> str:
    if not isinstance(slot.default, str):
        raise InputError(f"name the {slot.name} as well, to set its parameters")
    return pinned_default(slot.slot_kinds, slot, factory)
