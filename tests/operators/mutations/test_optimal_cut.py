"""The optimal cut, against every valid plan with the same order."""

import itertools

import numpy as np
import pytest
from oracle import random_problem, valid_plans
from support import one_product

import dlb_plugins as dlb
from dlb_operators import OptimalCut

CASES = 15


def problems(model, suits, **settings):
    """Seeded problems that suit the test and have a plan, each with its best score by order."""
    for seed in itertools.count():
        problem, best = random_problem(model, seed, most_tasks=4, **settings), {}
        for plan in valid_plans(problem) if suits(problem) else ():
            order = tuple((task.product, task.task) for _, task in plan.removal_order())
            score = tuple(np.array(list(plan.objectives.values())) * problem.signs)
            if order not in best or score < best[order][0]:
                best[order] = score, plan
        if best:
            yield problem, best


def cut_afresh(problem, plan):
    genomes = problem.encode(plan)[None]
    genomes[:, problem.layout.genes.sparse] = 0
    OptimalCut().cut(problem, genomes)
    scores, violation = problem.score_genomes(problem.repair(genomes))
    assert violation[0] == 0
    return scores[0]


def test_where_stations_are_alike_it_is_the_best_plan_with_its_order():
    cases = problems("straight", lambda problem: True, objectives="stations,balance")
    for problem, best in itertools.islice(cases, CASES):
        for score, plan in best.values():
            assert cut_afresh(problem, plan) == pytest.approx(score, abs=1e-6)


def test_where_stations_differ_it_is_the_best_plan_with_any_start_of_its_order():
    def suits(problem):
        return problem.distinct_stations and len(problem.instance.products) == 1

    for problem, best in itertools.islice(problems("hazard-profit", suits), CASES):
        for order, (_, plan) in best.items():
            starts = [score for other, (score, _) in best.items() if order[: len(other)] == other]
            assert cut_afresh(problem, plan) == pytest.approx(min(starts), abs=1e-6)


@pytest.mark.parametrize(
    ("rule", "loads"),
    [
        ({}, [6, 7]),
        ({"together_with": ["3"]}, [9, 4]),
        ({"apart_from": ["1"]}, [3, 10]),
        ({"hindered_by": {"4": 1}}, [7, 7]),
    ],
)
def test_it_keeps_the_shop_floors_rules(rule, loads):
    tasks = [{"time": 3}, {"time": 3, **rule}, {"time": 3}, {"time": 4}]
    problem = dlb.build_problem(one_product(tasks))
    genomes = np.zeros((1, problem.n_var), dtype=np.int32)
    genomes[0, :4] = range(4)
    OptimalCut().cut(problem, genomes)
    assert [station.load for station in problem.decode(genomes[0]).stations] == loads


def test_it_cuts_mixed_models_by_their_mean_times():
    tasks = [{"time": {"A": 1, "B": slow}} for slow in (5, 5, 5, 7)]
    instance = one_product(tasks, line={"cycle_time": 10, "models": {"A": 1, "B": 1}})
    problem = dlb.build_problem(instance, features=["mixed-model:load=mean"])
    genomes = np.zeros((1, problem.n_var), dtype=np.int32)
    genomes[0, :4] = range(4)
    OptimalCut().cut(problem, genomes)
    assert [station.load for station in problem.decode(genomes[0]).stations] == [6, 7]


def test_it_cuts_a_u_line_by_the_times_of_each_side():
    class SlowExit(dlb.Feature):
        def duration(self, task, choices, mean, sd):
            return (3 * mean if choices["side"] == "exit" else mean), sd

    instance = one_product([{"time": time} for time in (1, 1, 1, 1)])
    problem = dlb.build_problem(instance, "u-stability", "stations", features=[SlowExit()])
    genomes = np.zeros((1, problem.n_var), dtype=np.int32)
    genomes[0, :4] = range(4)
    genomes[:, problem.layout.segments["side"]] = 1
    OptimalCut().cut(problem, genomes)
    assert [station.load for station in problem.decode(genomes[0]).stations] == [6, 6]
