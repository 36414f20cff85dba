"""What an author's own features and searches can rely on."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest
from support import one_product

import dlb_plugins as dlb
from dlb_operators import RandomSampler
from dlb_plugins.toolkit import Construction, describe
from dlb_problems import RoboticLine, StraightLine, TwoSidedLine, UShapedLine

FAULTS = Path(__file__).parents[2] / "faults"


@dlb.station_load
def hidden(true_time):
    return true_time.sum()


def twelve_tasks():
    """Three stations of 10 hold them, and only if they are well chosen."""
    times = [1, 2, 3, 4, 1, 1, 1, 7, 2, 2, 3, 3]
    return one_product([{"time": 1, "true_time": each} for each in times])


@pytest.mark.parametrize("model", ["straight", "u-shaped"])
def test_the_station_beam_cuts_by_the_true_load(model):
    problem = dlb.build_problem(twelve_tasks(), model, "stations", features=[hidden])
    sampled = dlb.create("samplers", "beam").do(problem, 2, random_state=np.random.default_rng(1))
    assert [s.load for s in problem.decode(sampled[0].X).stations] == [10, 10, 10]


def test_the_optimal_cut_balances_true_loads():
    instance = one_product([{"time": 1, "true_time": 3}] * 4)
    problem = dlb.build_problem(instance, features=[hidden])
    genomes = problem.repair(np.zeros((1, problem.n_var)))
    assert [each.load for each in problem.decode(genomes[0]).stations] == [9, 3]
    dlb.create("mutations", "optimal-cut").cut(problem, genomes)
    assert [each.load for each in problem.decode(genomes[0]).stations] == [6, 6]


def test_text_comes_as_codes_and_a_function_that_numba_refuses_runs_with_a_notice():
    @dlb.station_load
    def tool_changes(time, tool):
        return time.sum() + 2 * len(dict.fromkeys(tool.tolist()))

    instance = one_product([{"time": 2, "tool": each} for each in "abab"], line={"cycle_time": 6})
    with pytest.warns(dlb.Notice, match="tool_changes runs as plain Python"):
        result = dlb.solve(
            instance, None, "nsga2", objectives="stations", features=[tool_changes], evaluations=200
        )
    assert [each.load for each in result.plans[0].stations] == [6, 6]
    assert result.features == ("tool_changes",)


def test_a_load_that_is_no_number_names_its_function():
    @dlb.station_load
    def negative(time):
        return -time.sum()

    with pytest.raises(dlb.PluginError, match="negative must give a number of 0 or more"):
        dlb.solve(one_product([{"time": 1}] * 2), algorithm="nsga2", features=[negative])


def test_a_problem_with_features_survives_pickling():
    problem = dlb.build_problem(twelve_tasks(), features=[hidden, "duplicate-stations"])
    genome = np.arange(problem.n_var)
    assert pickle.loads(pickle.dumps(problem)).decode(genome) == problem.decode(genome)


def test_a_schedule_with_other_loads_gets_a_notice_that_points_to_station_load():
    class Halved(StraightLine):
        def schedule(self, plan):
            schedule = super().schedule(plan)
            return dataclasses.replace(
                schedule, loads={k: x / 2 for k, x in schedule.loads.items()}
            )

    with pytest.warns(dlb.Notice, match="station_load"):
        dlb.solve(one_product([{"time": 4}] * 4), Halved, "random-search", evaluations=10)


def test_mixed_models_have_the_features_of_both():
    class Mixed(UShapedLine, RoboticLine, TwoSidedLine):
        pass

    made = one_product([{"time": {"r1": 9, "r2": 4}}] * 2).to_dict() | {"robots": ["r1", "r2"]}
    plan = dlb.solve(dlb.Instance.from_dict(made), Mixed, objectives="cycle_time").plans[0]
    assert plan.objectives == {"cycle_time": 4}
    assert set(plan.stations[0].tasks[0].choices) == {"robot", "flank", "side"}


def test_memetic_gives_turns_to_a_strangers_search_and_asks_a_plain_sampler():
    calls = []

    class Search(Construction):
        def advance(self, known, rng):
            calls.append("search")
            self.is_over = True
            return self.genomes

    class Offering(RandomSampler):
        def search_for(self, problem, rng):
            return Search(problem)

    class Plain(RandomSampler):
        def _do(self, problem, n_samples, **kwargs):
            calls.append("sampler")
            return super()._do(problem, n_samples, **kwargs)

    for sampler in (Offering(), Plain()):
        memetic = dlb.create("algorithms", "memetic", labelling=sampler)
        dlb.solve("hazard-2", algorithm=memetic, evaluations=2000)
    assert set(calls) == {"search", "sampler"}


def values(result):
    return sorted([*plan.objectives.values()] for plan in result.plans)


@pytest.mark.parametrize("algorithm", ["nsga2", "memetic", "exact"])
def test_a_station_past_the_number_of_tasks_can_be_reached(algorithm):
    options = {"objectives": "stations,cycle_time", "evaluations": 2000}
    result = dlb.solve(FAULTS / "late-station.json", algorithm=algorithm, **options)
    assert values(result) == [[1, 10], [2, 5]]
    assert algorithm == "nsga2" or result.status == "optimal"


def test_an_optional_task_that_nobody_can_do_gets_a_notice():
    with pytest.warns(dlb.Notice, match="no worker has the skill"):
        result = dlb.solve(FAULTS / "unstaffed-optional.json", objectives="profit")
    assert values(result) == [[10]]


def test_unread_workers_get_a_notice_that_names_the_feature():
    with pytest.warns(dlb.Notice, match="--feature workers"):
        dlb.build_problem(dlb.read(FAULTS / "ignored-skills.json"))


@pytest.mark.parametrize("algorithm", ["random-search", "memetic"])
def test_a_result_is_never_worse_than_a_valid_start(algorithm):
    options = {"objectives": "stations,cycle_time,moved", "start": FAULTS / "worse-than-start.csv"}
    result = dlb.solve(FAULTS / "worse-than-start.json", None, algorithm, evaluations=5, **options)
    assert [2, 8, 0] in values(result)


def test_durations_that_are_too_many_to_tabulate_give_the_same_lines(monkeypatch):
    class Slower(StraightLine):
        def duration(self, task, choices, station):
            return task.time + station, 0

    instance = one_product([{"time": each} for each in (1, 2, 3, 4, 2)])
    tabulated = Slower(instance, "stations,balance")
    genomes = tabulated.repair(np.random.default_rng(1).integers(5, size=(20, tabulated.n_var)))
    scores = tabulated.score_genomes(genomes)
    monkeypatch.setattr("dlb_plugins.model.line.tables.MOST_DURATIONS", 1)
    asked = Slower(instance, "stations,balance")
    assert describe(asked).unknown_rules == ["duration"]
    assert np.allclose(np.column_stack(asked.score_genomes(genomes)), np.column_stack(scores))


def test_a_models_own_step_decides_where_stations_end():
    class Halved(StraightLine):
        def step(self, number, station, choices, last):
            step = super().step(number, station, choices, last)
            return step._replace(time=step.time / 2, busy=step.busy / 2)

    problem = Halved(one_product([{"time": 8}] * 4), decoding="paper")
    assert [each.load for each in problem.decode(np.arange(4)).stations] == [8, 8]
