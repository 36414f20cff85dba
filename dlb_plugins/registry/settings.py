"""The parameters of an algorithm's spec and their possible values, for sweeps and tuning."""

from dlb_plugins.errors import DLBError, notice
from dlb_plugins.registry.building import create
from dlb_plugins.registry.discovery import find_among, plugins, shortest_name
from dlb_plugins.registry.parameters import Parameter, parameters_of
from dlb_plugins.registry.pinning import pinned_default
from dlb_plugins.registry.spec import Spec


def parameter_at(spec: Spec, key: str) -> Parameter | None:
    """Find the parameter that a key of an algorithm's spec sets.

    Parameters
    ----------
    spec
        The algorithm, with the operators in its slots.
    key
        Such as `pop_size` or `mutation.prob`.

    Returns
    -------
    Parameter or None
        With its `types` and its `default`. `None` if these operators have no such parameter.
    """
    slot_key, _, name = key.rpartition(".")
    owner = _part_at(spec, slot_key)
    return parameters_of(owner).get(name) if callable(owner) else None


def _part_at(spec: Spec, key: str) -> object:
    """The class in the slot that a key names, or that of the algorithm for an empty key."""
    if not key:
        return find_among(["algorithms"], spec.name).load()
    slot = parameter_at(spec, key)
    if slot is None or not slot.slot_kinds:
        return None
    chosen = spec.settings.get(key)
    if chosen is None and isinstance(slot.default, str):
        chosen = pinned_default(slot.slot_kinds, slot, _part_at(spec, key.rpartition(".")[0]))
    return chosen and find_among(slot.slot_kinds, Spec.parse(chosen).name).load()


def values_of(parameter: Parameter) -> list[str]:
    """List what `*` stands for: every plugin that fits a slot, or each value of a choice or a flag.

    Parameters
    ----------
    parameter
        From `parameter_at`.

    Returns
    -------
    list of str
        Without the plugins that cannot be made from their name alone, which get a notice.
    """
    values = parameter.choices + ["true", "false"] * (bool in parameter.types)
    for kind in parameter.slot_kinds:
        for name in map(shortest_name, plugins(kind)):
            try:
                create(kind, name)
            except DLBError as error:
                notice(f"{parameter.name}=* leaves out {name}: {error}")
            else:
                values.append(name)
    return list(dict.fromkeys(values))
