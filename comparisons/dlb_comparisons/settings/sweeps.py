"""`pimbo:crossover=ppx|tsco` is several specs: every combination, or an orthogonal design."""

import itertools
import math
from collections.abc import Sequence

from dlb_plugins import InputError
from dlb_plugins.toolkit import Spec, parameter_at, values_of

DESIGNS = ("full", "orthogonal")
MOST_COMBINATIONS = 10_000
NAME = "name"
"""What the factor is called if the algorithm itself is varied, as in `nsga2|spea2`."""


def sweep(text: str, design: str) -> list[str]:
    """The spec of each row of the design. An orthogonal one may have a row twice."""
    if "|" not in text and "*" not in text:
        return [text]
    spec = Spec.parse(text)
    factors = [alternatives(spec.name), *(levels_of(spec, key) for key in spec.settings)]
    for levels in factors:
        if len(set(levels)) < len(levels):
            raise InputError(f"{text!r}: a value of {'|'.join(levels)} is in the study twice")
    sizes = [len(levels) for levels in factors]
    rows = _orthogonal(sizes) if design == "orthogonal" else None
    if rows is None and math.prod(sizes) > MOST_COMBINATIONS:
        raise InputError(
            f"{text!r} has {math.prod(sizes):,} combinations, and the limit is "
            f'{MOST_COMBINATIONS:,}. design = "orthogonal" takes up to six values of a setting'
        )
    chosen = (
        [levels[k] for levels, k in zip(factors, row, strict=True)]
        for row in rows or itertools.product(*map(range, sizes))
    )
    return [
        str(Spec(name, dict(zip(spec.settings, values, strict=True)))) for name, *values in chosen
    ]


def alternatives(text: str) -> list[str]:
    return [each.strip() for each in text.split("|")]


def levels_of(spec: Spec, key: str) -> list[str]:
    """The values that `a|b` or `*` stands for. Any other value stands for itself."""
    if spec.settings[key] != "*":
        return alternatives(spec.settings[key])
    slots = {name: levels_of(spec, name)[0] for name in spec.settings if key.startswith(f"{name}.")}
    parameter = parameter_at(Spec(alternatives(spec.name)[0], slots), key)
    if parameter is None:
        raise InputError(f"{spec}: there is no setting {key}. See: dlb list algorithms {spec.name}")
    if not (values := values_of(parameter)):
        raise InputError(
            f"{spec}: * is for a slot or a choice, and {key} takes {parameter.accepts}. "
            "List its values, as in 10|20"
        )
    return values


def factors_of(specs: Sequence[str]) -> dict[str, list[str]]:
    """Each setting that a sweep varies, with its value in each of the sweep's specs."""
    parsed = [Spec.parse(each) for each in specs]
    columns = {key: [each.settings.get(key, "") for each in parsed] for key in parsed[0].settings}
    columns = {NAME: [each.name for each in parsed]} | columns
    return {key: values for key, values in columns.items() if len(set(values)) > 1}


def _orthogonal(sizes: Sequence[int]) -> list[list[int]] | None:
    """The smallest of Taguchi's arrays that fits, if one is smaller than every combination.

    A column with more levels than its factor repeats some (Addelman, 1962). The effects stay
    orthogonal, but an array in which all levels are equally frequent is preferred.
    """
    import pydoe

    fitting = []
    for name in pydoe.list_orthogonal_arrays():
        array = pydoe.get_orthogonal_array(name)  # type: ignore[arg-type,unused-ignore]
        levels = (array.max(axis=0) + 1).tolist()
        if len(array) < math.prod(sizes) and (columns := _columns_for(sizes, levels)):
            is_uneven = any(levels[k] % size for k, size in zip(columns, sizes, strict=True))
            fitting.append((is_uneven, len(array), (array[:, columns] % sizes).tolist()))
    return min(fitting)[2] if fitting else None


def _columns_for(sizes: Sequence[int], levels: Sequence[int]) -> list[int] | None:
    free, columns = list(range(len(levels))), [0] * len(sizes)
    for factor, size in sorted(enumerate(sizes), key=lambda each: -each[1]):
        if size > 1:
            wide_enough = [k for k in free if levels[k] >= size]
            if not wide_enough:
                return None
            columns[factor] = min((levels[k] % size > 0, levels[k], k) for k in wide_enough)[2]
            free.remove(columns[factor])
    return columns
