import numpy as np
import pytest
from hypothesis import given
from oracle import orders, random_problem, seeds, startable
from support import genome_for, one_product, performed_ids

import dlb_plugins as dlb

SCOPES = ["straight", "straight:partial=true", "robotic"]


@pytest.mark.parametrize("model", SCOPES)
@given(seed=seeds)
def test_any_row_of_integers_becomes_a_genome_that_obeys_the_start_rule(model, seed):
    problem, rng = random_problem(model, seed), np.random.default_rng(seed)
    n = problem.layout.n_tasks
    rows = rng.integers(-1, n + 1, size=(20, problem.n_var))
    rows[10:, :n] = rng.random((10, n)).argsort(axis=1)
    rows[5:, n:] = rng.integers(2, size=(15, problem.n_var - n))
    repaired = problem.repair(rows)
    assert np.array_equal(problem.repair(repaired), repaired)
    assert np.all((repaired >= 0) & (repaired < problem.layout.sizes))
    for genome in repaired:
        order = problem.layout.performed(genome).tolist()
        assert sorted(genome[:n]) == list(range(n))
        assert order
        assert all(task in startable(problem, order[:k]) for k, task in enumerate(order))
        if problem.scope is dlb.Scope.ALL:
            assert not startable(problem, order)
        elif problem.scope is dlb.Scope.ANY:
            assert len({problem.tasks[k][0].name for k in order}) == len(problem.instance.products)
        elif not problem.network.alternatives:
            assert all(k in order for k, (_, task) in enumerate(problem.tasks) if task.required)


@pytest.mark.parametrize("model", SCOPES)
@given(seed=seeds)
def test_a_genome_that_needs_no_repair_is_left_alone(model, seed):
    problem, rng = random_problem(model, seed, most_tasks=5), np.random.default_rng(seed)
    layout, required = (
        problem.layout,
        {k for k, (_, task) in enumerate(problem.tasks) if task.required},
    )
    for order in orders(problem):
        in_scope = {
            dlb.Scope.ALL: not startable(problem, order),
            dlb.Scope.REQUIRED: required <= set(order),
            dlb.Scope.ANY: len({problem.tasks[k][0].name for k in order})
            == len(problem.instance.products),
        }
        if in_scope[problem.scope]:
            genome, everything = rng.integers(layout.sizes), list(order)
            for task in set(range(layout.n_tasks)) - set(order):
                everything.insert(rng.integers(len(everything) + 1), task)
            genome[: layout.n_tasks] = everything
            if "active" in layout.segments:
                genome[layout.segments["active"]] = [
                    task in order for task in range(layout.n_tasks)
                ]
            assert np.array_equal(problem.repair(genome), genome)


def test_a_task_waits_no_longer_than_it_must():
    problem = dlb.build_problem(one_product([{}, {"after": ["1"]}, {}, {}]))
    assert performed_ids(problem, problem.repair(genome_for(problem, [2, 3, 1, 4]))) == [3, 1, 2, 4]


def test_a_required_task_brings_in_one_alternative_and_no_more():
    instance = one_product([{}, {}, {}, {"after_any": ["2", "3"], "hazardous": True}, {}])
    problem = dlb.build_problem(instance, "straight:partial=true")
    assert performed_ids(problem, problem.repair(genome_for(problem, [1]))) == [1, 2, 4]


def test_a_reversed_chain_of_20000_tasks_is_repaired():
    problem = dlb.build_problem(one_product([{"after": [str(k)] * bool(k)} for k in range(20_000)]))
    repaired = problem.repair(genome_for(problem, range(20_000, 0, -1)))
    assert np.array_equal(repaired[:20_000], np.arange(20_000))


@given(seed=seeds)
def test_with_plain_precedence_each_task_is_the_earliest_that_can_start(seed):
    rng = np.random.default_rng(seed)
    n, density = rng.integers(1, 40), rng.random() ** 2
    names = rng.permutation(n)  # so that the file is not in topological order
    after = {names[k]: set(names[:k][rng.random(k) < density]) for k in range(n)}
    tasks = [{"after": [str(each + 1) for each in after[k]]} for k in range(n)]
    problem = dlb.build_problem(one_product(tasks))
    waiting, expected = rng.permutation(n).tolist(), []
    repaired = problem.repair(genome_for(problem, [each + 1 for each in waiting]))
    while waiting:
        expected.append(next(each for each in waiting if after[each] <= set(expected)))
        waiting.remove(expected[-1])
    assert repaired[:n].tolist() == expected
