"""The contract of line models, and of the features that they are made of."""

import json
from typing import Any

import numpy as np

from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import Plan
from dlb_plugins.testing.contracts.breach import Rng, require
from dlb_plugins.testing.samples import some_genomes


def try_problem(_: Any, problem: LineProblem, size: int, rng: Rng) -> Any:
    genomes = some_genomes(problem, size, rng)
    given = genomes.copy()
    values, violation = problem.measure_genomes(given)
    require(np.array_equal(given, genomes), "parents", "it changes the genomes that it scores")
    shapes = np.shape(values), np.shape(violation)
    require(
        shapes == ((size, problem.n_obj), (size,)),
        "shape",
        "measure_genomes must give a column for each selected objective, and a violation for "
        "each genome",
    )
    require(
        np.isfinite(values).all(),
        "range",
        "an objective is not a finite number. Check the cases of one station and of no idle time",
    )
    again = problem.measure_genomes(given)[0]
    require(
        np.array_equal(again, values),
        "randomness",
        "a plan's score must not vary. Put noise into simulate(), which gets a generator",
    )
    for genome, row, amount in zip(genomes, values, violation, strict=True):
        plan = Plan.from_dict(json.loads(json.dumps(problem.decode(genome).to_dict())))
        broken = problem.violations(plan)
        require(
            all(each.amount > 0 for each in broken),
            "constraints",
            "a Violation's amount must be above 0",
        )
        same_values = np.allclose(row, list(plan.objectives.values()), rtol=1e-9)
        require(
            same_values and bool(broken) == (amount > 0),
            "scorers",
            "measure_genomes disagrees with measure and own_violations, or with the plan once it "
            "is stored",
        )
        require(
            problem.has_constraints() or not broken,
            "constraints",
            "can_violate is false, but a genome is invalid",
        )
        require(
            broken or len(plan.stations) >= (problem.stations_bound() or 0),
            "scorers",
            "a valid plan is below stations_bound",
        )
    return values
