"""The contract of each kind of plugin."""

from collections.abc import Callable
from typing import Any

from dlb_plugins.model.problem import LineProblem
from dlb_plugins.testing.contracts.algorithms import try_algorithm
from dlb_plugins.testing.contracts.breach import Rng
from dlb_plugins.testing.contracts.choosing import try_selection, try_survival
from dlb_plugins.testing.contracts.measures import try_measure
from dlb_plugins.testing.contracts.models import try_problem
from dlb_plugins.testing.contracts.variation import try_crossover, try_mutation, try_sampler

TRIALS: dict[str, Callable[[Any, LineProblem, int, Rng], Any]] = {
    "samplers": try_sampler,
    "crossovers": try_crossover,
    "mutations": try_mutation,
    "selections": try_selection,
    "survivals": try_survival,
    "algorithms": try_algorithm,
    "problems": try_problem,
    "features": try_problem,
    "objectives": try_measure,
    "constraints": try_measure,
}
"""For the kinds that work on a problem. Each trial returns what the plugin made."""
