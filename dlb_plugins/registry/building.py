"""From a spec to a ready object."""

import copy
import inspect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from dlb_plugins.errors import DLBError, InputError, PluginError, suggest
from dlb_plugins.registry.discovery import Plugin, find_plugin, plugins
from dlb_plugins.registry.kinds import OPERATOR_KINDS, base_class, kind_named, singular
from dlb_plugins.registry.parameters import NO_DEFAULT, Parameter, parameters_of
from dlb_plugins.registry.spec import Spec


def create(kind: str | Sequence[str], spec: Any, *args: Any, **kwargs: Any) -> Any:
    """Make a plugin of a kind, or of one of several, from a spec, a class or an object.

    An object is copied, so that no two runs share an operator's state. Other arguments go to
    the constructor.
    """
    kinds = [kind_named(each) for each in ([kind] if isinstance(kind, str) else kind)]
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
    """`create`, for a slot of `owner`. No other distribution can take over one of its defaults."""
    kinds = [kind_named(each) for each in ([kind] if isinstance(kind, str) else kind)]
    defaults = (each.default for each in parameters_of(type(owner)).values())
    if isinstance(value, str) and any(isinstance(each, str) and each == value for each in defaults):
        value = _uncontested(kinds, value, type(owner).__module__)
    return create(kinds, value)


def _uncontested(kinds: Sequence[str], text: str, module: str) -> str:
    """Of several plugins with a default's name: the module's own distribution's, or else ours."""
    spec = Spec.parse(text)
    claims = [each for kind in kinds for each in plugins(kind) if each.name == spec.name]
    if len(claims) < 2:
        return text
    package = module.partition(".")[0]
    own = [p.distribution for p in plugins() if p.target.replace(":", ".").split(".")[0] == package]
    for distribution in (*own, "dlb-plugins"):
        if any(each.distribution == distribution for each in claims):
            return str(Spec(f"{spec.name}@{distribution}", spec.settings))
    return text


def find_among(kinds: Sequence[str], name: str) -> Plugin:
    plain = name.partition("@")[0]
    for kind in kinds:
        if any(each.name == plain for each in plugins(kind)):
            return find_plugin(kind, name)
    hint = suggest(plain, {each.name for kind in kinds for each in plugins(kind)})
    raise InputError(f"there is no {' or '.join(map(singular, kinds))} {plain!r}. {hint}")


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
    return _uncontested(slot.slot_kinds, slot.default, factory.__module__)
