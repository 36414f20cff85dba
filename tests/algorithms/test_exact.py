"""`exact`: every `optimal` against brute force, its limits, and its refusals."""

import json
import random
import sys

import numpy as np
import pytest
from proof_cases import minimised, random_case, same_front
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from support import DATA, ROOT, example, needs_data, one_product

import dlb_plugins as dlb
from dlb_algorithms import Exact
from dlb_algorithms.native.cp_sat.obstacles import cp_sat_obstacles
from dlb_plugins.errors import Notice
from dlb_plugins.ledger import ledger
from dlb_plugins.toolkit import describe
from dlb_problems import StraightLine, generate

CP_SAT, LABELLING = (f"exact:warm_start=false,method={each}" for each in ("cp-sat", "labelling"))
FAULTS = ROOT / "tests" / "faults"
CHAIN = [{"time": 5}, {"time": 4, "after": ["1"]}, {"time": 2, "after": ["2"]}]


@pytest.mark.parametrize(
    ("model", "most_tasks", "type_2"),
    [
        ("straight", 4, False),
        ("straight:partial=true", 4, False),
        ("u-shaped", 4, False),
        ("two-sided", 4, False),
        ("hazard-profit", 5, False),
        ("parallel", 4, False),
        ("straight", 5, True),
        ("u-shaped", 4, True),
    ],
)
def test_cp_sat_proves_what_brute_force_finds(model, most_tasks, type_2):
    compared = 0
    for seed in range(7):
        case, rng = random_case(model, seed, most_tasks, type_2), random.Random(seed)
        taken = [
            name
            for name in case.objectives
            if not any(cp_sat_obstacles(describe(case.problem([name]))))
        ]
        own = "cycle_time" if type_2 else "profit"
        for names, lexicographic in (
            ([own], False),
            (rng.sample(taken, 2), False),
            (rng.sample(taken, 3), True),
        ):
            problem, true = case.problem(names, lexicographic), case.best(names, lexicographic)
            result = dlb.solve(problem, algorithm=CP_SAT, seed=seed)
            assert result.status == ("optimal" if len(true) else "infeasible"), (seed, names)
            assert same_front(minimised(result.plans, problem), true), (seed, names)
            compared += len(true) > 0
    assert compared >= 15


@pytest.mark.parametrize("algorithm", ["exact", LABELLING])
@pytest.mark.parametrize("model", ["straight", "straight:decoding=paper", "robotic"])
def test_a_front_called_optimal_is_the_true_one(algorithm, model):
    names = ["profit", "balance", "demand"]
    for seed in range(4):
        case = random_case(model, seed, 3 if model == "robotic" else 4)
        result = dlb.solve(case.problem(names), algorithm=algorithm, evaluations=200)
        assert result.status == ("optimal" if len(case.values) else "infeasible")
        assert same_front(minimised(result.plans, result.model), case.best(names)), seed


@pytest.mark.parametrize("algorithm", [CP_SAT, LABELLING])
@pytest.mark.parametrize("name", ["long-decimal.json", "huge-penalty.json"])
def test_awkward_amounts_give_no_false_proof(algorithm, name):
    optimum = json.loads((FAULTS / "expected.json").read_text())[name]["profit"]
    problem = dlb.build_problem(dlb.read(FAULTS / name), objectives="profit")
    if algorithm == LABELLING and problem.instance.problem == "parallel":
        algorithm = "exact"
    result = dlb.solve(problem, algorithm=algorithm)
    assert result.status == "optimal"
    assert result.plans[0].objectives["profit"] == pytest.approx(optimum, rel=1e-9)
    assert result.bound == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("algorithm", [CP_SAT, LABELLING])
@pytest.mark.parametrize("sd", [0, 1e-7])
def test_rounding_lets_no_overload_through(algorithm, sd):
    """Rounded down, the two would fit one station."""
    tasks = [{"time": 5 + 2e-8, "value": 9, "sd": sd}, {"time": 5, "value": 9, "sd": sd}]
    instance = one_product(tasks, line={"cycle_time": 10, "stations": 1, "confidence": 0.9})
    result = dlb.solve(instance, "hazard-profit", algorithm)
    assert result.status == "optimal"
    assert result.plans[0].objectives == {"profit": 9}


@pytest.mark.parametrize("algorithm", [CP_SAT, LABELLING, "exact"])
def test_the_optimum_may_be_a_plan_that_the_papers_decoding_cannot_reach(algorithm):
    options = {"objectives": "balance", "evaluations": 50}
    result = dlb.solve(one_product(CHAIN), "straight:decoding=paper", algorithm, **options)
    assert result.status == "optimal"
    assert result.plans[0].objectives == {"balance": 5**2 + 4**2}


@pytest.mark.parametrize("algorithm", [CP_SAT, LABELLING])
def test_without_a_proof_it_gives_a_bound_that_holds(algorithm):
    proven = dlb.solve("hazard-4", algorithm=CP_SAT, evaluations=5)
    hurried = dlb.solve("hazard-4", algorithm=f"{algorithm},effort=0.001", evaluations=5)
    assert proven.status == "optimal"
    assert hurried.status == "feasible"
    assert hurried.plans[0].objectives["profit"] <= proven.bound <= hurried.bound


def test_at_its_memory_limit_it_says_so_and_returns_its_best():
    with pytest.warns(Notice, match="memory limit"):
        result = dlb.solve(generate("straight", 60), algorithm=f"{LABELLING},megabytes=1")
    assert result.status == "feasible"
    assert result.plans


def test_a_thinned_front_is_said_to_be():
    instance = generate("straight", 24)
    whole = dlb.solve(instance, algorithm=LABELLING)
    with pytest.warns(Notice, match=f"whole front has {len(whole.plans)} plans"):
        thinned = dlb.solve(instance, algorithm=LABELLING, archive_size=4)
    assert not whole.thinned
    assert thinned.thinned
    assert all(plan in whole.plans for plan in thinned.plans)


def test_with_the_same_evaluations_it_is_no_worse_than_memetic():
    options = {"lexicographic": True, "evaluations": 3000}
    exact, memetic = (
        [
            *dlb.solve(generate("straight", 70), algorithm=name, **options)
            .plans[0]
            .objectives.values()
        ]
        for name in ("exact:effort=0.01", "memetic")
    )
    assert exact <= memetic


@pytest.mark.parametrize("method", ["auto", "cp-sat", "labelling"])
def test_it_obeys_a_termination_by_time(method, monkeypatch):
    """The clock gains a second each time that it is read, and nothing else would end the run."""
    readings = iter(range(200))
    monkeypatch.setattr(ledger, "clock", lambda: next(readings))
    termination = TerminationCollection(get_termination("time", 60), get_termination("n_gen", 9))
    problem = dlb.build_problem(generate("hazard-profit", 150))
    minimize(problem, Exact(method=method, warm_start=method == "auto"), termination)
    assert problem.ledger.status in ("feasible", "unknown")
    assert 60 <= next(readings) < 100


def test_minimize_returns_the_whole_front():
    problem = dlb.build_problem(example("straight"))
    found = minimize(problem, Exact(warm_start=False), ("n_eval", 2))
    assert same_front(found.F, minimised(dlb.solve(problem, algorithm="exact").plans, problem))


@dlb.objective
def balance(lines):
    """Not the built-in one."""
    return lines.loads.min(axis=1)


@dlb.constraint
def short(lines):
    """At most three stations."""
    return np.maximum(lines.n_open - 3, 0)


class Trimmed(StraightLine):
    def trim(self, removal, genome):
        return removal


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"problem": "u-shaped"}, "the objective smoothness"),
        ({"objectives": ["stations", balance]}, "the objective balance, which is not stated"),
        ({"constraints": [short]}, "the constraint short"),
        ({"problem": Trimmed}, "the model .*Trimmed, which overrides trim"),
        (
            {"problem": "two-sided", "objectives": "hazard", "algorithm": "exact:method=cp-sat"},
            "the objective hazard",
        ),
    ],
)
def test_it_refuses_by_name(options, said):
    with pytest.raises(dlb.InputError, match=f"does not support {said}"):
        dlb.solve(one_product(CHAIN), **{"algorithm": "exact", **options})


def test_without_ortools_it_says_what_to_install_only_where_that_is_needed(
    monkeypatch, dlb_command
):
    monkeypatch.delitem(sys.modules, "dlb_algorithms.native.cp_sat.solver", raising=False)
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    ran = dlb_command("solve", "parallel-br", "--algorithm", "exact:method=cp-sat")
    assert ran.status == 2
    assert "dlb-plugins[exact]" in ran.err
    assert dlb.solve(example("hazard-profit"), algorithm="exact").status == "optimal"


@needs_data
@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("four-objectives/P25-18.txt", [9, 9, 76, 825]),
        ("four-objectives/P35_41_GUNTHER.txt", [14, 1519, 172, 34909]),
        ("sequence-dependent/P25-18.txt", [10, 9, 80, 925]),
        ("profit/P25_19.txt", [8.85]),
    ],
)
def test_it_proves_the_known_optima_however_the_tasks_are_listed(file, optimum):
    document = dlb.read(DATA / "li" / file).to_dict()
    random.Random(1).shuffle(document["products"][0]["tasks"])
    result = dlb.solve(dlb.Instance.from_dict(document), algorithm=LABELLING, lexicographic=True)
    assert result.status == "optimal"
    assert [*result.plans[0].objectives.values()] == pytest.approx(optimum)
