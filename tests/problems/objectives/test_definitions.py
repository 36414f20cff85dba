"""Each built-in objective, on each model, against its definition written out plainly."""

import itertools

import numpy as np
import pytest
from definitions import defined
from hypothesis import given, settings
from oracle import carbon_and_rates, hindrances, no_cycle_time, random_problem, seeds
from support import ALL_MODELS, names

from dlb_plugins.testing.samples import some_genomes

OBJECTIVES = [name for name in names("objectives") if name not in ("moved", "on_time")]


@pytest.mark.parametrize(
    ("model", "add"),
    [*itertools.product(ALL_MODELS, [()]), ("straight:partial=true", (hindrances, no_cycle_time))],
)
@settings(max_examples=20)
@given(seed=seeds)
def test_every_objective_follows_its_definition_on_every_model(model, add, seed):
    problem = random_problem(model, seed, add=[carbon_and_rates, *add], objectives=OBJECTIVES)
    genomes = some_genomes(problem, 6, np.random.default_rng(seed))
    for genome, values in zip(genomes, problem.measure_genomes(genomes)[0], strict=True):
        plan = problem.decode(genome)
        wanted = pytest.approx(defined(problem, plan), abs=1e-8)
        assert dict(zip(OBJECTIVES, values, strict=True)) == wanted
        assert plan.objectives == wanted
