"""What `memetic` proves, and how it fares with starts, rules and plugins."""

import itertools
import random

import numpy as np
import pytest
from support import DATA, needs_data, one_product

import dlb_plugins as dlb
from dlb_algorithms.native.dynamic_program.search import WORK_AT_ONCE, LabelSearch
from dlb_problems import StraightLine, generate

ALONE = "memetic:labelling=random"


@dlb.constraint(sum_over="tasks", limit=6)
def quiet(noise):
    return noise


def test_a_tiny_front_is_proven_before_any_random_plan_is_tried():
    tasks = [{"time": 4}, {"time": 5, "hazardous": True}, {"time": 3, "demand": 4}, {"time": 6}]
    result = dlb.solve(one_product(tasks))
    assert result.status == "optimal"
    assert result.evaluations == len(result.plans)


def chain(times, **fields):
    tasks = [{"time": time, "after": [str(k)] if k else []} for k, time in enumerate(times)]
    return one_product(tasks, **fields)


def test_it_proves_more_stations_than_the_packing_bound():
    result = dlb.solve(chain([4, 7, 4, 7, 4]), algorithm=ALONE, objectives="stations")
    assert result.stations_bound == 4
    assert (result.status, result.bound) == ("optimal", 5)


def test_it_proves_the_whole_trade_off_between_stations_and_cycle_time():
    instance = chain([4, 7, 4, 7, 4], line={"stations": 5})
    result = dlb.solve(instance, algorithm=ALONE, objectives="stations,cycle_time")
    found = [tuple(plan.objectives.values()) for plan in result.plans]
    assert found == [(1, 26), (2, 15), (3, 11), (5, 7)]
    assert result.status == "optimal"


def test_a_model_with_other_rules_inherits_no_proof():
    class Hurried(StraightLine):
        def schedule(self, plan):
            return super().schedule(plan)

    result = dlb.solve(chain([4, 7, 4, 7, 4]), Hurried, objectives="stations", evaluations=300)
    assert result.status is None


def test_an_objective_that_only_shares_a_name_gets_no_proof():
    @dlb.objective
    def stations(lines):
        """More is better."""
        return 20 - lines.open.sum(axis=1)

    instance = one_product([{"time": 5}] * 4)
    result = dlb.solve(instance, objectives=[stations], evaluations=1000)
    assert result.status is None
    assert len(result.plans[0].stations) == 4


def test_rules_that_no_line_keeps_are_proven_so_and_named():
    tasks = [{"apart_from": ["2", "3"]}, {"apart_from": ["3"]}, {}]
    instance = one_product(tasks, line={"cycle_time": 10, "stations": 2})
    result = dlb.solve(instance, algorithm=ALONE, objectives="stations")
    assert result.status == "infeasible"
    assert result.shortfall


@pytest.mark.parametrize("model", ["straight", "u-shaped"])
def test_it_packs_by_a_plugins_limit_on_stations(model):
    noise = [5, 1, 4, 2, 3, 3] * 6
    instance = one_product([{"noise": each} for each in noise])
    result = dlb.solve(
        instance, model, ALONE, objectives="stations", constraints=[quiet], evaluations=300
    )
    assert len(result.plans[0].stations) == sum(noise) / 6


def test_it_finds_a_plan_under_a_rule_that_needs_every_station_to_close_early():
    @dlb.constraint
    def alone(lines):
        """One task at a station."""
        return lines.performed.sum(axis=1) - lines.open.sum(axis=1)

    result = dlb.solve(generate("straight", 40), constraints=[alone], evaluations=1000)
    assert len(result.plans[0].stations) == 40


@pytest.mark.parametrize("seed", range(6))
def test_rebalancing_gives_the_brute_forced_trade_off(seed):
    rng, indices = random.Random(seed), range(1, 5)
    times, old = [rng.randint(2, 6) for _ in range(7)], [1, 1, 2, 2, 3, 4, 4]
    instance = one_product(
        [{"time": time} for time in times], line={"cycle_time": 13, "stations": 4}
    )
    fewest = {}
    for new in itertools.product(indices, repeat=7):
        if np.bincount(new, times).max() <= 13:
            moved = sum(a != b for a, b in zip(old, new, strict=True))
            fewest[len(set(new))] = min(moved, fewest.get(len(set(new)), 7))
    front = [(m, k) for m, k in sorted(fewest.items()) if k < fewest.get(m - 1, 8)]
    tasks = {k: [dlb.Assignment("p", str(j + 1)) for j in range(7) if old[j] == k] for k in indices}
    start = dlb.Plan(tuple(dlb.Station(k, tuple(own)) for k, own in tasks.items()))
    result = dlb.solve(
        instance, algorithm=ALONE, objectives="stations,moved", start=start, evaluations=1500
    )
    assert [tuple(plan.objectives.values()) for plan in result.plans] == front


@needs_data
@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("type-2/P70_13_TONGE.txt", (271,)),
        ("two-sided/POR22_30.txt", (5, 9)),
        ("two-sided/P47_104A.txt", (4, 7)),
    ],
)
def test_it_reaches_known_optima_of_other_kinds_of_line(file, optimum):
    objectives = "cycle_time" if len(optimum) == 1 else None
    result = dlb.solve(DATA / "li" / file, None, ALONE, objectives=objectives, evaluations=5000)
    assert tuple(result.plans[0].objectives.values()) == optimum


@needs_data
def test_annealing_alone_follows_priorities():
    path = DATA / "li/four-objectives/P10-40.txt"
    result = dlb.solve(path, algorithm=ALONE, lexicographic=True, evaluations=20_000)
    assert [tuple(plan.objectives.values()) for plan in result.plans] == [(5, 211, 4, 9730)]


def test_a_tiny_product_with_a_large_front_is_not_left_to_plain_python():
    problem = dlb.build_problem(
        generate("robotic", 7, products=3, structure="interference", seed=0)
    )
    search = LabelSearch(problem)
    search.prove_at_once(np.random.default_rng(1))
    assert not search.is_proven
    assert search.work < WORK_AT_ONCE


@needs_data
@pytest.mark.parametrize(
    ("name", "cycle_time", "model", "fewest"),
    [("scholl/BARTHOL2.IN2", 137, "u-shaped", 31), ("otto/n1000_1.alb", None, "straight", 135)],
)
def test_the_beam_alone_reaches_these_optima(name, cycle_time, model, fewest):
    """One is found as a straight line built from both ends, and one has very many short tasks."""
    instance = dlb.read(DATA / name, cycle_time=cycle_time)
    result = dlb.solve(instance, model, ALONE, objectives="stations", evaluations=500)
    assert result.plans[0].objectives == {"stations": fewest}
