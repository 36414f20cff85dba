import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from oracle import random_problem, seeds
from support import example, genome_for, one_product

import dlb_plugins as dlb
from dlb_plugins.testing.samples import some_genomes


@given(seed=seeds)
def test_the_parallel_cut_has_the_least_largest_load_that_skills_allow(seed):
    problem = random_problem("parallel:decoding=paper", seed)
    problem = dlb.build_problem(
        dlb.Instance.from_dict(without_cycle_time(problem.instance)), "parallel:decoding=paper"
    )
    workers = [worker.name for worker in problem.instance.workers][: problem.station_limit]
    for genome in some_genomes(problem, 5, np.random.default_rng(seed)):
        genome[problem.layout.segments["tail"]] = 0  # so that the workers come in their order
        tasks = [
            dlb.Assignment(problem.tasks[k][0].name, problem.tasks[k][1].id)
            for k in problem.layout.performed(genome)
        ]
        least = math.inf
        for places in itertools.combinations_with_replacement(range(len(workers)), len(tasks)):
            pieces = itertools.groupby(zip(places, tasks, strict=True), key=lambda pair: pair[0])
            plan = dlb.Plan(
                tuple(
                    dlb.Station(k + 1, tuple(t for _, t in piece), {"worker": workers[k]})
                    for k, piece in pieces
                )
            )
            if not problem.violations(plan):
                least = min(least, problem.score(plan).objectives["cycle_time"])
        plan = problem.decode(genome)
        assert (
            math.inf if problem.violations(plan) else plan.objectives["cycle_time"]
        ) == pytest.approx(least)


def without_cycle_time(instance):
    document = instance.to_dict()
    document["line"].pop("cycle_time", None)
    return document


def test_the_pimbo_papers_example_order_is_valid():
    problem = dlb.build_problem(dlb.read("pen-lamp").with_line(max_failure_cost=1000))
    plan = problem.score(problem.decode(genome_for(problem, [1, 3, 14, 5, 17, 7, 10])))
    assert [task.task for _, task in plan.removal_order()] == ["1", "3", "14", "5", "17", "7", "10"]


def test_the_insgaii_papers_signed_sequence_has_its_removal_order():
    """Section 3.1.1: +1 -4 +5 +2 +3 -7 +6 +8 removes 1 5 2 3 6 8 7 4."""
    problem = dlb.build_problem(one_product([{"time": 5}] * 8), "u-shaped:decoding=paper")
    genome = genome_for(problem, [1, 5, 2, 3, 6, 8, 7, 4])
    genome[problem.layout.start("side") + genome[:8]] = [0, 1, 0, 0, 0, 1, 0, 0]
    signed = [
        [int(t.task) * (-1 if t.choices["side"] == "exit" else 1) for t in s.tasks]
        for s in problem.decode(genome).stations
    ]
    assert signed == [[1, -4], [5, 2], [3, -7], [6, 8]]


def test_a_u_line_stops_after_its_last_required_task():
    problem = dlb.build_problem(one_product([{}, {"demand": 1}, {}]), "u-shaped:decoding=paper")
    assert problem.decode(genome_for(problem, [1, 2, 3])).objectives["removed"] == 2


def test_the_mdcro_papers_sequence_is_cut_into_its_loads():
    """Section 3.2."""
    times = {2: 10, 14: 6, 11: 8, 16: 5, 6: 7, 8: 9, 43: 4, 17: 5, 18: 7, 29: 5, 10: 4}
    workers = [{"name": name} for name in "abc"]
    instance = one_product(
        [{"id": str(k), "time": t} for k, t in times.items()], line={"stations": 3}, workers=workers
    )
    problem = dlb.build_problem(instance, "parallel:decoding=paper")
    assert [s.load for s in problem.decode(genome_for(problem, times)).stations] == [24, 25, 21]
    # The paper's 24, 21, 25 is another cut with the same, least, largest load.
    assert problem.decode(genome_for(problem, times)).objectives["cycle_time"] == 25


def test_a_load_that_is_over_by_rounding_alone_fits():
    instance = one_product([{"time": 0.1}, {"time": 0.2}], line={"cycle_time": 0.3})
    result = dlb.solve(instance, objectives="stations,balance", evaluations=20)
    assert ([p.objectives for p in result.plans], result.stations_bound) == (
        [{"stations": 1, "balance": 0}],
        1,
    )


def test_cost_is_all_that_profit_subtracts():
    tasks = [{"time": 2, "cost": 1, "penalty": 10, "cost_rate": 50, "value": 7}, {"after": ["1"]}]
    setups = [{"from": "p:1", "to": "p:2", "time": 2, "cost_rate": 500}]
    problem = dlb.build_problem(
        one_product(tasks, line={"cycle_time": 9, "station_cost": 10_000}, setups=setups),
        objectives="cost",
    )
    assert problem.decode(genome_for(problem, [1, 2])).objectives == {"cost": 11_111}


def test_monte_carlo_tends_to_the_exact_values():
    problem = dlb.build_problem(example("robotic"), "robotic:evaluation=monte-carlo,samples=40000")
    genomes = some_genomes(problem, 20, np.random.default_rng(1))
    sampled, exact = (
        problem.simulate(genomes, np.random.default_rng(2)),
        problem.measure_genomes(genomes),
    )
    assert sampled[0] == pytest.approx(exact[0], rel=2e-3)
    assert sampled[1] == pytest.approx(exact[1], abs=3e-3)
    assert exact[1].any()


def test_the_ninth_of_ten_samples_accepts_plans_that_break_the_constraint():
    task = {"time": 5, "sd": 1, "cost_rate": 1, "failure": 1}
    limit = 5 + 1.2  # just below the 90th percentile, at 1.28
    instance = one_product(
        [task], line={"cycle_time": 9, "max_failure_cost": limit}, robots=["arm"]
    )
    problem = dlb.build_problem(instance, "robotic:evaluation=monte-carlo")
    _, violation = problem.simulate(
        np.tile(genome_for(problem, [1]), (4000, 1)), np.random.default_rng(1)
    )
    p = 0.8849  # that one sample is within the limit
    assert (violation == 0).mean() == pytest.approx(p**10 + 10 * p**9 * (1 - p), abs=0.03)
    assert not dlb.solve(problem, algorithm="pimbo", evaluations=500).plans


@pytest.mark.parametrize(
    ("model", "tasks", "fields", "said"),
    [
        ("straight", [{}], {"line": {}}, "cycle_time is missing"),
        ("straight", [{}, {"time": 11}], {}, "task '2': must be done"),
        (
            "straight",
            [{"time": 9, "sd": 1}],
            {"line": {"cycle_time": 10, "confidence": 0.9}},
            "load is at least 10.28",
        ),
        (
            "straight:partial=true",
            [{"time": 11}, {"after": ["1"], "demand": 1}],
            {},
            "task '1': must be done",
        ),
        ("straight", [{"time": {"arm": 1}}], {}, "time is given by robot"),
        ("u-shaped", [{"time": [1, 2]}], {}, "time is given by station"),
        ("robotic", [{}], {}, "robots is missing"),
        (
            "robotic",
            [{"time": {"arm": 1}}],
            {"robots": ["arm", "cobot"]},
            "the robots are arm, cobot",
        ),
        (
            "robotic",
            [{"time": {"a": 11, "b": 12}}],
            {"robots": ["a", "b"]},
            "task '1': must be done",
        ),
        (
            "hazard-profit",
            [{"time": [1, 2], "cost": [1]}],
            {},
            "cost has 1 entries, for 2 stations",
        ),
        ("parallel", [{}], {"workers": [{"name": "w"}]}, "stations is missing"),
        ("parallel", [{}], {"line": {"stations": 2}}, "workers is missing"),
        (
            "parallel",
            [{"skill": "weld"}],
            {"line": {"stations": 2}, "workers": [{"name": "w"}]},
            "no worker has the skill 'weld'",
        ),
    ],
)
def test_an_instance_that_does_not_suit_its_model_is_refused_by_name(model, tasks, fields, said):
    with pytest.raises(dlb.InputError, match=said):
        dlb.build_problem(one_product(tasks, **fields), model)


@pytest.mark.parametrize(
    ("model", "tasks"),
    [
        ("straight", [{"splits": "a", "time": 11}, {"splits": "a"}]),
        ("straight:partial=true", [{"time": 11}, {"demand": 1}]),
        ("hazard-profit", [{"time": 11, "value": 99}, {}]),
    ],
)
def test_a_task_that_fits_nowhere_is_avoided_where_it_can_be(model, tasks):
    plan = dlb.solve(one_product(tasks), model, evaluations=100).plans[0]
    assert [task.task for _, task in plan.removal_order()] == ["2"]


def test_a_model_without_setups_says_so_once():
    with pytest.warns(dlb.Notice, match="no setups") as notices:
        dlb.build_problem(example("straight"), "u-shaped")
    assert len(notices) == 1


@pytest.mark.parametrize(
    ("model", "stations", "said"),
    [
        ("straight", [], "no station"),
        ("straight", [{"tasks": []}], "station 1 has no task"),
        ("straight", [{"tasks": [{"task": "9"}]}], "there is no task p:9"),
        ("straight", [{"tasks": [{"task": "1"}]}], "task p:2 can start, but is not done"),
        ("straight", [{"tasks": [{"task": "1"}, {"task": "1"}, {"task": "2"}]}], "already done"),
        (
            "straight",
            [{"index": 2, "tasks": [{"task": "1"}]}, {"index": 2, "tasks": [{"task": "2"}]}],
            "out of order",
        ),
        (
            "straight",
            [{"index": 3, "tasks": [{"task": "1"}, {"task": "2"}]}],
            "past the limit of 2",
        ),
        ("straight", [{"tasks": [{"task": "1", "side": "exit"}]}], "has side 'exit'"),
        ("straight:partial=true", [{"tasks": [{"task": "1"}]}], "task p:2 is required"),
        ("u-shaped", [{"tasks": [{"task": "2"}]}], "has no side"),
        ("robotic", [{"tasks": [{"task": "1", "robot": "hal"}]}], "has robot 'hal'"),
        ("parallel", [{"tasks": [{"task": "1"}]}], "has no worker"),
        (
            "parallel",
            [{"worker": "w", "tasks": [{"task": task}]} for task in "12"],
            "is at stations 1 and 2",
        ),
    ],
)
def test_each_rule_of_a_plan_is_checked(model, stations, said):
    instance = one_product(
        [{}, {"hazardous": True}],
        line={"cycle_time": 9, "stations": 2},
        robots=["arm"],
        workers=[{"name": "w"}],
    )
    plan = {
        "stations": [s | {"tasks": [t | {"product": "p"} for t in s["tasks"]]} for s in stations]
    }
    with pytest.raises(dlb.InvalidPlanError, match=said):
        dlb.build_problem(instance, model).score(dlb.Plan.from_dict(plan))


def test_a_subclass_that_changes_the_durations_gets_the_bound_for_those():
    from dlb_problems import StraightLine

    class Quick(StraightLine):
        def duration(self, task, choices, station):
            return task.time / 10, 0

    result = dlb.solve(example("straight"), Quick, objectives="stations", evaluations=200)
    assert (result.plans[0].objectives, result.stations_bound) == ({"stations": 1}, 1)
