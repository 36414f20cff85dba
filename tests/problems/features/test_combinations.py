"""Combinations in which one part must notice what another part has changed."""

import numpy as np
import pytest
from support import one_product

import dlb_plugins as dlb
from dlb_plugins.toolkit import describe


@dlb.station_load
def walking(time, side):
    return time.sum() + 3 * side.sum()


@dlb.station_load
def with_extra(time, extra_time):
    return time.sum() + extra_time.sum()


@dlb.station_load
def overlapped(time):
    return time.sum() / 2


class Shaky(dlb.Feature):
    def duration(self, task, choices, mean, sd):
        return mean, 2.0


def random_genomes(problem, count=30):
    rng = np.random.default_rng(0)
    return problem.repair(rng.integers(0, problem.layout.sizes, (count, problem.n_var)))


@pytest.mark.parametrize(
    ("model", "load", "extra_time"),
    [
        ("u-shaped", walking, None),
        ("u-shaped", with_extra, {"entry": 0, "exit": 3}),
        ("straight", with_extra, [0, 3, 1]),
    ],
)
def test_the_decoder_gives_a_load_function_the_true_side_and_station(model, load, extra_time):
    fields = {"extra_time": extra_time} if extra_time else {}
    instance = one_product([{"time": 3, **fields}] * 5)
    problem = dlb.build_problem(instance, model, "stations", features=[load])
    genomes = random_genomes(problem)
    lines = problem.line_batch(genomes)
    for genome, loads, is_open in zip(genomes, lines.loads, lines.open, strict=True):
        assert loads[is_open].tolist() == [each.load for each in problem.decode(genome).stations]


def test_exact_skips_a_station_at_which_a_load_function_is_slow():
    instance = one_product([{"time": 3, "extra_time": [6, 0]}] * 3)
    result = dlb.solve(instance, None, "exact", objectives="stations", features=[with_extra])
    assert [(each.index, each.load) for each in result.plans[0].stations] == [(2, 9)]


def test_a_term_of_skipped_tasks_gets_their_times():
    undone = dlb.objective(sum_over="skipped", name="undone")(lambda time: time)
    instance = one_product([{"time": 3}, {"time": 4}])
    problem = dlb.build_problem(instance, objectives=[undone], features="selective")
    lines = problem.line_batch(random_genomes(problem))
    assert set(undone(lines)) == {0, 3, 4}


def test_a_term_of_skipped_tasks_cannot_read_a_position():
    late = dlb.objective(sum_over="skipped", name="late")(lambda position: position)
    with pytest.raises(dlb.InputError, match="late cannot read position"):
        dlb.solve(one_product([{"time": 3}] * 2), objectives=[late], evaluations=10)


def test_utilisation_may_exceed_1_where_a_function_gives_the_load():
    instance = one_product([{"time": 5}] * 4)
    problem = dlb.build_problem(instance, objectives="utilisation", features=[overlapped])
    assert describe(problem).least_scores[0] <= -2


def test_lanes_refuse_a_confidence_if_a_feature_makes_times_uncertain():
    instance = one_product([{"time": 5}] * 4, line={"cycle_time": 10, "confidence": 0.95})
    with pytest.raises(dlb.InputError, match="cannot honour uncertain times"):
        dlb.build_problem(instance, "two-sided", features=[Shaky()])


def robotic_line(task, line=(), **more):
    line = {"cycle_time": 20, "max_failure_cost": 1, **dict(line)}
    return one_product([task] * 2, line=line, robots=["r"], **more)


def test_a_simulation_without_deviations_is_exact_with_backward_setups():
    setup = {"time": 1, "backward_time": 2, "cost_rate": 3}
    setups = [{"from": f"p:{a}", "to": f"p:{b}", **setup} for a in (1, 2) for b in (1, 2)]
    instance = robotic_line({"time": 4, "failure": 0.5, "cost_rate": 1}, setups=setups)
    model = "robotic:evaluation=monte-carlo"
    problem = dlb.build_problem(instance, model, features="backward-setups")
    genomes = random_genomes(problem)
    _, violation = problem.simulate(genomes, np.random.default_rng(0))
    assert violation == pytest.approx(problem.measure_genomes(genomes)[1])


def test_a_simulation_refuses_a_failure_that_differs_by_model():
    task = {"time": 4, "failure": {"A": 0.1, "B": 0.2}, "cost_rate": 1}
    instance = robotic_line(task, {"models": {"A": 1, "B": 1}})
    model = "robotic:evaluation=monte-carlo"
    problem = dlb.build_problem(instance, model, features="mixed-model")
    with pytest.raises(dlb.InputError, match="monte-carlo needs failure"):
        problem.simulate(random_genomes(problem), np.random.default_rng(0))
