"""`memetic` and `exact`, against brute force and published optima."""

import csv
import sys

import pytest
from hypothesis import given, settings
from oracle import random_problem, seeds, valid_plans
from support import DATA, MODELS, example, expected, needs_data, one_product

import dlb_plugins as dlb
from dlb_problems import generate

EXACT = [
    ("straight", "stations"),
    ("straight:partial=true", "stations"),
    ("u-shaped", "stations"),
    ("hazard-profit", "profit"),
    ("parallel", "profit"),
]


@pytest.mark.parametrize("model", MODELS)
def test_memetic_reaches_each_objectives_optimum(model):
    result = dlb.solve(example(model), evaluations=40_000)
    for name, optimum in expected(model)["optimum"].items():
        best = max if name in result.maximised else min
        assert best(plan.objectives[name] for plan in result.plans) == pytest.approx(
            optimum, abs=1e-8
        )


@pytest.mark.parametrize(("model", "objective"), EXACT)
@settings(max_examples=30)
@given(seed=seeds)
def test_exact_agrees_with_brute_force(model, objective, seed):
    problem = random_problem(
        model, seed, most_tasks=5 if "straight" in model else 4, objectives=[objective]
    )
    values = [plan.objectives[objective] for plan in valid_plans(problem)]
    result = dlb.solve(problem, algorithm="exact:warm_start=false", seed=seed)
    if not values:
        assert (result.plans, result.status) == ((), "infeasible")
        return
    optimum = max(values) if result.maximised else min(values)
    assert result.status == "optimal"
    assert (result.plans[0].objectives[objective], result.bound) == pytest.approx(
        (optimum, optimum), rel=1e-9
    )


@pytest.mark.parametrize(("model", "objective"), EXACT)
@settings(max_examples=8)
@given(seed=seeds)
def test_memetic_agrees_with_exact(model, objective, seed):
    problem = random_problem(model, seed, most_tasks=8, objectives=[objective])
    proven, found = (
        dlb.solve(problem, algorithm="exact:warm_start=false"),
        dlb.solve(problem, evaluations=20_000),
    )
    assert [plan.objectives[objective] for plan in found.plans] == pytest.approx(
        [plan.objectives[objective] for plan in proven.plans]
    )


def test_rounding_lets_no_overload_through():
    """In whole billionths the first two would fit one station."""
    instance = one_product(
        [{"time": 5 + 2e-8, "value": 9}, {"time": 5, "value": 9}],
        line={"cycle_time": 10, "stations": 1},
    )
    for each in (instance, instance.with_line(confidence=0.9), with_tiny_deviations(instance)):
        result = dlb.solve(each, "hazard-profit", "exact:warm_start=false")
        assert (result.status, result.plans[0].objectives) == ("optimal", {"profit": 9})


def with_tiny_deviations(instance):
    document = instance.with_line(confidence=0.9).to_dict()
    for task in document["products"][0]["tasks"]:
        task["sd"] = 1e-7
    return dlb.Instance.from_dict(document)


def test_without_a_proof_exact_gives_a_bound_that_holds():
    proven, hurried = (
        dlb.solve("hazard-4", algorithm=f"exact:warm_start=false,effort={effort}", evaluations=5)
        for effort in (30, 0.001)
    )
    assert (proven.status, hurried.status) == ("optimal", "feasible")
    assert hurried.plans[0].objectives["profit"] <= proven.bound <= hurried.bound


@pytest.mark.parametrize(
    ("instance", "objectives", "said"),
    [
        ("pen-lamp", "profit", "does not take the model robotic"),
        ("u-machines", "stations", "does not take the model u-stability"),
        ("u-appliances", "hazard", "does not take the objective hazard"),
        ("parallel-br", None, "does not take the objective cycle_time"),
    ],
)
def test_exact_refuses_by_name(instance, objectives, said):
    with pytest.raises(dlb.InputError, match=said):
        dlb.solve(instance, algorithm="exact", objectives=objectives)


def test_without_ortools_exact_says_what_to_install(monkeypatch, dlb_command):
    monkeypatch.delitem(sys.modules, "dlb_algorithms.exact.solver", raising=False)
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    ran = dlb_command("solve", "hazard-1", "--algorithm", "exact")
    assert (ran.status, "dlb-plugins[exact]" in ran.err) == (2, True)


def test_memetic_stops_at_the_lower_bound():
    result = dlb.solve(generate("straight", 200), objectives="stations", evaluations=10**9)
    assert (result.status, result.bound) == ("optimal", result.stations_bound)
    assert result.evaluations < 10_000


@needs_data
@pytest.mark.parametrize(
    ("model", "column"), [("straight", "straight_optimum"), ("u-shaped", "u_line_known")]
)
def test_memetic_reaches_published_optima_and_the_bound_never_passes_them(model, column):
    with (DATA / "scholl/optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    for k, row in enumerate(rows):
        instance = dlb.read(DATA / "scholl" / row["file"], cycle_time=int(row["cycle_time"]))
        problem = dlb.build_problem(instance, model, ["stations"])
        assert problem.stations_bound() <= int(row[column]), row
        if k % 10 == 0 and int(row["tasks"]) < 148:
            assert len(dlb.solve(problem, evaluations=5000).plans[0].stations) <= int(
                row[column]
            ), row


@pytest.mark.parametrize("spec", ["nsga2:sampler=beam", "pimbo:mutation=local-search"])
def test_other_algorithms_can_borrow_its_parts_and_the_work_is_shown(spec):
    result = dlb.solve(
        generate("straight", 80), algorithm=spec, objectives="stations,balance", evaluations=600
    )
    plain = dlb.solve(
        generate("straight", 80),
        algorithm=spec.partition(":")[0],
        objectives="stations,balance",
        evaluations=600,
    )
    assert result.plans[0].objectives["balance"] < plain.plans[0].objectives["balance"]
    assert (bool(result.work), result.evaluations, plain.work) == (True, 600, {})
