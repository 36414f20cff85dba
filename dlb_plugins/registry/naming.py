"""Turn an object back into a spec, so that a result can name its model and algorithm."""

from collections.abc import Mapping
from typing import Any

from dlb_plugins.registry.discovery import plugins, shortest_name
from dlb_plugins.registry.parameters import Parameter, parameters_of
from dlb_plugins.registry.spec import Spec


def spec_of(kind: str, value: Any) -> str:
    """Write a plugin as a spec: its name, and the parameters that differ from their defaults.

    Parameters
    ----------
    kind
        The kind of plugin.
    value
        A class or an object. A parameter is seen only if an attribute keeps it under its own name.

    Returns
    -------
    str
        Such as `"pimbo:pop_size=20,crossover=tsco"`.
    """
    cls = value if isinstance(value, type) else type(value)
    return str(Spec(_name(kind, cls), {} if value is cls else _changed_settings(value, {})))


def _name(kind: str, cls: type) -> str:
    package = cls.__module__.partition(".")[0]
    for plugin in plugins(kind):
        module, _, attribute = plugin.target.partition(":")
        if plugin.value is cls or (module.partition(".")[0], attribute) == (package, cls.__name__):
            return shortest_name(plugin) if plugin.gives_way else plugin.name
    return cls.__name__


def _changed_settings(value: Any, preset: Mapping[str, str]) -> dict[str, str]:
    """The parameters that differ from their defaults. `preset` overrides those defaults."""
    settings: dict[str, str] = {}
    for name, parameter in parameters_of(type(value)).items():
        current = getattr(value, name, None)
        if parameter.slot_kinds and current is not None:
            settings |= _slot_settings(parameter, current)
            continue
        if name == "prob":
            current = None if getattr(value, "takes_algorithm_rate", False) else current
            current = getattr(current, "value", current)  # pymoo wraps it
        default = parameter.parse(preset[name]) if name in preset else parameter.default
        if isinstance(current, bool | int | float | str) and current != default:
            settings[name] = str(current).lower() if isinstance(current, bool) else str(current)
    return settings


def _slot_settings(slot: Parameter, operator: Any) -> dict[str, str]:
    names = [_name(kind, type(operator)) for kind in slot.slot_kinds]
    name = next((each for each in names if each != type(operator).__name__), names[0])
    default = Spec.parse(slot.default) if isinstance(slot.default, str) else Spec("", {})
    is_default = name == default.name
    inner = _changed_settings(operator, default.settings if is_default else {})
    chosen = {} if is_default else {slot.name: name}
    return chosen | {f"{slot.name}.{key}": text for key, text in inner.items()}
