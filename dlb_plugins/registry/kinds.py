"""The kinds of plugin. Each has the entry-point group `dlb_plugins.<kind>`."""

import importlib
from typing import Any

from dlb_plugins.errors import InputError, suggest

# The base class of each kind's objects. Plugins of the other kinds are used as they are.
_BASES = {
    "problems": "dlb_plugins.model.problem:LineProblem",
    "features": "dlb_plugins.model.line.feature:Feature",
    "samplers": "pymoo.core.sampling:Sampling",
    "crossovers": "pymoo.core.crossover:Crossover",
    "mutations": "pymoo.core.mutation:Mutation",
    "selections": "pymoo.core.selection:Selection",
    "survivals": "pymoo.core.survival:Survival",
    "algorithms": "pymoo.core.algorithm:Algorithm",
    "indicators": "dlb_plugins.search.indicator:Indicator",
}
MEASURE_KINDS = ("objectives", "constraints")
KINDS = (*_BASES, *MEASURE_KINDS, "readers", "instances", "datasets", "studies", "commands")
OPERATOR_KINDS = ("samplers", "crossovers", "mutations", "selections", "survivals")


def kind_named(name: str) -> str:
    """A kind, from its plural or its singular."""
    if name in KINDS:
        return name
    for kind in KINDS:
        if name == singular(kind):
            return kind
    raise InputError(f"there is no kind of plugin {name!r}. {suggest(name, KINDS)}")


def singular(kind: str) -> str:
    return "study" if kind == "studies" else kind.removesuffix("s")


def base_class(kind: str) -> Any:
    if kind not in _BASES:
        return None
    module, name = _BASES[kind].split(":")
    return getattr(importlib.import_module(module), name)
