"""Merge several instances into one, whose line disassembles all their products."""

from collections.abc import Sequence
from typing import Any

from dlb_plugins.errors import InputError, quoted
from dlb_plugins.instance.instance import Instance, with_provenance

_REMEDIES = {
    "cycle_time": ". Choose one with --cycle-time",
    "stations": ". Choose one with --stations",
    "confidence": ". Choose one with --confidence",
    "objectives": ". Leave them out with --ignore objectives",
    "features": ". Leave them out with --ignore features",
}


def merge(instances: Sequence[Instance]) -> Instance:
    """The merged instance. A setting that several of them state must have the same value."""
    if len(instances) == 1:
        return instances[0]
    origin = " + ".join(each.origin for each in instances)
    merged: dict[str, Any] = {"line": {}, "products": [], "setups": [], "robots": [], "workers": []}
    units: dict[str, str] = {}
    for instance in instances:
        if instance.time_unit:
            _agree(units, "the unit of the times", instance.time_unit, origin)
        for key, value in instance.to_dict().items():
            if key == "line":
                for field, setting in value.items():
                    _agree(merged["line"], field, setting, origin)
            elif key in ("products", "setups"):
                merged[key] += value
            elif key in ("robots", "workers"):
                merged[key] += [each for each in value if each not in merged[key]]
            elif key not in ("name", "source"):
                _agree(merged, key, value, origin)
    merged["name"] = "+".join(each.name for each in instances)
    merged["source"] = " ".join(dict.fromkeys(each.source for each in instances if each.source))
    unit = instances[0].time_unit if all(each.time_unit for each in instances) else None
    return with_provenance(Instance.from_dict(merged, origin), time_unit=unit)


def _agree(settings: dict[str, Any], field: str, value: Any, origin: str) -> None:
    if settings.setdefault(field, value) != value:
        hint = _REMEDIES.get(field, "")
        raise InputError(
            f"{origin}: {field} is {quoted(settings[field])} in one and {quoted(value)} in "
            f"another{hint}"
        )
