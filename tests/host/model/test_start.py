"""Starting from the line that a plant runs today."""

import itertools

import numpy as np
import pytest
from oracle import random_problem, valid_plans
from pymoo.algorithms.moo.nsga2 import NSGA2
from support import ALL_MODELS, one_product

import dlb_plugins as dlb
from dlb_operators import PBM, PPX, RandomSampler


def line(*stations):
    tasks = [tuple(dlb.Assignment("p", each) for each in ids) for ids in stations]
    return dlb.Plan(tuple(dlb.Station(k, each) for k, each in enumerate(tasks, 1) if each))


def front(result):
    return [tuple(plan.objectives.values()) for plan in result.plans]


@pytest.mark.parametrize("model", ALL_MODELS)
def test_a_valid_line_is_the_first_start_genome(model):
    tried = 0
    for seed in range(6):
        problem = random_problem(model, seed, 3)
        for plan in list(valid_plans(problem))[::7]:
            started = dlb.build_problem(problem.instance, model, "moved", start=plan)
            assert started.score(started.decode(started.start_genomes[0])).objectives == {
                "moved": 0
            }
            tried += 1
    assert tried >= 6


@pytest.mark.parametrize("algorithm", ["memetic", "pimbo", "random-search", "stock"])
def test_any_algorithm_returns_at_least_the_line_that_it_started_from(algorithm):
    if algorithm == "stock":
        algorithm = NSGA2(
            5, sampling=RandomSampler(), crossover=PPX(), mutation=PBM(), repair=dlb.LineRepair()
        )
    instance = one_product([{"id": each, "time": 3} for each in "abcdefghijkl"])
    start = line("lk", "ji", "hg", "fe", "dc", "ba")
    result = dlb.solve(instance, None, algorithm, objectives="moved", start=start, evaluations=10)
    assert front(result) == [(0,)]


def test_each_saving_costs_the_fewest_moves():
    times, before = np.array([6, 2, 5, 3, 4]), [1, 2, 3, 4, 4]
    instance = one_product([{"time": int(time)} for time in times])
    asked = {"objectives": "stations,moved", "start": line("1", "2", "3", "45")}
    points = {
        (len(set(after)), np.not_equal(after, before).sum())
        for after in itertools.product(range(1, 6), repeat=5)
        if np.bincount(after, times).max() <= 10
    }
    fewest = [(n, min(moved for count, moved in points if count == n)) for n in (2, 3, 4)]
    assert front(dlb.solve(instance, evaluations=5000, **asked)) == fewest


def test_a_line_that_is_out_of_date_is_mended():
    tasks = [{"time": 5}, {"time": 5, "after": ["new"]}, {"time": 5, "after": ["2"]}]
    instance = one_product([*tasks, {"id": "new", "time": 2, "after": ["1"]}])
    start = line(["1", "gone"], ["3", "2"])
    with pytest.warns(dlb.Notice, match="no task p:gone"):
        result = dlb.solve(
            instance, None, "random-search", objectives="moved", start=start, evaluations=1
        )
    assert front(result) == [(0,)]


def test_a_table_of_tasks_and_stations_is_a_start(tmp_path, dlb_command):
    (tmp_path / "tv.csv").write_text("id,time\na,6\nb,6\nc,3\n")
    (tmp_path / "today.csv").write_text("task,station\na,1\nb,1\nc,2\n")
    instance = dlb.read(tmp_path / "tv.csv", cycle_time=10)
    result = dlb.solve(
        instance, objectives="stations,moved", start=tmp_path / "today.csv", evaluations=500
    )
    assert front(result) == [(2, 1)]


@pytest.mark.parametrize(
    ("start", "said"),
    [(None, "needs a line to count"), (line("x"), "has no task of"), (3, "must be a file")],
)
def test_moved_needs_a_line_of_this_instance(start, said):
    with pytest.raises(dlb.InputError, match=said):
        dlb.solve(one_product([{}]), objectives="moved", start=start)
