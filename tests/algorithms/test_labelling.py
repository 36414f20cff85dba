"""The dynamic program and its sampler, against brute force."""

import pickle
import random

import numpy as np
import pytest
from proof_cases import random_case, same_front
from support import example, one_product

import dlb_plugins as dlb
from dlb_algorithms.native.dynamic_program import search as searching
from dlb_algorithms.native.dynamic_program.search import LabelSearch, obstacles
from dlb_problems import generate

LINES = [
    ("straight", 5, False),
    ("straight:partial=true", 4, False),
    ("u-shaped", 4, False),
    ("u-stability", 4, False),
    ("hazard-profit", 5, False),
    ("robotic", 3, False),
    ("straight", 5, True),
    ("u-shaped", 4, True),
]


def run_out(search):
    """The scores of all the genomes that a search gives out."""
    problem, found = search.problem, []
    while not search.is_over:
        found += list(search.advance(np.empty((0, problem.n_obj))))
    scores, violation = problem.score_genomes(np.array(found, np.int32).reshape(-1, problem.n_var))
    return scores[violation == 0]


@pytest.fixture
def narrow_passes(monkeypatch):
    """So that bounds, the table and the choice of labels all come into play on a few tasks."""
    for name, value in {"TINY": 0, "FIRST_WIDTH": 1, "WORK_BEFORE_THE_TABLE": 0}.items():
        monkeypatch.setattr(searching, name, value)


@pytest.mark.parametrize(("model", "most_tasks", "type_2"), LINES)
@pytest.mark.usefixtures("narrow_passes")
def test_a_complete_search_has_found_what_brute_force_does(model, most_tasks, type_2):
    compared = 0
    for seed in range(10):
        case, rng = random_case(model, seed, most_tasks, type_2), random.Random(seed)
        for lexicographic in (False, True) * 2:
            names = rng.sample(case.objectives, rng.randint(1, 4))
            problem, true = case.problem(names, lexicographic), case.best(names, lexicographic)
            if obstacles(problem):
                continue
            search = LabelSearch(problem)
            found = case._replace(objectives=names, values=run_out(search))
            assert search.is_proven
            assert same_front(found.best(names, lexicographic), true), (seed, names)
            assert search.bound == pytest.approx(true[:, 0].min(initial=np.inf))
            compared += len(true) > 0
    assert compared >= 25


def test_ending_a_station_early_can_be_best_for_balance():
    chain = [{"time": 5}, {"time": 4, "after": ["1"]}, {"time": 2, "after": ["2"]}]
    search = LabelSearch(dlb.build_problem(one_product(chain), objectives="balance"))
    assert run_out(search).tolist() == [[5**2 + 4**2]]


def test_a_u_line_may_do_a_needless_task_to_fill_its_station():
    chain = [
        {"time": 3, "hazardous": True},
        {"time": 3, "after": ["1"]},
        {"time": 3, "after": ["2"]},
    ]
    chain += [{"time": 3, "after": ["3"], "hazardous": True}, {"time": 4, "after": ["4"]}]
    chain += [{"time": 4, "after": ["5"]}]
    search = LabelSearch(dlb.build_problem(one_product(chain), "u-shaped", "balance"))
    assert run_out(search).tolist() == [[0]]


def test_plans_that_the_papers_decoding_cannot_reach_are_no_proof_for_genomes():
    chain = [{"time": 5}, {"time": 4, "after": ["1"]}, {"time": 2, "after": ["2"]}]
    search = LabelSearch(
        dlb.build_problem(one_product(chain), "straight:decoding=paper", "balance")
    )
    run_out(search)
    assert search.is_complete
    assert not search.is_proven
    assert [len(each.tasks) for each in search.other_plans[0].stations] == [1, 2]


def test_it_ends_without_a_proof_at_its_memory_limit():
    search = LabelSearch(dlb.build_problem(generate("straight", 60)), megabytes=1)
    assert len(run_out(search))
    assert search.is_out_of_memory
    assert not search.is_complete


def test_an_unknown_objective_is_searched_around_but_never_proven():
    search = LabelSearch(dlb.build_problem(example("u-shaped"), objectives="hazard,smoothness"))
    assert len(run_out(search))
    assert not search.is_complete
    assert search.bound == -np.inf


def test_a_pickled_search_goes_on_alike():
    search = LabelSearch(dlb.build_problem(generate("straight", 20)))
    search.advance(np.empty((0, 4)))
    found = run_out(pickle.loads(pickle.dumps(search))).tolist()
    assert found
    assert found == run_out(search).tolist()


def test_any_algorithm_can_borrow_the_sampler_and_its_work_is_shown():
    borrowing, plain = (
        dlb.solve(generate("straight", 40), algorithm=spec, lexicographic=True, evaluations=300)
        for spec in ("nsga2:sampler=labelling", "nsga2")
    )
    assert [*borrowing.plans[0].objectives.values()] < [*plain.plans[0].objectives.values()]
    assert borrowing.work["labelling steps"] > 0
