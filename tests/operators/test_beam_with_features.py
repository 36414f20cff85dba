"""The station beam alone, on lines too large for brute force, against the dynamic program."""

import functools

import feature_oracle as oracle
import numpy as np
import pytest
from support import one_product

import dlb_plugins as dlb

PACKING = "dlb_operators.stations.packing"


class Declares(dlb.Feature):
    task_fields = ("strain", "weight", "noise")


def built(features, seed, model="straight", **line):
    kind = functools.reduce(oracle.with_feature, features, oracle.Line())
    instance = dlb.Instance.from_dict(oracle.document(kind, seed, n=9, **line))
    objective = "stations" if instance.line.cycle_time else "cycle_time"
    return dlb.build_problem(instance, model, objective, features=[*features, Declares()])


def by_the_beam(problem):
    """Its best value and its bound, once it has nothing left to try or has tried for long."""
    rng = np.random.default_rng(1)
    search = dlb.create("samplers", "beam").search_for(problem, rng)
    for _ in range(8):
        if not search.is_over:
            search.advance(np.empty((0, 1)), rng)
    scores, violation = problem.score_genomes(search.genomes)
    return scores[violation == 0].min(initial=np.inf), search.bounds.min(initial=np.inf)


def optimum(problem):
    result = dlb.solve(problem, algorithm="exact:method=labelling,warm_start=false")
    assert result.status in ("optimal", "infeasible")
    return next(iter(result.plans[0].objectives.values())) if result.plans else np.inf


@pytest.mark.parametrize("model", ["straight", "u-stability"])
@pytest.mark.parametrize(
    ("features", "line"),
    [
        (["workers"], {"cycle_time": None, "stations": 3}),
        (["station-robots:reuse=true"], {"cycle_time": None, "stations": 4}),
        (["workers:reuse=true"], {"cycle_time": 9, "stations": None}),
        (["duplicate-stations"], {"cycle_time": 5, "stations": None}),
        (["mixed-model"], {"cycle_time": 10, "stations": None}),
    ],
    ids=str,
)
def test_it_proves_the_optimum_where_crews_or_models_differ(features, line, model):
    for seed in range(4):
        problem = built(features, seed, model, **line)
        assert by_the_beam(problem) == pytest.approx((optimum(problem),) * 2), seed


@pytest.mark.parametrize("feature", ["setups", "backward-setups"])
def test_with_setups_it_reaches_most_optima_and_its_bound_holds(feature):
    problems = [built([feature], seed, cycle_time=14, stations=None) for seed in range(6)]
    found, bounds, best = np.transpose([(*by_the_beam(each), optimum(each)) for each in problems])
    assert (bounds <= best).all()
    assert (found == best).sum() >= 5


def test_it_removes_a_hindering_part_first():
    hindered = [{"time": 5, "hindered_by": {"4": 3}}] * 3
    problem = dlb.build_problem(one_product([*hindered, {"time": 5}]), objectives="stations")
    assert by_the_beam(problem)[0] == 2


@pytest.mark.parametrize(
    ("limit", "value"), [("graph.MOST_TASKS_TO_COMPARE", 2), ("beam.MOST_BYTES", 900)]
)
def test_the_ways_of_large_products_claim_nothing_false(monkeypatch, limit, value):
    monkeypatch.setattr(f"{PACKING}.{limit}", value)
    for seed in range(5):
        problem = built([], seed, cycle_time=8, stations=None)
        found, bound = by_the_beam(problem)
        assert bound <= optimum(problem) == found
