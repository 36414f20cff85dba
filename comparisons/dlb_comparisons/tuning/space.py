"""The settings that tuning may choose: `a..b` is a range, `a|b` a choice and `*` all that fit."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from dlb_comparisons.settings.labels import labelled
from dlb_comparisons.settings.sweeps import alternatives, levels_of
from dlb_plugins import InputError, create
from dlb_plugins.toolkit import Spec, parameter_at

DIGITS = 3
"""The significant digits of a drawn number. More would only lengthen a spec."""
LEAST_RATIO_FOR_LOG_SCALE = 100
"""Drawn evenly, a range as wide as `0.001..1` would hardly ever give a small value."""


class Range(NamedTuple):
    """The values from `low` to `high`. If both are integers, only integers are drawn."""

    low: float
    high: float

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0 and self.high >= LEAST_RATIO_FOR_LOG_SCALE * self.low

    def suggest(self, trial: Any, key: str) -> str:
        if isinstance(self.low, int):
            return str(trial.suggest_int(key, *self, log=self.is_logarithmic))
        drawn = trial.suggest_float(key, *self, log=self.is_logarithmic)
        return str(min(max(float(f"{drawn:.{DIGITS}g}"), self.low), self.high))


class Space(NamedTuple):
    """One algorithm, with the settings that are `fixed` and those that are `open`."""

    label: str
    fixed: Spec
    open: Mapping[str, Range | list[str]]

    @property
    def default(self) -> str:
        """The algorithm with each open setting at its default."""
        return self.spec_with({})

    def suggest(self, trial: Any) -> str:
        """The spec of one of Optuna's trials."""
        chosen: dict[str, str] = {}
        for key in sorted(self.open, key=lambda key: key.count(".")):  # a slot before its settings
            values = self.open[key]
            if self._applies(key, chosen):
                chosen[key] = (
                    values.suggest(trial, key)
                    if isinstance(values, Range)
                    else trial.suggest_categorical(key, values)
                )
        return self.spec_with({key: chosen[key] for key in self.open if key in chosen})

    def spec_with(self, chosen: Mapping[str, str]) -> str:
        """Without the settings that the chosen operators do not have."""
        settings = self.fixed.with_settings(chosen).settings
        kept = {key: value for key, value in settings.items() if self._applies(key, chosen)}
        return str(Spec(self.fixed.name, kept))

    def _applies(self, key: str, chosen: Mapping[str, str]) -> bool:
        is_in_open_slot = any(key.startswith(f"{slot}.") for slot in self.open)
        return not is_in_open_slot or bool(parameter_at(self.fixed.with_settings(chosen), key))


def spaces_of(text: str) -> list[Space]:
    """One for each algorithm that `[LABEL=]SPEC` names. A mistake is refused before any run."""
    entry = labelled(text)
    whole, spaces = Spec.parse(entry.spec), []
    names = alternatives(whole.name)
    for name in names:
        spec = Spec(name, whole.settings)
        values = {key: _values(spec, key) for key in spec.settings}
        open_ = {key: each for key, each in values.items() if len(each) > 1}
        if not open_:
            raise InputError(f"{text!r} has nothing to tune. Write a..b, a|b or * for a setting")
        fixed = Spec(name, {key: str(values[key][0]) for key in values if key not in open_})
        own = entry.label if len(names) == 1 else f"{entry.label} ({name})"
        spaces.append(Space(name if entry.label == entry.spec else own, fixed, open_))
        _check(spaces[-1], values)
    return spaces


def _values(spec: Spec, key: str) -> Range | list[str]:
    text = spec.settings[key]
    if ".." not in text:
        return list(dict.fromkeys(levels_of(spec, key)))
    try:
        low, high = map(float, text.split(".."))
    except ValueError:
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        raise InputError(f"{spec}: {key} must be a range from low to high, such as 2..10")
    types = [each.types for slots in _variants(spec, key) if (each := parameter_at(slots, key))]
    is_whole = all(end.strip().lstrip("-").isdigit() for end in text.split(".."))
    if is_whole and not any(float in each for each in types):
        return Range(int(low), int(high))
    return Range(low, high)


def _variants(spec: Spec, key: str) -> list[Spec]:
    """The algorithm with each choice of operators for the slots that a key reaches into."""
    variants = [Spec(spec.name, {})]
    for slot in (slot for slot in spec.settings if key.startswith(f"{slot}.")):
        variants = [
            h.with_settings({slot: each}) for h in variants for each in levels_of(spec, slot)
        ]
    return variants


def _check(space: Space, values: Mapping[str, Range | list[str]]) -> None:
    """Make the algorithm with each choice, and with both ends of each range."""
    spec = Spec(space.fixed.name, {key: "|".join(map(str, each)) for key, each in values.items()})
    create("algorithms", space.default)
    for key, each in values.items():
        variants = _variants(spec, key)
        variant = next((one for one in variants if parameter_at(one, key)), variants[0])
        for value in each:
            chosen = Spec.parse(space.spec_with(variant.settings)).with_settings({key: str(value)})
            create("algorithms", str(chosen))
